$schema: "https://json-schema.org/draft/2020-12/schema"
description: The keys of config.yaml. Names and algorithm options are checked by dkp itself.
type: object
additionalProperties: false
properties:
  title: { type: [string, "null"] }
  reference: { type: [string, "null"] }
  budget: { $ref: "#/$defs/budget" }
  alpha: { type: number, minimum: 1e-6, maximum: 0.5 }
  margin: { type: [number, "null"], exclusiveMinimum: 0 }
  tuning: { $ref: "#/$defs/tuning" }
  results: { type: string, format: path, pattern: "^[^{}]+$" }
  seeds: { $ref: "#/$defs/count" }
  seeds_per_job: { $ref: "#/$defs/count" }
  threads: { $ref: "#/$defs/count" }
  instances: { $ref: "#/$defs/instances" }
  algorithms: { $ref: "#/$defs/algorithms" }
  figure_instances:
    { type: [array, "null"], minItems: 1, uniqueItems: true, items: { type: string } }
  figure_quantities:
    { type: [array, "null"], minItems: 1, uniqueItems: true, items: { type: string } }
  published:
    type: [string, object, "null"]
    format: path
    additionalProperties: false
    required: [file]
    properties:
      file: { $ref: "#/$defs/path" }
      source: { $ref: "#/$defs/text" }
      label: { $ref: "#/$defs/text" }
      runs: { $ref: "#/$defs/count" }
      encoding: { type: string }
      columns:
        type: object
        propertyNames:
          enum: [instance, algorithm, best, mean, worst, std, gap, time, runs, optimum, source]
        additionalProperties: { $ref: "#/$defs/text" }
  exact:
    type: object
    additionalProperties: false
    properties:
      time_limit: { type: number, exclusiveMinimum: 0 }
      memory_mb: { $ref: "#/$defs/count" }
  style:
    type: object
    additionalProperties: false
    properties:
      dpi: { type: integer, minimum: 30, maximum: 1200 }
      font_size: { type: number, minimum: 4, maximum: 24 }
      width: { type: number, minimum: 3, maximum: 30 }
      font: { type: [string, "null"] }
  sensitivity:
    type: object
    additionalProperties: false
    properties:
      instances: { $ref: "#/$defs/instances" }
      seeds: { $ref: "#/$defs/count" }
      bounds:
        type: array
        minItems: 1
        uniqueItems: true
        items: { type: array, minItems: 2, maxItems: 2, items: { type: number } }
      leaders: { type: array, minItems: 1, uniqueItems: true, items: { $ref: "#/$defs/count" } }
      positions: { type: array, minItems: 1, uniqueItems: true, items: { enum: [real, repaired] } }
  encodings: { $ref: "#/$defs/subset" }
  parts: { $ref: "#/$defs/study" }
  dai2022: { $ref: "#/$defs/subset" }
  ablation: { $ref: "#/$defs/study" }
  scaling: { $ref: "#/$defs/study" }
  tuned: { $ref: "#/$defs/study" }

