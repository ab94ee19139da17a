"""Which of a table's columns, or of the names in a long table, are the outputs."""

from dataclasses import dataclass, replace

from simtools.analysis import guessing
from simtools.analysis.conditions import labels_like
from simtools.analysis.periods import HELD
from simtools.analysis.question import Question
from simtools.core.parameters import brief_repr
from simtools.files.cells import shown
from simtools.files.names import find_column, folded
from simtools.files.summary_rows import is_summary_column
from simtools.files.table import Table

_MOST_LISTED = 12
_GUESSED_LAYOUTS = ("wide", "long", "systems")


@dataclass(frozen=True, eq=False)
class Choice:
    table: Table
    columns: list[str]  # which hold the values
    wanted: list[object]  # the labels to pick from the name field, or none for all
    settings: list[str]  # the ignored columns that may tell systems apart


def chosen(table: Table, question: Question, *, derived: list[str], moments: list[str]) -> Choice:
    """`moments` are the columns that held timestamps, and are numbers by now."""
    asked = question.column or (derived if question.event else ())
    columns, wanted, field = _named(table, asked)
    roles = table.roles
    field = None if field in (*roles.systems, *roles.by) else field
    table = table.with_roles(name_field=field)
    taken = {HELD, roles.replication, roles.clock, field, *roles.systems, *roles.by, *columns}
    reasons = {
        name: _why_no_output(table, name, derived) for name in table.names if name not in taken
    }
    if roles.layout in ("runs", "saved runs"):  # which have the column even with one system
        reasons.pop("system", None)
    reasons |= {name: "times" for name in moments if name in reasons}
    settings = [
        n for n, why in reasons.items() if why in (guessing.PARAMETER, guessing.NAMES_SYSTEM)
    ]
    if columns:
        left_out = dict.fromkeys(reasons, "not asked for")
    else:
        columns = [name for name, why in reasons.items() if why is None] or _regular(table, reasons)
        left_out = {name: why for name, why in reasons.items() if why and name not in columns}
    if not columns:
        raise ValueError(_nothing_to_analyze(table, left_out))
    table = replace(table, left_out={**table.left_out, **left_out})
    return Choice(table, columns, wanted, [name for name in settings if name not in columns])


def holds(table: Table, name: str) -> bool:
    """Whether `name` is one of the table's columns or outputs."""
    field = table.roles.name_field
    is_column = folded(name) in map(folded, table.names)
    return is_column or bool(field and labels_like(table, field, name))


def _named(
    table: Table, asked: "tuple[str, ...] | list[str]"
) -> tuple[list[str], list[object], str | None]:
    """The columns and the labels that were asked for, and the column that has those labels."""
    columns, wanted, field = [], [], table.roles.name_field
    for name in asked:
        outputs = [] if field is None else [shown(x) for x in table.labels(field).dropna().unique()]
        # An output may be called "time" or "value", as the columns of its own table are.
        is_output = name in outputs and bool(table.roles.values)
        if not is_output and folded(name) in map(folded, table.names):
            columns.append(find_column(name, table.names, "--column"))
        elif holder := _holder(table, name, field):
            field = holder
            wanted += labels_like(table, holder, name)
        else:
            find_column(name, list(dict.fromkeys(outputs + table.names)), "--column")
    return list(dict.fromkeys(columns)), wanted, field


def _holder(table: Table, name: str, first: str | None) -> str | None:
    """The text column in which `name` is one of the values, looking at `first` first."""
    texts = [column for column in table.names if column != first and table.is_text(column)]
    return next((c for c in [first, *texts] if c and labels_like(table, c, name)), None)


def _why_no_output(table: Table, name: str, derived: list[str]) -> str | None:
    roles = table.roles
    if name in derived or name in roles.values:
        return None
    if name in roles.parameters:
        return guessing.PARAMETER
    if roles.layout == "systems" and is_summary_column(name):
        return "a summary of the others"
    is_open = roles.layout in _GUESSED_LAYOUTS
    why = guessing.why_no_output(table, name) if is_open or not roles.values else None
    if why == guessing.PARAMETER and not is_open:
        why = "text" if table.is_text(name) else None  # the format has named its parameters
    return why or ("not a value" if roles.values else None)


def _regular(table: Table, reasons: dict[str, str | None]) -> list[str]:
    """Numbers that rise evenly are the outputs after all, if nothing else could be."""
    if "times" in reasons.values():
        return []
    regular = (guessing.COUNTS_ROWS, guessing.PARAMETER)
    found = [name for name, why in reasons.items() if why in regular and not table.is_text(name)]
    return found if len(found) == 1 else [n for n in found if table.cells[n].is_unique]


def _nothing_to_analyze(table: Table, reasons: dict[str, str]) -> str:
    lines = [f"\n  {brief_repr(name)}: {why}" for name, why in reasons.items()][:_MOST_LISTED]
    if any("event" in folded(name) and table.is_text(name) for name in reasons):
        advice = "If it is a log of events, give --entity, --event and --clock."
    else:
        advice = "Name one as --column, or make one from two times with --derive."
    return f"No column holds a numeric output. {advice}{''.join(lines)}"
