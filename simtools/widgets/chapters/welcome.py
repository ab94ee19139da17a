"""The front page: intervals that miss."""

from functools import cache, partial

import numpy as np

import simtools as st
from simtools import plots
from simtools.models import exact
from simtools.widgets.controls import Choice, Seeds, Slider
from simtools.widgets.frames import Frame, figure
from simtools.widgets.widget import widget

RUNS = 40
CUSTOMERS = 100_000
USUAL = "the usual formula"
BATCHES = "batch means (Chapter 10)"


@cache
def _intervals(traffic: float, seed: int) -> dict[str, list[st.Estimate]]:
    """Both methods on the same runs, in percent of the true mean wait."""
    queue = partial(st.models.mm1, arrival_rate=traffic, service_rate=1, length=CUSTOMERS)
    runs = st.replicate(queue, RUNS, seed=seed)
    waits = 100 * np.asarray(runs) / exact.mm1_wait(arrival_rate=traffic, service_rate=1)
    return {USUAL: [st.mean(run) for run in waits], BATCHES: [st.batch_means(run) for run in waits]}


@widget(
    "Forty runs of one queue each give a “95%” interval. How many miss the true value?",
    alt="Forty intervals for a queue's mean wait, against a dashed line at the true value. "
    "Those that miss the line are marked with a cross.",
    method=Choice("Interval from", [USUAL, BATCHES], USUAL),
    traffic=Slider("The server is busy", [0.2, 0.3, 0.4, 0.5, 0.6], 0.5, "{:.0%}"),
    seed=Seeds(),
)
def intervals_that_miss(method: str, traffic: float, seed: int) -> Frame:
    estimates = _intervals(traffic, seed)[method]
    canvas, ax = figure(3.1)
    plots.intervals(estimates, 100, ax=ax)
    ax.set(xlabel="Run", ylabel="Mean wait\n(% of the true value)", ylim=(89, 111))
    missed = sum(not estimate.covers(100) for estimate in estimates)
    return canvas, (
        f"{missed} of the {RUNS} {'misses' if missed == 1 else 'miss'}. "
        "Honest 95% intervals would miss twice, on average."
    )
