"""How a table was understood, for people and for programs."""

from collections.abc import Mapping, Sequence
from heapq import merge
from itertools import islice, repeat
from typing import Any

from simtools.analysis.asking import Reading
from simtools.analysis.question import Question
from simtools.core.words import counted
from simtools.files.layout import DELIMITERS
from simtools.files.names import listed
from simtools.files.table import Table

_MOST_LINES_LISTED, _MOST_IN_JSON, _MOST_ENTRIES = 8, 1000, 12
_LAYOUTS = {
    "wide": "a column for each output",
    "long": "a column that names each row's output",
    "across": "a column for each replication",
    "systems": "a column for each system",
}


def as_dict(reading: Reading) -> dict[str, Any]:
    """These keys are public: add to them, but never change one."""
    table, form, roles = reading.table, reading.table.form, reading.table.roles
    skipped = merge(*(zip(lines, repeat(why)) for why, lines in table.skipped.items()))
    return {
        "path": reading.source,
        "encoding": form.encoding,
        "delimiter": form.delimiter,
        "decimal": form.decimal,
        "sheet": form.sheet,
        "header_line": form.header_line,
        "layout": roles.layout,
        "rows": len(table),
        "replication": roles.replication,
        "replications": _replications(reading),
        "system": list(roles.systems),
        "time": roles.clock if _has_states(reading) else None,
        "skipped_rows": [
            {"line": int(line), "reason": why} for line, why in islice(skipped, _MOST_IN_JSON)
        ],
        "skipped_columns": [
            {"column": name, "reason": why} for name, why in table.left_out.items()
        ],
        "missing": reading.missing,
    }


def as_lines(reading: Reading, question: Question, *, one_run: bool = False) -> list[str]:
    table, roles = reading.table, reading.table.roles
    layout = _LAYOUTS.get(str(roles.layout), str(roles.layout))
    field = f" ({roles.name_field!r} names the outputs)" if roles.name_field else ""
    systems = {one.system for one in reading.outputs}
    groups = {one.group for one in reading.outputs if one.group}
    missing = [f"{n:,} in {name!r}, left out" for name, n in reading.missing.items() if n]
    facts = {
        "File": [f"{reading.source} ({_saved_as(table)})"] if reading.source else [],
        "Layout": [layout + field],
        "Data": [_extent(reading, question)],
        "Derived": [" ".join(text.split()) for text in question.derive],
        "Replications": [_runs(reading, question, one_run)],
        "Systems": [f"{len(systems):,}, from {listed(roles.systems)}"] if roles.systems else [],
        "Groups": [f"{len(groups):,}, from {listed(roles.by)}"] if groups else [],
        "Weights" if _has_states(reading) else "Clock": _clock(reading, question),
        "Skipped": _skipped(reading, question) or ["nothing"],
        "Missing": missing or ["none"],
    }
    return [
        f"{label + ':' if i == 0 else '':14}{text}"
        for label, texts in facts.items()
        for i, text in enumerate(_at_most(texts))
    ]


def _at_most(texts: list[str]) -> list[str]:
    more = len(texts) - _MOST_ENTRIES
    return [*texts[:_MOST_ENTRIES], f"and {more:,} more"] if more > 1 else texts


def _saved_as(table: Table) -> str:
    form = table.form
    if form.encoding is None:
        return "a NumPy array" if form.sheet is None else f"sheet {form.sheet!r}"
    parts = [form.encoding]
    if form.delimiter and len(table.names) > 1:
        parts.append(DELIMITERS.get(form.delimiter, repr(form.delimiter)))
    return ", ".join([*parts, "decimal comma" if form.decimal == "," else "decimal point"])


def _extent(reading: Reading, question: Question) -> str:
    table = reading.table
    unit = "values" if table.roles.layout == "across" else "entities" if question.event else "rows"
    size = f"{len(table):,} {unit}"
    if table.form.header_line:
        return f"{size}, below the header on line {table.form.header_line}"
    is_plain_file = reading.source and table.roles.layout in _LAYOUTS
    return f"{size}, with no header" if is_plain_file else size


def _runs(reading: Reading, question: Question, one_run: bool) -> str:
    roles, count = reading.table.roles, _replications(reading)
    if one_run:
        return f"one long run, in the order of {repr(roles.clock) if roles.clock else 'the rows'}"
    if roles.replication is None:
        return f"{count:,}, one in each row, since no column names them"
    source = "the columns" if roles.layout == "across" else f"column {roles.replication!r}"
    if question.last:
        return f"{count:,}, from {source}; each gives its last row"
    if question.quantile:
        return f"{count:,}, from {source}; they are the independent units"
    return f"{count:,}, from {source}; rows are averaged within each, then across"


def _clock(reading: Reading, question: Question) -> list[str]:
    if not any(one.times is not None for one in reading.outputs):
        return []
    start = "its first row" if question.begins is None else f"{question.begins:g}"
    end = "its last row" if question.end is None else f"{question.end:g}"
    lead = "by " if _has_states(reading) else ""
    return [f"{lead}{reading.table.roles.clock!r}, each run from {start} to {end}"]


def _skipped(reading: Reading, question: Question) -> list[str]:
    table = reading.table
    by_line = sorted(table.skipped.items(), key=lambda item: list(item[1][:1]))
    skipped = [f"{_lines(lines)} ({why})" for why, lines in by_line if len(lines)]
    for why, names in _by_reason(table.left_out).items():
        skipped.append(f"{'column' if len(names) == 1 else 'columns'} {listed(names)} ({why})")
    if reading.filtered:
        skipped.append(f"{counted(reading.filtered, 'row')} (--where)")
    if question.warmup:
        skipped.append(f"the first {question.warmup:,} rows of each run (--warmup)")
    return skipped


def _has_states(reading: Reading) -> bool:
    return any(one.is_state for one in reading.outputs)


def _replications(reading: Reading) -> int:
    """The most that any one output has."""
    return max(len(one.replications or one.values) for one in reading.outputs)


def _by_reason(reasons: Mapping[str, str]) -> dict[str, list[str]]:
    grouped: dict[str, list[str]] = {}
    for item, reason in reasons.items():
        grouped.setdefault(reason, []).append(item)
    return grouped


def _lines(numbers: Sequence[int]) -> str:
    shown = ", ".join(map(str, numbers[:_MOST_LINES_LISTED]))
    more = len(numbers) - _MOST_LINES_LISTED
    word = "line" if len(numbers) == 1 else "lines"
    return f"{word} {shown}" + (f" and {more:,} more" if more > 0 else "")
