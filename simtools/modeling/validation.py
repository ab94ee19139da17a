"""Whether a model's mean is within a stated tolerance of the real system's."""

from dataclasses import dataclass, replace
from math import sqrt
from typing import Literal

from numpy.typing import ArrayLike

from simtools.comparison.differences import Difference, difference_of
from simtools.comparison.samples import Samples, as_samples
from simtools.core.digits import percent
from simtools.core.estimate import fields_of
from simtools.core.intervals import t_quantile
from simtools.core.parameters import one_of, positive
from simtools.core.picking import Output
from simtools.core.runs import Runs
from simtools.core.skewness import METHODS, skew_of
from simtools.modeling.validation_doubts import (
    notes_about_days,
    with_doubts_about_days,
    without_order_doubts,
)

Verdict = Literal["close enough", "differs", "undecided"]

_STRETCH = 1.5  # of the first-order correction for skewness, which is too small for few days


@dataclass(frozen=True, kw_only=True)
class Validation(Difference):
    """The result of :func:`validate`: a :class:`Difference`, simulated minus observed.

    Attributes
    ----------
    tolerance : float
        The largest error in the mean that is acceptable.
    verdict : str
        "close enough", "differs" or "undecided".

    Notes
    -----
    Taught in :doc:`Chapter 19 </book/modeling/validation>`.

    Examples
    --------
    >>> import simtools as st
    >>> model, real = [12, 9, 14, 10, 11], [11, 10, 12, 9, 11]
    >>> found = st.validate(model, real, tolerance=1, paired=True)
    >>> print(found.verdict)
    undecided
    """

    tolerance: float
    verdict: Verdict

    @property
    def conclusion(self) -> str:
        """str: The verdict in words."""
        sure = f"with {percent(self.level)} confidence, the model's mean is"
        tolerance = f"{self.tolerance:g}"
        if self.verdict == "close enough":
            return f"Close enough: {sure} within {tolerance} of the system's."
        if self.verdict == "differs":
            side = "above" if self.value > 0 else "below"
            if not self.reliable:
                return f"Differs, if the interval can be trusted: it lies {side} ±{tolerance}."
            return f"Differs: {sure} more than {tolerance} {side} the system's."
        if -self.tolerance < self.low and self.high < self.tolerance:
            return f"Undecided: the interval lies within ±{tolerance}, but cannot be trusted."
        return (
            f"Undecided: the model's error may or may not be within {tolerance}. A larger sample, "
            "whose size is fixed in advance, would give a shorter interval."
        )


