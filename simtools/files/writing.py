"""Writing files so that nothing is half done, and no cell becomes a formula."""

import csv
import io
import os
import threading
from collections.abc import Iterable, Sequence
from pathlib import Path


def write_whole(path: Path, content: bytes, *, private: bool = False) -> None:
    """An interruption leaves the old file or the new one."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".partial-{os.getpid()}-{threading.get_ident()}")
    try:
        partial.touch(0o600 if private else 0o666)
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def as_text_cell(text: str) -> str:
    """A spreadsheet would run a cell that begins with one of these."""
    return "'" + text if text.lstrip()[:1] in tuple("=+-@") or text[:1] in ("\t", "\r") else text


def write_csv(path: Path, rows: Iterable[Sequence[object]]) -> None:
    write_whole(path, csv_bytes(rows))


def csv_bytes(rows: Iterable[Sequence[object]], *, delimiter: str = ",") -> bytes:
    """With a byte-order mark only if Excel needs it, which is when some text is not ASCII."""
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=delimiter).writerows(
        [as_text_cell(c) if isinstance(c, str) else c for c in r] for r in rows
    )
    text = buffer.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")
