"""From an item of the config's `algorithms` to the entries that a study compares."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

from dkp.common.notices import gathered_warnings
from dkp.errors import InputError
from dkp.outside import OutsideRun
from dkp.solvers.protocol import RESERVED
from dkp.study import earlier_releases
from dkp.study.budget import Budget
from dkp.study.entries.built_in import BuiltInAlgorithm
from dkp.study.entries.definitions import Definition, definition_from
from dkp.study.entries.imported import ImportedRuns
from dkp.study.entries.runnable import Runnable
from dkp.study.entries.users import UserCode, UserProgram
from dkp.study.identity.code import identifier
from dkp.study.tuning.ranges import Range, Tune, ranges_of
from dkp.study.tuning.trials import Tuning
from dkp.study.variants import Arm, Changes, Grid, GridPoint, Variant, arm_labels, arms, grid_points

_WAYS_TO_VARY = ("grid", "ablate", "tune")


@dataclass(frozen=True)
class AlgorithmItem:
    """An item of the config, as it is written. It may make several entries.

    Attributes:
        grid: For each option, the values to try. Every combination becomes an entry.
        tune: True for the usual ranges of a built-in algorithm, or a range for each option.
        ablate: For each change, the options that make it. Every arm becomes an entry.
    """

    definition: Definition
    label: str | None = None
    grid: Grid = field(default_factory=dict)
    tune: Tune = None
    ablate: Changes = field(default_factory=dict)

    @classmethod
    def from_config(cls, item: str | Mapping[str, Any]) -> Self:
        if isinstance(item, str):
            return cls(BuiltInAlgorithm(name=item))
        varied = {key: item[key] for key in _WAYS_TO_VARY if key in item}
        return cls(definition_from(item), item.get("label"), **varied)

    @property
    def count(self) -> int:
        """How many variants it has. It only counts, since a grid may be huge."""
        if self.ablate:
            return len(arm_labels("", tuple(self.ablate)))
        return math.prod(len(values) for values in self.grid.values())

    def variants(self, label: str | None = None) -> list[Variant]:
        """Return the points of its grid, the arms of its ablation, or else just itself.

        They are called after `label` if the item has none, and else as its algorithm is.
        """
        assert isinstance(self.definition, Runnable)
        if not (self.grid or self.ablate):
            return [Variant(self.definition, self.label)]
        label = self.label or label or self.definition.default_label
        first, *others = (key for key in _WAYS_TO_VARY if getattr(self, key))
        if others:
            advice = ". Tune first, and then copy the chosen options" if self.tune else ""
            raise InputError(f"{label} has both {first} and {others[0]}; keep one{advice}")
        if self.grid:
            return list(grid_points(self.definition, label, self.grid))
        return list(arms(self.definition, label, self.ablate))


@dataclass(frozen=True)
class AlgorithmEntry:
    """One algorithm of a study.

    Attributes:
        key: Its name in runs.csv: the configured label, or else the built-in name.
        label: Its name in tables and figures.
        origin: That of `BuiltIn`, or "user" for any entry with a label, a file or tuning.
        id: The folder of its records. It changes when the runs would, so a record can be missing
            but never stale.
        former_ids: The folders in which earlier releases would have filed the same runs.
        definition: What it is. A tuned entry's chosen options are not here; the id stands for them.
        budgeted: Whether its budget is the study's.
        tune: The ranges that its `tune` stands for, from which the plan makes its `tuning`.
        digest: That of its definition when it was planned, by which a job tells an edit.
        warnings: What a reader of any table that shows it must know.
        imported: For runs made elsewhere, those that the study uses, by instance.
    """

    key: str
    label: str
    origin: str
    stochastic: bool
    id: str
    former_ids: tuple[str, ...]
    definition: Definition = field(compare=False)
    grid: GridPoint | None = field(default=None, compare=False)
    arm: Arm | None = field(default=None, compare=False)
    budgeted: bool = field(default=False, compare=False)
    tune: Mapping[str, Range] | None = field(default=None, compare=False)
    digest: str = field(default="", compare=False)
    tuning: Tuning | None = field(default=None, compare=False)
    warnings: tuple[str, ...] = field(default=(), compare=False)
    imported: Mapping[str, list[OutsideRun]] = field(
        default_factory=dict, compare=False, repr=False
    )

    @property
    def outside(self) -> bool:
        """Whether its runs were made elsewhere."""
        return isinstance(self.definition, ImportedRuns)

    @property
    def unchecked(self) -> bool:
        """Whether some of its runs were made elsewhere and have no packing."""
        return isinstance(self.definition, ImportedRuns) and self.definition.unchecked

    @property
    def supervised(self) -> bool:
        """Whether it is a user's function or program."""
        return isinstance(self.definition, UserCode)

    @property
    def runnable(self) -> Runnable:
        """The definition of an entry that is not `outside`."""
        assert isinstance(self.definition, Runnable)
        return self.definition

    @property
    def budget(self) -> Budget | None:
        """What dkp allows each of its runs."""
        return None if self.outside else self.runnable.budget


