"""Chapter 3's replays of variates by inversion."""

from math import log
from typing import Any

import numpy as np
from scipy import stats

from simtools.plots.style import BLUE, RED
from simtools.widgets.controls import Choice, Slider
from simtools.widgets.frames import Frame, figure
from simtools.widgets.replay import GOLDSMAN, Comparison, replay
from simtools.widgets.widget import widget

EXPONENTIAL, STANDARD, SHIFTED, TABLE = INVERTED = (
    "exponential, rate 1",
    "standard normal",
    "normal, mean 3, variance 4",
    "a table of three values",
)
# Each distribution, the range to draw, and what the source says.
INVERSIONS: dict[str, tuple[Any, tuple[float, float], str]] = {
    EXPONENTIAL: (stats.expon(), (0, 5), "x = −ln(1 − u)"),
    STANDARD: (stats.norm(), (-3, 3), "0.583 at u = 0.72"),
    SHIFTED: (stats.norm(3, 2), (-3, 9), "4.166 at u = 0.72"),
    TABLE: (stats.rv_discrete(values=([-1, 2.3, 7], [0.3, 0.6, 0.1])), (-3, 9), "2.3 at u = 0.43"),
}


@widget(
    "Move the uniform. Where does x change slowly, and where does it change quickly?",
    alt="A distribution function. An arrow runs across from the uniform number to the curve, and "
    "down to the variate.",
    distribution=Choice("Distribution", INVERTED, STANDARD),
    u=Slider("Uniform", [0.02, 0.15, 0.29, 0.43, 0.57, 0.72, 0.85, 0.98], 0.72),
)
def inversion(distribution: str, u: float) -> Frame:
    law, (left, right), published = INVERSIONS[distribution]
    x, grid = float(law.ppf(u)), np.linspace(left, right, 600)
    canvas, ax = figure(2.9)
    ax.plot(grid, law.cdf(grid), color=BLUE)
    ax.plot([left, x, x], [u, u, 0], color=RED, linewidth=1.3)
    ax.plot(left, u, ">", x, 0, "v", color=RED, markersize=8, clip_on=False, zorder=5)
    ax.set(
        xlabel="Variate, x", ylabel="F(x), and the uniform u", xlim=(left, right), ylim=(0, 1.03)
    )
    return canvas, f"u = {u} gives x = {x:.3f}. Published: {published}."


def _inverted(name: str, u: float) -> float:
    return float(INVERSIONS[name][0].ppf(u))


@replay(GOLDSMAN, "Example 9", "exact", inversion, "The printed formula, evaluated at u = 0.72.")
def exponential_by_inversion() -> list[Comparison]:
    return [Comparison("variate", f"{-log(1 - 0.72):.4f}", _inverted(EXPONENTIAL, 0.72))]


@replay(GOLDSMAN, "Example 10", "exact", inversion, "A standard normal from u = 0.72.")
def standard_normal() -> list[Comparison]:
    return [Comparison("variate", "0.583", _inverted(STANDARD, 0.72))]


@replay(GOLDSMAN, "Example 11", "exact", inversion, "The same, with mean 3 and variance 4.")
def shifted_normal() -> list[Comparison]:
    return [Comparison("variate", "4.166", _inverted(SHIFTED, 0.72))]


@replay(GOLDSMAN, "Example 12 and Table 3", "exact", inversion, "A table lookup at u = 0.43.")
def table_lookup() -> list[Comparison]:
    return [Comparison("variate", "2.3", _inverted(TABLE, 0.43))]
