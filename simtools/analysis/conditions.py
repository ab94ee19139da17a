"""Which rows count: conditions such as "priority=urgent" and "arrival>=300"."""

import operator
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from simtools.files.cells import MISSING, first_cell, is_number, shown, to_numbers
from simtools.files.names import find_column, folded, listed
from simtools.files.table import Table

_SIGN = re.compile(r"[<>!=]=|[<>=]")
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_ROUNDING = 1e-11


@dataclass(frozen=True)
class Condition:
    column: str
    sign: str
    value: str

    @property
    def is_numeric(self) -> bool:
        return self.sign in _ORDERS


def condition(text: str, names: Sequence[str]) -> Condition:
    """A name or a value may hold signs of its own, so the sign is the one that ends a name."""
    if quoted := re.fullmatch(rf"\s*`(.+?)`\s*({_SIGN.pattern})(.*)", text, re.S):
        choices = [(quoted[1], quoted[2], quoted[3])]
    else:
        signs = _SIGN.finditer(text)
        choices = [(text[: s.start()].strip(), s[0], text[s.end() :]) for s in signs]
    if not choices:
        raise ValueError(f"--where needs the form COLUMN=VALUE, or != < <= > >=, not {text!r}.")
    known = set(map(folded, names))
    column, sign, value = next((c for c in choices if folded(c[0]) in known), choices[0])
    return Condition(column, "=" if sign == "==" else sign, value.strip())


def rows_where(
    table: Table, conditions: Sequence[Condition], time_of: Callable[[str, str], float | None]
) -> Table:
    """The rows that meet every condition. Several values with = for one column mean any of them.

    `time_of` gives the number for a value, if its column held times.
    """
    either: dict[str, pd.Series] = {}
    kept = np.ones(len(table), bool)
    numeric = []
    for one in conditions:
        name = find_column(one.column, table.names, "--where")
        time = time_of(name, one.value)
        value = one.value if time is None else repr(time)
        if one.is_numeric:
            numeric.append((name, one.sign, value))
        elif one.sign == "=":
            either[name] = _matches(table, name, value) | either.get(name, False)
        else:
            kept &= ~_matches(table, name, value, must_occur=False)
    table = table.only(np.logical_and.reduce([kept, *either.values()]))
    for name, sign, value in numeric:  # last, since the others may have removed faulty cells
        table = table.only(_in_order(table, name, sign, value))
    if not len(table):
        raise ValueError("No row meets all the conditions of --where.")
    return table


def labels_like(table: Table, name: str, value: str) -> list[object]:
    """The labels in a column that `value` means. Its spelling counts only if it must."""
    labels = table.labels(name).cat.categories.tolist()
    if exact := [label for label in labels if shown(label) == value]:
        return exact
    if is_number(value) and not table.is_text(name):
        numbers = to_numbers(pd.Series(labels, dtype=object), table.form.decimal)
        return [label for label, x in zip(labels, numbers, strict=True) if x == _number(value)]
    return [label for label in labels if folded(shown(label)) == folded(value)]


def _matches(table: Table, name: str, value: str, *, must_occur: bool = True) -> np.ndarray:
    labels, is_text = table.labels(name), table.is_text(name)
    if value.lower() in MISSING and not is_text:
        found = table.numbers(name).isna() & ~table.cells.index.isin(table.text(name).index)
    elif not value or (value in ("NA", "nan") and not labels_like(table, name, value)):
        found = labels.isna() | (labels.astype(object) == "NA")
    elif len(value) > 1 and value[0] == value[-1] in "'\"" and not labels_like(table, name, value):
        return _matches(table, name, value[1:-1], must_occur=must_occur)
    else:
        found = labels.isin(labels_like(table, name, value))
    # A misspelled word after != would keep every row, and so is refused too.
    if not found.any() and (must_occur or (value and not is_number(value))):
        present = [shown(label) for label in labels.dropna().unique()]
        raise ValueError(
            f"No row has {value!r} in {name!r}. It has {listed(present) or 'nothing'}."
        )
    return np.asarray(found)


def _in_order(table: Table, name: str, sign: str, value: str) -> np.ndarray:
    if not is_number(value):
        raise ValueError(f"--where with {sign} needs a number, not {value!r}.")
    if len(text := table.text(name)):
        raise ValueError(f"--where with {sign} needs numbers, but in {name!r}, {first_cell(text)}.")
    numbers, limit = table.numbers(name).to_numpy(), _number(value)
    is_equal = np.isclose(numbers, limit, rtol=0, atol=rounding_of(numbers, limit))
    return np.asarray(_ORDERS[sign](np.where(is_equal, limit, numbers), limit))


def rounding_of(values: np.ndarray, limit: float) -> float:
    """How near to `limit` a value counts as equal to it: 110.4 - 100.1 is not exactly 10.3."""
    some = np.abs(values[:: 1 + len(values) // 1000])
    some = some[np.isfinite(some)]
    return _ROUNDING * (abs(limit) or (float(some.mean()) if len(some) else 0))


def _number(value: str) -> float:
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", value):
        raise ValueError(f"In --where, the comma of {value} may mark thousands. Write no comma.")
    plain = pd.Series([value.strip(' "').replace(",", ".")], dtype=object)
    return float(to_numbers(plain, ".").iloc[0])
