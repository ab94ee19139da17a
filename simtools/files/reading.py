"""The first step of an analysis: a file becomes a table."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from simtools.files import dialects, saved_tables
from simtools.files.plain import read_plain, unwrapped
from simtools.files.sources import (
    Text,
    array_as_frame,
    kind_of,
    opened,
    refuse_other_languages,
    sheet_as_text,
)
from simtools.files.table import Table
from simtools.files.text import NOT_TEXT, encoding_of_file


@dataclass(frozen=True, kw_only=True)
class Hints:
    """What the user says about the form of a file."""

    sheet: str | None = None
    header_line: int | None = None
    delimiter: str | None = None
    is_plain: bool = False  # whatever its columns are called
    is_label: Callable[[str], bool] = lambda name: False  # such a column is kept as text


def read_tables(path: Path, hints: Hints = Hints()) -> list[Table]:
    """One table, unless the file holds saved runs with logs, which have a table each."""
    with opened(path) as file:
        kind = kind_of(file)
        if hints.sheet is not None and kind != "workbook":
            raise ValueError("--sheet is for workbooks, and this is not one.")
        if kind == "array":
            return [Table(cells=array_as_frame(file))]
        if kind == "workbook":
            rows, sheet = sheet_as_text(file, hints.sheet)
            tables = _from_text(Text.of(rows), replace(hints, delimiter=","))
            return [replace(t, form=replace(t.form, sheet=sheet, delimiter=None)) for t in tables]
        if (encoding := encoding_of_file(file)) is None:
            raise ValueError(NOT_TEXT)
        try:
            tables = _from_text(Text(file, encoding), hints)
        except UnicodeDecodeError:  # the file ends in the middle of a character
            raise ValueError(NOT_TEXT) from None
        return [replace(t, form=replace(t.form, encoding=encoding)) for t in tables]


def _from_text(text: Text, hints: Hints) -> list[Table]:
    text = unwrapped(text)
    if not hints.is_plain:
        if saved_tables.recognizes(text.head):
            return saved_tables.read(text)
        for dialect in dialects.OF_TEXT if hints.header_line != 0 else ():
            if dialect.recognizes(text.head):
                return [dialect.read(text)]
    refuse_other_languages(text.head)
    table = read_plain(
        text, header_line=hints.header_line, delimiter=hints.delimiter, is_label=hints.is_label
    )
    return [table if hints.is_plain else recognized(table)]


def recognized(table: Table) -> Table:
    """The table as its tool means it, if its columns are a tool's."""
    known = (one for one in dialects.OF_TABLES if one.recognizes_table(table))
    return next((one.read_table(table) for one in known), table)


def joined(tables: Sequence[Table]) -> Table:
    """One table below the other, for files that are parts of one experiment."""
    first, roles = tables[0], [table.roles for table in tables]
    if len({one.layout for one in roles}) > 1:
        raise ValueError("The files are of different kinds, so they cannot be one experiment.")
    cells = pd.concat([table.cells for table in tables])
    united = {
        role: tuple(dict.fromkeys(name for one in roles for name in getattr(one, role)))
        for role in ("systems", "by", "values", "parameters", "states")
    }
    united["systems"] = tuple(name for name in united["systems"] if cells[name].nunique() > 1)
    table = replace(
        first.with_roles(**united),
        cells=cells,
        left_out={name: why for table in tables for name, why in table.left_out.items()},
        notes=tuple(dict.fromkeys(note for table in tables for note in table.notes)),
        doubts=tuple(dict.fromkeys(doubt for table in tables for doubt in table.doubts)),
        column_doubts={name: why for t in tables for name, why in t.column_doubts.items()},
    )
    return dialects.joined(table)
