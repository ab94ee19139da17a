"""Chapter 1: a simulation is an experiment."""

import numpy as np

import simtools as st
from simtools import plots
from simtools.widgets.controls import Seeds, Slider
from simtools.widgets.frames import Frame, figure
from simtools.widgets.widget import widget

TRIALS = 50


@widget(
    "Which control makes the confidence intervals shorter, and which changes how many miss?",
    alt="Fifty confidence intervals for the integral, side by side, against a dashed line at its "
    "true value of 1. A key counts those that cover and those that miss.",
    n=Slider("Points in each experiment", [10, 40, 160], 40),
    level=Slider("Confidence level", [0.5, 0.8, 0.95, 0.99], 0.95, "{:.0%}"),
    seed=Seeds(),
)
def fifty_intervals(n: int, level: float, seed: int) -> Frame:
    heights = 1 + np.cos(np.pi * st.Streams(seed)["points"].uniform(size=(TRIALS, n)))
    canvas, ax = figure()
    plots.intervals([st.mean(row, level=level) for row in heights], 1, ax=ax)
    ax.set(xlabel="Experiment", ylabel="Estimate of the integral", ylim=(-0.4, 2.4))
    return canvas
