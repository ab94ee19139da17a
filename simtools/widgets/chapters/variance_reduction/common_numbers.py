"""Chapter 16's widgets: synchronization, the covariance check, and the published gain."""

from collections import deque
from functools import cache, partial
from math import inf, sqrt

import numpy as np

import simtools as st
from simtools.core.intervals import t_quantile
from simtools.core.series import Floats
from simtools.models.databases import DESIGNS
from simtools.plots.style import BLUE, GRAY, PUBLISHED, RED, SKY, TRUTH, legend_above
from simtools.widgets.chapters.comparison.policies import POLICIES, batch_means
from simtools.widgets.controls import Choice, Seeds, Slider
from simtools.widgets.frames import Frame, figure
from simtools.widgets.replay import HANDBOOK, TUTORIAL, Comparison, replay
from simtools.widgets.widget import widget

# Nelson (2001), Table 8: the difference, its standard error, and the ends of its interval.
TABLE = {False: ("0.3", "0.57", -0.85, 1.54), True: ("-0.3", "0.31", -0.98, 0.35)}
WIRINGS = ["independent", "one shared stream", "a stream for each input"]


def _waits(arrivals: st.Stream, services: st.Stream, rate: float, length: int = 200) -> Floats:
    """A queue that draws each number when its event happens, as event-driven models do."""
    arrival, done, line, waits = arrivals.exponential(1.25), inf, deque[float](), list[float]()
    while len(waits) < length:
        now = min(arrival, done)
        if now == arrival:
            line.append(now)
            arrival = now + arrivals.exponential(1.25)
        else:
            done = inf
        if done == inf and line:
            waits.append(now - line.popleft())
            done = now + services.exponential(1 / rate)
    return np.array(waits)


@widget(
    "Two machines, one 10% faster. Which use of streams keeps their waits close together?",
    alt="The waits of 200 cartons in their order of arrival, as two jagged paths: one for the "
    "old machine and one for the faster.",
    wiring=Choice("Streams", WIRINGS, WIRINGS[1]),
    seed=Seeds(values=range(1, 5)),
)
def in_step(wiring: str, seed: int) -> Frame:
    paths = []
    for rate in (1, 1.1):
        streams = st.Streams(seed, system=rate if wiring == "independent" else None)
        services = streams["arrivals" if wiring == "one shared stream" else "service"]
        paths.append(_waits(streams["arrivals"], services, rate))
    canvas, ax = figure(3)
    cartons = np.arange(1, 201)
    ax.plot(cartons, paths[0], color=RED, linewidth=1.1, label="old machine")
    ax.plot(cartons, paths[1], color=BLUE, linewidth=1.1, label="faster machine")
    ax.set(xlabel="Carton", ylabel="Wait (seconds)", ylim=(0, max(25, np.max(paths))))
    legend_above(ax)
    worse = np.sum(paths[1] > paths[0] + 1e-9)
    return canvas, f"{worse} of the 200 cartons wait longer at the faster machine."


@cache
def _responses(common: bool) -> dict[str, st.Runs]:
    systems = {design: partial(st.models.database, design=design) for design in DESIGNS}
    runs = st.replicate_systems(systems, 300, common=common, seed=1)
    return {design: each.map(np.mean) for design, each in runs.items()}


def _gain(design: str, common: bool = True) -> tuple[float, float]:
    """The design's correlation with the disks, and the variance ratio of their difference."""
    covariance = np.cov(_responses(common)["disks"], _responses(common)[design])
    total = np.trace(covariance)
    correlation = covariance[0, 1] / sqrt(np.prod(np.diag(covariance)))
    return correlation, total / (total - 2 * covariance[0, 1])