def runnable_entry(
    given: Runnable, label: str | None = None, budget: Budget | None = None, tune: Tune = None
) -> AlgorithmEntry:
    """Return the entry of a built-in algorithm, a function or a program.

    It gets the study's `budget`, unless it has one of its own or does not search.
    """
    if reserved := given.options.keys() & RESERVED:
        raise InputError(
            f"{min(reserved)} is set by the workflow, and is no option of an algorithm"
        )
    if isinstance(given, UserProgram) and isinstance(tune, Mapping):
        lacking = tune.keys() - given.options_on(groups=1).keys()
        if lacking:
            raise InputError(
                f"the first trial needs a program's default values, so give {min(lacking)} in "
                "options too"
            )

    budgeted = budget is not None and given.takes_study_budget
    if budgeted:
        given = replace(given, budget=budget)
    with gathered_warnings() as warned:
        definition = given.prepared()
    ranges = ranges_of(definition, tune, fixed=given.options) if tune else None
    digest = definition.digest()

    key = label or definition.default_label
    origin = "user"
    if isinstance(definition, BuiltInAlgorithm) and not label:
        key = definition.name
        origin = definition.registered.origin
    return AlgorithmEntry(
        key=key,
        label=label or definition.default_label,
        origin=origin,
        stochastic=definition.stochastic,
        id=identifier(definition.folder_name, digest),
        former_ids=earlier_releases.former_ids(definition),
        definition=definition,
        budgeted=budgeted,
        tune=ranges,
        digest=digest,
        warnings=tuple(warned),
    )


def _imported_entries(
    given: ImportedRuns, label: str | None, instances: Sequence[str], seeds: int
) -> Iterator[AlgorithmEntry]:
    with gathered_warnings() as warned:
        found = list(given.read(instances, seeds))
    if label and len(found) > 1:
        raise InputError(
            f"{given.path} has {len(found)} algorithms, but one label cannot name them all; "
            "remove it"
        )
    for algorithm in found:
        name = label or algorithm.definition.name
        yield AlgorithmEntry(
            key=name,
            label=name,
            origin="user",
            stochastic=algorithm.stochastic,
            id=algorithm.id,
            former_ids=(),
            definition=algorithm.definition,
            warnings=tuple(warned),
            imported=algorithm.runs,
        )


def algorithm_entries(
    item: AlgorithmItem, budget: Budget | None, instances: Sequence[str], seeds: int
) -> list[AlgorithmEntry]:
    """Return the entries that an item stands for, in a study of these instances and seeds."""
    if isinstance(item.definition, ImportedRuns):
        return list(_imported_entries(item.definition, item.label, instances, seeds))
    entries = []
    for variant in item.variants():
        entry = runnable_entry(variant.definition, variant.label, budget, item.tune)
        entries.append(replace(entry, grid=variant.grid, arm=variant.arm))
    return entries
