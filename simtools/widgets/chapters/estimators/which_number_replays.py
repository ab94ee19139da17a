"""Chapter 5's replays: the handbook's operating characteristic and its quantile."""

from functools import cache, partial
from math import floor, isinf, sqrt

import numpy as np

import simtools as st
from simtools.core.series import Floats
from simtools.models import exact
from simtools.models.sampling_plan import urn_defectives
from simtools.plots.style import BLUE, GRAY, PUBLISHED, TRUTH, legend_above
from simtools.widgets.controls import Seeds, Slider
from simtools.widgets.frames import Frame, Table, figure
from simtools.widgets.replay import HANDBOOK, Comparison, replay
from simtools.widgets.widget import widget

# Nelson (2001), Table 3: the share of defective items, and the estimated chance of acceptance.
QUALITIES = [0, 0.01, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]
ACCEPTED = [1, 0.98, 0.89, 0.77, 0.67, 0.57, 0.38, 0.25, 0.16, 0.09, 0.05, 0.02, 0.01]
LOTS, MONTHS, PUBLISHED_QUANTILE = 10_000, 200, 0.88
LONGEST_DELAY = 2  # days, the end of the axis


def _simulated_acceptance(p: float, correlation: float) -> float:
    uniforms = st.Streams(1)["items", p].uniform(size=(10, LOTS))
    return float(np.mean(urn_defectives(uniforms, p, correlation / (1 - correlation)) <= 1))


@widget(
    "The source states a correlation of 0.08. Which one do its points follow?",
    alt="The chance of accepting a lot falls as its share of defective items rises. Our simulated "
    "points lie on the exact curve for the chosen correlation, and diamonds mark the "
    "published points.",
    correlation=Slider("Correlation", [0, 0.04, 0.08, 0.15, 0.22, 0.28, 0.35, 0.5], 0.08),
)
def operating_characteristic(correlation: float) -> Frame:
    true = partial(exact.acceptance_probability, correlation=correlation)
    ours = [_simulated_acceptance(p, correlation) for p in QUALITIES]
    grid = np.linspace(0, 1, 101)
    canvas, ax = figure()
    ax.plot(grid, [true(p=p) for p in grid], label="exact", **TRUTH)
    ax.plot(QUALITIES, ours, "o", color=BLUE, label="our simulation")
    ax.plot(QUALITIES, ACCEPTED, label="published", fillstyle="none", markersize=7, **PUBLISHED)
    ax.set(xlabel="Share of defective items, p", ylabel="Chance of acceptance", ylim=(-0.04, 1.04))
    legend_above(ax)
    rows = [
        [f"{p:.2f}", f"{published:.2f}", f"{simulated:.3f}", f"{true(p=p):.3f}"]
        for p, published, simulated in zip(QUALITIES, ACCEPTED, ours, strict=True)
    ]
    return canvas, Table(["p", "Published", "Our simulation", "Exact"], rows)


@replay(
    HANDBOOK,
    "Figure 1 and Table 3",
    "corrected",
    operating_characteristic,
    "The printed points do not follow from the stated correlation of 0.08.",
)
def acceptance_table() -> list[Comparison]:
    truths = [exact.acceptance_probability(p=p) for p in QUALITIES]
    return [
        Comparison(f"p = {p}", f"{published:.2f}", truth, sqrt(truth * (1 - truth) / LOTS))
        for p, published, truth in zip(QUALITIES, ACCEPTED, truths, strict=True)
    ]


@cache
def monthly_averages(months: int, seed: int) -> Floats:
    clerk = partial(st.models.license_renewal, service_rate=20)
    return np.asarray(st.replicate(clerk, months, seed=seed).map(np.mean))


@widget(
    "A quantile of the sorted months. How many months give its interval an upper end?",
    alt="A staircase of the share of months at or below each average delay. The estimated "
    "quantile, its interval and the published 0.9 quantile are marked on it.",
    months=Slider("Months", [20, 50, MONTHS, 1000], MONTHS),
    q=Slider("Quantile", [0.5, 0.9, 0.99], 0.9),
    seed=Seeds(),
)
def license_quantile(months: int, q: float, seed: int) -> Frame:
    averages = monthly_averages(months, seed)
    estimate = st.quantile(averages, q)
    canvas, ax = figure()
    ax.ecdf(averages, color=GRAY)
    ends = [estimate.low, min(estimate.high, LONGEST_DELAY)]
    ax.plot(ends, [q, q], color=BLUE, linewidth=3, label="95% interval")
    if isinf(estimate.high):
        ax.plot(LONGEST_DELAY, q, ">", color=BLUE, markersize=10, clip_on=False)
        ax.text(LONGEST_DELAY, q - 0.06, "no upper end", ha="right", va="top")
    ax.plot([estimate.value] * 2, [0, q], "o:", color=BLUE, markevery=[1], label="our estimate")
    ax.plot(PUBLISHED_QUANTILE, 0.9, label="published", **PUBLISHED)
    ax.set(xlabel="A month's average delay (days)", ylabel="Share of months")
    ax.set(xlim=(0, LONGEST_DELAY), ylim=(0, 1.04))
    ax.locator_params(axis="x", nbins=4)
    legend_above(ax)
    return canvas, " ".join(
        [f"Rank (n + 1)q = {(months + 1) * q:.2f} gives {estimate:brief} days.", *estimate.warnings]
    )


@replay(HANDBOOK, "Section 6.3, weights", "exact", license_quantile, "Interpolating at rank 180.9.")
def quantile_weights() -> list[Comparison]:
    rank = st.quantile(np.arange(1, MONTHS + 1), 0.9).value
    return [
        Comparison("lower rank", "180", floor(rank)),
        Comparison("its weight", "0.1", 1 - rank % 1),
        Comparison("the next one's weight", "0.9", rank % 1),
    ]


@replay(
    HANDBOOK,
    "Section 6.3, quantile",
    "statistical",
    license_quantile,
    "One estimate from 200 months, against the mean of 50 of ours.",
)
def quantile_estimate() -> list[Comparison]:
    experiments = monthly_averages(50 * MONTHS, 1).reshape(50, MONTHS)
    estimates = np.array([st.quantile(averages, 0.9).value for averages in experiments])
    gap_sd = estimates.std(ddof=1) * sqrt(1 + 1 / len(estimates))
    return [Comparison("0.9 quantile (days)", str(PUBLISHED_QUANTILE), estimates.mean(), gap_sd)]
