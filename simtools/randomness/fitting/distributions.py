"""Choosing an input distribution: maximum likelihood, and a test that allows for the fitting."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import ArrayLike

from simtools.core.digits import p_value
from simtools.core.frames import Columns, columns_of
from simtools.core.parameters import one_of, whole
from simtools.core.result import Result, Tabular
from simtools.core.series import Floats, as_series
from simtools.randomness.fitting.bootstrap import Judged
from simtools.randomness.fitting.candidates import (
    as_counts,
    check_possible,
    family_for,
    known_names,
    plain_name,
    step_of,
)
from simtools.randomness.fitting.continuous import judge_continuous
from simtools.randomness.fitting.counts import COUNT_FAMILIES, judge_counts
from simtools.randomness.fitting.doubts import doubts_about, notes_about
from simtools.randomness.keys import seed_or_fresh
from simtools.randomness.streams import Streams

_FEWEST_VALUES = 5
_FEWEST_RESAMPLES = 19  # so that a p-value can reach 0.05


@dataclass(frozen=True, kw_only=True)
class Fit(Tabular):
    """One fitted distribution, from :func:`fit_input`.

    Attributes
    ----------
    name : str
        The family. It is also the method of :class:`Stream` that draws from it, except that "beta"
        and "negative binomial" have none.
    parameters : dict
        The arguments for that method. A beta has its shapes `a` and `b`, and `low` and `high` if
        its ends were fitted. A negative binomial has its `mean` and `sd`. A geometric that counts
        from 0 also has ``start=0``, and is ``stream.geometric(p) - 1``.
    distribution : object
        The same as a SciPy distribution, for ``stream.draw`` and for plots. Its draws are floats,
        even if they are counts, and are not rounded, even if the data was.
    aic : float
        Twice the number of parameters less twice the log-likelihood. Smaller is better.
    statistic : float
        The Anderson-Darling distance from the data, or for counts the chi-square statistic.
    pvalue : float
        The share of samples from this distribution that lie as far from their own refits.

    Notes
    -----
    Taught in :doc:`Chapter 3 </book/randomness/inputs>`.

    Examples
    --------
    >>> import simtools as st
    >>> times = st.Streams(1)["service"].gamma(4, 2, size=200)
    >>> fit = st.fit_input(times, candidates=["gamma"], seed=1).best
    >>> print(fit)
    gamma(shape=3.688, scale=2.158)
    >>> print(round(st.Streams(2)["service"].draw(fit.distribution), 1))
    12.0
    """

    name: str
    parameters: Mapping[str, float]
    distribution: Any = field(repr=False, compare=False)
    aic: float
    statistic: float
    pvalue: float

    def __str__(self) -> str:
        arguments = ", ".join(f"{key}={value:.4g}" for key, value in self.parameters.items())
        return f"{self.name}({arguments})"

    def _columns(self) -> Columns:
        return columns_of([self._record()])

    def _record(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "parameters": dict(self.parameters),
            "aic": self.aic,
            "statistic": self.statistic,
            "pvalue": self.pvalue,
        }


@dataclass(frozen=True, kw_only=True)
class InputFits(Result):
    """The candidates that :func:`fit_input` fitted, from best to worst.

    ``fits["gamma"]`` is one :class:`Fit`. A loop gives them in order of AIC, and ``fits.best`` is
    the first. ``fits.to_frame()`` has a row for each.

    Attributes
    ----------
    fits : tuple of Fit
        One fit for each candidate, with the smallest AIC first.
    n : int
        The number of observations.
    seed : int
        The seed of the simulated samples behind the p-values.
    rounded_to : float or None
        The step that continuous families took the data to be rounded to, or None if it was exact.
    warnings : tuple of str
        What the user should know, in plain words.
    reliable : bool
        False when the data gives reason to distrust the fits.

    Notes
    -----
    Taught in :doc:`Chapter 3 </book/randomness/inputs>`.

    Examples
    --------
    >>> import simtools as st
    >>> times = st.Streams(1)["service"].gamma(4, 2, size=200)
    >>> fits = st.fit_input(times, candidates=["exponential", "gamma"], seed=1)
    >>> print([(fit.name, round(fit.aic)) for fit in fits])
    [('gamma', 1102), ('exponential', 1232)]
    >>> print(fits["exponential"].pvalue)
    0.005
    """

    fits: tuple[Fit, ...]
    n: int
    seed: int
    rounded_to: float | None = None

    @property
    def best(self) -> Fit:
        """Fit: The fit with the smallest AIC."""
        return self.fits[0]

    def __iter__(self) -> Iterator[Fit]:
        return iter(self.fits)

    def __getitem__(self, name: str) -> Fit:
        names = tuple(fit.name for fit in self)
        return self.fits[names.index(one_of(plain_name(name), "The fit", names))]

    def _columns(self) -> Columns:
        return columns_of([fit._record() | self._record() for fit in self])

    def _rows(self) -> list[tuple[str, str]]:
        rows = [(str(fit), f"AIC {fit.aic:.1f}, {p_value(fit.pvalue)}") for fit in self]
        tests = {"chi-square" if fit.name in COUNT_FAMILIES else "Anderson-Darling" for fit in self}
        rounding = f", rounded to {self.rounded_to:g}" if self.rounded_to else ""
        method = f"{' and '.join(sorted(tests))} by bootstrap{rounding}"
        return [*rows, ("Method", f"{method}, n = {self.n:,}, seed {self.seed}")]


def fit_input(
    x: ArrayLike,
    *,
    candidates: Sequence[str] = ("exponential", "gamma", "weibull", "lognormal"),
    rounded_to: float | None = None,
    resamples: int = 199,
    seed: int | None = None,
) -> InputFits:
    r"""Fit each candidate to independent observations, rank them by AIC, and test each one.

    A fit lies closer to its own data than the truth does, so tabled p-values would be too large.
    These come from refitting simulated samples, which is the parametric bootstrap.

    Parameters
    ----------
    x : array_like
        At least 5 observations, in the order observed.
    candidates : list of str, default ("exponential", "gamma", "weibull", "lognormal")
        The families to fit, in any letter case. The default ones are for positive data, and start
        at 0. "normal", "triangular" and "beta" are also known, and for counts "poisson", "negative
        binomial" and "geometric".
    rounded_to : float, optional
        The step to whose nearest multiple the data was rounded, such as 1 or 0.1. Zeros are then
        allowed. If the data was cut down instead, add half a step to it first. Without this, a
        step is taken from the data if it is coarse enough to matter, and a note says so. Give 0 to
        take the values as exact.
    resamples : int, default 199
        The number of simulated samples for each test, at least 19. A p-value cannot go below
        1 / (resamples + 1), so with fewer than 99 that value counts as a rejection.
    seed : int, optional
        The experiment's seed. Without one, a fresh seed is drawn and kept in the result.

    Returns
    -------
    InputFits
        The fits, from best to worst. It has ``reliable=False`` if the order of the values shows
        that they are not i.i.d., or if the best candidate is rejected at the 1% level, cannot
        explain the zeros, or has too few groups of values to be tested on. So has data that is
        mostly ties, unless they are explained by rounding.

    Notes
    -----
    A family with :math:`k` parameters gets those that maximize the log-likelihood
    :math:`\ell = \sum_i \ln f(x_i)`. It is ranked by

    .. math:: \text{AIC} = 2k - 2\ell.

    If :math:`b` of the :math:`B` simulated samples lie at least as far from their own refits as
    the data does from its fit, by the Anderson-Darling distance, then

    .. math:: p = \frac{b + 1}{B + 1}.

    For data rounded to a step :math:`h`, the density :math:`f(x)` gives way to the probability
    :math:`F(x + h/2) - F(x - h/2)`, and the simulated samples are rounded too. Continuous families
    that are ranked beside families of counts are fitted with :math:`h = 1`, so that the AICs
    compare. The distance for counts is :math:`\sum (O - E)^2 / E`, over cells that each expect at
    least 5 observations and 2% of them.

    A geometric counts trials from 1, as :meth:`Stream.geometric` does, unless the data holds a 0.
    A negative binomial becomes the Poisson if the variance is not above the mean. A beta lies
    between 0 and 1 if the data does. Otherwise its ends are fitted, as a triangular's always are,
    and the lower end is not negative unless the data is.

    The order of the data is compared with 399 shuffles of it, for correlation between neighbors,
    a trend, a cycle, and a cycle in time if the values are gaps between arrivals. About 1% of
    i.i.d. samples are flagged by that.

    Taught in :doc:`Chapter 3 </book/randomness/inputs>`.

    References
    ----------
    Goldsman (2007), section 4, for the steps. SciPy's documentation of
    ``scipy.stats.goodness_of_fit``, which computes the test for exact data.

    Examples
    --------
    >>> import simtools as st
    >>> times = st.Streams(1)["service"].gamma(4, 2, size=200)
    >>> fits = st.fit_input(times, candidates=["exponential", "gamma"], seed=1)
    >>> print(fits.best)
    gamma(shape=3.688, scale=2.158)
    >>> demand = st.Streams(1)["demand"].poisson(3, size=200)
    >>> print(st.fit_input(demand, candidates=["poisson", "geometric"], seed=1).best)
    poisson(mean=3.13)
    """
    values = as_series(x, at_least=_FEWEST_VALUES)
    seed = seed_or_fresh(seed)
    resamples = whole(resamples, "resamples", at_least=_FEWEST_RESAMPLES)
    names = known_names(candidates)
    for name in names:
        if name in COUNT_FAMILIES:
            values = as_counts(values, name)
    if values.min() == values.max():
        raise ValueError(f"x is constant at {values[0]:g}. Use that number, and no distribution.")
    step = step_of(values, names, rounded_to)
    continuous = [name for name in names if name not in COUNT_FAMILIES]
    for name in continuous:
        check_possible(name, values, step)

    judged = {name: _judge(name, values, step, resamples, seed) for name in names}
    fits = sorted((_as_fit(name, one) for name, one in judged.items()), key=lambda fit: fit.aic)
    doubts = tuple(doubts_about(values, step, fits[0].name, judged[fits[0].name], resamples))
    return InputFits(
        fits=tuple(fits),
        n=len(values),
        seed=seed,
        rounded_to=step if step and continuous else None,
        warnings=(*doubts, *notes_about(judged, step, is_guess=rounded_to is None)),
        reliable=not doubts,
    )


def _judge(name: str, values: Floats, step: float, resamples: int, seed: int) -> Judged:
    rng = Streams(seed).generator(name)
    if name in COUNT_FAMILIES:
        return judge_counts(name, values, resamples, rng)
    return judge_continuous(family_for(name, values), values, step, resamples, rng)


def _as_fit(name: str, judged: Judged) -> Fit:
    return Fit(
        name=name,
        parameters={key: float(value) for key, value in judged.parameters.items()},
        distribution=judged.distribution,
        aic=2 * judged.fitted - 2 * judged.log_likelihood,
        statistic=judged.statistic,
        pvalue=judged.pvalue,
    )
