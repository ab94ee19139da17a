"""The rows below a header, as a frame whose index is the line of the file.

pandas pads a short row without a word, and does not tell which line a row came from. So the cells
of each line are counted first, a block at a time, and only the odd lines are read one by one.
"""

import csv
import io
import warnings
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, compress, islice
from typing import IO

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from simtools.files.cells import is_number, is_word
from simtools.files.counting import Flags, plain_and_blank
from simtools.files.layout import Layout, filled, is_comment
from simtools.files.sources import Text
from simtools.files.summary_rows import is_summary_label
from simtools.files.text import NOT_TEXT

BLOCK = 2**17  # characters, or less than pandas' own buffer, past which it is much slower
_USUAL_MISSING = ["", "NA", "NaN", "nan", "N/A", "#N/A", "null", "NULL", "None"]

csv.field_size_limit(2**31 - 1)  # a whole series may stand in one cell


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
            # As categories, pandas would read the label 1.10 as 1.1.
            dtype=dict.fromkeys(layout.categories, "category") | dict.fromkeys(labels, "object"),
            na_values={
                i: [""] if i in labels else _missing(i, layout) for i in range(layout.width)
            },
            keep_default_na=False,
            skipinitialspace=True,
            skip_blank_lines=False,
        )
    for i in labels:
        frame[i] = pd.Categorical.from_codes(*pd.factorize(frame[i]))
    return frame.set_axis(rows.lines()), rows


def _missing(position: int, layout: Layout) -> list[str]:
    return _USUAL_MISSING if position in layout.numeric else [""]


class Rows(io.RawIOBase):
    """The rows that fit the layout, in UTF-8. They end at the first line that is no such row."""

    def __init__(self, stream: IO[str], layout: Layout) -> None:
        self.skipped: dict[str, list[int]] = {}  # the lines, by reason
        self.stop: int | None = None  # the line that ended the rows, if the file goes on
        self.is_unfinished = False  # whether the last line lacks its end
        self.ending = ""  # the last lines that were read
        self._stream, self._layout = stream, layout
        self._next_line = layout.first_line
        self._kept = [np.zeros(0, bool)]  # for each block, whether each line begins a row
        self._blank = [np.zeros(0, bool)]
        for _ in islice(stream, layout.first_line - 1):
            pass

    def lines(self) -> pd.Index:
        """The line on which each row began."""
        kept = np.concatenate(self._kept)
        count, first = np.count_nonzero(kept), self._layout.first_line
        if kept[:count].all():
            return pd.RangeIndex(first, first + count)
        return pd.Index(first + np.flatnonzero(kept))

    def blank_lines(self) -> NDArray[np.intp]:
        return self._layout.first_line + np.flatnonzero(np.concatenate(self._blank))

    def read(self, size: int = -1) -> bytes:
        while self.stop is None and (block := self._stream.read(BLOCK) + self._stream.readline()):
            if "\0" in block:  # pandas would cut a number short there
                raise ValueError(NOT_TEXT)
            self.is_unfinished = not block.endswith("\n")
            self.ending = self.ending + block if self.is_unfinished else block
            if rows := self._rows_of(block + "\n" if self.is_unfinished else block):
                return rows
        return b""

    def _rows_of(self, block: str) -> bytes:
        rows = block.encode()
        kept, blank = plain_and_blank(rows, self._layout)
        if not (kept | blank).all():
            lines = block.split("\n")[:-1]
            kept, blank = self._mend(lines, kept, blank)
            rows = "".join([lines[i] + "\n" for i in np.flatnonzero(kept).tolist()]).encode()
        elif blank.any():
            rows = b"\n".join([*compress(rows.split(b"\n"), kept.tolist()), b""])
        self._kept.append(kept)
        self._blank.append(blank)
        self._next_line += len(kept)
        return rows

    def _mend(self, lines: list[str], kept: Flags, blank: Flags) -> tuple[Flags, Flags]:
        """Rewrite the odd lines that are rows after all, and note why the others are not."""
        end, delimiter = 0, self._layout.delimiter
        for i in np.flatnonzero(~kept & ~blank).tolist():
            if i < end:
                continue
            if is_comment(lines[i], delimiter):
                self._skip("a comment", i)
                continue
            cells, end = self._record(lines, i)
            kept[i:end] = blank[i:end] = False
            if self._is_row(cells, i):
                lines[i], kept[i] = self._rewritten(cells), True
            elif label := next(filter(is_summary_label, cells[:2]), None):
                self._skip(f"a summary, {label.strip()!r}", i)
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
        self._skip("only the notes beside it", i)
        return True

    def _rewritten(self, cells: list[str]) -> str:
        padded = (cells + [""] * self._layout.width)[: self._layout.width]
        return self._layout.delimiter.join('"' + cell.replace('"', '""') + '"' for cell in padded)

    def _skip(self, reason: str, i: int) -> None:
        self.skipped.setdefault(reason, []).append(self._next_line + i)
