"""The code that a user's function really runs, which only running it can show.

A job notes each such file beside its records. Once one has changed, the entry gets another folder.
"""

import json
import os
import sys
import sysconfig
import time
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from dkp.atomic import write_atomically
from dkp.resources import PACKAGE
from dkp.solvers.harness.loading import load_function
from dkp.solvers.protocol import Algorithm
from dkp.study.identity.code import fingerprint
from dkp.study.identity.user_code import dependencies, file_digest, read_code

_NOTE = "imported-"
_INSTALLED = (sysconfig.get_path("stdlib"), str(PACKAGE), "/usr/lib", "/lib")


def is_installed(file: str) -> bool:
    path = Path(file)
    in_packages = {"site-packages", "dist-packages"} & set(path.parts)
    return bool(in_packages) or any(map(path.is_relative_to, _INSTALLED))


class _Follower:
    """An audit hook. It keys Numba's cache by all of the user's code that has been run so far."""

    def __init__(self, known: list[Path], folder: Path | None) -> None:
        from dkp.kernel.jit import cache_users_code_under  # late, since planning needs no Numba

        self.cache_under = cache_users_code_under
        self.seen = {str(path.resolve()) for path in known}
        self.key = fingerprint([file_digest(path) for path in known])
        self.folder, self.home, self.started = folder and folder.resolve(), Path.cwd(), time.time()
        self.cache_under(self.key[:16])

    def __call__(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "exec":
            self.follow(getattr(arguments[0], "co_filename", None))
        elif event == "import":  # it has a file for a compiled module
            self.follow(arguments[1])
        elif event == "ctypes.dlopen":
            self.follow(arguments[0])

    def follow(self, file: object) -> None:
        if not isinstance(file, str | Path) or is_installed(str(file)):
            return
        path = Path(file).resolve()
        if str(path) in self.seen or is_installed(str(path)) or not os.path.isfile(path):  # noqa: PTH113
            return
        self.seen.add(str(path))
        if self.started <= path.stat().st_mtime <= time.time():  # the run has written it
            return
        digest = file_digest(path)
        self.key = fingerprint(self.key, digest)
        self.cache_under(self.key[:16])
        if self.folder:
            note = [os.path.relpath(path, self.home), digest]
            write_atomically(self.folder / f"{_NOTE}{fingerprint(note)[:12]}", json.dumps(note))


def load_followed(source: Mapping[str, Any], folder: Path | None = None) -> Algorithm:
    """Import an entry's function, in a process that does nothing else from now on."""
    known = [*read_code(Path(source["file"])).files, *dependencies(source.get("depends", ()))]
    sys.addaudithook(_Follower(known, folder))
    return load_function(source["file"], source["function"])


def noted(folders: Iterable[Path]) -> list[tuple[str, str]]:
    """Return the files that the runs in these folders imported, with their digests at the time."""
    notes = (note for folder in folders for note in folder.glob(f"{_NOTE}*"))
    return sorted({tuple(json.loads(note.read_bytes())) for note in notes})
