"""MSER: choosing the deletion point from the data."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from simtools.core.batching import batch_averages
from simtools.core.digits import rounder
from simtools.core.parameters import whole
from simtools.core.result import Result
from simtools.core.series import Floats, as_series
from simtools.core.trace import Trace
from simtools.initial_bias.welch import MeanCurve, welch

_FEWEST_BATCHES = 4
_NEAR_THE_EDGE = 0.9  # noise keeps the minimum of a trend a little short of the very edge


@dataclass(frozen=True, kw_only=True)
class Truncation(Result):
    """The result of :func:`mser`. Like an estimate, it has `n`, `warnings` and `reliable`.

    Attributes
    ----------
    deleted : int
        How many observations to delete: keep ``x[deleted:]``.
    n : int
        The number of observations in the whole run.
    batch_size : int
        The number of observations in a batch.
    statistic : ndarray
        The MSER statistic after deleting 0, 1, 2, ... batches, up to half of them.
    warmup_time : float or None
        The time before which to delete, as :func:`replication_deletion` takes it. It is None if
        the data has no times. For Welch's curve in time, or a state, `deleted` and `n` count
        intervals of time.

    Notes
    -----
    Taught in :doc:`Chapter 7 </book/initial_bias/warmup>`.

    Examples
    --------
    >>> import simtools as st
    >>> found = st.mser([9, 7, 5, 1, 2, 1, 2, 1, 2, 1, 2, 1], batch_size=1)
    >>> print(found.deleted, found.statistic.round(3))
    3 [0.553 0.316 0.136 0.027 0.031 0.035 0.042]
    """

    deleted: int
    n: int
    batch_size: int
    statistic: Floats = field(repr=False, compare=False)
    warmup_time: float | None = None
    _counted: str = field(default="observations", repr=False)

    def _rows(self) -> list[tuple[str, str]]:
        what = f"the first {self.deleted:,} of {self.n:,} {self._counted}"
        if self.warmup_time is not None:
            time = rounder(self.warmup_time, 0)(self.warmup_time)
            what = f"everything before time {time}, which is {what}"
        return [("Delete", what), ("Method", f"MSER, batches of {self.batch_size}")]


def mser(x: ArrayLike | MeanCurve, *, batch_size: int = 5) -> Truncation:
    r"""The deletion point by the marginal standard error rule, in linear time.

    It needs only one run, and no plot. The default is known as MSER-5.

    Parameters
    ----------
    x : array_like, Trace or MeanCurve
        One run's observations, in order and with their warm-up, or the curve that :func:`welch`
        makes of several runs, best with no window. A state is first averaged over equal intervals
        of time, as many as it has values. At least 4 batches.
    batch_size : int, default 5
        The number of observations in a batch, m. A last, partial batch is left out.

    Returns
    -------
    Truncation
        It has ``reliable=False`` if the minimum lies in the last tenth of the range searched, since
        the run may not have settled, or if what is left is constant. If `x` has times, its
        `warmup_time` is the answer in time.

    Notes
    -----
    With the means :math:`Z_i` of b batches, the rule deletes the d batches, at most half, that
    minimize

    .. math:: \frac{1}{(b - d)^2} \sum_{i=d+1}^{b} \left(Z_i - \bar Z(d)\right)^2,

    and the fewest if several do. :math:`\bar Z(d)` is the mean of the batches that are kept. Here d
    counts batches, so the result's `deleted` is d times m.

    Taught in :doc:`Chapter 7 </book/initial_bias/warmup>`.

    References
    ----------
    White (1997), as credited by the documentation of the package `red
    <https://github.com/fjclark/deea>`__.

    Examples
    --------
    >>> import simtools as st
    >>> y = st.models.ar1(st.Streams(1), phi=0.9, start=20, length=1000)
    >>> print(st.mser(y))
    Delete: the first 45 of 1,000 observations
    Method: MSER, batches of 5
    >>> queue = st.Trace([0, 10, 20, 30, 40, 50], [9, 4, 1, 2, 1, 2], kind="state", end=60)
    >>> print(st.mser(st.welch([queue], interval=10), batch_size=1).warmup_time)
    20.0
    """
    m = whole(batch_size, "batch_size", at_least=1)
    points = _points(x)
    series = as_series(points.values, at_least=_FEWEST_BATCHES * m)
    b = len(series) // m
    with np.errstate(over="ignore", invalid="ignore"):  # a wild start only makes early values inf
        z, unit = _in_units_of_the_second_half(batch_averages(series, m))
        statistic = _statistic(z)
        in_own_units = statistic * unit * unit
    d = int(statistic.argmin())
    doubts = _doubts(series[d * m : b * m], d, most=b // 2)
    return Truncation(
        deleted=d * m,
        n=len(series),
        batch_size=m,
        statistic=in_own_units,
        warmup_time=None if points.starts is None else float(points.starts[d * m]),
        warnings=doubts + points.notes,
        reliable=not doubts,
        _counted=points.counted,
    )


class _Points(NamedTuple):
    """The values to judge, and for each the time from which a run that keeps it is kept."""

    values: ArrayLike
    starts: Floats | None = None
    counted: str = "observations"
    notes: tuple[str, ...] = ()


def _points(x: ArrayLike | MeanCurve) -> _Points:
    if isinstance(x, Trace) and x.kind == "state":
        x.mean()  # which refuses a state that lasts no time
        x = welch([x], interval=(x.end - x.start) / len(x))
    if isinstance(x, Trace):
        return _Points(x.values, np.append(x.start, x.times[1:]))
    if not isinstance(x, MeanCurve):
        return _Points(x)
    if x.interval is None:
        return _Points(x.values, notes=x.warnings)
    return _Points(x.values, x.positions - x.interval / 2, "intervals", x.warnings)


def _statistic(z: Floats) -> Floats:
    """MSER(d), for d = 0, 1, ..., b/2."""
    b = len(z)
    kept = b - np.arange(b // 2 + 1.0)  # b - d
    squared_deviations = _sums_after_deleting(z**2) - _sums_after_deleting(z) ** 2 / kept
    statistic: Floats = np.nan_to_num(squared_deviations / kept**2, nan=np.inf, posinf=np.inf)
    return statistic


def _sums_after_deleting(values: Floats) -> Floats:
    """The sum of values[d:], for d up to half. It runs from the end, so the start cannot enter."""
    return np.cumsum(values[::-1])[::-1][: len(values) // 2 + 1]


def _in_units_of_the_second_half(z: Floats) -> tuple[Floats, float]:
    """The values and their unit, such that an offset or a wild start costs the rest no digits."""
    half = len(z) // 2
    centered = z - np.median(z[half:])
    unit = float(np.abs(centered[half:]).max() or np.abs(centered).max() or 1)
    return centered / unit, unit


def _doubts(kept: Floats, d: int, *, most: int) -> tuple[str, ...]:
    if kept.min() == kept.max():
        return ("What is left is constant. The run may be stuck, or the output not random.",)
    if d >= _NEAR_THE_EDGE * most:
        return (
            "The best point lies at the edge of the first half, where the search ends, so the "
            "run may not have settled. Run it for longer.",
        )
    return ()
