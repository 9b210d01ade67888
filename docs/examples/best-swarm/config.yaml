# The best swarm that we could build from parts, on the paper's 40 instances.
# In this folder: dkp reproduce compare
title: The best swarm from parts
seeds: 10
budget: { evaluations_per_group: 100 }
algorithms:
  - algorithm: salps
    parts: best_parts.py
    label: Best swarm
    options: { repair: hull, transfer: few, improve: flip, flips: 4, tries: 50 }
    ablate:
      still salps: { positions: fixed }
  - algorithm: salps # `static` sets every bit, so this is `greedy` with the other repair
    label: One hull repair
    options: { repair: hull, rule: static, population: 1, evaluations: 1 }
  - pso-grdkp
  - bssa2
  - greedy
