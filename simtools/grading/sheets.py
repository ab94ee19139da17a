"""A lecturer's CSV file, which can be changed in a few cells and be otherwise the same."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from simtools.files.text import decoded
from simtools.files.writing import as_text_cell


class Sheet:
    """Each row is also kept as it was typed: `csv` would write other quotes and line ends."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            text, self._encoding = decoded(path.read_bytes())
            preamble = re.match(r"\ufeff?(sep=.\r?\n)?", text)
            self._preamble = preamble[0] if preamble else ""
            text = text.removeprefix(self._preamble)
            self.delimiter = _delimiter(text)
            records = list(_records(text, self.delimiter))
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None
        self.rows = [[cell.strip() for cell in cells] for cells, _ in records]
        self._typed = [_as_typed(cells, line, self.delimiter) for cells, line in records]
        self._ends = [line[len(line.rstrip("\r\n")) :] for _, line in records]

    def get(self, row: int, column: int | None) -> str:
        cells = self.rows[row]
        return cells[column] if column is not None and column < len(cells) else ""

    def set(self, row: int, column: int, text: str) -> None:
        written = io.StringIO()
        if text:  # csv would put quotes around a lone empty cell
            csv.writer(written, delimiter=self.delimiter).writerow([as_text_cell(text)])
        self._typed[row] += [""] * (column + 1 - len(self._typed[row]))
        self._typed[row][column] = written.getvalue().removesuffix("\r\n")

    def to_bytes(self) -> bytes:
        lines = (
            self.delimiter.join(r) + end for r, end in zip(self._typed, self._ends, strict=True)
        )
        return (self._preamble + "".join(lines)).encode(self._encoding, "replace")


def _delimiter(text: str) -> str:
    """csv.Sniffer gives up on a list of ids, and on rows of unequal length."""
    lines = re.sub(r'"[^"]*"', "", text[:20_000]).strip().splitlines()[:10]

    def evidence(delimiter: str) -> tuple[int, int]:
        """How many lines have it, and how many have it equally often."""
        counts = [line.count(delimiter) for line in lines if delimiter in line]
        return len(counts), max(Counter(counts).values(), default=0)

    # In a tie the comma loses, since names and numbers hold commas too.
    best = max("\t;,", key=evidence)
    return best if any(evidence(best)) else ","


def _records(text: str, delimiter: str) -> Iterator[tuple[list[str], str]]:
    """Each row's cells, and the text that they were read from."""
    lines = io.StringIO(text, newline="").readlines()
    # An unclosed quote in the last row takes in the added line, and so is noticed too.
    reader = csv.reader([*lines, ""], delimiter=delimiter, skipinitialspace=True)
    done = 0
    try:
        for cells in reader:
            own = lines[done : reader.line_num]
            if reader.line_num > done + 1:  # a stray quote must not swallow the next students
                unspaced = (line.replace(" ", "") for line in own)
                next(csv.reader(unspaced, delimiter=delimiter, strict=True))
            yield cells or [""], "".join(own)
            done = reader.line_num
    except csv.Error as error:
        raise ValueError(
            f"Line {done + 1} is not valid CSV ({error}). Look for a stray quotation mark."
        ) from None


def _as_typed(cells: list[str], line: str, delimiter: str) -> list[str]:
    """The text of each cell, with its quotes and spaces."""
    pieces = iter(line.rstrip("\r\n").split(delimiter))
    return [delimiter.join(islice(pieces, 1 + cell.count(delimiter))) for cell in cells]


def simplified(text: str) -> str:
    """For comparing headings and names, whatever their case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", text.casefold())
