"""OMNeT++'s exports as CSV: records (CSV-R), and the form for spreadsheets (CSV-S).

Checked against src/scave/csvrecexporter.cc and csvspreadexporter.cc in omnetpp/omnetpp.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from simtools.files.cells import MISSING
from simtools.files.dialects.common import cut_off, damaged, number
from simtools.files.dialects.omnetpp_results import FIELDS, Results
from simtools.files.rows import records
from simtools.files.sources import Text
from simtools.files.table import Form, Table

_RECORD_COLUMNS = {"run", "type", "module", "name", "attrname", "attrvalue"}
_RUN = r"(?P<run>(?P<configname>[^\s,;\"]+)-\d+-\d{8}-\d\d:\d\d:\d\d-\d+)"
_VECTOR_TITLE = re.compile(
    r"(?P<name>.+?) (?P<module>\S+) "
    r"\((?:(?P<iterationvars>\$.*), )?#(?P<repetition>\d*) - (?P<run>[^()]+)\)"
)
_SECTION = re.compile(r"\*{4} ([A-Z]+) \*{4}")
_LINES_TO_HEADER = 30
_LONGEST_START = 100_000  # characters of a line, which may hold a whole vector

Records = Iterator[tuple[int, list[str]]]


def recognizes(head: str) -> bool:
    return _header(head) is not None


def read(text: Text) -> Table:
    first, delimiter = _header(text.head) or (1, ",")
    results = Results()
    for line in range(1, first):
        results.skip(line, "above the table")
    with text.open() as stream:
        content = list(islice(stream, first - 1, None))
    cut = first + len(content) - 1 if _is_cut_off(content, delimiter) else None
    rows = records(content[:-1] if cut else content, delimiter, first)
    rows = ((line, cells) for line, cells in rows if any(cells))
    header = next(rows)
    if set(header[1]) >= _RECORD_COLUMNS:
        _read_records(header[1], rows, results)
    else:
        for title, own in _sections([header, *rows]):
            _read_section(title, own, results)
    form = Form(delimiter=delimiter, header_line=first)
    return cut_off(replace(results.table(), form=form), cut)


def _header(head: str) -> tuple[int, str] | None:
    """The line and the delimiter of the first header, or of the title above it."""
    lines = [line[:_LONGEST_START] for line in head.split("\n", _LINES_TO_HEADER)[:-1]]
    for line, content in enumerate(lines, 1):
        delimiter = max(",;\t", key=content.count)
        names = [name.strip(' "') for name in content.split(delimiter)]
        is_long = names[0] == "run" and {"repetition", "module", "name"} <= set(names)
        if set(names) >= _RECORD_COLUMNS or (is_long and re.search(_RUN, head[:_LONGEST_START])):
            return _above_title(lines, line), delimiter
        if title := re.match(r'"?.+?#\d* - [^()\s]+-\d{8}-[^()\s]+\)"?([,;\t])', content):
            return _above_title(lines, line), title[1]
    return None


def _above_title(lines: list[str], line: int) -> int:
    return line - 1 if line > 1 and _SECTION.search(lines[line - 2]) else line


def _is_cut_off(content: list[str], delimiter: str) -> bool:
    """Whether the last line lacks its end, and is not simply a whole row that an editor saved."""
    last = content[-1]
    if last.endswith("\n"):
        return False
    if last.count('"') % 2 or last.count(delimiter) < content[0].count(delimiter):
        return True
    endings = [line.rstrip("\n").rpartition(delimiter)[2] for line in content[-200:]]
    lengths = [len(ending) for ending in endings[:-1] if ending[-1:].isdigit()]
    is_shorter = 2 * sum(length > len(endings[-1]) for length in lengths) > len(lengths)
    return is_shorter and (endings[-1] != "" or "scalar" in last) and "value\n" in content[0]


def _read_records(names: list[str], rows: Records, results: Results) -> None:
    for line, cells in rows:
        row = _named_cells(line, names, cells)
        run = results.run(row["run"])
        key = (row["run"], row["module"], row["name"])
        match row["type"]:
            case "scalar":
                results.add_scalar(line, *key, _value(row.get("value", ""), line))
            case "statistic" | "histogram":
                results.add_statistic(line, *key, _fields(row, line))
            case "vector":
                times, values = (row.get(name, "").split() for name in ("vectime", "vecvalue"))
                _add_vector(line, key, times, values, results)
            case kind:
                results.skip(line, "not a result" if "vectime" in row else "not a scalar")
                if kind == "runattr":
                    run.attributes[row["attrname"]] = row["attrvalue"]
                elif kind == "itervar":
                    run.variables[row["attrname"]] = row["attrvalue"]
                elif kind == "attr" and row["attrname"] == "interpolationmode":
                    results.modes[key] = row["attrvalue"]


def _sections(rows: list[tuple[int, list[str]]]) -> list[tuple[str, list[tuple[int, list[str]]]]]:
    """An export of several kinds of result has a title and a header for each."""
    sections: list[tuple[str, list[tuple[int, list[str]]]]] = [("", [])]
    for line, cells in rows:
        if title := _SECTION.fullmatch(cells[0]):
            sections.append((title[1], []))
        else:
            sections[-1][1].append((line, cells))
    return [section for section in sections if section[1]]


def _read_section(title: str, rows: list[tuple[int, list[str]]], results: Results) -> None:
    (line, names), *body = rows
    if title == "PARAMETERS":
        for line, _ in rows:
            results.skip(line, "not a result")
    elif names[0] == "run" and {"repetition", "module", "name"} <= set(names):
        _read_result_rows(names, body, results)
    else:
        for i in range(0, len(names), 2):
            if names[i]:
                _read_vector_columns(line, names[i], [(n, c[i : i + 2]) for n, c in body], results)


def _read_result_rows(
    names: list[str], rows: list[tuple[int, list[str]]], results: Results
) -> None:
    """A row for each scalar or statistic. A vector has a row of times, and then one of values."""
    fixed = names[: names.index("rowtype") + 1] if "rowtype" in names else names
    times: list[str] = []
    for line, cells in rows:
        row = _named_cells(line, fixed, cells[: len(fixed)])
        variables = [f"${name}={row[name]}" for name in names[1 : names.index("repetition")]]
        variables = [variable for variable in variables if not variable.endswith("=")]
        _describe_run(row["run"], row["repetition"], ", ".join(variables), results)
        key = (row["run"], row["module"], row["name"])
        data = [cell for cell in cells[len(fixed) :] if cell]
        if row.get("rowtype") == "TIME":
            times = data
        elif row.get("rowtype") == "VALUE":
            _add_vector(line, key, times, data, results)
        elif row.get("rowtype") == "binvalues":
            results.skip(line, "a histogram's bins")
        elif "value" in row:
            results.add_scalar(line, *key, _value(row["value"], line))
        else:
            results.add_statistic(line, *key, _fields(row, line))


def _read_vector_columns(
    header_line: int, title: str, pairs: list[tuple[int, list[str]]], results: Results
) -> None:
    """A vector as a column of times and one of values, below a title that names it and its run."""
    parts = _VECTOR_TITLE.fullmatch(title)
    if parts is None:
        raise damaged(header_line, title, "a vector's name, its module and its run")
    _describe_run(parts["run"], parts["repetition"], parts["iterationvars"] or "", results)
    filled = [(line, [*pair, ""]) for line, pair in pairs if any(pair)]
    results.add_vector(
        [line for line, _ in filled],
        (parts["run"], parts["module"], parts["name"]),
        [_value(pair[0], line) for line, pair in filled],
        [_value(pair[1], line) for line, pair in filled],
    )


def _describe_run(run: str, repetition: str, variables: str, results: Results) -> None:
    """In the form for spreadsheets, the configuration is known only from the name of the run."""
    parts = re.fullmatch(_RUN, run)
    results.run(run).attributes |= {
        "configname": parts["configname"] if parts else "",
        "iterationvars": variables,
        "repetition": repetition,
    }


def _named_cells(line: int, names: list[str], cells: list[str]) -> dict[str, str]:
    if len(cells) < len(names) or any(cells[len(names) :]):
        raise damaged(line, ",".join(cells), f"{len(names)} cells")
    return dict(zip(names, cells, strict=False))


def _fields(row: dict[str, str], line: int) -> dict[str, float]:
    return {name: _value(row[name], line) for name in FIELDS if name in row}


def _add_vector(
    line: int, key: tuple[str, str, str], times: list[str], values: list[str], results: Results
) -> None:
    if len(times) != len(values):
        raise ValueError(
            f"The vector on line {line} has {len(times):,} times and {len(values):,} values. A "
            "spreadsheet may have cut it short. Give the file as OMNeT++ exported it."
        )
    results.add_vector(line, key, _values(times, line), _values(values, line))


def _values(cells: list[str], line: int) -> NDArray[np.float64]:
    try:
        return np.array(cells, float)
    except ValueError:
        return np.array([_value(cell, line) for cell in cells])


def _value(cell: str, line: int) -> float:
    """A spreadsheet may have saved the file again, with decimal commas."""
    return np.nan if cell.lower() in MISSING else number(cell.replace(",", "."), line)
