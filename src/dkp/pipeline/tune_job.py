"""The job that makes a round of an entry's trials."""

import json
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any

import dkp
from dkp.common.atomic import write_atomically
from dkp.errors import InputError
from dkp.pipeline.code_watch import CodeChangedError, CodeWatch
from dkp.pipeline.job_arguments import TuneJob
from dkp.pipeline.runner import runner_of
from dkp.pipeline.solve_job import warm_up
from dkp.study.storage.records import has_options, read_header
from dkp.study.tuning import sampler
from dkp.study.tuning.ranges import Registered, made_to_fit
from dkp.study.tuning.training import FIRST_SEED
from dkp.study.tuning.trials import (
    Trial,
    best_of,
    count_kill,
    discard_trials,
    earlier_round,
    read_trials,
    trial_file,
    write_trials,
)


class _Trainer:
    """Makes the trials of a job, whose folder this is."""

    def __init__(self, job: TuneJob, folder: Path, runner: Any) -> None:
        self._job = job
        self._definition = job.algorithm.definition
        self._runner = runner
        self._watch = CodeWatch(job.algorithm, job.untuned)
        self._instances = [source.load() for source in job.instances]
        self._bounds = self._stored_bounds(folder / "optima.json")

    def _stored_bounds(self, file: Path) -> list[int]:
        """Return the optima, or bounds on them. They are stored, so all trials have the same."""
        if not file.exists():
            solved = [
                dkp.solve(each, progress=False, **self._job.exact) for each in self._instances
            ]
            write_atomically(file, json.dumps([result.bound for result in solved]))
        return list(json.loads(file.read_bytes()))

    def _mean_gap(self, options: dict[str, Any]) -> float:
        gaps = []
        for instance, bound in zip(self._instances, self._bounds, strict=True):
            given = self._definition.options_on(instance.groups) | options
            for seed in range(FIRST_SEED, FIRST_SEED + self._job.seeds):
                solve = partial(dkp.solve, instance, self._runner, seed, progress=False, **given)
                gaps.append(100 * (bound - self._watch.run(solve).value) / max(bound, 1))
        return fmean(gaps)

    def next_trial(self, earlier: list[Trial]) -> Trial:
        """Try the entry's own options first, and then what the sampler draws."""
        ranges = self._job.ranges
        if earlier:
            drawn = sampler.next_point(ranges, earlier)
            options = sampler.options_at(ranges, drawn)
            if isinstance(self._definition, Registered):
                options = made_to_fit(self._definition, options)
        else:
            drawn = sampler.point_of(ranges, self._definition.starting_options())
            options = {}
        try:
            return Trial(drawn, options, self._mean_gap(options), optuna=sampler.VERSION)
        except CodeChangedError:
            raise
        except InputError as error:
            return Trial(drawn, options, None, str(error), sampler.VERSION)


def _remove_outdated_records(job: TuneJob, trials: list[Trial]) -> None:
    """Remove the entry's runs with options that an earlier tuning chose, and this one does not."""
    chosen = job.algorithm.definition.with_options(best_of(trials).options)
    for folder in job.record_folders:
        for record in folder.glob("*/*.npz"):
            if not has_options(read_header(record), chosen):
                record.unlink()


def tune_round(job: TuneJob, path: Path, anew: bool = False) -> None:
    """Make those trials up to `job.last` that are not stored yet, and write them all to `path`.

    With `anew`, the stored trials of this round and of all later ones are discarded first.
    """
    folder = path.parent
    trials: list[Trial] = []
    with runner_of(job.algorithm.definition, job.untuned, job.algorithm.label) as runner:
        trainer = _Trainer(job, folder, runner)
        if anew:
            discard_trials(folder, after=earlier_round(job.last))
        for number in range(1, job.last + 1):
            file = trial_file(folder, number)
            if not file.exists():
                trial = trainer.next_trial(trials)
                if trial.was_killed:
                    count_kill(folder, number)
                write_trials(file, [trial])
            trials += read_trials(file)
    if job.is_final:
        if all(trial.gap is None for trial in trials):
            discard_trials(folder, after=0)  # the cause may lie elsewhere, and be mended
            label = job.algorithm.label
            raise InputError(f"all trials of {label} failed; the first:\n{trials[0].error}")
        _remove_outdated_records(job, trials)
    write_trials(path, trials)


def prepare(job: str, *_: str) -> None:
    """In the fork server, load what this job will need, so that later jobs find it loaded."""
    warm_up(TuneJob.from_json(job).algorithm.definition.revised_as)


def main(job: str, trigger: str, output: str) -> None:
    # The trigger has text if the round was already made when the workflow started.
    tune_round(TuneJob.from_json(job), Path(output), anew=bool(Path(trigger).read_text()))
