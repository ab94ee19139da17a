"""Comparing the outputs of replications, and applying a function to them safely."""

import warnings
from collections.abc import Callable, Hashable, Mapping, Sequence, Sized
from dataclasses import fields, is_dataclass
from math import isnan
from typing import Any

import numpy as np

from simtools.core.absent import Absent
from simtools.core.labeled import LabeledArray, index_of, with_labels
from simtools.core.lining_up import matched
from simtools.core.logs import is_frame, with_like_columns
from simtools.core.trace import Trace

_ROUNDING = 1e-9
_WHOLE = object()  # the key of an output that is no dict


def same_output(a: Any, b: Any) -> bool:
    """Whether two outputs of a model are exactly equal."""
    if isinstance(a, Mapping) and isinstance(b, Mapping):
        return a.keys() == b.keys() and all(same_output(a[key], b[key]) for key in a)
    if isinstance(a, Trace) and isinstance(b, Trace):
        return all(np.array_equal(getattr(a, part), getattr(b, part)) for part in Trace.__slots__)
    if is_frame(a) and is_frame(b):
        return bool(a.equals(b)) or len(a) == len(b) == 0
    if isinstance(a, Trace) or isinstance(b, Trace):
        return False
    labels, others = index_of(a), index_of(b)
    if labels is not None and others is not None and not labels.equals(others):
        return False
    return bool(np.array_equal(a, b))


def vary(outputs: Sequence[Any]) -> bool:
    return not all(same_output(outputs[0], output) for output in outputs[1:])


def in_one_order(outputs: Sequence[Any]) -> tuple[Sequence[Any], dict[Hashable, str]]:
    """The outputs with their labeled arrays lined up, and by key why any cannot be."""
    conflicts: dict[Hashable, str] = {}
    for key in _keys_of(outputs, lambda part: isinstance(part, LabeledArray)):
        column = [_parts(output).get(key) for output in outputs]
        filled = [() if part is None or isinstance(part, Absent) else part for part in column]
        found = matched(filled, "The runs" if key is _WHOLE else f"The runs of {key!r}")
        if found.conflict is not None:
            conflicts[key] = found.conflict
        outputs = [
            _with_part(output, part, key) if isinstance(part, LabeledArray) else output
            for output, part in zip(outputs, found.series, strict=True)
        ]
    return outputs, conflicts


def with_whole_logs(outputs: Sequence[Any]) -> Sequence[Any]:
    """The outputs, in which an empty log has the columns of the other replications' logs."""
    for key in _keys_of(outputs, is_frame):
        outputs = list(outputs)
        holders = [j for j, output in enumerate(outputs) if is_frame(_parts(output).get(key))]
        logs = with_like_columns([_parts(outputs[j])[key] for j in holders])
        for j, log in zip(holders, logs, strict=True):
            outputs[j] = _with_part(outputs[j], log, key)
    return outputs


def mapped(function: Callable[[Any], Any], outputs: Sequence[Any]) -> tuple[Any, ...]:
    """`function` of each output, and `Absent` where only some replications give it a value."""
    lacking: list[KeyError] = []

    def value_of(output: Any) -> Any:
        if isinstance(output, Absent):
            return output
        try:
            result = function(output)
        except KeyError as error:
            lacking.append(error)
            return Absent(_label_in(error))
        return Absent() if _is_average_of_nothing(result, output) else result

    if function is np.asarray or function is np.array:  # the way to drop the labels
        return tuple(map(value_of, outputs))
    results = _mapped_by_label(value_of, outputs)
    if all(result is None or isinstance(result, Absent) for result in results):
        if lacking:
            raise lacking[0]
        return results
    return tuple(
        Absent() if result is None and hasattr(output, "get") else result  # as from x.get(label)
        for result, output in zip(results, outputs, strict=True)
    )


def _label_in(error: KeyError) -> Hashable:
    label = error.args[0] if error.args else None
    return label if isinstance(label, Hashable) else None


def _is_average_of_nothing(result: Any, output: Any) -> bool:
    """Whether `result` is a NaN from an empty series, or from a log, where it means missing."""
    if not isinstance(result, float | np.floating) or not isnan(result):
        return False
    is_empty = isinstance(output, Sized) and len(output) == 0
    return is_empty or any(map(is_frame, _parts(output).values()))


def _mapped_by_label(function: Callable[[Any], Any], outputs: Sequence[Any]) -> tuple[Any, ...]:
    """`function` of each output. Where labels conflict, it must not depend on position.

    That is tested by moving every value one place on, which changes ``x[5]`` and not a mean.
    """
    outputs, conflicts = in_one_order(outputs)
    if not conflicts:
        return tuple(function(output) for output in outputs)
    results = []
    for output in outputs:
        moved = {key: _moved(output, key) for key in conflicts}  # before function can change it
        try:
            results.append(function(output))
        except IndexError as error:
            raise ValueError(next(iter(conflicts.values()))) from error
        for key, conflict in conflicts.items():
            with warnings.catch_warnings(action="ignore"):  # this call is ours, not the user's
                after_moving = function(moved[key])
            if not _alike(results[-1], after_moving):
                raise ValueError(conflict)
    return tuple(results)


def _parts(output: Any) -> Mapping[Any, Any]:
    return output if isinstance(output, Mapping) else {_WHOLE: output}


def _keys_of(outputs: Sequence[Any], is_wanted: Callable[[Any], bool]) -> list[Hashable]:
    """The keys under which any replication has a part that `is_wanted`."""
    compound = (output for output in outputs if type(output) is not float)  # a shortcut
    keys = (key for one in compound for key, part in _parts(one).items() if is_wanted(part))
    return list(dict.fromkeys(keys))


def _with_part(output: Any, part: Any, key: Hashable) -> Any:
    if _parts(output).get(key) is part:
        return output
    return part if key is _WHOLE else {**output, key: part}


def _moved(output: Any, key: Hashable) -> Any:
    part: Any = _parts(output).get(key)
    if index_of(part) is None:
        return output
    order = np.roll(np.arange(len(part)), 1)
    return _with_part(output, with_labels(np.asarray(part)[order], index_of(part)[order]), key)


def _alike(a: Any, b: Any) -> bool:
    """Whether two results are equal but for rounding, and for the order of labeled values."""
    if isinstance(a, Mapping) and isinstance(b, Mapping):
        return a.keys() == b.keys() and all(_alike(a[key], b[key]) for key in a)
    if isinstance(a, list | tuple) and isinstance(b, list | tuple):
        return len(a) == len(b) and all(map(_alike, a, b))
    if is_dataclass(a) and type(a) is type(b):  # a result, whose checks may well look at the order
        names = [one.name for one in fields(a) if one.name not in ("warnings", "reliable")]
        return all(_alike(getattr(a, name), getattr(b, name)) for name in names)
    if isinstance(a, Trace) or is_frame(a):
        return same_output(a, b)
    if index_of(a) is not None and index_of(b) is not None and _are_one_place_apart(a, b):
        b = np.roll(np.asarray(b), -1)
    x, y = np.asarray(a), np.asarray(b)
    if x.dtype.kind != "f" or x.shape != y.shape:
        return bool(np.array_equal(x, y))
    rounding = max(_ROUNDING, 100 * float(np.finfo(x.dtype).eps))
    return bool(np.allclose(x, y, rtol=rounding, atol=0, equal_nan=True))


def _are_one_place_apart(a: Any, b: Any) -> bool:
    return bool(index_of(b).equals(index_of(a)[np.roll(np.arange(len(a)), 1)]))
