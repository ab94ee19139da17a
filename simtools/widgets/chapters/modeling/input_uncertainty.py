"""Chapter 20: the error that comes from a finite sample of each input."""

from functools import cache

import numpy as np
from scipy import stats

import simtools as st
from simtools import plots
from simtools.core.series import Floats
from simtools.plots.style import BLUE, GREEN, INK, RED, SKY, TRUTH, legend_above
from simtools.widgets.controls import Choice, Seeds, Slider
from simtools.widgets.frames import Frame, figure
from simtools.widgets.widget import widget

MEAN_GAP, MEAN_STAY = 6, 120  # minutes, at the real studio
LOAD = MEAN_STAY / MEAN_GAP
ANALYSTS, RESAMPLES = 40, 2000
FROM_DATA, FROM_FIT = "the data", "the fitted exponential"
RAW, SHRUNK = "raw", "shrunk"

# The variance that one observation of each input would leave, as in the chapter's example.
UNIT_VARIANCES = {"gaps": 9.0, "weighing": 1.0, "packing": 36.0}
IN_HAND, IN_ALL = 100, 1000
BOTH = "both equally"


def _log(streams: st.Streams, m: int) -> tuple[Floats, Floats]:
    """The gaps and the stays of m jobs."""
    return streams["gaps"].exponential(MEAN_GAP, m), streams["stays"].exponential(MEAN_STAY, m)


@widget(
    "Forty analysts each log their own jobs. Add replications: do more of their intervals cover?",
    alt="Forty t intervals, one for each analyst, and a dashed line at the true mean of 20 "
    "machines. A cross marks each interval that misses the line.",
    n=Slider("Replications", [10, 100, 1000, 10_000], 100, "{:,}"),
    m=Slider("Jobs in each log", [100, 10_000], 100, "{:,}"),
    seed=Seeds(),
)
def more_replications_more_misses(n: int, m: int, seed: int) -> Frame:
    estimates = []
    for analyst in range(ANALYSTS):
        streams = st.Streams(seed, analyst)
        gaps, stays = _log(streams, m)
        estimates.append(st.mean(streams["count"].poisson(stays.mean() / gaps.mean(), n)))
    canvas, ax = figure()
    plots.intervals(estimates, LOAD, ax=ax)
    ax.set(xlabel="Analyst", ylabel="Mean machines in use", ylim=(8, 34))
    inflation = 1 + n * (2 * LOAD**2 / m) / LOAD  # one count has the variance LOAD
    student = stats.t(n - 1)  # the chapter's formula, with t for z, which matters at n = 10
    expected = 2 * student.cdf(student.ppf(0.975) / np.sqrt(inflation)) - 1
    return canvas, f"Over many analysts, about {expected:.0%} of such intervals cover."


@cache
def _resampled_loads(m: int, source: str, seed: int) -> tuple[float, Floats]:
    """The load that is fitted to one log, and the loads of its resamples."""
    streams = st.Streams(seed)
    gaps, stays = _log(streams, m)
    picks, size = streams["picks"], (RESAMPLES, m)
    new_gaps, new_stays = (
        picks.empirical(x, size) if source == FROM_DATA else picks.exponential(x.mean(), size)
        for x in (gaps, stays)
    )
    return float(stays.mean() / gaps.mean()), new_stays.mean(axis=1) / new_gaps.mean(axis=1)


@widget(
    "The histogram comes from one log. How many jobs does it need to match the exact curve?",
    alt="A histogram of resampled loads, each divided by the fitted load, and a dashed curve for "
    "the exact density of the F distribution.",
    m=Slider("Jobs in the log", [10, 30, 100, 300], 100),
    source=Choice("Resample from", [FROM_DATA, FROM_FIT], FROM_DATA),
    seed=Seeds(),
)
def bootstrap_against_exact(m: int, source: str, seed: int) -> Frame:
    fitted, loads = _resampled_loads(m, source, seed)
    ratios, exact = loads / fitted, stats.f(2 * m, 2 * m)
    grid = np.linspace(0, 2.6, 400)
    canvas, ax = figure()
    heights, edges = np.histogram(ratios, np.arange(0, 2.61, 0.04))
    ax.stairs(heights / RESAMPLES / 0.04, edges, fill=True, color=SKY, label="bootstrap")
    ax.plot(grid, exact.pdf(grid), label="exact (F)", **TRUTH)
    ax.set(xlabel="Resampled load / fitted load", ylabel="Density", xlim=(0, 2.6), ylim=(0, 5.6))
    legend_above(ax)
    low, high = np.quantile(ratios, [0.025, 0.975])
    beyond = np.sum(ratios > edges[-1])
    return canvas, (
        f"The middle 95% of {RESAMPLES:,} resamples run from {low:.2f} to {high:.2f}. The exact "
        f"values are {exact.ppf(0.025):.2f} and {exact.ppf(0.975):.2f}."
        + (f" The plot leaves out {beyond} beyond its right edge." if beyond else "")
    )


