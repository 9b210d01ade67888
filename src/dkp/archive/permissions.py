"""Giving the programs of an unzipped archive their permission to run again.

Some tools drop it as they unzip, among them Python's zipfile.
"""

import contextlib
import stat
from pathlib import Path

LIST = "dkp-programs.txt"  # in an archive's study/: a line for each program, from that folder


def may_run(file: Path) -> bool:
    return bool(file.stat().st_mode & stat.S_IXUSR)


def restore_permissions(folder: Path) -> None:
    """Let the programs run that a folder lists, if it has a list. Nothing outside it is changed."""
    if not (folder / LIST).is_file():
        return
    for name in (folder / LIST).read_text(encoding="utf-8", errors="replace").splitlines():
        with contextlib.suppress(OSError, ValueError):  # planning names a program that cannot run
            program = (folder / name).resolve()
            if program.is_relative_to(folder.resolve()) and not may_run(program):
                program.chmod(program.stat().st_mode | stat.S_IXUSR)
