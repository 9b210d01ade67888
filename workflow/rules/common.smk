import re

from dkp.common.resources import ROOT
from dkp.pipeline import estimates, freshness
from dkp.pipeline.invocation import Invocation
from dkp.pipeline.jobs import EARLY
from dkp.publish.products import PAGES, PRODUCTS, RUNS, Output, targets
from dkp.study.tuning.trials import earlier_round


# The quick profile sets this, because --config would replace a config of the profile's.
scattergather:
    quick=0,


DKP = Invocation(workflow, config, logger, quick=bool(scatter.quick("{scatteritem}")))
RESULTS = DKP.results  # results/, unless the config names another folder
TRIGGERS = freshness.scratch(RESULTS)  # a folder in .snakemake/dkp
TARGETS = targets()
ENVIRONMENT = str(ROOT / "envs/environment.yaml")


onstart:
    DKP.start()


onsuccess:
    DKP.finish()


def one_of(names):
    return "|".join(map(re.escape, sorted(names)))


def reported(path, category):
    """Have `snakemake --report` show an output."""
    caption = str(ROOT / "workflow/report/caption.rst")
    labels = {"name": "{name}"}
    return report(str(path), caption=caption, category=category, labels=labels)


# Inputs.
def files_of(target):
    return lambda wildcards: DKP.target(TARGETS[target])


def records_of(kind):
    """The outputs of `solve`, and of `tune`, behind a product; or that of `gather`."""
    return lambda wildcards: DKP.records(Output(kind, wildcards.name))


def replays_of(kind):
    """The outputs of `replay_one` for the user's algorithms in a figure or table."""
    return lambda wildcards: DKP.replay_notes(Output(kind, wildcards.name))


def earlier_trials(wildcards):
    last = earlier_round(int(wildcards.last))
    return [RESULTS / f"tuning/{wildcards.entry}/round-{last}.json"] if last else []


def round_trigger(wildcards):
    """A file that is newer than a round of trials if one of them was killed."""
    return DKP.round_trigger(wildcards.entry, int(wildcards.last))


def chosen_options(wildcards):
    tuning = DKP.block(wildcards).algorithm.tuning
    return [tuning.outcome] if tuning else []


# Parameters. One that takes `output` is no reason for Snakemake to run a job again.
def launcher(wildcards, output):
    """python launch.py, which takes a log, a module, and the arguments of its `main`."""
    return DKP.launcher()


def config_file(wildcards, output):
    return DKP.config_file


def solve_job(wildcards, output):
    """The algorithm, the instance and the seeds of a record, as JSON."""
    return DKP.jobs.solve_job(DKP.block(wildcards)).to_json()


def kind_and_name(wildcards, input, output):
    """Such as "table summary"."""
    return " ".join(freshness.triggered_by(input.trigger))


def heading(wildcards, input, output):
    product = freshness.triggered_by(input.trigger).product
    return f"**{product.title}.** {product.caption_in(DKP.jobs.plan)}"


# Resources.
def solve_minutes(wildcards, attempt):
    return estimates.minutes(DKP.block(wildcards), attempt)


def solve_megabytes(wildcards, attempt):
    return estimates.megabytes(DKP.block(wildcards), attempt)


def product_minutes(wildcards, input, attempt):
    selection = freshness.triggered_by(input.trigger).product.select(DKP.jobs.plan)
    return estimates.product_minutes(selection, attempt)


def product_megabytes(wildcards, input, attempt):
    selection = freshness.triggered_by(input.trigger).product.select(DKP.jobs.plan)
    return estimates.product_megabytes(selection, attempt)
