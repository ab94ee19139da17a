"""Bringing each layout to one shape, in which every row is an observation."""

from dataclasses import replace

import numpy as np
import pandas as pd

from simtools.analysis import guessing
from simtools.files.cells import first_cell
from simtools.files.plain import ROW_NUMBERS
from simtools.files.summary_rows import is_summary_column, without_summaries
from simtools.files.table import Roles, Table


def shaped(table: Table, layout: str | None, *, has_replication: bool) -> Table:
    """A plain table with its layout settled. A dialect has settled its own."""
    if table.roles.layout is not None:
        return table
    is_guessed, layout = layout is None, layout or guessing.layout_of(table)
    if layout == "across" and not (is_guessed and has_replication):
        return _from_across(table)
    if layout == "long":
        return _with_name_field(table)
    return table.with_roles(layout="systems" if layout == "systems" else "wide")


def require_numbers(table: Table, name: str) -> None:
    if len(text := table.text(name)):
        raise ValueError(
            f"In column {name!r}, {first_cell(text)}, which is not a number. Write numbers with "
            f"the decimal mark {table.form.decimal!r} and no units or thousands marks, and leave a "
            "missing value empty."
        )


def _with_name_field(table: Table) -> Table:
    parts = [name for name in table.names if guessing.is_named(name, "part of a name")]
    if len(parts) > 1:  # some tools spread an output's name over several columns
        text = table.cells[parts].astype(object).fillna("").astype(str)
        joined = text[parts[0]].str.cat(text[parts[1:]], sep=".")
        table = table.with_column("output", joined)
    named = ["output"] if len(parts) > 1 else guessing.name_fields(table)[:1]
    named = named or [name for name in table.names if table.is_text(name)]
    if len(named) != 1:
        raise ValueError("No one column names the outputs. Give an output's name as --column.")
    values = tuple(name for name in table.names if guessing.is_named(name, "value"))
    return table.with_roles(layout="long", name_field=named[0], values=values)


def _from_across(table: Table) -> Table:
    if not table.is_text(table.names[0]):
        table = without_summaries(table, margins=table.names[:1], others=())
    left_out = {name: "a summary of the others" for name in table.names if is_summary_column(name)}
    runs = guessing.numbered_runs(table)
    if len(set(runs.values())) < max(len(runs), 2):
        others = (name for name in table.names if name not in left_out and name != ROW_NUMBERS)
        runs = {name: name for name in others if not table.is_text(name)}
    if len(runs) < 2:
        raise ValueError("With replications across, at least two columns must hold numbers.")
    kept = [name for name in table.names if name not in runs and name not in left_out]
    rows = np.tile(np.arange(len(table)), len(runs))
    cells = table.cells[kept].iloc[rows]
    codes = np.repeat(np.arange(len(runs), dtype=np.int32), len(table))
    cells["replication"] = pd.Categorical.from_codes(codes, list(runs.values()))
    # A faulty cell stays text, and is refused only if its row is asked for.
    columns = [
        table.cells[n].astype(object) if len(table.text(n)) else table.numbers(n) for n in runs
    ]
    cells["value"] = np.concatenate(columns)
    orders_rows = ("clock", "counter", "identifier")
    roles = Roles(
        layout="across",
        replication="replication",
        name_field=_row_names(table, kept),
        values=("value",),
        parameters=tuple(
            name
            for name in kept
            if not guessing.is_named(name, *orders_rows)
            and guessing.why_no_output(table, name) != guessing.COUNTS_ROWS
        ),
    )
    cut_off = tuple(table.column_doubts.values())
    left_out = {**table.left_out, **left_out}
    return replace(
        table, cells=cells, roles=roles, left_out=left_out, doubts=table.doubts + cut_off
    )


def _row_names(table: Table, kept: list[str]) -> str | None:
    """Rows that each have their own name are different outputs, and not observations of one."""
    texts = [name for name in kept if table.is_text(name)]
    naming = [n for n in texts if guessing.is_named(n, "output") or table.cells[n].is_unique]
    if naming and (again := table.cells[kept].duplicated()).any():
        name = table.cells[naming[0]][again].iloc[0]
        raise ValueError(f"Line {again.idxmax()} repeats {name!r}. Rename it, or split the file.")
    return next(iter(naming), None)
