"""Any table of text, as people and programs really save it."""

import io
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd

from simtools.core.parameters import brief_repr
from simtools.files.cells import holds_numbers, is_number, is_word, to_numbers
from simtools.files.layout import Layout, cells_of, filled, find_layout
from simtools.files.rows import BLOCK, Rows, read_rows
from simtools.files.sections import (
    SeveralTablesError,
    lines_below,
    misfit,
    other_explanation,
    refuse_tables_above,
)
from simtools.files.sources import HEAD_LINES, Text
from simtools.files.table import Form, Table

ROW_NUMBERS = "Unnamed: 0"  # pandas and R write them in a first column without a name
_WRAPPED = re.compile(r'^"((?:[^"\n]+|"")*+)"[;,\t]*$', re.M)
_ROWS_TO_COMPARE, _MOST_COMMENTS = 200, 3


def read_plain(
    text: Text,
    *,
    header_line: int | None = None,
    delimiter: str | None = None,
    is_label: Callable[[str], bool] = lambda name: False,
) -> Table:
    """A column for which `is_label` is true keeps its spelling, even if it holds numbers."""
    layout = None
    try:
        layout = find_layout(text.lines(1, (header_line or 0) + HEAD_LINES), delimiter, header_line)
        if header_line is None:
            refuse_tables_above(text, layout)
        return _read(text, layout, is_label, alone=header_line is None)
    except (UnicodeDecodeError, SeveralTablesError):
        raise
    except ValueError:
        tried = layout.header_line if layout else None
        if header_line is not None or (why := other_explanation(text, tried)) is None:
            raise
        raise ValueError(why) from None


def unwrapped(text: Text) -> Text:
    """A spreadsheet that splits on another separator saves each whole line as one quoted cell."""
    lines = [line for line in text.head.split("\n") if line.strip(";,\t ")]
    inner = [match[1] for line in lines if (match := _WRAPPED.fullmatch(line))]
    bare = [line.rstrip(";,\t") for line in lines if not _WRAPPED.fullmatch(line)]
    several = [line for line in inner if re.search("[,;\t]", line) and not is_number(line)]
    is_table = several and 2 * len(inner) > len(lines) and not any('","' in line for line in bare)
    if not is_table:
        return text
    content = io.BytesIO()
    with text.open() as stream:
        while block := stream.read(BLOCK) + stream.readline():
            content.write(_without_wrapping(block).encode())
    return Text(content, "utf-8")


def _without_wrapping(block: str) -> str:
    is_plain = block.count('"\n"') + 1 == block.count("\n") == block.count('"') / 2
    if is_plain:  # the usual case, for which the pattern is slow
        return block.replace('"', "")
    return _WRAPPED.sub(lambda match: match[1].replace('""', '"'), block)


def _read(text: Text, layout: Layout, is_label: Callable[[str], bool], *, alone: bool) -> Table:
    frame, rows = read_rows(text, layout, is_label)
    stop = _repeated_heading(frame, layout) or rows.stop
    frame = frame.loc[: stop - 1] if stop else frame
    skipped: dict[str, Any] = _by_reason(layout.skipped)
    for reason, lines in (rows.skipped | {"blank": rows.blank_lines()}).items():
        skipped[reason] = [line for line in lines if line < stop] if stop else lines
    doubts = _block_doubts(text, skipped.get("a comment", []), frame.index)
    if stop and len(frame) and _is_half_written(text, layout, rows, stop):
        skipped["cut off"] = [stop]
        doubts += (f"The file is cut off in line {stop}, so its last run may be incomplete.",)
    elif stop:
        skipped["below the table"] = lines_below(text, layout, stop, alone=alone)
    if not len(frame):
        raise ValueError(misfit(text, layout, stop) if stop else "The file has no rows of data.")
    if layout.is_header_short and len(layout.names) < layout.width:
        further = to_numbers(frame[len(layout.names)], layout.decimal).dropna()
        if len(further):
            raise ValueError(misfit(text, layout, int(further.index[0])))
    cells, left_out = _named(frame, layout)
    table = Table(
        cells=cells,
        form=Form(
            delimiter=layout.delimiter, decimal=layout.decimal, header_line=layout.header_line
        ),
        skipped={reason: lines for reason, lines in skipped.items() if len(lines)},
        left_out=left_out,
        doubts=doubts,
    )
    if rows.is_unfinished and not stop and len(layout.names) == layout.width:
        return replace(table, column_doubts=_cut_off_cell(rows.ending, table, layout))
    return table


