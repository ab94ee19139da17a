"""Adding replications until the interval is narrow enough."""

from collections import Counter, deque
from dataclasses import dataclass, field, replace
from math import ceil, sqrt
from typing import Any, Literal

import numpy as np

from simtools.core.estimate import Estimate, fields_of
from simtools.core.intervals import t_quantile
from simtools.core.joint import held_jointly, level_of_each
from simtools.core.parameters import fraction, one_of, whole
from simtools.core.picking import Output
from simtools.core.runs import Runs
from simtools.core.skewness import METHODS, Method
from simtools.error.goals import Outputs, Precision, are_several, goals_of
from simtools.error.planning import Target
from simtools.estimators.means import allow_for_shape
from simtools.experiment.progress import Progress
from simtools.experiment.running import Model, run_replications, several_numbers
from simtools.experiment.seed_watch import watches_streams
from simtools.experiment.workers import worker_count
from simtools.randomness.keys import seed_or_fresh

_PENALTY = 8  # as if this many replications had gone toward paying for the early stop
_FEWEST_UNUSUAL = 10  # values that differ from the commonest one
_GROWTH_BETWEEN_LOOKS = 1.05  # at the skew, which takes a pass over all the values


@dataclass(frozen=True, kw_only=True)
class SequentialEstimate(Estimate):
    """The result of :func:`run_until`: an :class:`Estimate` that says why it stopped.

    Attributes
    ----------
    stopped : {"precision", "budget"}
        "precision" if the target was met, and "budget" if the replications ran out first.
    runs : Runs
        The number from each replication that was used.

    Notes
    -----
    Taught in :doc:`Chapter 9 </book/error/how_many>`.

    Examples
    --------
    >>> import simtools as st
    >>> def cost(streams):
    ...     return streams["cost"].normal(10, 2)
    ...
    >>> found = st.run_until(cost, half_width=0.1, budget=200, seed=1)
    >>> print(found.stopped, len(found.runs), found.reliable)
    budget 200 False
    """

    stopped: Literal["precision", "budget"]
    runs: Runs = field(repr=False, compare=False)

    def _origin(self) -> str:
        why = "target met" if self.stopped == "precision" else "budget spent"
        return f"{super()._origin()}, {why}"


