"""Chapter 15's widgets: the published quadratic, the choice of terms, and the choice of streams."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.interpolate import CubicSpline

import simtools as st
from simtools import plots
from simtools.comparison.metamodels.doubts import CLEAR
from simtools.core.digits import p_value
from simtools.core.series import Floats
from simtools.plots.style import BLUE, GRAY, RED, TRUTH, legend_above
from simtools.widgets.controls import Choice, Seeds, Slider
from simtools.widgets.frames import Frame, figure
from simtools.widgets.replay import HANDBOOK, TUTORIAL, Comparison, replay
from simtools.widgets.widget import widget

PRINTED = {"intercept": "12.01", "x": "-0.97", "x²": "0.02"}  # Nelson (2001), equation 7
WORKING_MINUTES = 300  # a day's time for renewals, so that 15 minutes each is 20 a day
LOWEST, HIGHEST = -0.7, 3.8  # days, the ends of the axis
FORMULAS: dict[str, Callable[[float], Mapping[str, float]]] = {
    "line": lambda x: {"x": x},
    "quadratic": lambda x: {"x": x, "x²": x**2},
    "cubic": lambda x: {"x": x, "x²": x**2, "x³": x**3},
    "quadratic in 1/rate": lambda x: {"1/x": 1 / x, "1/x²": x**-2},
}


def _month(streams: st.Streams, rate: float) -> float:
    return float(st.models.license_renewal(streams, service_rate=rate).mean())


def _runs(rates: Sequence[float], n: int, seed: int, common: bool = False) -> dict[Any, st.Runs]:
    systems = {rate: partial(_month, rate=rate) for rate in rates}
    return st.replicate_systems(systems, n, common=common, seed=seed)


@cache
def _true_curve() -> tuple[Floats, Floats]:
    knots, grid = [12, 15, 20, 25, 30, 35], np.linspace(12, 35, 93)
    logs = np.log([st.models.exact.license_delay(service_rate=rate) for rate in knots])
    return grid, np.exp(CubicSpline(knots, logs)(grid))


@cache
def _true_slope(rate: float) -> float:
    before, after = (st.models.exact.license_delay(service_rate=rate + h) for h in (-0.1, 0.1))
    return (after - before) / 0.2


def _extend(ax: Axes, rates: Floats, delays: Floats) -> str:
    """Dot the fit beyond its design. Where it leaves the panel, an arrow and words say so."""
    inside = (delays >= LOWEST) & (delays <= HIGHEST)
    ax.plot(rates, np.where(inside, delays, np.nan), ":", color=BLUE)
    points, words = np.c_[rates, delays][inside], ""
    for end, before in [(0, 1), (-1, -2)]:
        if not inside[end]:
            arrow = {"arrowstyle": "-|>", "color": BLUE, "shrinkA": 0, "shrinkB": 0}
            ax.annotate("", points[end], points[before], arrowprops=arrow)
            words += f" Beyond the arrow, the fit reaches {delays[end]:.1f} days at {rates[end]:g}."
    return words


def _draw(fit: st.Metamodel) -> tuple[Figure, Axes, str]:
    canvas, ax = figure(3.6)
    plots.metamodel(fit, ax=ax)
    grid, truth = _true_curve()
    beyond = _extend(ax, grid, np.array([fit.predict(rate).value for rate in grid]))
    ax.plot(grid, truth, label="truth", **TRUTH)
    ax.axhline(0, color=GRAY, linewidth=0.8)
    ax.set(xlabel="Applications a day", ylabel="Average delay (days)", ylim=(LOWEST, HIGHEST))
    return canvas, ax, beyond


def _handbook_fit(n: int, seed: int) -> st.Metamodel:
    return st.metamodel(_runs([15, 20, 25], n, seed), terms="quadratic")


@widget(
    "A quadratic through three points. Do more replications bring it to the truth?",
    alt="A parabola through three simulated means, dotted outside them, with the published one "
    "and the true curve. On the right, the published parabola turns upward while the truth falls.",
    n=Slider("Replications at each point", [10, 50, 300], 10),
    seed=Seeds(),
)
def published_quadratic(n: int, seed: int) -> Frame:
    fit = _handbook_fit(n, seed)
    canvas, ax, beyond = _draw(fit)
    grid = _true_curve()[0]
    printed = np.polyval([float(c) for c in reversed(PRINTED.values())], grid)
    ax.plot(grid, printed, color=RED, linewidth=1, label="published")
    legend_above(ax)
    return canvas, (
        f"The slope at 20 is {fit.slope(20):brief}. The published one is −0.17, and the true one "
        f"is −{-_true_slope(20):.3f}.{beyond}"
    )


@replay(
    HANDBOOK,
    "Table 7 and equation 7",
    "statistical",
    published_quadratic,
    "The same design. The source's stream numbers mean nothing to our generator.",
)
def quadratic() -> list[Comparison]:
    fit = _handbook_fit(10, 1)
    found = {**fit.coefficients, "slope at 20": fit.slope(20)}
    return [
        Comparison(name, text, found[name].value, np.sqrt(2) * (found[name].standard_error or 0))
        for name, text in (PRINTED | {"slope at 20": "-0.17"}).items()
    ]


@replay(
    HANDBOOK,
    "Section 9.2, the turn",
    "corrected",
    published_quadratic,
    "From the printed coefficients, the curve starts to rise a little sooner than the text says.",
)
def turning_point() -> list[Comparison]:
    linear, square = float(PRINTED["x"]), float(PRINTED["x²"])
    return [
        Comparison("slope at 20", "-0.17", linear + 2 * square * 20),
        Comparison("lowest point", "25", -linear / (2 * square)),
    ]


@cache
def _five_points(n: int) -> dict[Any, st.Runs]:
    return _runs([15, 17.5, 20, 22.5, 25], n, 1)


def _verdict(fit: st.Metamodel) -> str:
    assert fit.lack_of_fit is not None  # five points are more than any of these formulas' terms
    p = fit.lack_of_fit.pvalue
    shown = p_value(p)
    if p < CLEAR:
        return f"The test rejects this formula at the {CLEAR:.0%} level ({shown})."
    return f"This formula passes at the {CLEAR:.0%} level ({shown}), but it may still be wrong."


@widget(
    "Which formulas pass the test of fit, and do they still pass with more data?",
    alt="The chosen formula, fitted to five simulated means and dotted outside them. The dashed "
    "true curve falls steeply and then levels off.",
    formula=Choice("Formula", list(FORMULAS), "line"),
    n=Slider("Replications at each point", [5, 40, 1000], 40, "{:,}"),
)
def choose_the_terms(formula: str, n: int) -> Frame:
    fit = st.metamodel(_five_points(n), terms=FORMULAS[formula])
    canvas, ax, beyond = _draw(fit)
    legend_above(ax)
    return canvas, _verdict(fit) + beyond


@cache
def _by_minutes(common: bool) -> list[st.Metamodel]:
    rates = [WORKING_MINUTES / minutes for minutes in (10, 15, 20)]
    runs = _runs(rates, 400, 1, common)
    return [
        st.metamodel(
            {round(WORKING_MINUTES / rate): runs[rate][j : j + 10] for rate in rates},
            terms="quadratic",
        )
        for j in range(0, 400, 10)
    ]


@widget(
    "Forty analysts each fit ten months at 10, 15 and 20 minutes. Do common random numbers make "
    "their slopes agree more closely, or their delays?",
    alt="Forty thin lines, one for each analyst, show the fitted delay or its slope against the "
    "minutes for each application. They are farthest apart at 20 minutes.",
    streams=Choice("Random numbers", ["independent", "common"], "independent"),
    view=Choice("Show", ["delay", "slope"], "slope"),
)
def assigning_streams(streams: str, view: str) -> Frame:
    fits, grid = _by_minutes(streams == "common"), np.linspace(10, 20, 11)
    curves = np.array(
        [[(f.predict if view == "delay" else f.slope)(x).value for x in grid] for f in fits]
    )
    canvas, ax = figure(3)
    ax.plot(grid, curves.T, color=BLUE, linewidth=0.6, alpha=0.7)
    ax.set_xlabel("Minutes for each application")
    if view == "delay":
        ax.set(ylabel="Average delay (days)", ylim=(-0.1, 2.3))
    else:
        ax.set(ylabel="Slope (days a minute)", ylim=(-0.15, 0.5))
    spreads = curves.std(axis=0, ddof=1)
    return (
        canvas,
        f"Their standard deviation is {spreads[5]:.3f} at 15 minutes, and {spreads[-1]:.3f} at 20.",
    )


@replay(
    TUTORIAL,
    "Example 1 and section 6.2",
    "illustrative",
    assigning_streams,
    f"The source gives no rates. Ours is the handbook's clerk, on {WORKING_MINUTES} minutes a day.",
)
def quadratic_in_minutes() -> list[Comparison]:
    fit = _by_minutes(True)[0]
    return [
        Comparison(f"{name}: {what}", None, number or 0)
        for name, one in fit.coefficients.items()
        for what, number in {"estimate": one.value, "Kleijnen's error": one.standard_error}.items()
    ]
