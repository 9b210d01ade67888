"""The job that makes a round of an entry's trials."""

import json
from pathlib import Path
from statistics import fmean
from typing import Any

import dkp
from dkp.atomic import write_atomically
from dkp.errors import InputError
from dkp.pipeline.job_arguments import TuneJob
from dkp.pipeline.runner import runner_of
from dkp.pipeline.solve_job import warm_up
from dkp.solvers.protocol import LIMITS
from dkp.study.entries.built_in import BuiltInAlgorithm
from dkp.study.entries.runnable import Runnable
from dkp.study.tuning import sampler
from dkp.study.tuning.ranges import made_to_fit, typed_like
from dkp.study.tuning.training import FIRST_SEED
from dkp.study.tuning.trials import ROUND_FILES, Trial, read_trials, trials_text


def _starting_options(definition: Runnable) -> dict[str, Any]:
    """Return the options of the first trial: those of the entry, or else the defaults."""
    options = {**definition.default_options(), **definition.options}
    return {name: value for name, value in options.items() if name not in LIMITS}


def _bounds(job: TuneJob, instances: list[dkp.Instance], folder: Path) -> list[int]:
    """Return the optima, or bounds on them. They are stored, so that all trials have the same."""
    file = folder / "optima.json"
    if not file.exists():
        bounds = [dkp.solve(each, progress=False, **job.exact).bound for each in instances]
        write_atomically(file, json.dumps(bounds))
    return list(json.loads(file.read_bytes()))


def tune_round(job: TuneJob, path: Path) -> None:
    """Make those trials up to `job.last` that are not stored yet, and write them all to `path`."""
    job.algorithm.check_unchanged()
    definition = job.algorithm.definition
    ranges = typed_like(job.ranges, _starting_options(definition))
    instances = [source.load() for source in job.instances]
    bounds = _bounds(job, instances, path.parent)

    def attempt(drawn: dict[str, Any], options: dict[str, Any]) -> Trial:
        gaps = []
        for instance, bound in zip(instances, bounds, strict=True):
            given = definition.options_on(instance.groups) | options
            for seed in range(FIRST_SEED, FIRST_SEED + job.seeds):
                try:
                    value = dkp.solve(instance, runner, seed, progress=False, **given).value
                except InputError as error:
                    return Trial(drawn, options, None, str(error))
                gaps.append(100 * (bound - value) / max(bound, 1))
        return Trial(drawn, options, fmean(gaps))

    def next_trial(earlier: list[Trial]) -> Trial:
        if not earlier:
            return attempt(sampler.point_of(ranges, _starting_options(definition)), {})
        drawn = sampler.next_point(ranges, earlier)
        options = sampler.options_at(ranges, drawn)
        if isinstance(definition, BuiltInAlgorithm):
            options = made_to_fit(definition, options)
        return attempt(drawn, options)

    trials: list[Trial] = []
    files = [path.with_name(f"trial-{number}.json") for number in range(1, job.last + 1)]
    with runner_of(definition, job.untuned) as runner:
        for file in files:
            if not file.exists():
                write_atomically(file, trials_text([next_trial(trials)]))
            trials += read_trials(file)
    if job.is_final and all(trial.gap is None for trial in trials):
        for file in (*files, *path.parent.glob(ROUND_FILES)):  # the cause may lie elsewhere
            file.unlink()
        label = job.algorithm.label
        raise InputError(f"all trials of {label} failed; the first:\n{trials[0].error}")
    write_atomically(path, trials_text(trials))


def prepare(job: str, _: str) -> None:
    """In the fork server, load what this job will need, so that later jobs find it loaded."""
    warm_up(TuneJob.from_json(job).algorithm.definition.revised_as)


def main(job: str, output: str) -> None:
    tune_round(TuneJob.from_json(job), Path(output))
