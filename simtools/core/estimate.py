"""A number with its error bar."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from math import isclose, isfinite
from typing import Any, TypeVar

from simtools.core.digits import percent, rounder
from simtools.core.frames import Columns, columns_of
from simtools.core.result import Result


@dataclass(frozen=True, kw_only=True)
class Estimate(Result):
    """A point estimate, its confidence interval, and how they were made.

    It prints the half-width to two significant digits and the value to the same place, while
    the fields keep every digit. ``f"{estimate:brief}"`` gives the value and its error alone.
    ``estimate.to_frame()`` is a pandas table of one row, with these fields as its columns.

    Attributes
    ----------
    value : float
        The point estimate.
    low : float
        The lower end of the interval, which need not be symmetric about `value`.
    high : float
        The upper end. An end that the data cannot fix is infinite.
    half_width : float
        Half the distance from `low` to `high`.
    standard_error : float or None
        The estimated standard deviation of `value`, or None.
    level : float
        The probability with which the method is meant to cover the true value.
    df : float or None
        The degrees of freedom of the standard error, or None.
    n : int
        The number of replications or observations used.
    method : str
        The name of the method.
    seed : int or None
        The seed of the experiment, or None for plain data.
    warnings : tuple of str
        What the user should know, in plain words.
    reliable : bool
        False when the data gives reason to distrust the interval.

    Notes
    -----
    Taught in :doc:`Chapter 1 </book/randomness/experiment>`.

    Examples
    --------
    >>> import simtools as st
    >>> wait = st.mean([3.2, 4.3, 5.1, 4.2, 4.6])
    >>> print(f"{wait:brief}")
    4.28 ± 0.87
    >>> print(round(wait.standard_error, 4), wait.df, wait.reliable)
    0.3121 4 True
    """

    value: float
    low: float
    high: float
    half_width: float = field(init=False)
    standard_error: float | None = None
    level: float
    df: float | None = None
    n: int
    method: str
    seed: int | None = None

    def __post_init__(self) -> None:
        # Each end is halved first, since their distance could overflow.
        object.__setattr__(self, "half_width", self.high / 2 - self.low / 2)

    def covers(self, truth: float) -> bool:
        """Whether the interval holds `truth`.

        Parameters
        ----------
        truth : float
            The value to look for, such as a model's exact answer.

        Returns
        -------
        bool
            True if `truth` lies from `low` to `high`, with both ends included.

        Notes
        -----
        Taught in :doc:`Chapter 1 </book/randomness/experiment>`.

        Examples
        --------
        >>> import simtools as st
        >>> wait = st.mean([3.2, 4.3, 5.1, 4.2, 4.6])
        >>> print(wait.covers(5), wait.covers(6))
        True False
        """
        return bool(self.low <= truth <= self.high)

    def __format__(self, spec: str) -> str:
        if spec not in ("", "brief"):
            raise ValueError(f"An Estimate has no format {spec!r}: use 'brief', or format .value.")
        if not spec:
            return str(self)
        if self._is_symmetric():
            return self._value_text()
        return f"{self._value_text()} ({self._interval_text()})"

    def _is_symmetric(self) -> bool:
        # An interval without a standard error has no reason to be symmetric, even if it looks so.
        below, above = self.value - self.low, self.high - self.value
        return self.standard_error is not None and isclose(below, above, rel_tol=1e-3)

    def _digits(self) -> Callable[[float], str]:
        if isfinite(self.half_width):
            return rounder(self.value, self.half_width)
        to_nearer_end = min(self.value - self.low, self.high - self.value)
        return rounder(self.value, to_nearer_end)

    def _value_text(self) -> str:
        digits = self._digits()
        if self._is_symmetric():
            return f"{digits(self.value)} ± {digits(self.half_width)}"
        return digits(self.value)

    def _interval_text(self) -> str:
        digits = self._digits()
        return f"{digits(self.low)} to {digits(self.high)}"

    def _origin(self) -> str:
        seed = "" if self.seed is None else f", seed {self.seed}"
        return f"{self.method}, n = {self.n:,}{seed}"

    def _headline(self) -> str:
        interval = f"{percent(self.level)} interval {self._interval_text()}"
        return f"{self._value_text()} ({interval}; {self._origin()})"

    def _rows(self) -> list[tuple[str, str]]:
        return [
            ("Estimate", self._value_text()),
            (f"{percent(self.level)} interval", self._interval_text()),
            ("Method", self._origin()),
        ]


AnyEstimate = TypeVar("AnyEstimate", bound=Estimate)


def fields_of(estimate: Estimate) -> dict[str, Any]:
    """The arguments that would make `estimate` again, for building a subclass from it."""
    return {f.name: getattr(estimate, f.name) for f in fields(estimate) if f.init}


def columns_by_label(title: str, estimates: Mapping[Any, Estimate]) -> Columns:
    """A row for each estimate, after a column `title` of their labels."""
    return columns_of([{title: label} | one._record() for label, one in estimates.items()])


def with_doubts(estimate: AnyEstimate, doubts: tuple[str, ...]) -> AnyEstimate:
    """`estimate`, flagged as not reliable if there are any `doubts`."""
    if not doubts:
        return estimate
    return replace(estimate, warnings=estimate.warnings + doubts, reliable=False)
