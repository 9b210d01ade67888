# The paper's experiment. docs/workflow.md explains every key.
# A config of your own needs only the keys that it changes.

title: null # of the report, for a study of your own
results: results # the output folder
seeds: 30 # each algorithm runs on each instance with seeds 1 to this
seeds_per_job: 30 # changes how the work is split, never the results
budget: null # such as {evaluations: 5000} or {seconds: 0.5}; null is 2n iterations
threads: 1 # for each BSSA job; more pays only on very large instances

# Benchmark names, or entries such as
#   - {file: my-instances.csv}, or a folder, a pattern or a zip
#   - {generate: weak, groups: 500, seed: 1, capacity_ratio: 0.6}
instances:
  [
    IDKP1, IDKP2, IDKP3, IDKP4, IDKP5, IDKP6, IDKP7, IDKP8, IDKP9, IDKP10,
    SDKP1, SDKP2, SDKP3, SDKP4, SDKP5, SDKP6, SDKP7, SDKP8, SDKP9, SDKP10,
    UDKP1, UDKP2, UDKP3, UDKP4, UDKP5, UDKP6, UDKP7, UDKP8, UDKP9, UDKP10,
    WDKP1, WDKP2, WDKP3, WDKP4, WDKP5, WDKP6, WDKP7, WDKP8, WDKP9, WDKP10,
  ]

# Built-in names, or entries such as
#   - {algorithm: bssa2, label: "BSSA2 wide", options: {bounds: [0, 10]}}
#   - {file: my_algorithm.py, label: Mine, grid: {rate: [0.1, 0.5]}}
#   - {algorithm: firega, tune: true}
#   - {command: [./anneal, "{instance}", "{seed}", "{evaluations}"]}
#   - {runs: made-elsewhere.csv}
algorithms:
  [
    bssa1, bssa2, bssa3, bssa4, bpso8, firega, ms1, mmbo, ihho, pso-grdkp,
    greedy, exact, bssa-hull, noisy-greedy,
  ]
reference: null # what the others are tested against; null is your first algorithm, or else the first
alpha: 0.05 # the level of every test but the paper's own
margin: null # points of gap within which two algorithms count as equivalent, such as 0.05
tuning: { trials: 40, seeds: 3, instances: null } # for entries with `tune`; null generates instances

figure_instances: null # for convergence and box plots; null takes each family's smallest and largest
figure_quantities: null # for the figure `recorded`, such as [diversity]; null takes all
published: null # a CSV of published figures, to show beside our runs
exact: { time_limit: 60, memory_mb: 512 } # OPT is left blank if it is not proven within these
style: { dpi: 200, font_size: 8, width: 7.2, font: null } # inches; one column is 3.4

# The studies below run only as the targets of the same names. The target `replication` runs
# sensitivity, encodings, parts and tuned.

sensitivity:
  instances: [IDKP2, IDKP7, SDKP2, SDKP7, UDKP2, UDKP7, WDKP2, WDKP7]
  seeds: 30
  bounds: [[1, 10], [0, 10], [0, 1], [-5, 5]]
  leaders: [1, 25]
  positions: [real, repaired]

encodings:
  instances: [IDKP2, IDKP7, SDKP2, SDKP7, UDKP2, UDKP7, WDKP2, WDKP7]
  seeds: 30

parts:
  instances: [IDKP2, IDKP7, SDKP2, SDKP7, UDKP2, UDKP7, WDKP2, WDKP7]
  seeds: 10
  budget: { evaluations_per_group: 100 } # the paper's 50 salps for 2n iterations
  algorithms: # the variants of each grid are set beside the entries that have no grid
    - bssa2
    - greedy
    - algorithm: salps
      label: "Salps in [1, 10]"
      grid: &rules_and_transfers
        rule: [standard, complement, static, elitist]
        transfer: [s1, s2, s3, s4, v1, v2, v3, v4]
    - algorithm: salps
      label: "Salps in [-5, 5]"
      options: { bounds: [-5, 5] }
      grid: *rules_and_transfers
    - algorithm: salps
      label: "Salps in [1, 10]"
      grid: &starts_and_leaders
        start: [uniform, opposition, chaotic]
        lead: [paper, amended, levy]
    - algorithm: salps
      label: "Salps in [-5, 5]"
      options: { bounds: [-5, 5] }
      grid: *starts_and_leaders

