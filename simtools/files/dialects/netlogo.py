"""NetLogo's BehaviorSpace: the table and spreadsheet outputs are read, and the others refused.

Checked against SpreadsheetExporter.scala and ListsExporter.scala in NetLogo/NetLogo, and against
output of NetLogo 6.1 and 7.0.
"""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from simtools.files.cells import proven_mark
from simtools.files.dialects.common import cut_off, distinct, typed
from simtools.files.rows import records
from simtools.files.sources import Text
from simtools.files.table import Form, Roles, Table

NAME = "NetLogo"
RUN, STEP = "[run number]", "[step]"
_SPREADSHEET = re.compile(r'^"?\[run number\]"?([,;\t])"?\d[\d",;\t ]*$', re.M)
_LISTS = re.compile(r'^"?\[reporter\]"?[,;\t]"?\[run number\]', re.M)
_STATS = re.compile(r'^(?!"?\[run number\]).*\[step\]"?[,;\t]"?\((mean|std)\) ', re.M)
_EVERY_STEP = "[all run data]"
_VALUES = (_EVERY_STEP, "[initial & final values]", "[final value]")

Rows = dict[int, list[str]]  # by line


def recognizes_table(table: Table) -> bool:
    return table.names[:1] == [RUN] and STEP in table.names


def read_table(table: Table) -> Table:
    """The table output has the parameters before the step, and the reporters after it."""
    parameters = tuple(table.names[1 : table.names.index(STEP)])
    roles = Roles(layout=NAME, replication=RUN, clock=STEP, parameters=parameters)
    return replace(table, roles=roles)


def recognizes(head: str) -> bool:
    return "[" in head and any(kind.search(head) for kind in (_SPREADSHEET, _LISTS, _STATS))


def read(text: Text) -> Table:
    if heading := _SPREADSHEET.search(text.head):
        return _from_spreadsheet(text, heading[1], text.head.count("\n", 0, heading.start()) + 1)
    if _LISTS.search(text.head):
        raise ValueError(
            "This is NetLogo's lists output, which simtools does not read. Report one number for "
            "each list, such as its mean, and give the table or the spreadsheet output."
        )
    raise ValueError(
        "This is NetLogo's stats output. Its rows are steps, already averaged over the runs, and "
        "it does not say how many runs there were. Give the table or the spreadsheet output, "
        "which NetLogo wrote in order to make this one."
    )


def _from_spreadsheet(text: Text, delimiter: str, first: int) -> Table:
    """A block of columns for each run becomes the rows that the table output would have had."""
    rows, cut = _padded_rows(text, delimiter, first)
    top = next((line for line, row in rows.items() if row[0] in _VALUES), None)
    if top is None or top == max(rows):
        raise ValueError(
            "This NetLogo spreadsheet holds no values. Export the table output instead."
        )
    above = {row[0]: row for line, row in rows.items() if first < line < top}
    lines = [line for line in rows if line > top]
    skipped = {"above the table": list(range(1, first))}
    if rows[top][0] != _EVERY_STEP:
        skipped["initial values"] = lines[:-1]
        lines = lines[-1:]
    grid = pd.DataFrame([rows[line] for line in lines], lines, dtype=object)
    blocks: dict[str, list[int]] = {}
    for position, run in enumerate(rows[first]):
        if run.isdigit():
            blocks.setdefault(run, []).append(position)
    cells = _stacked(grid, blocks, rows[top], above)
    mark = proven_mark(cell.strip() for cell in grid.iloc[-1])
    table = Table(
        cells=cells.apply(typed).astype({RUN: int}),
        form=Form(delimiter=delimiter, decimal=mark or ".", header_line=first),
        skipped={reason: lines for reason, lines in skipped.items() if lines},
    )
    if cut is None and not _reaches_final_values(grid, above):
        cut = lines[-1] + 1
    return read_table(cut_off(table, cut))


def _padded_rows(text: Text, delimiter: str, first: int) -> tuple[Rows, int | None]:
    """The rows from the run numbers on, and the line in which the file is cut off, if any."""
    with text.open() as stream:
        content = stream.readlines()[first - 1 :]
    rows = {line: cells for line, cells in records(content, delimiter, first) if any(cells)}
    width, last = len(rows[first]), max(rows)
    cut = last if len(rows[last]) < width and not content[-1].endswith("\n") else None
    padded = {line: (row + [""] * width)[:width] for line, row in rows.items() if line != cut}
    return padded, cut


def _stacked(
    grid: pd.DataFrame, blocks: dict[str, list[int]], names: list[str], above: dict[str, list[str]]
) -> pd.DataFrame:
    reporters = [names[i] for i in next(iter(blocks.values()))]
    if any([names[i] for i in own] != reporters for own in blocks.values()):
        raise ValueError(
            "The runs in this NetLogo spreadsheet do not all have the same reporters. Give the "
            "file as NetLogo wrote it, or the table output."
        )
    values = np.concatenate([grid[own].to_numpy() for own in blocks.values()])
    starts = np.repeat([own[0] for own in blocks.values()], len(grid))
    columns = {RUN: np.repeat(list(blocks), len(grid))}
    columns |= {n: np.array(row, object)[starts] for n, row in above.items() if n[:1] not in "["}
    totals = above.get("[steps]") or above.get("[total steps]")
    if STEP not in reporters and totals and names[0] != _EVERY_STEP:
        columns[STEP] = np.array(totals, object)[starts]
    elif STEP not in reporters:
        columns[STEP] = np.tile(np.arange(len(grid)), len(blocks))
    cells = pd.DataFrame(
        dict(zip(distinct([*columns, *reporters]), [*columns.values(), *values.T], strict=True)),
        np.tile(grid.index, len(blocks)),
    )
    return cells[(values != "").any(axis=1)]  # a run that stopped early has empty cells below


def _reaches_final_values(grid: pd.DataFrame, above: dict[str, list[str]]) -> bool:
    """Whether every column ends as the summary above it says. Lost rows would show here."""
    if "[final]" not in above:
        return True
    ends = grid.mask(grid == "").ffill().iloc[-1]
    return all(ends[i] == final for i, final in enumerate(above["[final]"]) if i and final)
