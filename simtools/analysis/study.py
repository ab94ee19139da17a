"""A whole analysis: every question is asked of every table, and answered."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from simtools.analysis.account import as_lines
from simtools.analysis.answers import Answer, answer
from simtools.analysis.asking import Reading, ask
from simtools.analysis.choosing import holds
from simtools.analysis.expressions import derivation
from simtools.analysis.inputs import Source
from simtools.analysis.question import Question
from simtools.files.cells import shown
from simtools.files.table import Table

_MOST_REFUSALS_SHOWN = 10


@dataclass(frozen=True, eq=False)
class Study:
    question: Question
    readings: list[Reading]
    account: list[str]  # how the data was understood
    answers: list[Answer]
    refusals: list[str]  # why some outputs or groups have no interval

    @property
    def paired(self) -> bool | None:
        return pairing_of(self.readings)


def pairing_of(readings: Sequence[Reading]) -> bool | None:
    """Whether the systems shared their random numbers, if the data says so."""
    known = {reading.table.roles.paired for reading in readings}
    is_one_source = len({reading.source for reading in readings}) == 1
    return known.pop() if len(known) == 1 and is_one_source else None


def study(sources: Sequence[Source], question: Question, *, comparing: bool = False) -> Study:
    readings = readings_of(sources, question, comparing=comparing)
    account, answers, all_refusals = [], [], []
    for reading in readings:
        found, refusals = _answers(reading, question, comparing)
        answers += found
        all_refusals += refusals
        account += as_lines(reading, question, one_run=all(one.is_one_run for one in found))
        account += [f"{'No interval:':14}{refusal}" for refusal in refusals[:_MOST_REFUSALS_SHOWN]]
        if len(refusals) > _MOST_REFUSALS_SHOWN:
            account.append(f"{'':14}and {len(refusals) - _MOST_REFUSALS_SHOWN:,} more")
        account.append("")
    return Study(question, readings, account[:-1], answers, all_refusals)


def readings_of(sources: Sequence[Source], question: Question, *, comparing: bool) -> list[Reading]:
    needs_systems = comparing and len(sources) == 1
    readings = []
    for source in sources:
        try:
            own = list(_asked(source, question, needs_systems))
        except ValueError as error:
            raise ValueError(_about(source.name, str(error))) from error
        readings += own if source.system is None else [_as_system(r, source.system) for r in own]
    if needs_systems and len(readings) == 1:
        return [_columns_as_systems(readings[0], question)]
    return readings


def _about(source: str, message: str) -> str:
    return f"{source}: {message}" if source else message


def _asked(source: Source, question: Question, needs_systems: bool) -> Iterator[Reading]:
    """Runs may hold logs beside other outputs. Each table is asked the part that is about it."""
    if len(source.tables) == 1:
        yield ask(source.name, source.tables[0], question, needs_systems=needs_systems)
        return
    parts = [(table, _part_for(table, question)) for table in source.tables]
    parts = [(table, part) for table, part in parts if part.column or not question.column]
    is_all_found = {name for _, part in parts for name in part.column} == set(question.column)
    if not is_all_found or not _derives_all(parts, question):
        largest = max(source.tables, key=lambda table: len(table.names))
        parts = [(largest, question)]  # which then says what it lacks
    faults = []
    for table, part in parts:
        try:
            yield ask(source.name, table, part, needs_systems=needs_systems)
        except ValueError as error:
            faults.append(error)
    if faults and (question.column or len(faults) == len(parts)):
        raise faults[-1]


def _part_for(table: Table, question: Question) -> Question:
    made: dict[str, str] = {}
    for text in question.derive:
        new = derivation(text)
        if all(name in made or holds(table, name) for name in new.operands):
            made[new.name] = text
    columns = tuple(name for name in question.column if name in made or holds(table, name))
    return replace(question, column=columns, derive=tuple(made.values()))


def _derives_all(parts: list[tuple[Table, Question]], question: Question) -> bool:
    return {text for _, part in parts for text in part.derive} == set(question.derive)


def _as_system(reading: Reading, label: str) -> Reading:
    outputs = [
        replace(one, system=label if one.system is None else f"{label}: {shown(one.system)}")
        for one in reading.outputs
    ]
    return replace(reading, outputs=outputs)


def _columns_as_systems(reading: Reading, question: Question) -> Reading:
    """In a bare matrix, or where several columns are named, those are what is to be compared."""
    roles = reading.table.roles
    is_matrix = all(one.column.isdigit() for one in reading.outputs)
    is_open = roles.layout == "wide" and not (roles.systems or question.layout)
    if not is_open or not (is_matrix or len(question.column) > 1):
        return reading
    outputs = [replace(one, column="value", system=one.column) for one in reading.outputs]
    return replace(reading, table=reading.table.with_roles(layout="systems"), outputs=outputs)


def _answers(
    reading: Reading, question: Question, comparing: bool
) -> tuple[list[Answer], list[str]]:
    roles = reading.table.roles
    if question.warmup and not (question.steady_state or roles.replication or roles.clock):
        raise ValueError("--warmup is for runs. Give --replication, or --steady-state for one run.")
    answers, refusals = [], []
    for logged in reading.outputs:
        for statistic in question.statistics:
            try:
                answers.append(answer(logged, statistic, question))
            except ValueError as error:
                # A rare group, or an output that nobody named, must not stop the rest.
                if (question.column or comparing) and not logged.group:
                    raise ValueError(_about(reading.source, str(error))) from error
                refusals.append(str(error))
    if not answers:
        raise ValueError(_about(reading.source, refusals[0]))
    return answers, list(dict.fromkeys(refusals))
