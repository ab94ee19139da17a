"""The second step of an analysis: a question picks out of a table the values that it is about."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from simtools.analysis import events, guessing, periods
from simtools.analysis.choosing import chosen
from simtools.analysis.conditions import Condition, condition, rows_where
from simtools.analysis.deriving import with_derived
from simtools.analysis.expressions import Derivation, derivation
from simtools.analysis.extraction import outputs_of
from simtools.analysis.logged import Logged
from simtools.analysis.question import Question
from simtools.analysis.reshaping import shaped
from simtools.analysis.timing import Timing, with_times
from simtools.files.names import find_column, folded, listed
from simtools.files.summary_rows import without_summaries
from simtools.files.table import Table

_PLAIN = ("wide", "long", "systems")


@dataclass(frozen=True, eq=False, kw_only=True)
class Reading:
    """The outputs of one table, and how it was understood."""

    source: str
    table: Table
    filtered: int  # the rows that --where left out
    missing: dict[str, int]
    outputs: list[Logged]


def ask(source: str, table: Table, question: Question, *, needs_systems: bool) -> Reading:
    derivations = [derivation(text) for text in question.derive]
    table = shaped(table, question.layout, has_replication=question.replication is not None)
    table = _with_roles(table, question, later=[new.name for new in derivations])
    table = _with_guessed_roles(table, question, needs_systems)
    conditions = [condition(text, table.names) for text in question.where]
    numeric = _numeric_columns(table, question, derivations, conditions)
    table, timing = with_times(table, numeric, question.time_unit)
    table = timing.with_remarks(table, question)
    table = periods.with_time_held(table, question, conditions)
    filtered = 0
    if question.entity and question.event:
        table, conditions, filtered = _by_entity(table, question, derivations, conditions, timing)

    # Rows are left out as soon as can be, so that a fault in them does no harm.
    early, late = _split(conditions, table.names)
    rows = len(table)
    table = rows_where(table, early, timing.number)
    filtered += rows - len(table)
    for new in derivations:
        table = timing.with_midnight_doubt(with_derived(table, new), new)
    rows = len(table)
    table = rows_where(table, late, timing.number)
    filtered += rows - len(table)

    table = _with_roles(table, question, later=[])
    needs_steps = table.roles.clock is None and (question.steady_state or question.last)
    if needs_steps and (panel := guessing.panel_of(table)):
        table = table.with_roles(clock=panel[0])
    moments = [name for name in timing.kinds if not guessing.is_named(name, "duration")]
    choice = chosen(table, question, derived=[new.name for new in derivations], moments=moments)
    outputs, missing = outputs_of(choice, question, timing.kinds)
    return Reading(
        source=source, table=choice.table, filtered=filtered, missing=missing, outputs=outputs
    )


def _with_roles(table: Table, question: Question, later: Sequence[str]) -> Table:
    """The roles that the user gave, but for the columns that will be derived `later`."""

    def found(option: str, *wanted: str | None) -> tuple[str, ...]:
        given = [name for name in wanted if name and folded(name) not in map(folded, later)]
        return tuple(dict.fromkeys(find_column(name, table.names, option) for name in given))

    roles = table.roles
    replication = found("--replication", question.replication)
    systems = found("--system", *question.system)
    by = found("--by", *question.by)
    clock = found("--time", question.time) or found("--clock", question.clock)
    asked = tuple(name for name in table.names if name in question.column)
    taken = {"--column": asked, "--system": systems, "--by": by, "the clock": clock}
    for option, own in taken.items():
        if replication and replication[0] in own:
            raise ValueError(f"{replication[0]!r} cannot be both {option} and --replication.")
    systems = systems or tuple(name for name in roles.systems if name not in by)
    return table.with_roles(
        replication=next(iter(replication), roles.replication),
        systems=systems,
        by=tuple(name for name in dict.fromkeys(roles.by + by) if name not in systems),
        clock=next(iter(clock), roles.clock),
        parameters=tuple(dict.fromkeys(roles.parameters + roles.systems)),
    )


def _with_guessed_roles(table: Table, question: Question, needs_systems: bool) -> Table:
    """The replication and the systems where nobody named them, and then no summary rows."""
    roles, guessed = table.roles, None
    if roles.replication is None and question.replication is None:
        asked = [name for name in table.names if folded(name) in map(folded, question.column)]
        taken = {*roles.systems, *roles.by, *asked, roles.clock or ""}
        guessed = guessing.replication_column(table, taken)
        table = table.with_roles(replication=guessed)
    if roles.layout in _PLAIN:
        table = _without_summaries(table, question)
    if guessed and table.cells[guessed].duplicated().any():
        note = f"{guessed!r} was taken as the replication, as if by --replication."
        table = replace(table, notes=(*table.notes, note))
    if needs_systems and not roles.systems and not question.system and roles.layout != "systems":
        systems = tuple(name for name in guessing.system_columns(table) if name not in roles.by)
        table = table.with_roles(systems=systems)
    return table


def _without_summaries(table: Table, question: Question) -> Table:
    """A column that names systems, groups, outputs or events may use any word for them."""
    roles = table.roles
    naming = {roles.name_field, *roles.systems, *roles.by}
    if roles.name_field:
        naming |= {name for name in table.names if guessing.is_named(name, "part of a name")}
    names = [
        n for n in table.names if n not in naming and folded(n) != folded(question.event or "")
    ]
    margins = [
        name
        for name in names
        if name in (table.names[0], roles.replication)
        or guessing.is_named(name, "replication", "identifier")
    ]
    return without_summaries(table, margins, [name for name in names if name not in margins])


def _numeric_columns(
    table: Table, question: Question, derivations: list[Derivation], conditions: list[Condition]
) -> list[str]:
    """The columns that the question will use as numbers."""
    used = [*question.column, table.roles.clock or ""]
    used += [operand for new in derivations for operand in new.operands]
    used += [one.column for one in conditions if one.is_numeric]
    if not question.column:
        used += [name for name in table.names if guessing.is_named(name, "duration")]
    return [name for name in table.names if folded(name) in map(folded, used)]


def _split(
    conditions: list[Condition], names: Sequence[str]
) -> tuple[list[Condition], list[Condition]]:
    """The conditions on these columns, and the others."""
    known = set(map(folded, names))
    own = [one for one in conditions if folded(one.column) in known]
    return own, [one for one in conditions if one not in own]


def _by_entity(
    table: Table,
    question: Question,
    derivations: list[Derivation],
    conditions: list[Condition],
    timing: Timing,
) -> tuple[Table, list[Condition], int]:
    """Also the conditions that are about entities, and the rows that those about events removed."""
    entity = find_column(question.entity or "", table.names, "--entity")
    event = find_column(question.event or "", table.names, "--event")
    if not derivations and not question.column:
        names = events.event_names(table, event)
        first, last = (
            name if name.isidentifier() else f"`{name}`" for name in (names[0], names[-1])
        )
        raise ValueError(
            f'The events are {listed(names)}. Say which time to measure, as in --derive "stay = '
            f'{last} - {first}".'
        )
    events.event_names(table, event)
    lasting = {*events.attributes(table, entity, event), table.roles.clock}
    of_events, of_entities = _split(conditions, [n for n in table.names if n not in lasting])
    kept = rows_where(table, of_events, timing.number)
    needed = [*question.column, *(operand for new in derivations for operand in new.operands)]
    return events.by_entity(kept, entity, event, needed), of_entities, len(table) - len(kept)
