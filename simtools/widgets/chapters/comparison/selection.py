"""Chapter 14's widgets: the indifference zone, KN's triangle, and the published costs."""

from functools import cache
from math import sqrt
from typing import Any, Literal

import numpy as np
from scipy.special import ndtr

import simtools as st
from simtools.comparison.selection.kn import triangle_heights
from simtools.core.series import Floats
from simtools.plots.style import BLUE, COLORS, GRAY, PUBLISHED, SKY, TRUTH, legend_above
from simtools.widgets.chapters.comparison.policies import POLICIES, THIRTY_MONTHS
from simtools.widgets.controls import Choice, Seeds, Slider
from simtools.widgets.frames import Frame, Table, figure
from simtools.widgets.replay import ALEXOPOULOS_KIM, Comparison, replay
from simtools.widgets.widget import widget

# Alexopoulos and Kim (2005): the expected costs of Table 1, and the observations of Table 2.
COSTS = ["114.176", "112.742", "130.550", "130.699", "147.382"]
OBSERVATIONS: dict[Literal["nsgs", "kn"], list[int]] = {
    "nsgs": [209, 349, 10, 10, 10],
    "kn": [98, 98, 16, 10, 10],
}
TRIALS, FIRST_STAGE = 60, 10


@widget(
    "Take the smallest of five sample means. Does any sample size reach 95% for every lead?",
    alt="The probability of correct selection rises with the best system's lead. With four close "
    "rivals it starts at 20 percent, and with one at 50. A dashed line marks 95 percent.",
    n=Slider("Replications of each", [10, 30, 100, 200, 1000], 10, "{:,}"),
)
def indifference_zone(n: int) -> Frame:
    leads, z = np.linspace(0, 4, 161), np.linspace(-7, 7, 141)
    beats_one = ndtr(z + leads[:, None] * sqrt(n) / 4)
    weights = np.exp(-(z**2) / 2) / np.exp(-(z**2) / 2).sum()
    canvas, ax = figure(3.2)
    ax.axvspan(0, 1, color=GRAY, alpha=0.15, linewidth=0)
    ax.text(0.5, 4, "indifferent", ha="center")
    ax.plot(leads, 100 * beats_one @ weights, ":", color=BLUE, label="one close rival")
    ax.plot(leads, chances := 100 * beats_one**4 @ weights, color=BLUE, label="four close rivals")
    ax.axhline(95, **TRUTH)
    ax.set(xlabel="The best system's lead (σ = 4)", ylabel="Correct selection (%)")
    ax.set(xlim=(0, 4), ylim=(0, 103))
    legend_above(ax)
    wins = f"{chances[40]:.1f}%" if chances[40] < 99.9 else "more than 99.9%"
    return canvas, f"With a lead of 1 over four rivals, the best wins {wins} of the time."


def _unbroken(policy: Any) -> str:
    return str(policy).replace(" ", "\N{NO-BREAK SPACE}")


@cache
def _race(seed: int) -> st.Selection:
    return st.select_best(THIRTY_MONTHS, delta=1, minimize=True, common=False, seed=seed)


def _against_the_winner(race: st.Selection) -> dict[Any, tuple[Floats, float]]:
    """Each rival's running total of extra cost, and the starting height of its triangle."""
    walks = {}
    for policy in POLICIES:
        if policy != race.best:
            gaps = race.outputs[policy] - race.outputs[race.best][: race.observations[policy]]
            variance = gaps[:FIRST_STAGE].var(ddof=1, keepdims=True)
            (height,) = triangle_heights(variance, len(POLICIES), 0.95, FIRST_STAGE - 1)
            walks[policy] = np.cumsum(gaps), float(height)
    return walks