def _by_reason(reasons: dict[int, str]) -> dict[str, list[int]]:
    lines: dict[str, list[int]] = {}
    for line, reason in sorted(reasons.items()):
        lines.setdefault(reason, []).append(line)
    return lines


def _block_doubts(text: Text, comments: list[int], rows: pd.Index) -> tuple[str, ...]:
    """A comment such as "# servers = 2" among the rows may begin another system's."""
    for line in comments[:_MOST_COMMENTS]:
        if len(rows) and line < rows[-1]:
            above, comment = text.lines(line - 1, 2)
            if "=" in comment or not above.strip():
                return (
                    f"The rows go on below the comment {brief_repr(comment)} on line {line}. If it "
                    "begins another system or run, split the file there, and if not, delete it.",
                )
    return ()


def _repeated_heading(frame: pd.DataFrame, layout: Layout) -> int | None:
    """The first line that has as many cells as a row, but names columns."""
    if not layout.numeric or any(holds_numbers(frame[i]) for i in layout.numeric):
        return None
    first = frame[layout.numeric[0]]
    for line in first.index[to_numbers(first, layout.decimal).isna() & first.notna()][:1000]:
        cells = ["" if pd.isna(cell) else str(cell).strip() for cell in frame.loc[line]]
        is_same = cells[: len(layout.names)] == layout.names
        is_apart = line - 1 not in frame.index or len(layout.numeric) > 1
        are_names = filled(cells) > 1 and all(is_word(c) and c[0] != "#" for c in cells if c)
        if line != frame.index[-1] and (is_same or (is_apart and are_names)):
            return int(line)
    return None


def _is_half_written(text: Text, layout: Layout, rows: Rows, stop: int) -> bool:
    """Whether `stop` is the beginning of a row, with which the file ends."""
    lines = text.lines(stop, 2) if rows.is_unfinished else []
    if len(lines) != 1:
        return False
    cells = cells_of(lines[0], layout.delimiter)
    return len(cells) < len(layout.names) and any(map(is_number, cells))


def _cut_off_cell(ending: str, table: Table, layout: Layout) -> dict[str, str]:
    """A doubt if the file ends, without a line end, in a number that lacks the others' form."""
    lines = ending.split("\n")[-_ROWS_TO_COMPARE:]
    rows = (cells_of(line, layout.delimiter) for line in lines)
    *others, last = [cells[-1] for cells in rows if len(cells) == layout.width] or [""]
    others = [cell for cell in others if is_number(cell)]
    if len(others) < 2 or not re.fullmatch(r"[-+]?[\d.,]*[eE]?[-+]?", last) or not last:
        return {}
    forms = Counter(map(_form_of, others))
    is_shorter = 2 * sum(len(cell) > len(last) for cell in others) > len(others)
    if not is_shorter or 20 * forms[_form_of(last)] > len(others):
        return {}
    return {
        table.names[-1]: f"The file ends in {brief_repr(last)} with no line end, and the numbers "
        f"above it are longer, so it may be cut off. If line {table.cells.index[-1]} is whole, put "
        "a line end after it, and otherwise delete it."
    }


def _form_of(number: str) -> tuple[bool, bool, int]:
    """Whether it has decimals and an exponent, and if it is whole, how long it is."""
    has_decimals = bool(re.search(r"[.,]\d", number))
    return has_decimals, "e" in number.lower(), 0 if has_decimals else len(number)


def _named(frame: pd.DataFrame, layout: Layout) -> tuple[pd.DataFrame, dict[str, str]]:
    """The columns of the table under names of their own, and why any others are left out."""
    names = layout.names + [""] * (layout.width - len(layout.names))
    counts = [frame[i].count() for i in frame]
    gaps = [i for i in range(1, len(names)) if counts[i - 1] and not counts[i]]
    gaps = [i for i in gaps if not names[i] or not layout.header_line]
    edge = next((i for i in gaps if 2 * max(counts[i:]) <= max(counts[:i])), len(names))
    left_out, positions = {}, dict[str, list[int]]()
    for i, name in enumerate(names):
        if i < edge and (name or (i == 0 and counts[i])):
            positions.setdefault(name or ROW_NUMBERS, []).append(i)
        elif counts[i]:
            left_out[f"{name} [column {i + 1}]".lstrip()] = (
                "beside the table" if i > edge else "no name"
            )
    columns = {}
    for name, own in positions.items():
        if all(frame[own[0]].equals(frame[i]) for i in own[1:]):
            columns[own[0]] = name
        else:
            columns |= {i: f"{name} [column {i + 1}]" for i in own}
    cells = frame[sorted(columns)].rename(columns=columns)
    return (cells.dropna(how="all") if left_out else cells), left_out
