"""Chapter 22: searching many designs, judging them against a limit, and following a gradient."""

from functools import cache

import numpy as np

import simtools as st
from simtools.core.series import Floats
from simtools.plots.style import BLUE, GRAY, GREEN, INK, RED, SKY, TRUTH, legend_above
from simtools.widgets.chapters.decisions.optimization_stock import (
    MONTHS,
    exact_tables,
    grid_costs,
    policy_grid,
)
from simtools.widgets.controls import Choice, Seeds, Slider
from simtools.widgets.frames import Frame, figure
from simtools.widgets.widget import widget

INDEPENDENT, COMMON = "independent", "common"
STUDIES, DEAREST_SHOWN = 100, 120
LIMIT, SD, FIRST_STAGE, ALPHA = 10, 4, 20, 0.05
WALKS, SHOWN_WALKS, LONGEST_WALK = 2000, 9, 2000
MEAN_DEMAND, UNDER, OVER = 100, 4, 1  # of the newsvendor
BEST_ORDER = MEAN_DEMAND * np.log((UNDER + OVER) / OVER)
FIRST_ORDER, LARGEST_ORDER, DAYS, SEARCHES = 50, 500, 1000, 400
LAST, AVERAGED = "a/j, last point", "slower, average of the last half"


@cache
def _grid_averages(n: int, numbers: str) -> Floats:
    """A row for each study, with the average cost of every policy of the grid."""
    s, S = policy_grid(3)
    rngs = (st.Streams(1, study).generator("demand") for study in range(STUDIES))
    return np.array([grid_costs(rng, s, S, n, numbers == COMMON).mean(axis=0) for rng in rngs])


@widget(
    "The analyst keeps the lowest dot. Is it the furthest to the left, and is it on the line?",
    alt="A dot for each policy's average cost against its true cost, with a dashed diagonal where "
    "the two are equal. A star marks the lowest dot.",
    n=Slider("Replications of each policy", [2, 5, 20, 50], 5),
    numbers=Choice("Random numbers", [INDEPENDENT, COMMON], INDEPENDENT),
    study=Slider("Study", [1, 2, 3], 1),
)
def best_looking_policy(n: int, numbers: str, study: int) -> Frame:
    truth = exact_tables()[0][policy_grid(3)]
    averages = _grid_averages(n, numbers)
    winners = averages.argmin(axis=1)
    shown, winner = averages[study - 1], winners[study - 1]
    cheap = truth < DEAREST_SHOWN
    canvas, ax = figure(3.4)
    ax.plot(truth[cheap], shown[cheap], ".", color=SKY, label="policy")
    ax.plot(truth[winner], shown[winner], "*", color=RED, markersize=14, label="winner")
    ax.axline((106, 106), slope=1, label="average = truth", **TRUTH)
    ax.set(xlabel="True cost (thousands a month)", ylabel="Average cost")
    ax.set(xlim=(105, DEAREST_SHOWN + 0.5), ylim=(96, 130))
    legend_above(ax)
    gap = st.mean(truth[winners] - truth.min())
    optimism = st.mean(truth[winners] - averages.min(axis=1))
    return canvas, (
        f"This winner averages {shown[winner]:.1f}, and truly costs {truth[winner]:.1f}. Over "
        f"{STUDIES} studies, the mean gap is {gap:brief} and the mean optimism {optimism:brief}. "
        f"The plot leaves out the {np.sum(~cheap)} policies that truly cost over {DEAREST_SHOWN}."
    )


def _cost(streams: st.Streams, s: int, S: int) -> float:
    return float(st.models.inventory(streams, s=s, S=S, length=MONTHS).mean())


@widget(
    "Raise the budget. Where does the search spend it, and does it find the deepest valley?",
    alt="The policies that one search tried, as dots on a contour map of the true cost. A circle "
    "marks the optimum, and a star the winner.",
    budget=Slider("Budget", [100, 300, 1000, 3000], 1000, "{:,}"),
    seed=Seeds(),
)
def where_the_search_goes(budget: int, seed: int) -> Frame:
    costs = exact_tables()[0][:60]
    found = st.optimize(
        _cost,
        {"s": range(60), "S": range(20, 120)},
        allowed=lambda s, S: s < S,
        minimize=True,
        delta=0.5,
        budget=budget,
        seed=seed,
    )
    tried = [visit for visit in found.history if visit["stage"] == "search"]
    s, S = (np.array([visit["point"][name] for visit in tried]) for name in "sS")
    areas = [6 * visit["replications"] for visit in tried]
    canvas, ax = figure(3.6)
    ax.contour(np.ma.masked_invalid(costs), [108, 112, 116, 125], colors=GRAY, linewidths=0.7)
    ax.scatter(S, s, areas, color=BLUE, alpha=0.6, linewidths=0, label="tried")
    best_s, best_S = np.unravel_index(costs.argmin(), costs.shape)
    ax.plot(best_S, best_s, "o", color="white", mec=INK, markersize=8, label="optimum")
    ax.plot(found.best["S"], found.best["s"], "*", color=RED, markersize=11, label="winner")
    ax.set(xlabel="Order up to, S", ylabel="Reorder point, s", xlim=(19, 120), ylim=(-1, 60))
    legend_above(ax)
    cost = costs[found.best["s"], found.best["S"]]
    return canvas, (
        f"A dot's area shows its replications. Of {len(tried)} policies tried, the winner is "
        f"({found.best['s']}, {found.best['S']}), with the estimate {found.estimate:brief}. It "
        f"truly costs {cost:.2f}, and the optimum {costs.min():.2f}."
    )