@widget(
    "Step through KN, which compares each policy with the eventual winner. When is each dropped?",
    alt="On the left, four triangles that close to the right, each with the running total of one "
    "policy's extra cost. On the right, their beginning is enlarged. A path ends in a cross if its "
    "policy has been dropped, and otherwise in a dot.",
    share=Slider("Progress after the first stage", [0, 0.25, 0.5, 0.75, 1], 0.25, "{:.0%}"),
    seed=Seeds(),
)
def closing_triangle(share: float, seed: int) -> Frame:
    race = _race(seed)
    walks, last = _against_the_winner(race), race.observations[race.best]
    now = round(FIRST_STAGE + share * (last - FIRST_STAGE))
    canvas, (whole, enlarged) = figure(3.6, ncols=2, sharey=True, width_ratios=[2, 3])
    for color, (policy, (totals, height)) in zip(COLORS, walks.items(), strict=False):
        path, is_dropped = totals[:now], len(totals) <= now
        for ax in (whole, enlarged):
            ax.plot([0, 2 * height, 0], [height, 0, -height], color=color, linewidth=0.8)
            ax.plot(np.arange(1, len(path) + 1), path, color=color, label=str(policy))
        enlarged.plot(len(path), path[-1], "x" if is_dropped else "o", color=color, markersize=7)

    # The limits grow only for a seed that needs it, so they hold still as the selection goes on.
    drawn, start = whole.dataLim, max(105, 1.05 * last)
    highest = max(totals.max() for totals, _ in walks.values())
    whole.set_xlim(0, max(520, drawn.xmax))
    whole.set_ylim(min(-270, drawn.ymin), max(370, drawn.ymax, highest))
    whole.axvspan(0, start, color=GRAY, alpha=0.1, linewidth=0)
    whole.set(title="whole triangles", ylabel="Total extra cost so far")
    enlarged.set(title="shaded part, enlarged", xlim=(0, start))
    canvas.supxlabel("Replications, r")
    canvas.legend(*whole.get_legend_handles_labels(), loc="outside upper center", ncols=len(walks))
    out = [f"{_unbroken(p)} at {len(path)}" for p, (path, _) in walks.items() if len(path) <= now]
    ending = f" KN stops, and chooses {_unbroken(race.best)}." if now == last else ""
    return canvas, f"Dropped by replication {now}: {', '.join(out) or 'none'}.{ending}"


@cache
def _costs(method: Literal["nsgs", "kn"]) -> list[st.Selection]:
    return [
        st.select_best(THIRTY_MONTHS, delta=1, minimize=True, method=method, common=False, seed=s)
        for s in range(TRIALS)
    ]


@widget(
    "The published cost comes from one selection. How typical is it?",
    alt="A histogram of the total replications in 60 selections, which vary widely. The "
    "published total is marked well inside it.",
    method=Choice("Procedure", ["NSGS", "KN"], "NSGS"),
)
def cost_of_selecting(method: str) -> Frame:
    key: Literal["nsgs", "kn"] = "kn" if method == "KN" else "nsgs"
    totals = [sum(one.observations.values()) for one in _costs(key)]
    canvas, ax = figure(2.6)
    ax.hist(totals, np.arange(0, 1501, 75), color=SKY, label="our selections")
    ax.plot(sum(OBSERVATIONS[key]), 1, label="published", **PUBLISHED)
    ax.set(xlabel="Replications in all", ylabel="Selections", ylim=(0, 22))
    legend_above(ax)
    rows = [
        [
            _unbroken(policy),
            f"{st.models.exact.inventory_cost(s=policy[0], S=policy[1], length=30):.3f}",
            printed,
            f"{np.mean([one.observations[policy] for one in _costs(key)]):.0f}",
        ]
        for policy, printed in zip(POLICIES, OBSERVATIONS[key], strict=True)
    ]
    return canvas, Table(["Policy", "Exact cost", "Published runs", "Our average"], rows)


@replay(ALEXOPOULOS_KIM, "Table 1", "exact", cost_of_selecting, "From the Markov chain.")
def expected_costs() -> list[Comparison]:
    return [
        Comparison(str((s, S)), cost, st.models.exact.inventory_cost(s=s, S=S, length=30))
        for (s, S), cost in zip(POLICIES, COSTS, strict=True)
    ]


@replay(
    ALEXOPOULOS_KIM,
    "Table 2",
    "statistical",
    cost_of_selecting,
    f"One random outcome, beside our mean of {TRIALS}. We take the policies to be independent.",
)
def total_observations() -> list[Comparison]:
    totals = {
        m: np.array([sum(one.observations.values()) for one in _costs(m)]) for m in OBSERVATIONS
    }
    return [
        Comparison(f"{m.upper()}, in all", str(sum(OBSERVATIONS[m])), ours.mean(), ours.std(ddof=1))
        for m, ours in totals.items()
    ]
