"""Moodle's names: NAME_ID_assignsubmission_file, as a folder or before the file's own name."""

import re
from collections.abc import Sequence
from pathlib import PurePosixPath

from simtools.grading.naming.clues import Owner
from simtools.grading.people import Person

_NAME = re.compile(r"(?P<name>.*?)_(?P<id>\d+)_assignsubmission_[a-z]*_?/?(?P<own>.*)")


def owners(paths: Sequence[PurePosixPath]) -> dict[PurePosixPath, Owner]:
    found = {}
    for path in paths:
        if match := _NAME.fullmatch(str(path)):
            folder, _, name = match["name"].rpartition("/")
            # A slash may be part of the name, as in <b>Zoë</b>, or come from a wrapping folder.
            student = Person(match["id"], match["name"] if "<" in folder else name)
            found[path] = Owner(student, match["own"], site="moodle")
    return found
