"""Runs laid out in rows, which a file and an analysis both start from."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from simtools.core.absent import Absent, first_present
from simtools.core.label_kinds import counts_observations, is_log
from simtools.core.labeled import index_of
from simtools.core.lining_up import matched
from simtools.core.parameters import brief_repr
from simtools.core.runs import Runs, systems_of
from simtools.core.series import Floats
from simtools.core.trace import Trace
from simtools.files.saved_format import Stamp
from simtools.files.saved_logs import categories, distinct_texts, stacked

_MOST_CLASSES = 10
_TIME = re.compile(
    r"time|clock|step|tick|second|minute|hour|day|week|month|quarter|year|period|^t$", re.IGNORECASE
)


@dataclass(frozen=True, eq=False)
class Contents:
    """`rows` has the columns of a file in format 1, and "label" if a series has groups.

    Each of `logs` has the columns system and replication, and then its own.
    """

    stamp: Stamp
    rows: pd.DataFrame
    logs: dict[str, pd.DataFrame]


class _Output(NamedTuple):
    """One output of one replication."""

    system: int  # its place among the systems
    replication: int
    name: Any
    data: Any


class _Piece(NamedTuple):
    """The rows of one output of one replication."""

    kind: str
    values: Floats
    times: Floats | None = None
    groups: Any = None  # a pandas Index


def contents_of(runs: Any) -> Contents:
    """`runs` is Runs, or a dict from each system's label to Runs or to a list of replications."""
    systems = dict(runs) if isinstance(runs, Mapping) else {"": runs}
    if not systems:
        raise ValueError("The dict of runs is empty. Give it at least one system.")
    distinct_texts(systems, "systems")
    outputs = [
        output
        for place, (label, own) in enumerate(systems.items())
        for output in _outputs(own, place, label)
    ]
    distinct_texts(dict.fromkeys(one.name for one in outputs), "outputs")
    labels = [] if list(systems) == [""] else [_as_category(label) for label in systems]
    logs: dict[str, list[_Output]] = {}
    for one in outputs:
        if isinstance(one.data, pd.DataFrame) and len(one.data):
            logs.setdefault(str(one.name), []).append(one)
    return Contents(
        _stamp(list(systems.values())),
        _long_rows([one for one in outputs if not isinstance(one.data, pd.DataFrame)], labels),
        {name: _log_rows(own, labels, name) for name, own in logs.items()},
    )


def _as_category(label: Any) -> Any:
    return str(label) if pd.isna(label) is True else label  # pandas would take None for missing


def _stamp(systems: list[Any]) -> Stamp:
    runs = [one for one in systems if isinstance(one, Runs)]
    return Stamp(
        seeded=all(one.seeded for one in runs),
        paired=_pairing(runs) if len(runs) == len(systems) > 1 else None,
        seeds=tuple(dict.fromkeys(one.seed for one in runs if one.seeded)),
    )


def _pairing(systems: list[Runs]) -> bool | None:
    """True if all had the same streams, False if no two shared any, and otherwise None."""
    streams = [
        {(one.seed, label, number) for label in systems_of(one) for number in one.replications}
        for one in systems
        if one.seeded
    ]
    if len(set().union(*streams)) == sum(map(len, streams)):
        return False
    is_common = len(streams) == len(systems) and all(own == streams[0] for own in streams)
    return True if is_common else None


def _outputs(runs: Any, place: int, label: Any) -> list[_Output]:
    """One system's outputs, with series that have the same labels put in one order."""
    numbers, given = _replications(runs, label)
    results = [dict(one) if isinstance(one, Mapping) else {"value": one} for one in given]
    for name in dict.fromkeys(chain.from_iterable(results)):
        holders = _holders(results, name)
        series = matched([result[name] for result in holders]).series
        for result, one in zip(holders, series, strict=True):
            result[name] = one
        if getattr(runs, "antithetic", ()) and any(isinstance(one, Trace) for one in series):
            raise ValueError(
                "Antithetic traces cannot be saved or put in a table, since twins share a "
                "replication. Reduce each to a number first, as with runs.map(np.mean)."
            )
    return [
        _Output(place, number, name, data)
        for number, result in zip(numbers, results, strict=True)
        for name, data in result.items()
    ]


def _holders(results: list[dict[Any, Any]], name: Any) -> list[dict[Any, Any]]:
    """The results that have this output. An absent series is taken out, as it is no number."""
    holders = [result for result in results if name in result]
    if hasattr(first_present([result[name] for result in holders]), "__len__"):
        for result in holders:
            if isinstance(result[name], Absent):
                del result[name]
    return [result for result in holders if name in result]


def _replications(runs: Any, label: Any) -> tuple[Sequence[Any], Iterable[Any]]:
    """The number of each replication, and its output."""
    if isinstance(runs, Runs):
        return runs.replications, runs
    if isinstance(runs, pd.Series):  # its labels say which replications belong together
        return runs.index.tolist(), runs
    if isinstance(runs, list | tuple | range) or (isinstance(runs, np.ndarray) and runs.ndim):
        if not len(runs):
            raise ValueError(f"The system {label!r} has no replications. Leave it out.")
        return range(len(runs)), runs
    raise ValueError(
        f"The system {label!r} is {brief_repr(runs)}. Give its runs, or a list with an item for "
        "each replication."
    )


