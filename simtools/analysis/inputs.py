"""Whatever holds the user's results, as tables: files, a DataFrame, or runs."""

import os
import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd
from pandas.api.types import is_string_dtype

from simtools.analysis import guessing
from simtools.analysis.conditions import condition
from simtools.analysis.question import Question
from simtools.core.long_tables import LOST_STATES
from simtools.core.parameters import brief_repr
from simtools.core.runs import Runs
from simtools.files.names import folded
from simtools.files.plain import ROW_NUMBERS
from simtools.files.reading import Hints, joined, read_tables, recognized
from simtools.files.saved_tables import tables_of
from simtools.files.table import Form, Roles, Table

FILE = "file"  # as the replication, it makes each of several files one
_TIDY = ["system", "replication", "time", "output", "value"]


@dataclass(frozen=True)
class Source:
    name: str  # "" for data in memory
    tables: list[Table]
    system: str | None = None  # if it is one of several files


def sources_of(data: Any, question: Question) -> list[Source]:
    if isinstance(data, pd.Series):
        data = data.to_frame("value" if data.name is None else data.name)
    if isinstance(data, pd.DataFrame):
        return [Source("", [_table_of(data, question)])]
    if (
        isinstance(data, Mapping)
        and data
        and all(isinstance(d, pd.DataFrame) for d in data.values())
    ):
        return [Source("", [_table_of(frame, question)], label) for label, frame in data.items()]
    if isinstance(data, Runs | Mapping):
        return [Source("", tables_of(data))]
    if isinstance(data, list | tuple) and data and isinstance(data[0], pd.DataFrame):
        return [
            Source(
                "",
                [
                    _table_of(
                        pd.concat(data, keys=range(len(data)), names=["replication"]), question
                    )
                ],
            )
        ]
    paths = [data] if isinstance(data, str | os.PathLike) else data
    paths = list(paths) if hasattr(paths, "__iter__") else []
    if not paths or not all(isinstance(path, str | os.PathLike) for path in paths):
        raise ValueError(
            f"data must be a DataFrame, one or more paths, runs or a dict of runs, not "
            f"{brief_repr(data)}."
        )
    return _from_files([Path(path) for path in paths], question)


def _from_files(paths: Sequence[Path], question: Question) -> list[Source]:
    """Several files are several systems, named by as little of their paths as tells them apart."""
    choices = ([p.stem for p in paths], [p.name for p in paths], [str(p) for p in paths])
    labels = next((names for names in choices if len(set(names)) == len(paths)), None)
    if labels is None:
        raise ValueError("The same file was given twice.")
    sources = []
    for path, label in zip(paths, labels, strict=True):
        try:
            sources.append(Source(str(path), read_tables(path, _hints(question)), label))
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from error
    tables = [table for source in sources for table in source.tables]
    name = str(paths[0]) + (f" and {len(paths) - 1:,} more" if len(paths) > 1 else "")
    has_column = any(FILE in map(folded, table.names) for table in tables)
    if question.replication == FILE and not has_column and len(tables) == len(paths):
        tables = [t.with_column(FILE, label) for t, label in zip(tables, labels, strict=True)]
        return [Source(name, [joined(tables)])]
    if all(table.roles.joins for table in tables):
        return [Source(name, [joined(tables)])]
    if len(paths) > 2 and len({re.sub(r"\d+", "", label) for label in labels}) == 1:
        sources[0] = _with_hint(sources[0], question)
    return sources if len(sources) > 1 else [replace(sources[0], system=None)]


def _with_hint(source: Source, question: Question) -> Source:
    """For files whose names differ only in a number."""
    table, *others = source.tables
    if question.replication or table.roles.replication or guessing.replication_column(table, ()):
        return source
    note = f"Each file was taken as a system. If each is a replication, give --replication {FILE}."
    return replace(source, tables=[replace(table, notes=(*table.notes, note)), *others])


def _hints(question: Question) -> Hints:
    named = [question.replication, question.event, *question.system, *question.by]
    named += [one.column for text in question.where if not (one := condition(text, ())).is_numeric]
    labels = {folded(name) for name in named if name}
    return Hints(
        sheet=question.sheet,
        header_line=question.header_line,
        delimiter=question.delimiter,
        is_plain=question.layout is not None,
        is_label=lambda name: folded(name) in labels or guessing.may_hold_labels(name),
    )


def _table_of(frame: pd.DataFrame, question: Question) -> Table:
    if frame.index.names == [None] and is_string_dtype(frame.index):  # as its CSV would be read
        frame = frame.rename_axis(ROW_NUMBERS)
    named_levels = [name for name in frame.index.names if name is not None and name not in frame]
    cells = frame.reset_index(level=named_levels) if named_levels else frame
    if not cells.size:
        raise ValueError("The DataFrame is empty.")
    names = [" ".join(map(str, n)).strip() if isinstance(n, tuple) else str(n) for n in cells]
    names = [n if names.count(n) == 1 else f"{n} [column {i + 1}]" for i, n in enumerate(names)]
    cells = cells.set_axis(names, axis="columns").set_axis(pd.RangeIndex(1, len(cells) + 1))
    cells.attrs = {}
    for name in cells.columns[cells.dtypes == "object"]:
        if any(not isinstance(cell, Hashable) for cell in cells[name]):  # such as a list of stops
            cells[name] = cells[name].map(str, na_action="ignore")
    table = Table(cells=cells, form=Form(in_memory=True))
    return (
        _from_read_output(table, frame.attrs, question) if names[:5] == _TIDY else recognized(table)
    )


def _from_read_output(table: Table, attrs: Mapping[Any, Any], question: Question) -> Table:
    """Our own tidy table, which has a column for every role, even if it is empty."""
    unused = [name for name in _TIDY[:3] if not table.cells[name].count()]
    roles = Roles(
        layout="long",
        replication=None if "replication" in unused else "replication",
        systems=() if "system" in unused else ("system",),
        by=tuple(name for name in attrs.get("by", ()) if name in table.names),
        clock=None if "time" in unused else "time",
        name_field="output",
        values=("value",),
        states=tuple(attrs.get("states", ())),
        paired=attrs.get("paired"),
    )
    cells = table.cells.drop(columns=unused)
    doubts = tuple(attrs.get("doubts", ()))
    if roles.clock and "states" not in attrs and not (question.time or question.clock):
        doubts += (LOST_STATES,)
    return replace(table, cells=cells, roles=roles, doubts=doubts)
