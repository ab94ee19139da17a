"""Taking one output from what a replication returned: a dict, a labeled series or a log."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from math import isnan
from typing import Any

import numpy as np

from simtools.core.absent import Absent
from simtools.core.label_kinds import is_log, is_ordinal
from simtools.core.labeled import index_of
from simtools.core.logs import column_of, is_frame
from simtools.core.trace import Trace

Output = Hashable | Callable[[Any], Any]  # a key, or a function of one replication's result


def has_output(result: Any, name: Hashable) -> bool:
    if isinstance(result, Mapping) or is_frame(result):
        return name in result
    index = index_of(result)
    return index is not None and name in index


def picked(result: Any, name: Hashable) -> Any:
    """The output `name` of `result`, or `Absent` if it has none."""
    if not has_output(result, name):
        return Absent(name)
    if is_frame(result):
        return column_of(result, name)
    if isinstance(result, Mapping):
        return result[name]
    value = result.loc[name]
    is_missing = not isinstance(value, Absent) and np.ndim(value) == 0 and _is_missing(value)
    return Absent(name) if is_missing else value


def group_labels(results: Sequence[Any]) -> list[Any] | None:
    """If each result is a dict, or a series with a value for each group, all the keys or labels."""
    present = [result for result in results if not isinstance(result, Absent)]
    if present and all(isinstance(result, Mapping) for result in present):
        return list(dict.fromkeys(key for result in present for key in result))
    indexes = [index_of(result) for result in present]
    if any(index is None for index in indexes):
        return None
    indexes = [index for index in indexes if len(index)]
    if not indexes or is_log(indexes):
        return None
    longest = max(indexes, key=len)
    labels = longest.append(indexes).unique()
    return list((labels.sort_values() if is_ordinal(labels) else labels).tolist())


def averaged(value: Any, name: Hashable) -> Any:
    """The average of the observations that the key `name` picked. Anything else stays as it is."""
    if isinstance(value, Trace):
        return value.mean() if len(value) else Absent(name)
    if is_frame(value) or np.ndim(value) != 1 or group_labels([value]) is not None:
        return value
    if len(value) == 0:
        return Absent(name)
    values = np.asarray(value)
    if values.dtype.kind not in "biuf":
        raise ValueError(
            f"The output {name!r} does not hold numbers. Give output= a function that makes one "
            "number of a replication's result."
        )
    if np.isnan(values).any():
        raise ValueError(
            f"The output {name!r} has missing values. If they may be left out, say so with a "
            f"function, as in output=lambda result: np.nanmean(result[{name!r}])."
        )
    return float(values.mean())


def _is_missing(value: Any) -> bool:
    if isinstance(value, float | np.floating):
        return isnan(value)
    return type(value).__name__ in ("NAType", "NaTType")
