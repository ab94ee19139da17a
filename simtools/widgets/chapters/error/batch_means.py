"""Chapter 10's widgets: the number of batches, the inventory's replay, and interim reviews."""

from functools import cache
from math import sqrt
from typing import Literal, cast

import numpy as np

import simtools as st
from simtools.core.batching import batch_averages
from simtools.core.series import Floats
from simtools.models import exact
from simtools.plots.marks import mark_beyond
from simtools.plots.style import BLUE, GRAY, PUBLISHED, TRUTH, legend_above
from simtools.widgets.controls import Choice, Seeds, Slider
from simtools.widgets.frames import Frame, Table, figure
from simtools.widgets.replay import ALEXOPOULOS_KIM, HANDBOOK, Comparison, replay
from simtools.widgets.widget import widget

WARMUP, LENGTH = 1000, 20_000
RULES = {"ABATCH": "abatch", "LBATCH": "lbatch", "fixed": "fixed", "square root": "square root"}


def _labeler(streams: st.Streams, length: int = LENGTH) -> Floats:
    return st.models.mm1(streams, arrival_rate=0.8, service_rate=1, length=WARMUP + length)[WARMUP:]


@widget(
    "Cut one run more and more finely. When is the interval too wide, and when too narrow?",
    alt="On the left, a run's batch means in order. On the right, on a finer scale, the interval "
    "that they give. A dashed line in each marks the true mean of 4 seconds.",
    batches=Slider("Batches", [2, 5, 20, 100, 1000], 20, "{:,}"),
    seed=Seeds(values=range(1, 5)),
)
def how_many_batches(batches: int, seed: int) -> Frame:
    waits = _labeler(st.Streams(seed))
    found, size = st.batch_means(waits, batches=batches), LENGTH // batches
    means, edges = batch_averages(waits, size), np.arange(0, LENGTH + 1, size)
    canvas, (ax, side) = figure(ncols=2, width_ratios=[4, 1])
    ax.stairs(means, edges, baseline=None, linewidth=1.3)
    ax.set(xlabel="Carton", ylabel="Batch mean (seconds)", ylim=(0, 25), xticks=[0, 10_000, 20_000])
    ax.xaxis.set_major_formatter("{x:,.0f}")
    side.errorbar(0, found.value, found.half_width, fmt="o", color=BLUE, capsize=4, markersize=4)
    side.set(xlabel="Interval", xticks=[], ylim=(1, 7))
    for axes in (ax, side):
        axes.axhline(4, label="true mean", **TRUTH)
    mark_beyond(ax, edges[1:] - size / 2, means, means)
    mark_beyond(side, [0], [found.low], [found.high])
    key = {line.get_label(): line for line in [*ax.lines, *side.lines]}
    canvas.legend(
        handles=[key[name] for name in ("true mean", "goes on") if name in key],
        loc="outside upper left",
        ncols=2,
    )
    reasons = [warning.partition(". ")[0] for warning in found.warnings]  # without their advice
    flag = f" It is flagged. {reasons[0]}." if reasons else ""
    return canvas, f"{found:brief} seconds from batches of {size:,}.{flag}"


def _inventory_costs(streams: st.Streams) -> Floats:
    return st.models.inventory(streams, s=20, S=40, length=2020)[20:]


