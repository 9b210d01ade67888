# From run records to results. dkp/comparison and dkp/paper say what each name shows.


rule collect:
    """Check the runs and list them, with the plan from which dkp.load opens the study."""
    input:
        records=lambda wildcards: DKP.records(RUNS),
        trigger=DKP.trigger(RUNS),
    output:
        DKP.jobs.files([RUNS]),
    log:
        str(RESULTS / "logs/list/runs.log"),
    conda:
        ENVIRONMENT
    resources:
        runtime=minutes_for("list", "runs"),
        mem_mb=megabytes_for("list", "runs"),
    params:
        launch=launcher,
        config=config_file,
    shell:
        "{params.launch} {log:q} dkp.pipeline.product_job list runs"
        " {params.config:q} 2>&1 | tee -i {log:q}"


rule export:
    """List the packings, traces or digests of the runs, or the verdicts that follow from them."""
    input:
        records=records_of("list"),
        trigger=trigger_of("list"),
    output:
        outputs_of("list", "Data"),
    log:
        str(RESULTS / "logs/list/{name}.log"),
    wildcard_constraints:
        name="|".join(name for name in PRODUCTS["list"] if name != "runs"),
    conda:
        ENVIRONMENT
    resources:
        runtime=minutes_for("list"),
        mem_mb=megabytes_for("list"),
    params:
        launch=launcher,
        config=config_file,
        product=heading_of("list"),
    shell:
        "{params.launch} {log:q} dkp.pipeline.product_job list {wildcards.name}"
        " {params.config:q} 2>&1 | tee -i {log:q}"


rule tabulate:
    """Summarise, rank and test the runs, as CSV, Markdown, LaTeX and HTML."""
    input:
        records=records_of("table"),
        trigger=trigger_of("table"),
    output:
        outputs_of("table", "Tables"),
    log:
        str(RESULTS / "logs/table/{name}.log"),
    wildcard_constraints:
        name="|".join(PRODUCTS["table"]),
    conda:
        ENVIRONMENT
    resources:
        runtime=minutes_for("table"),
        mem_mb=megabytes_for("table"),
    params:
        launch=launcher,
        config=config_file,
        product=heading_of("table"),
    shell:
        "{params.launch} {log:q} dkp.pipeline.product_job table {wildcards.name}"
        " {params.config:q} 2>&1 | tee -i {log:q}"


rule plot:
    """Draw the runs, as PNG and PDF."""
    input:
        records=records_of("figure"),
        trigger=trigger_of("figure"),
    output:
        outputs_of("figure", "Figures"),
    log:
        str(RESULTS / "logs/figure/{name}.log"),
    wildcard_constraints:
        name="|".join(PRODUCTS["figure"]),
    priority: 1  # they take longest, so the tables fill the gaps
    conda:
        ENVIRONMENT
    resources:
        runtime=minutes_for("figure"),
        mem_mb=megabytes_for("figure"),
    params:
        launch=launcher,
        config=config_file,
        product=heading_of("figure"),
    shell:
        "{params.launch} {log:q} dkp.pipeline.product_job figure {wildcards.name}"
        " {params.config:q} 2>&1 | tee -i {log:q}"
