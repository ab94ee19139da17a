"""Hsu's multiple comparisons with the best."""

from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from simtools.comparison.comparisons import Comparisons
from simtools.comparison.critical_values import dunnett_constant
from simtools.comparison.samples import Samples, as_samples
from simtools.comparison.skews import PairSkews
from simtools.comparison.standard_errors import pooled_errors, pooling_doubts, separate_errors
from simtools.core.digits import percent, rounder
from simtools.core.estimate import Estimate
from simtools.core.parameters import fraction, one_of, true_or_false
from simtools.core.picking import Output
from simtools.core.series import Floats
from simtools.core.skewness import extra_reach
from simtools.core.words import in_words


def compare_with_best(
    samples: Any,
    *,
    minimize: bool,
    output: Output = None,
    paired: bool | None = None,
    method: Literal["bonferroni", "skewed", "pooled"] = "bonferroni",
    level: float = 0.95,
) -> Comparisons:
    r"""Simultaneous intervals for each system's mean minus the best of the others.

    This is Hsu's method. Each interval holds 0 or ends at it. A system whose interval does not
    reach the good side of 0 is not the best, and the rest are the result's `candidates`: a subset
    that holds the best with probability at least `level`.

    Parameters
    ----------
    samples : dict, DataFrame or groupby
        For each system's label, its runs or plain data. A table has a column for each system, or
        a column "system" as that of :func:`read_output` has. A groupby has a group for each.
        Rows of one replication are averaged: see :doc:`the forms </book/reference/api/comparison>`.
    minimize : bool
        Whether the best mean is the smallest, and not the largest.
    output : label or callable, optional
        The key, or the function, that takes one number from each run. If a key picks a series, a
        trace or a log's column, that is averaged. For a table, the name of a column or an output.
    paired : bool, optional
        Whether the j-th values of all the systems used the same random numbers. Runs know this, and
        plain data must say. pandas Series are paired by their labels, which must match.
    method : {"bonferroni", "skewed", "pooled"}, default "bonferroni"
        "pooled" is the classical form, which needs equal variances, or with paired data equally
        variable differences. "bonferroni" builds the same intervals from one-sided paired t or
        Welch bounds for each pair, and allows any variances, correlations and, if unpaired, sizes.
        "skewed" lengthens those bounds on the side of the long tail, as in :func:`difference`.
    level : float, default 0.95
        The probability, 1 − α, that all the intervals hold at once.

    Returns
    -------
    Comparisons
        ``result[label]`` is that system's mean minus the best of the others.
        It has ``reliable=False`` if no output varies, if some difference is too skewed for
        the method, if plain data looks autocorrelated in more than a tenth of the systems, or if
        very unequal variances were pooled.

    Notes
    -----
    Suppose that more is better, and let :math:`\hat\Delta_i = \bar Y_i - \max_{j \ne i} \bar Y_j`.
    With one allowance w for all pairs, the intervals are

    .. math:: \big[\min(\hat\Delta_i - w,\ 0),\ \max(\hat\Delta_i + w,\ 0)\big].

    For "pooled" with equal sizes, :math:`w = c\, S_p \sqrt{2/n}`, where :math:`S_p^2` is the pooled
    variance of :func:`compare_all_pairs`, and c is Dunnett's one-sided constant for k systems. For
    "bonferroni", each pair has its own :math:`w_{ij}`, which is :math:`t_{1-\alpha/(k-1),\,\nu}`
    times the standard error that :func:`difference` gives it, with that function's degrees of
    freedom :math:`\nu`. The upper end is then

    .. math:: \max\big(0,\ \min_{j \ne i} (\bar Y_i - \bar Y_j + w_{ij})\big),

    and i is a candidate if that minimum is not negative. With j running over the other candidates,
    the lower end is

    .. math:: \min\big(0,\ \min_j (\bar Y_i - \bar Y_j - w_{ji})\big).

    Taught in :doc:`Chapter 13 </book/comparison/differences>`.

    References
    ----------
    Hsu (1984), as given by Nelson (2001), section 9.1, which has the pooled form.

    Examples
    --------
    >>> import simtools as st
    >>> costs = {"a": [1, 2, 3, 2], "b": [2, 4, 3, 3], "c": [8, 9, 8, 7]}
    >>> found = st.compare_with_best(costs, minimize=True, paired=False)
    >>> print(found.candidates)
    ('a', 'b')
    >>> print(f"{found['c']:brief}")
    6.0 (0.0 to 7.4)
    """
    one_of(method, "method", ("bonferroni", "skewed", "pooled"))
    minimize = true_or_false(minimize, "minimize")
    data = as_samples(samples, paired, output=output)
    level = fraction(level, "level")
    errors, df = separate_errors(data)
    skews = PairSkews(data, errors)
    doubts = data.doubts
    if method == "pooled":
        allowances = _pooled_allowances(data, level)
        doubts += pooling_doubts(data)
    else:
        t = _bonferroni_multipliers(df, level)
        if method == "skewed":
            t += np.maximum(extra_reach(-skews.kappa if minimize else skews.kappa, t), 0)
        allowances = t * errors
    pairs = np.transpose(np.triu_indices(len(data.labels), 1))
    doubts += skews.doubts(pairs, "skewed" if method == "skewed" else "t", level)

    # The smallest mean is the largest of the negated means.
    means = -data.means if minimize else data.means
    values, lows, highs, could_be_best = constrained_intervals(means, allowances)
    best_first = np.argsort(-means, kind="stable")
    candidates = tuple(data.labels[i] for i in best_first if could_be_best[i])
    largest_loss = _plain(-lows[best_first[0]])
    if minimize:
        values, lows, highs = -values, -highs, -lows

    name = f"comparison with the best, {method}, {'paired' if data.paired else 'independent'}"
    estimates = {
        label: Estimate(
            value=_plain(values[i]),
            low=_plain(lows[i]),
            high=_plain(highs[i]),
            level=level,
            n=len(data.data[i]),
            method=name,
            seed=data.seed,
            warnings=doubts,
            reliable=not doubts,
        )
        for i, label in enumerate(data.labels)
    }
    return Comparisons(
        level=level,
        method=name,
        paired=data.paired,
        conclusion=_conclusion(candidates, largest_loss, level, minimize),
        candidates=candidates,
        seed=data.seed,
        warnings=doubts + _note_on_duplicates(data),
        reliable=not doubts,
        _estimates=estimates,
        _titles={data.labels[i]: f"{data.labels[i]} − best other" for i in best_first},
    )


