"""The code that a user's function really runs, which only running it can show.

A job notes each such file beside its records. Once one has changed, the entry gets another folder.
"""

import json
import sysconfig
from collections.abc import Iterable
from pathlib import Path

from dkp.common.atomic import write_atomically
from dkp.common.resources import PACKAGE
from dkp.study.identity.code import fingerprint

NOTE = "imported-"
_INSTALLED = (sysconfig.get_path("stdlib"), str(PACKAGE), "/usr/lib", "/lib")


def is_installed(file: str) -> bool:
    """Return whether a file belongs to Python, to dkp or to an installed package."""
    path = Path(file)
    in_packages = {"site-packages", "dist-packages"} & set(path.parts)
    return bool(in_packages) or any(map(path.is_relative_to, _INSTALLED))


def note(folder: Path, file: str, digest: str | None) -> None:
    """Record that a run has imported a file, which had this digest."""
    entry = [file, digest]
    write_atomically(folder / f"{NOTE}{fingerprint(entry)[:12]}", json.dumps(entry))


def noted(folders: Iterable[Path]) -> list[tuple[str, str]]:
    """Return the files that the runs in these folders imported, with their digests at the time."""
    notes = (file for folder in folders for file in folder.glob(f"{NOTE}*"))
    return sorted({tuple(json.loads(file.read_bytes())) for file in notes})
