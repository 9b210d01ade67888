"""From a config to the runs that are needed, and the records that hold them."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

from dkp.common.notices import distinct, gathered_warnings
from dkp.errors import InputError, unknown_name
from dkp.instances.benchmark import by_digest, by_name
from dkp.instances.generator import FAMILIES
from dkp.instances.instance import Instance
from dkp.outside import Published, checked, read_published
from dkp.solvers.registry import ALGORITHMS
from dkp.study.algorithms import AlgorithmEntry, AlgorithmItem, algorithm_entries, runnable_entry
from dkp.study.config import Config, Section
from dkp.study.entries.built_in import BuiltInAlgorithm
from dkp.study.instance_sources import KnownInstance
from dkp.study.instances import InstanceEntry, instance_entries
from dkp.study.settings.mistakes import refuse_path_as_algorithm, refuse_path_as_instance
from dkp.study.size import check_size
from dkp.study.storage.store import Store, Stored
from dkp.study.tuning.planning import with_tuning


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
    """Every one of some algorithms on every one of some instances, with seeds 1 to `seeds`.

    Attributes:
        instance_warnings: What reading the instances gave cause to warn of.
    """

    algorithms: tuple[AlgorithmEntry, ...] = ()
    instances: tuple[InstanceEntry, ...] = ()
    seeds: int = 1
    instance_warnings: tuple[str, ...] = field(default=(), compare=False)

    @property
    def warnings(self) -> list[str]:
        """Those of its instances and of its algorithms."""
        of_algorithms = (text for algorithm in self.algorithms for text in algorithm.warnings)
        return distinct([*self.instance_warnings, *of_algorithms])

    def where(self, test: Callable[[AlgorithmEntry], object]) -> "Selection":
        """Return only the algorithms that pass a test."""
        return replace(self, algorithms=tuple(filter(test, self.algorithms)))

    def keep(self, keys: Iterable[str], users: bool = False) -> "Selection":
        """Return only these algorithms and, if asked, those that the user added."""
        wanted = set(keys)
        return self.where(lambda a: users if a.origin == "user" else a.key in wanted)

    def on(self, instances: Iterable[InstanceEntry]) -> "Selection":
        """Return the same algorithms on these instances."""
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


def _refuse_paths_as_names(section: Section) -> None:
    for instance in section.instances:
        if isinstance(instance, KnownInstance) and instance.name.upper() not in by_name():
            refuse_path_as_instance(instance.name)
    for definition in (item.definition for item in section.algorithms):
        if isinstance(definition, BuiltInAlgorithm) and definition.name.lower() not in ALGORITHMS:
            refuse_path_as_algorithm(definition.name)


def _check_options(algorithm: AlgorithmEntry, instances: Iterable[InstanceEntry]) -> None:
    """Refuse a budget that is out of range, or too small for a swarm, on any of the instances."""
    definition = algorithm.runnable
    for groups in sorted({instance.groups for instance in instances}):
        limits = definition.limits_on(groups)
        if isinstance(definition, BuiltInAlgorithm) and definition.stochastic:
            options = definition.registered.options(definition.own_options)
            options.iterations_for(groups, limits.evaluations)


def _check_imported(algorithm: AlgorithmEntry, instances: Iterable[InstanceEntry]) -> None:
    """Refuse a run from elsewhere that is impossible."""
    for entry in instances:
        instance = entry.source.load()
        known = by_digest().get(entry.digest)
        for run in algorithm.imported[entry.name]:
            checked(run, instance, known.optimum if known else run.value)


class Plan:
    """A config, understood. Making one refuses all that would fail later, and writes nothing.

    Attributes:
        main: The study's algorithms, instances and seeds.
        optimum: The exact solver, with the limits under which it proves each instance's optimum.
        figure_instances: Those that get a panel in the figures that have one an instance.
        reference: The algorithm against which the others are tested.
        published: The figures of the config's `published`.
        published_warnings: What reading those gave cause to warn of.
    """

    def __init__(self, config: Config) -> None:
        self.config = config
        self.results = config.results
        self.store = Store(self.results)
        self.optimum = runnable_entry(BuiltInAlgorithm(name="exact", options=config.exact))
        self.main = self._select(config.main)
        self.figure_instances = self._figure_instances()
        self.reference = self._reference()
        self.published: list[Published] = []
        with gathered_warnings() as self.published_warnings:
            if config.published:
                names = [instance.name for instance in self.main.instances]
                self.published = read_published(config.published.keys, names)
        self._apart: set[tuple[str, str]] = set()
        self._side_studies: dict[str, Selection] = {}
        self._cached_blocks = cache(self.blocks)

    @property
    def warnings(self) -> list[str]:
        """All that planning the main study gave cause to warn of."""
        return distinct([*self.config.warnings, *self.main.warnings, *self.published_warnings])

    def instance(self, entry: InstanceEntry) -> Instance:
        """Return an instance's numbers."""
        return entry.source.load()

    def side_study(self, name: str, algorithms: Iterable[AlgorithmItem] = ()) -> Selection:
        """Return what a side study runs. Some have `algorithms` that the config does not list."""
        if name not in self._side_studies:
            section = self.config.side_studies[name]
            section = replace(section, algorithms=tuple(algorithms) or section.algorithms)
            self._side_studies[name] = self._select(section)
        return self._side_studies[name]

    def _select(self, section: Section) -> Selection:
        if not section.instances:
            raise InputError("the config lists no instances")
        _refuse_paths_as_names(section)
        with gathered_warnings() as warned:
            instances = instance_entries(section.instances)
            _refuse_duplicates("instances", (i.name for i in instances), "rename or remove one")
            check_size(section, len(instances), self.config.seeds_per_job)
            algorithms = self._algorithms(section, instances)
            if any(algorithm.tune is not None for algorithm in algorithms):
                algorithms = with_tuning(algorithms, section, instances, self.store)
        for algorithm in algorithms:
            check = _check_imported if algorithm.outside else _check_options
            check(algorithm, instances)
        return Selection(tuple(algorithms), instances, section.seeds, tuple(warned))

    def _algorithms(
        self, section: Section, instances: Iterable[InstanceEntry]
    ) -> list[AlgorithmEntry]:
        names = [instance.name for instance in instances]
        plain_exact = runnable_entry(BuiltInAlgorithm(name="exact"))
        algorithms = []
        for item in section.algorithms:
            for entry in algorithm_entries(item, section.budget, names, section.seeds):
                # A plain `exact` is the very run that gives the optimum.
                algorithms.append(
                    self.optimum if entry == plain_exact else self.store.current(entry)
                )
        remedy = "give each a label of its own"
        _refuse_duplicates("algorithms", (algorithm.key for algorithm in algorithms), remedy)
        _refuse_duplicates("algorithms", (algorithm.label for algorithm in algorithms), remedy)
        return algorithms

    def _figure_instances(self) -> list[InstanceEntry]:
        if self.config.figure_instances is None:
            shown: list[InstanceEntry] = []
            for family in self.main.by_family().values():
                by_size = sorted(family.instances, key=lambda instance: instance.groups)
                shown += dict.fromkeys([by_size[0], by_size[-1]])
            return shown
        instances = {instance.name: instance for instance in self.main.instances}
        for name in self.config.figure_instances:
            if name not in instances:
                raise unknown_name("instance in figure_instances:", name, instances)
        return [instances[name] for name in self.config.figure_instances]

    def _reference(self) -> AlgorithmEntry:
        algorithms = self.main.algorithms
        name = self.config.reference
        if name is None:
            return next((a for a in algorithms if a.origin == "user"), algorithms[0])
        exact_label_first = sorted(algorithms, key=lambda a: a.label != name)
        for algorithm in exact_label_first:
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
        """Return a new job for these seeds."""
        path = self.store.root.joinpath(algorithm.id, instance.id, f"{first}-{last}.npz")
        return Block(algorithm, instance, first, last, path)

    def blocks(self, algorithm: AlgorithmEntry, instance: InstanceEntry, seeds: int) -> list[Block]:
        """Cover seeds 1 to `seeds` with the records there are, and new jobs for the rest."""
        if not algorithm.stochastic:
            seeds = 1
        later = sorted(self.store.stored(algorithm, instance), reverse=True)
        holding: list[Stored] = []  # the records that hold the seed
        blocks = []
        seed = 1
        while seed <= seeds:
            while later and later[-1].first <= seed:
                holding.append(later.pop())
            holding = [record for record in holding if record.last >= seed]
            if holding:
                # A longer record, made later for another study, must not replace one in use.
                within = [record for record in holding if record.last <= seeds]
                longest = max(within or holding, key=lambda record: (record.last, record.first))
                blocks.append(Block(algorithm, instance, *longest, stored=True))
            else:
                most = min(seeds, later[-1].first - 1) if later else seeds
                last = min(most, self._end_of_job(algorithm, instance, seed))
                blocks.append(self.block(algorithm, instance, seed, last))
            seed = blocks[-1].last + 1
        return blocks

    def _end_of_job(self, algorithm: AlgorithmEntry, instance: InstanceEntry, first: int) -> int:
        if first == 1 and (algorithm.id, instance.id) in self._apart:
            return 1
        return math.ceil(first / self.config.seeds_per_job) * self.config.seeds_per_job

    def _pairs(self, selection: Selection) -> Iterator[tuple[AlgorithmEntry, InstanceEntry]]:
        """Yield what dkp itself solves for a selection: its algorithms, and the optima."""
        if not selection.algorithms:
            return
        ours = selection.where(lambda algorithm: not algorithm.outside).algorithms
        solved = dict.fromkeys((*ours, self.optimum))
        for instance in selection.instances:
            for algorithm in solved:
                yield algorithm, instance

    def needed(self, selection: Selection) -> Iterator[Block]:
        """Yield the blocks behind a selection, with those that give its optima."""
        for algorithm, instance in self._pairs(selection):
            yield from self._cached_blocks(algorithm, instance, selection.seeds)
