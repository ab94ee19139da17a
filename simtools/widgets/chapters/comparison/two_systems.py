"""Chapter 13's widgets: overlap, pairing, and the error rate of many comparisons."""

from math import sqrt

import numpy as np

import simtools as st
from simtools.comparison.critical_values import tukey_constant
from simtools.core.intervals import t_quantile
from simtools.core.series import Floats
from simtools.plots.style import BLUE, GRAY, RED, SKY, TRUTH, legend_above
from simtools.widgets.controls import Seeds, Slider
from simtools.widgets.frames import Frame, Table, figure
from simtools.widgets.replay import GOLDSMAN, TUTORIAL, Comparison, replay
from simtools.widgets.widget import widget

TRIALS = 20_000


@widget(
    "Move two independent intervals apart. Can the difference be significant while they overlap?",
    alt="Two intervals of half-width 1, and below them the interval for their difference, "
    "against a line at zero.",
    gap=Slider("Gap between the estimates", [0.5, 1, 1.25, 1.5, 1.75, 2.25, 2.75], 1.5),
)
def overlap(gap: float) -> Frame:
    canvas, (top, bottom) = figure(2.6, nrows=2, height_ratios=[2, 1])
    top.errorbar([10, 10 + gap], [1, 0], xerr=1, fmt="o", color=BLUE, capsize=4)
    top.set(xlim=(8.5, 14.5), ylim=(-0.6, 1.6), yticks=[1, 0], yticklabels=["A", "B"])
    bottom.errorbar(gap, 0, xerr=sqrt(2), fmt="o", color=BLUE, capsize=4)
    bottom.axvline(0, color=GRAY)
    bottom.set(xlim=(-1.5, 4.5), yticks=[0], yticklabels=["B − A"], xlabel="Mean, and difference")
    return canvas, (
        f"The intervals {'overlap' if gap < 2 else 'do not overlap'}. The difference is "
        f"{'significant' if gap > sqrt(2) else 'not significant'}."
    )


def _strategies(correlation: float, seed: int) -> tuple[Floats, Floats]:
    first, other = st.Streams(seed)["costs"].normal(0, 10, (2, 12))
    return 100 + first, 95 + correlation * first + sqrt(1 - correlation**2) * other


@widget(
    "Two strategies differ by 5. How correlated must twelve pairs be before you can see that?",
    alt="On the left, twelve lines join each replication's two costs. On the right are Welch's "
    "interval and the paired one, with a dashed line at the true difference of 5.",
    correlation=Slider("Correlation", [-0.5, 0, 0.5, 0.8, 0.95], 0.8),
    seed=Seeds(),
)
def pairing(correlation: float, seed: int) -> Frame:
    a, b = _strategies(correlation, seed)
    found = [st.difference(a, b, paired=paired) for paired in (False, True)]
    canvas, (left, right) = figure(2.8, ncols=2)
    left.plot([a, b], "o-", color=SKY, markersize=3, linewidth=1)
    left.set(xticks=[0, 1], xticklabels=["first", "second"], ylabel="Cost", ylim=(65, 130))
    left.margins(x=0.2)
    widths = [one.half_width for one in found]
    right.errorbar([0, 1], [found[0].value] * 2, widths, fmt="o", color=BLUE, capsize=4)
    right.axhline(5, **TRUTH)
    right.axhline(0, color=GRAY, linewidth=0.8)
    right.set(xticks=[0, 1], xticklabels=["Welch", "paired"], xlim=(-0.5, 1.5), ylim=(-20, 30))
    right.set_ylabel("First − second")
    return canvas, f"Welch's interval is {found[0]:brief}, and the paired one {found[1]:brief}."


@replay(
    GOLDSMAN,
    "Sections 6.1 and 6.2",
    "illustrative",
    pairing,
    "The source has no data. Ours is normal, with a correlation of 0.8.",
)
def two_strategies() -> list[Comparison]:
    a, b = _strategies(0.8, 1)
    welch, parts = st.difference(a, b, paired=False), np.array([a.var(ddof=1), b.var(ddof=1)])
    return [
        Comparison("Welch's half-width", None, welch.half_width),
        Comparison("its degrees of freedom", None, welch.df or 0),
        Comparison("by the source's variant", None, parts.sum() ** 2 / (parts @ parts / 13) - 2),
        Comparison("paired half-width", None, st.difference(a, b, paired=True).half_width),
    ]


