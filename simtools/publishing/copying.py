"""Laying out the book in a folder of the reader's own, from a checkout or from a wheel."""

from pathlib import Path

import simtools
from simtools.publishing.workspace import refresh

_PARTS = ("_config.yml", "_toc.yml", "book", "slides", "exercises", "manual", "exams")
_FOR_LECTURERS = {"solutions", "manual", "exams"}


def copy_book(folder: Path, *, solutions: bool) -> list[str]:
    """Write the book's sources. Returns those that were kept because the reader changed them."""
    source = book_sources()
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file. Name a folder, new or old.")
    if folder.resolve() == source:
        raise ValueError(f"{folder} is the book's own source. Name another folder.")
    files = {}
    for path in (
        p for part in _PARTS for p in (source / part, *sorted((source / part).rglob("*")))
    ):
        name = path.relative_to(source)
        private = name.name.endswith(".secret.json") or any(p[0] == "." for p in name.parts)
        wanted = solutions or _FOR_LECTURERS.isdisjoint(name.parts)
        if path.is_file() and wanted and not private:
            files[name.as_posix()] = path.read_bytes()
    return refresh(folder, files)


def book_sources() -> Path:
    """A wheel holds them beside the package, in a folder of their own."""
    top = Path(simtools.__file__).resolve().parents[1]
    return top / "simtools_book" if (top / "simtools_book").is_dir() else top
