"""Printing numbers to the digits that their error supports."""

from collections.abc import Callable
from math import isfinite, ulp

_LONGEST_PLAIN_NUMBER = 6  # zeros before or after the point; past this an exponent reads better
_SMALLEST_POWER = -307  # a smaller power of ten underflows
_ROUNDING = 2  # steps from one float to the next
_DIGITS_WITHOUT_ERROR = 6


def is_only_rounding(spread: float, size: float) -> bool:
    """Whether `spread` is 0, or no more than rounding leaves in numbers of this `size`."""
    return spread <= _ROUNDING * ulp(size)


def rounder(value: float, error: float) -> Callable[[float], str]:
    """A formatter that stops at the second significant digit of `error`.

    >>> digits = rounder(2.11443, 1.0015)
    >>> digits(2.11443), digits(1.0015)
    ('2.1', '1.0')
    """
    if not isfinite(error) or is_only_rounding(error, value):
        return _without_error
    decimals = 1 - _exponent(error)
    power = max(_exponent(max(abs(value), error)), _SMALLEST_POWER)
    tiny = power < -_LONGEST_PLAIN_NUMBER
    huge = -decimals > _LONGEST_PLAIN_NUMBER

    def digits(x: float) -> str:
        if not isfinite(x):
            return _infinite(x)
        if tiny or huge:
            return f"{x / 10.0**power:z.{decimals + power}f}e{power}"
        return f"{round(x, decimals):z.{max(decimals, 0)}f}"

    return digits


def percent(level: float) -> str:
    return f"{100 * level:.10g}%"


def p_value(p: float, digits: int = 2) -> str:
    """Far out in the tail, a test's approximations make the digits mean nothing."""
    return "p < 0.001" if p < 0.001 else f"p = {p:.{digits}g}"


def _exponent(x: float) -> int:
    """The power of ten of x once it is rounded to two digits, so that 0.0996 counts as 0.10."""
    return int(f"{x:.1e}".partition("e")[2])


def _without_error(x: float) -> str:
    """No error says where to stop, so six digits are shown, or all those before the point."""
    if not isfinite(x):
        return _infinite(x)
    if 10**_DIGITS_WITHOUT_ERROR <= abs(x) < 1e15:
        return f"{x:.0f}"
    return f"{x:z.{_DIGITS_WITHOUT_ERROR}g}"


def _infinite(x: float) -> str:
    return str(x).replace("inf", "∞")
