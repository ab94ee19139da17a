"""The rows below a header, as a frame whose index is the line of the file.

pandas pads a short row without a word, and does not tell which line a row came from. So the cells
of each line are counted first, a block at a time, and only the odd lines are read one by one.
"""

import csv
import io
import warnings
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import IO

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from simtools.files.cells import is_number, is_word
from simtools.files.layout import Layout, filled, is_comment
from simtools.files.sources import Text
from simtools.files.summary_rows import is_summary_label
from simtools.files.text import NOT_TEXT

BLOCK = 2**19  # characters
_USUAL_MISSING = ["", "NA", "NaN", "nan", "N/A", "#N/A", "null", "NULL", "None"]
_LINE_FEED, _QUOTE = b'\n"'

csv.field_size_limit(2**31 - 1)  # a whole series may stand in one cell

Flags = NDArray[np.bool_]


def records(
    lines: Iterable[str], delimiter: str, first: int = 1
) -> Iterator[tuple[int, list[str]]]:
    """Each record's first line and its cells. A quoted cell may span lines."""
    reader = _reader(lines, delimiter)
    start = first
    try:
        for cells in reader:
            yield start, cells
            start = first + reader.line_num
    except csv.Error as error:
        raise ValueError(f"Line {start} is not valid CSV ({error}). Check its quotes.") from None


def _reader(lines: Iterable[str], delimiter: str) -> "csv.Reader":  # type: ignore[name-defined]
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)


def read_rows(
    text: Text, layout: Layout, is_label: Callable[[str], bool]
) -> "tuple[pd.DataFrame, Rows]":
    """The frame's columns are numbered from 0."""
    labels = [i for i, name in enumerate(layout.names) if is_label(name)]
    with text.open() as stream, warnings.catch_warnings(action="ignore"):  # of mixed columns
        rows = Rows(stream, layout)
        frame = pd.read_csv(
            rows,
            sep=r"\s+" if layout.delimiter == " " else layout.delimiter,
            decimal=layout.decimal,
            names=range(layout.width),
            dtype=dict.fromkeys(labels, "category"),
            na_values={
                i: [""] if i in labels else _missing(i, layout) for i in range(layout.width)
            },
            keep_default_na=False,
            skipinitialspace=True,
            skip_blank_lines=False,
        )
    return frame.set_axis(rows.lines()), rows


def _missing(position: int, layout: Layout) -> list[str]:
    return _USUAL_MISSING if position in layout.numeric else [""]


