"""Arithmetic on one replication's outputs."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from simtools.core.absent import Absent
from simtools.core.frames import series_of
from simtools.core.label_kinds import is_log
from simtools.core.labeled import LabeledArray, index_of, reordered, same_labels, with_labels
from simtools.core.logs import is_frame
from simtools.core.trace import Trace

Operation = Callable[..., Any]


def calculated(operation: Operation, *operands: Any) -> Any:
    """`operation` of numbers and series. Two series with labels meet by them."""
    for x in operands:
        if isinstance(x, Absent):
            return x
        if isinstance(x, Mapping) or is_frame(x):
            raise ValueError("Each run has several outputs. Pick one first, as in runs['name'].")
    if any(isinstance(x, Trace) for x in operands):
        return _of_a_trace(operation, operands)
    plain, labels = _side_by_side(operands)
    try:
        with np.errstate(divide="raise", invalid="raise", over="raise"):
            result = operation(*map(_as_array, plain))
    except FloatingPointError as error:
        raise ValueError(
            f"The arithmetic has no finite result: {error}. For a total over a count that may be "
            "0, use st.ratio(totals, counts)."
        ) from None
    if np.ndim(result) == 0:
        return result.item()
    if any(index_of(x) is not None and not isinstance(x, LabeledArray) for x in operands):
        return series_of(result, labels)
    return with_labels(result, labels)


def _as_array(x: Any) -> Any:
    """Floats, since NumPy cannot subtract truth values and lets integers overflow."""
    array = np.asarray(x)
    return array.astype(float) if array.dtype.kind in "biu" else array


def _of_a_trace(operation: Operation, operands: tuple[Any, ...]) -> Trace:
    trace, *others = sorted(operands, key=lambda x: not isinstance(x, Trace))
    if any(isinstance(x, Trace) or np.ndim(x) for x in others):
        raise ValueError(
            "A Trace combines with a number only. Reduce it first, as with runs.map(np.mean)."
        )
    values = calculated(operation, *(x.values if x is trace else x for x in operands))
    return Trace(trace.times, values, kind=trace.kind, start=trace.start, end=trace.end)


def _side_by_side(operands: tuple[Any, ...]) -> tuple[tuple[Any, ...], Any]:
    """The operands such that a position means the same in each, and the labels of the positions."""
    indexes = [index for x in operands if (index := index_of(x)) is not None]
    if len(indexes) == 2 and not indexes[0].equals(indexes[1]):
        return _by_label(*operands)
    lengths = [len(x) for x in operands if np.ndim(x)]
    if len(set(lengths)) > 1:
        raise ValueError(
            f"Series of {lengths[0]} and {lengths[1]} values cannot be combined value by value. "
            "Reduce each first, as with runs.map(np.mean)."
        )
    return operands, indexes[0] if indexes else None


def _by_label(a: Any, b: Any) -> tuple[tuple[Any, ...], Any]:
    """A group that only one of them has is missing from the result."""
    ours, theirs = index_of(a), index_of(b)
    if same_labels(ours, theirs):
        return (a, reordered(b, ours)), ours
    if is_log([index for index in (ours, theirs) if len(index)]):
        raise ValueError(
            "The two series hold different observations, by their labels. Reduce each first, as "
            "with runs.map(np.mean), or pair them in their order with runs.map(np.asarray)."
        )
    a, b = series_of(np.asarray(a), ours).align(series_of(np.asarray(b), theirs))
    return (a, b), a.index
