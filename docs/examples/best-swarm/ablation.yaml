# What each change to BSSA2 gives. In this folder: dkp reproduce effects --configfile ablation.yaml
results: results/ablation
instances:
  - { generate: inverse, groups: 100, seed: 31, capacity_ratio: 0.3 }
  - { generate: inverse, groups: 300, seed: 32, capacity_ratio: 0.8 }
  - { generate: inverse, groups: 600, seed: 33, capacity_ratio: 0.55 }
  - { generate: strong, groups: 100, seed: 34, capacity_ratio: 0.55 }
  - { generate: strong, groups: 300, seed: 35, capacity_ratio: 0.3 }
  - { generate: strong, groups: 600, seed: 36, capacity_ratio: 0.8 }
  - { generate: uncorrelated, groups: 100, seed: 37, capacity_ratio: 0.8 }
  - { generate: uncorrelated, groups: 300, seed: 38, capacity_ratio: 0.55 }
  - { generate: uncorrelated, groups: 600, seed: 39, capacity_ratio: 0.3 }
  - { generate: weak, groups: 100, seed: 40, capacity_ratio: 0.3 }
  - { generate: weak, groups: 300, seed: 41, capacity_ratio: 0.8 }
  - { generate: weak, groups: 600, seed: 42, capacity_ratio: 0.55 }
algorithms:
  - algorithm: salps
    parts: best_parts.py
    label: BSSA2
    ablate:
      hull repair: { repair: hull }
      few cleared bits: { transfer: few }
      local search: { improve: flip, flips: 4, tries: 50 }
