"""Hotelling's confidence ellipsoid for the means of several outputs."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import sqrt
from typing import Any

import numpy as np
from scipy.special import fdtri

from simtools.core.digits import is_only_rounding, percent
from simtools.core.estimate import Estimate, columns_by_label
from simtools.core.frames import Columns
from simtools.core.intervals import mean_and_sd
from simtools.core.joint import held_jointly
from simtools.core.labeled import index_of
from simtools.core.parameters import brief_repr, finite, fraction
from simtools.core.picking import Output
from simtools.core.result import Result
from simtools.core.series import Floats
from simtools.core.words import counted, in_words
from simtools.error.joint_skewness import joint_skew_doubts
from simtools.error.same_replications import SideBySide, side_by_side

_THINNEST = 1e-6  # standard deviations: a combination that varies less is taken to be constant
_ROUNDING = 4  # steps from one float to the next


@dataclass(frozen=True)
class _Axes:
    """The principal axes of the outputs, each in its own standard deviations, so in any units.

    Along a flat axis the data varies by no more than rounding, which is its `thickness`.
    """

    varies: Any  # whether each output does. The other fields leave out those that do not.
    sds: Floats
    directions: Floats  # a row for each axis
    spreads: Floats  # the standard deviation along each
    thickness: Floats

    @property
    def is_flat(self) -> Any:
        return self.spreads <= self.thickness


@dataclass(frozen=True, eq=False, kw_only=True)
class JointRegion(Result):
    """The result of :func:`joint_region`: an ellipsoid that holds several means at once.

    It prints its simultaneous intervals, and ``to_frame()`` has a row for each of them.

    Attributes
    ----------
    center : dict
        From each output's name to its sample mean.
    covariance : ndarray
        The estimated covariance matrix of those means, in the order of `center`. It is the sample
        covariance matrix divided by n, so its diagonal holds the squared standard errors.
    multiplier : float
        How many standard errors the region reaches from its center, c.
    intervals : dict
        From each name to an :class:`Estimate`: the shadow of the region on that output's axis.
        Each has the region's level, at which all hold together, and the region's warnings.
    dimension : int
        The number of outputs, less any that are constant or follow exactly from the others.
    level : float
        The probability with which the region is meant to hold all the true means.
    n : int
        The number of replications used.
    method : str
        The name of the method.
    seed : int or None
        The seed of the experiment, or None for plain data.
    warnings : tuple of str
        What the user should know, in plain words.
    reliable : bool
        False when the data gives reason to distrust the region.

    Notes
    -----
    Taught in :doc:`Chapter 8 </book/error/intervals>`.

    Examples
    --------
    >>> import simtools as st
    >>> region = st.joint_region({"wait": [1, 2, 3, 4, 5], "late": [6, 4, 8, 12, 10]})
    >>> print(region.center, round(region.multiplier, 2))
    {'wait': 3.0, 'late': 8.0} 5.05
    >>> print(region.covariance.round(2).tolist())
    [[0.5, 0.8], [0.8, 2.0]]
    """

    center: dict[Any, float]
    covariance: Floats
    multiplier: float
    intervals: dict[Any, Estimate]
    dimension: int
    level: float
    n: int
    method: str
    seed: int | None
    _axes: _Axes = field(repr=False)
    _rows_used: int = field(repr=False)  # n, or the number of antithetic pairs

    def covers(self, point: Mapping[Any, float]) -> bool:
        r"""Whether the region holds `point`.

        Parameters
        ----------
        point : dict or Series
            From each output's name to a value for its mean, such as a model's exact answer.

        Returns
        -------
        bool
            True if `point` lies in the region or on its surface. If the outputs satisfy an exact
            equation, as a total and its parts do, then `point` must satisfy it too.

        Notes
        -----
        With :math:`V` for `covariance` and :math:`c` for `multiplier`, the point :math:`\theta` is
        inside if

        .. math:: (\bar Y - \theta)^\top V^{-1} (\bar Y - \theta) \le c^2.

        Taught in :doc:`Chapter 8 </book/error/intervals>`.

        References
        ----------
        See :func:`joint_region`.

        Examples
        --------
        >>> import simtools as st
        >>> region = st.joint_region({"wait": [1, 2, 3, 4, 5], "late": [6, 4, 8, 12, 10]})
        >>> print(region.covers({"wait": 5, "late": 12}), region.covers({"wait": 5, "late": 4}))
        True False
        """
        center = np.array(list(self.center.values()))
        gaps = _by_label(point, list(self.center)) - center
        axes = self._axes
        if not all(map(is_only_rounding, np.abs(gaps[~axes.varies]), center[~axes.varies])):
            return False
        flat = axes.is_flat
        with np.errstate(over="ignore", invalid="ignore"):  # a point so far away is outside
            along = axes.directions @ (gaps[axes.varies] / axes.sds)
            t_squared = self._rows_used * np.sum((along[~flat] / axes.spreads[~flat]) ** 2)
        in_the_plane = np.all(np.abs(along[flat]) <= axes.thickness[flat])
        return bool(in_the_plane and t_squared <= self.multiplier**2)

    def _rows(self) -> list[tuple[str, str]]:
        seed = "" if self.seed is None else f", seed {self.seed}"
        reach = f"{self.multiplier:.2f} standard errors around {counted(len(self.center), 'mean')}"
        return [
            (f"{percent(self.level)} region", reach),
            *((str(name), f"{one:brief}") for name, one in self.intervals.items()),
            ("Method", f"{self.method}, n = {self.n:,}{seed}"),
        ]

    def _columns(self) -> Columns:
        return columns_by_label("output", self.intervals)


def joint_region(outputs: Any, *, output: Output = None, level: float = 0.95) -> JointRegion:
    r"""A confidence ellipsoid for the means of several outputs of the same replications.

    It uses the outputs' correlations, so it rules out combinations of means that separate
    intervals allow. If you need only an interval for each mean, :func:`bonferroni` is usually
    shorter. The level is exact if the outputs are jointly normal, and otherwise holds as n grows.

    Parameters
    ----------
    outputs : dict, DataFrame, groupby or Runs
        From each output's name to its data, in any form that :func:`bonferroni` takes. Values are
        matched by their labels: a pandas index, a column "replication", or the seed and the
        numbers of runs. Lists and arrays have none, and must be in one order. There must be more
        replications than outputs. For one long run, give each output's means over the same batches.
    output : label or callable, optional
        What to take from each run, as in :func:`bonferroni`.
    level : float, default 0.95
        The probability, 1 − α, with which the region holds all the means.

    Returns
    -------
    JointRegion
        It has ``reliable=False`` if an output or a combination of outputs is too skewed or is
        constant, if plain data looks autocorrelated, or if a replication lacks an output, and so
        was left out of all. Antithetic runs are averaged in pairs, and `n` counts the runs.

    Notes
    -----
    Let n replications of k outputs have the vector of means :math:`\bar Y` and the sample
    covariance matrix :math:`\hat\Sigma`. The region holds every :math:`\theta` with

    .. math:: n\,(\bar Y - \theta)^\top \hat\Sigma^{-1} (\bar Y - \theta) \le c^2,

    .. math:: c^2 = \frac{k\,(n - 1)}{n - k}\, F_{1-\alpha,\,k,\,n-k}.

    Its shadows are the intervals :math:`\bar Y_i \pm c\,S_i / \sqrt n`. They hold together with
    those of all linear combinations of the means.

    If an output is constant, or is a linear function of the others to within a millionth of a
    standard deviation, then the region is flat, and k counts only the remaining outputs. It is
    flagged, since the data cannot tell an identity from a rare event that has not happened yet.

    Each output's skew is judged as in :func:`mean`, with an allowance for k checks. So is Mardia's
    multivariate skewness, which also sees a skewed combination of outputs that look symmetric. A
    sample that has missed a long tail can pass, so a region without a flag is no guarantee.

    Taught in :doc:`Chapter 8 </book/error/intervals>`.

    References
    ----------
    Alexopoulos and Kim (2005), section 3.8, pose the problem and point to multivariate methods,
    but give no formula. Chapter 8 derives the region from the distribution of Hotelling's
    :math:`T^2`. The :doc:`report card </book/reference/report_card>` measures it and its flag.

    Examples
    --------
    >>> import simtools as st
    >>> region = st.joint_region({"wait": [1, 2, 3, 4, 5], "late": [6, 4, 8, 12, 10]})
    >>> print(region)
    95% region: 5.05 standard errors around 2 means
    wait: 3.0 ± 3.6
    late: 8.0 ± 7.1
    Method: Hotelling's region, n = 5
    """
    level = fraction(level, "level")
    data = side_by_side(outputs, output)
    _refuse_too_few(data)
    Y = data.values
    n = len(Y)
    means, sds = np.transpose([mean_and_sd(column) for column in Y.T])
    deviations = Y - means
    axes, uncorrelated = _principal_axes(deviations, means, sds)
    dimension = uncorrelated.shape[1]
    k = max(dimension, 1)  # if all are constant, any multiplier gives the same point
    c = sqrt(k * (n - 1) / (n - k) * fdtri(k, n - k, level))

    varying = {name: y for name, y, one in zip(data.names, Y.T, axes.varies, strict=True) if one}
    doubts = (
        *data.doubts,
        *_flatness_doubts(data.names, axes),
        *joint_skew_doubts(varying, uncorrelated, level),
    )
    shared: dict[str, Any] = {
        "level": level,
        "n": 2 * n if data.in_pairs else n,
        "method": "Hotelling's region" + (" of antithetic pairs" if data.in_pairs else ""),
        "seed": data.seed,
        "warnings": doubts,
        "reliable": not doubts,
    }
    shadows = {
        name: Estimate(
            value=mean, low=mean - c * se, high=mean + c * se, standard_error=se, df=n - 1, **shared
        )
        for name, mean, se in zip(data.names, means.tolist(), (sds / sqrt(n)).tolist(), strict=True)
    }
    return JointRegion(
        center={name: one.value for name, one in shadows.items()},
        covariance=deviations.T @ deviations / (n - 1) / n,
        multiplier=c,
        intervals=held_jointly(shadows, level),
        dimension=dimension,
        _axes=axes,
        _rows_used=n,
        **shared,
    )


def _refuse_too_few(data: SideBySide) -> None:
    n, k = data.values.shape
    if n <= k:
        unit = "antithetic pairs" if data.in_pairs else "replications"
        raise ValueError(
            f"A joint region for {k} outputs needs at least {k + 1} {unit}, and there are {n}. "
            "Make more, leave out some outputs, or use st.bonferroni."
        )


def _principal_axes(deviations: Floats, means: Floats, sds: Floats) -> tuple[_Axes, Floats]:
    """The axes, and the data's coordinates along those that are not flat, scaled to the length 1.

    Inverting the covariance matrix would lose twice as many digits, and fail for a flat region.
    """
    varies = ~np.array(list(map(is_only_rounding, sds, means)))
    sds = sds[varies]
    u, lengths, directions = np.linalg.svd(deviations[:, varies] / sds, full_matrices=False)
    rounding = _ROUNDING * np.spacing(np.abs(means[varies])) / sds
    axes = _Axes(
        varies=varies,
        sds=sds,
        directions=directions,
        spreads=lengths / sqrt(len(deviations) - 1),
        thickness=_THINNEST + np.abs(directions) @ rounding,
    )
    return axes, u[:, ~axes.is_flat]


def _flatness_doubts(names: list[Any], axes: _Axes) -> tuple[str, ...]:
    shown = np.array([repr(name) for name in names])
    doubts: tuple[str, ...] = ()
    if not axes.varies.all():
        doubts += (
            f"There is no variation in {in_words(shown[~axes.varies])}, so the region has no "
            "width there. If an output is not random, leave it out. Otherwise a rare event has "
            "not happened yet, and more replications are needed.",
        )
    if axes.is_flat.any():
        least = np.minimum(axes.thickness, np.abs(axes.directions).max(axis=1))
        has_weight = np.abs(axes.directions) >= least[:, None]
        involved = has_weight[axes.is_flat].any(axis=0)
        doubts += (
            f"The outputs {in_words(shown[axes.varies][involved])} satisfy a linear equation in "
            "every replication, so the region is flat. If they must, as a total and its parts do, "
            "leave out what follows from the rest. Otherwise more replications are needed.",
        )
    return doubts


def _by_label(point: Any, names: list[Any]) -> Floats:
    if index_of(point) is not None and index_of(point).is_unique:
        point = dict(zip(index_of(point), np.asarray(point), strict=True))
    if not isinstance(point, Mapping) or point.keys() != set(names):
        raise ValueError(
            f"point must be a dict with a value for each of {in_words(map(repr, names))} and for "
            f"nothing else, not {brief_repr(point)}."
        )
    return np.array([finite(point[name], f"point[{name!r}]") for name in names])
