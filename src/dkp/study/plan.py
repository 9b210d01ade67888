"""From a checked config to the runs that are needed, and the records that hold them."""

import json
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple

from dkp.errors import InputError, unknown_name
from dkp.instances.benchmark import by_digest
from dkp.instances.generator import FAMILIES
from dkp.instances.instance import Instance
from dkp.solvers.protocol import LIMITS
from dkp.solvers.registry import built_in
from dkp.study.algorithms import AlgorithmEntry, algorithm_entries, algorithm_entry, limits_on
from dkp.study.identity.code import fingerprint
from dkp.study.imported.outside_run import OutsideRun
from dkp.study.imported.published import Published, read_published
from dkp.study.imported.runs import checked, first_runs, read_outside
from dkp.study.instances import (
    ID_DIGITS,
    InstanceEntry,
    identifier,
    instance_entries,
    load_instance,
)
from dkp.study.storage.store import Store, Stored
from dkp.study.tuning.ranges import ranges_of
from dkp.study.tuning.training import training_instances
from dkp.study.tuning.trials import Tuning


class Block(NamedTuple):
    """One job, and its record: an algorithm on an instance for seeds `first` to `last`."""

    algorithm: AlgorithmEntry
    instance: InstanceEntry
    first: int
    last: int
    path: Path
    stored: bool = False

    @property
    def file(self) -> str:
        return str(self.path)


@dataclass(frozen=True)
class Selection:
    """Every one of some algorithms on every one of some instances."""

    algorithms: tuple[AlgorithmEntry, ...] = ()
    instances: tuple[InstanceEntry, ...] = ()
    seeds: int = 1

    def where(self, test: Callable[[AlgorithmEntry], object]) -> "Selection":
        return replace(self, algorithms=tuple(filter(test, self.algorithms)))

    def keep(self, keys: Iterable[str], users: bool = False) -> "Selection":
        """Return only these algorithms and, if asked, those that the user added."""
        wanted = set(keys)
        return self.where(lambda a: users if a.origin == "user" else a.key in wanted)

    def on(self, instances: Iterable[InstanceEntry]) -> "Selection":
        return replace(self, instances=tuple(instances))

    def family(self, *families: str) -> "Selection":
        return self.on(instance for instance in self.instances if instance.family in families)

    @property
    def tunings(self) -> list[Path]:
        """The files with the trials of the tuned algorithms."""
        return list(dict.fromkeys(a.tuning.outcome for a in self.algorithms if a.tuning))

    def by_family(self) -> dict[str, "Selection"]:
        """Return the families that have instances, by their names in tables."""
        parts = {FAMILIES.get(kind, kind): self.family(kind) for kind in (*FAMILIES, "other")}
        return {name: part for name, part in parts.items() if part.instances}


def _refuse_duplicates(kind: str, names: Iterable[str], remedy: str) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"the config has {count} {kind} called {name!r}; {remedy}")


def _check_options(algorithm: AlgorithmEntry, selection: Selection) -> None:
    for groups in sorted({instance.groups for instance in selection.instances}):
        options = {k: x for k, x in algorithm.source["options"].items() if k not in LIMITS}
        evaluations = limits_on(algorithm.source, groups).evaluations
        if algorithm.stochastic and "algorithm" in algorithm.source:
            built_in(algorithm.source["algorithm"]).options(options).iterations_for(
                groups, evaluations
            )