@watches_streams
def run_until(
    model: Model,
    *,
    half_width: Precision = None,
    relative: Precision = None,
    output: Outputs = None,
    budget: int = 100_000,
    first_stage: int = 30,
    method: Literal["t", "skewed"] = "t",
    level: float = 0.95,
    seed: int | None = None,
    n_jobs: int = 1,
) -> Any:
    r"""Replicate `model` until its mean is known to `half_width`, or to a `relative` error.

    With both targets it stops at the first one met, which suits a mean that may be near 0. Slow
    work shows a progress bar.

    Parameters
    ----------
    model : callable
        ``model(streams)`` returns one replication's output.
    half_width : float or dict, optional
        The target half-width, h. For several outputs, one for all or a dict by name.
    relative : float or dict, optional
        The target relative error, r, such as 0.05, or a dict of them by name. With both targets,
        the easier one counts.
    output : str, callable, list or dict, optional
        The key, or the function, that takes one number from what the model returns. The key of a
        log's column takes its average. Several outputs are a list of keys, or a dict from names to
        keys or functions.
    budget : int, default 100000
        The greatest number of replications.
    first_stage : int, default 30
        The number of replications before the first chance to stop.
    method : {"t", "skewed"}, default "t"
        "skewed" lengthens the interval on the side of the long tail, as in :func:`mean`, and goes
        on until that longer interval meets the target and is not flagged for its skew.
    level : float, default 0.95
        The confidence level, 1 − α. For several outputs it is joint: all hold together.
    seed : int, optional
        The experiment's seed. Without one, a fresh seed is drawn and kept in the result.
    n_jobs : int, default 1
        The number of worker processes, or -1 for every core. The result does not depend on it.
        Several workers may run a few spare replications.

    Returns
    -------
    SequentialEstimate or dict
        If the budget ran out first, it has ``reliable=False`` and the reason. So it has if
        :func:`mean` would flag the replications as too skewed for the method. Several outputs
        give a dict of these by name, all from the same replications, with a ``to_frame()``.

    Notes
    -----
    It stops at the first n for which

    .. math:: t_{1-\alpha/2,\,n-1}\, \frac{S}{\sqrt n}\, \sqrt{1 + \frac{8}{n}} \le h.

    A relative error r asks for :math:`h = r\,|\bar Y| / (1 + r)`.

    This is the rule of Chow and Robbins, with three safeguards of our own against stopping on a
    variance that is low by chance. It makes at least `first_stage` replications. It widens the t
    interval by the factor :math:`\sqrt{1 + 8/n}`, both to decide and to report, though the result's
    `standard_error` leaves that factor out. And it goes on until ten values differ from the
    commonest one, so that a rare event cannot pass for a constant.

    With ``method="skewed"``, an n that meets this rule is a chance to stop. If the longer interval
    does not yet do, the next chance comes after 5% more replications.

    With k outputs, each interval has the level :math:`1 - \alpha/k`, as in :func:`bonferroni`, and
    the run stops at the first n at which every one meets its target.

    Taught in :doc:`Chapter 9 </book/error/how_many>`.

    References
    ----------
    Chow and Robbins (1965), and the rule's relative form, as given by Alexopoulos and Kim (2005),
    section 2.

    Examples
    --------
    >>> import simtools as st
    >>> def cost(streams):
    ...     return streams["cost"].exponential(10)
    ...
    >>> found = st.run_until(cost, relative=0.1, seed=1)
    >>> print(f"{found:brief} from {found.n} replications")
    9.27 ± 0.84 from 501 replications
    >>> def day(streams):
    ...     return {"wait": streams["wait"].normal(5, 1), "cost": streams["cost"].normal(80, 9)}
    ...
    >>> both = st.run_until(day, output=["wait", "cost"], relative=0.02, seed=1)
    >>> print(f"{both['cost']:brief}, {both['cost'].method}")
    79.37 ± 0.94, sequential t interval, one of 2 that hold jointly at 95%
    """
    goals = goals_of(output, half_width, relative)
    one_of(method, "method", METHODS)
    level = fraction(level, "level")
    budget = whole(budget, "budget", at_least=2)
    seed = seed_or_fresh(seed)
    first_stage = whole(first_stage, "first_stage", at_least=2)
    replications = _Replications(model, [goal.output for goal in goals], seed, budget, n_jobs)
    each = level if len(goals) == 1 else level_of_each(level, len(goals))
    tallies = [_Tally(each, goal.target) for goal in goals]

    n = 0
    next_look = first_stage
    needed: float = first_stage
    met = False
    with Progress("replication") as progress:
        while not met and n < budget:
            expected = ceil(min(needed, budget))
            for tally, value in zip(tallies, replications.next(expected), strict=True):
                tally.add(value)
            n += 1
            progress.report(n, expected)
            if n >= next_look:
                needed = max(map(_needed, tallies))
                if needed <= n and method == "skewed":
                    needed = max(map(_needed_for_skew, tallies))
                    next_look = min(ceil(_GROWTH_BETWEEN_LOOKS * n), budget)
                met = needed <= n
    found = [_result(tally, method, first_stage, seed) for tally in tallies]
    if not are_several(output):
        return found[0]
    return held_jointly({goal.name: one for goal, one in zip(goals, found, strict=True)}, level)


def _result(tally: "_Tally", method: Method, first_stage: int, seed: int) -> SequentialEstimate:
    found = tally.estimate(method)
    needed = _needed(tally)
    if needed <= tally.n and method == "skewed":
        needed = _needed_for_skew(tally)
    met = max(needed, first_stage) <= tally.n
    if not met:
        reason = _why_not_met(tally, first_stage, needed)
        found = replace(found, warnings=(reason, *found.warnings), reliable=False)
    return SequentialEstimate(
        **fields_of(replace(found, seed=seed)),
        stopped="precision" if met else "budget",
        runs=Runs(outputs=tuple(tally.values), seed=seed, replications=tuple(range(tally.n))),
    )