def validate(
    simulated: ArrayLike,
    observed: ArrayLike,
    *,
    tolerance: float,
    paired: bool | None = None,
    output: Output = None,
    method: Literal["t", "skewed"] = "skewed",
    level: float = 0.95,
) -> Validation:
    r"""Say whether the model's mean is close enough to the real system's, differs, or is undecided.

    A test of equal means passes any model if there is little data. This function asks for evidence
    that the error is small. It judges only the mean of this output, under the observed conditions.

    Parameters
    ----------
    simulated : array_like, Runs or DataFrame
        The model's output, one number for each replication.
    observed : array_like or DataFrame
        The same output of the real system, one number for each day or other independent period.
        Give them in the order of time, and use none on which the model was calibrated.
    tolerance : float
        The largest error in the mean that is acceptable, in the output's units.
    paired : bool, optional
        True if the j-th simulated day was driven by the recorded inputs of the j-th observed day.
        Two pandas Series are then paired by their labels. Without it, the samples are independent,
        unless both are runs with common random numbers.
    output : label or callable, optional
        The key, or the function, that takes one number from each run, as in :func:`difference`.
    method : {"skewed", "t"}, default "skewed"
        "skewed" lengthens the interval toward a long tail. "t" gives the plain interval of
        :func:`difference`, which says "close enough" too often if the days are skewed.
    level : float, default 0.95
        The confidence level, 1 − α.

    Returns
    -------
    Validation
        The interval for simulated minus observed, and the verdict. It has ``reliable=False`` if the
        observed days, or the paired differences, are too skewed, all equal, or correlated from one
        day to the next. The verdict is then never "close enough".

    Notes
    -----
    With the tolerance :math:`\delta` and the interval :math:`[L, U]`, the model is close enough if

    .. math:: -\delta < L \quad \text{and} \quad U < \delta.

    It differs if :math:`L > \delta` or :math:`U < -\delta`. So a model whose error is exactly
    :math:`\delta` is called close enough with a probability of about :math:`\alpha/2` at most.

    A few observed days that missed their long tail look neither variable nor skewed. So if
    :math:`n` independent simulated days are clearly skewed, "skewed" allows for :math:`m` observed
    days that are as variable and as skewed. With the simulated days' standard deviation :math:`S`
    and skewness :math:`g`, one end of the interval reaches at least the larger of

    .. math:: t_{n-1}\, S \sqrt{\tfrac1n + \tfrac1m} \quad \text{and}

    .. math::

        \Big(t + 1.5\, w\, \frac{|g|}{\sqrt m}\, \frac{2t^2 + 1}{6}\Big) \operatorname{se},

    where :math:`w` is the observed mean's share of the variance. Paired days get no such allowance.
    With fewer than 30, and strongly skewed differences, "close enough" is said too often, and the
    result has a note that says so.

    Taught in :doc:`Chapter 19 </book/modeling/validation>`.

    References
    ----------
    The rule is that of two one-sided tests, each of size α/2, which is due to Schuirmann (1987).
    We know it through the documentation of SAS. The allowance for skewness is our own.

    Examples
    --------
    >>> import simtools as st
    >>> model, real = [12, 9, 14, 10, 11], [11, 10, 12, 9, 11]
    >>> found = st.validate(model, real, tolerance=3, paired=True, method="t")
    >>> print(f"{found:brief}")
    0.6 ± 1.4
    >>> print(found.conclusion)
    Close enough: with 95% confidence, the model's mean is within 3 of the system's.
    """
    tolerance = positive(tolerance, "tolerance")
    one_of(method, "method", METHODS)
    is_stated = paired is not None or (isinstance(simulated, Runs) and isinstance(observed, Runs))
    given = {"simulated": simulated, "observed": observed}
    samples = as_samples(given, paired if is_stated else False, output=output)
    gap = difference_of(without_order_doubts(samples), method, level)
    if method == "skewed" and not samples.paired:
        gap = _with_the_models_tail(gap, samples)
    if not samples.paired:
        n, m = samples.sizes
        gap = replace(gap, method=f"{gap.method}, {n:,.0f} simulated and {m:,.0f} observed")
    gap = with_doubts_about_days(gap, samples)
    verdict = _verdict(gap, tolerance)
    notes = notes_about_days(samples, approved=verdict == "close enough", pairing_stated=is_stated)
    gap = replace(gap, warnings=(*gap.warnings, *notes))
    return Validation(**fields_of(gap), tolerance=tolerance, verdict=verdict)


def _verdict(gap: Difference, tolerance: float) -> Verdict:
    if gap.low > tolerance or gap.high < -tolerance:
        return "differs"
    if gap.reliable and -tolerance < gap.low and gap.high < tolerance:
        return "close enough"
    return "undecided"


def _with_the_models_tail(gap: Difference, samples: Samples) -> Difference:
    """`gap`, long enough for observed days that vary and lean as the simulated ones do."""
    skew = skew_of(samples.data[0])
    if not (skew.is_significant() and gap.standard_error and gap.df):
        return gap
    n, m = samples.sizes
    kappa = skew.kappa * sqrt(n / m)
    observed_share = (samples.sds[1] / gap.standard_error) ** 2 / m
    t = t_quantile(gap.level, gap.df)
    extra = _STRETCH * observed_share * abs(kappa) * (2 * t**2 + 1) / 6
    if_as_variable = t_quantile(gap.level, n - 1) * samples.sds[0] * sqrt(1 / n + 1 / m)
    reach = float(max((t + extra) * gap.standard_error, if_as_variable))
    # The observed mean is subtracted, so its upper tail is the difference's lower one.
    if kappa > 0:
        return replace(gap, low=min(gap.low, gap.value - reach))
    return replace(gap, high=max(gap.high, gap.value + reach))
