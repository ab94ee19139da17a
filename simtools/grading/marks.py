"""The one sheet in which a lecturer marks the written answers."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from hashlib import sha256
from math import isnan
from pathlib import Path

from simtools.core.words import counted, in_words
from simtools.course.markers import MARK_SCHEME, region
from simtools.course.notebook import Cell, Notebook
from simtools.grading.marks_file import FORMAT, MARKED_AS, MarksFile, Row
from simtools.grading.people import key
from simtools.grading.student import GRADED, Work
from simtools.grading.written import Written

_LONGEST_CELL = 30_000  # Excel's limit is a little more


@dataclass(frozen=True)
class Mark:
    points: float | None  # None until it is marked
    comment: str = ""


class MarkSheet:
    """Rows are found by their key, so they may be sorted, and a spreadsheet may mangle the ids."""

    def __init__(self, path: Path, master: Notebook) -> None:
        self._assignment = master.assignment
        self._items = [cell for cell in master.cells if cell.role in ("written", "task")]
        self._file = MarksFile(path)
        self._rows = self._file.rows
        self._last = self._file.as_last_written()
        for name, row in self._rows.items():
            if _number(row["points"]) != _number(self._last.rows.get(name, {}).get("points", "")):
                self._check_points(row, self._file.line_of[name])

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
            self._file.write()
        unused = [row for name, row in self._rows.items() if name not in used] + self._file.added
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
        return f"{FORMAT}-{_digest(self._assignment, key(work.student.id), item.id)}"

    def _update_answer(self, row: Row, name: str, work: Work, item: Cell) -> None:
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

    def _update_maximum(self, row: Row, work: Work, item: Cell) -> bool:
        """Whether the row's mark was given under another maximum, and is still as it was."""
        points = _number(row.get("points", ""))
        then, maximum = _marked_as(row)
        if then != points:
            maximum = _number(row.get("max_points", ""))
        is_stale = 0 < points <= maximum and maximum != item.points
        row[MARKED_AS] = f"{points:g} of {maximum:g}" if is_stale else ""
        decimal_mark = "," if self._file.delimiter == ";" else "."
        row["max_points"] = f"{item.points:g}".replace(".", decimal_mark)
        if is_stale:
            self._file.headings.setdefault(MARKED_AS, MARKED_AS)
            work.flags.append(
                f"Question {item.question}: it was marked as {row[MARKED_AS]}, and now counts as "
                f"{min(points, item.points):g} of {item.points:g}."
            )
        return is_stale

    def _report_gone(self) -> list[str]:
        """Marks that the last run saw, as when an older copy has been saved over the sheet."""
        marked = {name: row for name, row in self._last.rows.items() if row["points"]}
        gone = [row for name, row in marked.items() if not self._rows.get(name, {}).get("points")]
        if not gone:
            return []
        copy = self._file.back_up(self._last.path)
        names = in_words(dict.fromkeys(row.get("student", "?") for row in gone))
        return [
            f"Since the last run, {self._file.path} has lost {counted(len(gone), 'mark')}: "
            f"{names}. If you did not mean that, see {copy}."
        ]

    def _warnings(self, rescaled: list[int | None], unused: list[Row]) -> list[str]:
        found = [
            f"The points of question {number} have changed since you gave {counted(marks, 'mark')}."
            f" Each stays flagged until you change it, or clear its cell under {MARKED_AS}."
            for number, marks in Counter(rescaled).items()
        ]
        if unused:
            names = in_words(dict.fromkeys(row.get("student", "?") for row in unused))
            marks = counted(len(unused), "mark")
            found.append(f"{self._file.path} keeps {marks} for no graded answer: {names}.")
        for place, heading in self._file.headings.items():
            is_lookalike = isinstance(place, int) and heading.lower() == "points"
            if is_lookalike and any(row.get(place) for row in self._rows.values()):
                found.append(f"Your column {heading!r} is kept, but only 'points' is counted.")
        return found

    def _check_points(self, row: Row, number: int) -> None:
        """A mark may follow the sheet's maximum, or the master's if that has changed since."""
        points = _number(row["points"])
        own = (item.points for item in self._items if str(item.question) == row.get("question"))
        then, maximum = _marked_as(row)
        limits = [_number(row["max_points"]), *own, maximum if then == points else 0]
        most = max(limit for limit in limits if not isnan(limit))
        if row["points"] and not 0 <= points <= most:
            raise ValueError(
                f"{self._file.path}, row {number}: points must be a number from 0 to {most:g}, "
                f"not {row['points']!r}."
            )


def _marked_as(row: Row) -> tuple[float, float]:
    points, _, maximum = row.get(MARKED_AS, "").partition(" of ")
    return _number(points), _number(maximum)


def _number(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return float("nan")


def _digest(*parts: str) -> str:
    return sha256(json.dumps(parts).encode()).hexdigest()[:12]
