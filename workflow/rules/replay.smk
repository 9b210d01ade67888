rule replay_one:
    """Make one stored run again in a fresh process, and note whether it is the same.

    Figures and tables wait for one such run of each of the user's algorithms, and mark those that
    differ. It starts early, beside the other solver jobs.
    """
    input:
        RESULTS / "runs/{algorithm}/{instance}/{first}-{last}.npz",
    output:
        RESULTS / "replays/{algorithm}/{instance}/{first}-{last}/{seed}.json",
    log:
        RESULTS / "logs/replay_one/{algorithm}/{instance}/{first}-{last}/{seed}.log",
    priority: EARLY
    conda:
        ENVIRONMENT
    resources:
        runtime=solve_minutes,
        mem_mb=solve_megabytes,
    params:
        launch=launcher,
        job=solve_job,
    shell:
        "{params.launch} {log:q} dkp.pipeline.replay_one {params.job:q} {input:q}"
        " {wildcards.seed} 2>&1 | tee -i {log:q}"


rule replay:
    """Do the same for a few runs of every algorithm, and fail if one differs.

    It has no output, so it runs each time that it is asked for.
    """
    input:
        lambda wildcards: DKP.study_records(),
    log:
        RESULTS / "logs/replay.log",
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