$defs:
  count: { type: integer, minimum: 1 }
  text: { type: string, pattern: "\\S" }
  path: { type: string, format: path, pattern: "\\S" }
  columns: # a heading, a place from 1 or a range such as 2..31; or a list of them
    type: [string, integer, array]
    minimum: 1
    minItems: 1
    items: { type: [string, integer], minimum: 1 }
  budget:
    type: [object, "null"]
    additionalProperties: false
    minProperties: 1
    maxProperties: 1
    properties:
      evaluations: { $ref: "#/$defs/count" }
      evaluations_per_group: { type: number, exclusiveMinimum: 0 }
      seconds: { type: number, exclusiveMinimum: 0 }
      seconds_per_group: { type: number, exclusiveMinimum: 0 }
  depends: { type: array, items: { $ref: "#/$defs/path" } }
  grid:
    type: object
    minProperties: 1
    additionalProperties: { type: array, minItems: 1, uniqueItems: true }
  subset:
    type: object
    additionalProperties: false
    properties:
      instances: { $ref: "#/$defs/instances" }
      seeds: { $ref: "#/$defs/count" }
  study:
    type: object
    additionalProperties: false
    properties:
      instances: { $ref: "#/$defs/instances" }
      seeds: { $ref: "#/$defs/count" }
      algorithms: { $ref: "#/$defs/algorithms" }
      budget: { $ref: "#/$defs/budget" }
      tuning: { $ref: "#/$defs/tuning" }
  ablate:
    type: object
    minProperties: 1
    propertyNames: { $ref: "#/$defs/text" }
    additionalProperties: { type: object, minProperties: 1 }
  tune:
    type: [boolean, object]
    minProperties: 1
    additionalProperties:
      type: [array, object]
      minItems: 1
      uniqueItems: true
      required: [low, high]
      additionalProperties: false
      properties: { low: { type: number }, high: { type: number }, log: { type: boolean } }
  tuning:
    type: object
    additionalProperties: false
    properties:
      trials: { type: integer, minimum: 1, maximum: 500 }
      seeds: { $ref: "#/$defs/count" }
      instances: { $ref: "#/$defs/instances" }
  instances:
    type: [array, "null"]
    minItems: 1
    items:
      type: [string, object]
      if: { required: [file] }
      then:
        additionalProperties: false
        properties:
          file: { $ref: "#/$defs/path" }
          names: { type: array, minItems: 1, items: { type: string } }
          capacity: { type: number, minimum: 0 }
          scale: { $ref: "#/$defs/count" }
          encoding: { type: string }
          family: { enum: [inverse, strong, uncorrelated, weak, percent, rebate] }
      else:
        additionalProperties: false
        required: [generate, groups]
        properties:
          generate: { type: string }
          groups: { $ref: "#/$defs/count" }
          seed: { type: integer }
          largest: { $ref: "#/$defs/count" }
          capacity_ratio: { type: number }
          name: { $ref: "#/$defs/text" }
  algorithms:
    type: array
    minItems: 1
    items:
      type: [string, object]
      if: { required: [file] }
      then:
        additionalProperties: false
        properties:
          file: { $ref: "#/$defs/path" }
          function: { $ref: "#/$defs/text" }
          depends: { $ref: "#/$defs/depends" }
          label: { $ref: "#/$defs/text" }
          options: { type: object }
          grid: { $ref: "#/$defs/grid" }
          ablate: { $ref: "#/$defs/ablate" }
          tune: { $ref: "#/$defs/tune" }
      else:
        if: { required: [runs] }
        then:
          additionalProperties: false
          properties:
            runs: { $ref: "#/$defs/path" }
            label: { $ref: "#/$defs/text" }
            encoding: { type: string }
            evaluations: { $ref: "#/$defs/count" }
            sheet: { $ref: "#/$defs/text" }
            instance: { $ref: "#/$defs/text" }
            lines: { type: string, pattern: "^[1-9][0-9]*\\.\\.([1-9][0-9]*)?$" }
            header: { type: integer, minimum: 0 }
            columns:
              type: object
              propertyNames:
                enum:
                  - instance
                  - algorithm
                  - seed
                  - iteration
                  - value
                  - evaluations
                  - seconds
                  - step_seconds
                  - choices
                  - deterministic
              additionalProperties: { $ref: "#/$defs/columns" }
            down: { enum: [runs, steps] }
            across: { enum: [runs, steps, instances, algorithms] }
            runs_in: { enum: [rows, columns] }
            ignore: { $ref: "#/$defs/columns" }
        else:
          if: { required: [command] }
          then:
            additionalProperties: false
            properties:
              command: { type: array, minItems: 1, items: { type: string, format: path } }
              depends: { $ref: "#/$defs/depends" }
              label: { $ref: "#/$defs/text" }
              options: { type: object }
              grid: { $ref: "#/$defs/grid" }
              ablate: { $ref: "#/$defs/ablate" }
              tune: { $ref: "#/$defs/tune" }
          else:
            additionalProperties: false
            required: [algorithm]
            properties:
              algorithm: { type: string }
              parts: { $ref: "#/$defs/path" }
              depends: { $ref: "#/$defs/depends" }
              label: { $ref: "#/$defs/text" }
              options: { type: object }
              grid: { $ref: "#/$defs/grid" }
              ablate: { $ref: "#/$defs/ablate" }
              tune: { $ref: "#/$defs/tune" }
