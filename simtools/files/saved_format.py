"""What the writer and the reader of saved runs agree on: the first line, the columns and labels."""

import re
from dataclasses import dataclass

from simtools.files.writing import as_text_cell

LATEST = 2
COLUMNS = ("system", "replication", "time", "output", "value", "kind")
KINDS = ("number", "series", "observations", "state")
# A spreadsheet may have quoted the line, or split it into cells and joined them in its own way.
SIGNATURE = re.compile(r'"?# simtools runs["; ,\t]+format (\d+)')
LOG_HEADING = re.compile(r"log (\d+) (\w+): (.*)", re.DOTALL)

_UNSEEDED = "streams ignored"
_PAIRING = {True: "common random numbers", False: "independent systems"}


@dataclass(frozen=True, kw_only=True)
class Stamp:
    """What the first line says. A reader passes over the remarks that it does not know."""

    version: int = 1
    seeded: bool = True
    paired: bool | None = None
    rows: int | None = None
    seeds: tuple[int, ...] = ()  # for people, and not read back

    def line(self) -> str:
        remarks = [f"format {self.version}"]
        if not self.seeded:
            remarks.append(_UNSEEDED)
        if self.paired is not None:
            remarks.append(_PAIRING[self.paired])
        if self.rows is not None:
            remarks.append(f"rows {self.rows}")
        remarks.append(f"seed {' '.join(map(str, self.seeds)) or 'none'}")
        return f"# simtools runs; {'; '.join(remarks)}\n"

    @classmethod
    def of(cls, line: str) -> "Stamp":
        signature = SIGNATURE.match(line)
        if signature is None:
            raise ValueError("This is not a file from save_runs: its first line is missing.")
        version = int(signature[1])
        if version > LATEST:
            raise ValueError(f"These runs were saved in format {version}. Get a newer simtools.")
        rows = re.search(r"\brows (\d+)", line)
        return cls(
            version=version,
            seeded=_UNSEEDED not in line,
            paired=next((paired for paired, words in _PAIRING.items() if words in line), None),
            rows=int(rows[1]) if rows else None,
        )


def log_heading(number: int, column_type: str, name: str) -> str:
    return f"log {number} {column_type}: {name}"


def log_kind(number: int) -> str:
    return f"log {number} row"


def as_cell(text: str, version: int) -> str:
    """Text behind an apostrophe, if a spreadsheet would run it or a reader could mistake it."""
    if version > 1 and text[:1] in ("", "'"):
        return "'" + text
    return as_text_cell(text)


def from_cell(cell: str, version: int) -> str | None:
    """The text that `as_cell` was given. An empty cell is missing."""
    if not cell:
        return None
    is_guarded = version > 1 or as_text_cell(cell[1:]) == cell
    return cell.removeprefix("'") if is_guarded else cell
