# 10,000 and 100,000 groups. In this folder: dkp reproduce overview --configfile large.yaml
results: results/large
seeds: 3
budget: { evaluations: 5000 }
instances:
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
  - bssa2
  - greedy