def constrained_intervals(
    means: Floats, allowances: Floats
) -> tuple[Floats, Floats, Floats, NDArray[np.bool_]]:
    """Estimates, lower and upper ends, and who could be the best, when more is better.

    All follow from one event: that no system overtakes the true best i, in the estimated
    difference, by more than the error ``allowances[i, j]``.
    """
    gaps = np.subtract.outer(means, means)
    np.fill_diagonal(gaps, np.inf)  # so that no system is its own strongest rival
    best_case = (gaps + allowances).min(axis=1)
    could_be_best = best_case >= 0
    worst_case = (gaps - allowances.T)[:, could_be_best].min(axis=1)
    return gaps.min(axis=1), np.minimum(worst_case, 0), np.maximum(best_case, 0), could_be_best


def _bonferroni_multipliers(df: Floats, level: float) -> Floats:
    k = len(df)
    t = _upper_t_quantiles(df, (1 - level) / (k - 1))
    multipliers: Floats = np.maximum(t, 0)  # t is negative at a very low level
    return multipliers


def _pooled_allowances(data: Samples, level: float) -> Floats:
    """Row i has Dunnett's one-sided constant with system i as the standard."""
    n = data.sizes
    errors, df = pooled_errors(data)
    c = [
        dunnett_constant(tuple(np.delete(n, i) / n[i]), df, level, two_sided=False)
        for i in range(len(n))
    ]
    allowances: Floats = np.array(c)[:, None] * errors
    return allowances


def _upper_t_quantiles(df: Floats, tail: float) -> Floats:
    """A quantile is slow to compute, so each distinct value in the table `df` is done once."""
    distinct, places = np.unique(df, return_inverse=True)
    quantiles: Floats = -stdtrit(distinct, tail)[places].reshape(df.shape)
    return quantiles


def _plain(number: float) -> float:
    return float(number) + 0.0  # adding 0 turns -0.0 into 0.0


def _conclusion(candidates: tuple[Any, ...], loss: float, level: float, minimize: bool) -> str:
    sure = f"With {percent(level)} confidence"
    best = "smallest" if minimize else "largest"
    if len(candidates) == 1:
        return f"{sure}, {candidates[0]} has the {best} mean."
    digits = rounder(loss, loss)
    return (
        f"{sure}, the {best} mean belongs to {in_words(candidates, 'or')}, and choosing "
        f"{candidates[0]} loses at most {digits(loss)}."
    )


def _note_on_duplicates(data: Samples) -> tuple[str, ...]:
    repeats = len(data.data) - len({values.tobytes() for values in data.data})
    if not repeats:
        return ()
    return (
        f"{repeats:,} of the systems gave exactly the same outputs as another. Check that they "
        "are meant to differ.",
    )
