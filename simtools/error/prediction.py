"""An interval for the next replication."""

from math import ceil, floor, inf

import numpy as np
from numpy.typing import ArrayLike

from simtools.core.digits import percent
from simtools.core.estimate import Estimate
from simtools.core.intervals import CONSTANT
from simtools.core.parameters import fraction
from simtools.core.runs import in_pairs, seed_of, without_absent
from simtools.core.series import as_series
from simtools.estimators.sample import as_sample

_ROUNDING = 1e-9  # so that a whole number with a rounding error is still taken as whole


def prediction(x: ArrayLike, *, level: float = 0.95) -> Estimate:
    r"""An interval that holds the *next* independent observation with probability `level`.

    It measures the risk in one replication, and does not shrink as n grows. Whatever the
    distribution, its probability is at least `level`.

    Parameters
    ----------
    x : array_like
        One number from each replication. Of each antithetic pair, only the first is used.
    level : float, default 0.95
        The least probability, 1 − α, with which the interval holds the next observation.

    Returns
    -------
    Estimate
        Its value is the median. With too few observations the ends are infinite. It has
        ``reliable=False`` then, and also if the values are all equal, or if plain data looks
        autocorrelated.

    Notes
    -----
    A new observation is equally likely to take any rank among the n + 1. So it falls below the
    j-th smallest, or above the j-th largest, with probability :math:`2j / (n + 1)`, or less if
    there are ties. The interval is

    .. math:: \left[Y_{(j)},\ Y_{(n+1-j)}\right], \quad j = \lfloor (n + 1)\,\alpha/2 \rfloor.

    Taught in :doc:`Chapter 8 </book/error/intervals>`.

    References
    ----------
    The R package EnvStats documents this interval under `predIntNpar
    <https://rdrr.io/cran/EnvStats/man/predIntNpar.html>`__. Chapter 8 derives it.

    Examples
    --------
    >>> import simtools as st
    >>> found = st.prediction([3, 9, 1, 7, 5, 8, 2, 6, 4], level=0.6)
    >>> print(found.low, found.high)
    2.0 8.0
    """
    values, doubts = as_sample(x, "x", at_least=1)
    if in_pairs(x):  # the average of a pair is no prediction of one run
        values = as_series(without_absent(x)[0])[::2]
    alpha = 1 - fraction(level, "level")
    n = len(values)
    ordered = np.sort(values)
    j = floor((n + 1) * alpha / 2 + _ROUNDING)
    if j == 0:
        low, high = -inf, inf
        fewest = ceil(2 / alpha - 1 - _ROUNDING)
        doubts += (f"A {percent(level)} prediction needs at least {fewest:,} observations.",)
    else:
        low, high = float(ordered[j - 1]), float(ordered[-j])
        if ordered[0] == ordered[-1]:
            doubts += (CONSTANT,)
    return Estimate(
        value=float(np.median(ordered)),
        low=low,
        high=high,
        level=level,
        n=n,
        method="prediction of the next observation",
        seed=seed_of(x),
        warnings=doubts,
        reliable=not doubts,
    )
