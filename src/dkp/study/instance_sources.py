"""Where an instance comes from: a known name, a recipe or a file. One class for each."""

import warnings
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from dkp.errors import unknown_name
from dkp.instances.benchmark import benchmark
from dkp.instances.files import read_each
from dkp.instances.generator import generate
from dkp.instances.instance import Instance


def _given(fields: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}


@dataclass(frozen=True)
class KnownInstance:
    """An instance that comes with dkp, such as UDKP1."""

    name: str

    def load(self) -> Instance:
        return benchmark(self.name)

    def stored(self) -> dict[str, Any]:
        return {"benchmark": self.name}


@dataclass(frozen=True)
class GeneratedInstance:
    """The arguments of `dkp.generate`. One that is None has its default."""

    family: str
    groups: int
    seed: int | None = None
    capacity_ratio: float | None = None
    largest: int | None = None
    name: str | None = None

    @property
    def arguments(self) -> dict[str, Any]:
        """Those that are given, other than the family."""
        return _given(asdict(self) | {"family": None})

    def load(self) -> Instance:
        return generate(self.family, **self.arguments)

    def stored(self) -> dict[str, Any]:
        return {"generate": self.family, **self.arguments}


@dataclass(frozen=True)
class FileOptions:
    """The options of `dkp.read`. One that is None has its default."""

    capacity: float | None = None
    encoding: str | None = None
    scale: int | None = None

    @property
    def arguments(self) -> dict[str, Any]:
        return _given(asdict(self))


@dataclass(frozen=True)
class InstanceInFile:
    """The instance of this name in one file."""

    file: str
    name: str
    options: FileOptions

    def load(self) -> Instance:
        if self in _already_read:
            return _already_read[self]
        with warnings.catch_warnings(action="ignore"):  # the plan has them
            _, instance = read_each(Path(self.file), names=[self.name], **self.options.arguments)[0]
        return instance

    def stored(self) -> dict[str, Any]:
        return {"file": self.file, "name": self.name, **self.options.arguments}


@dataclass(frozen=True)
class InstanceFiles:
    """An item of the config that stands for the instances in a file, folder, pattern or zip.

    Attributes:
        names: Those to take, in this order; None takes all.
        family: The family under which tables list them; None if their digests are to tell.
    """

    path: str
    options: FileOptions
    names: tuple[str, ...] | None = None
    family: str | None = None

    def read(self) -> list[InstanceInFile]:
        """Read the files, and return where each of the instances is."""
        found = {}
        for file, instance in read_each(
            Path(self.path), names=self.names, **self.options.arguments
        ):
            source = InstanceInFile(str(file), instance.name, self.options)
            found[instance.name] = source
            _already_read[source] = instance
        for name in self.names or ():
            if name not in found:
                raise unknown_name(f"instance in {self.path}:", name, found)
        return [found[name] for name in self.names or found]


InstanceSource = KnownInstance | GeneratedInstance | InstanceInFile  # of one instance
InstanceItem = KnownInstance | GeneratedInstance | InstanceFiles  # of the config

_already_read: dict[InstanceInFile, Instance] = {}  # so that a file of many is read once


def _generated(given: Mapping[str, Any]) -> GeneratedInstance:
    arguments = dict(given)
    return GeneratedInstance(arguments.pop("generate"), **arguments)


def _file_options(given: Mapping[str, Any]) -> FileOptions:
    return FileOptions(given.get("capacity"), given.get("encoding"), given.get("scale"))


def instance_item(item: str | Mapping[str, Any]) -> InstanceItem:
    """Return an item of the config's `instances`. No file is opened, and no name is checked."""
    if isinstance(item, str):
        return KnownInstance(item)
    if "generate" in item:
        return _generated(item)
    names = tuple(item["names"]) if "names" in item else None
    return InstanceFiles(item["file"], _file_options(item), names, item.get("family"))


def instance_source(stored: Mapping[str, Any]) -> InstanceSource:
    """Return the source whose `stored` gave this."""
    if "benchmark" in stored:
        return KnownInstance(stored["benchmark"])
    if "generate" in stored:
        return _generated(stored)
    return InstanceInFile(stored["file"], stored["name"], _file_options(stored))
