"""From the items of the config's `instances` to the instances of a study."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

from dkp.instances.benchmark import by_digest, look_up
from dkp.study.identity.code import identifier
from dkp.study.instance_sources import (
    GeneratedInstance,
    InstanceItem,
    InstanceSource,
    KnownInstance,
)


@dataclass(frozen=True)
class InstanceEntry:
    """One instance of a study: what planning needs to know, and the source of its numbers."""

    name: str
    family: str
    groups: int
    digest: str
    source: InstanceSource = field(compare=False)

    @cached_property
    def id(self) -> str:
        """The name of its folder among an algorithm's records."""
        return identifier(self.name, self.digest)


def _entry(source: InstanceSource, family: str | None) -> InstanceEntry:
    instance = source.load()
    if family is None:
        known = by_digest().get(instance.digest)
        family = known.family if known else "other"
    return InstanceEntry(instance.name, family, instance.groups, instance.digest, source)


def _entries(item: InstanceItem) -> Iterator[InstanceEntry]:
    if isinstance(item, KnownInstance):  # the catalogue has all that we need, without making it
        known = look_up(item.name)
        source = KnownInstance(known.name)
        yield InstanceEntry(known.name, known.family, known.groups, known.sha256, source)
    elif isinstance(item, GeneratedInstance):
        yield _entry(item, item.family)
    else:
        yield from (_entry(source, item.family) for source in item.read())


def instance_entries(items: Iterable[InstanceItem]) -> tuple[InstanceEntry, ...]:
    """Return the instances that these items stand for, in order."""
    return tuple(entry for item in items for entry in _entries(item))
