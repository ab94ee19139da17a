"""Logs: the pandas tables that a model returns, with a row for each entity."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from simtools.core.frames import Frame
from simtools.core.labeled import with_labels


def is_frame(x: Any) -> bool:
    return hasattr(type(x), "iloc") and x.ndim == 2


def has_row_numbers(x: Any) -> bool:
    """Whether the index of a log or a Series only numbers its rows."""
    return x.index.names == [None] and (x.index.dtype.kind in "iu" or len(x) == 0)


def column_of(log: Frame, name: Any) -> Any:
    """Numbers become an array, as a returned Series does. Text and times stay a Series."""
    column = log[name]
    if is_frame(column):
        raise ValueError(f"The log has several columns named {name!r}. Give each its own name.")
    if column.dtype == object:
        column = column.infer_objects()
    if column.dtype.kind not in "biuf":
        return column
    values = column.to_numpy(float, na_value=np.nan) if column.hasnans else np.array(column)
    return values if has_row_numbers(log) else with_labels(values, log.index)


def with_like_columns(logs: Sequence[Frame]) -> list[Frame]:
    """A table made of no records has no columns or types. It gets those of the others."""
    pattern = next((log for log in logs if len(log)), None)
    return [log if len(log) or pattern is None else pattern.iloc[:0].copy() for log in logs]
