"""A picture of risk beside error: how the output varies, and how well its summaries are known."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from math import ceil, floor, isfinite, sqrt
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from simtools.core.estimate import Estimate, with_doubts
from simtools.core.parameters import fraction
from simtools.core.runs import Runs, without_absent
from simtools.core.series import Floats
from simtools.error.ratios import ratio
from simtools.estimators.means import mean
from simtools.estimators.pool import Pool, as_pool
from simtools.estimators.pooled_quantiles import pooled_quantile
from simtools.estimators.quantiles import quantile
from simtools.estimators.sample import runs_per_value
from simtools.plots import marks
from simtools.plots.style import BLUE, GREEN, INK, ORANGE, PURPLE
from simtools.plots.systems import by_label, naming

_SHADE = "0.82"
_COLORS = (BLUE, GREEN, PURPLE, ORANGE, INK)
_FAR_TAIL = 0.005
_MOST_BINS = 50


def spread(
    samples: Mapping[Any, Any],
    *,
    quantiles: Sequence[float] = (0.5, 0.9),
    level: float = 0.95,
    ax: Axes | None = None,
) -> Axes:
    """Each system's histogram, above the intervals of its mean and percentiles.

    The histogram is the risk, which more replications do not shrink. The bars are the error, which
    they do. An estimate that is not reliable has a hollow dot on a dotted bar, and an infinite end
    is an arrow to the edge.

    Parameters
    ----------
    samples : dict
        From each system's label to its runs, or to a list with an item for each replication. A
        replication is one number, a series or a Trace.
    quantiles : sequence of float, default (0.5, 0.9)
        The percentiles to draw, as shares strictly between 0 and 1.
    level : float, default 0.95
        The confidence level of each interval.
    ax : Axes, optional
        Where to draw. Without one, a new figure is made, as tall as the systems need.

    Returns
    -------
    Axes
        The Axes that was drawn on.

    Notes
    -----
    With one number for each replication, the intervals are those of :func:`simtools.mean` and
    :func:`simtools.quantile`. With series, the picture is of all the observations together, and the
    runs are the independent units: the percentiles are from :func:`simtools.pooled_quantile`, and
    the mean is the :func:`simtools.ratio` of the runs' totals to their counts. A state counts for
    as long as it holds.

    Every histogram is drawn equally tall. If a far tail would squeeze the rest, up to 0.5% of a
    system's values are left off at each end, and the axis says so. The estimates use them all.

    Taught in :doc:`Chapter 18 </book/practice/study>`.

    Examples
    --------
    >>> import simtools as st
    >>> from simtools import plots
    >>> days = st.replicate(st.models.bank, 20, seed=1)
    >>> ax = plots.spread({"all customers": days["delay"]}, quantiles=[0.9])
    """
    shares = [fraction(q, "Each of quantiles") for q in np.ravel(quantiles).tolist()]
    level = fraction(level, "level")
    given = by_label(samples, "samples")
    pools = []
    rows = []
    for label, own in given.items():
        data, absences = without_absent(list(own) if isinstance(own, Iterator) else own)
        with naming(f"samples[{label!r}]"):
            pools.append(as_pool(data))
            summaries = _summaries(data, pools[-1], shares, level)
        rows.append([with_doubts(one, absences) for one in summaries])
    estimates = [one for row in rows for one in row]
    low, high = _window(pools, estimates)
    ax = marks.axes_for_rows(ax, len(given), 0.4 + 0.11 * len(rows[0]), besides=0.4)
    looks = [_look(j) for j in range(len(rows[0]))]
    below_histogram = np.linspace(0, 0.5, len(looks) + 2)[1:-1]
    for place, (pool, row) in enumerate(zip(pools, rows, strict=True)):
        _draw_histogram(ax, pool, place, low, high)
        for one, look, offset in zip(row, looks, below_histogram, strict=True):
            marks.draw_estimate(ax, one, place + offset, **look)
    is_cut = any(pool.values[0] < low or pool.values[-1] > high for pool in pools)
    remark = "\nThe farthest values are not drawn" if is_cut else ""
    ax.set_xlabel(f"Bars are {marks.interval_words(estimates)}{remark}", loc="right")
    names = ["mean", *map(_percentile_name, shares)]
    key: list[tuple[Artist, str]] = [(Patch(color=_SHADE), "spread")]
    key += [(Line2D([], [], **look), name) for look, name in zip(looks, names, strict=True)]
    marks.key_above(ax, key + marks.doubt_key(estimates), share=0.95)
    marks.name_rows(ax, list(given))
    ax.set_ylim(len(given) - 0.45, -0.5)
    return ax


def _summaries(data: Any, pool: Pool, shares: list[float], level: float) -> list[Estimate]:
    """The mean, and then each percentile."""
    if pool.n < 2:
        raise ValueError("An interval needs at least two replications, and there is one.")
    if pool.numbers is not None:
        numbers = _with_design(pool.numbers, data)
        return [mean(numbers, level=level), *(quantile(numbers, q, level=level) for q in shares)]
    return [
        _pooled_mean(data, pool, level),
        *(pooled_quantile(data, q, level=level) for q in shares),
    ]


def _pooled_mean(data: Any, pool: Pool, level: float) -> Estimate:
    twins = runs_per_value(data)  # each gets the pair's sum, which leaves the ratio as it is
    totals = np.bincount(pool.units, pool.values * pool.weights, pool.n // twins).repeat(twins)
    counts = np.bincount(pool.units, pool.weights, pool.n // twins).repeat(twins)
    return ratio(_with_design(totals, data), _with_design(counts, data), level=level)


def _with_design(values: Any, data: Any) -> Any:
    return replace(data, outputs=tuple(values)) if isinstance(data, Runs) else values


def _window(pools: list[Pool], estimates: list[Estimate]) -> tuple[float, float]:
    """The range to draw: everything, unless a far tail would take over a quarter as much again."""
    needed = [x for one in estimates for x in (one.low, one.value, one.high) if isfinite(x)]
    for pool in pools:
        needed += [pool.quantile(_FAR_TAIL), pool.quantile(1 - _FAR_TAIL)]
    low, high = min(needed), max(needed)
    least = min(pool.values[0] for pool in pools)
    most = max(pool.values[-1] for pool in pools)
    slack = (high - low) / 4
    return least if least >= low - slack else low, most if most <= high + slack else high


def _draw_histogram(ax: Axes, pool: Pool, place: int, low: float, high: float) -> None:
    edges = _edges(pool.values[(low <= pool.values) & (pool.values <= high)], high - low)
    heights, _ = np.histogram(pool.values, edges, weights=pool.weights)
    tops = place - 0.42 * heights / heights.max()  # the axis runs downward
    ax.stairs(tops, edges, baseline=place, fill=True, color=_SHADE, linewidth=0)
    ax.hlines(place, edges[0], edges[-1], color="0.65", linewidth=0.7)  # shows a thin tail
    ax.use_sticky_edges = False


def _edges(values: Floats, window: float) -> Floats:
    """Bins for sorted values. Each holds equally many whole numbers, if the values are whole."""
    first, last = values[0], values[-1]
    if first == last:
        return np.array(first + np.array([-1, 1]) * (window or abs(first) or 1) / 200)
    bins = min(ceil(sqrt(len(values))) + 2, _MOST_BINS)
    if (values % 1 == 0).all():
        width = float(ceil((last - first + 1) / bins))
        return np.array(first - 0.5 + width * np.arange(floor((last - first) / width) + 2))
    return np.linspace(first, last, bins + 1)


def _look(j: int) -> dict[str, Any]:
    return {"color": _COLORS[j % len(_COLORS)], "marker": marks.MARKERS[j % len(marks.MARKERS)]}


def _percentile_name(q: float) -> str:
    if q == 0.5:
        return "median"
    number = f"{100 * q:.10g}"
    is_teen = number[-2:] in ("11", "12", "13")
    ending = "th" if is_teen else {"1": "st", "2": "nd", "3": "rd"}.get(number[-1], "th")
    return f"{number}{ending} percentile"
