"""Chapter 7's replays of mean plots: the factory, and two inventories."""

from functools import cache, partial
from math import sqrt

import numpy as np

import simtools as st
from simtools import plots
from simtools.core.intervals import t_quantile
from simtools.models import exact
from simtools.plots.style import ORANGE, RED, TRUTH, legend_above
from simtools.widgets.controls import Choice, Slider
from simtools.widgets.frames import Frame, figure
from simtools.widgets.replay import HANDBOOK, LAW_KELTON, Comparison, replay
from simtools.widgets.widget import widget

HOURS, WARMUP, THROUGHPUT = 160, 24, 60
# Each study's policy, length, replications and published warm-up.
STUDIES = {
    "Nelson: (20, 40)": (20, 40, 200, 30, 20),
    "Law and Kelton: (17, 57)": (17, 57, 100, 10, 30),
}


@cache
def _factory_runs() -> st.Runs:
    return st.replicate(partial(st.models.factory, length=HOURS), 100, seed=1)


@widget(
    "Narrow the window and add replications. How long is the transient really?",
    alt="Welch's plot of the factory's hourly output, around a dashed line at the long-run 60 "
    "parts an hour. A dotted line marks the published warm-up of 24 hours.",
    window=Slider("Window", [0, 2, 5, 10, 20, 30], 30),
    n=Slider("Replications", [5, 10, 30, 100], 10),
)
def factory_welch(window: int, n: int) -> Frame:
    runs = _factory_runs()[:n]
    canvas, ax = figure()
    plots.welch(st.welch(runs, window=window), ax=ax)
    ax.axhline(THROUGHPUT, label="long-run output", **TRUTH)
    ax.axvline(WARMUP, color=RED, linestyle=":", label="published warm-up")
    ax.set(xlabel="Hour", ylabel="Parts an hour", xlim=(0, HOURS), ylim=(50, 68))
    ax.set(xticks=range(0, HOURS + 1, 40), yticks=range(50, 68, 5))
    legend_above(ax)
    estimate = st.replication_deletion(runs, warmup=WARMUP, level=0.9)
    return (
        canvas,
        f"Deleting {WARMUP} hours gives {estimate:brief} at 90%. Published, from 10 runs: 59.97 ± "
        "0.46.",
    )


@replay(
    LAW_KELTON,
    "Example 9.25, Figures 9.7 and 9.8",
    "illustrative",
    factory_welch,
    "The arrival process is our assumption. The published warm-up is 24 hours.",
)
def factory_curve() -> list[Comparison]:
    curve = st.welch(_factory_runs()).values
    return [
        Comparison("parts in hour 1", None, curve[0]),
        Comparison("in hours 2 to 24", None, curve[1:WARMUP].mean()),
    ]


@replay(
    LAW_KELTON,
    "Example 9.27, half-width",
    "exact",
    factory_welch,
    "From the printed variance, 0.62.",
)
def factory_half_width() -> list[Comparison]:
    return [Comparison("half-width", "0.46", t_quantile(0.9, 9) * sqrt(0.62 / 10))]


@replay(
    LAW_KELTON,
    "Example 9.27, runs",
    "illustrative",
    factory_welch,
    "Ten printed runs, beside 100 of ours.",
)
def factory_estimate() -> list[Comparison]:
    averages = np.asarray(_factory_runs())[:, WARMUP:].mean(axis=1)
    return [
        Comparison("mean", "59.97", averages.mean()),
        Comparison("variance", "0.62", averages.var(ddof=1)),
    ]


@widget(
    "Two published warm-ups for inventories. Were they long enough?",
    alt="Welch's plot of the cost by period, drawn over its exact expected value. Both start low. "
    "A dotted line marks the end of the published warm-up.",
    study=Choice("Study", list(STUDIES), "Nelson: (20, 40)"),
    window=Slider("Window", [0, 2, 5, 20], 0),
    times=Slider("Replications", [1, 10], 1, "{} × published"),
)
def inventory_welch(study: str, window: int, times: int) -> Frame:
    s, S, length, n, warmup = STUDIES[study]
    runs = st.replicate(partial(st.models.inventory, s=s, S=S, length=length), times * n, seed=1)
    expected = st.welch([exact.inventory_cost_by_period(s=s, S=S, length=length)], window=window)
    canvas, ax = figure()
    ax.plot(expected.positions, expected.values, color=ORANGE, linewidth=3, label="exact")
    plots.welch(st.welch(runs, window=window), ax=ax).lines[-1].set_label(f"{len(runs)} runs")
    ax.axvline(warmup, color=RED, linestyle=":", label="published warm-up")
    ax.set(xlabel="Period", ylabel="Cost (dollars)", xlim=(0, length), ylim=(0, 260))
    legend_above(ax)
    smoothing = (
        "Law and Kelton use a window of 20, and print 112.11."
        if S == 57
        else "Nelson smooths his plot with a fitted curve."
    )
    return canvas, f"The long-run cost is {exact.inventory_cost(s=s, S=S):.2f}. {smoothing}"


@replay(
    HANDBOOK,
    "Figure 2",
    "illustrative",
    inventory_welch,
    "Our copy lacks the picture. Its deletion point, 20, is ample.",
)
def mean_plot() -> list[Comparison]:
    costs = exact.inventory_cost_by_period(s=20, S=40, length=21)
    return [Comparison(f"expected cost in period {i}", None, costs[i - 1]) for i in (1, 2, 21)]


@replay(
    LAW_KELTON,
    "Example 9.26 and Figure 9.9",
    "illustrative",
    inventory_welch,
    "Our excerpt lacks the model. We assume the book's inventory with the policy (17, 57).",
)
def monthly_cost() -> list[Comparison]:
    return [Comparison("long-run cost", "112.11", exact.inventory_cost(s=17, S=57))]
