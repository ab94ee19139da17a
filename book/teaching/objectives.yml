# What assesses each objective. An objective is named by its first words, and "notebook 2" is
# question 2 of the chapter's graded notebook. Exercises on other matters are under "no objective".

randomness/experiment:
  no objective: [ex-one-more-customer, ex-average-week]
  write a model: [ex-deliveries, ex-infinite-variance-claims, notebook 2, notebook 3, notebook 5]
  state the law: [ex-price-of-pi, ex-second-study-agrees, ex-infinite-variance-claims]
  compute a confidence interval: [ex-interval-by-hand, ex-tell-the-shopkeeper, ex-darts-or-heights, ex-price-of-pi, ex-deliveries, ex-merge-two-reports, ex-second-study-agrees, notebook 1, notebook 4, notebook 5, notebook 6, midterm 6]
  measure how often: [ex-forgot-the-root, ex-infinite-variance-claims, notebook 4]
  tell static: [ex-which-kind, notebook 6]

randomness/random_numbers:
  run a linear: [ex-lcg-by-hand, ex-low-bits, ex-skip-with-increment, notebook 1, midterm 1]
  explain a null hypothesis: [ex-runs-by-hand, ex-how-much-data, ex-lottery-three-tests, ex-two-bin-power, ex-overlapping-pairs-size, notebook 6]
  apply the chi-square: [ex-runs-by-hand, ex-how-much-data, ex-lottery-three-tests, ex-overlapping-pairs-size, notebook 3, midterm 1]
  assign seeds: [ex-neighbor-seeds, ex-hidden-generator, ex-true-randomness, ex-skip-with-increment, ex-random-seeds-bound, notebook 2, notebook 4, notebook 5, notebook 6]

randomness/inputs:
  turn uniform numbers: [ex-invert-weibull, ex-truncate, ex-one-uniform-twice, notebook 1, midterm 1]
  generate arrivals: [ex-lunch-rush, ex-pairs, ex-calls-die-away, notebook 2, notebook 4, midterm 1]
  check that data: [ex-spells, ex-fit-geometric, ex-unfailed-seals, notebook 3, notebook 5, midterm 2]
  judge a fit: [ex-one-fit-two-verdicts, notebook 3, notebook 6, midterm 2]
  explain why: [ex-sensitivity, ex-no-data, ex-unfailed-seals, notebook 5, notebook 6]

estimators/one_run:
  explain why: [ex-shuffle, ex-every-tenth, ex-second-bias, ex-explain-council, ex-trucks-or-days, ex-smoothing-adds-nothing, notebook 4, notebook 6, midterm 3]
  estimate autocorrelations: [ex-geometric-memory, ex-costs-that-cancel, ex-smoothing-adds-nothing, ex-all-lags-sum, notebook 3, midterm 3]
  build a valid: [ex-lunch-hour, ex-trucks-or-days, ex-robot-first-hour, notebook 2, notebook 4, notebook 5, midterm 6]
  tell an observation: [ex-machine-shift, ex-lunch-hour, ex-robot-first-hour, notebook 1, notebook 5, midterm 3]

estimators/which_number:
  decide whether: [ex-customers-and-days, ex-chairs, ex-two-intervals, ex-how-much-dough, notebook 5, notebook 6, midterm 4]
  estimate a probability: [ex-never-overflowed, ex-customers-and-days, ex-plan-probability, ex-added-replications, notebook 1, notebook 6, midterm 4]
  estimate a quantile: [ex-quantiles-by-hand, ex-chairs, ex-how-much-dough, ex-fifty-computers, notebook 2, notebook 3, midterm 4]
  estimate a percentile: [ex-chairs-by-time, ex-six-hundred-callers]
  compare two estimators: [ex-biased-wins, ex-added-replications, ex-fifty-computers, notebook 4]

initial_bias/transient:
  define the transient: [ex-press-never-twice, ex-draw-for-whole-run, ex-best-backlog, notebook 1]
  compute the transient: [ex-two-state, ex-press-never-twice, ex-total-gap-equations]
  estimate how: [ex-two-state, ex-traffic-and-transient, ex-affordable-replications, ex-best-backlog, ex-two-run-lengths, ex-total-gap-equations, notebook 2, notebook 3, notebook 6, midterm 5]
  tell whether: [ex-knife-edge, ex-deleted-morning, ex-explain-reversal, ex-two-run-lengths, ex-overloaded-mornings, notebook 4, notebook 5, notebook 6, midterm 5]

initial_bias/warmup:
  choose a warm-up: [ex-welch-by-hand, ex-running-average, ex-many-scenarios, ex-fifty-filters, notebook 1, notebook 6]
  estimate a steady-state mean: [ex-cost-of-caution, ex-deleting-afterward, notebook 3, notebook 5, midterm 5]
  apply the MSER rule: [ex-mser-by-hand, ex-mser-on-mean-plot, ex-mser-threshold, notebook 2, notebook 6, midterm 5]
  compute a cusum: [ex-test-the-average, ex-only-the-cusum, ex-cusum-peak-height, notebook 4]
  reduce the bias: [ex-fifty-filters, notebook 4]

