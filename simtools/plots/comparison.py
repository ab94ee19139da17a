"""Pictures of comparisons, selections and metamodels."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from simtools.comparison.comparisons import Comparisons, row_titles
from simtools.comparison.differences import Difference
from simtools.comparison.metamodels.metamodel import Metamodel, design_and_data
from simtools.comparison.selection.result import Selection
from simtools.core.estimate import Estimate
from simtools.core.intervals import t_quantile
from simtools.plots import marks
from simtools.plots.style import BLUE, GRAY, INK, SKY, axes_or_new, legend_above

_MOST_ROWS = 25
_CURVE_POINTS = 60


def comparisons(result: Comparisons | Difference, *, ax: Axes | None = None) -> Axes:
    """Intervals for differences, drawn against zero.

    Up to 25 are drawn. Those that cross zero have a hollow dot.

    Parameters
    ----------
    result : Comparisons or Difference
        The intervals, as from :func:`simtools.compare_all_pairs` or :func:`simtools.difference`.
    ax : Axes, optional
        Where to draw. Without one, a new figure is made, as tall as the rows need.

    Returns
    -------
    Axes
        The Axes that was drawn on.

    Notes
    -----
    Taught in :doc:`Chapter 13 </book/comparison/differences>`.

    Examples
    --------
    >>> import simtools as st
    >>> from simtools import plots
    >>> costs = {"a": [1, 2, 3, 2], "b": [2, 4, 3, 3], "c": [8, 9, 8, 7]}
    >>> ax = plots.comparisons(st.compare_all_pairs(costs, paired=False))
    """
    rows: list[tuple[str, Estimate]]
    if isinstance(result, Difference):
        rows = [("a − b", result)]
    else:
        rows = [(title, result[key]) for key, title in row_titles(result).items()][:_MOST_ROWS]
    ax = marks.axes_for_rows(ax, len(rows), marks.ROW)
    for height, (_, one) in enumerate(rows):
        ax.plot([one.low, one.high], [height, height], color=BLUE, solid_capstyle="butt")
        fill = "white" if one.low < 0 < one.high else BLUE
        ax.plot(one.value, height, "o", color=BLUE, markerfacecolor=fill)
    ax.axvline(0, color=GRAY, linewidth=1)
    _name_rows(ax, [title for title, _ in rows])
    ax.set_xlabel("Difference in means")
    return ax


def selection(result: Selection, *, ax: Axes | None = None) -> Axes:
    """The observations that went to each system, as bars.

    Up to 25 systems are drawn, with the chosen one on top. :func:`simtools.select_most_likely`
    runs all systems equally often, so its bars show the trials that each won.

    Parameters
    ----------
    result : Selection
        The result of a procedure such as :func:`simtools.select_best`.
    ax : Axes, optional
        Where to draw. Without one, a new figure is made, as tall as the rows need.

    Returns
    -------
    Axes
        The Axes that was drawn on.

    Notes
    -----
    Taught in :doc:`Chapter 14 </book/comparison/selection>`.

    Examples
    --------
    >>> import simtools as st
    >>> from simtools import plots
    >>> def system(mean):
    ...     return lambda streams: streams[mean].normal(mean, 2)
    ...
    >>> systems = {"a": system(1), "b": system(2), "c": system(2.5)}
    >>> found = st.select_best(systems, delta=0.5, minimize=False, seed=1)
    >>> ax = plots.selection(found)
    """
    counts = result.wins or result.observations
    order = sorted(counts, key=lambda label: (label != result.best, -counts[label]))[:_MOST_ROWS]
    ax = marks.axes_for_rows(ax, len(order), marks.ROW)
    colors = [BLUE] + [SKY] * (len(order) - 1)
    bars = ax.barh(range(len(order)), [counts[label] for label in order], color=colors)
    ax.bar_label(bars, fmt="{:,.0f}", padding=3)
    _name_rows(ax, order)
    ax.set_xlabel("Trials won" if result.wins else "Observations")
    ax.margins(x=0.15)
    return ax


def metamodel(fit: Metamodel, *, ax: Axes | None = None) -> Axes:
    """The design points' means with their intervals, and the fit.

    With one factor the fit is a curve in its band. With several, each mean is drawn against its
    fitted value.

    Parameters
    ----------
    fit : Metamodel
        The result of :func:`simtools.metamodel`.
    ax : Axes, optional
        Where to draw. Without one, a new figure is made.

    Returns
    -------
    Axes
        The Axes that was drawn on.

    Notes
    -----
    Taught in :doc:`Chapter 15 </book/comparison/metamodels>`.

    Examples
    --------
    >>> import simtools as st
    >>> from simtools import plots
    >>> delays = {1: [9, 10, 8], 2: [5, 4, 5], 3: [3, 2, 2], 4: [2, 1, 2]}
    >>> curve = st.metamodel(delays, terms="quadratic", paired=False)
    >>> ax = plots.metamodel(curve)
    """
    ax = axes_or_new(ax)
    points, data = design_and_data(fit)
    if len(fit.factors) == 1:
        places = points[:, 0]
        grid = np.linspace(points.min(), points.max(), _CURVE_POINTS)
        values, lows, highs = np.array([(e.value, e.low, e.high) for e in map(fit.predict, grid)]).T
        ax.fill_between(grid, lows, highs, color=SKY, alpha=0.4, linewidth=0)
        ax.set_xlabel(fit.factors[0], parse_math=False)
    else:
        places = np.array([fit.predict(point).value for point in points])
        grid = values = np.sort(places)
        ax.set_xlabel("Fitted value")
    ax.plot(grid, values, color=BLUE, label="metamodel")
    multipliers = [t_quantile(fit.level, max(n - 1, 1)) for n in data.sizes]
    half_widths = multipliers * data.sds / np.sqrt(data.sizes)
    ax.errorbar(
        places, data.means, half_widths, fmt="o", color=INK, ms=4, elinewidth=1, label="simulated"
    )
    ax.set_ylabel("Mean output")
    legend_above(ax)
    return ax


def _name_rows(ax: Axes, names: list[Any]) -> None:
    ax.set_yticks(range(len(names)), [str(name) for name in names], parse_math=False)
    ax.set_ylim(len(names) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)
