"""Reading a file from `save_runs` strictly, also after a spreadsheet has saved it again."""

import csv
import re
import warnings
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from simtools.files import cells as cell
from simtools.files.saved_format import COLUMNS, KINDS, LOG_HEADING, Stamp, from_cell, log_kind
from simtools.files.saved_logs import KEYS, NUMERIC_TYPES, TYPES, categories, restored
from simtools.files.saved_rows import Contents
from simtools.files.sources import Text
from simtools.files.table import Form

_REMEDY = "Save the runs again, or mend the file."
_LINE_BREAK = re.compile(r"\r\n|\r|\n")
_NO_NUMBER = ["", "nan"]


def parsed(text: Text) -> tuple[Contents, Form]:
    lines = text.head.split("\n")
    stamp = Stamp.of(lines[0])
    form = _form(lines)
    table, form = _table(text, form)
    for name in table.columns.drop("replication"):
        if isinstance(table[name].dtype, pd.CategoricalDtype):
            table[name] = _texts(table[name], stamp.version)
    table = _only(table, table.notna().any(axis="columns"))  # a blank line holds nothing
    log_columns = _log_columns(list(table.columns))
    _check_rows(table, [*KINDS, *map(log_kind, log_columns)])
    present = set(table["kind"].unique())  # a cut may have taken a whole log
    logs = dict(_log(table, j, own) for j, own in log_columns.items() if log_kind(j) in present)
    own = [heading for columns in log_columns.values() for heading in columns]
    rows = _only(table.drop(columns=own), table["kind"].isin(KINDS))
    return Contents(stamp, rows, logs), form


def _damaged(fault: str) -> ValueError:
    return ValueError(f"These saved runs are damaged or cut off: {fault}. {_REMEDY}")


def _form(lines: list[str]) -> Form:
    for number, line in enumerate(lines, 1):
        if line.strip('",;\t ') and not line.lstrip('"').startswith("#"):
            after_a_name = re.search(r'(?:system|replication|time|output)"?([,;\t|])', line)
            return Form(delimiter=after_a_name[1] if after_a_name else ",", header_line=number)
    raise _damaged("nothing follows the first line")


def _table(text: Text, form: Form) -> tuple[pd.DataFrame, Form]:
    """Every cell, with the line as the index. Only numbers have been converted."""
    for decimal in ".,":
        form = replace(form, decimal=decimal)
        table = _read(text, form, number_type=float)
        if table is not None:
            return table, form
    table = _read(text, replace(form, decimal="."), number_type=object)
    assert table is not None  # since any cell is an object
    marks = [cell.proven_mark(cell.sample_of(table[name])) for name in ("value", "time")]
    form = replace(form, decimal=marks[0] or marks[1] or ".")
    for name in filter(_is_numeric, table.columns):
        table[name] = _numbers(table[name], form.decimal)
    return table, form


def _read(text: Text, form: Form, number_type: type) -> pd.DataFrame | None:
    """None if a cell does not convert to `number_type`."""
    assert form.header_line is not None
    assert form.delimiter is not None
    with text.open(newline="") as stream, warnings.catch_warnings():
        warnings.simplefilter("error", pd.errors.ParserWarning)  # a first row that is too long
        warnings.simplefilter("ignore", pd.errors.DtypeWarning)
        reader = csv.reader(islice(stream, form.header_line - 1, None), delimiter=form.delimiter)
        names = _headings(reader)
        first_line = form.header_line + reader.line_num
        numeric = list(filter(_is_numeric, names))
        labels = [name for name in names if name not in (*numeric, "replication")]
        try:
            table = pd.read_csv(
                stream,
                sep=form.delimiter,
                decimal=form.decimal,
                names=names,
                index_col=False,
                dtype=dict.fromkeys(labels, object) | dict.fromkeys(numeric, number_type),
                keep_default_na=False,
                na_values={"replication": [""]} | dict.fromkeys(numeric, _NO_NUMBER),
                skip_blank_lines=False,
            )
        except (pd.errors.ParserError, pd.errors.ParserWarning) as error:
            raise _damaged(_in_plain_words(str(error), first_line)) from None
        except UnicodeDecodeError:
            raise
        except ValueError:
            return None
    for name in labels:  # asked for categories, pandas would make one number of 1.1 and 1.10
        table[name] = categories(*pd.factorize(table[name]))
    table.index = _lines(table, first_line)
    table["replication"] = _replications(table["replication"])
    return table.drop(columns=[name for name in names if name.startswith("\0")])


