"""From a table and a question to results, a verdict and a report.

Read (`inputs`, by way of `simtools.files`), ask (`asking`), and answer (`answers`, `verdict`).
Whatever is guessed about a column is guessed in `guessing`.
"""
