"""A formula that stands in for a simulation between the points where it was run."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from simtools.comparison.metamodels.doubts import (
    CLEAR,
    misfit,
    outside_doubts,
    pooling_doubts,
    position_in,
    untested_shape,
)
from simtools.comparison.metamodels.lack_of_fit import lack_of_fit_test
from simtools.comparison.metamodels.least_squares import LeastSquares, Variance
from simtools.comparison.metamodels.misses import Misses, misses_of
from simtools.comparison.metamodels.terms import (
    Terms,
    as_point,
    as_setting,
    check_factor_order,
    factor_names,
    term_function,
    term_row,
)
from simtools.comparison.samples import Samples, as_samples
from simtools.core.digits import p_value, percent
from simtools.core.estimate import Estimate, columns_by_label
from simtools.core.frames import Columns
from simtools.core.hypothesis_test import HypothesisTest
from simtools.core.intervals import t_interval
from simtools.core.parameters import fraction, one_of
from simtools.core.point import Point
from simtools.core.result import Result
from simtools.core.series import Floats, bounded
from simtools.core.skewness import skew_doubts

_SLOPE_STEP = 1e-4  # as a share of the factor's range in the design
_UNTESTED_SLOPE = (
    "The formula has a term for every design point, so nothing has tested this slope. Trust it "
    "only if the design is narrow."
)
_METHODS = {
    "pooled": "least squares, one variance",
    "separate": "least squares, a variance for each point",
    "paired": "least squares, Kleijnen's covariance",
}


@dataclass(frozen=True, kw_only=True)
class Metamodel(Result):
    """The result of :func:`metamodel`: a fitted formula, and what is known of its fit.

    Each interval has the level `level` by itself. ``to_frame()`` has a row for each coefficient.

    Attributes
    ----------
    coefficients : dict
        An :class:`Estimate` for each term, by name, beginning with "intercept".
    lack_of_fit : HypothesisTest or None
        A test of the formula's shape, or None if the data allows none. With k points and p terms,
        it needs k > p and replicated points. Paired data needs more than k − p replications.
        The checks of each point's miss are made even when this is None.
    residual_sd : float
        The standard deviation of single outputs about the fit.
    factors : tuple of str
        The names of the factors.
    level : float
        The level of the intervals.
    method : str
        How the errors were estimated.
    warnings : tuple of str
        What the user should know, in plain words.
    reliable : bool
        False when the formula clearly does not fit, or the data or a coefficient is in doubt.

    Notes
    -----
    Taught in :doc:`Chapter 15 </book/comparison/metamodels>`.

    Examples
    --------
    >>> import simtools as st
    >>> delays = {1: [9, 10, 8], 2: [6, 7, 7], 3: [5, 4, 3], 4: [2, 1, 2]}
    >>> line = st.metamodel(delays, factors=["clerks"], paired=False)
    >>> print(f"{line.coefficients['clerks']:brief}")
    -2.47 ± 0.59
    >>> print(f"{line.lack_of_fit.pvalue:.2f}")
    0.96
    """

    coefficients: dict[str, Estimate]
    lack_of_fit: HypothesisTest | None
    residual_sd: float
    factors: tuple[str, ...]
    level: float
    method: str
    _fit: LeastSquares = field(repr=False, compare=False)
    _terms: Terms = field(repr=False, compare=False)
    _points: Floats = field(repr=False, compare=False)
    _misses: Misses | None = field(repr=False, compare=False)
    # The warnings that every estimate inherits. Skew is judged for each by itself.
    _doubts: tuple[str, ...] = field(repr=False, compare=False)

    def predict(self, point: Any) -> Estimate:
        r"""The expected output at a point, with its interval.

        The interval is for the *mean* output there, and not for a single one. It allows for random
        error, and not for a wrong formula.

        Parameters
        ----------
        point : float, tuple, dict or Series
            The factor's setting, or a setting for each factor. A tuple follows the order of
            `factors`, and a dict or a Series is matched to them by name.

        Returns
        -------
        Estimate
            The height of the fitted formula. It has ``reliable=False`` if the formula or the data
            is in doubt, if the estimate is too skewed, or if the interval has no width. At a design
            point it also has if that point's own data contradicts it. Elsewhere it has if nothing
            could test the formula there: outside the design's range, between a factor's only two
            settings, or with as many terms as points.

        Notes
        -----
        With the point's terms in a vector x, the estimate is a weighted sum of the sample means,

        .. math:: \hat\theta(x) = x' \hat\beta = (x' W)\, \bar Y,

        whose error is found as in :func:`metamodel`.

        Taught in :doc:`Chapter 15 </book/comparison/metamodels>`.

        References
        ----------
        Nelson (2001), section 9.2.

        Examples
        --------
        >>> import simtools as st
        >>> delays = {1: [9, 10, 8], 2: [6, 7, 7], 3: [5, 4, 3], 4: [2, 1, 2]}
        >>> line = st.metamodel(delays, factors=["clerks"], paired=False)
        >>> print(f"{line.predict(2.5):brief}")
        5.33 ± 0.57
        >>> print(line.predict(6).reliable)
        False
        """
        setting = as_setting(point, self.factors)
        doubts = (
            outside_doubts(self._points, setting)
            or untested_shape(self._points, setting, self.factors, len(self.coefficients))
            or self._contradiction(setting)
        )
        return self._estimate(self._row(setting), "this prediction", doubts)

    def slope(self, point: Any, *, factor: str | None = None) -> Estimate:
        r"""The change in the expected output for each unit of a factor, at a point.

        Parameters
        ----------
        point : float, tuple, dict or Series
            The factor's setting, or a setting for each factor. A tuple follows the order of
            `factors`, and a dict or a Series is matched to them by name.
        factor : str, optional
            The name of the factor that changes. It may be left out if there is only one.

        Returns
        -------
        Estimate
            The slope of the fitted formula. It has ``reliable=False`` if the point lies outside the
            range of the design, if the formula or the data is in doubt, if the estimate is too
            skewed, or if the interval has no width. With as many terms as points, it carries a note
            that it is untested.

        Notes
        -----
        With h as a ten-thousandth of the factor's range in the design, the estimate is

        .. math:: \frac{\hat\theta(x + h) - \hat\theta(x - h)}{2h},

        which is the exact derivative of a quadratic. It is a weighted sum of the sample means,
        whose error is found as in :func:`metamodel`.

        Taught in :doc:`Chapter 15 </book/comparison/metamodels>`.

        References
        ----------
        Nelson (2001), section 9.2.

        Examples
        --------
        >>> import simtools as st
        >>> delays = {1: [9, 10, 8], 2: [5, 4, 5], 3: [3, 2, 2], 4: [2, 1, 2]}
        >>> curve = st.metamodel(delays, terms="quadratic", paired=False)
        >>> print(f"{curve.slope(2):brief}")
        -3.4 ± 1.2
        """
        if factor is None and len(self.factors) == 1:
            factor = self.factors[0]
        position = self.factors.index(one_of(factor, "factor", self.factors))
        setting = as_setting(point, self.factors)
        h = _SLOPE_STEP * (np.ptp(self._points[:, position]) or 1)
        step = np.zeros(len(self.factors))
        step[position] = h
        change = self._row(setting + step) - self._row(setting - step)
        found = self._estimate(
            change / (2 * h), "this slope", outside_doubts(self._points, setting)
        )
        if len(self._points) == len(self.coefficients):
            return replace(found, warnings=(*found.warnings, _UNTESTED_SLOPE))
        return found

    @property
    def conclusion(self) -> str:
        """str: What is known of the fit, in words."""
        caution = f"The {percent(self.level)} intervals assume that the formula is right."
        pvalues = _pvalues(self.lack_of_fit, self._misses)
        if not pvalues:
            return f"This design cannot test whether the formula has the right shape. {caution}"
        distrust = "so do not trust its predictions."
        test = self.lack_of_fit
        if test is not None and test.reliable and test.pvalue < CLEAR:
            return f"The formula does not fit ({p_value(test.pvalue, 1)}), {distrust}"
        if (p := min(pvalues)) < CLEAR:
            return f"The points' own data contradicts the formula ({p_value(p, 1)}), {distrust}"
        seen = (
            f"No clear lack of fit is seen ({p_value(pvalues[0])}), though the test can miss one."
        )
        return f"{seen} {caution}"

    def _row(self, setting: Floats) -> Floats:
        return term_row(self._terms(*setting.tolist()), self.coefficients)

    def _estimate(self, row: Floats, name: str, doubts: tuple[str, ...]) -> Estimate:
        skewed = _skew_doubts(self._fit, row, self.level, name)
        return _interval(self._fit, row, self.level, self._doubts + skewed + doubts)

    def _contradiction(self, setting: Floats) -> tuple[str, ...]:
        """The user has asked about this one point, so no allowance is made for the others."""
        i = position_in(self._points, setting)
        if i is None or self._misses is None or self._misses.pvalues[i] >= CLEAR:
            return ()
        doubt = misfit(self._fit, i, self.level)
        return () if doubt in self._doubts else (doubt,)

    def _columns(self) -> Columns:
        # A coefficient is no better than the formula, so each row carries the formula's warnings.
        terms = {
            name: replace(
                one,
                warnings=tuple(dict.fromkeys(self.warnings + one.warnings)),
                reliable=one.reliable and self.reliable,
            )
            for name, one in self.coefficients.items()
        }
        return columns_by_label("term", terms)

    def _rows(self) -> list[tuple[str, str]]:
        rows = [(name, f"{one:brief}") for name, one in self.coefficients.items()]
        return [*rows, ("Method", self.method), ("Conclusion", self.conclusion)]


def metamodel(
    samples: Any,
    *,
    terms: Literal["linear", "interactions", "quadratic"] | Terms = "linear",
    factors: Sequence[str] | None = None,
    paired: bool | None = None,
    pooled: bool = False,
    level: float = 0.95,
) -> Metamodel:
    r"""Fit a formula to the outputs at several design points by ordinary least squares.

    Use it to predict the mean output, or its slope, between the points that were simulated. The
    intervals assume that the formula has the right shape, and the result tests that where it can.

    Parameters
    ----------
    samples : dict or DataFrame
        For each design point, runs or plain data with one number for each replication. A point is
        one factor's setting, or a tuple of several. Paired Series are matched by their index.
    terms : {"linear", "interactions", "quadratic"} or callable, default "linear"
        "interactions" adds the products of pairs of factors, and "quadratic" adds the square of
        each factor too. A function takes the settings and returns a dict of named terms. There is
        always an intercept.
    factors : sequence of str, optional
        The names of the factors. The points of :func:`design` bring their own. Otherwise one factor
        is x, and several are x1, x2 and so on.
    paired : bool, optional
        Whether the j-th values at all the points used the same random numbers. Runs know this, and
        plain data must say.
    pooled : bool, default False
        Whether to assume one variance for all points, as textbook regression does. It is needed if
        a point has a single output, and is refused for paired data.
    level : float, default 0.95
        The confidence level, 1 − α.

    Returns
    -------
    Metamodel
        The coefficients and the test of fit, with methods for predictions and slopes. It has
        ``reliable=False`` if a check of the fit has a p-value below 0.01, and the warning then
        names the worst point. It also has if a coefficient is too skewed for its replications, if
        clearly unequal variances were pooled, if no output varies, or if plain data looks
        autocorrelated at more than a tenth of the points.

    Notes
    -----
    Let X have a row of p terms for each of the k points, and let :math:`\bar Y` hold their means.
    With n replications of each,

    .. math:: \hat\beta = W \bar Y, \qquad W = (X'X)^{-1} X'.

    With unequal sizes, each point counts in proportion to its size. So every estimate is a weighted
    sum of the means, :math:`\sum w_i \bar Y_i`. For independent points its variance is estimated by

    .. math:: \sum_i w_i^2\, S_i^2 / n_i,

    with Satterthwaite's degrees of freedom. With `pooled`, the residual variance replaces every
    :math:`S_i^2`, and has :math:`\sum n_i - p` degrees of freedom. Paired data gets Kleijnen's
    covariance,

    .. math:: \widehat{\operatorname{Cov}}(\hat\beta) = \frac1n\, W \hat\Sigma\, W',

    with n − 1 degrees of freedom, where :math:`\hat\Sigma` is the sample covariance matrix of the
    points' outputs.

    The test of fit is the classical F test with `pooled`, one in the manner of Welch's test of
    means for other independent points, and Hotelling's T² for paired data. With few replications
    for the points, Hotelling's test has little power, and Welch's rejects too often and is set
    aside. So the misses :math:`e_i = \bar Y_i - \hat\theta(x_i)` get two more checks. Each is
    divided by its own standard error, for a t test with Bonferroni's allowance for k points. And

    .. math:: F = \sum_i e_i^2 \Big/ \sum_i \widehat{\operatorname{Var}}(e_i)

    is referred to an F distribution with estimated degrees of freedom. Each estimate's skewness is
    judged as in :func:`mean`.

    Taught in :doc:`Chapter 15 </book/comparison/metamodels>`.

    References
    ----------
    Nelson (2001), section 9.2. Kleijnen (1988), as given by Nelson (1992), section 6.2. The
    :doc:`errata </book/reference/errata>` explain why our matrix X differs from the printed one.

    Examples
    --------
    >>> import simtools as st
    >>> delays = {1: [9, 10, 8], 2: [6, 7, 7], 3: [5, 4, 3], 4: [2, 1, 2]}
    >>> line = st.metamodel(delays, factors=["clerks"], paired=False)
    >>> for term, coefficient in line.coefficients.items():
    ...     print(f"{term}: {coefficient:brief}")
    ...
    intercept: 11.5 ± 2.1
    clerks: -2.47 ± 0.59
    """
    data = as_samples(samples, paired, at_least=1)
    for values in data.data:
        bounded(values)
    level = fraction(level, "level")
    variance = _kind_of_variance(data, pooled)
    factor_count = len(as_point(data.labels[0]))
    points = np.array([as_point(label, factor_count) for label in data.labels])
    if factors is None and isinstance(data.labels[0], Point):
        factors = data.labels[0].keys()
    names = factor_names(factors, factor_count)
    check_factor_order(samples, data.labels, names)
    terms_at = term_function(terms, names)
    rows = [terms_at(*point) for point in points.tolist()]

    X = np.array([term_row(row, rows[0]) for row in rows])
    fit = LeastSquares(X, data, variance)
    test = lack_of_fit_test(fit)
    misses = misses_of(fit)
    doubts = data.doubts + pooling_doubts(fit)
    if misses is not None and min(_pvalues(test, misses)) < CLEAR:
        doubts += (misfit(fit, misses.worst, level),)
    # A coefficient is the combination that takes 1 of its own term, and 0 of every other.
    picks = dict(zip(rows[0], np.eye(X.shape[1]), strict=True))
    skewed = {
        term: _skew_doubts(fit, row, level, f"the coefficient of {term}", tests=len(picks))
        for term, row in picks.items()
    }
    coefficients = {
        term: _interval(fit, row, level, doubts + skewed[term]) for term, row in picks.items()
    }
    warnings = doubts + next(filter(None, skewed.values()), ())
    return Metamodel(
        coefficients=coefficients,
        lack_of_fit=test,
        residual_sd=fit.residual_sd,
        factors=names,
        level=level,
        method=_METHODS[variance],
        warnings=warnings,
        reliable=not warnings,
        _fit=fit,
        _terms=terms_at,
        _points=points,
        _misses=misses,
        _doubts=doubts,
    )


def design_and_data(fit: Metamodel) -> tuple[Floats, Samples]:
    """What `fit` was made from: a row of settings for each design point, and the outputs there."""
    return fit._points, fit._fit.data


def _kind_of_variance(data: Samples, pooled: bool) -> Variance:
    if pooled:
        if data.paired:
            raise ValueError("pooled=True assumes independent points, but this data is paired.")
        return "pooled"
    if data.sizes.min() < 2:
        raise ValueError("A point has only one output. Replicate it, or say pooled=True.")
    return "paired" if data.paired else "separate"


def _pvalues(test: HypothesisTest | None, misses: Misses | None) -> list[float]:
    """Those of the checks of fit that could be made and can be trusted."""
    pvalues = [test.pvalue] if test is not None and test.reliable else []
    return pvalues if misses is None else [*pvalues, misses.pvalue]


def _skew_doubts(
    fit: LeastSquares, row: Floats, level: float, name: str, tests: int = 1
) -> tuple[str, ...]:
    what = f"The outputs behind {name}"
    return skew_doubts(fit.skew(row), level, what=what, tests=tests, has_skewed_method=False)


def _interval(fit: LeastSquares, row: Floats, level: float, doubts: tuple[str, ...]) -> Estimate:
    value, error, df = fit.combination(row)
    return t_interval(
        value,
        error,
        df=df,
        n=int(fit.data.sizes.sum()),
        level=level,
        method=_METHODS[fit.variance],
        seed=fit.data.seed,
        doubts=doubts,
    )
