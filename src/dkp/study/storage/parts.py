"""The finished seeds of an unfinished job, kept beside its record as FIRST-LAST.part.npz.

Snakemake deletes the record of a job that it did not see end well, and on a cluster those of its
whole group, but not these.
"""

import contextlib
from pathlib import Path

from dkp.errors import InputError
from dkp.instances.instance import Instance
from dkp.study.storage.records import Record, read_checked


def _span(path: Path) -> range:
    """Return the seeds that the name of a record or a part stands for."""
    first, last = map(int, path.name.partition(".")[0].split("-"))
    return range(first, last + 1)


def _parts(folder: Path) -> list[Path]:
    return sorted(folder.glob("[0-9]*-[0-9]*.part.npz"))


def part_path(folder: Path, first: int, last: int) -> Path:
    return folder / f"{first}-{last}.part.npz"


def read_parts(folder: Path, instance: Instance) -> list[Record]:
    """Return the parts that are whole; the seeds of any other are solved again."""
    records = []
    for path in _parts(folder):
        with contextlib.suppress(InputError, FileNotFoundError):
            records.append(read_checked(path, folder.parent.name, instance, _span(path)))
    return records


def remove_parts(record: Path) -> None:
    """Remove the parts that a record has made needless, if it exists."""
    if not record.exists():
        return
    seeds = _span(record)
    for path in _parts(record.parent):
        if _span(path)[0] in seeds and _span(path)[-1] in seeds:
            path.unlink(missing_ok=True)


def remove_needless_parts(root: Path) -> None:
    """Remove the parts of all finished records, once a run of the workflow has succeeded."""
    for folder in sorted({path.parent for path in root.glob("*/*/*.part.npz")}):
        for record in folder.glob("[0-9]*-*[0-9].npz"):
            remove_parts(record)