def _paired_t_ratios(y: Floats) -> Floats:
    """For each trial and pair of systems, from an array of trials × systems × replications."""
    first, second = np.triu_indices(y.shape[1], 1)
    gaps = y[:, first] - y[:, second]
    ratios: Floats = gaps.mean(axis=2) / gaps.std(axis=2, ddof=1) * sqrt(y.shape[2])
    return ratios


@widget(
    "All of these systems are identical. How many does it take to find a “significant” pair?",
    alt="The 95% interval for each pair of identical systems, against a dashed line at zero. Any "
    "that excludes zero is thicker and red.",
    k=Slider("Systems", [2, 3, 5, 10, 15], 10),
    seed=Seeds(),
)
def false_alarms(k: int, seed: int) -> Frame:
    y = st.Streams(seed)["y"].normal(size=(500, k, 10))
    first, second = np.triu_indices(k, 1)
    gaps, t = y[0, first] - y[0, second], t_quantile(0.95, 9)
    means, reach = gaps.mean(axis=1), t * gaps.std(axis=1, ddof=1) / sqrt(10)
    canvas, ax = figure(2.9)
    for alarm, color, label in [(False, BLUE, "contains 0"), (True, RED, "false alarm")]:
        (chosen,) = np.nonzero((abs(means) > reach) == alarm)
        low, high = (means - reach)[chosen], (means + reach)[chosen]
        ax.vlines(chosen + 1, low, high, color=color, linewidth=1 + alarm, label=label)
    ax.axhline(0, **TRUTH)
    ax.set(xlabel="Pair of systems", ylabel="Difference", ylim=(-3, 3), xlim=(0, 106))
    legend_above(ax)
    share = np.mean(np.abs(_paired_t_ratios(y)).max(axis=1) > t)
    return canvas, f"Of 500 such studies, {share:.0%} have at least one false alarm."


def _joint_coverage(correlation: float, sd: float) -> dict[str, tuple[float, float]]:
    """Each method's coverage, and half-width between two ordinary systems, if the fifth is odd."""
    z = st.Streams(1)["y"].normal(size=(TRIALS, 6, 10))
    loadings = np.array([[sqrt(0.9)]] * 4 + [[correlation / sqrt(0.9)]])
    y = np.array([[1]] * 4 + [[sd]]) * (loadings * z[:, :1] + np.sqrt(1 - loadings**2) * z[:, 1:])
    means = y.mean(axis=2)
    residuals = y - means[:, :, None]
    residuals -= residuals.mean(axis=1, keepdims=True)
    tukey = tukey_constant(5, 36, 0.95) * np.sqrt(np.sum(residuals**2, axis=(1, 2)) / 36 * 2 / 10)
    t = t_quantile(1 - 0.05 / 10, 9)
    return {
        "Tukey, paired": (np.mean(np.ptp(means, axis=1) <= tukey), tukey.mean()),
        "Bonferroni, paired": (
            np.mean(np.abs(_paired_t_ratios(y)).max(axis=1) <= t),
            t * np.std(y[:, 0] - y[:, 1], axis=1, ddof=1).mean() / sqrt(10),
        ),
    }


@widget(
    "Four systems have the standard deviation 1 and the correlation 0.9. Make the fifth different. "
    "Which method keeps its joint coverage?",
    correlation=Slider("Its correlation with them", [0, 0.5, 0.7, 0.9], 0.9),
    sd=Slider("Its standard deviation", [1, 2, 4], 1),
)
def odd_one_out(correlation: float, sd: float) -> Frame:
    found = _joint_coverage(correlation, sd)
    rows = [[name, f"{share:.1%}", f"{width:.2f}"] for name, (share, width) in found.items()]
    return (
        Table(["Method", "All ten cover", "Half-width for an ordinary pair"], rows),
        f"From {TRIALS:,} studies of ten replications. Each coverage is within about half a point.",
    )


@replay(
    TUTORIAL,
    "Example 2 and section 6.1",
    "illustrative",
    odd_one_out,
    "The source gives no model. The chapter has five designs of our own; this is normal data.",
)
def all_pairs_under_common_numbers() -> list[Comparison]:
    return [
        Comparison(f"{name}: coverage with {case}", None, share)
        for case, correlation in {"equal correlations": 0.9, "one uncorrelated": 0}.items()
        for name, (share, _) in _joint_coverage(correlation, 1).items()
    ]
