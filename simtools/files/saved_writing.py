"""Runs as the text of a file, in the earliest format that is enough."""

import csv
from dataclasses import replace

import numpy as np
import pandas as pd

from simtools.files.saved_format import COLUMNS, as_cell, from_cell, log_heading, log_kind
from simtools.files.saved_logs import KEYS, NUMERIC_TYPES, type_of
from simtools.files.saved_rows import Contents


def as_text(contents: Contents) -> str:
    version = 1 if _fits_format_1(contents) else 2
    parts = [_long_part(contents.rows, version)]
    for number, (name, log) in enumerate(contents.logs.items(), 1):
        parts.append(_log_part(log, name, number, version))
    table = pd.concat(parts, ignore_index=True)
    # The kind comes last, so that a row which is cut short cannot pass for a whole one.
    table = table[[*table.columns.drop("kind"), "kind"]]
    rows = None if _is_one_sample(contents) else len(table)
    stamp = replace(contents.stamp, version=version, rows=rows)
    cells: str = table.to_csv(index=False, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    return stamp.line() + cells


def _fits_format_1(contents: Contents) -> bool:
    """Whether every reader of format 1 would get all of it, and keep the labels apart."""
    if contents.logs or "label" in contents.rows:
        return False
    for name in ("system", "output"):
        texts = [str(label) for label in contents.rows[name].cat.categories]
        if any(from_cell(as_cell(text, 1), 1) != text for text in texts):
            return False
        if len(set(map(_loosely, texts))) < len(texts):
            return False
    return True


def _loosely(label: str) -> str | float:
    """A label as the first release saw it, which was without case, spaces or trailing zeros."""
    plain = " ".join(label.casefold().split())
    try:
        return float({"true": "1", "false": "0"}.get(plain, plain).replace(",", "."))
    except ValueError:
        return plain


def _is_one_sample(contents: Contents) -> bool:
    """Whether each row is a replication of the same number, so that any rows make a fair sample."""
    rows = contents.rows
    is_single = rows["system"].nunique() <= 1 and rows["output"].nunique() <= 1
    return is_single and not contents.logs and rows["replication"].is_unique


def _long_part(rows: pd.DataFrame, version: int) -> pd.DataFrame:
    part = rows[[*COLUMNS, *rows.columns.drop(list(COLUMNS))]]
    texts = {
        name: _cells(part[name], version) for name in ("system", "output", "label") if name in part
    }
    return part.assign(**texts, replication=part["replication"].astype(object))


def _log_part(log: pd.DataFrame, name: str, number: int, version: int) -> pd.DataFrame:
    part = {
        "system": _cells(log["system"], version),
        "replication": log["replication"].astype(object),
        "output": _cell(name, version),
        "kind": log_kind(number),
    }
    for title, column in log.drop(columns=list(KEYS)).items():
        column_type = type_of(column)
        heading = log_heading(number, column_type, _writable(title))
        is_numeric = column_type in NUMERIC_TYPES
        part[heading] = column.astype(object) if is_numeric else _cells(column, version)
    return pd.DataFrame(part)


def _cells(column: pd.Series, version: int) -> pd.Series:
    codes, labels = pd.factorize(column)
    cells = np.array([*(_cell(str(label), version) for label in labels), ""], object)
    return pd.Series(cells[codes], column.index, object)


def _cell(text: str, version: int) -> str:
    return as_cell(_writable(text), version)


def _writable(text: str) -> str:
    if "\0" in text or text.encode(errors="replace").decode() != text:
        raise ValueError(f"{text!r} has a character that a text file cannot hold. Replace it.")
    return text
