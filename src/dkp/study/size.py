"""The largest study that is planned, so that a slip in the config is refused at once."""

import math

from dkp.errors import InputError
from dkp.study.config import Section

# The paper's study has 14,480 runs in about 650 jobs.
MOST_RUNS = 5_000_000
MOST_JOBS = 100_000


def check_size(section: Section, instances: int, seeds_per_job: int) -> None:
    """Refuse a section with too many runs or jobs. It only counts, and expands no grid."""
    algorithms = sum(item.count for item in section.algorithms)
    runs = algorithms * instances * section.seeds
    sizes = f"algorithms: {algorithms:,}, instances: {instances:,}, seeds: {section.seeds:,}"
    if runs > MOST_RUNS:
        raise InputError(
            f"the config asks for {runs:,} runs ({sizes}), and the limit is {MOST_RUNS:,}. "
            "Use fewer seeds, instances or points of a grid"
        )
    jobs = algorithms * instances * math.ceil(section.seeds / seeds_per_job)
    if jobs > MOST_JOBS:
        is_split = section.seeds > seeds_per_job
        remedy = "Raise seeds_per_job" if is_split else "Use fewer instances or points of a grid"
        raise InputError(
            f"the config asks for {jobs:,} jobs ({sizes}, seeds_per_job: {seeds_per_job:,}), and "
            f"the limit is {MOST_JOBS:,}. {remedy}"
        )


def check_tuning_size(section: Section, training_instances: int) -> None:
    """Refuse a section whose tuning has too many runs."""
    tuned = sum(1 for item in section.algorithms if item.tune)
    runs = tuned * section.tuning.trials * training_instances * section.tuning.seeds
    if runs > MOST_RUNS:
        raise InputError(
            f"tuning asks for {runs:,} runs, and the limit is {MOST_RUNS:,}. "
            "Use fewer trials, seeds or instances in tuning"
        )