class Plan:
    """A config, understood. Nothing is solved or written."""

    def __init__(self, config: Mapping[str, Any]) -> None:
        self.config = config
        self.results = Path(config["results"])
        self.store = Store(self.results)
        self.optimum = algorithm_entry({"algorithm": "exact", "options": config["exact"]})
        self._outside: dict[str, dict[str, list[OutsideRun]]] = {}
        self.main = self.select(config)
        self.figure_instances = self._figure_instances()
        self.reference = self._reference()
        self._apart: set[tuple[str, str]] = set()
        self._studies: dict[str, Selection] = {}
        self._covers = cache(self.blocks)

    def select(self, section: Mapping[str, Any]) -> Selection:
        """Return what a part of the config lists: `algorithms`, `instances`, `seeds`, `budget`."""
        if not section["instances"]:
            raise InputError("the config lists no instances")
        instances = tuple(e for item in section["instances"] for e in instance_entries(item))
        study = section.get("budget"), [instance.name for instance in instances], section["seeds"]
        entries = (e for item in section["algorithms"] for e in algorithm_entries(item, *study))
        plain_exact = algorithm_entry("exact")
        algorithms = tuple(
            self.optimum if e == plain_exact else self.store.current(e) for e in entries
        )
        for names in ([a.key for a in algorithms], [a.label for a in algorithms]):
            _refuse_duplicates("algorithms", names, "give each a label of its own")
        _refuse_duplicates("instances", (i.name for i in instances), "rename or remove one")
        if any(algorithm.tune for algorithm in algorithms):
            effort = section.get("tuning", self.config["tuning"])
            training = training_instances(effort["instances"], instances)
            algorithms = tuple(
                self._tuned(a, effort, training) if a.tune else a for a in algorithms
            )
        selection = Selection(algorithms, instances, section["seeds"])
        for algorithm in algorithms:
            if algorithm.outside:  # refuse now what would fail after the solving has begun
                self._check_outside(algorithm, selection)
            else:
                _check_options(algorithm, selection)
        return selection

    def instance(self, entry: InstanceEntry) -> Instance:
        return load_instance(entry.source)

    def outside(self, algorithm: AlgorithmEntry) -> dict[str, list[OutsideRun]]:
        """Return the runs of an algorithm that were made elsewhere, by instance."""
        return self._outside[algorithm.id]

    @cached_property
    def published(self) -> list[Published]:
        return read_published(self.config["published"], [i.name for i in self.main.instances])

    @property
    def published_file(self) -> Path | None:
        given = self.config["published"]
        return Path(given if isinstance(given, str) else given["file"]) if given else None

    def _check_outside(self, algorithm: AlgorithmEntry, selection: Selection) -> None:
        source, names = algorithm.source, [instance.name for instance in selection.instances]
        own = read_outside(source, names, selection.seeds).runs[source["name"]]
        seeds = selection.seeds if algorithm.stochastic else 1
        runs = first_runs(source["runs"], source["name"], own, names, seeds)
        self._outside[algorithm.id] = self._outside.get(algorithm.id, {}) | runs
        for entry in selection.instances:
            known, instance = by_digest().get(entry.digest), self.instance(entry)
            for run in runs[entry.name]:
                checked(run, instance, known.optimum if known else run.value)

    def _tuned(
        self, entry: AlgorithmEntry, effort: Mapping[str, Any], training: tuple[InstanceEntry, ...]
    ) -> AlgorithmEntry:
        limits = limits_on(entry.source, 1000)
        ranges = ranges_of(entry.source, entry.tune, bool(limits.evaluations or limits.cpu_seconds))
        name, seeds, trials = entry.id[: -ID_DIGITS - 1], effort["seeds"], effort["trials"]
        # Without the number of trials, so that more of them go on from those there are.
        digest = fingerprint(
            entry.id[-ID_DIGITS:], json.dumps(ranges), [i.digest for i in training], seeds
        )
        folders = self.results / "tuning" / identifier(name, digest), self.store.root / entry.id
        tuned = replace(
            entry,
            id=identifier(name, fingerprint(digest, trials)),
            former_ids=(),
            origin="user",
            tuning=Tuning(*folders, ranges, training, seeds, trials),
        )
        return self.store.current(tuned)

    def side_study(self, name: str, algorithms: Iterable[Any] | None = None) -> Selection:
        """Return the selection of a section of the config, whose algorithms may be given."""
        if name not in self._studies:
            given = {} if algorithms is None else {"algorithms": algorithms}
            self._studies[name] = self.select(self.config[name] | given)
        return self._studies[name]

    def _figure_instances(self) -> list[InstanceEntry]:
        by_name = {instance.name: instance for instance in self.main.instances}
        names = self.config["figure_instances"]
        if names is None:
            names = []
            for family in self.main.by_family().values():
                members = sorted(family.instances, key=lambda i: i.groups)
                names += [instance.name for instance in members[:1] + members[1:][-1:]]
        for name in names:
            if name not in by_name:
                raise unknown_name("instance in figure_instances:", name, by_name)
        return [by_name[name] for name in names]

    def _reference(self) -> AlgorithmEntry:
        algorithms, name = self.main.algorithms, self.config["reference"]
        if name is None:
            return next((a for a in algorithms if a.origin == "user"), algorithms[0])
        for algorithm in sorted(algorithms, key=lambda a: a.label != name):
            if name.casefold() in (algorithm.key.casefold(), algorithm.label.casefold()):
                return algorithm
        raise unknown_name("reference", name, [algorithm.label for algorithm in algorithms])

    def solve_apart(self, selection: Selection) -> None:
        """If a selection has one seed, give that a job of its own, so that it needs no other."""
        if selection.seeds == 1:
            self._apart |= {(a.id, i.id) for a in selection.algorithms for i in selection.instances}

    def block(
        self, algorithm: AlgorithmEntry, instance: InstanceEntry, first: int, last: int
    ) -> Block:
        path = self.store.root.joinpath(algorithm.id, instance.id, f"{first}-{last}.npz")
        return Block(algorithm, instance, first, last, path)

    def blocks(self, algorithm: AlgorithmEntry, instance: InstanceEntry, seeds: int) -> list[Block]:
        """Cover seeds 1 to `seeds` with the records there are, and new ones for the rest."""
        waiting = sorted(self.store.stored(algorithm, instance), reverse=True)
        blocks, seed, seeds = [], 1, seeds if algorithm.stochastic else 1
        begun: list[Stored] = []
        while seed <= seeds:
            while waiting and waiting[-1].first <= seed:
                begun.append(waiting.pop())
            begun = [record for record in begun if record.last >= seed]
            # So that a longer record, made later for another study, does not replace one in use.
            within = [record for record in begun if record.last <= seeds]
            if begun:
                longest = max(within or begun, key=lambda record: (record.last, record.first))
                blocks.append(Block(algorithm, instance, *longest, stored=True))
            else:
                apart = seed == 1 and (algorithm.id, instance.id) in self._apart
                end = 1 if apart else min(seed + -seed % self.config["seeds_per_job"], seeds)
                end = min(end, waiting[-1].first - 1) if waiting else end
                blocks.append(self.block(algorithm, instance, seed, end))
            seed = blocks[-1].last + 1
        return blocks

    def _pairs(self, selection: Selection) -> Iterator[tuple[AlgorithmEntry, InstanceEntry]]:
        solved = dict.fromkeys((*selection.where(lambda a: not a.outside).algorithms, self.optimum))
        for instance in selection.instances if selection.algorithms else ():
            for algorithm in solved:
                yield algorithm, instance

    def needed(self, selection: Selection) -> Iterator[Block]:
        """Yield the blocks behind a selection, with those that give its optima."""
        for algorithm, instance in self._pairs(selection):
            yield from self._covers(algorithm, instance, selection.seeds)
