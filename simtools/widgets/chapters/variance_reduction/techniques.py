"""Chapter 17's widgets: mirrored runs, a control's correction, and a change of measure."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.special import ndtri

import simtools as st
from simtools import plots
from simtools.core.series import Floats
from simtools.plots.marks import mark_beyond
from simtools.plots.style import BLUE, GRAY, RED, SKY, TRUTH, legend_above
from simtools.widgets.controls import Choice, Seeds, Slider
from simtools.widgets.frames import Frame, figure
from simtools.widgets.widget import widget

SHAPES: dict[str, Callable[[Floats], Floats]] = {
    "gently curved": np.exp,
    "an exponential variate": lambda u: -np.log1p(-u),
    "a rare event": lambda u: (u > 0.95).astype(float),
    "a miss on either side": lambda u: np.abs(ndtri(u)),
}


@widget(
    "An output as a function of one uniform, and its twin. When is their average nearly constant?",
    alt="Three curves against the uniform u: a run's output, its mirror image for the twin, and "
    "the average of the two.",
    shape=Choice("Output", list(SHAPES), "gently curved"),
)
def mirror(shape: str) -> Frame:
    u = (np.arange(20_000) + 0.5) / 20_000
    y = SHAPES[shape](u)
    average = (y + y[::-1]) / 2
    shown = slice(100, -99, 50)  # u from 0.005 to 0.995, since two of the outputs have no bound
    canvas, ax = figure(3.3)
    ax.plot(u[shown], y[shown], color=SKY, linewidth=3, label="run at u")
    ax.plot(u[shown], y[::-1][shown], ":", color=RED, label="twin at 1 − u")
    ax.plot(u[shown], average[shown], color=BLUE, linewidth=1.2, label="average")
    ax.set(xlabel="u", ylabel="Output", ylim=(-0.1, 5.5))
    legend_above(ax)
    ratio = y.var() / average.var() / 2
    return canvas, f"The correlation is {1 / ratio - 1:.2f}, and the variance ratio is {ratio:.3g}."


@widget(
    "The control's true mean is 0. How strong must the correlation be for the correction to help?",
    alt="A scatter plot of output against control, with its fitted line. The plain interval is "
    "on the line at the sample's center, and the controlled one at the control's true mean.",
    correlation=Slider("Correlation", [0, 0.5, 0.8, 0.95, 0.99], 0.95),
    seed=Seeds(values=range(1, 5)),
)
def slide_along_the_line(correlation: float, seed: int) -> Frame:
    control, other = st.Streams(seed)["z"].normal(size=(2, 12))
    y = 10 + correlation * control + np.sqrt(1 - correlation**2) * other
    plain, found = st.mean(y), st.control_variates(y, control, 0)
    canvas, ax = figure()
    ax.plot(control, y, "o", color=SKY, markersize=4)
    ax.axline((0, found.value), slope=found.coefficients[0], color=SKY, linewidth=1)
    ax.axvline(0, color=GRAY, linewidth=0.8)
    ax.axhline(10, label="true mean", **TRUTH)
    for x, one, color, label in [
        (control.mean(), plain, RED, "plain"),
        (0, found, BLUE, "controlled"),
    ]:
        ax.errorbar(x, one.value, one.half_width, fmt="o", color=color, capsize=4, label=label)
    ax.set(xlabel="Control", ylabel="Output", xlim=(-3, 3), ylim=(7.1, 12.9))
    legend_above(ax)
    return canvas, f"Plain: {plain:brief}. Controlled: {found:brief}."


UP, TOP, PERIODS = 1 / 3, 27, 2000


def _overflow(seed: int, up: float) -> st.Estimate:
    """Busy periods that step up with the chance `up`, all advanced together."""
    stream, levels, steps = st.Streams(seed)["steps"], np.ones(PERIODS), np.zeros(PERIODS)
    while len(going := np.flatnonzero((levels > 0) & (levels < TOP))):
        levels[going] += 2 * stream.bernoulli(up, len(going)) - 1
        steps[going] += 1
    ups = (steps + levels - 1) / 2
    return st.importance_sampling(
        levels == TOP, (UP / up) ** ups * ((1 - UP) / (1 - up)) ** (steps - ups)
    )


@widget(
    "Make arrivals more likely, and correct with weights. Is a larger change always better?",
    alt="Twenty intervals for the chance of overflow, against a dashed line at the true value. "
    "Any that misses it is red, with a cross.",
    up=Slider("Chance of an arrival", [1 / 3, 0.45, 0.55, 2 / 3, 0.8, 0.9, 0.97], 2 / 3, "{:.2f}"),
)
def change_of_measure(up: float) -> Frame:
    truth = 1 / (2**TOP - 1)
    study = st.coverage(partial(_overflow, up=up), truth, trials=20, seed=1)
    canvas, ax = figure(3.2)
    plots.intervals(study.results, truth, ax=ax)
    ax.set(ylabel="Chance of overflow\n(× 10⁻⁹)", ylim=(-4e-9, 2.2e-8), xticks=[1, 5, 10, 15, 20])
    ax.set_yticks(np.arange(0, 21, 5) * 1e-9, np.arange(0, 21, 5))
    lows, highs = np.array([(one.low, one.high) for one in study.results]).T
    mark_beyond(ax, range(1, 21), lows, highs)
    cut = np.sum((lows < ax.get_ylim()[0]) | (highs > ax.get_ylim()[1]))
    beyond = f" Arrows mark the intervals that go on beyond the panel: {cut} of 20." if cut else ""
    size = np.median([one.effective_size for one in study.results])
    return canvas, (
        f"Of {PERIODS:,} busy periods, the effective sample size is about {size:,.0f}. "
        f"{study.flagged:.0%} of the estimates are flagged.{beyond}"
    )
