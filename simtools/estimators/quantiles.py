"""Quantiles from independent observations."""

from collections.abc import Iterable, Mapping, Sized
from math import ceil, floor, inf, log
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import gammaln

from simtools.core.digits import percent
from simtools.core.estimate import Estimate
from simtools.core.intervals import CONSTANT
from simtools.core.parameters import fraction
from simtools.core.runs import in_pairs, seed_of
from simtools.core.series import Floats, as_series
from simtools.estimators.sample import as_sample

_ROUNDING = 1e-7  # the relative difference within which two probabilities count as equal
_LARGEST_SEARCH = 1e12  # past this, one more observation changes too little to count them singly
_TWO_QUANTITIES = (
    "x is a set of series, which has two kinds of quantile. For that of all the observations "
    "together, such as the wait that 90% of all customers stay within, use "
    "pooled_quantile(runs, q). For a quantile across replications, such as the average wait that "
    "90% of days stay within, reduce each to one number first, as in "
    "quantile(runs.map(np.mean), q). If the series are different outputs, pick one."
)


def quantile(x: ArrayLike, q: float, *, level: float = 0.95) -> Estimate:
    r"""The `q` quantile of independent observations, with an interval of order statistics.

    The interval needs no normality and no large sample, but a far quantile needs enough
    observations beyond it.

    Parameters
    ----------
    x : array_like or Runs
        One number for each replication. For a set of series, see :func:`pooled_quantile`.
    q : float
        The share of the distribution at or below the quantile, strictly between 0 and 1.
    level : float, default 0.95
        The confidence level, 1 − α.

    Returns
    -------
    Estimate
        The quantile and its interval, with no standard error. When even the smallest and largest
        observation fall short of `level`, an end is infinite, ``reliable`` is False, and the
        warning says how many observations would do. It also has ``reliable=False`` if the data is
        constant, or if it is not runs and neighboring values are clearly correlated.

    Notes
    -----
    The estimate interpolates the sorted data at rank :math:`(n + 1)q`. If that is a whole number
    :math:`i` plus a fraction :math:`f`, then

    .. math:: \hat\theta = (1 - f)\, Y_{(i)} + f\, Y_{(i+1)}.

    A rank below 1 or above :math:`n` gives the smallest or the largest value.

    The number of observations below the true quantile is binomial, whatever their distribution,
    so :math:`[Y_{(l)}, Y_{(u)}]` covers it with probability

    .. math:: \sum_{j=l}^{u-1} \binom{n}{j} q^j (1-q)^{n-j},

    or more if there are ties. The ranks take in the likeliest counts :math:`j` until that sum
    reaches `level`. The counts 0 and :math:`n` would give an infinite end, so they are left out if
    the rest are enough. Antithetic runs are used one by one, with ranks further apart if twins fall
    on the same side.

    Taught in :doc:`Chapter 5 </book/estimators/which_number>`.

    References
    ----------
    Nelson (2001), sections 6.3 and 8.2.2. The correction for antithetic pairs is our own.

    Examples
    --------
    >>> import simtools as st
    >>> print(st.quantile([7, 1, 4, 9, 3, 8, 2, 6, 5], 0.5))
    5.0 (95% interval 2.0 to 8.0; order statistics, n = 9)
    """
    q = fraction(q, "q")
    level = fraction(level, "level")
    if _is_set_of_series(x):
        raise ValueError(_TWO_QUANTITIES)
    values, doubts = as_sample(x, "x", at_least=1)
    if in_pairs(x):
        values = as_series(x)  # the runs themselves, since the pairs' averages have other quantiles
        lower, upper = _paired_ranks(values, q, level)
    else:
        lower, upper = interval_ranks(len(values), q, level)
    n = len(values)
    ordered = np.sort(values)
    value = float(np.interp((n + 1) * q, np.arange(1, n + 1), ordered))
    if lower == 0 or upper > n:
        doubts += (
            f"A {percent(level)} interval for the {q:.10g} quantile needs at least "
            f"{_fewest_observations(q, level):,} observations to have two ends, and there "
            f"{'is' if n == 1 else 'are'} only {n:,}.",
        )
    elif ordered[0] == ordered[-1]:
        doubts += (CONSTANT,)
    return Estimate(
        value=value,
        low=float(ordered[lower - 1]) if lower >= 1 else -inf,
        high=float(ordered[upper - 1]) if upper <= n else inf,
        level=level,
        n=n,
        method="order statistics",
        seed=seed_of(x),
        warnings=doubts,
        reliable=not doubts,
    )


def _is_set_of_series(x: Any) -> bool:
    if hasattr(x, "ngroups") or getattr(x, "ndim", 1) > 1:  # a pandas groupby, or a table
        return True
    items = list(x.values()) if isinstance(x, Mapping) else x
    return _is_series(items) and isinstance(items, Iterable) and _is_series(next(iter(items), None))


def _is_series(x: object) -> bool:
    return isinstance(x, Sized) and not isinstance(x, str | Mapping) and getattr(x, "ndim", 1) > 0


def interval_ranks(n: int, q: float, level: float) -> tuple[int, int]:
    """The ranks l and u, counted from 1. Rank 0 stands for -∞, and rank n + 1 for +∞."""
    counts = np.arange(n + 1)  # how many observations may fall below the true quantile
    if _coverage_of_extremes(n, q) >= level:
        counts = counts[1:-1]  # the counts 0 and n would each cost an infinite end
    chances = _binomial_probabilities(counts, n, q)
    likeliest_first = np.sort(chances)[::-1]
    last_needed = min(int(np.searchsorted(np.cumsum(likeliest_first), level)), len(counts) - 1)
    # Equally likely counts go in together, which keeps the median's interval symmetric.
    taken = counts[chances >= likeliest_first[last_needed] * (1 - _ROUNDING)]
    return int(taken[0]), int(taken[-1]) + 1


def _binomial_probabilities(j: NDArray[np.int_], n: int, q: float) -> Floats:
    """C(n, j) q**j (1 − q)**(n − j), by logarithms, since the factors overflow and underflow."""
    log_choose = gammaln(n + 1) - gammaln(j + 1) - gammaln(n - j + 1)
    chances: Floats = np.exp(log_choose + j * log(q) + (n - j) * log(1 - q))
    return chances


def _paired_ranks(values: Floats, q: float, level: float) -> tuple[int, int]:
    """The ranks for as many independent observations as the pairs are worth, but no more than n."""
    n = len(values)
    below = values <= np.quantile(values, q)
    pair_variance = below.reshape(-1, 2).mean(axis=1).var()
    if pair_variance == 0:
        return interval_ranks(n, q, level)
    # The share below has the variance pair_variance / (n / 2). This many would give the same.
    effective_n = min(n, round(n * below.var() / pair_variance / 2))
    lower, upper = interval_ranks(effective_n, q, level)
    # From ranks among effective_n to ranks among n, rounded outward.
    return floor(lower * (n + 1) / (effective_n + 1)), ceil(upper * (n + 1) / (effective_n + 1))


def _coverage_of_extremes(n: int, q: float) -> float:
    """The chance that the quantile lies between the smallest and the largest of n observations."""
    return 1 - q**n - (1 - q) ** n


def _fewest_observations(q: float, level: float) -> int:
    """The least n whose extremes reach `level`. The search starts from the nearer tail's need."""
    tail = min(q, 1 - q)
    n = max(2, ceil(log(1 - level) / np.log1p(-tail)))
    while _coverage_of_extremes(n, q) < level and n < _LARGEST_SEARCH:
        n += 1
    return n