error/intervals:
  explain why: [ex-logs-flaw, ex-batching-skew, ex-rerun-until-unflagged, ex-mean-and-variance-correlated, ex-long-lower-tail, notebook 2, notebook 6, midterm 6]
  read a normal: [ex-five-runs, ex-long-lower-tail]
  choose between: [ex-three-readings, ex-spend-alpha, ex-region-combination, notebook 1, notebook 4, notebook 6, midterm 4, midterm 6]
  compute an interval for a ratio: [ex-scipy-bootstrap, ex-delta-rate, ex-long-lower-tail, notebook 3, midterm 6]
  measure the error: [ex-explain-stopwatch, notebook 5, notebook 6, midterm 2]

error/how_many:
  compute from a pilot: [ex-plan-by-hand, ex-slowest-output, ex-more-machines, ex-consultants-plan, ex-pilot-without-storm, notebook 1, notebook 2, notebook 3, final 1]
  say how far: [ex-pilot-error, ex-pilot-without-storm, ex-plan-margin, ex-stein-on-skewed-output, notebook 2, notebook 6]
  apply the sequential rule: [ex-which-output-stops, notebook 4, notebook 6, final 1]
  recognize when: [ex-peeking, ex-rare-plain, ex-pilot-without-storm, ex-relative-target-at-zero, notebook 5, notebook 6]

error/batch_means:
  define the variance parameter: [ex-length-by-traffic, ex-two-biased-estimates, ex-spillover-parameter, ex-setting-drawn-once, notebook 1, final 2]
  compute a batch-means: [ex-batches-by-hand, ex-batch-probability, ex-merge-the-batches, ex-spillover-parameter, ex-setting-drawn-once, notebook 2, notebook 5, final 2]
  choose the number: [ex-ar1-batch-size, ex-narrowest-flaw, ex-shift-pattern, ex-merge-the-batches, ex-two-biased-estimates, notebook 2, notebook 5, notebook 6, final 2]
  decide between: [ex-five-processors, ex-setting-drawn-once, notebook 4, notebook 6]
  compute the overlapping: [ex-batches-by-hand, ex-partial-overlap, notebook 3]

error/cycles_and_areas:
  find the regenerative cycles: [ex-cycles-by-hand, ex-inventory-cycles, ex-press-cycles, ex-false-cycles, notebook 1, notebook 2, final 3]
  apply the jackknife: [ex-jackknife-report, ex-pseudovalues-from-residuals, final 3]
  compute an area estimate: [ex-area-by-hand, ex-bridge-variance, ex-exact-area-bias, notebook 3]
  put a valid: [ex-average-of-quantiles, ex-one-clause-two-ways, notebook 4, notebook 5, notebook 6]
  choose among: [ex-choose-a-method, ex-false-cycles, notebook 6]

error/too_short:
  judge an automatic: [ex-three-vendors, ex-seed-search, ex-explain-flag, ex-safety-factor, notebook 2, notebook 3, notebook 6]
  test a run: [ex-cold-oven, ex-bias-let-through]
  correct a batch-means: [ex-correction-by-hand, ex-reactor-yield, ex-not-ar1-batches, notebook 1]
  decide whether: [ex-correction-by-hand, ex-seed-search, ex-no-steady-state, ex-reactor-yield, ex-missing-lengths, notebook 1, notebook 3, notebook 5, final 2]
  explain why: [ex-break-it, ex-safety-factor, notebook 4, notebook 6]

comparison/differences:
  compute Welch's: [ex-pairs-by-hand, ex-split-the-budget, ex-sorted-pairs, ex-two-intervals-to-one, ex-welch-freedom-range, notebook 1, notebook 2, final 4, final 6]
  use a confidence interval: [ex-no-difference, ex-two-intervals-to-one, ex-two-schedules, ex-overlap-correlated, notebook 2, notebook 5, notebook 6, final 4, final 6]
  build simultaneous: [ex-cost-of-questions, ex-two-schedules, ex-bonferroni-slack, notebook 3, notebook 5]
  compute and read: [ex-hsu-by-hand, ex-mcb-missing-row, notebook 4, notebook 5, final 5]

comparison/selection:
  no objective: [ex-which-best]
  state what: [ex-explain-delta, ex-inside-the-zone, notebook 3, notebook 5, notebook 6, final 5]
  compute Rinott's: [ex-rinott-by-hand, ex-screen-by-hand, ex-slow-to-load, ex-days-not-replications, notebook 1, final 5]
  carry out: [ex-triangle-by-hand, ex-first-stage-size, ex-slow-to-load, notebook 2, notebook 3, notebook 5]
  recognize the outputs: [ex-skewed-selection, ex-days-not-replications]
  estimate the chosen: [ex-winners-curse, ex-size-of-curse, notebook 4, notebook 5]

comparison/metamodels:
  fit a metamodel: [ex-weights-by-hand, ex-better-terms, ex-log-of-outputs, ex-explain-range, ex-margin-at-full-load, ex-interval-for-minimum, notebook 1, notebook 5]
  test a formula: [ex-weights-by-hand, ex-hidden-bend, ex-passes-and-misses, ex-interval-for-minimum, notebook 2, notebook 6]
  decide between: [ex-narrow-slope, ex-hidden-bend, ex-height-outside-design, notebook 1, notebook 3, notebook 5, notebook 6]
  estimate main effects: [ex-factorial-by-hand, ex-lost-corner-means, notebook 4, final 5]