def _keys(outputs: list[_Output], sizes: list[int], systems: list[Any]) -> dict[str, Any]:
    places = [one.system if systems else -1 for one in outputs]
    return {
        "system": categories(np.repeat(np.array(places, np.int32), sizes), systems),
        "replication": _repeated([one.replication for one in outputs], sizes),
    }


def _repeated(labels: list[Any], sizes: list[int]) -> pd.Categorical:
    codes, distinct = pd.factorize(pd.Series(labels))
    return pd.Categorical.from_codes(np.repeat(codes, sizes), distinct)


def _log_rows(outputs: list[_Output], systems: list[Any], name: str) -> pd.DataFrame:
    logs = [one.data for one in outputs]
    keys = pd.DataFrame(_keys(outputs, [len(log) for log in logs], systems))
    return pd.concat([keys, stacked(logs, name)], axis="columns")


def _long_rows(outputs: list[_Output], systems: list[Any]) -> pd.DataFrame:
    grouped = _outputs_with_groups(outputs)
    pieces = [_piece(one, (one.system, one.name) in grouped) for one in outputs]
    sizes = [len(piece.values) for piece in pieces]
    times = np.full(sum(sizes), np.nan)
    for piece, end in zip(pieces, np.cumsum(sizes), strict=True):
        if piece.times is not None:
            times[end - len(piece.times) : end] = piece.times
    rows = _keys(outputs, sizes, systems) | {
        "time": times,
        "output": _repeated([str(one.name) for one in outputs], sizes),
        "value": np.concatenate([np.empty(0), *(piece.values for piece in pieces)]),
        "kind": _repeated([piece.kind for piece in pieces], sizes),
    }
    if grouped:
        rows["label"] = _group_labels(pieces)
    return pd.DataFrame(rows, copy=False)


def _outputs_with_groups(outputs: list[_Output]) -> set[tuple[int, Any]]:
    """By system and name, the series whose labels are neither times nor those of customers."""
    indexes: dict[tuple[int, Any], list[Any]] = {}
    for one in outputs:
        if (index := index_of(one.data)) is not None and len(index):
            indexes.setdefault((one.system, one.name), []).append(index)
    return {key for key, own in indexes.items() if _are_groups(own)}


def _are_groups(indexes: list[Any]) -> bool:
    if all(_as_times(index) is not None for index in indexes):
        return _are_numbered_classes(indexes)
    return not (all(map(counts_observations, indexes)) and is_log(indexes))


def _are_numbered_classes(indexes: list[Any]) -> bool:
    """Such as the priorities 1 to 5: a few integers, with a name that is no time or customer."""
    for index in indexes:
        if index.dtype.kind not in "iu" or counts_observations(index):
            return False
    is_time = _TIME.search(str(indexes[0].name))
    return not is_time and indexes[0].append(indexes[1:]).nunique() <= _MOST_CLASSES


def _as_times(index: Any) -> Floats | None:
    """Labels that are numbers. Durations become seconds, and timestamps seconds since 1970."""
    if index.dtype.kind == "M":
        index = index - pd.Timestamp(0, tz=index.tz)
    if index.dtype.kind == "m":
        index = index.total_seconds()
    if index.dtype.kind not in "iuf":
        return None
    times: Floats = index.to_numpy(float, na_value=np.nan)
    return times if np.isfinite(times).all() else None


def _piece(output: _Output, has_groups: bool) -> _Piece:
    data = output.data
    if isinstance(data, Trace):
        if data.kind == "state":  # a last row says when it ends
            values = np.append(data.values, data.values[-1])
            return _Piece("state", values, np.append(data.times, data.end))
        return _Piece(data.kind, data.values, data.times)
    values = _as_floats(output)
    if values.ndim == 0:
        return _Piece("number", values.reshape(1))
    index = index_of(data)
    has_times = index is not None and not counts_observations(index)
    times = _as_times(index) if has_times else None
    return _Piece("series", values, times, index if has_groups else None)


def _as_floats(output: _Output) -> Floats:
    try:
        values = np.asarray(output.data)
        if values.ndim <= 1 and values.dtype.kind in "biufO":
            return values.astype(float)
    except (TypeError, ValueError, OverflowError):
        pass
    raise ValueError(
        f"In replication {output.replication}, the output {output.name!r} is "
        f"{brief_repr(output.data)}. It must be a number, a one-dimensional series of numbers, a "
        "Trace or a DataFrame."
    )


def _group_labels(pieces: list[_Piece]) -> pd.Categorical:
    code_of: dict[Any, int] = {}
    codes = []
    for piece in pieces:
        if piece.groups is None:
            codes.append(np.full(len(piece.values), -1))
            continue
        places, groups = piece.groups.factorize(use_na_sentinel=False)
        own = [code_of.setdefault(_as_category(one), len(code_of)) for one in groups.tolist()]
        codes.append(np.array(own, int)[places])
    return categories(np.concatenate(codes), distinct_texts(code_of, "labels of a series"))
