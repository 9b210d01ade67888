rule compile:
    """Fill the kernel cache first, so that the solver jobs do not all compile.

    Targets ask for this. As an input of solve, it could make Snakemake solve stored runs again.
    """
    output:
        RESULTS / ".workflow/compiled/{algorithm}.{code,[0-9a-f]+}",
    log:
        RESULTS / "logs/compile/{algorithm}.{code}.log",
    priority: 10**9
    conda:
        ENVIRONMENT
    resources:
        runtime=lambda wildcards, attempt: 3 * attempt,
        mem_mb=lambda wildcards, attempt: 1000 * attempt,
    params:
        launch=launcher,
    shell:
        "{params.launch} {log:q} dkp.pipeline.solve_job compile {wildcards.algorithm:q}"
        " {output:q} 2>&1 | tee -i {log:q}"


rule tune:
    """Try a few more sets of an algorithm's options on the training instances."""
    input:
        earlier=earlier_trials,
        trigger=round_trigger,
    output:
        RESULTS / "tuning/{entry}/round-{last}.json",
    log:
        RESULTS / "logs/tune/{entry}/{last}.log",
    wildcard_constraints:
        entry="[A-Za-z0-9-]+",
        last="[0-9]+",
    priority: 10**8
    conda:
        ENVIRONMENT
    resources:
        runtime=lambda wildcards, attempt: estimates.round_minutes(
            DKP.jobs.trial_blocks(wildcards.entry), attempt
        ),
        mem_mb=lambda wildcards, attempt: estimates.round_megabytes(
            DKP.jobs.trial_blocks(wildcards.entry), attempt
        ),
    params:
        launch=launcher,
        job=lambda wildcards, output: DKP.jobs.tune_job(
            wildcards.entry, int(wildcards.last)
        ).to_json(),
    shell:
        "{params.launch} {log:q} dkp.pipeline.tune_job {params.job:q}"
        " {input.trigger:q} {output:q} 2>&1 | tee -i {log:q}"


rule solve:
    """Run one algorithm on one instance for a block of seeds.

    The path holds digests of the code, the options and the instance. So only a tuned
    algorithm has an input. The parameters follow from the output, and so trigger no rerun.
    """
    input:
        chosen_options,
    output:
        RESULTS / "runs/{algorithm}/{instance}/{first}-{last}.npz",
    log:
        RESULTS / "logs/solve/{algorithm}/{instance}/{first}-{last}.log",
    wildcard_constraints:
        algorithm="[A-Za-z0-9-]+",
        instance="[A-Za-z0-9-]+",
        first="[0-9]+",
        last="[0-9]+",
    priority: lambda wildcards: DKP.jobs.priority(DKP.block(wildcards))
    conda:
        ENVIRONMENT
    threads: lambda wildcards: DKP.jobs.threads(DKP.block(wildcards))
    resources:
        runtime=solve_minutes,
        mem_mb=solve_megabytes,
    params:
        launch=launcher,
        job=solve_job,
    shell:
        "{params.launch} {log:q} dkp.pipeline.solve_job solve {params.job:q} {output:q}"
        " {threads} 2>&1 | tee -i {log:q}"
