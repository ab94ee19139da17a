"""The logs that a model returns, with each column brought to a type that a file can give back."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

KEYS = ("system", "replication")
NUMERIC_TYPES = ("number", "integer")
TYPES = (*NUMERIC_TYPES, "boolean", "timestamp", "duration", "text")

_EXACT_IN_A_FLOAT = 2**53
_TYPE_OF_KIND = {"f": "number", "i": "integer", "b": "boolean", "M": "timestamp", "m": "duration"}


def stacked(logs: Sequence[pd.DataFrame], name: str) -> pd.DataFrame:
    """The replications' logs one below the other. No column is named as one of `KEYS`."""
    whole = pd.concat([_with_plain_columns(log, name) for log in logs], ignore_index=True)
    names = list(whole.columns)
    for key in KEYS:
        if key in names:
            names[names.index(key)] = _unused(key, names)
    columns = {new: _typed(whole[old]) for new, old in zip(names, whole.columns, strict=True)}
    return pd.DataFrame(columns, index=whole.index)


def type_of(column: pd.Series) -> str:
    return _TYPE_OF_KIND.get(column.dtype.kind, "text")


def restored(column: pd.Series, column_type: str) -> pd.Series:
    """A column as it was saved. It is given as floats if its type is numeric, or else as text."""
    if column_type == "integer":
        return column if (column % 1 != 0).any() else column.astype("int64")
    if column_type == "boolean":  # a spreadsheet writes TRUE
        truth = {"true": True, "false": False}
        return _booleans(column.map(lambda cell: truth[cell.lower()], na_action="ignore"))
    if column_type == "timestamp":
        return pd.to_datetime(column.astype(object), format="ISO8601")
    if column_type == "duration":
        return pd.to_timedelta(column.astype(object))
    return column


def categories(codes: Any, labels: Iterable[Any]) -> pd.Categorical:
    """Labels exactly as they are, even tuples. The code -1 is a missing one."""
    return pd.Categorical.from_codes(codes, pd.Index(labels, dtype=object, tupleize_cols=False))


def distinct_texts(labels: Iterable[Any], what: str) -> list[str]:
    """Each label as text, which must be enough to tell them apart."""
    found: dict[str, Any] = {}
    for label in labels:
        if (text := str(label)) in found:
            raise ValueError(
                f"Two {what}, {found[text]!r} and {label!r}, have the same text. Rename one."
            )
        found[text] = label
    return list(found)


def _with_plain_columns(log: pd.DataFrame, name: str) -> pd.DataFrame:
    """Columns named by text, and among them the index, unless it only numbers the rows."""
    names = distinct_texts(log.columns, f"columns of the log {name!r}")
    log = log.set_axis(names, axis="columns")
    for level in reversed(range(log.index.nlevels)):
        index = log.index.get_level_values(level)
        if index.name is None and index.dtype.kind in "iu" and log.index.nlevels == 1:
            continue
        title = "index" if index.name is None else str(index.name)
        log.insert(0, _unused(title, list(log.columns)), index)
    return log


def _unused(name: str, taken: list[str]) -> str:
    while name in taken:
        name = f"log_{name}"
    return name


def _typed(column: pd.Series) -> pd.Series:
    if isinstance(column.dtype, pd.CategoricalDtype):
        column = column.astype(object)
    holds = infer_dtype(column, skipna=True)
    if holds == "boolean":
        return _booleans(column)
    if holds == "integer":
        if not column.dropna().between(-_EXACT_IN_A_FLOAT, _EXACT_IN_A_FLOAT).all():
            return _texts(column)  # such long numbers name things, and need every digit
        return _floats(column) if column.isna().any() else column.astype("int64")
    if holds in ("floating", "mixed-integer-float", "decimal", "empty"):
        return _floats(column)
    column = column.infer_objects()
    if isinstance(column.dtype, pd.DatetimeTZDtype):
        return column.dt.tz_convert("UTC")  # a file keeps an offset, and not a zone
    return column if column.dtype.kind in "mM" else _texts(column)


def _floats(column: pd.Series) -> pd.Series:
    return pd.Series(column.to_numpy(float, na_value=np.nan), column.index)


def _booleans(column: pd.Series) -> pd.Series:
    return column.astype(object).astype("boolean" if column.isna().any() else bool)


def _texts(column: pd.Series) -> pd.Series:
    texts = column.astype(object).map(str, na_action="ignore")
    return pd.Series(categories(*pd.factorize(texts)), column.index)
