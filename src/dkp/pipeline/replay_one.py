"""Making one stored run again, in a process that shares nothing with the job that made it."""

import os
import subprocess
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from dkp.errors import AlgorithmError, InputError
from dkp.harness.processes import ending
from dkp.kernel.jit import cache_folder
from dkp.pipeline import launch
from dkp.pipeline.code_watch import CodeWatch
from dkp.pipeline.job_arguments import SolveJob
from dkp.solvers.protocol import TIME_UP
from dkp.solvers.result import Result
from dkp.study.entries.users import UserFunction
from dkp.study.storage.records import read_checked, read_record
from dkp.study.storage.replays import Verdict, write_verdict

# Snakemake sets these to a job's threads.
_THREAD_SETTINGS = (
    *("OMP_NUM_THREADS", "GOTO_NUM_THREADS", "OPENBLAS_NUM_THREADS"),
    *("MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS", "NUMEXPR_NUM_THREADS"),
)


def _cache_of_our_kernels(scratch: Path) -> str:
    """Return a NUMBA_CACHE_DIR that has dkp's compiled kernels, and none of the user's code."""
    folder = scratch / "cache/dkp"
    folder.mkdir(parents=True)
    for kernel in cache_folder().glob("dkp.*"):
        (folder / kernel.name).symlink_to(kernel.absolute())
    return str(folder.parent)


def _solve_afresh(job: SolveJob, record: Path, threads: int) -> Result:
    """Run a solver job of one seed in a new interpreter, with its record in a temporary folder.

    Raises:
        AlgorithmError: If the run fails.
    """
    with TemporaryDirectory(prefix="dkp-") as folder:
        scratch = Path(folder)
        environment = os.environ | dict.fromkeys(_THREAD_SETTINGS, str(threads))
        environment |= {launch.SERVER: "", launch.BRIEF: "1"}
        if isinstance(job.algorithm.definition, UserFunction):
            environment["NUMBA_CACHE_DIR"] = _cache_of_our_kernels(scratch)
        output = scratch.joinpath(*record.parts[-3:-1], f"{job.first}-{job.last}.npz")
        command = [sys.executable, "-Pu", launch.__file__, str(scratch / "log")]
        command += ["dkp.pipeline.solve_job", "solve", job.to_json(), str(output), str(threads)]
        status = subprocess.run(command, env=environment).returncode
        if (failure := scratch / "log.failure").exists():
            raise AlgorithmError(failure.read_text(encoding="utf-8").rstrip())
        if status == launch.INTERRUPTED:
            raise KeyboardInterrupt
        if status:
            raise InputError(f"the replay of {job.algorithm.label} {ending(status)}")
        return read_record(output).results[job.first]


def _difference(stored: Result, again: Result) -> str | None:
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


def _met_its_time_limit(job: SolveJob, run: Result) -> bool:
    """Whether the clock ended a run. Code that minds its limit may stop well before it."""
    limit = job.algorithm.definition.options.get("time_limit")
    return run.stopped == TIME_UP or bool(limit and run.seconds > limit / 2)


def replay_one(job: SolveJob, record: Path, seed: int) -> Verdict:
    """Make a run of a job's record again, with the threads that it had, and compare the two.

    Raises:
        InputError: If the code or the instance has changed, so that a difference shows nothing.
    """
    watch = CodeWatch(job.algorithm, record.parents[1])
    instance = job.instance.load()
    if instance.digest != job.instance_digest:
        raise InputError("the instance changed while the workflow ran; run it again")
    header, results = read_checked(record, record.parts[-3], instance, job.seeds)
    stored = results[seed]
    if stored.stopped == TIME_UP:
        return Verdict("timed out")
    alone = replace(job, first=seed, last=seed)
    try:
        again = watch.run(partial(_solve_afresh, alone, record, header["threads"]))
    except AlgorithmError as error:
        return Verdict("different", f"it fails now: {error}")
    difference = _difference(stored, again)
    if not difference:
        return Verdict("same")
    if _met_its_time_limit(job, stored) or _met_its_time_limit(job, again):
        return Verdict("timed out")
    return Verdict("different", difference)


def main(job: str, record: str, seed: str) -> None:
    """Note how a run comes out. A difference is for the tables to tell, and fails no job."""
    verdict = replay_one(SolveJob.from_json(job), Path(record), int(seed))
    write_verdict(Path(record), int(seed), verdict)