class Rows(io.TextIOBase):
    """A stream of the rows that fit the layout. It ends at the first line that is no such row."""

    def __init__(self, stream: IO[str], layout: Layout) -> None:
        self.skipped: dict[str, list[int]] = {}  # the lines, by reason
        self.stop: int | None = None  # the line that ended the rows, if the file goes on
        self.is_unfinished = False  # whether the last line lacks its end
        self.last_block = ""
        self._stream, self._layout = stream, layout
        self._next_line = layout.first_line
        self._kept: list[Flags] = []
        for _ in islice(stream, layout.first_line - 1):
            pass

    def lines(self) -> pd.Index:
        """The line on which each row began."""
        kept = np.concatenate([np.zeros(0, bool), *self._kept])
        count, first = np.count_nonzero(kept), self._layout.first_line
        if kept[:count].all():
            return pd.RangeIndex(first, first + count)
        return pd.Index(first + np.flatnonzero(kept))

    def read(self, size: int | None = -1) -> str:
        while self.stop is None and (block := self._stream.read(BLOCK) + self._stream.readline()):
            if "\0" in block:  # pandas would cut a number short there
                raise ValueError(NOT_TEXT)
            self.is_unfinished = not block.endswith("\n")
            self.last_block = (
                self.last_block[-BLOCK // 8 :] + block if self.is_unfinished else block
            )
            if rows := self._rows_of(block + "\n" if self.is_unfinished else block):
                return rows
        return ""

    def _rows_of(self, block: str) -> str:
        kept, blank = _plain_and_blank(block, self._layout)
        if not kept.all():
            lines = block.split("\n")[:-1]
            kept, blank = self._mend(lines, kept, blank)
            self._skip("blank", np.flatnonzero(blank))
            block = "".join([lines[i] + "\n" for i in np.flatnonzero(kept).tolist()])
        self._kept.append(kept)
        self._next_line += len(kept)
        return block

    def _mend(self, lines: list[str], kept: Flags, blank: Flags) -> tuple[Flags, Flags]:
        """Rewrite the odd lines that are rows after all, and note why the others are not."""
        end, delimiter = 0, self._layout.delimiter
        for i in np.flatnonzero(~kept & ~blank).tolist():
            if i < end:
                continue
            if is_comment(lines[i], delimiter):
                self._skip("a comment", [i])
                continue
            cells, end = self._record(lines, i)
            kept[i:end] = blank[i:end] = False
            if self._is_row(cells, i):
                lines[i], kept[i] = self._rewritten(cells), True
            elif label := next(filter(is_summary_label, cells[:2]), None):
                self._skip(f"a summary, {label.strip()!r}", [i])
            else:
                self.stop = self._next_line + i
                kept[i:] = blank[i:] = False
                break
        further = np.zeros(max(end - len(kept), 0), bool)  # of a cell that runs past the block
        return np.append(kept, further), np.append(blank, further)

    def _record(self, lines: list[str], i: int) -> tuple[list[str], int]:
        """The cells of the record that begins at ``lines[i]``, and the position after its end."""
        ahead = chain((lines[j] + "\n" for j in range(i, len(lines))), self._stream)
        reader = _reader(ahead, self._layout.delimiter)
        try:
            return next(reader), i + reader.line_num
        except csv.Error as error:
            line = self._next_line + i
            raise ValueError(f"Line {line} is not valid CSV ({error}). Check its quotes.") from None

    def _is_row(self, cells: list[str], i: int) -> bool:
        layout, named = self._layout, len(self._layout.names)
        is_sentence = named > 1 and filled(cells) == 1 and " " in cells[0].strip()
        if len(cells) < named or (is_sentence and is_word(cells[0])):
            return False
        if filled(cells) <= layout.width:
            return True
        # A further number may have pushed the others along. A remark, or what follows a gap, not.
        is_data = not any(is_word(cells[j].strip()) for j in layout.numeric)
        if not is_data or is_number(cells[named]):
            return False
        self._skip("only the notes beside it", [i])
        return True

    def _rewritten(self, cells: list[str]) -> str:
        padded = (cells + [""] * self._layout.width)[: self._layout.width]
        return self._layout.delimiter.join('"' + cell.replace('"', '""') + '"' for cell in padded)

    def _skip(self, reason: str, positions: "list[int] | NDArray[np.intp]") -> None:
        if len(positions):
            self.skipped.setdefault(reason, []).extend(np.add(positions, self._next_line).tolist())


def _plain_and_blank(block: str, layout: Layout) -> tuple[Flags, Flags]:
    """For each line, whether it is surely one whole row, and whether it holds nothing."""
    delimiter = layout.delimiter if layout.delimiter.isascii() else "\x1f"
    codes = np.frombuffer(block.replace(layout.delimiter, delimiter).encode(), np.uint8)
    ends = np.flatnonzero(codes == _LINE_FEED)
    starts = np.append(0, ends[:-1] + 1)
    marks = _separators(codes, delimiter)
    is_closed = np.ones(len(ends), bool)
    if '"' in block:
        quoted = np.logical_xor.accumulate(codes == _QUOTE)
        is_closed = quoted[ends] == np.append(False, quoted[ends[:-1]])
        if not is_closed.all():  # each line is judged as if it began outside quotes
            quoted ^= np.repeat(np.append(False, quoted[ends[:-1]]), ends - starts + 1)
        marks = marks[~quoted[marks]]
    before = np.searchsorted(marks, starts)
    counts = np.diff(before, append=len(marks))
    first, empty = codes[starts], _among(f'{delimiter} \t"\n')
    blank = np.zeros(len(ends), bool)
    if empty[first].any():
        blank = ~np.logical_or.reduceat(~empty[codes], starts) & is_closed
    plain = is_closed & ~blank & ~_among("#/%")[first]
    if delimiter == " ":
        return plain & (counts == layout.width) & (first != ord("W")), blank
    plain &= counts == layout.width - 1
    if layout.width > 1 and len(marks):  # a footnote that a spreadsheet has padded
        plain &= ends - marks[before.clip(max=len(marks) - 1)] > layout.width - 1
    return plain, blank


def _separators(codes: NDArray[np.uint8], delimiter: str) -> NDArray[np.intp]:
    """Where the delimiters stand, or among spaces, the first space after each cell."""
    if delimiter != " ":
        return np.flatnonzero(codes == ord(delimiter))
    space = codes <= ord(" ")
    return np.flatnonzero(space[1:] & ~space[:-1]) + 1


def _among(characters: str) -> Flags:
    """A table that says of each byte whether it is one of these."""
    return np.isin(np.arange(256), list(characters.encode()))
