"""The outputs of an experiment as one pandas table."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from simtools.core.absent import Absent
from simtools.core.frames import Columns, Frame, frame_of, series_of, stacked
from simtools.core.labeled import index_of
from simtools.core.logs import has_row_numbers, is_frame
from simtools.core.picking import group_labels, picked
from simtools.core.trace import Trace


def table_of(outputs: Sequence[Any], design: Mapping[str, Sequence[Any]]) -> Frame:
    """`design` holds the leading columns, with an entry for each of the outputs."""
    names = group_labels(outputs)
    if names is None:
        named: Columns = {"value": outputs}
    else:
        named = {name: [picked(output, name) for output in outputs] for name in names}
    if all(_is_single(value) for column in named.values() for value in column):
        table = frame_of({name: _numbers(column) for name, column in named.items()})
        return _led_by(design, table)
    tables = []
    for name, column in named.items():
        leading = design if names is None else {**design, "output": [name] * len(column)}
        tables.append(_row_for_each_observation(column, leading))
    return stacked(tables)


def _is_single(value: Any) -> bool:
    return isinstance(value, str) or not hasattr(value, "__len__")


def _numbers(column: Sequence[Any]) -> Any:
    """An array where NumPy can make one of numbers, so that an absent value is an ordinary NaN."""
    if all(isinstance(value, int | float | np.number | np.bool_) for value in column):
        return np.array(column)
    return list(column)


def _row_for_each_observation(column: Sequence[Any], design: Columns) -> Frame:
    parts = {j: _rows(value) for j, value in enumerate(column) if not isinstance(value, Absent)}
    # The types of an empty table must not spread to the others' columns.
    parts = {j: part for j, part in parts.items() if len(part)} or parts
    owners = [j for j, part in parts.items() for _ in range(len(part))]
    leading = {name: [entries[j] for j in owners] for name, entries in design.items()}
    return _led_by(leading, stacked(list(parts.values()) or [frame_of({})]))


def _rows(value: Any) -> Frame:
    if isinstance(value, Trace):
        times, values = value.times, value.values
        if value.kind == "state":  # a last row says how long the last value holds
            times, values = np.append(times, value.end), np.append(values, values[-1])
        return frame_of({"time": times, "value": values})
    if isinstance(value, Mapping):
        return frame_of({"label": list(value), "value": _numbers(list(value.values()))})
    if index_of(value) is not None:
        labels = index_of(value)
        if labels.name is None and labels.nlevels == 1 and list(labels) != list(range(len(labels))):
            labels = labels.rename("label")  # whole numbers may be groups, and must not be lost
        value = series_of(np.asarray(value), labels).to_frame("value")
    if not is_frame(value):
        return frame_of({"value": np.atleast_1d(value)})
    if has_row_numbers(value) or set(value.index.names) <= set(value.columns):
        return value
    return value.reset_index(names="label" if value.index.names == [None] else None)


def _led_by(design: Columns, table: Frame) -> Frame:
    """A column of the user's that has the name of one of ours is kept beside it."""
    table = table.rename(columns={name: f"{name} (returned)" for name in design})
    return frame_of({name: list(entries) for name, entries in design.items()}).join(table)
