"""Derived columns, such as "wait = start - arrival". They are parsed, and never run as code."""

import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from simtools.core.parameters import brief_repr

_LONGEST = 500  # characters, which also limits the depth of the parentheses
_NAME = r"`(?P<quoted>[^`]+)`|(?P<name>[^\W\d][\w.]*)"
_NUMBER = r"(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)"
_TOKEN = re.compile(rf"\s*(?:{_NAME}|{_NUMBER}|(?P<sign>//|[-+*/%()]))")
_SUMS = {"+": operator.add, "-": operator.sub}
_PRODUCTS = {"*": operator.mul, "/": operator.truediv, "//": operator.floordiv, "%": operator.mod}

Columns = Callable[[str], Any]  # from a name to its numbers
Formula = Callable[[Columns], Any]


@dataclass(frozen=True)
class Derivation:
    name: str
    operands: tuple[str, ...]
    formula: Formula

    def of(self, columns: Columns) -> Any:
        with np.errstate(all="ignore"):  # an infinite value is refused later, with its line
            return self.formula(columns)


def derivation(text: str) -> Derivation:
    parts = re.fullmatch(r"\s*(?:`([^`]+)`|([^=`]*[^=`\s]))\s*=(.*)", text, re.S)
    if not parts or len(text) > _LONGEST:
        raise ValueError(
            f'--derive needs the form "NAME = EXPRESSION", in at most {_LONGEST} characters, not '
            f"{brief_repr(text)}."
        )
    parser = _Parser(parts[3].strip())
    try:
        formula = parser.whole()
    except RecursionError:
        raise ValueError("--derive has too many parentheses or signs in a row.") from None
    if not parser.operands:
        raise ValueError(f"--derive {text!r} uses no column. Put a numbered one in backticks.")
    return Derivation(parts[1] or parts[2], tuple(dict.fromkeys(parser.operands)), formula)


class _Parser:
    """A sum is products joined by + and -, and a product is factors joined by * / // and %."""

    def __init__(self, text: str) -> None:
        self.operands: list[str] = []
        self._text = text
        self._position = 0

    def whole(self) -> Formula:
        formula = self._sum()
        if self._position < len(self._text):
            raise self._fault()
        return formula

    def _sum(self) -> Formula:
        return self._chain(self._product, _SUMS)

    def _product(self) -> Formula:
        return self._chain(self._factor, _PRODUCTS)

    def _chain(self, part: Callable[[], Formula], operations: dict[str, Any]) -> Formula:
        formula = part()
        while sign := self._take(*operations):
            formula = _joined(operations[sign], formula, part())
        return formula

    def _factor(self) -> Formula:
        if sign := self._take(*_SUMS):
            return _joined(_SUMS[sign], lambda columns: 0, self._factor())
        if self._take("("):
            inside = self._sum()
            if not self._take(")"):
                raise self._fault()
            return inside
        token = _TOKEN.match(self._text, self._position)
        if not token or token["sign"]:
            raise self._fault()
        self._position = token.end()
        if number := token["number"]:
            return lambda columns: np.float64(number)
        name = token["quoted"] or token["name"]
        self.operands.append(name)
        return lambda columns: columns(name)

    def _take(self, *signs: str) -> str | None:
        token = _TOKEN.match(self._text, self._position)
        if not token or token["sign"] not in signs:
            return None
        self._position = token.end()
        return token["sign"]

    def _fault(self) -> ValueError:
        rest = self._text[self._position :].strip()
        return ValueError(
            f"--derive cannot read {self._text!r} {f'from {rest!r} on' if rest else 'to its end'}. "
            "Use columns, numbers, + - * / // % and parentheses, and put `backticks` around a name "
            "with spaces or signs in it."
        )


def _joined(operation: Callable[[Any, Any], Any], left: Formula, right: Formula) -> Formula:
    return lambda columns: operation(left(columns), right(columns))
