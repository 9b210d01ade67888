"""A solver job. It imports no more than its algorithm needs, since most runs are short."""

import json
import os
import time
from collections.abc import Callable, Iterable
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

import dkp
from dkp.common.atomic import write_atomically
from dkp.errors import InputError
from dkp.harness.function import check_options
from dkp.harness.loading import failure_of
from dkp.pipeline.code_watch import CodeChangedError, CodeWatch
from dkp.pipeline.job_arguments import SolveJob
from dkp.pipeline.launch import KEEP_PARTS
from dkp.pipeline.repeating import repeat_command
from dkp.pipeline.runner import runner_of
from dkp.solvers.registry import SALPS
from dkp.study.entries.definitions import runnable_from
from dkp.study.entries.runnable import Runnable
from dkp.study.entries.users import UserFunction
from dkp.study.identity.following import load_followed
from dkp.study.identity.packages import Versions, logging_imports, pooled
from dkp.study.identity.revisions import FUNCTION
from dkp.study.machine import processor, solver_versions
from dkp.study.storage.parts import part_path, read_parts, remove_parts
from dkp.study.storage.records import Record, has_options, write_record
from dkp.study.tuning.trials import best_of, read_trials

_UNSAVED_SECONDS = 0.25  # saving takes a few milliseconds


def _call_all(instance: dkp.Instance, rng: np.random.Generator) -> None:
    """Call each function that dkp offers to a user's algorithm."""
    bits = rng.random((2, 2 * instance.groups)) < 0.5
    dkp.repair_bits(instance, bits)
    repaired = dkp.repair_bits(instance, bits[0])
    evaluated = dkp.evaluate(instance, repaired.choices)
    dkp.submit(instance, evaluated.choices)


@cache
def warm_up(name: str) -> None:
    """Load or compile the kernels that a usual run calls, given a row of data/revisions.csv."""
    algorithm = _call_all if name == FUNCTION else name
    dkp.solve(dkp.benchmark("UDKP1"), algorithm, evaluations=100)
    if name == SALPS:
        warm_up(FUNCTION)  # for users' parts


class _Progress:
    """A job's finished runs. They are saved as parts, so that a job that is ended loses little.

    `packages` returns the installed packages that the runs have imported so far.
    """

    def __init__(
        self, path: Path, header: dict[str, Any], packages: Callable[[], Versions]
    ) -> None:
        self.path = path
        self.header = header
        self.results: dict[int, dkp.Result] = {}
        self._packages = packages
        self._has_new_runs = False
        self._unsaved: dict[int, dkp.Result] = {}
        self._saved_at = time.monotonic()

    def take_up(self, part: Record) -> None:
        """Add the runs that an earlier attempt saved."""
        self.results |= part.results
        self.header["packages"] = pooled([self.header, part.header])
        if part.header["processor"] not in self.header["processor"]:  # some times are from there
            self.header["processor"] += f"; {part.header['processor']}"

    def _write(self, path: Path, results: dict[int, dkp.Result]) -> None:
        if self._has_new_runs:
            self.header["packages"] = pooled([self.header, {"packages": self._packages()}])
        write_record(path, Record(self.header, results))

    def add(self, seed: int, result: dkp.Result) -> None:
        self._has_new_runs = True
        self.results[seed] = result
        self._unsaved[seed] = result
        # A part holds consecutive seeds, so it ends before one that an earlier attempt finished.
        if seed + 1 in self.results or time.monotonic() > self._saved_at + _UNSAVED_SECONDS:
            self.save_part()

    def save_part(self) -> None:
        if self._unsaved:
            part = part_path(self.path.parent, min(self._unsaved), max(self._unsaved))
            self._write(part, self._unsaved)
        self._unsaved = {}
        self._saved_at = time.monotonic()

    def finish(self, seeds: range) -> None:
        parts_are_kept = bool(os.environ.get(KEEP_PARTS))
        if parts_are_kept:
            self.save_part()
        self._write(self.path, {seed: self.results[seed] for seed in seeds})
        if not parts_are_kept:
            remove_parts(self.path)


def _failure(
    job: SolveJob, definition: Runnable, instance: dkp.Instance, seed: int, error: BaseException
) -> InputError:
    command = repeat_command(definition, job.instance, instance.groups, seed)
    return InputError(
        f"{job.algorithm.label} failed on {instance.name} with seed {seed}:\n"
        f"{failure_of(error)}\n"
        f"Finished seeds are kept. To repeat this run:\n  {command}"
    )


def solve_block(job: SolveJob, path: Path, threads: int) -> None:
    """Make the runs of a job, less those that an earlier attempt saved, and write its record.

    Args:
        job: The algorithm, the instance and the seeds.
        path: The record, runs/ALGORITHM/INSTANCE/FIRST-LAST.npz.
        threads: For an algorithm that can use several.

    Raises:
        InputError: If a run fails, or the code or the instance is not what was planned.
    """
    folder = path.parents[1]
    watch = CodeWatch(job.algorithm, folder)
    instance = job.instance.load()
    if instance.digest != job.instance_digest:
        raise InputError("the instance changed while the workflow ran; run it again")

    definition = job.algorithm.definition
    if job.trials:
        definition = definition.with_options(best_of(read_trials(job.trials)).options)
    options = definition.options_on(instance.groups)

    header = {
        "algorithm_id": folder.name,
        "instance_digest": instance.digest,
        "algorithm": definition.stored(),
        "instance": instance.name,
        "processor": processor(),
        "threads": threads,
        "versions": solver_versions(),
    }
    with logging_imports() as imports, runner_of(definition, folder, job.algorithm.label) as runner:
        is_function = isinstance(definition, UserFunction)
        progress = _Progress(
            path, header, lambda: imports.versions(watch.files) if is_function else {}
        )
        for part in read_parts(path.parent, instance):
            if has_options(part.header, definition):  # and not those of an earlier tuning
                progress.take_up(part)
        for seed in job.seeds:
            if seed in progress.results:
                continue
            solve = partial(dkp.solve, instance, runner, seed, threads=threads, **options)
            try:
                progress.add(seed, watch.run(partial(solve, progress=False)))
            except BaseException as error:
                progress.save_part()
                if isinstance(error, KeyboardInterrupt | CodeChangedError):
                    raise
                raise _failure(job, definition, instance, seed, error) from None
        progress.finish(job.seeds)


def check_functions(functions: Iterable[Runnable]) -> None:
    """Refuse a misspelt function or option in one user's file, without a run."""
    for each in functions:
        assert isinstance(each, UserFunction)
        try:
            function = load_followed(each)
        except ImportError:
            return  # the jobs may have another environment, and will say so if not
        except BaseException as error:
            raise InputError(f"{each.file}:\n{failure_of(error)}") from None
        try:
            check_options(function, each.function, each.options_on(groups=1))
        except InputError as error:
            raise InputError(f"{each.file}: {error}") from None


def prepare(action: str, subject: str, *_: str) -> None:
    """In the fork server, load what this job will need, so that later jobs find it loaded."""
    if action == "solve":
        warm_up(SolveJob.from_json(subject).algorithm.definition.revised_as)


def main(action: str, subject: str, output: str = "", threads: str = "1") -> None:
    """Do `solve JOB RECORD THREADS`, `compile ALGORITHM MARKER` or `check FUNCTIONS`."""
    if action == "compile":
        warm_up(subject)
        write_atomically(output, "")
    elif action == "check":
        check_functions(map(runnable_from, json.loads(subject)))
    else:
        solve_block(SolveJob.from_json(subject), Path(output), int(threads))
