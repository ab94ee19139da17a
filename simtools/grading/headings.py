"""The headings of a roster or a gradebook. Moodle translates its own, so they go by structure."""

import re
from collections.abc import Sequence

from simtools.grading.sheets import Sheet, simplified

# The most telling first. Canvas has "ID", and Moodle's worksheet has "Identifier".
IDS = ("id", "identifier", "studentid", "userid", "sisuserid", "idnumber", "sid", "studentnumber")
LOGINS = ("username", "login", "sisloginid", "netid", "email", "emailaddress")
NAMES = ("name", "fullname", "studentname", "student")
# "Participant 4711" in any language. Some leave out the space.
PARTICIPANT = re.compile(r"(\D+ |\D{6,}|\D*[^\x00-\x7f]\D*)(\d+)")
STATUS_JOINT = re.compile(r" [-\u2013\u2014] ")  # before each addition to a worksheet's status

_NUMBER = re.compile(r"\d[\d.,]*")
_Rows = Sequence[Sequence[str]]


def headings_of(sheet: Sheet) -> tuple[int | None, list[str]]:
    """The row of the headings, if there is one, and each as it would be simplified in English."""
    for top, row in enumerate(sheet.rows[:10]):
        headings = [simplified(heading) for heading in row]
        if {"identifier", "firstname", *NAMES} & {*headings}:
            return top, headings
        below = range(top + 1, len(sheet.rows)) if all(row[:2]) else ()
        rows = [[sheet.get(i, j) for j in range(len(row))] for i in below if any(sheet.rows[i])]
        is_data = PARTICIPANT.fullmatch(row[0]) or any("@" in cell for cell in row)
        english = rows and not is_data and (_in_worksheet(rows) or _in_grade_export(rows))
        if english:
            return top, [english.get(i, h if h in LOGINS else "") for i, h in enumerate(headings)]
        if {*IDS, *LOGINS} & {*headings}:
            return top, headings
    return None, []


def _in_worksheet(rows: _Rows) -> dict[int, str]:
    """Its columns are the id, the name unless marking is blind, and later the grade and maximum."""
    matches = [(PARTICIPANT.fullmatch(row[0]), row) for row in rows]
    students = [row for match, row in matches if match]  # and not a note or a total below them
    if 2 * len(students) < len(rows) or len({match[1] for match, _ in matches if match}) > 1:
        return {}
    _, *others = columns = list(zip(*students, strict=True))
    grades = [i for i in range(1, len(others)) if _is_grade_and_maximum(*columns[i : i + 2])]
    if len(columns) < (5 if grades else 7):  # with none, it is graded on a scale of words
        return {}
    end = grades[-1] if grades else len(columns) - 2
    english = {0: "identifier"} | ({end: "grade", end + 1: "maximumgrade"} if grades else {})
    if end > 2 and 2 * len(set(others[0])) > len(students):
        english[1] = "fullname"
    english |= _email(columns[:end])
    rest = [i for i in range(1, end) if i not in english]
    statuses = [i for i in rest if any(map(STATUS_JOINT.search, columns[i]))]
    return english | dict.fromkeys(statuses[:1], "status")


def _is_grade_and_maximum(grades: Sequence[str], maxima: Sequence[str]) -> bool:
    is_constant = len(set(maxima)) == 1 and bool(_NUMBER.fullmatch(maxima[0]))
    return is_constant and all(not cell or _NUMBER.fullmatch(cell) for cell in grades)


def _in_grade_export(rows: _Rows) -> dict[int, str]:
    """It begins with the two names, and ends with the time of the download in seconds."""
    columns = list(zip(*rows, strict=True))
    if len(columns) < 5 or not all(re.fullmatch(r"1\d{9}", cell) for cell in columns[-1]):
        return {}
    email = _email(columns)
    return {0: "firstname", 1: "lastname"} | ({2: "idnumber"} if 5 in email else {}) | email


def _email(columns: _Rows) -> dict[int, str]:
    found = [i for i, cells in enumerate(columns) if 2 * sum("@" in c for c in cells) > len(cells)]
    return dict.fromkeys(found[-1:], "emailaddress")
