"""What a cell holds: a number, a missing value or text.

A column here is a pandas Series whose index is the line of the file.
"""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from simtools.core.parameters import brief_repr

MISSING = ("", "na", "n/a", "#n/a", "<na>", "nan", "-nan", "null", "none", ".", "-", "--")
NUMBER = re.compile(r"[+-]?(([0-9]+\.?[0-9]*|\.[0-9]+)(e[+-]?[0-9]+)?|inf|infinity)", re.I)
# Meant as a number, but dressed in a currency, thousands marks, brackets or a unit.
DRESSED = re.compile(
    r"[(+$€£-]{0,3}\s?\d+(?:[.,'\s]\d{3})*(?:[.,]\d+)?(?:\s?[%$€£)]|\s[A-Za-z/]{1,8})?"
)

_MARKED = re.compile(r"[+−-]?[0-9]*[.,][0-9]+(?:[eE][+-]?[0-9]+)?")
_MAYBE_THOUSANDS = re.compile(r"[+−-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_WRITTEN_AS_FLOAT = re.compile(r"-?\d+\.0+|-?\d\.\d+e[+-]\d\d")
_SWAP_MARKS = str.maketrans(",.", ".,")
_ENOUGH_TO_JUDGE = 500


def is_number(cell: str) -> bool:
    plain = cell.strip(' "').replace(",", ".").replace("−", "-")
    return bool(NUMBER.fullmatch(plain)) or plain.lower() in ("true", "false")


def is_word(cell: str) -> bool:
    return not (is_number(cell) or cell.lower() in MISSING or DRESSED.fullmatch(cell))


def holds_numbers(column: pd.Series) -> bool:
    return bool(is_numeric_dtype(column))


def is_text(column: pd.Series) -> bool:
    """Whether most of the cells that are not missing are words."""
    if holds_numbers(column):
        return False
    cells = [cell for cell in sample_of(column) if cell.lower() not in MISSING]
    return 2 * sum(map(is_word, cells)) > len(cells)


def sample_of(column: pd.Series) -> list[str]:
    """Some cells from all over a column, as text."""
    spread = column.iloc[:: 1 + len(column) // _ENOUGH_TO_JUDGE].dropna()
    found = spread if len(spread) else column.dropna().iloc[:_ENOUGH_TO_JUDGE]
    return [str(cell).strip() for cell in found]


def proven_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark that the cells prove. 1,234 and 1.234 alone prove nothing."""
    proofs = [c for c in cells if _MARKED.fullmatch(c) and not _MAYBE_THOUSANDS.fullmatch(c)]
    if not proofs:
        return None
    return "," if 2 * sum("," in cell for cell in proofs) > len(proofs) else "."


def to_numbers(column: pd.Series, decimal: str) -> pd.Series:
    """The column as floats. It has the file's `decimal` mark, unless it proves its own."""
    if holds_numbers(column):
        return column.astype(float)
    if isinstance(column.dtype, pd.CategoricalDtype):
        each = to_numbers(column.cat.categories.to_series(), decimal)
        return pd.Series(np.append(each, np.nan)[column.cat.codes], column.index, copy=False)
    if column.dtype.kind in "mM":  # pandas would give its own count of some small unit
        return pd.Series(np.nan, column.index)
    cells = column.to_numpy(object, copy=True)
    written = np.array([isinstance(cell, str) for cell in cells], bool)
    text = pd.Series(cells[written], dtype=object)
    if (proven_mark(sample_of(text)) or decimal) == ",":  # this makes text of a doubtful 1.234
        text = text.str.translate(_SWAP_MARKS)
    numbers = np.empty(len(cells))
    numbers[~written] = pd.to_numeric(cells[~written], errors="coerce")
    numbers[written] = _parsed(text)
    return pd.Series(numbers, column.index, copy=False)


def _parsed(text: pd.Series) -> pd.Series:
    numbers = pd.to_numeric(text, errors="coerce").astype(float)
    odd = text[numbers.isna()].astype(str).str.strip().str.lower().str.replace("−", "-")
    odd = odd.replace({"true": "1", "false": "0"})
    return numbers.fillna(pd.to_numeric(odd, errors="coerce").astype(float))


def without_missing(column: pd.Series) -> pd.Series:
    """The cells that are not empty, and are no spelling of "missing"."""
    filled = column.dropna()
    spellings = [cell for cell in filled.unique() if str(cell).strip().lower() in MISSING]
    return filled[~filled.isin(spellings).to_numpy()]


def to_labels(column: pd.Series, *, exact: bool) -> pd.Series:
    """The column as categories. Unless `exact`, stray spaces and the .0 of 3.0 do not count."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes, distinct = column.cat.codes.to_numpy(), column.cat.categories
    else:
        codes, distinct = pd.factorize(column)
    if exact or holds_numbers(distinct):
        return pd.Series(pd.Categorical.from_codes(codes, distinct), column.index)
    places, labels = pd.factorize(pd.Series([_label(cell) for cell in distinct], dtype=object))
    places = np.append(places, -1).astype(codes.dtype)
    return pd.Series(pd.Categorical.from_codes(places[codes], labels), column.index)


def _label(cell: object) -> object:
    if not isinstance(cell, str):
        return cell
    text = cell.strip()
    return shown(float(text)) if _WRITTEN_AS_FLOAT.fullmatch(text) else text or None


def shown(label: object) -> str:
    """A label as text, with 3 for 3.0."""
    return f"{label:.15g}" if isinstance(label, float) else str(label)


def first_cell(cells: pd.Series) -> str:
    return f"line {cells.index[0]} has {brief_repr(str(cells.iloc[0]).strip())}"
