"""Pictures of results. Each function draws on a matplotlib Axes and returns it."""

from simtools.plots.comparison import comparisons, metamodel, selection
from simtools.plots.error import steady_state
from simtools.plots.estimators import correlogram, intervals, trace
from simtools.plots.initial_bias import cusum, mser, welch
from simtools.plots.randomness import qq
from simtools.plots.spreads import spread
from simtools.plots.style import use_style
from simtools.plots.systems import profile, scenarios

__all__ = [
    "comparisons",
    "correlogram",
    "cusum",
    "intervals",
    "metamodel",
    "mser",
    "profile",
    "qq",
    "scenarios",
    "selection",
    "spread",
    "steady_state",
    "trace",
    "use_style",
    "welch",
]
