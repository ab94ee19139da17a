"""A state in some periods only, such as the length of a queue during the day shift.

If rows are picked by the thing that they log, such as a station, a value holds until that thing's
next row. If they are picked by period, it must not hold across the rows that were left out.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from simtools.analysis import guessing
from simtools.analysis.conditions import Condition, condition
from simtools.analysis.grouping import combined_codes
from simtools.analysis.logged import Logged
from simtools.analysis.question import Question
from simtools.core.series import Floats
from simtools.files.names import find_column, folded
from simtools.files.table import Table

HELD = " time held"  # a column of our own, with a name that no file's column has
_MOST_UNCERTAIN = 0.1  # of a period's time


def with_time_held(table: Table, question: Question, conditions: Sequence[Condition]) -> Table:
    """If rows will be picked by period, the table with the time for which each one holds."""
    roles = table.roles
    if roles.clock is None or not (question.time or roles.states) or question.clock:
        return table
    outputs = set(map(folded, question.column))
    known = set(map(folded, table.names))
    by_label = [*question.by, *(one.column for one in conditions if not one.is_numeric)]
    recorded = [
        find_column(name, table.names, "--by")
        for name in by_label
        if folded(name) in known - outputs
    ]
    keys = [name for name in (roles.replication, roles.name_field, *roles.systems) if name]
    things = [name for name in recorded if guessing.names_things(table, name, keys)]
    if len(things) == len(question.by) + len(conditions):
        return table
    times = table.numbers(roles.clock).reset_index(drop=True)
    implicit = [name for name in roles.by if folded(name) not in map(folded, question.by)]
    following = times.groupby(combined_codes(table, [*keys, *things, *implicit])).shift(-1)
    if (back := following < times).any():
        raise ValueError(goes_back(table.cells.index[back.idxmax()]))
    return table.with_column(HELD, (following - times).fillna(0).to_numpy())


def goes_back(line: int) -> str:
    return (
        f"Time goes back on line {line}. If several runs or things are logged, tell them apart "
        "with --replication, --system, --by or --where. If the rows are observations, such as "
        "waits, give --clock in place of --time."
    )


def joined_up(logged: Logged, held: Floats, question: Question) -> Logged:
    """The state within the window of time, with the gaps between its periods closed."""
    assert logged.times is not None
    first = -np.inf if question.begins is None else question.begins
    last = np.inf if question.end is None else question.end
    starts, ends = logged.times, logged.times + held
    held = ends.clip(first, last) - starts.clip(first, last)
    is_last = ~np.isclose(np.append(starts[1:], np.inf), ends, rtol=1e-12, atol=0)
    doubts = logged.doubts
    picking = [*question.by, *(condition(text, ()).column for text in question.where)]
    is_exact = all(folded(name) == folded(logged.column) for name in picking)  # as in "queue>0"
    # The end of a period was logged if it falls at the same time in the other runs.
    is_exact = is_exact or 2 * len(np.unique(ends[is_last])) <= is_last.sum()
    if not is_exact and held[is_last].sum() > _MOST_UNCERTAIN * held.sum():
        doubts += (
            "The rows are few for these periods: the last value of each is held well into the "
            "next. Log the state at the start of every period too.",
        )
    kept = replace(logged, times=held, doubts=doubts).only((held > 0) & ~np.isnan(logged.values))
    if kept.times is None or not len(kept.values):
        return kept
    times = [np.append(0, np.cumsum(own)) for own in kept.runs(kept.times)]
    values = [np.append(own, own[-1]) for own in kept.runs(kept.values)]
    starts_now = kept.starts + np.arange(len(kept.starts))
    return replace(
        kept, times=np.concatenate(times), values=np.concatenate(values), starts=starts_now
    )
