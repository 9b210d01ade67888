# Four small instances, into results/quick: see QUICK in dkp/study/config.py. The rules look for
# this setting because --config and --configfile would replace one of their own kind.
set-scatter: [quick=1]
scheduler: greedy
rerun-incomplete: true
logger: [dkp]
