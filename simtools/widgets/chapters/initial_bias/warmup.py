"""Chapter 7: finding and removing the bias."""

from functools import cache, partial

import numpy as np

import simtools as st
from simtools import plots
from simtools.core.intervals import t_quantile
from simtools.core.series import Floats
from simtools.plots.style import RED
from simtools.widgets.chapters.initial_bias.busy_queue import LONG_RUN_WAIT, expected_waits, queue
from simtools.widgets.controls import Choice, Slider
from simtools.widgets.frames import Frame, Table, figure
from simtools.widgets.widget import widget

LENGTH, REPLICATIONS, TRIALS = 2000, 50, 400
DELETIONS = [0, 100, 200, 400, 700, 1000, 1400, 1800]
STARTS = {"empty": 0, "with 50 waiting": 50}


@cache
def _averages_kept(initial: int) -> Floats:
    """For each deletion point, each trial's replications' averages of what is left."""

    def kept(streams: st.Streams) -> list[float]:
        waits = queue(streams, length=LENGTH, initial=initial)
        return [waits[d:].mean() for d in DELETIONS]

    runs = st.replicate(kept, TRIALS * REPLICATIONS, seed=1)
    return np.asarray(runs).T.reshape(len(DELETIONS), TRIALS, REPLICATIONS)


def _score(initial: int, deleted: int) -> Table:
    averages = _averages_kept(initial)[DELETIONS.index(deleted)]
    bias = expected_waits(length=LENGTH, initial=initial)[deleted:].mean() - LONG_RUN_WAIT
    variance = averages.var() / REPLICATIONS
    reach = (
        t_quantile(0.95, REPLICATIONS - 1) * averages.std(axis=1, ddof=1) / np.sqrt(REPLICATIONS)
    )
    covered = st.probability(np.abs(averages.mean(axis=1) - LONG_RUN_WAIT) <= reach)
    figures = [
        f"{bias:z.2f}".replace("-", "−"),
        f"{variance:.2f}",
        f"{np.sqrt(variance + bias**2):.2f}",
    ]
    coverage = f"{covered.low:.0%} to {covered.high:.0%}"
    return Table(["Bias", "Variance", "Root MSE", "Coverage"], [[*figures, coverage]])


@widget(
    "Choose the deletion point by eye. Then reveal its bias and coverage.",
    alt="The mean plot of 50 runs of 2,000 waits. It begins at the chosen start, and ends near "
    "8 minutes. Any part that is deleted is shaded.",
    deleted=Slider("Delete", DELETIONS, 0, "{:,}"),
    start=Choice("Start", list(STARTS), "with 50 waiting"),
    score=Choice("Score", ["hidden", "revealed"], "hidden"),
)
def delete_by_eye(deleted: int, start: str, score: str) -> Frame:
    runs = st.replicate(partial(queue, length=LENGTH, initial=STARTS[start]), REPLICATIONS, seed=2)
    canvas, ax = figure(3.1)
    plots.welch(st.welch(runs), ax=ax).axvspan(0, deleted, color=RED, alpha=0.2, linewidth=0)
    ax.set(xlabel="Parcel", ylabel="Average wait (minutes)", xlim=(0, LENGTH), ylim=(0, 50))
    ax.set_xticks(range(0, LENGTH + 1, 400))
    if score == "hidden":
        return canvas
    return (
        canvas,
        _score(STARTS[start], deleted),
        (
            f"These are for the mean of {REPLICATIONS} runs, in minutes. The bias is exact, and "
            f"the rest comes from {TRIALS} repetitions of the experiment. The range is a 95% "
            "interval for the coverage."
        ),
    )
