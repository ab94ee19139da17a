"""The one sheet in which a lecturer marks the written answers."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from hashlib import sha256
from itertools import count
from math import isnan
from pathlib import Path

from simtools.core.words import counted, in_words
from simtools.course.markers import MARK_SCHEME, region
from simtools.course.notebook import Cell, Notebook
from simtools.files.writing import csv_bytes, write_whole
from simtools.grading.people import key
from simtools.grading.sheets import Sheet
from simtools.grading.student import GRADED, Work
from simtools.grading.written import Written

COLUMNS = ("student", "question", "points", "max_points", "comment", "answer", "scheme", "key")
MARKED_AS = "marked_as"  # a further column, for a mark given under another maximum: "3 of 4"
BACKUPS = "marks_backups"
_FORMAT = "v1"
_LONGEST_CELL = 30_000  # Excel's limit is a little more

# Our cells go by their heading. The lecturer's go by their place, whatever they are headed.
_Row = dict[str | int, str]


@dataclass(frozen=True)
class Mark:
    points: float | None  # None until it is marked
    comment: str = ""


class MarkSheet:
    """Rows are found by their key, so they may be sorted, and a spreadsheet may mangle the ids."""

    def __init__(self, path: Path, master: Notebook) -> None:
        self._path = path
        self._assignment = master.assignment
        self._items = [cell for cell in master.cells if cell.role in ("written", "task")]
        self._title: list[list[str]] = []
        self._headings: _Row = {name: name for name in COLUMNS}
        self._rows: dict[str, _Row] = {}
        self._added: list[_Row] = []  # the lecturer's own rows, such as a total
        self._delimiter = ","
        self._latest = path.with_name(BACKUPS) / "latest.csv"  # as the last run left it
        self._last_rows = _marked_rows(self._latest)
        if path.exists():
            self._read()

    def update(self, works: Sequence[Work]) -> list[str]:
        """Add the new answers, and return any warnings. No row is ever dropped, nor any mark."""
        used = set()
        rescaled = []
        for item in self._items:
            for work in (work for work in works if work.status == GRADED):
                used.add(name := self._name(work, item))
                row = self._rows.setdefault(name, {})
                self._update_answer(row, name, work, item)
                if self._update_maximum(row, work, item):
                    rescaled.append(item.question)
        gone = self._report_gone()
        if self._rows:
            self._write()
        unused = [row for name, row in self._rows.items() if name not in used] + self._added
        return gone + self._warnings(rescaled, [row for row in unused if row.get("points")])

    def marks(self, work: Work) -> list[tuple[Cell, Mark]]:
        found = []
        for item in self._items:
            row = self._rows.get(self._name(work, item), {})
            blank = work.status != GRADED or (
                item.role == "written" and not work.written[item.id].text
            )
            points = min(_number(row["points"]), item.points) if row.get("points") else None
            found.append(
                (item, Mark(0 if points is None and blank else points, row.get("comment", "")))
            )
        return found

    def _name(self, work: Work, item: Cell) -> str:
        return f"{_FORMAT}-{_digest(self._assignment, key(work.student.id), item.id)}"

    def _update_answer(self, row: _Row, name: str, work: Work, item: Cell) -> None:
        answer = work.written.get(item.id, Written())
        current = f"{name}-{_digest(answer.own or answer.text)}"
        if row.get("points") and row["key"] != current:
            work.flags.append(
                f"Question {item.question}: the answer has changed since it was marked. "
                "To mark it again, clear its points and regrade."
            )
        else:
            row["key"] = current
        row["student"] = work.student.id
        row["question"] = str(item.question)
        row["answer"] = answer.text[:_LONGEST_CELL]
        row["scheme"] = region(item, MARK_SCHEME)

    def _update_maximum(self, row: _Row, work: Work, item: Cell) -> bool:
        """Whether the row's mark was given under another maximum, and is still as it was."""
        points = _number(row.get("points", ""))
        then, maximum = _marked_as(row)
        if then != points:
            maximum = _number(row.get("max_points", ""))
        is_stale = 0 < points <= maximum and maximum != item.points
        row[MARKED_AS] = f"{points:g} of {maximum:g}" if is_stale else ""
        row["max_points"] = f"{item.points:g}".replace(".", "," if self._delimiter == ";" else ".")
        if is_stale:
            self._headings.setdefault(MARKED_AS, MARKED_AS)
            work.flags.append(
                f"Question {item.question}: it was marked as {row[MARKED_AS]}, and now counts as "
                f"{min(points, item.points):g} of {item.points:g}."
            )
        return is_stale

    def _report_gone(self) -> list[str]:
        """Marks that the last run saw, as when an older copy has been saved over the sheet."""
        gone = [r for n, r in self._last_rows.items() if not self._rows.get(n, {}).get("points")]
        if not gone:
            return []
        copy = self._back_up(self._latest.read_bytes())
        names = in_words(dict.fromkeys(row.get("student", "?") for row in gone))
        return [
            f"Since the last run, {self._path} has lost {counted(len(gone), 'mark')}: {names}. "
            f"If you did not mean that, see {copy}."
        ]

    def _warnings(self, rescaled: list[int | None], unused: list[_Row]) -> list[str]:
        found = [
            f"The points of question {number} have changed since you gave {counted(marks, 'mark')}."
            f" Each stays flagged until you change it, or clear its cell under {MARKED_AS}."
            for number, marks in Counter(rescaled).items()
        ]
        if unused:
            names = in_words(dict.fromkeys(row.get("student", "?") for row in unused))
            found.append(
                f"{self._path} keeps {counted(len(unused), 'mark')} for no graded answer: {names}."
            )
        for place, heading in self._headings.items():
            is_lookalike = isinstance(place, int) and heading.lower() == "points"
            if is_lookalike and any(row.get(place) for row in self._rows.values()):
                found.append(f"Your column {heading!r} is kept, but only 'points' is counted.")
        return found

    def _read(self) -> None:
        sheet = Sheet(self._path)
        self._delimiter = sheet.delimiter
        lines = [(n, list(map(_unguarded, r))) for n, r in enumerate(sheet.rows, start=1) if any(r)]
        ours = [sum(cell.lower() in COLUMNS for cell in cells) for _, cells in lines[:10]]
        top = ours.index(max(ours)) if ours else 0
        self._title = [cells for _, cells in lines[:top]]
        header = lines[top][1] if lines else []
        header += [""] * (max((len(cells) for _, cells in lines), default=0) - len(header))
        places = _places(header, self._path)
        self._headings = dict(zip(places, header, strict=True))
        self._headings |= {name: name for name in (*COLUMNS, *places) if isinstance(name, str)}
        for number, cells in lines[top + 1 :]:
            row: _Row = dict.fromkeys(places, "") | dict(zip(places, cells, strict=False))
            if not any(row.get(name) for name in ("key", "answer", "scheme")):
                self._added.append(row)
                continue
            name = row["key"].rpartition("-")[0]
            if not name.startswith(f"{_FORMAT}-") or name in self._rows:
                raise ValueError(
                    f"{self._path}, row {number}: its key is missing, changed or repeated."
                )
            if _number(row["points"]) != _number(self._last_rows.get(name, {}).get("points", "")):
                self._check_points(row, number)
            self._rows[name] = row

    def _check_points(self, row: _Row, number: int) -> None:
        """A mark may follow the sheet's maximum, or the master's if that has changed since."""
        points = _number(row["points"])
        own = (item.points for item in self._items if str(item.question) == row.get("question"))
        then, maximum = _marked_as(row)
        limits = [_number(row["max_points"]), *own, maximum if then == points else 0]
        most = max(limit for limit in limits if not isnan(limit))
        if row["points"] and not 0 <= points <= most:
            raise ValueError(
                f"{self._path}, row {number}: points must be a number from 0 to {most:g}, "
                f"not {row['points']!r}."
            )

    def _write(self) -> None:
        rows = [self._headings, *self._rows.values(), *self._added]
        table = [[row.get(place, "") for place in self._headings] for row in rows]
        content = csv_bytes([*self._title, *table], delimiter=self._delimiter)
        before = self._path.read_bytes() if self._path.exists() else None
        if before != content:
            if before is not None:
                self._back_up(before)
            write_whole(self._path, content)
        write_whole(self._latest, content)

    def _back_up(self, content: bytes) -> Path:
        copies = (self._latest.with_name(f"marks-{n:03}.csv") for n in count(1))
        write_whole(copy := next(path for path in copies if not path.exists()), content)
        return copy


