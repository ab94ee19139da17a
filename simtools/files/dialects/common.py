"""What several dialects need: numbers from lines of text, and the signs of a file cut off."""

from array import array
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from simtools.core.parameters import brief_repr
from simtools.files.table import Table

ROWS_AT_ONCE = 20_000  # held as text, which takes ten times the memory of numbers


class NumberLines:
    """Lines of numbers between spaces, which are parsed some thousands at a time."""

    def __init__(self, width: int) -> None:
        self.width = width
        self.lines = array("q")
        self._waiting: list[str] = []
        self._parsed = [np.empty((0, width))]

    def add(self, line: int, content: str) -> None:
        self.lines.append(line)
        self._waiting.append(content)
        if len(self._waiting) == ROWS_AT_ONCE:
            self._parse()

    def numbers(self) -> NDArray[np.float64]:
        """A row for each line."""
        if self._waiting:
            self._parse()
        return np.concatenate(self._parsed)

    def _parse(self) -> None:
        try:
            rows = np.loadtxt(self._waiting, comments=None, ndmin=2)
            rows = rows.reshape(len(self._waiting), self.width)
        except ValueError:  # the slow way knows more spellings, and can name the line
            lines = self.lines[-len(self._waiting) :]
            rows = np.array(list(map(self._row, lines, self._waiting)))
        self._parsed.append(rows)
        self._waiting = []

    def _row(self, line: int, content: str) -> list[float]:
        cells = content.split()
        if len(cells) != self.width:
            raise damaged(line, content, f"{self.width} numbers")
        return [number(cell, line) for cell in cells]


def number(cell: str, line: int) -> float:
    """A number as C prints it. Old compilers for Windows wrote 1.#INF and -1.#IND."""
    if "#INF" in cell:
        return -np.inf if cell.startswith("-") else np.inf
    if "#IND" in cell or "nan" in cell.lower():
        return np.nan
    try:
        return float(cell)
    except ValueError:
        raise damaged(line, cell, "a number") from None


def damaged(line: int, content: str, expected: str) -> ValueError:
    return ValueError(
        f"Line {line} has {brief_repr(content.strip())}, where the format calls for {expected}. "
        "Mend or delete the line, or write the file again."
    )


def typed(column: pd.Series) -> pd.Series:
    """A column of text as numbers, if that is all it holds. An empty cell is missing."""
    column = column.mask(column == "")
    try:
        return column.astype(float)
    except ValueError:
        return column


def distinct(names: Sequence[str]) -> list[str]:
    """Repeated names get their positions, as they do in a plain table."""
    counts = Counter(names)
    return [f"{name} [column {i}]" if counts[name] > 1 else name for i, name in enumerate(names, 1)]


def cut_off(table: Table, line: int | None) -> Table:
    """The table with a record that its file ends in the middle of `line`, if that is not None."""
    if line is None:
        return table
    doubt = (
        f"The file is cut off in line {line}, so its last run may be incomplete. Write the file "
        "again, or if that line is whole, put a line end after it."
    )
    skipped = {**table.skipped, "cut off": [line]}
    return replace(table, skipped=skipped, doubts=(*table.doubts, doubt))
