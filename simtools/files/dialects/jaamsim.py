"""JaamSim's .dat file, with a row for each replication and one that sums up each scenario.

Checked against printRunOutputHeaders and printScenarioOutputs in InputAgent.java of
jaamsim/jaamsim, and against a public file.
"""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from simtools.files.cells import is_number, proven_mark, to_numbers
from simtools.files.dialects.common import cut_off, damaged, distinct, typed
from simtools.files.layout import cells_of, filled
from simtools.files.sources import Text
from simtools.files.table import Form, Roles, Table

NAME = "JaamSim"
SCENARIO, REPLICATION = "Scenario", "Replication"
_EXPRESSION = re.compile(r"\[[^\[\]\s]+\]\.[A-Za-z]|\bthis\.[A-Za-z]")
_WITH_UNIT = r"^([-+\d.E]+) ?\[([^\[\]]+)\]$"

Rows = dict[int, list[str]]  # by line


@dataclass(frozen=True)
class _Header:
    delimiter: str
    cells: list[str]

    @property
    def labels(self) -> list[str]:
        """The user can turn off both of these columns, or the second."""
        if self.cells[:2] == [SCENARIO, REPLICATION]:
            return [SCENARIO, REPLICATION]
        return [SCENARIO] if self.cells[0] == SCENARIO else []

    @property
    def half_widths(self) -> list[int]:
        """The positions of the unnamed columns, one after each output if they are printed."""
        gaps = [i for i in range(1, len(self.cells)) if self.cells[i - 1] and not self.cells[i]]
        width = filled(self.cells)
        return sorted({*gaps, width}) if gaps else []


def recognizes(head: str) -> bool:
    header = _header(head)
    if header.cells[:1] in ([], [""]) or header.cells[0].startswith(("this.SimTime", "#")):
        return False
    expressions = sum(bool(_EXPRESSION.search(name)) for name in header.cells)
    if len(header.labels) == 2:
        return expressions > 0 or (header.delimiter == "\t" and len(header.half_widths) > 1)
    names = [name for name in header.cells[len(header.labels) :] if name]
    return header.delimiter == "\t" and expressions > 0 and expressions == len(names)


def read(text: Text) -> Table:
    header = _header(text.head)
    with text.open() as stream:
        content = stream.readlines()
    scenarios, failed, cut = _scenarios(header, content)
    summaries = [max(own) for own in scenarios if _ends_in_summary(header, own)]
    rows = {line: row for own in scenarios for line, row in own.items() if line not in summaries}
    if not rows:
        raise ValueError(
            "This JaamSim file has no row for any one replication. Set Simulation's "
            "PrintReplications to TRUE, and run the model to its end."
        )
    named = [i for i, name in enumerate(header.cells) if name]
    names = distinct([header.cells[i] for i in named])
    cells = pd.DataFrame([[row[i] for i in named] for row in rows.values()], list(rows), names)
    cells, notes = without_units(cells)
    if not header.labels and summaries:
        numbers = [n for n, own in enumerate(scenarios, 1) for line in own if line in rows]
        cells.insert(0, SCENARIO, numbers)
    is_output = [i + 1 in header.half_widths or not header.half_widths for i in named]
    outputs = [name for name, own in zip(names, is_output, strict=True) if own]
    cells, roles = _with_roles(cells, outputs[0 if header.half_widths else len(header.labels) :])
    skipped = {"a scenario's summary": summaries, "a run that failed": failed}
    mark = proven_mark(cell for row in rows.values() for cell in row)
    table = Table(
        cells=cells,
        form=Form(delimiter=header.delimiter, decimal=mark or ".", header_line=1),
        roles=roles,
        skipped={reason: lines for reason, lines in skipped.items() if lines},
        notes=notes,
        doubts=(_failure(failed[0]),) if failed else (),
    )
    return cut_off(table, cut)


