"""Simultaneous intervals for all pairs of systems, and for each against a standard."""

from itertools import combinations
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy.special import stdtrit

from simtools.comparison.comparisons import Comparisons
from simtools.comparison.critical_values import dunnett_constant, tukey_constant
from simtools.comparison.samples import Samples, as_samples
from simtools.comparison.skews import PairSkews
from simtools.comparison.standard_errors import pooled_errors, pooling_doubts, separate_errors
from simtools.core.digits import percent
from simtools.core.estimate import Estimate
from simtools.core.parameters import brief_repr, fraction, one_of
from simtools.core.picking import Output
from simtools.core.series import Floats
from simtools.core.skewness import Method, extra_reach, method_name
from simtools.core.words import in_words

# For each key of the result, the positions i and j of the difference θ_i − θ_j.
_Pairs = dict[Any, tuple[int, int]]


def compare_all_pairs(
    samples: Any,
    *,
    output: Output = None,
    paired: bool | None = None,
    method: Literal["bonferroni", "skewed", "tukey"] = "bonferroni",
    level: float = 0.95,
) -> Comparisons:
    r"""Simultaneous intervals for the difference between every two systems.

    Use it when the whole order of the systems matters. Fewer questions get shorter intervals: see
    :func:`compare_with_standard` and :func:`compare_with_best`.

    Parameters
    ----------
    samples : dict, DataFrame or groupby
        For each system's label, its runs or plain data. A table has a column for each system, or
        a column "system" as that of :func:`read_output` has. A groupby has a group for each.
        Rows of one replication are averaged: see :doc:`the forms </book/reference/api/comparison>`.
    output : label or callable, optional
        The key, or the function, that takes one number from each run. If a key picks a series, a
        trace or a log's column, that is averaged. For a table, the name of a column or an output.
    paired : bool, optional
        Whether the j-th values of all the systems used the same random numbers. Runs know this, and
        plain data must say. pandas Series are paired by their labels, which must match.
    method : {"bonferroni", "skewed", "tukey"}, default "bonferroni"
        "bonferroni" shares the error among the paired t or Welch intervals, and allows any
        variances and correlations. "skewed" lengthens each of those on the side of its long tail,
        as in :func:`difference`. "tukey" pools the variance and uses the studentized range. It is
        usually shorter, but needs equal variances, or with paired data equally variable
        differences.
    level : float, default 0.95
        The probability, 1 − α, that all the intervals hold at once.

    Returns
    -------
    Comparisons
        ``result[a, b]`` is a minus b, where a comes before b in `samples`.
        It has ``reliable=False`` if an interval has no width, if some difference is too skewed for
        the method, if plain data looks autocorrelated in more than a tenth of the systems, or if
        very unequal variances were pooled.

    Notes
    -----
    For k systems, "bonferroni" gives each pair the interval of :func:`difference` at the level

    .. math:: 1 - \frac{2\alpha}{k(k - 1)}.

    Tukey's intervals are

    .. math:: \bar Y_i - \bar Y_j \pm c\, S_p \sqrt{1/n_i + 1/n_j},

    where :math:`c\sqrt2` is the :math:`1 - \alpha` quantile of the studentized range. The pooled
    variance :math:`S_p^2` has :math:`\sum n_i - k` degrees of freedom. For paired data it is what
    remains once the means of the systems and of the replications are taken out, and has
    :math:`(k - 1)(n - 1)` degrees of freedom.

    Taught in :doc:`Chapter 13 </book/comparison/differences>`.

    References
    ----------
    Nelson (1992), section 6.1, which gives both methods for paired data.

    Examples
    --------
    >>> import simtools as st
    >>> costs = {"a": [1, 2, 3, 2], "b": [2, 4, 3, 3], "c": [8, 9, 8, 7]}
    >>> pairs = st.compare_all_pairs(costs, paired=False)
    >>> print(f"{pairs['a', 'c']:brief}")
    -6.0 ± 1.9
    >>> print(pairs.conclusion)
    With 95% confidence in all at once, a < c and b < c. The other order is not settled.
    """
    one_of(method, "method", ("bonferroni", "skewed", "tukey"))
    data = as_samples(samples, paired, output=output)
    level = fraction(level, "level")
    k = len(data.labels)
    pairs = {(data.labels[i], data.labels[j]): (i, j) for i, j in combinations(range(k), 2)}
    if method in ("bonferroni", "skewed"):
        return _bonferroni(data, pairs, level, "skewed" if method == "skewed" else "t")
    _, df = pooled_errors(data)
    return _pooled(data, pairs, level, "Tukey", tukey_constant(k, df, level))