def _middle_width(x: Floats) -> float:
    low, high = np.quantile(x, [0.025, 0.975])
    return float(high - low)


@widget(
    "Each resample's mean is simulated with few replications. How much too wide are the means?",
    alt="A histogram of the simulated means of 2,000 resamples, and the outline of a histogram of "
    "their exact means.",
    r=Slider("Replications of each resample", [2, 3, 5, 10, 30, 100], 2),
    means=Choice("Means", [RAW, SHRUNK], RAW),
)
def noisy_resamples(r: int, means: str) -> Frame:
    _, loads = _resampled_loads(100, FROM_DATA, 1)
    counts = st.Streams(1).generator("counts").poisson(loads[:, None], (RESAMPLES, r))
    shown = counts.mean(axis=1)
    between, within = shown.var(ddof=1), counts.var(axis=1, ddof=1).mean() / r
    factor = np.sqrt(1 - within / between) if means == SHRUNK else 1
    shown = shown.mean() + factor * (shown - shown.mean())
    # A mean of r counts is a multiple of 1/r. Spreading it over its step keeps the bars even.
    spread = shown + factor / r * st.Streams(1)["spread"].uniform(-0.5, 0.5, RESAMPLES)
    edges = np.arange(4, 41)
    canvas, ax = figure()
    ax.stairs(np.histogram(spread, edges)[0], edges, fill=True, color=SKY, label=f"{means} means")
    ax.stairs(np.histogram(loads, edges)[0], edges, color=INK, label="exact means")
    ax.set(xlabel="Mean machines in use", ylabel="Resamples", xlim=(4, 40), ylim=(0, 400))
    legend_above(ax)
    ratio = _middle_width(shown) / _middle_width(loads)
    return canvas, (
        f"V = {between:.1f} and W = {within:.1f}. The middle 95% of the {means} means is "
        f"{ratio:.2f} times as wide as that of the exact ones."
    )


@widget(
    "You have 100 observations of each input, and can collect 700 more. Where should they go?",
    alt="Three stacked bars of the input variance: now, under your plan and under the best plan. "
    "Each has a part for the gaps, for weighing and for packing.",
    packing=Slider("New packing times", list(range(0, 601, 100)), 200),
    rest=Choice("The rest go to", ["gaps", "weighing", BOTH], BOTH),
)
def divide_the_observations(packing: int, rest: str) -> Frame:
    v = np.array(list(UNIT_VARIANCES.values()))
    left = IN_ALL - IN_HAND * len(v) - packing
    to_gaps = {"gaps": left, "weighing": 0, BOTH: left // 2}[rest]
    sizes = IN_HAND + np.array([to_gaps, left - to_gaps, packing])
    plans = {
        "now": v / IN_HAND,
        "your plan": v / sizes,
        "best plan": v / (IN_ALL * np.sqrt(v) / np.sqrt(v).sum()),
    }
    parts = np.array(list(plans.values()))
    canvas, ax = figure(2.6)
    for i, (name, color) in enumerate(zip(UNIT_VARIANCES, [BLUE, RED, GREEN], strict=True)):
        start = parts[:, :i].sum(axis=1)
        ax.barh(list(plans), parts[:, i], left=start, color=color, edgecolor="white", label=name)
    ax.set(xlabel="Input variance (minutes²)", xlim=(0, 0.48), ylim=(2.6, -0.6))
    legend_above(ax)
    _, yours, best = np.sqrt(parts.sum(axis=1))
    return canvas, (
        f"With {sizes[0]} gaps, {sizes[1]} weighing times and {sizes[2]} packing times, the "
        f"inputs' standard error is {yours:.3f} minutes. The best plan gives {best:.3f}."
    )
