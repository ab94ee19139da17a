"""Chapter 11's widgets: cycles, the bridge, and the weights of the area estimator."""

from collections.abc import Callable
from math import pi, sqrt

import numpy as np
from scipy.integrate import cumulative_trapezoid, trapezoid

import simtools as st
from simtools.core.series import Floats
from simtools.plots.marks import mark_beyond
from simtools.plots.style import BLUE, GRAY, RED, SKY, TRUTH, legend_above
from simtools.widgets.controls import Choice, Seeds, Slider
from simtools.widgets.frames import Frame, figure
from simtools.widgets.replay import ALEXOPOULOS_KIM, Comparison, replay
from simtools.widgets.widget import widget

WEIGHTS: dict[str, Callable[[Floats], Floats]] = {
    "constant": lambda t: np.full(len(t), sqrt(12)),
    "quadratic": lambda t: sqrt(840) * (3 * t**2 - 3 * t + 0.5),
    "cosine": lambda t: sqrt(8) * pi * np.cos(2 * pi * t),
    "cosine, as printed": lambda t: sqrt(8 * pi) * np.cos(2 * pi * t),
}


@widget(
    "Push the traffic toward 1. How many cycles hold most of the waiting?",
    alt="The waits of 2,000 callers, with the three cycles that hold the most waiting in red.",
    traffic=Slider("Traffic", [0.5, 0.7, 0.9, 0.95], 0.7),
    seed=Seeds(),
)
def long_cycles(traffic: float, seed: int) -> Frame:
    waits = st.models.mm1(st.Streams(seed), arrival_rate=traffic, service_rate=1, length=2000)
    cycle = np.cumsum(waits == 0) - 1
    totals = np.bincount(cycle, waits)
    largest = np.isin(cycle, np.argsort(totals)[-3:])
    canvas, ax = figure(2.7)
    ax.plot(waits, color=BLUE, linewidth=0.7)
    ax.plot(
        np.where(largest, waits, np.nan), color=RED, linewidth=0.9, label="three largest cycles"
    )
    ax.set(xlabel="Caller", ylabel="Wait (minutes)", ylim=(0, 40), xticks=range(0, 2001, 500))
    ax.xaxis.set_major_formatter("{x:,.0f}")
    mark_beyond(ax, np.arange(len(waits)), waits, waits)
    legend_above(ax)
    share = waits[largest].sum() / waits.sum()
    return canvas, f"{len(totals):,} cycles begin, and three hold {share:.0%} of the waiting."


def _standardized(batch: Floats, variance_parameter: float) -> Floats:
    sums: Floats = np.append(0, np.cumsum(batch.mean() - batch))
    return sums / sqrt(variance_parameter * len(batch))


@widget(
    "The scaled cusums of 20 batches. How long must a batch be for both models to look alike?",
    alt="Twenty curves that start and end at zero, drawn over the lens-shaped 95% band of a "
    "Brownian bridge.",
    model=Choice("Model", ["help desk", "autoregression"], "help desk"),
    size=Slider("Batch size", [10, 100, 1000, 10_000], 10_000, "{:,}"),
)
def becoming_a_bridge(model: str, size: int) -> Frame:
    streams, length = st.Streams(1), 1000 + 20 * size
    if model == "help desk":
        series = st.models.mm1(streams, arrival_rate=0.7, service_rate=1, length=length)
        parameter = st.models.exact.mm1_variance_parameter(arrival_rate=0.7, service_rate=1)
    else:
        series, parameter = st.models.ar1(streams, phi=0.9, length=length), (1 + 0.9) / (1 - 0.9)
    step, grid = max(1, size // 200), np.linspace(0, 1, 101)
    curves = [_standardized(batch, parameter)[::step] for batch in series[1000:].reshape(20, size)]
    canvas, ax = figure()
    ax.plot(np.linspace(0, 1, len(curves[0])), np.transpose(curves), color=BLUE, linewidth=0.6)
    band = 1.96 * np.sqrt(grid * (1 - grid))
    ax.plot(grid, band, label="a Brownian bridge's 95% band", **TRUTH)
    ax.plot(grid, -band, **TRUTH)
    ax.set(xlabel="Share of the batch, t", ylabel="Standardized series", ylim=(-2, 3.5))
    legend_above(ax)
    spread = np.sqrt(6 * np.mean(np.square(curves)))  # a bridge's mean square is 1/6
    return canvas, f"On average, these curves go {spread:.0%} as far from zero as bridges do."


def _variance_and_bias(weight: str) -> tuple[float, float]:
    """The variance of the weighted area under a bridge, and the multiple of γ/m in its bias."""
    t = np.linspace(0, 1, 20_001)
    integral = cumulative_trapezoid(WEIGHTS[weight](t), t, initial=0)
    average = trapezoid(integral, t)
    return trapezoid((integral - average) ** 2, t), ((integral[-1] - average) ** 2 + average**2) / 2


@widget(
    "An area is a weighted sum of the observations. Which weights make both ends count least?",
    alt="Three panels: a weight function, one batch's standardized series times that weight with "
    "the signed area shaded, and the coefficient that each observation gets.",
    weight=Choice("Weight", list(WEIGHTS), "constant"),
    seed=Seeds(values=range(1, 5)),
)
def area_weights(weight: str, seed: int) -> Frame:
    t = np.linspace(0, 1, 401)
    weights = WEIGHTS[weight](t)
    weighted = weights * _standardized(np.asarray(st.Streams(seed)["y"].normal(size=400)), 1)
    integral = cumulative_trapezoid(weights, t, initial=0)
    canvas, (left, middle, right) = figure(2.6, ncols=3)
    left.plot(t, weights, color=BLUE)
    left.set(title="Weight f(t)", ylim=(-10, 16))
    middle.fill_between(t, weighted, color=SKY)
    middle.set(title="Weight × series", ylim=(-9, 9))
    right.plot(t, integral - integral.mean(), color=BLUE)
    right.set(title="Coefficient a(t)", ylim=(-2, 2))
    for ax in (left, middle, right):
        ax.axhline(0, color=GRAY, linewidth=0.8)
        ax.set_xlabel("t")
    variance, bias = _variance_and_bias(weight)
    return canvas, (
        f"This area is {weighted.mean():.2f}. Over many long batches its square averages "
        f"{variance:.3f}, and the first-order bias is {bias:.0f} times γ/m."
    )


@replay(
    ALEXOPOULOS_KIM,
    "Example 1, constant and quadratic weights",
    "exact",
    area_weights,
    "Theorem 2, by numerical integration.",
)
def polynomial_weights() -> list[Comparison]:
    figures = []
    for weight, printed in {"constant": "3", "quadratic": "0"}.items():
        variance, bias = _variance_and_bias(weight)
        figures.append(Comparison(f"{weight}: variance of the area", "1", round(variance, 6)))
        figures.append(Comparison(f"{weight}: bias in γ/m", printed, round(bias, 6)))
    return figures


@replay(
    ALEXOPOULOS_KIM,
    "Example 1, cosine weights",
    "corrected",
    area_weights,
    "In our copy the root covers too much, so the area's variance is not the required 1.",
)
def cosine_weights() -> list[Comparison]:
    return [
        Comparison(f"variance of the area, {weight}", "1.00", _variance_and_bias(weight)[0])
        for weight in ("cosine, as printed", "cosine")
    ]
