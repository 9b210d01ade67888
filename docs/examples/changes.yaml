title: What each change to BSSA2 does
results: results/changes
seeds: 10
budget: { evaluations: 3000 }
instances: [IDKP1, IDKP2, IDKP3, SDKP1, SDKP2, SDKP3, UDKP1, UDKP2, UDKP3, WDKP1, WDKP2, WDKP3]
figure_instances: [SDKP3, UDKP3]
algorithms:
  - algorithm: salps
    parts: my_parts.py
    label: BSSA2
    options: { record: true }
    ablate:
      spiral: { lead: spiral }
      steepening: { transfer: steepening }
      local search: { improve: flip }
  - { algorithm: salps, label: Salps, grid: { transfer: [s1, s2, s3, s4, v2] } }
reference: BSSA2, all changes
style: { width: 6.5 }
