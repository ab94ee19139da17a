"""What is known before a download's names are read, and what they tell."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from simtools.grading.people import Person, find, key

# Words that name nobody.
_COMMON = re.compile(
    r"(?<![^\W_])(submissions?|downloads?|uploads?|handed|in|late|resubmitted|notebooks?|work|src"
    r"|draft|final|old|new|copy|backup|untitled|scratch|solutions?|solved|answers?|my|of|v|version"
    r"|hw|homework|lab|assignment|exercises?|week)([ _-]?\d{1,2})?(?![^\W_])"
)


@dataclass(frozen=True)
class Clues:
    assignment: str = ""
    source: str = ""  # the name of the folder or zip
    listed: Sequence[Sequence[Person]] = ()  # the roster and the gradebook
    earlier: Mapping[str, Person] = field(default_factory=dict)  # whose each file was, last time
    unrelated: Collection[PurePosixPath] = ()  # notebooks that are not of this assignment

    def is_listed(self, name: str) -> bool:
        return any(find(Person(name), people) for people in self.listed)

    def was_graded(self, name: str) -> bool:
        return any(key(person.id) == key(name) for person in self.earlier.values())

    def personal(self, name: str, folder: str = "") -> str:
        """What is left of a name without the words that anyone might use."""
        text = key(name)
        for known in filter(None, (self.assignment, folder)):
            text = re.sub(rf"(?<![^\W_]){re.escape(key(known))}(?![^\W_])", " ", text)
        return re.sub(r"[\W_]+", "", _COMMON.sub(" ", text))


@dataclass(frozen=True)
class Owner:
    student: Person
    name: str  # of the file, as the student had it
    late: bool = False
    number: int = 0  # among this student's uploads
    site: str = ""  # "canvas" or "moodle", if the student's id is that site's
    doubt: str = ""
    unnumbered: str = ""  # the file's name before the site numbered it, if it may have
