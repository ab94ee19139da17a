"""Signs that the rows of a table are not what the question takes them for."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pandas as pd

from simtools.analysis import guessing
from simtools.analysis.choosing import Choice
from simtools.analysis.logged import Integers, Logged
from simtools.analysis.question import Question
from simtools.core.parameters import brief_repr
from simtools.core.series import Floats
from simtools.files.cells import is_number, shown
from simtools.files.names import folded, words
from simtools.files.summary_rows import unlabeled_summary_doubts
from simtools.files.table import Table

_PLAIN = ("wide", "long", "systems")
_ENOUGH_TO_JUDGE = 20_000
_MOST_LABELS = 10_000
_FEWEST_ROWS_IN_A_LOG = 10


def typed(name: str) -> str:
    """In quotes that suit every shell, if it needs them."""
    return name if name.isidentifier() else f'"{name}"'


class Doubts:
    """What holds for the whole table is worked out once. Rows are given by position."""

    def __init__(self, choice: Choice, question: Question) -> None:
        self._table, self._choice, self._question = choice.table, choice, question
        table, roles = choice.table, choice.table.roles
        self._ignored = [name for name in table.left_out if name in table.names]
        used = {*choice.columns, roles.replication, roles.clock, *roles.systems, *roles.by}
        spellings = list(_similar_labels(table))
        self.notes = table.notes + tuple(text for text, is_doubt in spellings if not is_doubt)
        self._general = (
            *table.doubts,
            *(
                doubt
                for name, doubt in table.column_doubts.items()
                if name in used - set(choice.columns)
            ),
            *(text for text, is_doubt in spellings if is_doubt),
            *self._truer_replications(),
            *self._rows_that_are_no_replications(),
        )

    def of_runs(self, rows: Integers, ordered: Integers, starts: Integers) -> tuple[str, ...]:
        """For one output of one system, whose rows are also given replication by replication."""
        doubts = self._general + self._short_run(ordered, starts)
        if self._table.roles.layout in ("wide", "systems") and len(rows) < _ENOUGH_TO_JUDGE:
            numbers = [self._table.numbers(name).iloc[rows] for name in self._choice.columns]
            doubts += unlabeled_summary_doubts(numbers)
        return doubts

    def of_group(self, rows: Integers, *, has_others: bool) -> tuple[str, ...]:
        doubts = tuple(self._mixed_systems(rows))
        return doubts if doubts or has_others else self._restart(np.sort(rows))

    def of_output(self, logged: Logged, column: str, rows: Integers) -> tuple[str, ...]:
        own = self._table.column_doubts.get(column)
        return (*([own] if own else []), *self._wrong_weights(logged, rows))

    def _truer_replications(self) -> Iterator[str]:
        """The column that was named may split what another holds together, as an id does."""
        table, named = self._table, self._table.roles.replication
        if named is None or guessing.is_named(named, "replication"):
            return
        for name in (n for n in self._ignored if guessing.is_named(n, "replication")):
            pairs = table.cells[[name, named]].drop_duplicates()
            if 1 < pairs[name].nunique() < len(pairs):
                yield (
                    f"Column {brief_repr(name)} looks like the replication, and rows within one "
                    f"replication are not independent. If it is, give --replication {typed(name)}."
                )

    def _rows_that_are_no_replications(self) -> Iterator[str]:
        table, roles = self._table, self._table.roles
        if roles.replication or roles.clock or self._question.steady_state:
            return
        if panel := guessing.panel_of(table):
            clock, entity = panel
            yield (
                f"There is a row for each {brief_repr(entity)} at each {brief_repr(clock)}, so the "
                f"rows are not replications. If they are one run, give --clock {typed(clock)} "
                f"--steady-state, and if each {brief_repr(entity)} is a run of its own, give "
                f"--replication {typed(entity)}."
            )
        is_open = roles.layout == "wide" and not (
            self._question.layout or roles.systems or roles.by
        )
        if is_open and not roles.name_field and guessing.rows_may_be_outputs(table):
            yield (
                "The rows seem to be different quantities, but were taken for replications. If "
                "each row is an output, give --layout across, and if not, give --layout wide."
            )

    def _mixed_systems(self, rows: Integers) -> Iterator[str]:
        for name in self._choice.settings:
            codes = self._table.labels(name).cat.codes.to_numpy()[rows]
            if codes.min() == codes.max():
                continue
            advice = f"If so, give --system {typed(name)}, or pick one with --where."
            if self._table.roles.replication is None:
                advice += f" If they are replications, give --replication {typed(name)}."
            yield (
                f"Column {brief_repr(name)} has {len(pd.unique(codes)):,} different values, so "
                f"this result may mix several systems. {advice}"
            )

    def _short_run(self, rows: Integers, starts: Integers) -> tuple[str, ...]:
        """A run that was cut short would count as much as a whole one."""
        sizes = np.diff(starts, append=len(rows))
        if len(sizes) < 2 or self._table.roles.replication is None:
            return ()
        shortest = int(sizes.argmin())
        others = np.delete(sizes, shortest)
        usual = float(np.median(others))
        spread = max(1.5 * float(np.median(np.abs(others - usual))), usual**0.5 / 2)
        is_far_below = sizes[shortest] < min(usual / 2, usual - 6 * spread)
        if usual < _FEWEST_ROWS_IN_A_LOG or not is_far_below:
            return ()
        name = self._table.roles.replication
        label = shown(self._table.labels(name).iloc[rows[starts[shortest]]])
        return (
            f"Replication {label} has only {sizes[shortest]:,} of the usual {usual:,.0f} rows, and "
            f'counts as much as the others. If it was cut short, give --where "{name}!={label}".',
        )

    def _restart(self, rows: Integers) -> tuple[str, ...]:
        """Replications that come round again, with nothing to tell the rounds apart."""
        table, roles = self._table, self._table.roles
        if roles.replication is None or roles.layout not in ("wide", "long") or self._question.time:
            return ()
        codes = pd.factorize(table.labels(roles.replication).cat.codes.to_numpy()[rows])[0]
        back = np.flatnonzero(codes[1:] < codes[:-1]) + 1
        if not len(back) or not _come_in_rounds(codes, back):
            return ()
        if any(
            _tells_rounds_apart(table.cells[name].iloc[rows], codes) for name in self._orderings
        ):
            return ()
        return (
            f"The replications start again on line {table.cells.index[rows[back[0]]]}, and rows "
            "with the same one were averaged. If two experiments were appended, separate them.",
        )

    @cached_property
    def _orderings(self) -> list[str]:
        """The columns that may say which observation of a run a row is."""
        named = [n for n in self._ignored if guessing.is_named(n, "clock", "counter", "identifier")]
        clock = [self._table.roles.clock] if self._table.roles.clock else []
        return clock + [name for name in named if not guessing.is_row_number(name)]

    @cached_property
    def _clocks(self) -> list[str]:
        clock = self._question.clock and self._table.roles.clock
        return [clock] if clock else [n for n in self._ignored if guessing.is_clock(self._table, n)]

    def _wrong_weights(self, logged: Logged, rows: Integers) -> tuple[str, ...]:
        """A state must be weighted by time, and observations must not."""
        if self._question.last or self._table.roles.layout not in _PLAIN:
            return ()
        first_run = rows[: min(logged.sizes[0], _ENOUGH_TO_JUDGE)]
        values = logged.values[:_ENOUGH_TO_JUDGE]
        values = values[~np.isnan(values)]
        if not len(values) or values.min() == values.max():
            return ()
        if self._question.time:
            return self._is_no_one_state(logged, first_run, values)
        uneven = (name for name in self._clocks if _is_uneven(self._table, name, first_run))
        clock = next(uneven, None)
        if clock is None or guessing.is_observation(self._table, logged.column, values):
            return ()
        if (values % 1 == 0).all():
            return (
                f"This looks like a state logged at the uneven times in {brief_repr(clock)}, but "
                "every row was given the same weight. A state must be weighted by time: give "
                f"--time {typed(clock)}.",
            )
        if self._question.clock or len(words(clock).split()) > 1:  # such as a time of arrival
            return ()
        return (
            f"The rows have the uneven times in {brief_repr(clock)}, and were given equal weights. "
            f"If they are a state, give --time {typed(clock)}, and if they are observations, give "
            f"--clock {typed(clock)}.",
        )

    def _is_no_one_state(self, logged: Logged, run: Integers, values: Floats) -> tuple[str, ...]:
        table, clock = self._table, str(self._table.roles.clock)
        if _is_uneven(table, clock, run) and guessing.is_observation(table, logged.column, values):
            return (
                f"{brief_repr(logged.column)} looks like one observation for each entity, but was "
                f"weighted by time, as a state is. If so, give --clock {typed(clock)} in place of "
                "--time, and --warmup-time for a warm-up.",
            )
        things = guessing.things_taking_turns(table, run, logged.values[: len(run)])
        if things is None and (panel := guessing.panel_of(table)):
            things = panel[1] if panel[1] in self._ignored else None
        if things is None:
            return ()
        return (
            f"The rows seem to log a state for each {brief_repr(things)}, and those were taken for "
            f"one. If so, give --by {typed(things)}, or pick one with --where.",
        )


def _is_uneven(table: Table, clock: str, rows: Integers) -> bool:
    times = table.numbers(clock).to_numpy()[rows]
    steps = np.diff(np.unique(times[~np.isnan(times)]))
    return bool(len(steps) and not np.allclose(steps, steps[0], rtol=1e-3, atol=0))


def _come_in_rounds(codes: np.ndarray, back: np.ndarray) -> bool:
    """Whether the replications take turns, and are not merely shuffled."""
    stretches = pd.Series(codes[np.append(True, np.diff(codes) != 0)])
    rounds = stretches.groupby(stretches).cumcount()
    return not codes[back].any() or bool(rounds.is_monotonic_increasing)


def _tells_rounds_apart(column: pd.Series, runs: np.ndarray) -> bool:
    """Whether each run has each value once, as with days, or the rows are in order of time."""
    pairs = pd.DataFrame({"run": runs, "value": column.to_numpy()})
    is_grid = not pairs.duplicated().any() and 2 * column.nunique() <= len(column)
    sizes = np.bincount(runs)
    in_order = (
        sizes.min() < sizes.max() and len(runs) > 20 * len(sizes) and column.is_monotonic_increasing
    )
    return bool(is_grid or in_order)


def _similar_labels(table: Table) -> Iterator[tuple[str, bool]]:
    """A text for labels that may be one, such as A and a, and whether that is in real doubt."""
    roles = table.roles
    if roles.layout in ("runs", "saved runs"):
        return
    for name in filter(None, (roles.replication, roles.name_field, *roles.systems, *roles.by)):
        labels, seen = table.labels(name), dict[object, object]()
        for label in labels.dropna().unique()[:_MOST_LABELS]:
            text = shown(label)
            is_decimal = is_number(text) and text[-1].isdigit() and len(text) < 16
            key = (
                float(text.strip('" ').replace(",", ".").replace("−", "-"))
                if is_decimal
                else folded(text)
            )
            if (other := seen.setdefault(key, label)) != label:
                both = f"{brief_repr(shown(other))} and {brief_repr(text)}"
                message = f"In column {brief_repr(name)}, {both} were kept apart."
                if _are_surely_apart(table, name, other, label):
                    yield message, False
                else:
                    yield f"{message} If they mean the same, spell them the same.", True
                break


def _are_surely_apart(table: Table, name: str, first: object, second: object) -> bool:
    """Two labels that each have the same replications, or as many rows, are no slip of spelling."""
    replication = table.roles.replication
    if name == replication:
        return False
    a, b = ((table.labels(name) == label).to_numpy() for label in (first, second))
    if replication is None:
        return bool(a.sum() == b.sum() > 1)
    runs = table.labels(replication)
    return set(runs[a]) == set(runs[b])
