"""Checked run records as one data frame."""

import hashlib
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from dkp.analysis.effort import Outcome, fairness_notes, is_timed
from dkp.analysis.trials import chosen_options
from dkp.common.notices import distinct
from dkp.errors import InputError
from dkp.instances.benchmark import by_digest
from dkp.instances.instance import Instance
from dkp.outside import UNKNOWN_COST, checked
from dkp.solvers.result import Result
from dkp.study.algorithms import AlgorithmEntry
from dkp.study.earlier_releases import machine_of, seconds_of
from dkp.study.instances import InstanceEntry
from dkp.study.plan import Plan, Selection
from dkp.study.storage.records import DamagedRecordError, has_options, read_checked

COLUMNS = (
    *("algorithm", "instance", "seed", "value", "cost", "gap"),
    *("evaluations", "seconds", "stopped", "processor", "threads", "digest", "self_reported"),
    "effort",
)
ELSEWHERE = "elsewhere"  # in place of a processor
_NONE: Any = np.zeros(0)  # in place of large arrays that are not needed again
_FAR_OFF = 90  # a gap in percent


class StoredRun(NamedTuple):
    """A run, with the header and the path of the record that holds it."""

    result: Result
    header: Mapping[str, Any]
    path: Path


@dataclass(frozen=True, eq=False)
class Runs:
    """The runs of a selection.

    Attributes:
        frame: One row a run, with `COLUMNS`. The gap is in percent, and NaN without an optimum.
        optima: By instance, the optima that are proven.
        unproven: For the other instances, a sentence on what the exact solver did find.
        histories: By algorithm key and instance, one array a seed. Loaded only on request.
        traces: Likewise, each run's `improvements`, or None if they are not known.
        courses: The traces or, if the study is `timed`, the same by microseconds. The column
            `effort` has where each ends. It and `evaluations` are NaN where they are not known.
        notes: By key, what a reader must know before comparing an algorithm with the others.
        packings: Like the histories, each run's choices; empty where they are not known.
        timed: Whether the study's budget is CPU time.
        warnings: By key, what any of an algorithm's runs has warned of.
    """

    selection: Selection
    frame: pd.DataFrame
    optima: dict[str, int]
    unproven: dict[str, str] = field(default_factory=dict)
    histories: dict[tuple[str, str], list[NDArray[np.int64]]] = field(default_factory=dict)
    traces: dict[tuple[str, str], list[NDArray[np.int64] | None]] = field(default_factory=dict)
    courses: dict[tuple[str, str], list[NDArray[np.int64] | None]] = field(default_factory=dict)
    notes: dict[str, str] = field(default_factory=dict)
    timed: bool = False
    packings: dict[tuple[str, str], list[NDArray[np.uint8]]] = field(default_factory=dict)
    warnings: dict[str, list[str]] = field(default_factory=dict)

    @property
    def keys(self) -> list[str]:
        return [algorithm.key for algorithm in self.selection.algorithms]

    @property
    def names(self) -> list[str]:
        return [instance.name for instance in self.selection.instances]

    @property
    def labels(self) -> dict[str, str]:
        return {algorithm.key: algorithm.label for algorithm in self.selection.algorithms}

    def restrict(self, selection: Selection) -> "Runs":
        """Return only the runs of a selection within this one."""
        narrow = replace(self, selection=selection)
        frame = self.frame
        kept = frame["algorithm"].isin(narrow.keys) & frame["instance"].isin(narrow.names)
        return replace(narrow, frame=frame[kept & (frame["seed"] <= selection.seeds)])

    def table(self, column: str, statistic: str = "mean") -> pd.DataFrame:
        """Return a statistic over the seeds, with a row an instance and a column an algorithm."""
        grouped = self.frame.groupby(["instance", "algorithm"])[column].agg(statistic)
        return grouped.unstack().reindex(index=self.names, columns=self.keys)

    @cached_property
    def _values(self) -> dict[Any, NDArray[np.int64]]:
        """The values in the order of their seeds, by algorithm and instance."""
        frame = self.frame.sort_values("seed")
        values = frame["value"].to_numpy()
        rows = frame.groupby(["algorithm", "instance"]).indices
        return {pair: values[own] for pair, own in rows.items()}

    def samples(self, key: str) -> NDArray[np.int64]:
        """Return values with a row an instance and a column a seed; one run stands for all."""
        values = [self._values[key, name] for name in self.names]
        return np.broadcast_to(values, (len(self.names), self.selection.seeds))


