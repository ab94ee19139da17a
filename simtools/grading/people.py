"""Who is who, in a roster, a download and a gradebook that each name students differently."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from hashlib import sha256
from unicodedata import normalize

from simtools.grading.headings import IDS, LOGINS, NAMES, PARTICIPANT, headings_of
from simtools.grading.sheets import Sheet, simplified

_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)  # on Windows


@dataclass(frozen=True)
class Person:
    id: str
    name: str = ""
    aliases: tuple[str, ...] = ()


def key(text: str) -> str:
    return normalize("NFC", text).strip().casefold()


def file_stem(student: str) -> str:
    """A name that is safe on every system, and differs for different students."""
    safe = re.sub(r"[^\w@. -]|^[. -]|[. ]$", "_", normalize("NFC", student))[:50]
    if safe == normalize("NFC", student) and not _RESERVED.match(safe):
        return safe
    return f"{sha256(key(student).encode('utf-8', 'replace')).hexdigest()[:8]}-{safe}_"


def find(wanted: Person, people: Sequence[Person]) -> Person | None:
    """The one person with that id, or else with an id in common, or else with that name.

    Two lists may number their students differently, so a number does not outweigh the names.
    """
    names = {_name_key(text) for text in (wanted.name, wanted.id)} - {""}

    def is_plausible(other: Person) -> bool:
        return not wanted.id.isdecimal() or could_be_namesakes(wanted.name, other.name)

    tests = (
        lambda other: key(wanted.id) in _ids(other)[:2] and is_plausible(other),
        lambda other: shared_ids(wanted, other) > 0 and is_plausible(other),
        lambda other: _name_key(other.name) in names or simplified(other.name) in names,
    )
    for test in tests:
        if found := list(filter(test, people)):
            return found[0] if len(found) == 1 else None
    return None


def shared_ids(one: Person, other: Person) -> int:
    return len({*_ids(one)} & {*_ids(other)})


@cache
def _ids(person: Person) -> list[str]:
    return [key(text) for text in (person.id, file_stem(person.id), *person.aliases)]


def could_be_namesakes(one: str, other: str) -> bool:
    """Whether either name is unknown, or they have a word in common, as doejane and J. Doe do."""
    first, second = _words(one), _words(other)
    if not first or not second or sorted("".join(first)) == sorted("".join(second)):
        return True
    joined = [words[0] for words in (first, second) if len(words) == 1]
    shared = {*first} & {*second}
    shared |= {w for w in first + second for name in joined if 2 < len(w) < len(name) and w in name}
    return any(len(word) > 1 for word in shared)


def _words(name: str) -> list[str]:
    unaccented = re.sub(r"[\u0300-\u036f]", "", normalize("NFD", key(name)))
    return re.findall(r"[^\W_]+", unaccented)


@cache
def _name_key(name: str) -> str:
    """So that "Doe, Jane" is "Jane Doe"."""
    return "".join(sorted(map(simplified, key(name).replace(",", " ").split())))


def people_in(sheet: Sheet) -> tuple[int | None, dict[int, Person]]:
    """The row of the headings, if there is one, and the student in each later row."""
    top, headings = headings_of(sheet)
    if top is None:
        if any(any(row[1:]) for row in sheet.rows):
            raise ValueError(
                f"{sheet.path} has no column headed ID, Student, Username or Email. Add a first "
                "row with such headings."
            )
        return None, {i: Person(row[0]) for i, row in enumerate(sheet.rows) if row[0]}
    columns = {heading: i for i, heading in reversed(list(enumerate(headings)))}
    people = {}
    for row in range(top + 1, len(sheet.rows)):
        cells = {heading: sheet.get(row, i) for heading, i in columns.items()}
        identifier = cells.get("identifier", "")
        is_moodles = " " in identifier or {"maximumgrade", "status"} & {*cells}
        if is_moodles and (participant := PARTICIPANT.fullmatch(identifier)):
            cells["identifier"] = participant[2]
        ids = [cells[heading] for heading in (*IDS, *LOGINS) if cells.get(heading)]
        parts = (cells.get(heading, "") for heading in ("firstname", "lastname", "surname"))
        name = next((cells[h] for h in NAMES if cells.get(h)), " ".join(filter(None, parts)))
        if "id" not in cells and cells.get("student"):
            ids.insert(0, cells["student"])
        if (ids or name) and not is_points_row(sheet.rows[row]):
            first, *others = ids or [name]
            people[row] = Person(first, name, tuple(others))
    return top, people


def is_points_row(cells: Sequence[str]) -> bool:
    """Canvas's row of each assignment's maximum."""
    return "pointspossible" in map(simplified, cells)
