"""The mean plot, and Welch's moving average of it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simtools.core.frames import Columns
from simtools.core.lining_up import position_notes
from simtools.core.parameters import positive, whole
from simtools.core.result import Result
from simtools.core.series import Floats, bounded
from simtools.core.trace import Trace
from simtools.initial_bias.replications import as_counted, as_outputs, as_traces

_LARGEST_VALUE = 1e280  # so that sums of sums do not overflow
_MOST_INTERVALS = 10_000_000
_ROUNDING = 1e-9  # so that a last interval that is whole but for rounding still counts


@dataclass(frozen=True, kw_only=True, eq=False)
class MeanCurve(Result):
    """The result of :func:`welch`: the expected output as a run goes on.

    ``to_frame()`` has a row for each point.

    Attributes
    ----------
    positions : ndarray
        Each point's observation number, from 1, or the time at the middle of its interval.
    values : ndarray
        The smoothed averages.
    replications : ndarray
        How many replications reach each position.
    window : int
        How many points to each side went into a value.
    interval : float or None
        The length of time that a point stands for, or None when observations are counted.

    Notes
    -----
    Taught in :doc:`Chapter 7 </book/initial_bias/warmup>`.

    Examples
    --------
    >>> import simtools as st
    >>> curve = st.welch([[1, 2, 9], [3, 4]])
    >>> print(curve.positions, curve.values, curve.replications)
    [1. 2. 3.] [2. 3. 9.] [2 2 1]
    """

    positions: Floats = field(repr=False)
    values: Floats = field(repr=False)
    replications: NDArray[np.int64] = field(repr=False)
    window: int
    interval: float | None

    def _columns(self) -> Columns:
        points = {"position": self.positions, "value": self.values}
        return points | {"replications": self.replications} | self._record()

    def _rows(self) -> list[tuple[str, str]]:
        return [
            ("Points", f"{len(self.values):,}, from {self.values[0]:.4g} to {self.values[-1]:.4g}"),
            ("Method", f"Welch's average, window {self.window}, n = {self.replications.max():,}"),
        ]


def welch(runs: Iterable[Any], *, window: int = 0, interval: float | None = None) -> MeanCurve:
    r"""Average the replications point by point, and smooth the result with a moving average.

    The warm-up ends about where the curve levels off. A shorter replication counts for as long as
    it lasts.

    Parameters
    ----------
    runs : Runs or list
        A series or a trace for each replication, with its warm-up. Series with the same labels
        are put in one order, and one that lacks a label such as an hour is refused.
    window : int, default 0
        How many points to each side, w, go into a value. A window of 0 gives the plain mean plot.
    interval : float, optional
        For traces, the length of time that a point averages: all the observations that fall in
        it, or the state. A last, partial interval is left out.

    Returns
    -------
    MeanCurve
        It has all but the last w points, and a note if only some replications reach the end.

    Notes
    -----
    With :math:`\bar Y_i` the average of the replications' i-th observations,

    .. math:: \bar Y_i(w) = \frac{1}{2v + 1} \sum_{j=-v}^{v} \bar Y_{i+j},

    where :math:`v = \min(w,\ i - 1)`.

    Taught in :doc:`Chapter 7 </book/initial_bias/warmup>`.

    References
    ----------
    Welch (1983), as given by Alexopoulos and Kim (2005), section 3.1.

    Examples
    --------
    >>> import simtools as st
    >>> runs = [[0, 2, 4, 6, 5], [0, 4, 8, 6, 7]]
    >>> print(st.welch(runs, window=1).values)
    [0. 3. 5. 6.]
    """
    window = whole(window, "window")
    outputs = as_outputs(runs)
    if interval is None:
        positions, averages, reached = _by_count(as_counted(outputs, "interval"))
    else:
        interval = positive(interval, "interval")
        positions, averages, reached = _by_time(as_traces(outputs, "interval"), interval)
    if 2 * window >= len(averages):
        raise ValueError(
            f"A window of {window} needs at least {2 * window + 1} points, and the runs give "
            f"{len(averages)}. Use longer runs or a smaller window."
        )
    values = _moving_average(averages, window)
    return MeanCurve(
        positions=positions[: len(values)],
        values=values,
        replications=reached[: len(values)],
        window=window,
        interval=interval,
        warnings=(*position_notes(outputs), *_notes(positions, reached)),
    )


def _moving_average(y: Floats, w: int) -> Floats:
    """The mean of y[i - v], ..., y[i + v], as the difference of two running sums."""
    if w == 0:
        return y
    i = np.arange(len(y) - w)
    v = np.minimum(w, i)
    origin = y[-1]  # so that the sums keep their digits under a large offset
    sums = np.append(0, np.cumsum(y - origin))
    smoothed: Floats = origin + (sums[i + v + 1] - sums[i - v]) / (2 * v + 1)
    return smoothed


def _by_count(series: list[Floats]) -> tuple[Floats, Floats, NDArray[np.int64]]:
    """The observation numbers, the average at each, and how many replications reach it."""
    longest = max(map(len, series))
    totals = np.zeros(longest)
    reached = np.zeros(longest, dtype=np.int64)
    for one in series:
        totals[: len(one)] += bounded(one, _LARGEST_VALUE)
        reached[: len(one)] += 1
    return np.arange(1.0, longest + 1), totals / reached, reached


def _by_time(traces: list[Trace], interval: float) -> tuple[Floats, Floats, NDArray[np.int64]]:
    """The middles of the intervals, the average in each, and how many replications reach it."""
    edges = _edges(traces, interval)
    starts = edges[:-1]
    totals = np.zeros(len(starts))
    weights = np.zeros(len(starts))
    reached = np.zeros(len(starts), dtype=np.int64)
    for trace in traces:
        total, weight = _totals_and_weights(trace, edges)
        totals += total
        weights += weight
        reached[starts < trace.end] += 1
    if not weights.all():
        empty = edges[weights.argmin()]
        raise ValueError(
            f"No replication has an observation from time {empty:g} to {empty + interval:g}. "
            "Use a longer interval or more replications."
        )
    return starts + interval / 2, totals / weights, reached


def _edges(traces: list[Trace], interval: float) -> Floats:
    # Traces of observations made without a start each begin at their own first one.
    start = min(trace.start for trace in traces)
    end = max(trace.end for trace in traces)
    count = int((end - start) / interval + _ROUNDING)
    if count < 1 or count > _MOST_INTERVALS:
        raise ValueError(f"interval is {interval:g}, for runs from time {start:g} to {end:g}.")
    return start + interval * np.arange(count + 1.0)


def _totals_and_weights(trace: Trace, edges: Floats) -> tuple[Floats, Floats]:
    """In each interval, a state's area and duration, or the observations' sum and number."""
    if trace.kind == "state":
        bounded(trace.values, _LARGEST_VALUE / max(1, trace.end - trace.start))
        times = np.append(trace.times, trace.end)
        area_so_far = np.append(0, np.cumsum(trace.values * np.diff(times)))
        areas = np.diff(np.interp(edges, times, area_so_far))
        durations = np.diff(np.clip(edges, trace.start, trace.end))
        return areas, durations
    sums, _ = np.histogram(trace.times, edges, weights=bounded(trace.values, _LARGEST_VALUE))
    numbers, _ = np.histogram(trace.times, edges)
    return sums, numbers.astype(float)


def _notes(positions: Floats, reached: NDArray[np.int64]) -> tuple[str, ...]:
    partly_reached = positions[reached < reached.max()]
    if len(partly_reached) == 0:
        return ()
    return (
        f"Only some replications reach {partly_reached[0]:g}. The curve is noisier there, and "
        "biased if the length of a run is related to its output.",
    )
