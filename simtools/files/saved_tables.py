"""Runs as tables, whether they are in memory or in a file from `save_runs`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from simtools.core.runs import NOT_SEEDED, Runs
from simtools.files.saved_format import SIGNATURE
from simtools.files.saved_logs import KEYS
from simtools.files.saved_parsing import parsed
from simtools.files.saved_rows import Contents, contents_of
from simtools.files.sources import Text
from simtools.files.table import Form, Roles, Table


def recognizes(head: str) -> bool:
    return SIGNATURE.match(head) is not None


def read(text: Text) -> list[Table]:
    """A long table of the numbers, series and traces if there are any, and then each log."""
    contents, form = parsed(text)
    return _tables(contents, "saved runs", form)


def tables_of(runs: Runs | Mapping[Any, Any]) -> list[Table]:
    """What `read` would give, but systems keep their labels. A list may stand in for Runs."""
    return _tables(contents_of(runs), "runs", Form())


def _tables(contents: Contents, layout: str, form: Form) -> list[Table]:
    roles = Roles(layout=layout, replication="replication", paired=contents.stamp.paired)
    doubts = _doubts(contents)

    def table(cells: pd.DataFrame) -> Table:
        systems = ("system",) if cells["system"].notna().any() else ()
        own = replace(roles, systems=systems)
        return Table(cells=_without_unused_labels(cells), form=form, roles=own, doubts=doubts)

    tables = [_as_long(table(contents.rows))] if len(contents.rows) else []
    tables += [table(_named_apart(contents, name)) for name in contents.logs]
    if not tables:
        raise ValueError("These runs hold no values: there are none, or every output is empty.")
    return tables


def _named_apart(contents: Contents, name: str) -> pd.DataFrame:
    """A log, with its own name in front of any column whose name another output has too."""
    others = [log.columns for other, log in contents.logs.items() if other != name]
    taken = set(contents.rows["output"].unique()).union(*others) - set(KEYS)
    return contents.logs[name].rename(columns={column: f"{name}.{column}" for column in taken})


def _doubts(contents: Contents) -> tuple[str, ...]:
    doubts = [] if contents.stamp.seeded else [NOT_SEEDED]
    saved = contents.stamp.rows
    found = len(contents.rows) + sum(map(len, contents.logs.values()))
    if saved is not None and found != saved:
        doubts.append(
            f"The file was saved with {saved:,} rows and now has {found:,}, so it has been cut off "
            f"or edited. Save the runs again, or if the change is meant, delete 'rows {saved}' "
            "from its first line."
        )
    return tuple(doubts)


def _without_unused_labels(cells: pd.DataFrame) -> pd.DataFrame:
    cells = cells.copy(deep=False)
    for name, column in cells.select_dtypes("category").items():
        is_used = np.zeros(len(column.cat.categories) + 1, bool)
        is_used[column.cat.codes] = True
        if not is_used[:-1].all():
            cells[name] = column.cat.remove_unused_categories()
    return cells


def _as_long(table: Table) -> Table:
    rows = table.cells
    is_state = rows["kind"] == "state"
    states = list(rows["output"][is_state].unique())
    mixed = list(rows["output"][~is_state & rows["output"].isin(states)].unique())
    if mixed:
        rows = _with_time_averages(rows, is_state & rows["output"].isin(mixed))
    rows = _without_partial_times(rows)
    roles = replace(
        table.roles,
        by=("label",) if "label" in rows else (),
        clock="time",
        name_field="output",
        values=("value",),
        states=tuple(name for name in states if name not in mixed),
    )
    notes = tuple(
        f"{name!r} is a state in some runs only. Each of those counts as its time average."
        for name in mixed
    )
    return replace(table, cells=rows.drop(columns="kind"), roles=roles, notes=notes)


def _without_partial_times(rows: pd.DataFrame) -> pd.DataFrame:
    """A series goes by position if only some of its system's runs gave it times."""
    is_timed = rows["time"].notna()
    if is_timed.all() or not is_timed.any():
        return rows
    all_timed = is_timed.groupby([rows["system"].cat.codes, rows["output"].cat.codes])
    return rows.assign(time=rows["time"].where(all_timed.transform("all")))


def _with_time_averages(rows: pd.DataFrame, wanted: pd.Series) -> pd.DataFrame:
    """One row in place of each wanted state, since a table's output is of one kind throughout."""
    states = rows[wanted]
    run = states.groupby(["system", "replication", "output"], dropna=False).ngroup()
    durations = -states["time"].groupby(run).diff(-1)
    areas = (states["value"] * durations).groupby(run).transform("sum")
    averages = states.assign(time=np.nan, value=areas / durations.groupby(run).transform("sum"))
    return pd.concat([rows[~wanted], averages[~run.duplicated()]]).sort_index()
