"""A probability from independent trials, with Wilson's interval."""

from math import inf, sqrt

import numpy as np
from numpy.typing import ArrayLike

from simtools.core.estimate import Estimate
from simtools.core.intervals import mean_and_sd, t_quantile, wilson_bounds
from simtools.core.runs import in_pairs, seed_of, without_absent
from simtools.core.series import Floats, as_series
from simtools.estimators.sample import as_sample


def probability(events: ArrayLike, *, level: float = 0.95) -> Estimate:
    r"""The probability of an event from independent trials, with Wilson's interval.

    Use it for an event that happens or not once in each replication. The interval stays inside
    [0, 1], and keeps a width when the event never happened.

    Parameters
    ----------
    events : array_like or Runs
        True or 1 where the event happened, and False or 0 where it did not, as in ``runs > 5``.
    level : float, default 0.95
        The confidence level, 1 − α.

    Returns
    -------
    Estimate
        The observed share and its interval. It has ``reliable=False`` if neighboring values are
        clearly correlated. Runs are independent by design, so their correlation is not checked.
        If the event happened never or always, a note says which limit to report.

    Notes
    -----
    The interval is the set of all :math:`\theta` that lie within :math:`z = z_{1-\alpha/2}`
    standard errors of the observed share :math:`\hat\theta`:

    .. math:: |\hat\theta - \theta| \le z \sqrt{\theta(1 - \theta)/n}.

    With :math:`x` events in :math:`n` trials, its ends are

    .. math:: \frac{x + z^2/2 \pm z \sqrt{x(n - x)/n + z^2/4}}{n + z^2}.

    The reported standard error is that of the mean of the indicators,
    :math:`\sqrt{\hat\theta(1 - \hat\theta)/(n - 1)}`.

    Antithetic runs take the standard error from the pairs' averages, and use the :math:`n` that
    would give that error. For :math:`m` pairs it is

    .. math:: m \, \frac{p(1 - p)}{S^2} \left(\frac{z}{t_{1-\alpha/2,\,m+2}}\right)^2,

    where :math:`p` and :math:`S^2` are the mean and variance of the pairs' averages together
    with the three values 0, 1/2 and 1. Those keep a lucky sample from claiming too much.

    Taught in :doc:`Chapter 5 </book/estimators/which_number>`.

    References
    ----------
    Nelson (2001), sections 6.2 and 8.1, for the estimate and its standard error. Wilson (1927),
    as given by SciPy's documentation of ``BinomTestResult.proportion_ci``, for the interval. The
    correction for antithetic pairs is our own.

    Examples
    --------
    >>> import simtools as st
    >>> print(st.probability([True] * 3 + [False] * 7))
    0.30 (95% interval 0.11 to 0.60; Wilson interval, n = 10)
    """
    if in_pairs(events):
        return _probability_from_pairs(events, level)
    indicators, doubts = as_sample(events, "events", at_least=1)
    n = len(indicators)
    count = _count_events(indicators)
    share = count / n
    low, high = wilson_bounds(count, n, level)
    return Estimate(
        value=share,
        low=low,
        high=high,
        standard_error=sqrt(share * (1 - share) / (n - 1)) if n > 1 else None,
        level=level,
        n=n,
        method="Wilson interval",
        seed=seed_of(events),
        warnings=doubts + _none_or_all_note(count, n),
        reliable=not doubts,
    )


def _probability_from_pairs(events: ArrayLike, level: float) -> Estimate:
    """Wilson's interval for as many independent trials as antithetic pairs are worth."""
    pair_means, doubts = as_sample(events, "events", at_least=1)
    pairs = len(pair_means)
    n = 2 * pairs
    count = _count_events(as_series(without_absent(events)[0]))
    share = count / n
    effective_n = _effective_sample_size(pair_means, level)
    low, high = wilson_bounds(share * effective_n, effective_n, level)
    _, sd = mean_and_sd(pair_means)
    return Estimate(
        value=share,
        low=low,
        high=high,
        standard_error=sd / sqrt(pairs) if pairs > 1 else None,
        level=level,
        n=n,
        method="Wilson interval of antithetic pairs",
        seed=seed_of(events),
        warnings=doubts + _none_or_all_note(count, n),
        reliable=not doubts,
    )


def _effective_sample_size(pair_means: Floats, level: float) -> float:
    """The n at which p(1 − p)/n equals the variance of the share, S² / pairs."""
    # One made-up pair of each kind keeps a lucky sample from claiming too much.
    padded = np.append(pair_means, [0, 0.5, 1])
    p = padded.mean()
    n = len(pair_means) * float(p * (1 - p) / padded.var(ddof=1))
    # S² is an estimate, so the interval should reach t standard errors where Wilson's reaches z.
    z = t_quantile(level, df=inf)
    t = t_quantile(level, df=len(padded) - 1)
    return n * (z / t) ** 2


def _count_events(indicators: Floats) -> int:
    others = indicators[(indicators != 0) & (indicators != 1)]
    if len(others):
        raise ValueError(
            f"events must hold only True and False (or 1 and 0), but holds {others[0]:g}. Say "
            "what the event is, as in runs > 5. For one proportion per replication, use mean."
        )
    return int(np.count_nonzero(indicators))


def _none_or_all_note(count: int, n: int) -> tuple[str, ...]:
    if count == 0:
        return (f"The event happened in none of the {n:,} trials, so report the upper limit.",)
    if count == n:
        return (f"The event happened in all of the {n:,} trials, so report the lower limit.",)
    return ()
