"""Columns of timestamps and durations become numbers, all in one unit and from one origin."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import pandas as pd

from simtools.analysis.expressions import Derivation
from simtools.analysis.grouping import combined_codes
from simtools.analysis.question import SECONDS_IN, Question
from simtools.files.cells import is_number, without_missing
from simtools.files.names import folded, listed
from simtools.files.table import Table
from simtools.files.times import (
    Kind,
    has_year_last,
    in_seconds,
    kind_of_time,
    lacks_seconds,
    utc_offset,
)

_DAY = SECONDS_IN["days"]


@dataclass(frozen=True)
class Timing:
    kinds: dict[str, Kind]  # of the columns that were converted
    unit: str
    origin: float  # the midnight before the first timestamp, in seconds since 1970
    zone: float  # the seconds by which the first timestamp's time zone is ahead of UTC
    notes: tuple[str, ...]

    def number(self, column: str, value: str) -> float | None:
        """A time that the user wrote, on the scale of this column."""
        if column not in self.kinds or not value or is_number(value):
            return None
        cell = pd.Series([value])
        if kind_of_time(cell) != self.kinds[column] or has_year_last(cell):
            example = "2030-01-31 08:00" if self.kinds[column] == "timestamp" else "8:00:00"
            raise ValueError(f"Write a time for {column!r} as in {example}, and not as {value!r}.")
        return float(
            self.scaled(column, _local(cell, in_seconds({column: cell})[column], self.zone)).iloc[0]
        )

    def with_remarks(self, table: Table, question: Question) -> Table:
        """The notes, and what a warm-up means on a clock that has no dates."""
        table, clock = replace(table, notes=table.notes + self.notes), table.roles.clock
        if clock is None or self.kinds.get(clock) != "duration":
            return table
        if question.begins is not None:
            table = replace(table, notes=(*table.notes, "The warm-up counts from 0:00:00."))
        runs = combined_codes(
            table, [*table.roles.systems, *filter(None, [table.roles.replication])]
        )
        steps = table.numbers(clock).groupby(runs).diff()
        if not len(back := steps[steps < -self._day / 2]):
            return table
        doubt = (
            f"On line {back.index[0]} the clock passes midnight, so the order is lost. Add dates."
        )
        return replace(table, doubts=(*table.doubts, doubt))

    @property
    def _day(self) -> int:
        return _DAY // SECONDS_IN[self.unit]

    def with_midnight_doubt(self, table: Table, new: Derivation) -> Table:
        """From 23:50 to 0:20 is half an hour, but their difference is negative."""
        undated = {folded(name) for name, kind in self.kinds.items() if kind == "duration"}
        if new.name not in table.names or len(undated & set(map(folded, new.operands))) < 2:
            return table
        values = table.numbers(new.name)
        if not len(early := values[values < -self._day / 2]):
            return table
        doubt = (
            f"On line {early.index[0]}, {new.name!r} is below minus 12 hours. If a time has passed "
            f"midnight, put the difference in parentheses and add % {self._day}."
        )
        return replace(table, column_doubts={**table.column_doubts, new.name: doubt})

    def scaled(self, column: str, seconds: pd.Series) -> pd.Series:
        origin = self.origin if self.kinds[column] == "timestamp" else 0
        return (seconds - origin) / SECONDS_IN[self.unit]


def with_times(table: Table, names: Iterable[str], unit: str | None) -> tuple[Table, Timing]:
    """Those of these columns that hold times, as numbers. A cell that is no time stays text."""
    kinds = {name: kind for name in names if (kind := kind_of_time(table.cells[name]))}
    seconds = in_seconds({name: table.cells[name] for name in kinds})
    zones = (utc_offset(table.cells[name]) for name in kinds if kinds[name] == "timestamp")
    zone = next((offset for offset in zones if offset is not None), 0.0)
    seconds = {name: _local(table.cells[name], seconds[name], zone) for name in kinds}
    first = min((seconds[name].min() for name in kinds if kinds[name] == "timestamp"), default=0)
    notes = []
    if kinds:
        notes.append(f"The times in {listed(list(kinds))} are in {unit or 'seconds'}.")
    elif unit is not None:
        notes.append("--time-unit changed nothing, since no column in use holds timestamps.")
    if short := [name for name in kinds if lacks_seconds(table.cells[name])]:
        notes.append(f"Those in {listed(short)} were read as hours and minutes.")
    timing = Timing(kinds, unit or "seconds", first // _DAY * _DAY, zone, tuple(notes))
    for name in kinds:
        numbers, cells = timing.scaled(name, seconds[name]), table.cells[name]
        if len(without_missing(cells[numbers.isna().to_numpy()])):
            numbers = numbers.astype(object).where(numbers.notna(), cells.astype(object))
        table = table.with_column(name, numbers)
    return table, timing


def _local(cells: pd.Series, seconds: pd.Series, zone: float) -> pd.Series:
    """Times with a zone all go by the first one's, so that an hour is the one that was written."""
    return seconds if utc_offset(cells) is None else seconds + zone
