# Any other scheduler: replace the three commands. These are for PBS Professional.
executor: cluster-generic
cluster-generic-submit-cmd: >-
  qsub -V -l select=1:ncpus={threads}:mem={resources.mem_mb}mb -l walltime={resources.runtime}:00
cluster-generic-cancel-cmd: qdel
cluster-generic-status-cmd: slurm-or-pbs-status # the script beside this file
jobs: 50
cores: 4
local-cores: 1
retries: 2
latency-wait: 60
groups:
  [
    compile=compile, solve=solve, replay_one=replay_one,
    collect=analyse, export=analyse, tabulate=analyse, plot=analyse,
  ]
group-components: [compile=10, solve=20, replay_one=10, analyse=15]
