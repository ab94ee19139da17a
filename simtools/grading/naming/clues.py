"""What is known before a download's names are read, and what they tell."""

from collections.abc import Sequence
from dataclasses import dataclass

from simtools.grading.people import Person, find


@dataclass(frozen=True)
class Clues:
    assignment: str = ""
    source: str = ""  # the name of the folder or zip
    listed: Sequence[Sequence[Person]] = ()  # the roster and the gradebook
    earlier: Sequence[Person] = ()  # those graded before, into the same folder

    def is_listed(self, name: str) -> bool:
        return any(find(Person(name), people) for people in self.listed)


@dataclass(frozen=True)
class Owner:
    student: Person
    name: str  # of the file, as the student had it
    late: bool = False
    number: int = 0  # among this student's uploads
    site: str = ""  # "canvas" or "moodle", if the student's id is that site's
    doubt: str = ""
