"""Fitting a nonhomogeneous Poisson process: a rate for each bin of a period that repeats."""

from dataclasses import dataclass
from math import ceil, floor

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import gammaincinv

from simtools.core.digits import p_value
from simtools.core.frames import Columns, columns_of
from simtools.core.parameters import fraction, positive, whole
from simtools.core.result import Result
from simtools.core.series import Floats
from simtools.randomness.fitting.observation import exposures, read_log
from simtools.randomness.fitting.poisson_check import poisson_check

_FLOAT_ERROR = 1e-9  # in bins
_MOST_BINS_SHOWN = 24


@dataclass(frozen=True, kw_only=True)
class ArrivalFit(Result):
    """The arrival rate in each bin of a period, from :func:`fit_arrivals`.

    ``stream.arrival_times(fit, end)`` generates arrivals with these rates, period after period.
    ``fit.to_frame()`` has a row for each bin.

    Attributes
    ----------
    rates : ndarray
        The arrivals per unit of time in each bin.
    low : ndarray
        The lower end of each rate's confidence interval.
    high : ndarray
        The upper end of each rate's confidence interval.
    counts : ndarray
        The arrivals in each bin, over all the periods.
    level : float
        The confidence level of each interval, taken alone.
    period : float
        The length of a period.
    start : float
        When the observation began.
    end : float
        When the observation ended.
    n : int
        The number of arrivals.
    dispersion : float or None
        The variance of a bin's count from period to period over its mean, averaged over the bins.
        It is near 1 for a Poisson process, and None for a single period.
    pvalue : float or None
        The p-value of the hypothesis of a Poisson process whose rate is constant in each bin. It is
        None if no bin has two arrivals.
    warnings : tuple of str
        What the user should know, in plain words.
    reliable : bool
        False when the data gives reason to distrust the model or the intervals.

    Notes
    -----
    Taught in :doc:`Chapter 3 </book/randomness/inputs>`.

    Examples
    --------
    >>> import simtools as st
    >>> times = st.Streams(1)["door"].arrival_times([2, 11, 5], 60, period=3)
    >>> fit = st.fit_arrivals(times, period=3, bins=3)
    >>> print(fit.counts.tolist(), fit.reliable)
    [35, 216, 104] True
    >>> print(len(st.Streams(2)["door"].arrival_times(fit, 300)))
    1767
    """

    rates: Floats
    low: Floats
    high: Floats
    counts: NDArray[np.intp]
    level: float
    period: float
    start: float
    end: float
    n: int
    dispersion: float | None
    pvalue: float | None

    def _bins(self) -> list[dict[str, float]]:
        edges = np.linspace(0, self.period, len(self.rates) + 1)
        columns = {
            "from": edges[:-1],
            "to": edges[1:],
            "count": self.counts,
            "rate": self.rates,
            "low": self.low,
            "high": self.high,
        }
        return [
            {name: column[j].item() for name, column in columns.items()}
            for j in range(len(self.rates))
        ]

    def _columns(self) -> Columns:
        return columns_of([one | self._record() for one in self._bins()])

    def _rows(self) -> list[tuple[str, str]]:
        rows = [
            (
                f"Rate from {one['from']:g} to {one['to']:g}",
                f"{one['rate']:.4g} ({one['low']:.4g} to {one['high']:.4g})",
            )
            for one in self._bins()[:_MOST_BINS_SHOWN]
        ]
        if len(self.rates) > len(rows):
            rows.append(("Other bins", f"{len(self.rates) - len(rows):,} more in to_frame()"))
        check = "not possible" if self.pvalue is None else p_value(self.pvalue)
        if self.dispersion is not None:
            check += f", dispersion {self.dispersion:.2f}"
        periods = (self.end - self.start) / self.period
        observed = "1 period" if periods == 1 else f"{periods:.5g} periods"
        return [
            *rows,
            ("Poisson check", check),
            ("Method", f"{100 * self.level:g}% Poisson intervals, n = {self.n:,} in {observed}"),
        ]