def walks_to_a_verdict(y: Floats, tolerance: float) -> tuple[Floats, Floats, list[int]]:
    """For each row of outputs: its totals, its boundaries, and the r at which they meet."""
    df = FIRST_STAGE - 1
    eta = ((2 * ALPHA) ** (-2 / df) - 1) / 2
    heights = eta * df * y[:, :FIRST_STAGE].var(axis=1, ddof=1, keepdims=True) / tolerance
    r = np.arange(1, y.shape[1] + 1)
    totals = np.cumsum(y - LIMIT, axis=1)
    boundaries = np.maximum(heights - r * tolerance / 2, 0)
    has_left = (np.abs(totals) >= boundaries) & (r >= FIRST_STAGE)
    return totals, boundaries, r[has_left.argmax(axis=1)].tolist()


@cache
def _noise() -> Floats:
    noise: Floats = st.Streams(1)["outputs"].normal(0, SD, (WALKS, LONGEST_WALK))
    return noise


@widget(
    "The limit is 10. Move the true mean toward it: what happens to the verdicts, and their cost?",
    alt="Nine running totals against the number of replications, each ending in a marker for its "
    "verdict. The triangle of one of them is shaded.",
    mean=Slider("True mean", [8, 9, 9.5, 10, 10.5, 11, 12], 9),
    tolerance=Slider("Tolerance", [0.75, 1, 1.5], 1),
)
def verdict_triangle(mean: float, tolerance: float) -> Frame:
    totals, boundaries, stops = walks_to_a_verdict(mean + _noise(), tolerance)
    feasible = np.array([total[stop - 1] < 0 for total, stop in zip(totals, stops, strict=True)])
    typical = np.argsort(boundaries[:SHOWN_WALKS, 0])[SHOWN_WALKS // 2]
    canvas, ax = figure(3.3)
    for i, stop in enumerate(stops[:SHOWN_WALKS]):
        color, marker = (BLUE, "v") if feasible[i] else (RED, "^")
        width = 2 if i == typical else 0.6
        ax.plot(range(stop + 1), [0, *totals[i, :stop]], color=color, linewidth=width)
        ax.plot(stop, totals[i, stop - 1], marker, color=color)
    heights = np.trim_zeros(boundaries[typical, FIRST_STAGE - 1 :], "b")
    r = FIRST_STAGE + np.arange(len(heights))
    ax.fill_between(r, -heights, heights, color=GRAY, alpha=0.25, linewidth=0)
    ax.plot([], "v", color=BLUE, label="feasible")
    ax.plot([], "^", color=RED, label="infeasible")
    ax.set(xlabel="Replications, r", ylabel="Total of (output − limit)")
    ax.set(xlim=(0, 160), ylim=(-75, 75))
    legend_above(ax)
    return canvas, (
        f"Each check has its own triangle, and the gray one belongs to the thick line. Of "
        f"{WALKS:,} checks, {feasible.mean():.0%} say feasible, after "
        f"{np.mean(stops):.0f} replications on average."
    )


def newsvendor_paths(a: float, rule: str) -> Floats:
    """The answer of stochastic approximation after each day, with a column for each search."""
    demands = st.Streams(1)["demand"].exponential(MEAN_DEMAND, (DAYS, SEARCHES))
    power = 1 if rule == LAST else 2 / 3
    points = np.full((DAYS + 1, SEARCHES), float(FIRST_ORDER))
    for j, demand in enumerate(demands, 1):
        slope = np.where(demand < points[j - 1], OVER, -UNDER)
        points[j] = np.clip(points[j - 1] - a / j**power * slope, 0, LARGEST_ORDER)
    if rule == LAST:
        return points
    return np.array([np.mean(points[j // 2 : j + 1], axis=0) for j in range(DAYS + 1)])


@widget(
    "Which values of a bring the order to the optimum? Does averaging make the choice easier?",
    alt="Ten paths of the order against the day, which start at 50 copies, and a dashed line at "
    "the optimum of 161.",
    a=Slider("The constant a", [3, 10, 30, 100, 300, 1000], 10, "{:,}"),
    rule=Choice("Step, and answer", [LAST, AVERAGED], LAST),
)
def step_sizes(a: float, rule: str) -> Frame:
    paths = newsvendor_paths(a, rule)
    canvas, ax = figure()
    ax.plot(paths[:, :10], color=BLUE if rule == LAST else GREEN, linewidth=0.7)
    ax.axhline(BEST_ORDER, label="optimum", **TRUTH)
    ax.set(xlabel="Day, j", ylabel="Order (copies)", xlim=(0, DAYS), ylim=(-10, LARGEST_ORDER + 10))
    legend_above(ax)
    error = st.mean(np.abs(paths[-1] - BEST_ORDER))
    return canvas, f"Over {SEARCHES} searches, the mean error at the end is {error:brief} copies."