@widget(
    "Each dot is one replication of two designs. Which is most correlated with the disks?",
    alt="A scatter plot of two designs' response times, each minus its mean, in 300 "
    "replications. A dashed line of slope 1 shows where their difference would be constant.",
    rival=Choice("Other design", [design for design in DESIGNS if design != "disks"], "cache"),
    streams=Choice("Streams", ["independent", "common"], "common"),
)
def covariance_check(rival: str, streams: str) -> Frame:
    disks, other = (np.asarray(_responses(streams == "common")[d]) for d in ("disks", rival))
    correlation, gain = _gain(rival, streams == "common")
    canvas, ax = figure(3.8)
    ax.plot(disks - disks.mean(), other - other.mean(), ".", color=BLUE, markersize=3)
    ax.axline((0, 0), slope=1, label="a constant difference", **TRUTH)
    ax.set(xlabel="Disks, minus mean (ms)", ylabel="Other, minus mean (ms)")
    ax.set(xlim=(-40, 60), ylim=(-100, 250))
    legend_above(ax)
    return canvas, (
        f"The correlation is {correlation:.2f}, and the difference has a standard deviation of "
        f"{np.std(other - disks, ddof=1):.0f} ms. The estimated gain is {gain:.1f}."
    )


@replay(
    TUTORIAL,
    "Section 5",
    "illustrative",
    covariance_check,
    "The source has no numbers. These are from 300 replications of our five designs.",
)
def exploratory_covariances() -> list[Comparison]:
    return [
        Comparison(f"disks and {design}: {what}", None, number)
        for design in ("cache", "memory")
        for what, number in zip(("correlation", "variance ratio"), _gain(design), strict=True)
    ]


def _two_policies(seed: int, common: bool, length: int = 2000) -> st.Difference:
    first, second = (batch_means(policy, seed, length, common) for policy in POLICIES[:2])
    return st.difference(first, second, paired=True)


@widget(
    "Twenty repeats of the published experiment. How long must a run be to show which costs less?",
    alt="Two panels of twenty intervals for the difference between two policies, which is truly "
    "−0.45. Those with common numbers are shorter. The published interval is at the left of each.",
    length=Slider("Periods", [2000, 8000, 20_000], 2000, "{:,}"),
)
def two_policies(length: int) -> Frame:
    first, second = (st.models.exact.inventory_cost(s=s, S=S) for s, S in POLICIES[:2])
    canvas, axes = figure(3.3, ncols=2, sharey=True)
    settled = []
    for ax, common in zip(axes, TABLE, strict=True):
        found = [_two_policies(seed, common, length) for seed in range(20)]
        values, widths = np.transpose([(one.value, one.half_width) for one in found])
        ax.errorbar(range(1, 21), values, widths, fmt="o", color=BLUE, ecolor=SKY, markersize=3)
        ax.vlines(-1, *TABLE[common][2:], color=RED)
        ax.plot(-1, float(TABLE[common][0]), label="published", **PUBLISHED)
        ax.axhline(first - second, label="true value", **TRUTH)
        ax.axhline(0, color=GRAY, linewidth=0.8)
        ax.set(title="common" if common else "independent", xlabel="Repeat", ylim=(-3.5, 2.5))
        ax.set_xticks([1, 10, 20])
        settled.append(sum(one.high < 0 for one in found))
    axes[0].set_ylabel("(20, 40) − (20, 80),\ndollars a period")
    canvas.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return canvas, "{} independent intervals and {} common ones lie wholly below zero.".format(
        *settled
    )


@replay(HANDBOOK, "Table 8", "statistical", two_policies, "Ours are means of 100 repeats.")
def with_and_without() -> list[Comparison]:
    figures = []
    for common, (value, error, _, _) in TABLE.items():
        found, name = (
            [_two_policies(s, common) for s in range(100)],
            "common" if common else "independent",
        )
        rows = {"difference": (value, "value"), "standard error": (error, "standard_error")}
        rows |= {"correlation": ("0.58", "correlation")} if common else {}
        for what, (printed, attribute) in rows.items():
            ours = np.array([getattr(one, attribute) for one in found])
            figures.append(Comparison(f"{name}: {what}", printed, ours.mean(), ours.std(ddof=1)))
    return figures


@replay(
    HANDBOOK,
    "Section 10, the interval",
    "corrected",
    two_policies,
    "The printed formula divides by n. The table's own interval shows that the root is meant.",
)
def paired_formula() -> list[Comparison]:
    _, error, low, high = TABLE[False]
    printed, half_width = f"{(high - low) / 2:.1f}", t_quantile(0.95, 19) * float(error)
    return [
        Comparison("half-width, by the printed formula", printed, half_width / sqrt(20)),
        Comparison("with the root", printed, half_width),
    ]