def _headings(reader: Any) -> list[str]:
    """A column without a heading is a spreadsheet's padding. It gets a name that no other has."""
    try:
        names = [name or f"\0{place}" for place, name in enumerate(next(reader))]
    except csv.Error:
        raise _damaged("the headings cannot be read") from None
    if missing := set(COLUMNS) - set(names):
        raise ValueError(f"These saved runs have lost their column {min(missing)!r}. {_REMEDY}")
    if len(set(names)) < len(names):
        raise _damaged("two columns have the same heading")
    return names


def _is_numeric(heading: str) -> bool:
    of_log = LOG_HEADING.fullmatch(heading)
    return of_log[2] in NUMERIC_TYPES if of_log else heading in ("time", "value")


def _in_plain_words(error: str, first_line: int) -> str:
    if "EOF inside string" in error:
        return "the file ends in the middle of a cell"
    row = re.search(r"in line (\d+)", error)
    return f"line {first_line + (int(row[1]) - 1 if row else 0)} has more cells than the headings"


def _lines(table: pd.DataFrame, first: int) -> pd.Index:
    """The line on which each row begins. A label may hold line breaks."""
    breaks: Any = 0
    for _, column in table.select_dtypes("category").items():
        each = [len(_LINE_BREAK.findall(label)) for label in column.cat.categories]
        if any(each):
            breaks += np.append(each, 0)[column.cat.codes]
    lines = pd.RangeIndex(first, first + len(table))
    return lines + (np.cumsum(breaks) - breaks) if np.ndim(breaks) else lines


def _replications(column: pd.Series) -> pd.Categorical:
    codes, labels = pd.factorize(column)
    if labels.dtype.kind == "f" and (labels % 1 == 0).all():
        labels = labels.astype("int64")
    if labels.dtype == object:  # pandas may have made numbers of some stretches, and text of others
        return pd.Categorical(column.map(str, na_action="ignore"))
    return pd.Categorical.from_codes(codes, labels)


def _numbers(column: pd.Series, decimal: str) -> pd.Series:
    numbers = cell.to_numbers(column, decimal)
    if len(text := cell.without_missing(column[numbers.isna()])):
        raise _damaged(f"in column {column.name!r}, {cell.first_cell(text)}, which is no number")
    return numbers


def _texts(column: pd.Series, version: int) -> pd.Categorical:
    """The labels as they were before they were written."""
    texts = np.array([from_cell(one, version) for one in column.cat.categories], object)
    places, labels = pd.factorize(texts)
    codes = column.cat.codes.to_numpy()
    return categories(np.append(places, -1).astype(codes.dtype)[codes], labels)


def _only(table: pd.DataFrame, wanted: pd.Series) -> pd.DataFrame:
    return table if wanted.all() else table[wanted]


def _check_rows(table: pd.DataFrame, kinds: list[str]) -> None:
    has_systems = table["system"].notna().any()
    is_trace = table["kind"].isin(["state", "observations"])
    faults = {
        "does not end in a kind of output": ~table["kind"].isin(kinds),
        "has no replication": table["replication"].isna(),
        "has no output": table["output"].isna(),
        "has no system, though others do": table["system"].isna() & has_systems,
        "is part of a trace, and has no time": is_trace & table["time"].isna(),
    }
    for fault, rows in faults.items():
        if rows.any():
            raise _damaged(f"line {rows.idxmax()} {fault}")


def _log_columns(headings: list[str]) -> dict[int, list[str]]:
    """The headings of each log's columns, by the log's number."""
    found: dict[int, list[str]] = {}
    for heading in headings:
        if (parts := LOG_HEADING.fullmatch(heading)) and parts[2] in TYPES:
            found.setdefault(int(parts[1]), []).append(heading)
    return found


def _log(table: pd.DataFrame, number: int, headings: list[str]) -> tuple[str, pd.DataFrame]:
    rows = _only(table[[*KEYS, "output", *headings]], table["kind"] == log_kind(number))
    log = {key: rows[key] for key in KEYS}
    for heading in headings:
        _, column_type, name = LOG_HEADING.findall(heading)[0]
        try:
            log[name] = restored(rows[heading], column_type)
        except (KeyError, ValueError):
            raise _damaged(f"a cell of the log's column {name!r} is no {column_type}") from None
    return rows["output"].iloc[0], pd.DataFrame(log, copy=False)
