"""A results file as a table whose rows remember their lines."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from simtools.files import cells as cell


@dataclass(frozen=True, kw_only=True)
class Form:
    """How a file was saved. What does not apply is None."""

    encoding: str | None = None
    delimiter: str | None = None
    decimal: str = "."
    sheet: str | None = None
    header_line: int | None = None
    in_memory: bool = False  # then it came from no file, and its "lines" count its rows from 1


@dataclass(frozen=True, kw_only=True)
class Roles:
    """What the columns are for. A dialect states what its format fixes, and the user the rest."""

    layout: str | None = None  # a dialect's name, or one of the plain layouts
    replication: str | None = None
    systems: tuple[str, ...] = ()
    by: tuple[str, ...] = ()  # groups that must not be pooled, such as the nodes of a network
    clock: str | None = None  # orders the rows of a run
    name_field: str | None = None  # says which output a row holds
    values: tuple[str, ...] = ()  # the outputs if none is asked for; empty if any column may be
    parameters: tuple[str, ...] = ()  # settings, which may vary between systems
    states: tuple[str, ...] = ()  # the outputs that hold until the next time on the clock
    paired: bool | None = None  # whether the systems shared their random numbers, if it is known
    joins: bool = False  # several such files are one experiment, and not a system each


@dataclass(frozen=True, eq=False, kw_only=True)
class Table:
    """`cells` is what the file says, as numbers or text, and its index is the line.

    A label such as a system's name is text, so that 1.1 and 1.10 stay apart. Several rows may come
    from one line.
    """

    cells: pd.DataFrame
    form: Form = Form()
    roles: Roles = Roles()
    skipped: Mapping[str, Sequence[int]] = field(default_factory=dict)  # the lines, by reason
    left_out: Mapping[str, str] = field(default_factory=dict)  # the reason, by column
    notes: tuple[str, ...] = ()  # for every result
    doubts: tuple[str, ...] = ()  # the same, but they make it unreliable
    column_doubts: Mapping[str, str] = field(default_factory=dict)  # only if the column is used
    _numbers: dict[str, pd.Series] = field(default_factory=dict, init=False, repr=False)
    _labels: dict[str, pd.Series] = field(default_factory=dict, init=False, repr=False)

    @property
    def names(self) -> list[str]:
        return list(self.cells.columns)

    def __len__(self) -> int:
        return len(self.cells)

    def numbers(self, name: str) -> pd.Series:
        """A column as floats, with NaN where a cell is missing or is text."""
        if name not in self._numbers:
            self._numbers[name] = cell.to_numbers(self.cells[name], self.form.decimal)
        return self._numbers[name]

    def text(self, name: str) -> pd.Series:
        """The cells of a column that are neither numbers nor missing."""
        column = self.cells[name]
        if cell.holds_numbers(column):
            return column.iloc[:0]
        return cell.without_missing(column[self.numbers(name).isna().to_numpy()])

    def is_text(self, name: str) -> bool:
        """Whether this is a column of text, as opposed to numbers with some faults."""
        return cell.is_text(self.cells[name])

    def labels(self, name: str) -> pd.Series:
        """A column as categories, in which only an empty cell is missing."""
        if name not in self._labels:
            is_exact = self.form.in_memory or self.roles.layout in ("runs", "saved runs")
            self._labels[name] = cell.to_labels(self.cells[name], exact=is_exact)
        return self._labels[name]

    def top(self, rows: int) -> "Table":
        return self if len(self) <= rows else replace(self, cells=self.cells.iloc[:rows])

    def with_roles(self, **roles: Any) -> "Table":
        return replace(self, roles=replace(self.roles, **roles))

    def only(self, wanted: Any) -> "Table":
        """The rows for which `wanted` is true."""
        wanted = np.asarray(wanted)
        return self if wanted.all() else replace(self, cells=self.cells[wanted])

    def without(self, unwanted: Any, reason: str) -> "Table":
        """The other rows, with a record of the lines that were skipped."""
        unwanted = np.asarray(unwanted)
        if not unwanted.any():
            return self
        lines = sorted([*self.skipped.get(reason, ()), *self.cells.index[unwanted].unique()])
        return replace(self.only(~unwanted), skipped={**self.skipped, reason: lines})

    def with_column(self, name: str, values: Any) -> "Table":
        cells = self.cells.copy(deep=False)
        cells[name] = values.array if isinstance(values, pd.Series) else values
        return replace(self, cells=cells)