def compare_with_standard(
    samples: Any,
    standard: Any,
    *,
    output: Output = None,
    paired: bool | None = None,
    method: Literal["bonferroni", "skewed", "dunnett"] = "bonferroni",
    level: float = 0.95,
) -> Comparisons:
    r"""Simultaneous intervals for each system's mean minus that of one standard.

    Use it to learn which alternatives improve on the present system, and by how much.

    Parameters
    ----------
    samples : dict, DataFrame or groupby
        For each system's label, its runs or plain data. A table has a column for each system, or
        a column "system" as that of :func:`read_output` has. A groupby has a group for each.
        Rows of one replication are averaged: see :doc:`the forms </book/reference/api/comparison>`.
    standard : label
        The label of the system with which the others are compared.
    output : label or callable, optional
        The key, or the function, that takes one number from each run. If a key picks a series, a
        trace or a log's column, that is averaged. For a table, the name of a column or an output.
    paired : bool, optional
        Whether the j-th values of all the systems used the same random numbers. Runs know this, and
        plain data must say. pandas Series are paired by their labels, which must match.
    method : {"bonferroni", "skewed", "dunnett"}, default "bonferroni"
        "bonferroni" allows any variances and correlations. "skewed" also allows for skew, and
        "dunnett" pools the variance, on the conditions of Tukey's method: see
        :func:`compare_all_pairs`.
    level : float, default 0.95
        The probability, 1 − α, that all the intervals hold at once.

    Returns
    -------
    Comparisons
        ``result[label]`` is that system's mean minus the standard's.
        It has ``reliable=False`` if an interval has no width, if some difference is too skewed for
        the method, if plain data looks autocorrelated in more than a tenth of the systems, or if
        very unequal variances were pooled.

    Notes
    -----
    For k systems, "bonferroni" gives each of the k − 1 differences the interval of
    :func:`difference` at the level :math:`1 - \alpha/(k - 1)`. With the standard as system 0, and
    the pooled variance of :func:`compare_all_pairs`, Dunnett's intervals are

    .. math:: \bar Y_i - \bar Y_0 \pm c\, S_p \sqrt{1/n_i + 1/n_0},

    where c is the :math:`1 - \alpha` quantile of the largest in size of the k − 1 t ratios.

    Taught in :doc:`Chapter 13 </book/comparison/differences>`.

    References
    ----------
    Nelson (1992), section 6.1, for the use of Bonferroni's inequality. Dunnett's method is
    described in SciPy's documentation of ``scipy.stats.dunnett``.

    Examples
    --------
    >>> import simtools as st
    >>> costs = {"old": [5, 6, 7, 6], "a": [2, 4, 3, 3], "b": [8, 5, 6, 7]}
    >>> found = st.compare_with_standard(costs, "old", paired=False)
    >>> print(f"{found['a']:brief}")
    -3.0 ± 1.7
    """
    one_of(method, "method", ("bonferroni", "skewed", "dunnett"))
    data = as_samples(samples, paired, output=output)
    level = fraction(level, "level")
    if standard not in data.labels:
        raise ValueError(f"The standard {standard!r} is not among {brief_repr(data.labels)}.")
    j = data.labels.index(standard)
    pairs = {label: (i, j) for i, label in enumerate(data.labels) if i != j}
    if method in ("bonferroni", "skewed"):
        return _bonferroni(data, pairs, level, "skewed" if method == "skewed" else "t")
    _, df = pooled_errors(data)
    relative_sizes = tuple(np.delete(data.sizes, j) / data.sizes[j])
    c = dunnett_constant(relative_sizes, df, level, two_sided=True)
    return _pooled(data, pairs, level, "Dunnett", c)


