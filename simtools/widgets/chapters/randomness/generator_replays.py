"""Chapter 2's replays: Goldsman's two toy generators, and the multiplier 16807."""

from itertools import pairwise

import numpy as np
from matplotlib.patches import FancyArrowPatch

from simtools import LCG
from simtools.plots.style import BLUE, GRAY, ORANGE, SKY
from simtools.widgets.controls import Choice, Slider
from simtools.widgets.frames import Frame, Table, figure
from simtools.widgets.replay import GOLDSMAN, Comparison, replay
from simtools.widgets.widget import widget

# Each toy's a, c and m, and what the source prints for it from seed 0.
TOYS = {
    "(5x + 1) mod 8": (5, 1, 8, "1, 6, 7, 4, 5, 2, 3, 0"),
    "(3x + 1) mod 7": (3, 1, 7, "1, 4, 6, 5, 2, 0"),
    "(3x + 1) mod 8": (3, 1, 8, None),
}
A, M = 16807, 2**31 - 1
QUOTIENT, REMAINDER = divmod(M, A)


def _cycle(rule: str, seed: int) -> list[int]:
    a, c, m, _ = TOYS[rule]
    generator = LCG(a=a, c=c, m=m, seed=seed)
    return [int(state) for state in generator.integers(generator.period())]


def _listed(states: list[int]) -> str:
    return ", ".join(map(str, states))


@widget(
    "Follow the arrows from the seed. Can you find a rule and a seed with a period of 1?",
    alt="The generator's possible states on a ring. The seed and the states that follow it are "
    "colored, and arrows join them in order.",
    rule=Choice("Rule", list(TOYS), "(5x + 1) mod 8"),
    seed=Slider("Seed", range(7), 0),
)
def toy_generators(rule: str, seed: int) -> Frame:
    *_, m, published = TOYS[rule]
    states = _cycle(rule, seed)
    angles = 2 * np.pi * np.arange(m) / m
    places = np.column_stack([np.sin(angles), np.cos(angles)])
    canvas, ax = figure(2.9)
    for state, place in enumerate(places):
        fill = ORANGE if state == seed else SKY if state in states else "white"
        ax.plot(*place, "o", markersize=24, color=fill, markeredgecolor=GRAY)
        ax.text(*place, str(state), ha="center", va="center_baseline")
    for here, there in pairwise([seed, *states]):
        if here != there:
            arrow = FancyArrowPatch(places[here], places[there], shrinkA=13, shrinkB=13, color=BLUE)
            arrow.set(arrowstyle="-|>", mutation_scale=16, connectionstyle="arc3,rad=0.12")
            ax.add_patch(arrow)
    ax.set(xlim=(-1.2, 1.2), ylim=(-1.2, 1.2), aspect=1)
    ax.axis("off")
    source = f" Published, from seed 0: {published}." if published else " This rule is our own."
    return canvas, f"From {seed}: {_listed(states)}. The period is {len(states)}.{source}"


@replay(GOLDSMAN, "Example 6", "exact", toy_generators, "A toy generator with a full period.")
def full_period_toy() -> list[Comparison]:
    rule = "(5x + 1) mod 8"
    return [Comparison("from seed 0", TOYS[rule][3], _listed(_cycle(rule, 0)))]


@replay(GOLDSMAN, "Example 7", "exact", toy_generators, "A toy whose period depends on its seed.")
def short_period_toy() -> list[Comparison]:
    rule = "(3x + 1) mod 7"
    return [
        Comparison("from seed 0", TOYS[rule][3], _listed(_cycle(rule, 0))),
        Comparison("from seed 3", "3", _listed(_cycle(rule, 3))),
    ]


def _in_32_bits(state: int) -> int:
    """The next state before it is brought back above 0, by way of numbers smaller than M."""
    wholes, rest = divmod(state, QUOTIENT)
    return A * rest - REMAINDER * wholes


@widget(
    "The multiplier 16807, by the full product and by Schrage's method. Do they ever disagree?",
    seed=Slider("Seed", [1, 2, 42, 123456789, M - 1], 1),
)
def multiplier_16807(seed: int) -> Frame:
    states = [seed, *LCG(a=A, m=M, seed=seed).integers(5).tolist()]
    rows = []
    for before, after in pairwise(states):
        short = _in_32_bits(before)
        rows.append(
            [after, f"{short}" if short > 0 else f"m − {-short} = {M + short}", f"{after / M:.6f}"]
        )
    return Table(["State", "Schrage's method", "Uniform"], rows), (
        f"m = 16807 × {QUOTIENT} + {REMAINDER}. Published: 127773 and 2836."
    )


@replay(GOLDSMAN, "Example 8", "exact", multiplier_16807, "The constants, and the period.")
def constants_of_16807() -> list[Comparison]:
    states = LCG(a=A, m=M, seed=1).integers(10_000).tolist()
    agreeing = sum(_in_32_bits(before) % M == after for before, after in pairwise([1, *states]))
    period = LCG(a=A, m=M, seed=1).period()
    return [
        Comparison("quotient", "127773", QUOTIENT),
        Comparison("remainder", "2836", REMAINDER),
        Comparison("period", "full", "full" if period == M - 1 else f"{period:,}"),
        Comparison("steps right in 32 bits", "all", "all" if agreeing == len(states) else "some"),
    ]
