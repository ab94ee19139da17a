"""Chapter 3: from uniforms to inputs."""

from functools import cache

import numpy as np

import simtools as st
from simtools import plots
from simtools.core.digits import p_value
from simtools.core.series import Floats
from simtools.plots.style import BLUE, GRAY, RED, SKY, TRUTH, legend_above
from simtools.widgets.controls import Choice, Slider
from simtools.widgets.frames import Frame, figure
from simtools.widgets.widget import widget

# The drive-through window of the chapter, in minutes.
SHAPE, SCALE, MEAN_GAP, CARS, LIMIT = 4, 0.875, 5, 100, 6
FAMILIES = ["exponential", "gamma", "weibull", "lognormal"]
ANALYSTS, DAYS = 200, 500


def _timed_services(count: int, analyst: int = 0) -> Floats:
    return np.asarray(st.Streams(1, analyst)["stopwatch"].gamma(SHAPE, SCALE, count))


@widget(
    "How many cars must you time before the test rejects the wrong candidates?",
    alt="On the left, a histogram of the timed services under the candidate's fitted density. On "
    "the right, their Q-Q plot, with the dashed diagonal that a good fit follows.",
    candidate=Choice("Candidate", FAMILIES, "lognormal"),
    n=Slider("Cars timed", [20, 50, 200, 1000], 1000),
)
def judge_the_fit(candidate: str, n: int) -> Frame:
    times = _timed_services(n)
    fit = st.fit_input(times, candidates=[candidate], seed=6).best
    canvas, (left, right) = figure(ncols=2)
    left.hist(times, np.arange(0, 16), density=True, color=SKY)
    grid = np.linspace(0.01, 15, 200)
    left.plot(grid, fit.distribution.pdf(grid), color=RED)
    left.set(xlabel="Service time (minutes)", ylabel="Density", ylim=(0, 0.42))
    plots.qq(times, fit.distribution, ax=right).set(xlim=(0, 26), ylim=(0, 12))
    right.set(xlabel="Fitted quantile (minutes)", ylabel="Observed (minutes)")
    return canvas, f"{fit}: {p_value(fit.pvalue)}."


def _average_wait(gaps: Floats, services: Floats) -> float:
    """The average wait over many days, one in each row."""
    walk = np.cumsum(services[:, :-1] - gaps[:, 1:], axis=1)
    waits = walk - np.minimum(np.minimum.accumulate(walk, axis=1), 0)
    return float(waits.sum() / gaps.size)


@cache
def _answers(n: int) -> Floats:
    """Each analyst's simulated wait, from a gamma fitted to n cars of their own."""
    from scipy.stats import gamma  # slow to import

    answers = []
    for analyst in range(ANALYSTS):
        shape, _, scale = gamma.fit(_timed_services(n, analyst), floc=0)
        rng = st.Streams(2, analyst).generator("days")  # far faster than inverting a gamma
        answers.append(
            _average_wait(
                rng.exponential(MEAN_GAP, (DAYS, CARS)), rng.gamma(shape, scale, (DAYS, CARS))
            )
        )
    return np.array(answers)


@cache
def _true_wait() -> float:
    rng, size = st.Streams(3).generator("days"), (50_000, CARS)
    return _average_wait(rng.exponential(MEAN_GAP, size), rng.gamma(SHAPE, SCALE, size))


@widget(
    "Every analyst fits the right family to a different sample. How much do their answers differ?",
    alt="A histogram of 200 analysts' simulated waits, around a dashed line at the true wait. The "
    "region beyond the limit of six minutes is shaded.",
    n=Slider("Cars timed by each", [20, 50, 200, 1000], 50),
)
def little_data(n: int) -> Frame:
    answers = _answers(n)
    canvas, ax = figure()
    ax.hist(np.minimum(answers, 13.9), np.arange(0, 14.1, 0.25), color=BLUE)
    ax.axvline(_true_wait(), label="true wait", **TRUTH)
    ax.axvspan(LIMIT, 14, color=GRAY, alpha=0.2, linewidth=0, label="over the limit")
    ax.set(xlabel="Simulated average wait (minutes)", ylabel="Analysts", xlim=(0, 14), ylim=(0, 60))
    legend_above(ax)
    return canvas, (
        f"{np.sum(answers > LIMIT)} of {ANALYSTS} would build a window that is not needed. Their "
        f"answers have a standard deviation of {answers.std(ddof=1):.2f} minutes."
        + (" The last bar includes all larger answers." if answers.max() > 14 else "")
    )