def _marked_rows(path: Path) -> dict[str, dict[str, str]]:
    """Those with points, in a sheet that we wrote ourselves."""
    lines = Sheet(path).rows if path.exists() else []
    header = next((cells for cells in lines if {"points", "key"} <= {*cells}), [])
    rows = (dict(zip(header, cells, strict=False)) for cells in lines)
    marked = (row for row in rows if row.get("points") and row.get("key", "").startswith(_FORMAT))
    return {row["key"].rpartition("-")[0]: row for row in marked}


def _places(header: list[str], path: Path) -> list[str | int]:
    """Our name for each column, or its number. Of `points` and `Points`, the first is ours."""
    places: list[str | int] = list(range(len(header)))
    for name in (*COLUMNS, MARKED_AS):
        found = [i for i, heading in enumerate(header) if heading == name]
        found = found or [i for i, heading in enumerate(header) if heading.lower() == name]
        if len(found) > 1:
            raise ValueError(f"{path} has {len(found)} columns headed {name!r}. Rename your own.")
        if found:
            places[found[0]] = name
        elif name in ("points", "max_points", "key"):
            raise ValueError(f"{path} has lost its column {name!r}. Put it back in the first row.")
    return places


def _marked_as(row: _Row) -> tuple[float, float]:
    points, _, maximum = row.get(MARKED_AS, "").partition(" of ")
    return _number(points), _number(maximum)


def _unguarded(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and cell[1:2] in tuple("=+-@") else cell


def _number(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return float("nan")


def _digest(*parts: str) -> str:
    return sha256(json.dumps(parts).encode()).hexdigest()[:12]
