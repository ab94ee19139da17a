"""An input in which each value depends on the one before: an AR(1) process with any marginal."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import accumulate
from math import asin, pi, sin, sqrt

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc, ndtr, ndtri

from simtools.core.correlation import autocorrelation
from simtools.core.digits import p_value
from simtools.core.intervals import mean_and_sd
from simtools.core.parameters import brief_repr, fraction, whole
from simtools.core.result import Result
from simtools.core.series import Floats, as_series
from simtools.randomness.fitting.independence import normal_scores
from simtools.randomness.stream import Distribution, Stream, inverse_at

_FEWEST_VALUES = 20
_BIAS = 6  # 4 for normal values themselves, and about 2 more for using their ranks
_MOST_LAGS = 10
_LARGEST_COEFFICIENT = 0.999
_REJECTED_AT = 0.01
_FEWEST_EFFECTIVE = 10


@dataclass(frozen=True, kw_only=True)
class AutoregressiveFit(Result):
    """An input with dependence between neighbors, from :func:`fit_autoregression`.

    Attributes
    ----------
    mean : float
        The mean of the data.
    sd : float
        The standard deviation of the data.
    coefficient : float
        The coefficient φ of the normal AR(1) process behind the data. For normal data it is the
        lag-1 autocorrelation. For skewed data that autocorrelation is somewhat nearer 0.
    low : float
        The lower end of the coefficient's confidence interval.
    high : float
        The upper end of the coefficient's confidence interval.
    level : float
        The confidence level.
    pvalue : float
        The p-value of the hypothesis that the residuals have no autocorrelation left.
    n : int
        The number of observations.
    warnings : tuple of str
        What the user should know, in plain words.
    reliable : bool
        False when the data gives reason to distrust the model or the interval.

    Notes
    -----
    Taught in :doc:`Chapter 3 </book/randomness/inputs>`.

    Examples
    --------
    >>> import simtools as st
    >>> fit = st.fit_autoregression(st.Streams(1)["demand"].gamma(4, 2, size=200))
    >>> print(fit.low < 0 < fit.high)  # these values are independent
    True
    """

    mean: float
    sd: float
    coefficient: float
    low: float
    high: float
    level: float
    pvalue: float
    n: int
    _ordered: Floats = field(repr=False, compare=False)

    def draw(
        self, stream: Stream, size: int, *, distribution: Distribution | None = None
    ) -> Floats:
        r"""A new series of consecutive values, stationary from its first value on.

        Each value uses one uniform. Each call starts afresh, so draw a whole run's values at once.

        Parameters
        ----------
        stream : Stream
            The source of randomness, such as ``streams["service"]``.
        size : int
            The length of the series.
        distribution : SciPy distribution, optional
            The distribution F of a single value, such as one from :func:`fit_input`. Without it,
            the values are drawn from the data. ``scipy.stats.norm(fit.mean, fit.sd)`` gives the
            classical AR(1) process.

        Returns
        -------
        ndarray
            The `size` values, in order.

        Notes
        -----
        With independent standard normals :math:`\varepsilon_i`, and :math:`Z_1 = \varepsilon_1`,

        .. math:: Z_i = \phi Z_{i-1} + \sqrt{1 - \phi^2}\, \varepsilon_i,

        .. math:: X_i = F^{-1}(\Phi(Z_i)).

        Taught in :doc:`Chapter 3 </book/randomness/inputs>`.

        References
        ----------
        Cario and Nelson (1996), who call it autoregressive to anything (ARTA).

        Examples
        --------
        >>> import simtools as st
        >>> fit = st.fit_autoregression(st.Streams(1)["demand"].gamma(4, 2, size=200))
        >>> print(fit.draw(st.Streams(2)["demand"], 4).round(1).tolist())
        [5.5, 9.0, 17.0, 6.5]
        """
        if not isinstance(stream, Stream):
            raise ValueError(
                f"stream must be one stream, such as streams['service'], not {brief_repr(stream)}."
            )
        phi = self.coefficient
        new_share = sqrt(1 - phi**2)
        shocks = stream.normal(size=whole(size, "size")).tolist()
        z = np.array(list(accumulate(shocks, lambda last, shock: phi * last + new_share * shock)))
        u = np.minimum(ndtr(z), np.nextafter(1, 0))
        if distribution is None:
            values: Floats = self._ordered[(u * self.n).astype(int)]
            return values
        return inverse_at(distribution, u)

    def _rows(self) -> list[tuple[str, str]]:
        places = 2 if self.high - self.low > 0.1 else 3
        return [
            ("Coefficient", f"{self.coefficient:.{places}f}"),
            (f"{100 * self.level:g}% interval", f"{self.low:.{places}f} to {self.high:.{places}f}"),
            ("Mean and sd", f"{self.mean:.4g} and {self.sd:.4g}"),
            ("Residual check", p_value(self.pvalue)),
            ("Method", f"AR(1) of normal scores, n = {self.n:,}"),
        ]


def fit_autoregression(x: ArrayLike, *, level: float = 0.95) -> AutoregressiveFit:
    r"""Fit an input whose values are an increasing function of a normal AR(1) process.

    That includes the classical AR(1) process, and also positive or skewed inputs such as service
    times that come in slow spells. Only the ranks of the data decide the coefficient.

    Parameters
    ----------
    x : array_like
        At least 20 consecutive observations, in order, with no trend or cycle.
    level : float, default 0.95
        The confidence level of the coefficient's interval.

    Returns
    -------
    AutoregressiveFit
        The coefficient with its interval, and a method that generates new series. It has
        ``reliable=False`` if the residuals fail their test at the 1% level, if the effective
        sample size is below 10, or if ties hide a noticeable part of the dependence.

    Notes
    -----
    The value of rank :math:`R_i` gets the normal score :math:`Z_i = \Phi^{-1}(R_i / (n + 1))`. The
    scores' lag-1 autocorrelation :math:`r` is too small by about :math:`(1 + 6\phi)/n`, so

    .. math:: \hat\phi = r + \frac{1 + 6r}{n}.

    The variance of :math:`r` is about :math:`(1 - \phi^2)/n`, and so that of its arcsine is about
    :math:`1/n`. The correction stretches the error by :math:`1 + 6/n`, and the interval is

    .. math:: \sin\left(\arcsin\hat\phi \pm z_{1 - \alpha/2} \frac{1 + 6/n}{\sqrt n}\right).

    The residuals :math:`Z_i - r Z_{i-1}` get the Ljung-Box test, on up to 10 lags.

    Taught in :doc:`Chapter 3 </book/randomness/inputs>`.

    References
    ----------
    Goldsman (2007), section 4, names such models. Cario and Nelson (1996), for the process. Ljung
    and Box (1978), for the test. The estimate from ranks and its interval are our own,
    and the constant 6 was chosen by simulation.

    Examples
    --------
    >>> from itertools import accumulate
    >>> import numpy as np
    >>> import simtools as st
    >>> shocks = st.Streams(1)["demand"].normal(size=500)
    >>> demand = np.exp(list(accumulate(shocks, lambda z, e: 0.6 * z + e)))
    >>> print(st.fit_autoregression(demand))
    Coefficient: 0.63
    95% interval: 0.56 to 0.70
    Mean and sd: 2.54 and 4.565
    Residual check: p = 0.29
    Method: AR(1) of normal scores, n = 500
    """
    values = as_series(x, at_least=_FEWEST_VALUES)
    level = fraction(level, "level")
    if values.min() == values.max():
        raise ValueError(f"x is constant at {values[0]:g}. Use that number, and no distribution.")
    n = len(values)
    z = normal_scores(values)
    r = float(autocorrelation(z, lags=1)[1])
    phi = min(max(r + (1 + _BIAS * r) / n, -_LARGEST_COEFFICIENT), _LARGEST_COEFFICIENT)
    margin = -float(ndtri((1 - level) / 2)) * (1 + _BIAS / n) / sqrt(n)
    pvalue = _ljung_box(z[1:] - r * z[:-1])
    mean, sd = mean_and_sd(values)
    doubts = tuple(_doubts(z, phi, pvalue))
    return AutoregressiveFit(
        mean=mean,
        sd=sd,
        coefficient=phi,
        low=sin(max(asin(phi) - margin, -pi / 2)),
        high=sin(min(asin(phi) + margin, pi / 2)),
        level=level,
        pvalue=pvalue,
        n=n,
        _ordered=np.sort(values),
        warnings=doubts,
        reliable=not doubts,
    )


def _ljung_box(residuals: Floats) -> float:
    """The p-value of Q = n (n + 2) Σ rⱼ² / (n − j), with one degree of freedom lost to the fit."""
    if residuals.min() == residuals.max():
        return 0.0
    n = len(residuals)
    lags = min(_MOST_LAGS, n // 5)
    r = autocorrelation(residuals, lags=lags)[1:]
    return float(chdtrc(lags - 1, n * (n + 2) * np.sum(r**2 / (n - np.arange(1, lags + 1)))))


def _doubts(z: Floats, phi: float, pvalue: float) -> Iterator[str]:
    n = len(z)
    if pvalue <= _REJECTED_AT:
        yield (
            "The residuals are still correlated, so one coefficient does not describe the "
            "dependence. Plot the data in order, and look for a trend, a cycle or groups. For gaps "
            "between arrivals at a changing rate, use fit_arrivals."
        )
    if n * (1 - phi) / (1 + phi) < _FEWEST_EFFECTIVE:
        yield (
            "The series is too short for dependence this strong, or it has a trend, or it was "
            "sorted. The coefficient and the standard deviation may be too small. Collect more."
        )
    # Ties shrink the scores' variance by this share, and their correlation by up to as much.
    lost = 1 - z.var() / normal_scores(np.arange(n, dtype=float)).var()
    if lost * abs(phi) > sqrt((1 - phi**2) / n) / 2:
        yield (
            "Many values are tied, which hides part of the dependence. The coefficient is too "
            "near 0, and generated series will be less dependent than the data."
        )
