rule replay:
    """Repeat a few stored runs of each algorithm, and fail if one differs.

    It has no output, so it runs each time that it is asked for.
    """
    input:
        lambda wildcards: DKP.records_to_replay(),
    log:
        str(RESULTS / "logs/replay.log"),
    conda:
        ENVIRONMENT
    threads: 4
    resources:
        runtime=lambda wildcards, attempt: estimates.round_minutes(
            DKP.jobs.replay_blocks(), attempt
        ),
        mem_mb=lambda wildcards, attempt, threads: threads
        * estimates.round_megabytes(DKP.jobs.replay_blocks(), attempt),
    params:
        launch=launcher,
        config=config_file,
    shell:
        "{params.launch} {log:q} dkp.pipeline.replay_job {params.config:q} {threads}"
        " 2>&1 | tee -i {log:q}"
