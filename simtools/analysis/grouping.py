"""Splitting rows by the labels in some columns."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from simtools.analysis.logged import Integers
from simtools.files.cells import shown
from simtools.files.names import listed
from simtools.files.table import Table

MOST_GROUPS = 5000  # of systems, of outputs, and of groups within a system

Key = tuple[Any, ...]  # a label from each column


class Groups:
    """The combinations of some columns' labels: numbers by size, and words as they come.

    `role` is "output", "system" or "group". Only a group's label may be missing.
    """

    def __init__(self, table: Table, names: Sequence[str], role: str) -> None:
        self._names = list(names)
        self._keys: list[Key] = [()]
        if not names:
            return
        for name in names if role != "group" else ():
            require_filled(table.labels(name), name, role)
        codes = combined_codes(table, names)
        firsts = np.flatnonzero(~pd.Series(codes).duplicated())
        if len(firsts) > MOST_GROUPS:
            raise ValueError(
                f"{listed(names)} would make {len(firsts):,} {role}s, and the limit is "
                f"{MOST_GROUPS:,}. If it is the right column, keep some of them with --where."
            )
        order = np.arange(len(firsts))
        ranks = [_ranks(table, name) for name in names[::-1]] if role != "output" else [None]
        if all(own is not None for own in ranks):
            order = np.lexsort([np.asarray(own)[firsts] for own in ranks])
        self._codes = np.argsort(order).astype(np.int16)[codes]  # which NumPy sorts quickly
        columns = [table.labels(name).iloc[firsts[order]].astype(object) for name in names]
        self._keys = list(zip(*(own.where(own.notna(), None) for own in columns), strict=True))

    def split(self, rows: Integers) -> Iterator[tuple[Key, Integers]]:
        """Each combination that occurs among `rows`, with its own rows in their present order."""
        if len(self._keys) == 1:
            yield self._keys[0], rows
            return
        codes = self._codes[rows]
        order = np.argsort(codes, kind="stable")
        for own in np.split(rows[order], np.flatnonzero(np.diff(codes[order])) + 1):
            yield self._keys[self._codes[own[0]]], own

    def label(self, key: Key) -> Any:
        """A single label as it is, and several as in "nurses=2, beds=9"."""
        if len(key) > 1:
            return ", ".join(f"{name}={shown(label)}" for name, label in self.pairs(key))
        return key[0] if key else None

    def pairs(self, key: Key) -> tuple[tuple[str, Any], ...]:
        pairs = zip(self._names, key, strict=True)
        return tuple((name, label) for name, label in pairs if label not in (None, ""))


def _ranks(table: Table, name: str) -> pd.Series | None:
    """What orders a column's labels, if anything does."""
    if getattr(table.cells[name].dtype, "ordered", False):
        return table.cells[name].cat.codes
    return None if table.is_text(name) else table.numbers(name)


def combined_codes(table: Table, names: Sequence[str]) -> Integers:
    """A number for each combination of labels, counted from 0 in the order of appearance."""
    codes = np.zeros(len(table), np.int64)
    for name in names:
        labels = table.labels(name).cat
        codes = pd.factorize(codes * (len(labels.categories) + 1) + labels.codes.to_numpy())[0]
    return codes


def require_filled(column: pd.Series, name: str, role: str) -> None:
    if (empty := column.isna()).any():
        raise ValueError(
            f"Line {empty.idxmax()} has no value in {name!r}, so its {role} is unknown. Fill it "
            "in, or delete the row if it is a summary."
        )
