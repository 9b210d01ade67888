# Dang and Truong (2022), reproduced; and any algorithms, compared. See docs/workflow.md.

from snakemake.utils import min_version

min_version("9.27")


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/solve.smk"
include: "workflow/rules/replay.smk"
include: "workflow/rules/analyse.smk"
include: "workflow/rules/publish.smk"


rule all:
    default_target: True
    input:
        files_of("all"),
    localrule: True


for target in TARGETS:
    if target != "all":

        rule:
            name:
                target
            input:
                files_of(target),
            localrule: True
