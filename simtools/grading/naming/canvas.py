"""Canvas's names: NAME_[LATE_]USER_FILE_own name, where USER and FILE are numbers.

An anonymous one is [LATE_]anon_CODE_FILE_own name. A link or a typed text has no FILE. Students'
own names can look much the same, as fay_2026_11_lab.ipynb does, so the names must also fit
together as Canvas's would.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import log
from pathlib import PurePosixPath
from statistics import median

from simtools.grading.naming.clues import Clues, Owner
from simtools.grading.people import Person, could_be_namesakes

_NUMBER = r"[1-9]\d{0,19}"
_END = rf"_(?:(?P<file>{_NUMBER})_(?P<own>.+)|(?:link|text)\.html)"
_USER = rf"(?P<late>_LATE|_late)?_(?P<id>{_NUMBER}){_END}"
_ANONYMOUS = re.compile(rf"(?P<late>LATE_)?(?P<name>)anon_(?P<id>[A-Za-z0-9]{{5}}){_END}")
# A group's name may end in a number, as team_1 does. Canvas drops any number inside it.
_NAMED = (re.compile(rf"(?P<name>.+?){_USER}"), re.compile(rf"(?P<name>.+?_\d+){_USER}"))
_YEARS = range(2000, 2100)
_UPLOADED_AGAIN = re.compile(r"-\d+(?=\.\w+$)")


def owners(paths: Sequence[PurePosixPath], clues: Clues) -> dict[PurePosixPath, Owner]:
    readings = {path: found for path in paths if (found := _readings(path.name, clues))}
    numbers = [one.number for one, *others in readings.values() if one.number and not others]
    typical = median(numbers) if numbers else None
    chosen = {path: _likeliest(found, typical, clues) for path, found in readings.items()}
    return chosen if 2 * len(chosen) >= len(paths) and _fit_together(chosen, clues) else {}


def _readings(name: str, clues: Clues) -> list[Owner]:
    anonymous = _ANONYMOUS.fullmatch(name)
    matches = [anonymous] if anonymous else [pattern.fullmatch(name) for pattern in _NAMED]
    found = []
    for match in filter(None, matches):
        own = match["own"] or name
        is_title = clues.assignment and f"{match['file']}_{own}".startswith(clues.assignment)
        if not is_title and not re.search(r"_\d+_", match["name"]):
            student = Person(match["id"], match["name"])
            late = bool(match["late"])
            owner = Owner(student, own, late, int(match["file"] or 0), "canvas")
            found.append(replace(owner, unnumbered=_UPLOADED_AGAIN.sub("", own)))
    return list(dict.fromkeys(found))


def _likeliest(readings: list[Owner], typical: float | None, clues: Clues) -> Owner:
    """Of team_1_4711_99887_x, whose user may be 1 or 4711."""
    if len(readings) == 1:
        return readings[0]
    listed = [one for one in readings if clues.is_listed(one.student.id)]
    if len(listed) == 1:
        return listed[0]
    short, long = readings
    if not long.number:  # team_1_4711_link.html
        return long
    if typical:  # files that are uploaded in the same week have nearly the same numbers
        return min(readings, key=lambda one: abs(log(one.number / typical)))
    is_group = len(short.student.id) <= 2 < len(long.student.id) and long.number > short.number
    return long if is_group else short


def _fit_together(files: dict[PurePosixPath, Owner], clues: Clues) -> bool:
    ids = {one.student.id for one in files.values()}
    names = {one.student.name for one in files.values()}
    earlier = {person.id: person.name for person in clues.earlier.values()}
    if not _is_function((one.student.id, one.student.name) for one in files.values()):
        return False
    known = {
        one.student.id
        for one in files.values()
        if clues.is_listed(one.student.id) or earlier.get(one.student.id) == one.student.name
    }
    if 2 * len(known) > len(ids) or names == {""}:
        return True
    folders = {path.parent for path in files}
    if any(clues.is_listed(folder.name) for folder in folders if folder.name):
        return False
    if not all(
        could_be_namesakes(one.student.name, earlier.get(one.student.id, ""))
        for one in files.values()
    ):
        return False
    if len(ids) == 1 and "" not in names:
        return len(folders) == 1 and _is_one_users(list(files.values()), clues)
    return (
        2 * len(names) > len(ids)
        and _is_function((one.number, path.name) for path, one in files.items() if one.number)
        and not _is_function((path.parent, one.student.id) for path, one in files.items())
    )


def _is_one_users(files: list[Owner], clues: Clues) -> bool:
    """With no other users to compare, as opposed to a class of hw_4_STUDENT_x."""
    student = files[0].student
    notebooks = [one for one in files if one.name.endswith(".ipynb")]
    if not clues.personal(student.name) or len(notebooks) > 3:
        return False
    numbers = [one.number for one in files if one.number]
    has_a_year = any(number in _YEARS for number in (int(student.id), *numbers))
    has_real_numbers = int(student.id) >= 100 and min(numbers, default=0) >= 10_000
    is_one_notebook = len({one.unnumbered for one in notebooks}) <= 1
    is_marked = any(one.late for one in files)
    return is_marked or (not has_a_year and (is_one_notebook or has_real_numbers))


def _is_function(pairs: Iterable[tuple[object, object]]) -> bool:
    """Whether each first item goes with only one second."""
    seconds = defaultdict(set)
    for first, second in pairs:
        seconds[first].add(second)
    return all(len(found) == 1 for found in seconds.values())