dai2022: # the instances whose published means are legible in our copy of their table
  instances:
    [
      IDKP1, IDKP2, IDKP3, IDKP4, IDKP5, IDKP6, IDKP7, IDKP8, IDKP9, IDKP10,
      SDKP1, SDKP2, SDKP3, SDKP4, SDKP5, SDKP6, SDKP7, SDKP8, SDKP9, SDKP10,
      WDKP1, WDKP2, WDKP3,
    ]
  seeds: 20

ablation:
  instances: # none of these was used for tuning
    - { generate: inverse, groups: 100, seed: 11, capacity_ratio: 0.3 }
    - { generate: inverse, groups: 300, seed: 12, capacity_ratio: 0.8 }
    - { generate: inverse, groups: 600, seed: 13, capacity_ratio: 0.55 }
    - { generate: strong, groups: 100, seed: 14, capacity_ratio: 0.55 }
    - { generate: strong, groups: 300, seed: 15, capacity_ratio: 0.3 }
    - { generate: strong, groups: 600, seed: 16, capacity_ratio: 0.8 }
    - { generate: uncorrelated, groups: 100, seed: 17, capacity_ratio: 0.8 }
    - { generate: uncorrelated, groups: 300, seed: 18, capacity_ratio: 0.55 }
    - { generate: uncorrelated, groups: 600, seed: 19, capacity_ratio: 0.3 }
    - { generate: weak, groups: 100, seed: 20, capacity_ratio: 0.3 }
    - { generate: weak, groups: 300, seed: 21, capacity_ratio: 0.8 }
    - { generate: weak, groups: 600, seed: 22, capacity_ratio: 0.55 }
  seeds: 30
  algorithms:
    - bssa-hull
    - { algorithm: bssa-hull, label: "no exchange step", options: { repair: hull } }
    - { algorithm: bssa-hull, label: "the paper's repair", options: { repair: paper } }
    - { algorithm: bssa-hull, label: "the paper's food", options: { food: position } }
    - { algorithm: bssa-hull, label: "salps held still", options: { positions: fixed } }
    - { algorithm: bssa-hull, label: "no focus", options: { core: null } }
    - algorithm: bssa-hull
      label: "no focus, the paper's repair"
      options: { core: null, repair: paper }
    - algorithm: bssa-hull
      label: "no focus, the paper's food"
      options: { core: null, food: position }
    - algorithm: bssa-hull
      label: "the new repair alone"
      options: { population: 1, iterations: 1 }
    - bssa2
    - greedy

scaling:
  instances:
    - { generate: uncorrelated, groups: 100, capacity_ratio: 0.6 }
    - { generate: uncorrelated, groups: 1000, capacity_ratio: 0.6 }
    - { generate: uncorrelated, groups: 10000, capacity_ratio: 0.6 }
    - { generate: uncorrelated, groups: 100000, capacity_ratio: 0.6 }
  seeds: 3
  algorithms: # a fixed budget: 50 individuals for 200 iterations
    - { algorithm: bssa2, options: { iterations: 200 } }
    - { algorithm: bpso8, options: { iterations: 200 } }
    - { algorithm: bssa-hull, options: { iterations: 200 } }
    - greedy
    - exact

tuned:
  instances:
    [
      IDKP1, IDKP2, IDKP3, IDKP4, IDKP5, IDKP6, IDKP7, IDKP8, IDKP9, IDKP10,
      SDKP1, SDKP2, SDKP3, SDKP4, SDKP5, SDKP6, SDKP7, SDKP8, SDKP9, SDKP10,
      UDKP1, UDKP2, UDKP3, UDKP4, UDKP5, UDKP6, UDKP7, UDKP8, UDKP9, UDKP10,
      WDKP1, WDKP2, WDKP3, WDKP4, WDKP5, WDKP6, WDKP7, WDKP8, WDKP9, WDKP10,
    ]
  seeds: 30
  budget: { evaluations_per_group: 100 } # the paper's 50 salps for 2n iterations
  tuning: { trials: 40, seeds: 2, instances: null }
  algorithms: # the others are tested against the first
    - { algorithm: bssa2, tune: true }
    - { algorithm: bssa1, tune: true }
    - { algorithm: bpso8, tune: true }
    - { algorithm: firega, tune: true }
    - { algorithm: ms1, tune: true }
    - { algorithm: mmbo, tune: true }
    - { algorithm: ihho, tune: true }
    - { algorithm: pso-grdkp, tune: true }