def fit_arrivals(
    times: ArrayLike,
    *,
    period: float,
    bins: int,
    start: float | None = None,
    end: float | None = None,
    level: float = 0.95,
) -> ArrivalFit:
    r"""Estimate an arrival rate that repeats, such as daily, and check that arrivals are Poisson.

    The period is cut into equal bins, and the rate is taken to be constant within each.

    Parameters
    ----------
    times : array_like or list of array_like
        The arrival times in any order, on one clock at whose time 0 a period begins. Or a list
        with an array for each period, whose times are counted from that period's start. Rounded
        times are recognized, and read as a clock shows them: minute 7 lasts from 7 to 8. So
        times rounded to the nearest minute are read as half a minute late.
    period : float
        The length of the cycle in the units of the times, such as 24 for a day in hours. If the
        rate does not repeat, give the whole length of the observation.
    bins : int
        The number of equal bins in a period.
    start : float, optional
        When the observation began. Without it, that is time 0, unless the first arrival comes far
        too late for that. A note then says what was used.
    end : float, optional
        When the observation ended. Without it, that is the end of the last arrival's period, or
        that arrival itself if the rest of its period is far too empty. A note then says so.
    level : float, default 0.95
        The confidence level of each rate's interval.

    Returns
    -------
    ArrivalFit
        The rates per unit of time, with their intervals. It has ``reliable=False`` if the Poisson
        hypothesis is rejected at the 1% level or cannot be checked, if the clock is coarser than
        the bins, or if several periods seem to have been given as one.

    Notes
    -----
    If bin :math:`j` had :math:`N_j` arrivals and was observed for a total time :math:`E_j`, the
    maximum likelihood estimate of its rate is

    .. math:: \hat\lambda_j = N_j / E_j.

    Its interval is the exact one for a Poisson mean, which covers at least as often as stated:

    .. math:: \frac{\chi^2_{\alpha/2,\, 2N_j}}{2E_j} \quad \text{to} \quad
              \frac{\chi^2_{1 - \alpha/2,\, 2N_j + 2}}{2E_j}.

    Four chi-square tests compare counts that should differ only by chance: those of whole periods,
    of one bin in different periods, of the quarters of a bin, and of slots that expect one arrival
    each. The p-value is four times the smallest of theirs. A single period allows only the last
    two, and says nothing of how periods differ.

    Taught in :doc:`Chapter 3 </book/randomness/inputs>`.

    References
    ----------
    Goldsman (2007), section 4, names the model. Garwood (1936), for the interval. Kim and Whitt
    (2014), for how rounding, wide bins and unequal days affect a test of arrivals. The four tests
    are our own combination.

    Examples
    --------
    >>> import simtools as st
    >>> times = st.Streams(1)["door"].arrival_times([2, 11, 5], 60, period=3)
    >>> print(st.fit_arrivals(times, period=3, bins=3))
    Rate from 0 to 1: 1.75 (1.219 to 2.434)
    Rate from 1 to 2: 10.8 (9.408 to 12.34)
    Rate from 2 to 3: 5.2 (4.249 to 6.301)
    Poisson check: p = 1, dispersion 0.83
    Method: 95% Poisson intervals, n = 355 in 20 periods
    """
    period = positive(period, "period")
    bins = whole(bins, "bins", at_least=1)
    level = fraction(level, "level")
    log = read_log(times, period, bins, start, end)

    # Time is counted in bins, from the start of the first period that was observed.
    origin = floor(log.start / period) * period
    first, last = ((time - origin) * bins / period for time in (log.start, log.end))
    cells = np.arange(ceil(last / bins) * bins).reshape(-1, bins)
    positions = (log.times - origin) * bins / period + _FLOAT_ERROR / 2  # an edge begins its bin
    positions = np.minimum(positions, cells.size * (1 - 1e-12))

    counts = np.bincount(positions.astype(int) % bins, minlength=bins)
    observed_for = exposures(log.start, log.end, period, bins)
    low, high = poisson_bounds(counts, level)
    complete = (cells >= first - _FLOAT_ERROR) & (cells + 1 <= last + _FLOAT_ERROR)
    check = poisson_check(positions, complete)

    doubts = log.doubts + check.doubts
    notes = log.notes
    if check.dispersion is None and check.pvalue is not None:
        notes += ("One period cannot show whether periods differ. The intervals assume not.",)
    return ArrivalFit(
        rates=counts / observed_for,
        low=low / observed_for,
        high=high / observed_for,
        counts=counts,
        level=level,
        period=period,
        start=log.start,
        end=log.end,
        n=len(log.times),
        dispersion=check.dispersion,
        pvalue=check.pvalue,
        warnings=doubts + notes,
        reliable=not doubts,
    )


def poisson_bounds(counts: NDArray[np.intp], level: float) -> tuple[Floats, Floats]:
    """The means for which each count lies in neither tail of probability α/2."""
    alpha = 1 - level
    low = np.where(counts > 0, gammaincinv(np.maximum(counts, 1), alpha / 2), 0)
    return low, gammaincinv(counts + 1, 1 - alpha / 2)
