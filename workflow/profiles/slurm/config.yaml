# snakemake --profile profiles/slurm --default-resources slurm_account=... slurm_partition=...
# Each rule sets its own threads, memory and run time.
executor: slurm
jobs: 50
cores: 4 # the most that one submission asks for
local-cores: 1
retries: 2 # each time with more memory and run time
latency-wait: 60
groups:
  [
    compile=compile, solve=solve, replay_one=replay_one,
    collect=analyse, export=analyse, tabulate=analyse, plot=analyse,
  ]
group-components: [compile=10, solve=20, replay_one=10, analyse=15]