def gap(value: Any, optimum: int | None) -> Any:
    """Return the distance below the optimum in percent."""
    return value * math.nan if optimum is None else (optimum - value) / max(optimum, 1) * 100


def _digest(result: Result) -> str:
    numbers = f"{result.value};{result.cost};".encode()
    return hashlib.sha256(numbers + result.choices.tobytes()).hexdigest()


def _shows_only_its_answer(rises: NDArray[np.int64] | None, effort: float) -> bool:
    """Whether a run showed one packing, and that late: what it had before then is not known."""
    return rises is not None and len(rises) == 1 and rises[0, 0] > max(1, effort / 2)


def _trace(result: Result) -> NDArray[np.int64] | None:
    """Return the improvements or, lacking those, a history spread evenly over the evaluations."""
    history = result.history
    evaluations = result.evaluations
    if result.unseen:
        return None
    if result.self_reported and _shows_only_its_answer(result.improvements, evaluations or 0):
        return None
    if result.improvements is not None or not evaluations:
        return result.improvements
    if len(history) > evaluations or (len(history) == 1 and result.self_reported):
        return None
    rises = np.flatnonzero(np.diff(history, prepend=-1))
    return np.column_stack([(rises + 1) * evaluations // len(history), history[rises]])


def _timeline(algorithm: AlgorithmEntry, result: Result) -> NDArray[np.int64] | None:
    """Return the improvements by microsecond. A deterministic answer is one, at its end."""
    if algorithm.supervised and _shows_only_its_answer(result.timeline, 1e6 * seconds_of(result)):
        return None
    if algorithm.stochastic:
        return result.timeline
    return np.array([[max(1, round(1e6 * seconds_of(result))), result.value]])


def _has_chosen_options(header: Mapping[str, Any], algorithm: AlgorithmEntry) -> bool:
    return has_options(header, algorithm.runnable.with_options(chosen_options(algorithm)))


def read_runs(
    plan: Plan, selection: Selection, instance: Instance
) -> dict[AlgorithmEntry, dict[int, StoredRun]]:
    """Return the checked runs on the selection's one instance, by algorithm and seed.

    The exact solver is among the algorithms, and those from elsewhere are not.
    """
    found: dict[AlgorithmEntry, dict[int, StoredRun]] = defaultdict(dict)
    for algorithm, _, first, last, path, stored in plan.needed(selection):
        if not stored:
            raise InputError(
                f"runs of {algorithm.label} are missing, probably because its code changed while "
                "the workflow ran; run it again"
            )
        header, results = read_checked(path, path.parts[-3], instance, range(first, last + 1))
        if algorithm.tuning and not _has_chosen_options(header, algorithm):
            raise DamagedRecordError(path, "its options are not those that the stored trials chose")
        for seed in range(first, min(last, selection.seeds) + 1):
            found[algorithm][seed] = StoredRun(results[seed], header, path)
    return found


def _note_optimum(runs: Runs, entry: InstanceEntry, exact: Result) -> int:
    """Note the optimum or why there is none, and return the best bound on it."""
    known = by_digest().get(entry.digest)
    assert exact.bound is not None
    if known and not exact.value <= known.optimum <= exact.bound:
        raise InputError(f"the exact solver contradicts the known optimum of {entry.name}")
    if known or exact.optimal:
        runs.optima[entry.name] = known.optimum if known else exact.value
    else:
        runs.unproven[entry.name] = (
            f"{entry.name} has no OPT and no gaps: the exact solver stopped at its "
            f"{exact.stopped}, with the optimum between {exact.value} and {exact.bound}."
        )
    return runs.optima.get(entry.name, exact.bound)


def far_off(frame: pd.DataFrame) -> set[str]:
    """Return the algorithms of which most values are under a tenth of the optimum."""
    gaps = frame["gap"].astype(float).groupby(frame["algorithm"]).median()
    return set(gaps.index[gaps > _FAR_OFF])


class _Run(NamedTuple):
    """A checked run, whoever made it."""

    algorithm: AlgorithmEntry
    seed: int
    result: Result
    processor: str
    threads: int
    header: Mapping[str, Any]


def _runs_on(plan: Plan, runs: Runs, entry: InstanceEntry) -> Iterator[_Run]:
    """Yield the selection's runs on one instance, having noted its optimum in `runs`."""
    selection = runs.selection
    instance = plan.instance(entry)
    stored = read_runs(plan, selection.on([entry]), instance)
    bound = _note_optimum(runs, entry, stored[plan.optimum][1].result)
    for algorithm in selection.algorithms:
        if algorithm.outside:
            for seed, run in enumerate(algorithm.imported[entry.name][: selection.seeds], 1):
                yield _Run(algorithm, seed, checked(run, instance, bound), ELSEWHERE, 1, {})
        for seed, (result, header, path) in stored[algorithm].items():
            if result.value > bound:
                raise InputError(f"{path} beats the exact solver's bound")
            yield _Run(
                algorithm, seed, result, machine_of(header, result), header["threads"], header
            )


def _row(runs: Runs, instance: str, run: _Run) -> dict[str, Any]:
    result = run.result
    evaluations = None if result.unseen else result.evaluations
    return {
        "algorithm": run.algorithm.key,
        "instance": instance,
        "seed": run.seed,
        "value": result.value,
        "cost": result.cost,
        "gap": gap(result.value, runs.optima.get(instance)),
        "evaluations": evaluations,
        "seconds": seconds_of(result),
        "stopped": result.stopped,
        "processor": run.processor,
        "threads": run.threads,
        "digest": _digest(result),
        "self_reported": result.self_reported,
        "effort": 1e6 * seconds_of(result) if runs.timed else evaluations,
    }


def _keep_arrays(runs: Runs, instance: str, run: _Run, histories: bool) -> None:
    pair = run.algorithm.key, instance
    trace = _trace(run.result)
    course = _timeline(run.algorithm, run.result) if runs.timed else trace
    runs.traces.setdefault(pair, []).append(trace)
    runs.courses.setdefault(pair, []).append(course)
    if histories:
        runs.histories.setdefault(pair, []).append(run.result.history)
        runs.packings.setdefault(pair, []).append(run.result.choices)


def load_runs(plan: Plan, selection: Selection, histories: bool = False) -> Runs:
    """Read and check every record, and every run made elsewhere, behind a selection.

    With `histories`, each run's history and packing are kept too.
    """
    is_of_main_study = {*selection.algorithms} <= {*plan.main.algorithms}
    study = plan.main if is_of_main_study else selection
    runs = Runs(selection, pd.DataFrame(), {}, timed=is_timed(study))
    rows = []
    outcomes = defaultdict(list)
    instances = selection.instances if selection.algorithms else ()
    for entry in instances:
        for run in _runs_on(plan, runs, entry):
            rows.append(_row(runs, entry.name, run))
            _keep_arrays(runs, entry.name, run, histories)
            without_arrays = replace(run.result, history=_NONE, choices=_NONE)
            outcome = Outcome(without_arrays, entry.groups, runs.optima.get(entry.name), run.header)
            outcomes[run.algorithm.key].append(outcome)

    frame = pd.DataFrame(rows, columns=COLUMNS)
    frame["cost"] = frame["cost"].astype("Int64").mask(frame["cost"] == UNKNOWN_COST)
    frame = frame.astype({"evaluations": float, "effort": float, "self_reported": bool})
    notes = fairness_notes(study, selection, outcomes, far_off(frame))
    warnings = {
        key: distinct(text for each in own for text in each.result.warnings)
        for key, own in outcomes.items()
    }
    return replace(runs, frame=frame, notes=notes, warnings=warnings)
