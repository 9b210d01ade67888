"""The entries that a `grid` or an `ablate` makes of one algorithm."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, product
from typing import Any, NamedTuple

from dkp.errors import InputError
from dkp.solvers.protocol import COMMON_OPTIONS
from dkp.study.entries.runnable import Runnable

Grid = Mapping[str, Sequence[Any]]  # for each option, the values to try
Changes = Mapping[str, Mapping[str, Any]]  # for each change's name, the options that make it


class GridPoint(NamedTuple):
    """Where an entry stands in a grid: the label of the whole grid, and this point's options."""

    label: str
    options: Mapping[str, Any]


class Arm(NamedTuple):
    """Where an entry stands in an ablation.

    Attributes:
        label: That of the whole ablation, and of its baseline.
        changes: The names of all its changes, in the config's order.
        applied: Those that this arm has, in the same order.
    """

    label: str
    changes: tuple[str, ...]
    applied: tuple[str, ...]


class Variant(NamedTuple):
    """An algorithm with one choice of options."""

    definition: Runnable
    label: str | None
    grid: GridPoint | None = None
    arm: Arm | None = None


def show_option(value: Any) -> str:
    """Return an option's value as a label or a table shows it."""
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(show_option, value))}]"
    if isinstance(value, Mapping):
        return f"{{{show_options(value)}}}"
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def show_options(options: Mapping[str, Any]) -> str:
    return ", ".join(f"{name}={show_option(value)}" for name, value in options.items())


def grid_points(algorithm: Runnable, label: str, grid: Grid) -> Iterator[Variant]:
    """Yield every combination of a grid's values."""
    if both := algorithm.options_on(groups=1).keys() & grid.keys():
        raise InputError(f"{min(both)} is in both the options and the grid of {label}")
    for values in product(*grid.values()):
        point = dict(zip(grid, values, strict=True))
        name = f"{label} ({show_options(point)})"
        yield Variant(algorithm.with_options(point), name, grid=GridPoint(label, point))


def arm_labels(label: str, names: tuple[str, ...]) -> dict[tuple[str, ...], str]:
    """Return each arm's label, by the changes that it has. With under three, some arms coincide."""
    labels: dict[tuple[str, ...], str] = {(): label}
    for name in names:
        labels[(name,)] = f"{label} + {name}"
    for name in names:
        others = tuple(other for other in names if other != name)
        labels.setdefault(others, f"{label}, all but {name}")
    labels.setdefault(names, f"{label}, all changes")
    return labels


def _check_changes(label: str, changes: Changes) -> None:
    for name, options in changes.items():
        if common := options.keys() & COMMON_OPTIONS:
            raise InputError(
                f"the change {name} of {label} sets {min(common)}, but all arms of an ablation "
                "have the same budget and random numbers"
            )
    for first, second in combinations(changes, 2):
        if both := changes[first].keys() & changes[second].keys():
            raise InputError(
                f"the changes {first} and {second} of {label} both set {min(both)}, so no arm can "
                "have them together. Compare values of one option with a grid"
            )


def arms(baseline: Runnable, label: str, changes: Changes) -> Iterator[Variant]:
    """Yield the baseline, each change alone, all but each, and all together."""
    _check_changes(label, changes)
    names = tuple(changes)
    for applied, arm_label in arm_labels(label, names).items():
        options = {option: x for name in applied for option, x in changes[name].items()}
        yield Variant(baseline.with_change(options), arm_label, arm=Arm(label, names, applied))
