"""Cutting a table into one series for each output, system and group."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from simtools.analysis import guessing, periods
from simtools.analysis.choosing import Choice
from simtools.analysis.doubts import Doubts
from simtools.analysis.grouping import Groups, require_filled
from simtools.analysis.logged import Integers, Logged
from simtools.analysis.question import Question
from simtools.analysis.reshaping import require_numbers
from simtools.core.series import Floats
from simtools.files.cells import MISSING, first_cell, shown
from simtools.files.table import Table

_NO_CLOCK = (
    "A warm-up in time needs the column of times. For observations, such as waits, give --clock "
    "and --warmup-time. Only for a state, such as the length of a queue, give --time and --start."
)


def outputs_of(
    choice: Choice, question: Question, kinds_of_time: Mapping[str, str]
) -> tuple[list[Logged], dict[str, int]]:
    """Also the number of missing values in each output."""
    table, field = choice.table, choice.table.roles.name_field
    if choice.wanted and field:
        table = table.only(table.labels(field).isin(choice.wanted))
    _check(table, choice.columns, question)
    cutter = _Cutter(replace(choice, table=table), question, kinds_of_time)
    names = Groups(table, [field] if field else [], "output")
    systems = Groups(table, table.roles.systems, "system")
    outputs: list[Logged] = []
    for name, named_rows in names.split(np.arange(len(table))):
        for system, rows in systems.split(named_rows):
            outputs += cutter.cut(rows, shown(name[0]) if name else None, systems.label(system))
    if not outputs:
        raise ValueError(cutter.refusal or "Every value that was asked for is missing.")
    return outputs, cutter.missing


def _check(table: Table, columns: list[str], question: Question) -> None:
    roles = table.roles
    for name in [*columns, *([roles.clock] if roles.clock else [])]:
        require_numbers(table, name)
    if roles.clock is None and (question.begins, question.end) != (None, None):
        raise ValueError(_NO_CLOCK)
    if roles.replication:
        runs = table.labels(roles.replication)
        unknown = [label for label in runs.cat.categories if str(label).lower() in MISSING]
        require_filled(runs.cat.remove_categories(unknown), roles.replication, "replication")
    elif question.last and not (roles.clock or roles.by):
        raise ValueError("--last takes each replication's last row, so give --replication.")


class _Cutter:
    """From the rows of one output of one system to its series. Rows are given by position."""

    def __init__(
        self, choice: Choice, question: Question, kinds_of_time: Mapping[str, str]
    ) -> None:
        self.missing: dict[str, int] = {}
        self.refusal = ""  # why the last output that was passed over had no values
        self._table, self._columns, self._question = choice.table, choice.columns, question
        table, roles = choice.table, choice.table.roles
        self._groups = Groups(table, roles.by, "group")
        self._runs = table.labels(roles.replication).array if roles.replication else None
        self._times = table.numbers(roles.clock).to_numpy() if roles.clock else None
        self._counts_from_first_row = kinds_of_time.get(roles.clock or "") == "timestamp"
        self._is_panel = question.last and guessing.panel_of(table) is not None
        self._doubts = Doubts(choice, question)

    def cut(self, rows: Integers, name: str | None, system: Any) -> Iterator[Logged]:
        question, roles = self._question, self._table.roles
        is_state = question.time is not None or (name in roles.states and question.clock is None)
        has_times = self._times is not None and not np.isnan(self._times[rows]).all()
        ordered, starts = self._by_replication(rows, by_clock=has_times and not is_state)
        doubts = self._doubts.of_runs(rows, ordered, starts)
        origins = self._origins(ordered, starts)
        kept = _after_warmup(ordered, starts, question.warmup, name or self._columns[0])
        for key, own in self._groups.split(kept):
            own, own_starts = self._by_replication(own, by_clock=False)
            blank = Logged(
                column="",
                system=system,
                group=self._groups.pairs(key),
                values=np.empty(0),
                times=self._clock(own, own_starts, origins, is_state) if has_times else None,
                is_state=is_state and has_times,
                replications=None if self._runs is None else self._runs[own[own_starts]].tolist(),
                starts=own_starts,
                all_runs=len(starts),
                doubts=doubts + self._doubts.of_group(own, has_others=bool(doubts)),
                notes=self._doubts.notes,
            )
            for column in self._columns:
                if found := self._finished(blank, own, name, column):
                    yield found

    def _finished(
        self, blank: Logged, rows: Integers, name: str | None, column: str
    ) -> Logged | None:
        question, roles = self._question, self._table.roles
        label = column if name is None else name if len(self._columns) == 1 else f"{name}: {column}"
        values = self._table.numbers(column).to_numpy()[rows]
        logged = replace(blank, column=label, values=values)
        if roles.layout == "systems":
            logged = replace(logged, column="value", system=label)
        if name is None and column in roles.states and question.clock is None:
            logged = replace(logged, is_state=logged.times is not None)
        if np.isinf(values).any():
            cells = self._table.cells[column].iloc[rows[np.isinf(values)]]
            self.refusal = f"In {label!r}, {first_cell(cells)}, so it has no finite mean."
            if question.column or name is None:
                raise ValueError(self.refusal)
            return replace(logged, refusal=self.refusal)
        logged = replace(
            logged, doubts=logged.doubts + self._doubts.of_output(logged, column, rows)
        )
        logged = self._in_window(logged, rows)
        if question.last and len(logged.values):
            logged = logged.last(with_ties=self._is_panel)
        if not len(logged.values):
            self.refusal = f"The warm-up or the window leaves nothing of {logged.title}."
            return None
        logged = self._without_missing(logged)
        return logged if len(logged.values) else None

    def _in_window(self, logged: Logged, rows: Integers) -> Logged:
        question = self._question
        if logged.is_state and periods.HELD in self._table.names:
            held = self._table.numbers(periods.HELD).to_numpy()[rows]
            return periods.joined_up(logged, held, question)
        if logged.is_state:  # it holds across a missing value, also at the edge of the window
            logged = self._without_missing(logged)
        return logged.within(question.begins, question.end) if len(logged.values) else logged

    def _without_missing(self, logged: Logged) -> Logged:
        name = logged.column
        self.missing[name] = self.missing.get(name, 0) + int(np.isnan(logged.values).sum())
        return logged.without_missing()

    def _by_replication(self, rows: Integers, *, by_clock: bool) -> tuple[Integers, Integers]:
        """The rows replication by replication, and where each of those begins."""
        codes = (
            np.zeros(len(rows), np.int8)
            if self._runs is None
            else pd.factorize(self._runs.codes[rows])[0]
        )
        if (codes[1:] < codes[:-1]).any():
            order = np.argsort(codes, kind="stable")
            rows, codes = rows[order], codes[order]
        is_new = codes[1:] != codes[:-1]
        if by_clock and self._times is not None:
            times = self._times[rows]
            if not ((times[1:] >= times[:-1]) | is_new).all():
                rows = rows[np.lexsort((times, codes))]
        return rows, np.append(0, np.flatnonzero(is_new) + 1)

    def _origins(self, rows: Integers, starts: Integers) -> dict[int, float]:
        """With timestamps, the time of each run counts from its first row."""
        if not self._counts_from_first_row or self._times is None:
            return {}
        firsts = np.fmin.reduceat(self._times[rows], starts)
        return dict(zip(self._run_codes(rows[starts]), firsts, strict=True))

    def _run_codes(self, rows: Integers) -> list[int]:
        return [0] * len(rows) if self._runs is None else list(self._runs.codes[rows])

    def _clock(
        self, rows: Integers, starts: Integers, origins: dict[int, float], is_state: bool
    ) -> Floats:
        assert self._times is not None
        times: Floats = self._times[rows]
        lines = self._table.cells.index
        if not np.isfinite(times).all():
            self._require_no_values(rows[~np.isfinite(times)])
        if is_state and len(
            back := np.setdiff1d(np.flatnonzero(times[1:] < times[:-1]) + 1, starts)
        ):
            raise ValueError(periods.goes_back(lines[rows[back[0]]]))
        if origins:
            firsts = [origins[code] for code in self._run_codes(rows[starts])]
            times = times - np.repeat(firsts, np.diff(starts, append=len(rows)))
        return times

    def _require_no_values(self, untimed: Integers) -> None:
        """A row may lack its time only if it lacks its values too."""
        for column in self._columns:
            if len(valued := self._table.numbers(column).iloc[untimed].dropna()):
                clock = self._table.roles.clock
                raise ValueError(
                    f"Line {valued.index[0]} has no value in {clock!r}, so its time is unknown. "
                    f'Fill it in, or leave such rows out with --where "{clock}!=".'
                )


def _after_warmup(rows: Integers, starts: Integers, warmup: int, output: str) -> Integers:
    if not warmup:
        return rows
    sizes = np.diff(starts, append=len(rows))
    if (shortest := int(sizes.min())) <= warmup:
        raise ValueError(
            f"--warmup {warmup} leaves nothing of a run of {output}, which has {shortest:,} "
            f"row{'' if shortest == 1 else 's'}."
        )
    return rows[np.arange(len(rows)) - np.repeat(starts, sizes) >= warmup]
