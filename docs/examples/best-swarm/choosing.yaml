# Other options for the best swarm, on generated instances.
# In this folder: dkp reproduce overview --configfile choosing.yaml
results: results/choosing
seeds: 5
instances:
  - { generate: inverse, groups: 200, seed: 61, capacity_ratio: 0.5 }
  - { generate: inverse, groups: 600, seed: 62, capacity_ratio: 0.7 }
  - { generate: strong, groups: 200, seed: 63, capacity_ratio: 0.7 }
  - { generate: strong, groups: 600, seed: 64, capacity_ratio: 0.5 }
  - { generate: uncorrelated, groups: 200, seed: 65, capacity_ratio: 0.5 }
  - { generate: uncorrelated, groups: 600, seed: 66, capacity_ratio: 0.7 }
  - { generate: weak, groups: 200, seed: 67, capacity_ratio: 0.7 }
  - { generate: weak, groups: 600, seed: 68, capacity_ratio: 0.5 }
algorithms:
  - algorithm: salps
    parts: best_parts.py
    label: Swarm
    options: { transfer: few, improve: flip }
    grid: { repair: [hull, exchange], flips: [2, 4, 8], tries: [10, 50, 200] }
