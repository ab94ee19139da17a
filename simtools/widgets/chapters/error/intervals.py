"""Chapter 8's widgets on the bank's skewed days."""

import numpy as np
from scipy import stats

import simtools as st
from simtools import plots
from simtools.core.batching import batch_averages
from simtools.core.series import Floats
from simtools.plots.marks import mark_beyond
from simtools.plots.style import SKY, TRUTH, legend_above
from simtools.widgets.chapters.estimators.one_run_replays import REFERENCE_RUNS, bank_rows
from simtools.widgets.controls import Seeds, Slider
from simtools.widgets.frames import Frame, figure
from simtools.widgets.replay import HANDBOOK, Comparison, replay
from simtools.widgets.widget import widget


def _stored_days() -> Floats:
    return bank_rows(5, REFERENCE_RUNS, 1)[:, 2]


@widget(
    "Sixty analysts study the bank. On which side do they miss, and are those the wide intervals?",
    alt="Sixty intervals against a dashed line at the true mean. Those that miss it are red, with "
    "a cross. An arrowhead marks any interval that goes on beyond the panel.",
    days=Slider("Days each", [5, 10, 50], 10),
    level=Slider("Level", [0.8, 0.9, 0.99], 0.9, "{:.0%}"),
    seed=Seeds(),
)
def watch_them_miss(days: int, level: float, seed: int) -> Frame:
    stored = _stored_days()
    drawn = st.Streams(seed)["days"].empirical(stored, 60 * days).reshape(60, days)
    estimates, truth = [st.mean(row, level=level) for row in drawn], float(stored.mean())
    canvas, ax = figure()
    plots.intervals(estimates, truth, ax=ax)
    ax.set(xlabel="Analyst", ylabel="Average wait (minutes)", ylim=(0, 5))
    mark_beyond(ax, range(1, 61), [e.low for e in estimates], [e.high for e in estimates])
    legend_above(ax)
    low, high = sum(e.high < truth for e in estimates), sum(e.low > truth for e in estimates)
    return canvas, (
        f"{low} too low and {high} too high, where the level allows {30 * (1 - level):.2g} of "
        f"each on average. The days are drawn from {len(stored):,} stored ones."
    )


@widget(
    "Average 500 days in batches. How soon does the histogram look normal?",
    alt="A histogram of the batch averages, in standard deviations from their mean, with a dashed "
    "normal curve for comparison.",
    size=Slider("Days in a batch", [1, 2, 5, 10], 1),
    seed=Seeds(),
)
def batched_days(size: int, seed: int) -> Frame:
    means = batch_averages(st.Streams(seed)["days"].empirical(_stored_days(), 500), size)
    grid = np.linspace(-4, 7, 200)
    canvas, ax = figure()
    ax.hist(stats.zscore(means), np.arange(-4, 7.1, 0.5), density=True, color=SKY)
    ax.plot(grid, stats.norm.pdf(grid), label="normal curve", **TRUTH)
    ax.set(xlabel="Standard deviations from the mean", ylabel="Density")
    ax.set(xlim=(-4, 7), ylim=(0, 0.75))
    legend_above(ax)
    return canvas, f"{len(means)} values, with skewness {stats.skew(means):.1f}."


@replay(
    HANDBOOK,
    "Figure 4",
    "illustrative",
    batched_days,
    "The source does not say what its 500 outputs are. Ours are days at the bank.",
)
def batched_skewness() -> list[Comparison]:
    days = _stored_days()[:500]
    return [
        Comparison(f"skewness, batches of {size}", None, stats.skew(batch_averages(days, size)))
        for size in (1, 5)
    ]
