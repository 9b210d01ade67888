# From run records to results. dkp/comparison and dkp/paper say what each name shows.
#
# One job makes every kind of result, so the rules after `tabulate` give only their own files.
# A trigger is a small file that is newer than the output if its config, code or data have changed.


rule gather:
    """Wait for the whole study's runs, so that its many figures and tables need not list them."""
    input:
        lambda wildcards: DKP.study_records(),
    output:
        touch(TRIGGERS / "gathered-{digest}"),
    localrule: True


rule tabulate:
    """Summarise, rank and test the runs, as CSV, Markdown, LaTeX and HTML."""
    input:
        records=records_of("table"),
        replays=replays_of("table"),
        trigger=TRIGGERS / "table-{name}",
    output:
        reported(RESULTS / "tables/{name}.csv", "Tables"),
        RESULTS / "tables/{name}.md",
        RESULTS / "tables/{name}.tex",
        RESULTS / "tables/{name}.html",
    log:
        RESULTS / "logs/table/{name}.log",
    wildcard_constraints:
        name=one_of(PRODUCTS["table"]),
    conda:
        ENVIRONMENT
    resources:
        runtime=product_minutes,
        mem_mb=product_megabytes,
    params:
        launch=launcher,
        product=kind_and_name,
        config=config_file,
        heading=heading,
    shell:
        "{params.launch} {log:q} dkp.pipeline.product_job {params.product}"
        " {params.config:q} 2>&1 | tee -i {log:q}"


# Draw the runs, as PNG and PDF, with the caption as LaTeX and as text.
use rule tabulate as plot with:
    input:
        records=records_of("figure"),
        replays=replays_of("figure"),
        trigger=TRIGGERS / "figure-{name}",
    output:
        reported(RESULTS / "figures/{name}.png", "Figures"),
        RESULTS / "figures/{name}.pdf",
        RESULTS / "figures/{name}.tex",
        RESULTS / "figures/{name}.txt",
    log:
        RESULTS / "logs/figure/{name}.log",
    wildcard_constraints:
        name=one_of(PRODUCTS["figure"]),
    priority: 1  # they take longest, so the tables fill the gaps


# List the packings, traces or digests of the runs, or the verdicts that follow from them.
use rule tabulate as export with:
    input:
        records=records_of("list"),
        trigger=TRIGGERS / "list-{name}",
    output:
        reported(RESULTS / "{name}.csv", "Data"),
    log:
        RESULTS / "logs/list/{name}.log",
    wildcard_constraints:
        name=one_of(PRODUCTS["list"].keys() - {"runs"}),


# Check the runs and list them, with the plan from which dkp.load opens the study.
use rule tabulate as collect with:
    input:
        records=lambda wildcards: DKP.records(RUNS),
        trigger=TRIGGERS / "list-runs",
    output:
        RESULTS / "runs.csv",
        RESULTS / "study.json",
    log:
        RESULTS / "logs/list/runs.log",
