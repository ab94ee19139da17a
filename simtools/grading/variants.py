"""Each student's variant, from their id, the assignment and the lecturer's secret."""

import hmac
import json
import re
import secrets
from collections import Counter
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from simtools.course.master import read_assignment
from simtools.course.release import release_many
from simtools.files.writing import write_whole
from simtools.grading.people import Person, file_stem, key, people_in
from simtools.grading.sheets import Sheet

FORMAT = 1


@dataclass(frozen=True)
class Class:
    secret: str
    students: tuple[Person, ...]

    def variant(self, assignment: str, student: Person) -> int:
        """This recipe never changes. Variant 0 is the public copy."""
        message = json.dumps([assignment, key(student.id)]).encode()
        return 1 + int.from_bytes(hmac.digest(self.secret.encode(), message, "sha256")[:5], "big")

    def to_bytes(self) -> bytes:
        return json.dumps({"format": FORMAT} | asdict(self), indent=1).encode()


def secret_path(master: Path) -> Path:
    return master.with_suffix(".secret.json")


def read_class(master: Path, given: Path | None) -> Class | None:
    """The class to which `master` was released, or None if it had no roster."""
    path = given or secret_path(master)
    if given is None and not path.exists():
        return None
    try:
        stored = json.loads(path.read_bytes())
        if stored["format"] <= FORMAT:
            people = (Person(p["id"], p["name"], tuple(p["aliases"])) for p in stored["students"])
            return Class(str(stored["secret"]), tuple(map(_with_number, people)))
    except (ValueError, KeyError, TypeError):
        raise ValueError(f"{path} is not a file that `simtools release` wrote.") from None
    raise ValueError(f"{path} is in format {stored['format']}. Get a newer simtools.")


def _participant_number(student: Person) -> str | None:
    """A secret file may hold a whole cell of Moodle's, such as Teilnehmer/in4711, as an id."""
    match = re.fullmatch(r"\D+[/ ]\D*(\d+)", student.id)
    return match[1] if match else None


def _with_number(student: Person) -> Person:
    number = _participant_number(student)
    if number is None or number in student.aliases:
        return student
    return replace(student, aliases=(*student.aliases, number))


def enroll(master_path: Path, folder: Path, students: list[Person], secret: Path | None) -> Class:
    """Store these students with the secret, which is made if it is new, and return both.

    Those who were stored before keep their ids, and so their variants.
    """
    path = secret or secret_path(master_path)
    if folder.resolve() in path.resolve().parents:
        raise ValueError(f"The secret, {path}, would be among the handouts. Choose another --out.")
    earlier = read_class(master_path, path) if path.exists() else Class(secrets.token_hex(32), ())
    assert earlier is not None
    ids = {_participant_number(p): p.id for p in earlier.students}
    students = [replace(student, id=ids.get(student.id, student.id)) for student in students]
    everyone = {key(p.id): p for p in (*earlier.students, *students)}
    write_whole(path, Class(earlier.secret, tuple(everyone.values())).to_bytes(), private=True)
    return Class(earlier.secret, tuple(students))


def students_in(roster: Path) -> list[Person]:
    students = list(people_in(Sheet(roster))[1].values())
    if not students:
        raise ValueError(f"{roster} lists no students.")
    repeated, count = Counter(key(student.id) for student in students).most_common(1)[0]
    if count > 1:
        raise ValueError(f"{roster} lists {repeated!r} {count} times. Each id must be different.")
    return students


def release_to_class(master_path: Path, folder: Path, roster: Path, secret: Path | None) -> str:
    """Write STUDENT.ipynb for everyone. A later roster adds students, and changes no variant."""
    master = read_assignment(master_path)
    if master.setup is None:
        raise ValueError(f"{master_path} has no locked cell with a line VARIANT = 0 to vary.")
    group = enroll(master_path, folder, students_in(roster), secret)
    variants = {
        f"{file_stem(p.id)}.ipynb": group.variant(master.assignment, p) for p in group.students
    }
    release_many(master_path, folder, variants)
    return (
        f"Wrote {len(variants):,} notebooks to {folder}, one for each student.\n"
        f"Keep {secret or secret_path(master_path)} safe and private: grading needs it."
    )