class _Tally:
    """The widened t interval of the values so far, kept up to date by Welford's method."""

    def __init__(self, level: float, target: Target) -> None:
        self.level = level
        self.target = target
        self.values: list[float] = []
        self.n = 0
        self.mean = 0.0
        self._squared_deviations = 0.0
        self._counts: Counter[float] = Counter()
        self.unusual = 0  # how many differ from the commonest value, counted only up to enough

    @property
    def half_width(self) -> float:
        t = t_quantile(self.level, self.n - 1)
        return t * self.standard_error * sqrt(1 + _PENALTY / self.n)

    @property
    def standard_error(self) -> float:
        return sqrt(self._squared_deviations / (self.n - 1) / self.n)

    def estimate(self, method: Method) -> Estimate:
        plain = Estimate(
            value=self.mean,
            low=self.mean - self.half_width,
            high=self.mean + self.half_width,
            standard_error=self.standard_error,
            level=self.level,
            df=self.n - 1,
            n=self.n,
            method="sequential t interval",
        )
        values = np.array(self.values)
        return allow_for_shape(plain, values, method, runs=values)

    def add(self, value: float) -> None:
        self.values.append(value)
        self.n += 1
        deviation = value - self.mean
        self.mean += deviation / self.n
        self._squared_deviations += deviation * (value - self.mean)
        if self.unusual < _FEWEST_UNUSUAL:
            self._counts[value] += 1
            self.unusual = self.n - max(self._counts.values())


def _needed(tally: _Tally) -> float:
    """The number of replications that the rule seems to need, on the evidence so far."""
    for_precision = tally.n * tally.target.growth_needed(tally.mean, tally.half_width)
    # With no unusual value yet, half of one stands in, so that their rate is not 0.
    for_unusual_values = tally.n * _FEWEST_UNUSUAL / max(tally.unusual, 0.5)
    return max(for_precision, for_unusual_values)


def _needed_for_skew(tally: _Tally) -> float:
    """The same for the longer interval, and twice as many if one or two extremes dominate."""
    found = tally.estimate("skewed")
    for_precision = tally.n * tally.target.growth_needed(found.value, found.half_width)
    return max(for_precision, tally.n if found.reliable else 2 * tally.n)


def _why_not_met(tally: _Tally, first_stage: int, needed: float) -> str:
    spent = f"The budget of {tally.n:,} replications ran out"
    if tally.n < first_stage:
        return f"{spent} within the first stage of {first_stage}."
    if tally.unusual < _FEWEST_UNUSUAL:
        return (
            f"{spent} with only {tally.unusual} differing from the commonest value. Either the "
            "output is not random, or it turns on a rare event that needs more replications."
        )
    if tally.target.half_width is None and abs(tally.mean) <= tally.half_width:
        return f"{spent}, and the mean may be 0, which has no relative error. Give a half_width."
    enough = float(f"{needed:.2g}")
    return f"{spent} before the target was met. About {enough:,.0f} would do."


class _Replications:
    """Gives one replication's numbers at a time. Several workers run them ahead, in blocks."""

    def __init__(
        self,
        model: Model,
        outputs: list[Output],
        seed: int,
        budget: int,
        n_jobs: int,
    ) -> None:
        self._workers = worker_count(n_jobs)
        self._n_jobs = n_jobs
        self._model = several_numbers(model, outputs)
        self._seed = seed
        self._budget = budget
        self._made = 0
        self._waiting: deque[Any] = deque()

    def next(self, expected: int) -> list[float]:
        """The next replication's numbers, when about `expected` will be needed in all."""
        if not self._waiting:
            end = min(self._made + self._block_size(expected), self._budget)
            block = range(self._made, end)
            self._waiting.extend(run_replications(self._model, self._seed, block, self._n_jobs))
            self._made = end
        numbers: list[float] = np.atleast_1d(self._waiting.popleft()).tolist()
        return numbers

    def _block_size(self, expected: int) -> int:
        """Half of what seems to be missing, and at most a doubling, so that few runs are wasted."""
        if self._workers == 1:
            return 1
        half_of_the_rest = (expected - self._made) // 2
        return max(self._workers, min(half_of_the_rest, self._made))
