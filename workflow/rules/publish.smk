rule publish:
    """Put figures, tables and any verdicts on a page, or in a workbook, document or archive."""
    input:
        parts=lambda wildcards: DKP.parts(Output("page", wildcards.name)),
        trigger=TRIGGERS / "page-{name}",
    output:
        RESULTS / "{name}",
    log:
        RESULTS / "logs/page/{name}.log",
    wildcard_constraints:
        name=one_of(PAGES),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        launch=launcher,
        config=config_file,
    shell:
        "{params.launch} {log:q} dkp.pipeline.product_job page {wildcards.name}"
        " {params.config:q} 2>&1 | tee -i {log:q}"
