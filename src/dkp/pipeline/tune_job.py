"""The job that makes a round of an entry's trials."""

import ast
import contextlib
import json
from collections.abc import Mapping
from pathlib import Path
from statistics import fmean
from typing import Any

import dkp
from dkp.atomic import write_atomically
from dkp.errors import InputError
from dkp.pipeline import solve_job
from dkp.solvers.protocol import LIMITS
from dkp.solvers.registry import built_in
from dkp.study.algorithms import options_on
from dkp.study.instances import load_instance
from dkp.study.tuning import sampler
from dkp.study.tuning.ranges import made_to_fit, typed_like
from dkp.study.tuning.training import FIRST_SEED
from dkp.study.tuning.trials import ROUND_FILES, Trial, read_trials, trials_text


def _defaults(source: Mapping[str, Any]) -> dict[str, Any]:
    found = {}
    if "algorithm" in source:
        found = vars(built_in(source["algorithm"]).options({}))
    elif "file" in source:
        for name, text in source["defaults"].items():
            with contextlib.suppress(ValueError):  # it is no plain value
                found[name] = ast.literal_eval(text)
    return {name: x for name, x in (found | source["options"]).items() if name not in LIMITS}


def _bounds(job: Mapping[str, Any], instances: list[dkp.Instance], folder: Path) -> list[int]:
    """Return the optima, or bounds on them. They are stored, so that all trials have the same."""
    file = folder / "optima.json"
    if not file.exists():
        bounds = [dkp.solve(each, progress=False, **job["exact"]).bound for each in instances]
        write_atomically(file, json.dumps(bounds))
    return list(json.loads(file.read_bytes()))


def tune_round(job: Mapping[str, Any], path: Path) -> None:
    source = solve_job.unchanged(job)
    ranges = typed_like(job["ranges"], _defaults(source))
    instances = [load_instance(each) for each in job["instances"]]
    bounds = _bounds(job, instances, path.parent)
    algorithm = solve_job.algorithm_of(source, Path(job["untuned"]))

    def attempt(drawn: dict[str, Any], options: dict[str, Any]) -> Trial:
        gaps = []
        for instance, bound in zip(instances, bounds, strict=True):
            given = options_on(source, instance.groups) | options
            for seed in range(FIRST_SEED, FIRST_SEED + job["seeds"]):
                try:
                    value = dkp.solve(instance, algorithm, seed, progress=False, **given).value
                except InputError as error:
                    return Trial(drawn, options, None, str(error))
                gaps.append(100 * (bound - value) / max(bound, 1))
        return Trial(drawn, options, fmean(gaps))

    def next_trial(earlier: list[Trial]) -> Trial:
        if not earlier:
            return attempt(sampler.point_of(ranges, _defaults(source)), {})
        drawn = sampler.next_point(ranges, earlier)
        options = sampler.options_at(ranges, drawn)
        if "algorithm" in source:
            options = made_to_fit(source["algorithm"], source["options"], options)
        return attempt(drawn, options)

    trials: list[Trial] = []
    files = [path.with_name(f"trial-{number}.json") for number in range(1, job["last"] + 1)]
    with algorithm if isinstance(algorithm, dkp.Supervised) else contextlib.nullcontext():
        for file in files:
            if not file.exists():
                write_atomically(file, trials_text([next_trial(trials)]))
            trials += read_trials(file)
    if job["is_final"] and all(trial.gap is None for trial in trials):
        for file in (*files, *path.parent.glob(ROUND_FILES)):  # the cause may lie elsewhere
            file.unlink()
        raise InputError(f"all trials of {job['label']} failed; the first:\n{trials[0].error}")
    write_atomically(path, trials_text(trials))


def prepare(job: str, _: str) -> None:
    solve_job.prepare("solve", job)


def main(job: str, output: str) -> None:
    tune_round(json.loads(job), Path(output))
