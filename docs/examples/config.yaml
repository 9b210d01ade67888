title: Grey wolves on the discounted knapsack
seeds: 10
budget: { evaluations: 3000 }
instances: [IDKP1, IDKP2, IDKP3, SDKP1, SDKP2, SDKP3, UDKP1, UDKP2, UDKP3, WDKP1, WDKP2, WDKP3]
algorithms:
  - { file: wolves.py, label: Wolves }
  # - { algorithm: salps, parts: my_parts.py, label: Spiral, options: { lead: spiral } }
  - bssa2
  - firega
  - greedy
style: { width: 3.4 }
