"""Opening a results file, whether it is text, a workbook, an array or standard input."""

import csv
import io
import re
import sys
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from simtools.files.names import find_column, listed

LARGEST = 2_000_000_000  # bytes, after unpacking
HEAD_LINES = 400
_KINDS = {b"PK\x03\x04": "workbook", b"\x93NUMPY": "array"}
_NOT_READ = {
    b"\xd0\xcf\x11\xe0": "an old Office file",
    b"\x1f\x8b": "a gzip archive",
    b"BZh9": "a bzip2 archive",
    b"\xfd7zXZ": "an xz archive",
    b"PAR1": "a Parquet file",
    b"ARROW1": "an Arrow file",
    b"SQLite format": "an SQLite database",
    b"\x00\x01\x00\x00Standard": "an Access database",
    b"\x89HDF": "an HDF5 file",
    b"MATLAB ": "a MATLAB file",
    b"%PDF": "a PDF",
}
_NOT_READ_AS_TEXT = {
    r"(?i)\s*<(!doctype html|html)": "a web page",
    r"\s*<(\?xml|\w+[^<>\n]*>\s*<)": "XML of a kind",
    r'\s*(\[\s*)?\{\s*"|\s*\[\s*\[\s*-?\d': "JSON",
}
_ADVICE = "that simtools does not read. Save the table as CSV, or give st.analyze a DataFrame."


@dataclass(frozen=True)
class Text:
    """A text file, which can be read again and again without being held in memory."""

    file: IO[bytes]
    encoding: str

    @classmethod
    def of(cls, text: str) -> "Text":
        return cls(io.BytesIO(text.encode()), "utf-8")

    @contextmanager
    def open(self, *, newline: str | None = None) -> Iterator[IO[str]]:
        """From the start, without a byte-order mark. By default every line ends in a line feed."""
        self.file.seek(0)
        stream = io.TextIOWrapper(self.file, self.encoding, newline=newline)
        try:
            if stream.read(1) != "\ufeff":
                stream.seek(0)
            yield stream
        finally:
            if not self.file.closed:  # it is, if a reader was abandoned and outlived the file
                stream.detach()  # so that the file stays open

    def lines(self, first: int, count: int) -> list[str]:
        """Without their ends. The first line of the file is 1."""
        with self.open() as stream:
            return [line.rstrip("\n") for line in islice(stream, first - 1, first - 1 + count)]

    @cached_property
    def head(self) -> str:
        """The first lines, from which a format is recognized."""
        return "\n".join(self.lines(1, HEAD_LINES))


def opened(path: Path) -> IO[bytes]:
    """A stream that can be read more than once. The path - is standard input."""
    if str(path) != "-" and path.is_file():
        _check_size(path.stat().st_size)
        return path.open("rb")
    content = io.BytesIO()
    with sys.stdin.buffer if str(path) == "-" else path.open("rb") as stream:
        while chunk := stream.read(2**24):
            _check_size(content.tell() + len(chunk))
            content.write(chunk)
    content.seek(0)
    return content


def kind_of(file: IO[bytes]) -> str:
    """A workbook, an array or text. Other kinds are refused by name."""
    start = file.read(32)
    file.seek(0)
    for signature, name in _NOT_READ.items():
        if start.startswith(signature):
            raise ValueError(f"This is {name} {_ADVICE}")
    return next((kind for signature, kind in _KINDS.items() if start.startswith(signature)), "text")


def refuse_other_languages(head: str) -> None:
    for pattern, name in _NOT_READ_AS_TEXT.items():
        if re.match(pattern, head[:1000]):
            raise ValueError(f"This is {name} {_ADVICE}")


def _check_size(size: int) -> None:
    if size > LARGEST:
        raise ValueError(
            f"It is over the limit of {LARGEST / 1e9:g} GB. Split it by system, or have the model "
            "write one row for each replication."
        )


def sheet_as_text(file: IO[bytes], wanted: str | None) -> tuple[str, str]:
    """A sheet as CSV with a line for each row, and its name. Formulas give their stored values."""
    import openpyxl

    try:
        _check_size(sum(entry.file_size for entry in zipfile.ZipFile(file).infolist()))
        with warnings.catch_warnings(action="ignore"):  # about styles, which we do not read
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
    except (zipfile.BadZipFile, KeyError, OSError, SyntaxError):
        raise ValueError(
            "This is an archive or a damaged workbook. Give a CSV or .xlsx file."
        ) from None
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs state them wrongly
    used = [
        s.title for s in book.worksheets if any(any(c is not None for c in r) for r in s.values)
    ]
    if wanted is None and len(used) != 1:
        raise ValueError(
            f"The sheets with data are: {listed(used) or 'none'}. Give one as --sheet."
        )
    name = used[0] if wanted is None else find_column(wanted, book.sheetnames, "--sheet", "sheet")
    rows = [[_as_text(cell) for cell in row] for row in book[name].values]
    width, text = max(map(len, rows), default=0), io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(row + [""] * (width - len(row)) for row in rows)
    return text.getvalue(), name


def _as_text(cell: Any) -> str:
    return "" if cell is None else " ".join(str(cell).split())


def array_as_frame(file: IO[bytes]) -> pd.DataFrame:
    """Columns are named by their fields, or numbered from 1."""
    try:
        array = np.load(file, allow_pickle=False)
    except (ValueError, EOFError, MemoryError):
        raise ValueError("This .npy file is damaged, or holds objects and not numbers.") from None
    if array.dtype.names and array.ndim == 1:
        frame = pd.DataFrame({name: array[name].tolist() for name in array.dtype.names})
    elif array.ndim in (1, 2) and array.dtype.kind in "biuf" and array.size:
        frame = pd.DataFrame(array.astype(float)).rename(columns=lambda i: str(i + 1))
    else:
        raise ValueError(
            f"The array has shape {array.shape} and type {array.dtype}. Save real numbers, in one "
            "or two dimensions."
        )
    return frame.set_axis(pd.RangeIndex(1, len(frame) + 1))
