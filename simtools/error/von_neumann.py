"""Von Neumann's test, and the warning that it gives about correlated batches."""

from math import sqrt

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from simtools.core.correlation import deviations
from simtools.core.digits import p_value
from simtools.core.hypothesis_test import HypothesisTest
from simtools.core.series import Floats, as_series, bounded

_FEWEST_TO_TEST = 8
_WARNING_LEVEL = 0.01


def von_neumann_test(x: ArrayLike) -> HypothesisTest:
    r"""Test b values, usually batch means, for positive correlation between neighbors.

    The test is one-sided, since it is positive correlation that makes an interval too narrow.

    Parameters
    ----------
    x : array_like
        The values :math:`Z_i`, in order. At least 8, and not all equal.

    Returns
    -------
    HypothesisTest
        A small p-value is evidence of positive correlation.

    Notes
    -----
    The statistic

    .. math:: \sqrt{\frac{b^2 - 1}{b - 2}} \left(1 - \frac{\sum (Z_{i+1} - Z_i)^2}
              {2 \sum (Z_i - \bar Z)^2}\right)

    is close to standard normal for 8 or more independent normal values.

    Taught in :doc:`Chapter 10 </book/error/batch_means>`.

    References
    ----------
    Von Neumann (1941), as given by Alexopoulos and Kim (2005), section 3.5.

    Examples
    --------
    >>> import simtools as st
    >>> print(st.von_neumann_test([2, 1, 3, 4, 6, 5, 8, 7]))
    von Neumann's test, n = 8: statistic 2.43, p = 0.00754
    """
    series = bounded(as_series(x, at_least=_FEWEST_TO_TEST))
    if series.min() == series.max():
        raise ValueError(f"x is constant at {series[0]:g}, so it has no correlation to test.")
    z = deviations(series)
    statistic = von_neumann_statistic(
        len(z), squared_steps=float(np.sum(np.diff(z) ** 2)), squared_deviations=float(np.sum(z**2))
    )
    return HypothesisTest(
        statistic=statistic,
        pvalue=float(ndtr(-statistic)),
        n=len(z),
        method="von Neumann's test",
    )


def von_neumann_statistic(b: int, *, squared_steps: float, squared_deviations: float) -> float:
    return sqrt((b**2 - 1) / (b - 2)) * (1 - squared_steps / squared_deviations / 2)


def batch_doubts(batch_means: Floats) -> tuple[str, ...]:
    """A warning if the batch means can be tested and are clearly correlated."""
    if len(batch_means) < _FEWEST_TO_TEST or batch_means.min() == batch_means.max():
        return ()
    return doubts_from_pvalue(von_neumann_test(batch_means).pvalue)


def doubts_from_pvalue(pvalue: float) -> tuple[str, ...]:
    if pvalue >= _WARNING_LEVEL:
        return ()
    return (
        f"Neighboring batches are correlated ({p_value(pvalue, 1)}), so the interval is probably "
        "too narrow. Use longer batches or a longer run, and check that the warm-up was removed.",
    )
