"""The replay of the handbook's comparison of five inventory policies with the best."""

import numpy as np

import simtools as st
from simtools.comparison.with_best import constrained_intervals
from simtools.plots import marks
from simtools.plots.style import BLUE, GRAY, PUBLISHED, RED, legend_above
from simtools.widgets.chapters.comparison.policies import POLICIES, batch_means
from simtools.widgets.controls import Seeds, Slider
from simtools.widgets.frames import Frame, figure
from simtools.widgets.replay import HANDBOOK, Comparison, replay
from simtools.widgets.widget import widget

# Nelson (2001), Table 6: each policy's lower end, estimate and upper end.
TABLE = [
    ("-1.836", "0.345", "2.526"),
    ("-2.526", "-0.345", "1.836"),
    ("0", "15.409", "17.590"),
    ("0", "18.574", "20.755"),
    ("0", "34.064", "36.245"),
]
HALF_WIDTH = "2.181"


def _ours(length: int, seed: int) -> st.Comparisons:
    data = {policy: batch_means(policy, seed, length) for policy in POLICIES}
    return st.compare_with_best(data, minimize=True, paired=False, method="pooled")


@widget(
    "Two policies have nearly equal costs. How long a run does it take to show which is better?",
    alt="Five intervals for cost minus the best of the others, each with the published one under "
    "it and a mark at the true value. Two are close to zero, and three begin at zero and are long.",
    length=Slider("Periods", [2000, 10_000, 50_000], 2000, "{:,}"),
    seed=Seeds(),
)
def best_policy(length: int, seed: int) -> Frame:
    found, (canvas, ax) = _ours(length, seed), figure(3.1)
    ax.axvline(0, color=GRAY, linewidth=1)
    exact = {(s, S): st.models.exact.inventory_cost(s=s, S=S) for s, S in POLICIES}
    for height, policy in enumerate(POLICIES):  # in one order, so that no row moves
        marks.draw_estimate(ax, found[policy], height, color=BLUE)
        truth = exact[policy] - min(cost for other, cost in exact.items() if other != policy)
        ax.plot(truth, height, "k|", markersize=13, label=None if height else "true value")
        low, value, high = map(float, TABLE[height])
        ax.plot([low, high], [height + 0.3] * 2, color=RED, linewidth=1)
        ax.plot(
            value, height + 0.3, markersize=3, label=None if height else "published", **PUBLISHED
        )
    marks.name_rows(ax, POLICIES)
    ax.set(xlabel="Cost minus the best other (dollars a period)", xlim=(-5, 40))
    legend_above(ax)
    doubt = "" if found.reliable else f" Dotted intervals are flagged. {found.warnings[0]}"
    return canvas, found.conclusion + doubt


@replay(
    HANDBOOK, "Table 6, ends", "exact", best_policy, "From the printed estimates and half-width."
)
def constrained_ends() -> list[Comparison]:
    costs = np.maximum([float(row[1]) for row in TABLE], 0)
    _, lows, highs, _ = constrained_intervals(-costs, np.full((5, 5), float(HALF_WIDTH)))
    return [
        Comparison(f"{policy}, {end} end", row[place], float(-ours[i]) + 0.0)
        for i, (policy, row) in enumerate(zip(POLICIES, TABLE, strict=True))
        for end, place, ours in [("lower", 0, highs), ("upper", 2, lows)]
    ]


@replay(HANDBOOK, "Table 6, estimates", "statistical", best_policy, "One run of each policy.")
def differences_from_the_best() -> list[Comparison]:
    found, errors = _ours(2000, 1), {p: st.mean(batch_means(p, 1)).standard_error for p in POLICIES}
    return [
        Comparison(
            str(policy),
            row[1],
            found[policy].value,
            np.sqrt(2) * np.hypot(errors[policy] or 0, errors[POLICIES[0]] or 0),
        )
        for policy, row in zip(POLICIES, TABLE, strict=True)
    ]


@replay(
    HANDBOOK,
    "Table 6, half-width",
    "corrected",
    best_policy,
    "The stated design gives a much smaller one. Ours is the mean of 40 experiments.",
)
def half_width() -> list[Comparison]:
    worst = [_ours(2000, seed)[POLICIES[-1]] for seed in range(40)]
    widths = np.array([one.high - one.value for one in worst])
    return [Comparison("half-width", HALF_WIDTH, widths.mean(), widths.std(ddof=1))]
