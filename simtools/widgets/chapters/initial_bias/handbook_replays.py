"""Chapter 7's replays of the handbook's cusum plots, its test, and its better start."""

from functools import cache, partial

import numpy as np
from scipy.special import fdtri

import simtools as st
from simtools import plots
from simtools.core.digits import p_value
from simtools.core.series import Floats
from simtools.models import exact
from simtools.plots.style import BLUE, TRUTH, legend_above
from simtools.widgets.controls import Seeds, Slider
from simtools.widgets.frames import Frame, Table, figure
from simtools.widgets.replay import HANDBOOK, Comparison, replay
from simtools.widgets.widget import widget

PERIODS, DELETED = 200, 20
PUBLISHED_F = {0: "88.66", DELETED: "2.93"}
NO_ANSWER = "no answer"
LONG_RUN_COST = exact.inventory_cost(s=20, S=40)


def _average_costs(n: int, seed: int) -> Floats:
    model = partial(st.models.inventory, s=20, S=40, length=PERIODS)
    return st.welch(st.replicate(model, n, seed=seed)).values


def _printed_f(costs: Floats) -> float:
    return st.bias_test(costs, calibrated=False).statistic


def _test_row(deleted: int, kept: Floats) -> list[str]:
    f, p = _printed_f(kept), st.bias_test(kept).pvalue
    return [
        str(deleted),
        PUBLISHED_F[deleted],
        NO_ANSWER if np.isnan(f) else f"{f:,.2f}",
        p_value(p),
    ]


@widget(
    "The inventory's cusum, before and after deleting 20 periods. Does one run show the bias?",
    alt="Two cusum plots of the average cost by period, on the same scale. The left one uses all "
    "200 periods, and the right one leaves out the first 20. Each starts and ends at zero.",
    n=Slider("Runs averaged", [1, 5, 30, 200], 30),
    seed=Seeds(values=range(1, 6)),
)
def inventory_cusum(n: int, seed: int) -> Frame:
    costs = _average_costs(n, seed)
    sums = {deleted: st.cusum(costs[deleted:]) for deleted in PUBLISHED_F}
    # The scale grows only for a rare seed whose cusum would leave it.
    reach = max(80, *(np.abs(one.values).max() for one in sums.values()))
    canvas, axes = figure(3.0, ncols=2, sharex=True, sharey=True)
    for ax, (deleted, one) in zip(axes, sums.items(), strict=True):
        plots.cusum(one, ax=ax).set(title=f"{deleted} deleted", xlabel="Periods kept")
        ax.set(ylabel="" if deleted else "Cusum (dollars)", ylim=(-reach, reach))
    rows = [_test_row(deleted, costs[deleted:]) for deleted in sums]
    text = (
        f"The test as printed rejects at the 5% level if its ratio exceeds {fdtri(3, 3, 0.95):.2f}."
    )
    if any(NO_ANSWER in row for row in rows):
        text += (
            " It has no answer where the cusum of one half, taken around that half's own mean, "
            "never rises above zero. That half has no peak to score."
        )
    header = ["Deleted", "Published ratio", "Ours, as printed", "Calibrated test"]
    return canvas, Table(header, rows), text


@replay(
    HANDBOOK,
    "Figure 3 and section 7.2.3",
    "illustrative",
    inventory_cusum,
    "The number of runs averaged is not given. Ours are medians of 100 experiments of 30.",
)
def printed_statistics() -> list[Comparison]:
    experiments = [_average_costs(30, seed) for seed in range(100)]
    return [
        Comparison(
            f"statistic with {deleted} deleted",
            published,
            np.nanmedian([_printed_f(costs[deleted:]) for costs in experiments]),
        )
        for deleted, published in PUBLISHED_F.items()
    ]


@replay(HANDBOOK, "Section 7.2.3, cutoffs", "exact", inventory_cusum, "Quantiles of F(3, 3).")
def critical_values() -> list[Comparison]:
    printed = {0.1: "5.39", 0.05: "9.28", 0.01: "29.5"}
    return [
        Comparison(f"{size:.0%}", value, fdtri(3, 3, 1 - size)) for size, value in printed.items()
    ]


@cache
def _bias(start: int) -> float:
    return exact.inventory_cost(s=20, S=40, length=PERIODS, start=start) - LONG_RUN_COST


@widget(
    "Nelson suggests opening with 36 in stock instead of 40. Can you do better?",
    alt="The exact expected cost of each of the first eight periods, from the chosen opening "
    "stock. A dashed line marks the long-run cost, which the later periods are close to.",
    start=Slider("Opening stock", [0, 6, 12, 19, 20, 28, 36, 40], 36),
)
def opening_stock(start: int) -> Frame:
    costs = exact.inventory_cost_by_period(s=20, S=40, length=8, start=start)
    canvas, ax = figure(2.7)
    ax.plot(range(1, 9), costs, "o-", color=BLUE, label="expected cost")
    ax.axhline(LONG_RUN_COST, label="long run", **TRUTH)
    ax.set(xlabel="Period", ylabel="Cost (dollars)", ylim=(0, 200))
    legend_above(ax)
    return canvas, (
        f"The average of {PERIODS} periods has a bias of {_bias(start):+.2f} dollars. From a full "
        f"shelf of 40 it is {_bias(40):+.2f}."
    )


@replay(
    HANDBOOK,
    "Sections 7 and 7.1.2",
    "exact",
    opening_stock,
    "Two claims about the policy (20, 40).",
)
def a_better_start() -> list[Comparison]:
    return [
        Comparison("the bias of 200 periods", "low", "low" if _bias(40) < 0 else "high"),
        Comparison("the better start", "36", min(36, 40, key=lambda start: abs(_bias(start)))),
    ]
