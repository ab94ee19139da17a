"""Helpers for the check cells of a graded notebook."""

import inspect
import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import CodeType, FrameType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simtools.core.parameters import brief_repr, nonnegative

__all__ = ["close", "without"]


def close(
    answer: Any, expected: ArrayLike, *, within: float | None = None, rounded: bool = False
) -> bool:
    """Whether `answer` has the shape of `expected`, and differs from it by at most `within`.

    An answer that is None, text or NaN is simply not close, so the student reads the message of
    your assertion and not a TypeError.

    Parameters
    ----------
    answer : object
        What the student's code gave.
    expected : array_like
        The right number or numbers.
    within : float, optional
        The largest absolute difference allowed. Without it, they must agree to one part in a
        million, or to 1e-12.
    rounded : bool, default False
        Also accept the right number as a person would round it: to three significant digits or
        more, or to two decimal places or more if that leaves two significant digits.

    Returns
    -------
    bool
        True if every number of the answer is close.

    Notes
    -----
    Taught in :doc:`Graded notebooks </book/teaching/assignments>`.

    Examples
    --------
    >>> from simtools.course.checks import close
    >>> print(close(0.1 + 0.2, 0.3), close(None, 0.3))
    True False
    >>> print(close((1.0, 2.1), (1, 2), within=0.2))
    True
    >>> print(close(0.667, 2 / 3), close(0.667, 2 / 3, rounded=True))
    False True
    """
    target = np.asarray(expected, dtype=float)
    relative, absolute = (1e-6, 1e-12) if within is None else (0, nonnegative(within, "within"))
    try:
        values = np.asarray(answer)
        if values.dtype.kind not in "biufO" or values.shape != target.shape:
            return False
        values = values.astype(float)
    except (TypeError, ValueError, OverflowError):
        return False
    slack = np.vectorize(_lost_in_rounding, otypes=[float])(values, target) if rounded else 0
    return bool(np.all(np.isclose(values, target, rtol=relative, atol=absolute + slack)))


def _lost_in_rounding(value: float, target: float) -> float:
    """Half a unit in the last place of `value`, if it looks sensibly rounded, and otherwise 0."""
    if not (math.isfinite(value) and math.isfinite(target) and target):
        return 0
    for_three_digits = 2 - math.floor(math.log10(abs(target)))
    fewest = min(for_three_digits, max(2, for_three_digits - 1))
    for places in range(fewest, fewest + 6):
        if math.isclose(round(value, places), value, rel_tol=1e-12):
            return 10.0**-places / 2
    return 0


@contextmanager
def without(*forbidden: str | Callable[..., Any]) -> Iterator[None]:
    """Fail with an AssertionError if the block calls any of `forbidden`, under whatever name.

    What is watched is the running of Python code in this thread, so a compiled function such as
    ``np.add`` cannot be forbidden. Make the test data before the block.

    Parameters
    ----------
    *forbidden : str or callable
        Each is a function, or the name of a module or package, which then need not be installed.

    Returns
    -------
    context manager
        For a ``with`` statement. It raises the error when the block ends.

    Notes
    -----
    Taught in :doc:`Graded notebooks </book/teaching/assignments>`.

    Examples
    --------
    >>> import numpy as np
    >>> from simtools.course.checks import without
    >>> try:
    ...     with without(np.quantile, "simtools"):
    ...         median = np.quantile([1, 2, 3], 0.5)
    ... except AssertionError as error:
    ...     print(error)
    ...
    Write this one yourself: your code calls numpy.quantile.
    """
    packages = tuple(f"{name}." for name in forbidden if isinstance(name, str))
    functions = dict(_code_and_name(item) for item in forbidden if not isinstance(item, str))
    called: list[str] = []

    def watch(frame: FrameType, event: str, _: object) -> None:
        if event != "call" or called:
            return
        module = frame.f_globals.get("__name__")
        if frame.f_code in functions:
            called.append(functions[frame.f_code])
        elif module != __name__ and f"{module}.".startswith(packages):
            called.append(next(p[:-1] for p in packages if f"{module}.".startswith(p)))

    previous = sys.getprofile()
    sys.setprofile(watch)
    try:
        yield
    finally:
        sys.setprofile(previous)
        if called:  # raised only now, where a try in the student's code cannot swallow it
            raise AssertionError(f"Write this one yourself: your code calls {called[0]}.")


def _code_and_name(function: Callable[..., Any]) -> tuple[CodeType, str]:
    code = getattr(inspect.unwrap(function), "__code__", None)
    if code is None:
        raise ValueError(
            f"Calls of {brief_repr(function)} cannot be watched. Give a function that is written "
            "in Python, or the name of a module as a string."
        )
    return code, f"{function.__module__.partition('.')[0]}.{function.__name__}"
