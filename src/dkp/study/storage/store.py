"""The records in a results folder: runs/ALGORITHM/INSTANCE/FIRST-LAST.npz.

A folder is known by the digest that ends its name, so renaming a user's file loses nothing.
"""

import json
import os
import re
from collections import defaultdict
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

from dkp.common.atomic import write_atomically
from dkp.study import earlier_releases
from dkp.study.algorithms import AlgorithmEntry
from dkp.study.entries.users import UserFunction, UserProgram
from dkp.study.identity.code import ID_DIGITS, fingerprint
from dkp.study.identity.imports import noted
from dkp.study.identity.user_code import file_digest
from dkp.study.instances import InstanceEntry
from dkp.study.storage.records import read_record

# In a program's folder, a file whose name ends in its `digest_without_names` lists its files.
FILE_NAMES = "files-"


class Stored(NamedTuple):
    """A record on disk, of seeds `first` to `last`."""

    first: int
    last: int
    path: Path


def _names(folder: Path) -> list[str]:
    try:
        return sorted(os.listdir(folder))  # noqa: PTH208  (there can be very many)
    except (FileNotFoundError, NotADirectoryError):
        return []


def _digest(name: str) -> str:
    """Return the digest that ends an id, or the name of a folder."""
    return name[-ID_DIGITS:]


class Store:
    """A view of the folder as it was when each part of it was first asked for."""

    def __init__(self, results: Path) -> None:
        self.root = results / "runs"
        self.tuning_notes = results / "tuning" / "code"  # so that they last as long as the trials
        self._subfolders = cache(self._list_subfolders)
        self.stored = cache(self._list_stored)

    def _list_subfolders(self, parent: Path) -> dict[str, list[Path]]:
        """Return a folder's subfolders, by each digest under which they are known."""
        found = defaultdict(list)
        for name in _names(parent):
            folder = parent / name
            found[_digest(name)].append(folder)
            if parent in (self.root, self.tuning_notes):
                for alias in _names(folder):
                    if alias.startswith((earlier_releases.ALIAS, FILE_NAMES)):
                        found[_digest(alias)].append(folder)
        return found

    def folders(self, algorithm: AlgorithmEntry) -> list[Path]:
        """Return the folders that hold an algorithm's runs."""
        by_digest = self._subfolders(self.root)
        digests = map(_digest, (algorithm.id, *algorithm.former_ids))
        return list(dict.fromkeys(path for each in digests for path in by_digest.get(each, ())))

    def _list_stored(self, algorithm: AlgorithmEntry, instance: InstanceEntry) -> list[Stored]:
        """Return the records of an algorithm on an instance that may be used."""
        found = []
        for parent in self.folders(algorithm):
            for folder in self._subfolders(parent).get(_digest(instance.id), ()):
                for name in _names(folder):
                    seeds = re.fullmatch(r"(\d+)-(\d+)\.npz", name)
                    if seeds and not self._is_outdated(algorithm, folder / name):
                        found.append(Stored(int(seeds[1]), int(seeds[2]), folder / name))
        return found

    def _is_outdated(self, algorithm: AlgorithmEntry, record: Path) -> bool:
        if _digest(record.parts[-3]) == _digest(algorithm.id):
            return False
        return earlier_releases.is_outdated(algorithm.runnable, lambda: read_record(record).results)

    def tuning_folder(self, name: str) -> Path:
        """Return the folder for an entry's trials: the one with this digest, under any name."""
        parent = self.tuning_notes.parent
        return min(self._subfolders(parent).get(_digest(name), [parent / name]))

    def _with_digest(self, digest: str) -> list[Path]:
        """Return the folders, of runs and of notes on trials, that are known under a digest."""
        parents = self.root, self.tuning_notes
        return [path for parent in parents for path in self._subfolders(parent).get(digest, ())]

    def imported_files(self, algorithm: AlgorithmEntry) -> list[tuple[str, str]]:
        """Return the files that an entry's runs or trials imported, with their digests then."""
        return noted([*self.folders(algorithm), *self._with_digest(_digest(algorithm.id))])

    def _id_before_renaming(self, algorithm: AlgorithmEntry, program: UserProgram) -> str:
        """Return the id that a program had before one of its files was renamed, or else its own."""
        if algorithm.tuning or self._with_digest(_digest(algorithm.id)):
            return algorithm.id
        nameless = program.digest_without_names()[:ID_DIGITS]
        for folder in self._with_digest(nameless):
            files = json.loads((folder / (FILE_NAMES + nameless)).read_bytes())
            if not all(Path(file).exists() for file in files):  # a copy may mind its own name
                return folder.name
        return algorithm.id

    def current(self, algorithm: AlgorithmEntry) -> AlgorithmEntry:
        """Return the entry with the id under which its runs are filed, given what they noted.

        If they imported a file that has changed since, that is a new id.
        """
        if isinstance(algorithm.definition, UserProgram):
            return replace(algorithm, id=self._id_before_renaming(algorithm, algorithm.definition))
        while algorithm.supervised:
            then = self.imported_files(algorithm)
            now = [(file, file_digest(Path(file))) for file, _ in then]
            if now == then:
                break
            digest = fingerprint(_digest(algorithm.id), dict(now))
            successor = algorithm.id[:-ID_DIGITS] + digest[:ID_DIGITS]
            algorithm = replace(algorithm, id=successor, former_ids=())
        return algorithm

    def note_aliases(self, algorithm: AlgorithmEntry) -> None:
        """Note how an entry's folders can be found again after an edit that changes no run."""
        definition = algorithm.definition
        if isinstance(definition, UserFunction):
            for folder in self.folders(algorithm):
                if _digest(folder.name) != _digest(algorithm.id):
                    earlier_releases.note_alias(folder, algorithm.id)
        elif isinstance(definition, UserProgram):
            folder = algorithm.tuning.untuned if algorithm.tuning else self.root / algorithm.id
            note = folder / (FILE_NAMES + definition.digest_without_names()[:ID_DIGITS])
            if not note.exists():
                write_atomically(note, json.dumps([str(file) for file in definition.files()]))
