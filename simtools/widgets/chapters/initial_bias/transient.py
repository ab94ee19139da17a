"""Chapter 6: transient and steady state."""

from functools import cache, partial

import numpy as np

import simtools as st
from simtools import plots
from simtools.core.series import Floats
from simtools.widgets.chapters.initial_bias.busy_queue import LONG_RUN_WAIT, expected_waits, queue
from simtools.widgets.controls import Slider
from simtools.widgets.frames import Frame, figure
from simtools.widgets.widget import widget

TRIALS, MOST_REPLICATIONS, LENGTHS = 30, 640, [250, 1000, 4000]


@cache
def _run_averages(length: int) -> Floats:
    model = partial(queue, length=length)
    runs = st.replicate(lambda streams: model(streams).mean(), TRIALS * MOST_REPLICATIONS, seed=1)
    return np.asarray(runs).reshape(TRIALS, MOST_REPLICATIONS)


@widget(
    "Both sliders add work. Which one moves the intervals toward the truth?",
    alt="The confidence intervals of thirty experiments, against a dashed line at the long-run "
    "wait of 8.1 minutes. Those that miss the line are red, with a cross.",
    n=Slider("Replications", [10, 40, 160, MOST_REPLICATIONS], 160),
    length=Slider("Customers in each", LENGTHS, 1000, "{:,}"),
)
def more_or_longer(n: int, length: int) -> Frame:
    canvas, ax = figure()
    plots.intervals([st.mean(row[:n]) for row in _run_averages(length)], LONG_RUN_WAIT, ax=ax)
    ax.set(
        xlabel="Experiment", ylabel="Average wait (minutes)", ylim=(0, 17), yticks=range(0, 17, 4)
    )
    bias = expected_waits(length=length).mean() - LONG_RUN_WAIT
    error = _run_averages(length).std() / np.sqrt(n)
    return canvas, (
        f"The estimate is {-bias:.2f} minutes too low on average. Its standard error is "
        f"{error:.2f}."
    )
