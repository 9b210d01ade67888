scheduler: greedy # follows the priorities, and is quick with thousands of jobs
rerun-incomplete: true
logger: [dkp] # a progress bar, and a few lines at the end