variance_reduction/common_numbers:
  measure a variance reduction: [ex-ratio-by-hand, ex-explain-crn, ex-equal-effort, ex-small-changes, ex-gain-from-intervals, ex-best-shared-coin, ex-three-poisson-methods, notebook 1, notebook 3, notebook 4, final 4]
  state a condition: [ex-wrong-way-round, ex-best-shared-coin, ex-tow-truck]
  synchronize the random numbers: [ex-wire-the-clinic, ex-better-press, ex-three-poisson-methods, notebook 2, notebook 3, notebook 4, notebook 6, final 4]
  check in a pilot: [ex-wrong-way-round, ex-gain-from-intervals, ex-pilot-three-uses, notebook 1, notebook 3]
  say how they affect: [ex-small-changes, ex-gain-from-intervals, ex-pilot-three-uses, notebook 5, final 4]

variance_reduction/techniques:
  make antithetic pairs: [ex-ignoring-pairs, ex-twins-that-differ, ex-three-outputs-square, notebook 1]
  find the best coefficient: [ex-control-by-hand, ex-queue-controls, ex-useless-controls, ex-imperfect-control, notebook 1, final 1]
  reduce the variance by conditioning: [ex-weather-strata, ex-three-outputs-square, notebook 2, notebook 3, notebook 4]
  estimate a rare event: [ex-weights-check, ex-two-of-three-engines, ex-best-sampling-mean, notebook 5, notebook 6]
  choose among: [ex-queue-controls, ex-choose-technique, ex-three-outputs-square, notebook 3, notebook 6]

practice/study:
  turn a vague question: [ex-clinic-day, ex-museum-question]
  verify a program: [ex-clinic-bottleneck, ex-clinic-bug, ex-which-check-finds-it, ex-draft-memo-claims, ex-pharmacy-study, final 6]
  choose the warm-up: [ex-two-hours-of-computing]
  find out whether: [ex-draft-memo-claims, ex-queue-magnifies-error, ex-data-to-settle, final 6]
  analyze the output: [ex-clinic-tail, ex-clinic-events, ex-draft-memo-claims, ex-pharmacy-study]

modeling/validation:
  trace a discrete-event simulation: [ex-other-tie-rule, ex-one-waiting-place, notebook 1, notebook 2, final 3]
  verify a program: [ex-other-tie-rule, ex-erlang-recursion, ex-hard-coded-points, ex-one-waiting-place, ex-audit-the-depot, notebook 3]
  explain why: [ex-validation-flaws, ex-explain-validation, notebook 6, final 6]
  validate a model against: [ex-verdicts-by-hand, ex-validation-days, ex-validate-until-passed, ex-design-validation, notebook 4, notebook 5, final 6]
  calibrate a model: [ex-validation-flaws, ex-design-validation, ex-calibrated-constant, notebook 5, notebook 6]

modeling/input_uncertainty:
  explain why more replications: [ex-resample-each-run, ex-explain-log, ex-cold-store-interval, notebook 6]
  bootstrap a sample: [ex-every-resample, ex-bootstrap-maximum, ex-resample-groups, ex-unequal-logs, ex-family-bias, notebook 1]
  split an estimate's variance: [ex-between-within, ex-resample-each-run, ex-cold-store-interval, notebook 2, final 6]
  compute one confidence interval: [ex-resample-groups, ex-bootstrap-traffic, ex-family-bias, ex-cold-store-interval, notebook 3, notebook 4]
  decide which data: [ex-observation-budget, ex-bootstrap-traffic, ex-design-collection, ex-cold-store-interval, notebook 5, final 6]

decisions/designs:
  explain why changing: [ex-explain-crews, ex-what-one-at-a-time-estimates, ex-write-bifurcation]
  build a fractional factorial: [ex-half-fraction, ex-choose-generators, notebook 1, notebook 2]
  screen many factors: [ex-center-point, ex-lower-threshold, ex-write-bifurcation, ex-design-hospital, notebook 4, notebook 6]
  say when a Latin hypercube: [ex-slope-designs, ex-design-hospital, notebook 3]
  compute and read: [ex-indices-from-effects, ex-one-seed-indices, ex-ishigami-exact, notebook 5, notebook 6]

decisions/optimization:
  explain why the best-looking: [ex-best-of-ten-searches, ex-explain-search, notebook 1, notebook 6]
  search a large space: [ex-narrow-optimum, ex-design-the-search, notebook 4, notebook 6]
  decide which systems: [ex-verdict-by-hand, ex-late-deliveries, ex-two-limits, ex-cheapest-packing-line, notebook 2, notebook 3]
  find the cheapest system: [ex-design-the-search, ex-cheapest-packing-line, notebook 3]
  estimate a gradient: [ex-best-step, ex-ipa-arrivals, ex-average-as-descent, ex-tune-the-server, notebook 5]