class _Reach(NamedTuple):
    """For each of the pairs, its standard error, and how many of them its interval reaches."""

    errors: Floats
    df: Floats
    below: Floats
    above: Floats


def _bonferroni(data: Samples, pairs: _Pairs, level: float, method: Method) -> Comparisons:
    """Each pair's own interval, with an equal share of α."""
    table, df_table = separate_errors(data)
    skews = PairSkews(data, table)
    errors, df, kappa = (_entries(one, pairs) for one in (table, df_table, skews.kappa))
    alpha_each = (1 - level) / len(pairs)
    t = -stdtrit(df, alpha_each / 2)
    extra = extra_reach(kappa, t) if method == "skewed" else 0
    reach = _Reach(errors, df, t - np.minimum(extra, 0), t + np.maximum(extra, 0))
    doubts = data.doubts or _no_width(data, pairs, errors)
    doubts += skews.doubts(list(pairs.values()), method, level)
    return _intervals(data, pairs, level, method_name("Bonferroni", method), reach, doubts)


def _pooled(data: Samples, pairs: _Pairs, level: float, name: str, c: float) -> Comparisons:
    """Intervals that reach c pooled standard errors to each side."""
    table, pooled_df = pooled_errors(data)
    errors = _entries(table, pairs)
    each = np.ones(len(pairs))
    reach = _Reach(errors, pooled_df * each, c * each, c * each)
    skews = PairSkews(data, separate_errors(data)[0])
    doubts = data.doubts or _no_width(data, pairs, errors)
    doubts += pooling_doubts(data) + skews.doubts(list(pairs.values()), "t", level)
    return _intervals(data, pairs, level, name, reach, doubts)


def _no_width(data: Samples, pairs: _Pairs, errors: Floats) -> tuple[str, ...]:
    if errors.all():
        return ()
    i, j = list(pairs.values())[errors.argmin()]
    return (
        f"The difference {data.labels[i]} − {data.labels[j]} never varies, so its interval has no "
        "width. Check that the two really differ, and that no rare event is still to come.",
    )


def _entries(table: Floats, pairs: _Pairs) -> Floats:
    rows, columns = np.transpose(list(pairs.values()))
    entries: Floats = table[rows, columns]
    return entries


def _intervals(
    data: Samples, pairs: _Pairs, level: float, name: str, reach: _Reach, doubts: tuple[str, ...]
) -> Comparisons:
    method = f"{name}, {'paired' if data.paired else 'independent'}"
    means = data.means.tolist()
    n = [len(values) for values in data.data]
    estimates = {}
    for (key, (i, j)), own in zip(pairs.items(), np.transpose(reach).tolist(), strict=True):
        error, df, below, above = own
        gap = means[i] - means[j]
        estimates[key] = Estimate(
            value=gap,
            low=gap - below * error,
            high=gap + above * error,
            standard_error=error,
            df=df,
            n=n[i] if data.paired else n[i] + n[j],
            level=level,
            method=method,
            seed=data.seed,
            warnings=doubts,
            reliable=not doubts,
        )
    labels = {key: (data.labels[i], data.labels[j]) for key, (i, j) in pairs.items()}
    return Comparisons(
        level=level,
        method=method,
        paired=data.paired,
        conclusion=_conclusion(estimates, labels, level),
        seed=data.seed,
        warnings=doubts,
        reliable=not doubts,
        _estimates=estimates,
        _titles={key: f"{a} − {b}" for key, (a, b) in labels.items()},
        _labels=labels,
    )


def _conclusion(estimates: dict[Any, Estimate], labels: dict[Any, Any], level: float) -> str:
    settled = []
    for key, gap in estimates.items():
        if not gap.covers(0):
            a, b = labels[key]
            settled.append(f"{a} < {b}" if gap.high < 0 else f"{b} < {a}")
    sure = f"With {percent(level)} confidence in all at once"
    if not settled:
        return f"{sure}, the differences lie in these intervals. No order is settled."
    found = f"{sure}, {in_words(settled)}."
    unsettled = len(estimates) - len(settled)
    if unsettled == 0:
        return found
    if unsettled == 1:
        return f"{found} The other order is not settled."
    return f"{found} The other {unsettled:,} are not settled."