def _inventory_analysis(costs: Floats, batches: int = 20) -> list[float]:
    means, found = (
        batch_averages(costs, len(costs) // batches),
        st.batch_means(costs, batches=batches),
    )
    lag_one = [st.autocorrelation(series, lags=1)[1] for series in (costs, means)]
    return [found.value, *lag_one, cast(float, found.standard_error)]


@cache
def _inventory_analyses(batches: int) -> Floats:
    runs = st.replicate(_inventory_costs, 1000, seed=1)
    return np.array([_inventory_analysis(costs, batches) for costs in runs])


PRINTED = {
    "mean cost": "118.48",
    "lag-1 correlation of the costs": "-0.51",
    "and of the batch means": "-0.09",
    "standard error": "0.29",
}


@widget(
    "Nelson's batch means for the inventory. How much does a standard error itself vary?",
    alt="A histogram of the standard errors from 1,000 runs. Marks show this run's standard error, "
    "the published 0.29, and the standard deviation of the 1,000 runs' means.",
    batches=Slider("Batches", [10, 20, 100, 2000], 20, "{:,}"),
    seed=Seeds(),
)
def inventory_batches(batches: int, seed: int) -> Frame:
    ours = _inventory_analysis(_inventory_costs(st.Streams(seed)), batches)
    many = _inventory_analyses(batches)
    canvas, ax = figure(2.6)
    ax.hist(many[:, 3], np.arange(0.1, 1.21, 0.025), color=GRAY, alpha=0.6)
    ax.axvline(many[:, 0].std(ddof=1), label="sd of the means", **TRUTH)
    ax.plot(ours[3], 15, "o", color=BLUE, label="this run")
    ax.plot(float(PRINTED["standard error"]), 15, label="published", **PUBLISHED)
    ax.set(xlabel="Estimated standard error (dollars)", ylabel="Runs", ylim=(0, 450))
    legend_above(ax)
    rows = [[*pair, f"{value:.2f}"] for pair, value in zip(PRINTED.items(), ours, strict=True)]
    return canvas, Table(["Figure", "Published (20 batches)", "This run"], rows)


@replay(
    HANDBOOK,
    "Section 8.1, batch means",
    "statistical",
    inventory_batches,
    "One run, against the mean of 1,000 of ours. The standard error is unusually low.",
)
def inventory_figures() -> list[Comparison]:
    return [
        Comparison(what, published, ours.mean(), ours.std(ddof=1) * sqrt(1 + 1 / len(ours)))
        for (what, published), ours in zip(PRINTED.items(), _inventory_analyses(20).T, strict=True)
    ]


@cache
def _reviewed(rule: str, seed: int) -> st.ReviewedEstimate:
    chosen = cast(Literal["abatch"], RULES[rule])
    return st.abatch(_labeler(st.Streams(seed), 573_440), rule=chosen)


def _path(found: st.ReviewedEstimate) -> Floats:
    return np.array([(r["n"], r["variance_parameter"]) for r in found.reviews]).T


@widget(
    "Review the run each time it doubles. Which rule finds the true value soon, and stays there?",
    alt="The estimated variance parameter at each review, on logarithmic axes. The chosen rule is "
    "blue, the other three are gray, and a dashed line marks the true value.",
    rule=Choice("Rule", list(RULES), "ABATCH"),
    seed=Seeds(values=range(1, 5)),
)
def interim_reviews(rule: str, seed: int) -> Frame:
    canvas, ax = figure()
    others = [_path(_reviewed(other, seed)) for other in RULES if other != rule]
    found = _reviewed(rule, seed)
    ax.loglog(*_path(found), "o-", color=BLUE, label=rule, zorder=3)
    for path, label in zip(others, ["other rules", None, None], strict=True):
        ax.plot(*path, color=GRAY, linewidth=0.8, label=label)
    truth = exact.mm1_variance_parameter(arrival_rate=0.8, service_rate=1)
    ax.axhline(truth, label="true value", **TRUTH)
    ax.set(xlabel="Cartons so far", ylabel="Variance parameter (s²)", ylim=(10, 30_000))
    ax.xaxis.set_major_formatter("{x:,.0f}")
    ax.yaxis.set_major_formatter("{x:,.0f}")
    legend_above(ax)
    last = found.reviews[-1]
    return canvas, f"It ends with {last['batches']:,} batches of {last['batch_size']:,}."


@replay(
    ALEXOPOULOS_KIM,
    "Sections 3.4 and 3.5, batching rules",
    "illustrative",
    interim_reviews,
    "The source gives the rules and no numbers. The true value for our queue is 1,976.",
)
def batching_rules() -> list[Comparison]:
    return [Comparison(rule, None, _reviewed(rule, 1).variance_parameter) for rule in RULES]
