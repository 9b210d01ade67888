import re

from dkp.pipeline import estimates
from dkp.pipeline.invocation import Invocation
from dkp.publish.products import PAGES, PRODUCTS, RUNS, Output, targets
from dkp.common.resources import ROOT
from dkp.study.tuning.trials import earlier_round


# The quick profile sets this, because --config would replace a config of the profile's.
scattergather:
    quick=0,


DKP = Invocation(workflow, config, logger, quick=bool(scatter.quick("{scatteritem}")))
RESULTS = DKP.results
TARGETS = targets()
ENVIRONMENT = str(ROOT / "envs/environment.yaml")


onstart:
    DKP.start()


onsuccess:
    DKP.finish()


# A parameter that takes `output` is no reason for Snakemake to run a job again.
def launcher(wildcards, output):
    return DKP.launcher()


def config_file(wildcards, output):
    return DKP.config_file


def files_of(target):
    return lambda wildcards: DKP.target(TARGETS[target])


def records_of(kind):
    return lambda wildcards: DKP.records(Output(kind, wildcards.name))


def earlier_trials(wildcards):
    last = earlier_round(int(wildcards.last))
    return (
        [str(RESULTS / f"tuning/{wildcards.entry}/round-{last}.json")] if last else []
    )


def round_trigger(wildcards):
    """A file that is newer than a round of trials if one of them was killed."""
    return DKP.round_trigger(wildcards.entry, int(wildcards.last))


def chosen_options(wildcards):
    tuning = DKP.block(wildcards).algorithm.tuning
    return [str(tuning.outcome)] if tuning else []


def trigger_of(kind):
    """A file that is newer than the output if its config, code or data have changed."""
    return DKP.trigger(Output(kind, "{name}"))


def outputs_of(kind, category):
    first, *others = DKP.jobs.files([Output(kind, "{name}")])
    caption = str(ROOT / "workflow/report/caption.rst")
    labels = {"name": "{name}"}
    return [report(first, caption=caption, category=category, labels=labels), *others]


def heading_of(kind):
    def heading(wildcards, output):
        product = Output(kind, wildcards.name).product
        return f"**{product.title}.** {product.caption_in(DKP.jobs.plan)}"

    return heading


def selection_of(kind, name, wildcards):
    return Output(kind, name or wildcards.name).product.select(DKP.jobs.plan)


def minutes_for(kind, name=None):
    return lambda wildcards, attempt: estimates.product_minutes(
        selection_of(kind, name, wildcards), attempt
    )


def megabytes_for(kind, name=None):
    return lambda wildcards, attempt: estimates.product_megabytes(
        selection_of(kind, name, wildcards), attempt
    )