def without_units(cells: pd.DataFrame) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Numbers from cells like 2.5[min], where a column has one unit, and a note of the units."""
    columns, units = {}, []
    for name, column in cells.items():
        if not pd.api.types.is_numeric_dtype(column) and column.str.endswith("]").any():
            parts = column.str.extract(_WITH_UNIT)
            if parts[1].nunique() == 1:
                units.append(f"{name} is in {parts[1].dropna().iloc[0]}")
                column = parts[0].fillna(column)
        columns[name] = typed(column)
    return pd.DataFrame(columns), (f"{', '.join(units)}.",) if units else ()


def _header(head: str) -> _Header:
    """JaamSim writes tabs, and a spreadsheet may have saved the file again without them."""
    first = head.partition("\n")[0]
    other = re.match(rf'"?{SCENARIO}"?([,;])', first)
    delimiter = other[1] if other else "\t"
    return _Header(delimiter, _cells(first, delimiter))


def _cells(content: str, delimiter: str) -> list[str]:
    if delimiter == "\t":  # JaamSim quotes nothing, but an expression may have quotes in it
        return [cell.strip() for cell in content.split("\t")]
    return cells_of(content, delimiter)


def _scenarios(header: _Header, content: list[str]) -> tuple[list[Rows], list[int], int | None]:
    """The rows of each scenario, the lines of error messages, and the line that is cut off."""
    scenarios: list[Rows] = [{}]
    failed: list[int] = []
    width = filled(header.cells)
    for line, written in enumerate(content[1:], 2):
        cells = _cells(written, header.delimiter)
        rows = scenarios[-1]
        if not any(cells):
            scenarios.append({})
        elif not written.endswith("\n") and _is_cut_off(header, cells, rows):
            return [own for own in scenarios if own], failed, line
        elif len(cells) < width or _is_message(cells[width - 1]):
            failed.append(line)
        elif filled(cells) > width + bool(header.half_widths) or cells == header.cells:
            raise damaged(line, written, f"a row of {width} cells")
        elif line == 2 and not header.labels and not any(map(_has_digit, cells)):
            continue  # the units
        elif header.labels and rows and rows[max(rows)][0] != cells[0]:
            scenarios.append({line: [*cells, ""]})
        else:
            rows[line] = [*cells, ""]
    return [own for own in scenarios if own], failed, None


def _is_cut_off(header: _Header, cells: list[str], above: Rows) -> bool:
    """Whether a last line that lacks its end lacks more than that."""
    width = filled(header.cells)
    if len(cells) != width:
        return len(cells) < width
    is_shorter = [len(cells[-1]) < len(row[width - 1]) for row in above.values()]
    return 2 * sum(is_shorter) > len(is_shorter)


def _is_message(cell: str) -> bool:
    """A run that stops with an error has the message in place of its outputs."""
    return cell.count(" ") > 2 and "error" in cell.lower()


def _has_digit(cell: str) -> bool:
    return is_number(cell) or cell[:1].isdigit()


def _ends_in_summary(header: _Header, rows: Rows) -> bool:
    *above, last = rows.values()
    if len(header.labels) == 2:
        return not last[1]
    if any(last[i] for i in header.half_widths):
        return True
    # With neither labels nor half-widths, a summary shows only by holding the means.
    frame = without_units(pd.DataFrame(list(rows.values())))[0]
    numbers = frame.apply(to_numbers, decimal=".")
    varying = numbers.loc[:, numbers.iloc[:-1].nunique() > 1]
    if len(above) < 2 or varying.empty:
        return False
    means, ends = varying.iloc[:-1].mean(), varying.iloc[-1]
    is_a_counter = (varying.diff().iloc[1:] == 1).all()
    return bool(np.isclose(means, ends, rtol=1e-9, atol=0).all() and not is_a_counter.any())


def _with_roles(cells: pd.DataFrame, outputs: list[str]) -> tuple[pd.DataFrame, Roles]:
    labels = [name for name in (SCENARIO, REPLICATION) if name in cells]
    cells = cells.astype({name: "Int64" for name in labels if cells[name].dtype == float})
    others = [name for name in cells if name not in outputs and name not in labels]
    values = tuple(name for name in outputs if not name.startswith("[Simulation]."))
    if SCENARIO not in cells:
        return cells, Roles(layout=NAME, parameters=tuple(others))
    if len(cells) > 1 and cells[SCENARIO].is_unique:
        # Some users number their replications as scenarios. The file cannot tell us if so.
        roles = Roles(layout=NAME, values=values, parameters=(SCENARIO, *others))
        return cells.drop(columns=labels[1:]), roles
    # JaamSim also lists as run parameters what changes with the replication, such as a seed.
    fixed = [name for name in others if cells.groupby(SCENARIO)[name].nunique().max() <= 1]
    return cells, Roles(
        layout=NAME,
        replication=REPLICATION if REPLICATION in cells else None,
        systems=(SCENARIO,) if cells[SCENARIO].nunique() > 1 else (),
        values=values,
        parameters=tuple(fixed),
    )


def _failure(line: int) -> str:
    return (
        f"The run on line {line} has no outputs, and seems to have stopped with an error. The "
        "runs that finished may not be typical. Mend the model and run it again."
    )
