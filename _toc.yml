format: jb-book
root: book/welcome
parts:
  - caption: Randomness
    numbered: 1
    chapters:
      - file: book/randomness/experiment
      - file: book/randomness/random_numbers
      - file: book/randomness/inputs
  - caption: Point estimators
    numbered: 1
    chapters:
      - file: book/estimators/one_run
      - file: book/estimators/which_number
  - caption: Initial-condition bias
    numbered: 1
    chapters:
      - file: book/initial_bias/transient
      - file: book/initial_bias/warmup
  - caption: Measures of error
    numbered: 1
    chapters:
      - file: book/error/intervals
      - file: book/error/how_many
      - file: book/error/batch_means
      - file: book/error/cycles_and_areas
      - file: book/error/too_short
  - caption: Comparison
    numbered: 1
    chapters:
      - file: book/comparison/differences
      - file: book/comparison/selection
      - file: book/comparison/metamodels
  - caption: Variance reduction
    numbered: 1
    chapters:
      - file: book/variance_reduction/common_numbers
      - file: book/variance_reduction/techniques
  - caption: Practice
    numbered: 1
    chapters:
      - file: book/practice/study
  - caption: Modeling
    numbered: 1
    chapters:
      - file: book/modeling/validation
      - file: book/modeling/input_uncertainty
  - caption: Decisions
    numbered: 1
    chapters:
      - file: book/decisions/designs
      - file: book/decisions/optimization
  - caption: Reference
    chapters:
      - file: book/reference/which_method
      - file: book/reference/report_card
      - file: book/reference/replays
      - file: book/reference/errata
      - file: book/reference/formulas
      - file: book/reference/tables
      - file: book/reference/background
      - file: book/reference/notation
      - file: book/reference/glossary
      - file: book/reference/api
        sections:
          - file: book/reference/api/randomness
          - file: book/reference/api/estimators
          - file: book/reference/api/initial_bias
          - file: book/reference/api/error
          - file: book/reference/api/comparison
          - file: book/reference/api/variance_reduction
          - file: book/reference/api/modeling
          - file: book/reference/api/decisions
          - file: book/reference/api/models
          - file: book/reference/api/tools
      - file: book/reference/command_line
      - file: book/reference/results_files
      - file: book/reference/benchmarks
      - file: book/reference/bibliography
      - file: book/reference/index
  - caption: Teaching
    chapters:
      - file: book/teaching/course
      - file: book/teaching/assignments
      - file: book/teaching/grading
      - file: book/teaching/exams
      - file: book/teaching/objectives
