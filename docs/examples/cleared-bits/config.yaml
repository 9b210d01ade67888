# How many bits do BSSA1 to BSSA4 clear, and how many would be best?
# In this folder: dkp reproduce recorded by_size
title: The cleared bits
seeds: 10
budget: { evaluations_per_group: 100 }
instances: [IDKP1, IDKP3, IDKP10, SDKP1, SDKP3, SDKP10, UDKP1, UDKP3, UDKP10, WDKP1, WDKP3, WDKP10]
figure_instances: [UDKP1, UDKP3, UDKP10]
algorithms:
  - algorithm: salps
    parts: counting.py
    label: BSSA
    options: { rule: counting }
    grid: { transfer: [s1, s2, s3, s4] }
  - { algorithm: noisy-greedy, label: Control, grid: { cleared: [0.5, 1, 2, 4, 8, 16, 32] } }
