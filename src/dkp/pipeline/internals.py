"""All that we need of Snakemake and that its manual does not offer.

This is why pyproject.toml allows one minor version of it. tests/workflow/test_internals.py fails
if any of this changes.
"""

from pathlib import Path
from typing import Any, NamedTuple

_DEFAULT_RATE = (100, 1)


class Facts(NamedTuple):
    """How Snakemake was started. Nothing is changed to learn this.

    Attributes:
        config_files: Those of --configfile. The merged `config` does not tell them from --config,
            but the quick profile ranks between the two, and only --config lacks types.
        settings: Those of --config.
        imported: Whether the rules are a `module` of another workflow, whose config.yaml it is.
        in_job: Whether this Snakemake only runs a cluster's job, and must leave the rest alone.
        in_conda: Whether jobs get a conda environment, to which dkp must be lent.
    """

    config_files: list[Path]
    settings: dict[str, Any]
    imported: bool
    in_job: bool
    in_conda: bool


def facts(workflow: Any) -> Facts:
    return Facts(
        config_files=list(workflow.config_settings.configfiles),
        settings=dict(workflow.config_settings.config),
        imported=not workflow.modifier.is_main_snakefile(),
        in_job=not workflow.is_main_process,
        in_conda=any(m.name == "CONDA" for m in workflow.deployment_settings.deployment_method),
    )


def stops_short(workflow: Any) -> bool:
    """Whether a flag, such as --until or --touch, has told Snakemake not to make its targets."""
    graph = workflow.dag_settings
    only_submits = workflow.remote_execution_settings.immediate_submit
    return bool(graph.until or graph.omit_from or graph.batch or workflow.touch or only_submits)


def lift_default_rate_limit(workflow: Any) -> None:
    """Let the scheduler sleep while local jobs run.

    Under a rate limit, each finished job leaves a timer that wakes the scheduler every second
    for the rest of the run. No flag turns the limit off. One that the user has set stays.
    """
    limiter = workflow.scheduler.job_rate_limiter
    if workflow.local_exec and limiter and (limiter.max_jobs, limiter.timespan) == _DEFAULT_RATE:
        workflow.scheduler.job_rate_limiter = None


def drop_foreign_status_command(workflow: Any) -> bool:
    """Keep working a copy of the generic profile in which only the submit command was replaced."""
    settings = workflow.executor_settings
    ours = str(getattr(settings, "status_cmd", "")).endswith("slurm-or-pbs-status")
    if ours and not any(program in settings.submit_cmd for program in ("sbatch", "qsub")):
        settings.status_cmd = None
        return True
    return False
