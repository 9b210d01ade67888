"""The target `replay`: repeating a few stored runs of each algorithm, each in a new process."""

import multiprocessing
from collections.abc import Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np

import dkp
from dkp.analysis.runs import read_runs
from dkp.analysis.trials import chosen_options
from dkp.errors import InputError, counted
from dkp.harness.loading import failure_of
from dkp.pipeline.runner import runner_of
from dkp.pipeline.upgrades import made_with, removal_command
from dkp.solvers.protocol import TIME_UP
from dkp.study.algorithms import AlgorithmEntry
from dkp.study.config import Config
from dkp.study.entries.runnable import Runnable
from dkp.study.entries.users import UserFunction, UserProgram
from dkp.study.instance_sources import InstanceSource
from dkp.study.instances import InstanceEntry
from dkp.study.plan import Plan
from dkp.study.storage.replays import note_replay

_CAUSES: dict[type, tuple[str, ...]] = {
    UserFunction: (
        "it reads a file that its `depends` does not list",
        "it draws random numbers that do not come from `rng`",
        "an earlier seed, or the clock, had a part in a run",
    ),
    UserProgram: (
        "a file that `depends` does not list has changed, such as a class or a helper",
        "its random numbers do not follow from {seed}",
        "a file left by an earlier run, or the clock, had a part in a run",
    ),
}


class Replay(NamedTuple):
    """A stored run, and its repetition: a result, or the text of its failure."""

    instance: str
    seed: int
    stored: dkp.Result
    record: Path
    again: "Future[dkp.Result | str]"


def sample(plan: Plan, algorithm: AlgorithmEntry) -> list[tuple[InstanceEntry, int]]:
    """Return up to three instances, spread over the study, each with a seed.

    The late seeds are the last of the first job and the last of all, which had most runs before
    them in their process.
    """
    instances = plan.main.instances
    last = plan.main.seeds if algorithm.stochastic else 1
    picks = [
        (instances[0], 1),
        (instances[len(instances) // 2], min(last, plan.config.seeds_per_job)),
        (instances[-1], last),
    ]
    return list(dict.fromkeys(picks))


def why_not_repeatable(algorithm: AlgorithmEntry) -> str | None:
    if algorithm.outside:
        return "its runs were made elsewhere"
    if algorithm.budget and algorithm.budget.seconds:
        return "it has a budget of seconds"
    return None


def _solve_once(definition: Runnable, source: InstanceSource, seed: int) -> dkp.Result | str:
    try:
        instance = source.load()
        options = definition.options_on(instance.groups)
        with runner_of(definition, None) as runner:
            return dkp.solve(instance, runner, seed, progress=False, **options)
    except Exception as error:
        return str(failure_of(error))


def _start(plan: Plan, algorithm: AlgorithmEntry, pool: ProcessPoolExecutor) -> Iterator[Replay]:
    definition = algorithm.runnable.with_options(chosen_options(algorithm))
    alone = plan.main.where(lambda other: other == algorithm)
    for entry, seed in sample(plan, algorithm):
        stored = read_runs(plan, alone.on([entry]), plan.instance(entry))[algorithm][seed]
        again = pool.submit(_solve_once, definition, entry.source, seed)
        yield Replay(entry.name, seed, stored.result, stored.path, again)


def _difference(stored: dkp.Result, again: dkp.Result | str) -> str | None:
    if isinstance(again, str):
        return f"it fails now: {again}"
    if stored.value != again.value:
        return f"the stored value is {stored.value}, and now it is {again.value}"
    if not np.array_equal(stored.choices, again.choices):
        return "the same value, but another packing"
    if stored.improvements is None or again.improvements is None:
        return None
    same_steps = np.array_equal(stored.improvements, again.improvements)
    if not same_steps or stored.evaluations != again.evaluations:
        return "the same packing, but after other improvements or evaluations"
    return None


def _met_its_time_limit(algorithm: AlgorithmEntry, replay: Replay) -> bool:
    """Whether the clock ended either run. Code that minds its limit may stop well before it."""
    limit = algorithm.runnable.options.get("time_limit")
    runs = [run for run in (replay.stored, replay.again.result()) if not isinstance(run, str)]
    return any(run.stopped == TIME_UP or (limit and run.seconds > limit / 2) for run in runs)


def _likely_causes(plan: Plan, algorithm: AlgorithmEntry) -> list[str]:
    causes = [f"its runs were made with {each}" for each in made_with(plan, algorithm)]
    ours = ("dkp's own code has changed without a new revision",)
    return [*causes, *_CAUSES.get(type(algorithm.definition), ours)]


class Verdict(NamedTuple):
    """What to say of an algorithm, and a line and the record of each of its runs that differ."""

    text: str
    differences: tuple[str, ...] = ()
    records: tuple[Path, ...] = ()
    is_the_same: bool = False


def _judge(algorithm: AlgorithmEntry, replays: list[Replay]) -> Verdict:
    if reason := why_not_repeatable(algorithm):
        return Verdict(f"not repeatable: {reason}")
    differing = []
    records = []
    timed_out = 0
    for replay in replays:
        difference = _difference(replay.stored, replay.again.result())
        if difference and _met_its_time_limit(algorithm, replay):
            timed_out += 1
        elif difference:
            differing.append(f"{replay.instance}, seed {replay.seed}: {difference}")
            records.append(replay.record)
    runs = counted(len(replays), "run")
    if differing:
        return Verdict(f"different in {len(differing)} of {runs}", tuple(differing), tuple(records))
    if timed_out:
        return Verdict(f"not repeatable: its time_limit ended {timed_out} of {runs}")
    which = "; ".join(f"{replay.instance}, seed {replay.seed}" for replay in replays)
    return Verdict(f"the same in {runs} ({which})", is_the_same=True)


def replay(plan: Plan, processes: int) -> None:
    """Print a verdict on each algorithm, and raise an `InputError` if any run differs."""
    # A new interpreter for each run shares nothing with the job that made it, nor with the others.
    context = multiprocessing.get_context("spawn")
    differing = []
    with ProcessPoolExecutor(processes, context, max_tasks_per_child=1) as pool:
        repeatable = [each for each in plan.main.algorithms if not why_not_repeatable(each)]
        started = {algorithm: list(_start(plan, algorithm, pool)) for algorithm in repeatable}
        for algorithm in plan.main.algorithms:
            verdict = _judge(algorithm, started.get(algorithm, []))
            print(
                f"{algorithm.label}: {verdict.text}", *verdict.differences, sep="\n  ", flush=True
            )
            if verdict.differences:
                differing.append(algorithm)
            if verdict.differences or verdict.is_the_same:
                note_replay(plan.results, algorithm, verdict.records)
    if differing:
        raise InputError(_failure(plan, differing))


def _failure(plan: Plan, differing: list[AlgorithmEntry]) -> str:
    labels = ", ".join(algorithm.label for algorithm in differing)
    causes = dict.fromkeys(cause for each in differing for cause in _likely_causes(plan, each))
    return "\n".join(
        [
            f"the stored runs of {labels} do not repeat, so do not trust their tables.",
            "Likely causes:",
            *(f"  - {cause}" for cause in causes),
            f"Once that is mended, remove them and run again: {removal_command(plan, differing)}",
        ]
    )


def main(config_file: str, processes: str) -> None:
    replay(Plan(Config.from_json(Path(config_file).read_bytes())), int(processes))
