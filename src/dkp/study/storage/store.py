"""The records in a results folder: runs/ALGORITHM/INSTANCE/FIRST-LAST.npz.

A folder is known by the digest that ends its name, so renaming a user's file loses nothing.
"""

import os
import re
from collections import defaultdict
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

from dkp.atomic import write_atomically
from dkp.study.algorithms import AlgorithmEntry
from dkp.study.identity.code import fingerprint
from dkp.study.identity.imports import noted
from dkp.study.identity.user_code import file_digest
from dkp.study.instances import ID_DIGITS, InstanceEntry
from dkp.study.storage.records import read_record

# In a folder of an earlier release, whose name followed other rules: what it was taken for.
_ALIAS = "same-as-"


class Stored(NamedTuple):
    first: int
    last: int
    path: Path


def _names(folder: Path) -> list[str]:
    try:
        return sorted(os.listdir(folder))  # noqa: PTH208  (there can be very many)
    except (FileNotFoundError, NotADirectoryError):
        return []


class Store:
    """A view of the folder as it was when each part of it was first asked for."""

    def __init__(self, results: Path) -> None:
        self.root = results / "runs"
        self._listed, self.stored = cache(self._list), cache(self._stored)

    def _list(self, folder: Path) -> dict[str, list[Path]]:
        found = defaultdict(list)
        for name in _names(folder):
            inside = _names(folder / name) if folder == self.root else ()
            for known_as in (name, *(alias for alias in inside if alias.startswith(_ALIAS))):
                found[known_as[-ID_DIGITS:]].append(folder / name)
        return found

    def folders(self, algorithm: AlgorithmEntry) -> list[Path]:
        """Return the folders that hold an algorithm's runs."""
        listed, ids = self._listed(self.root), (algorithm.id, *algorithm.former_ids)
        return list(dict.fromkeys(path for id in ids for path in listed.get(id[-ID_DIGITS:], ())))

    def instance_folders(self, algorithm: AlgorithmEntry, instance: InstanceEntry) -> list[Path]:
        digest = instance.digest[:ID_DIGITS]
        return [
            p for folder in self.folders(algorithm) for p in self._listed(folder).get(digest, ())
        ]

    def _stored(self, algorithm: AlgorithmEntry, instance: InstanceEntry) -> list[Stored]:
        found = [
            Stored(int(match[1]), int(match[2]), folder / name)
            for folder in self.instance_folders(algorithm, instance)
            for name in _names(folder)
            if (match := re.fullmatch(r"(\d+)-(\d+)\.npz", name))
        ]
        return [record for record in found if not self._is_outdated(algorithm, record.path)]

    def _is_outdated(self, algorithm: AlgorithmEntry, path: Path) -> bool:
        """Whether a record of an earlier release lacks what a run would show today."""
        if path.parts[-3][-ID_DIGITS:] == algorithm.id[-ID_DIGITS:]:
            return False
        if algorithm.revised_as == "exact":  # today's may prove it
            return not read_record(path).results[1].optimal
        if not algorithm.supervised:
            return False
        # An answer that beat all that was counted was put down to the last evaluation.
        runs = read_record(path).results.values()
        at_end = (
            r.improvements is not None and r.improvements[-1, 0] == r.evaluations for r in runs
        )
        return 2 * sum(at_end) > len(runs)

    def current(self, algorithm: AlgorithmEntry) -> AlgorithmEntry:
        """Return the entry with an id whose runs imported no file that has changed since."""
        while algorithm.supervised:
            then = noted(self.folders(algorithm))
            now = [(file, file_digest(Path(file))) for file, _ in then]
            if now == then:
                break
            name, digest = algorithm.id[:-ID_DIGITS], algorithm.id[-ID_DIGITS:]
            successor = name + fingerprint(digest, dict(now))[:ID_DIGITS]
            algorithm = replace(algorithm, id=successor, former_ids=())
        return algorithm

    def note_aliases(self, algorithm: AlgorithmEntry) -> None:
        for folder in self.folders(algorithm) if "file" in algorithm.source else ():
            alias = folder / (_ALIAS + algorithm.id[-ID_DIGITS:])
            if folder.name[-ID_DIGITS:] != algorithm.id[-ID_DIGITS:] and not alias.exists():
                write_atomically(alias, "")
