"""What the automatic interval saw in a run."""

from collections.abc import Iterable
from math import ceil

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from simtools.core.batching import batch_averages
from simtools.core.series import Floats, as_series
from simtools.error.steady_state import mean as automatic
from simtools.error.steady_state.corrected_batches import BATCHES
from simtools.plots.marks import mark_beyond
from simtools.plots.style import BLUE, GRAY, INK, RED, SKY, WIDTH, legend_above

_MOST_COLUMNS = 1000
_LOOKS = 12


def steady_state(
    x: ArrayLike, *, level: float = 0.95, axes: Iterable[Axes] | None = None
) -> tuple[Axes, Axes]:
    """The diagnostic figure for :func:`simtools.steady_state`, on a pair of Axes.

    The first shows the run, the deleted part and the batch means. The second shows the interval
    that each shorter run would have given, and which of those would have been flagged. An arrowhead
    marks an interval that goes on beyond the axis.

    Parameters
    ----------
    x : array_like
        One run's observations, with the warm-up still in them.
    level : float, default 0.95
        The confidence level, 1 − α.
    axes : pair of Axes, optional
        Where to draw. Without them, a new figure is made. Limits that were set on them are kept.

    Returns
    -------
    tuple of Axes
        The two Axes that were drawn on.

    Notes
    -----
    Taught in :doc:`Chapter 12 </book/error/too_short>`.

    Examples
    --------
    >>> import simtools as st
    >>> from simtools import plots
    >>> run = st.models.ar1(st.Streams(1), phi=0.9, length=5000, start=30)
    >>> top, bottom = plots.steady_state(run)
    """
    series = as_series(x, at_least=automatic.FEWEST)
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.subplots(2, figsize=(WIDTH, 4.2), sharex=True)[1]
    top, bottom = axes
    _draw_run(top, series, automatic.steady_state(series, level=level).deleted)
    _draw_settling(bottom, series, level)
    return top, bottom


def _draw_run(ax: Axes, series: Floats, deleted: int) -> None:
    # Each column's extremes look the same as all its points, at a fraction of the cost.
    starts = np.arange(0, len(series), ceil(len(series) / _MOST_COLUMNS))
    lows = np.minimum.reduceat(series, starts)
    highs = np.maximum.reduceat(series, starts)
    extremes = np.column_stack([lows, highs])
    ax.plot(np.repeat(starts + 1, 2), extremes.ravel(), color=SKY, linewidth=0.6, label="run")
    size = max(1, (len(series) - deleted) // BATCHES)
    means = batch_averages(series[deleted:], size)
    edges = deleted + size * np.arange(len(means) + 1)
    ax.stairs(means, edges, baseline=None, color=INK, zorder=3, label="batch means")
    if deleted:
        ax.axvspan(0, deleted, color=GRAY, alpha=0.3, linewidth=0, zorder=2.5, label="deleted")
    ax.set_ylabel("Output")
    legend_above(ax)


def _draw_settling(ax: Axes, series: Floats, level: float) -> None:
    steps = np.linspace(0, len(series), _LOOKS + 1).astype(int)
    lengths = np.unique(steps[steps >= automatic.FEWEST])
    looks = {n: automatic.steady_state(series[:n], level=level) for n in lengths}
    for reliable, color, marker, label in [
        (False, RED, "x", "flagged"),
        (True, BLUE, "o", "passed"),
    ]:
        rows = [(n, e.value, e.low, e.high) for n, e in looks.items() if e.reliable == reliable]
        if rows:
            n, values, lows, highs = np.transpose(rows)
            ax.errorbar(
                n, values, [values - lows, highs - values], fmt=marker, c=color, label=label
            )
    # The first, wild intervals may run off the axes, so that the later ones can be read.
    later = list(looks.values())[len(looks) // 4 :]
    low = min(e.low for e in later)
    high = max(e.high for e in later)
    if high > low and ax.get_autoscaley_on():
        ax.set_ylim(low - (high - low) / 3, high + (high - low) / 3)
    mark_beyond(ax, lengths, [e.low for e in looks.values()], [e.high for e in looks.values()])
    ax.set(xlabel="Observation", ylabel="Interval\nso far")
    ax.xaxis.set_major_formatter("{x:,.0f}")
    ax.locator_params(axis="x", nbins=4)
    legend_above(ax)
