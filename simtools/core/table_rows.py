"""From one system's rows of a table to one value for each replication."""

import re
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from simtools.core.frames import Frame, series_of
from simtools.core.series import as_series
from simtools.core.trace import Trace
from simtools.core.words import in_words

_NOT_GROUPS = ("replication", "time", "value", "antithetic")
_REPLICATION_WORDS = ("replication", "replicate", "run", "rep", "trial", "seed")  # the surest first
_NUMBERED = "(macro)?{}(id|number|num|no|nr|index)?"


def is_tidy(table: Frame) -> bool:
    """Whether `table` is like that of `read_output`, with one value of one output in each row."""
    return "output" in table and "value" in table


def replication_column(table: Frame) -> Any:
    letters = {name: re.sub("[^a-z]", "", str(name).lower()) for name in table}
    for word in _REPLICATION_WORDS:
        for name in table:
            if re.fullmatch(_NUMBERED.format(word), letters[name]):
                return name
    return None


def by_replication(rows: Frame, column: Any, states: Collection[Any], name: str) -> Any:
    """Each replication's average, under its label. If the rows name none, each row is one."""
    is_state = False
    if is_tidy(rows):
        _refuse_pooling(rows, name)
        is_state = len(rows) > 0 and rows["output"].iloc[0] in states
    if rows[column].hasnans:
        raise ValueError(
            f"{name} has missing values in the column {column!r}. Find out why. If those rows may "
            f"be left out, use table.dropna(subset=[{column!r}])."
        )
    values = as_series(rows[column], name)
    replication = replication_column(rows)
    if replication is None or rows[replication].isna().all():
        if is_state:
            raise ValueError(
                f"{name} is a state in one run, and at least two replications are needed. Read "
                "the file with replication=, or use st.steady_state."
            )
        return values if is_tidy(rows) else series_of(values, rows.index)
    if rows[replication].isna().any():
        raise ValueError(f"{name} has rows without a {replication!r}. Give them one, or drop them.")
    labels = rows[replication].to_numpy()
    runs = series_of(values, np.arange(len(values))).groupby(labels)
    if runs.ngroups < 2:
        raise ValueError(
            f"{name} is from one replication, by the column {replication!r}, and at least two are "
            "needed. Rows within a replication are not independent."
        )
    if is_state:
        times = as_series(rows["time"], f"{name}, in its times,")
        averages = runs.agg(lambda run: _time_average(times[run.index], run.to_numpy()))
    else:
        averages = runs.mean()
    return averages.rename_axis("replication")


def unnamed_replication_doubts(parts: Sequence[Frame], column: Any) -> tuple[str, ...]:
    """A doubt if no column is named for the replication, yet one looks as if it were."""
    if not parts or replication_column(parts[0]) is not None:
        return ()
    for name in parts[0]:
        if name != column and all(_repeats(rows[name]) for rows in parts):
            return (
                f"Each row was taken as a replication, but the rows come in groups by {name!r}. If "
                f"that is the replication, use table.rename(columns={{{name!r}: 'replication'}}). "
                "If it is not, and the rows are independent, drop that column.",
            )
    return ()


def _repeats(labels: Any) -> bool:
    """Whether rows with one label lie together, or take turns with the others."""
    codes, distinct = labels.astype(str).factorize()
    k = len(distinct)
    if not 2 <= k <= len(codes) / 2:
        return False
    in_blocks = np.count_nonzero(np.diff(codes)) == k - 1
    return bool(in_blocks or (codes[k:] == codes[:-k]).all())


def _time_average(times: Any, values: Any) -> float:
    order = np.argsort(times, kind="stable")
    return Trace(times[order], values[order], kind="state").mean()


def _refuse_pooling(rows: Frame, name: str) -> None:
    for column in rows:
        if column in _NOT_GROUPS or rows[column].nunique(dropna=False) < 2:
            continue
        labels = rows[column].drop_duplicates().tolist()
        if column == "output":
            raise ValueError(f"Say which output with output=: {in_words(map(repr, labels), 'or')}.")
        raise ValueError(
            f"{name} has several values of {column!r}: {in_words(map(repr, labels))}. Keep one, as "
            f"in table[table[{column!r}] == {labels[0]!r}], or put {column!r} among the keys of a "
            "groupby. To pool them, drop that column."
        )
