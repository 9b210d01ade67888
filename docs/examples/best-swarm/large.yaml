# 1,000 to 100,000 groups. In this folder: dkp reproduce by_size --configfile large.yaml
results: results/large
seeds: 3
budget: { evaluations: 5000 }
instances:
  - { generate: inverse, groups: 1000, seed: 51, capacity_ratio: 0.6 }
  - { generate: strong, groups: 1000, seed: 51, capacity_ratio: 0.6 }
  - { generate: uncorrelated, groups: 1000, seed: 51, capacity_ratio: 0.6 }
  - { generate: weak, groups: 1000, seed: 51, capacity_ratio: 0.6 }
  - { generate: inverse, groups: 10000, seed: 51, capacity_ratio: 0.6 }
  - { generate: strong, groups: 10000, seed: 51, capacity_ratio: 0.6 }
  - { generate: uncorrelated, groups: 10000, seed: 51, capacity_ratio: 0.6 }
  - { generate: weak, groups: 10000, seed: 51, capacity_ratio: 0.6 }
  - { generate: inverse, groups: 100000, seed: 51, capacity_ratio: 0.6 }
  - { generate: strong, groups: 100000, seed: 51, capacity_ratio: 0.6 }
  - { generate: uncorrelated, groups: 100000, seed: 51, capacity_ratio: 0.6 }
  - { generate: weak, groups: 100000, seed: 51, capacity_ratio: 0.6 }
algorithms:
  - algorithm: salps
    parts: best_parts.py
    label: Best swarm
    options: { repair: hull, transfer: few, improve: flip, flips: 4, tries: 50 }
    ablate:
      still salps: { positions: fixed }
      the paper's transfer: { transfer: s2 }
  - algorithm: salps # `static` sets every bit, so this is `greedy` with the other repair
    label: One hull repair
    options: { repair: hull, rule: static, population: 1, evaluations: 1 }
  - bssa2
  - greedy
