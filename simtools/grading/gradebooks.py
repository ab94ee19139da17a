"""Filling in a lecturer's own Canvas or Moodle export, and changing nothing else in it."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from unicodedata import normalize

from simtools.core.parameters import positive
from simtools.core.words import counted, in_words
from simtools.grading.headings import STATUS_JOINT, headings_of
from simtools.grading.people import could_be_namesakes, find, is_points_row, people_in, shared_ids
from simtools.grading.reports import Grade
from simtools.grading.sheets import Sheet, simplified
from simtools.grading.student import GRADED, Work

# Canvas ends an assignment's heading with its number, and Moodle's grade export with "(Real)".
_TITLE = re.compile(r"(?:Assignment: )?(.*)\((?:\d+|Real)\)")
_TRANSLATED_TITLE = re.compile(r"(?:[^:]+:)?(.*)\([^()]+\)")
_NUMBER = re.compile(r"(?P<whole>\d+|\d{1,3}([ .,]\d{3})+(?=[.,]))((?P<mark>[.,])(?P<part>\d+))?")
_NOT_POINTS = re.compile(r"pro[cz]ent|p(ou|o|e)rcent|%|let[tr]|buchstab|feedback", re.IGNORECASE)
_LEFT_ALONE = ("EX", "N/A")  # Canvas's marks for "excused" and "not assigned"


class Gradebook:
    def __init__(
        self, path: Path, assignment: str, column: str | None, maximum: float | None = None
    ) -> None:
        self.sheet = Sheet(path)
        top, self._english = headings_of(self.sheet)
        self._rows = {person: row for row, person in people_in(self.sheet)[1].items()}
        if top is None or not self._rows:
            raise ValueError(
                f"{path} does not look like a gradebook: it needs headings and students."
            )
        self.people = list(self._rows)
        self._top = top
        self._headings = self.sheet.rows[top]
        rows = enumerate(self.sheet.rows)
        self._points_row = next((i for i, row in rows if is_points_row(row)), None)
        self._site = "canvas" if self._points_row is not None else ""
        if "identifier" in self._english:
            self._site = "moodle"
        self._assignment = assignment
        self._column = self._find_column(column)
        self._maximum = self._agreed_maximum(maximum)

    def row_of(self, work: Work) -> int | None:
        """Between a site's download and that site's export, only its own ids count."""
        if work.account and work.site == self._site:
            found = [person for person in self.people if person.id == work.account.id]
            if self._site == "moodle":  # where a group's number can be a participant's too
                found = [p for p in found if could_be_namesakes(p.name, work.account.name)]
            return self._rows[found[0]] if len(found) == 1 else None
        student = work.student
        person = find(student, self.people)
        if person is None:
            return None
        # One student's number may be another's id on the site.
        rivals = (
            p for p in self.people if p != person and could_be_namesakes(p.name, student.name)
        )
        is_tied = any(shared_ids(student, p) >= max(1, shared_ids(student, person)) for p in rivals)
        return None if is_tied else self._rows[person]

    def says_late(self, work: Work) -> bool:
        """Moodle adds the delay to the status. Its other additions have a date or no number."""
        row = self.row_of(work) if work.file else None
        status = "" if row is None else self.sheet.get(row, self._named("status"))
        additions = STATUS_JOINT.split(status)[1:]
        durations = [text for text in additions if not re.search(r"\d{4}|\d:\d\d", text)]
        return bool(
            re.search(r"\blate\b", status) or re.search(r"\d ?[^\W\d]", "|".join(durations))
        )

    def fill(self, grades: Sequence[Grade], total: float) -> tuple[str, list[str]]:
        """Enter the grades of the notebooks that ran. Returns what was done, and any warnings."""
        column = self._add_column(total) if self._column is None else self._column
        mark = self._decimal_mark()
        ran = [grade for grade in grades if grade.work.status == GRADED]
        rows = [self.row_of(grade.work) for grade in ran]
        people = {row: person for person, row in self._rows.items()}
        filled, lost, left, by_name = [], [], [], []
        replaced = 0
        for grade, row in zip(ran, rows, strict=True):
            student = grade.work.student
            if row is None or rows.count(row) > 1:
                lost.append(student.id)
            elif (old := self.sheet.get(row, column)).upper() in _LEFT_ALONE:
                left.append(student.id)
            else:
                value = round(grade.score * (self._maximum or total) / (total or 1), 2)
                self.sheet.set(row, column, f"{value:g}".replace(".", mark))
                filled.append(student.id)
                replaced += old not in ("", "-") and _value(old) != value
                by_name += [] if shared_ids(student, people[row]) else [student.id]
        warnings = self._warnings(total, replaced)
        if by_name:
            warnings.append(f"Matched by name alone: {in_words(by_name)}.")
        if left:
            warnings.append(f"Left as excused or not assigned: {in_words(left)}.")
        if lost:
            hint = "" if filled else " Or is this the export of another class or assignment?"
            warnings.append(f"No single row matches {in_words(lost)}. Enter those by hand.{hint}")
        return self._account(len(filled), total), warnings

    def _account(self, cells: int, total: float) -> str:
        name = self._assignment if self._column is None else self._headings[self._column]
        done = f'Filled {counted(cells, "cell")} in the column "{name}"'
        if self._maximum:
            return f"{done}, out of {self._maximum:g}."
        if self._column is None:
            return f"{done}, in raw points out of {total:g}."
        return (
            f"{done}, in raw points out of {total:g}: the file states no maximum. If the course "
            "site has another, give it with --gradebook-max."
        )

    def _warnings(self, total: float, replaced: int) -> list[str]:
        found = []
        if replaced:
            found.append(f"Of those cells, {replaced:,} held another grade before.")
        if self._column is None:
            found.append(
                "No column had the assignment's name, so one is new. See --gradebook-column."
            )
        if self._maximum not in (None, total):
            found.append(f"The scores out of {total:g} were scaled to {self._maximum:g}.")
        return found

    def _add_column(self, total: float) -> int:
        column = max(map(len, self.sheet.rows))
        maximum = f"{self._maximum or total:g}".replace(".", self._decimal_mark())
        first = {self._top: self._assignment, self._points_row: maximum}
        for row, cells in enumerate(self.sheet.rows):
            if any(cells) and row >= self._top:
                self.sheet.set(row, column, first.get(row, ""))
        return column

    def _stated_maximum(self) -> str:
        if self._points_row is not None:
            return self.sheet.get(self._points_row, self._column)
        if self._column is not None and self._column == self._named("grade"):
            return self.sheet.get(min(self._rows.values()), self._named("maximumgrade"))
        return ""

    def _agreed_maximum(self, given: float | None) -> float | None:
        stated = _value(self._stated_maximum()) or None
        if given is not None and stated not in (None, positive(given, "--gradebook-max")):
            raise ValueError(
                f"{self.sheet.path} states a maximum of {stated:g}, and --gradebook-max gives "
                f"{given:g}. Leave the option out, or correct the maximum on the course site."
            )
        return stated or given

    def _decimal_mark(self) -> str:
        """That of the column's maximum, or else the commoner one in the file."""
        for cells in ([self._stated_maximum()], [c for row in self.sheet.rows for c in row]):
            numbers = filter(None, (_NUMBER.fullmatch(c.rstrip(" %")) for c in cells))
            if marks := Counter(number["mark"] for number in numbers if number["mark"]):
                return marks.most_common(1)[0][0]
        return "."

    def _named(self, heading: str) -> int | None:
        return self._english.index(heading) if heading in self._english else None

    def _find_column(self, asked: str | None) -> int | None:
        """Only one that is named for the assignment or by the user. None calls for a new one."""
        name = asked or self._assignment
        found = [i for i, heading in enumerate(self._headings) if heading == asked] or [
            i for i in range(len(self._headings)) if _title_key(name) in self._names_of(i)
        ]
        if len(found) == 1:
            return found[0]
        if asked or found:
            raise ValueError(
                f"{len(found) or 'No'} columns of {self.sheet.path} are named {name!r}. "
                f"Give --gradebook-column one of: {'; '.join(self._headings)}"
            )
        if self._site != "moodle":
            return None
        if "grade" not in self._english or "scale" in self._english:
            raise ValueError(
                f"{self.sheet.path} has no grade with a maximum. If the assignment is graded on "
                "a scale, set it to points in Moodle, and download the worksheet again."
            )
        return self._named("grade")  # a worksheet is for one assignment

    def _names_of(self, column: int) -> set[tuple[str, ...]]:
        heading = self._headings[column]
        is_translated = self._english[column] != simplified(heading)
        title = (_TRANSLATED_TITLE if is_translated else _TITLE).fullmatch(
            normalize("NFKC", heading)
        )
        if is_translated and not self._holds_points(column):
            title = None
        return {_title_key(heading), _title_key(title[1] if title else heading)}

    def _holds_points(self, column: int) -> bool:
        """As opposed to percentages or letters, judged also by the columns that end alike."""
        ending = self._headings[column].rpartition("(")[2]
        if _NOT_POINTS.search(ending):
            return False
        alike = [i for i, heading in enumerate(self._headings) if heading.endswith(ending)]
        cells = (self.sheet.get(row, i) for i in alike for row in self._rows.values())
        return all(cell in ("", "-") or _value(cell) is not None for cell in cells)


def _title_key(title: str) -> tuple[str, ...]:
    """Whatever its case and punctuation, but HW 1.1 is not HW 11."""
    return simplified(title), *re.findall(r"\d+", title)


def _value(text: str) -> float | None:
    if number := _NUMBER.fullmatch(text):
        return float(re.sub(r"\D", "", number["whole"]) + "." + (number["part"] or "0"))
    return None
