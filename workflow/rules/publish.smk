rule publish:
    """Put figures, tables and any verdicts on a page, or in a workbook, document or archive."""
    input:
        parts=lambda wildcards: DKP.parts(Output("page", wildcards.name)),
        trigger=trigger_of("page"),
    output:
        str(RESULTS / "{name}"),
    log:
        str(RESULTS / "logs/page/{name}.log"),
    wildcard_constraints:
        name="|".join(map(re.escape, PAGES)),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        launch=launcher,
        config=config_file,
    shell:
        "{params.launch} {log:q} dkp.pipeline.product_job page {wildcards.name}"
        " {params.config:q} 2>&1 | tee -i {log:q}"
