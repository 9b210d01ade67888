"""The target `replay`: making a few stored runs of each algorithm again, and saying how it went."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from textwrap import indent

from dkp.analysis.repeatability import likely_causes
from dkp.errors import InputError, all_of, counted
from dkp.pipeline.job_arguments import SolveJob
from dkp.pipeline.jobs import Jobs
from dkp.pipeline.replay_one import replay_one
from dkp.pipeline.samples import full_sample, why_not_repeatable
from dkp.pipeline.stamps import Stamps
from dkp.pipeline.upgrades import made_with, removal_command
from dkp.publish.products import names_of
from dkp.study.algorithms import AlgorithmEntry
from dkp.study.config import Config
from dkp.study.plan import Plan
from dkp.study.storage.replays import Run, Verdict, differing, write_verdict


def _replay_and_note(job: SolveJob, run: Run) -> Verdict:
    if not run.block.stored:
        raise InputError(f"the runs of {job.algorithm.label} changed while the workflow ran")
    verdict = replay_one(job, run.block.path, run.seed)
    if verdict.outcome != "timed out":  # which must not replace what is known
        write_verdict(run.block.path, run.seed, verdict)
    return verdict


def _name(run: Run) -> str:
    return f"{run.block.instance.name}, seed {run.seed}"


def _report(verdicts: Mapping[Run, Verdict]) -> str:
    """Return what to say of one algorithm's runs."""
    runs = counted(len(verdicts), "run")
    differences = [
        indent(f"{_name(run)}: {verdict.difference}", "  ")
        for run, verdict in verdicts.items()
        if verdict.outcome == "different"
    ]
    if differences:
        return "\n".join([f"different in {len(differences)} of {runs}", *differences])
    if timed_out := sum(verdict.outcome == "timed out" for verdict in verdicts.values()):
        return f"not repeatable: its time_limit ended {timed_out} of {runs}"
    return f"the same in {runs} ({'; '.join(map(_name, verdicts))})"


def _failure(plan: Plan, algorithms: list[AlgorithmEntry]) -> str:
    labels = all_of([algorithm.label for algorithm in algorithms])
    causes = []
    for algorithm in algorithms:
        causes += [f"its runs were made with {each}" for each in made_with(plan, algorithm)]
        causes += likely_causes(algorithm)
    lines = [f"the stored runs of {labels} do not repeat, so do not trust their tables."]
    if stale := Stamps(plan).outdated():
        lines.append(f"Out of date, and without the mark until made again: {names_of(stale)}")
    lines.append("Likely causes:")
    lines += [f"  - {cause}" for cause in dict.fromkeys(causes)]
    removal = removal_command(plan, algorithms)
    lines.append(f"Once that is mended, remove them and run again: {removal}")
    return "\n".join(lines)


def replay(jobs: Jobs, processes: int) -> None:
    """Print a verdict on each algorithm, and raise an `InputError` if any run differs."""
    plan = jobs.plan
    pool = ThreadPoolExecutor(processes)  # each thread only waits for a process
    try:
        started = {
            algorithm: {
                run: pool.submit(_replay_and_note, jobs.solve_job(run.block), run) for run in runs
            }
            for algorithm, runs in full_sample(plan).items()
        }
        for algorithm in plan.main.algorithms:
            if reason := why_not_repeatable(algorithm):
                text = f"not repeatable: {reason}"
            else:
                text = _report({run: each.result() for run, each in started[algorithm].items()})
            print(f"{algorithm.label}: {text}", flush=True)
    finally:
        pool.shutdown(cancel_futures=True)
    unrepeated = {run.block.algorithm for run in differing(plan)}
    if algorithms := [each for each in plan.main.algorithms if each in unrepeated]:
        raise InputError(_failure(plan, algorithms))


def main(config_file: str, processes: str) -> None:
    replay(Jobs(Config.from_json(Path(config_file).read_bytes())), int(processes))
