"""Everyone's work: this download, what earlier ones brought, and the rest of the roster."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from simtools.core.words import in_words
from simtools.course.notebook import Notebook
from simtools.grading.handed_in import FOLDER, Archive, Submission, chosen_from
from simtools.grading.naming import Clues
from simtools.grading.people import Person, find, key
from simtools.grading.sheets import Sheet
from simtools.grading.student import GRADED, Work, open_work
from simtools.grading.submissions import Upload, uploads_in


def read_download(source: Path, out: Path, master: Notebook, clues: Clues) -> list[Submission]:
    with uploads_in(source, skip=out, clues=clues) as uploads:
        by_id: dict[str, list[Upload]] = {}
        for upload in uploads:
            by_id.setdefault(key(upload.owner.student.id), []).append(upload)
        found = [chosen_from(own, master) for own in by_id.values()]
    if not found:
        raise ValueError(f"{source} holds no files.")
    if clues.earlier and len(found) > 1 and not any(one.notebook for one in found):
        raise ValueError(
            f"{source} holds no notebook of {master.assignment}, so {out} is left as it was. "
            f"The first file is {found[0].file}. {found[0].flags[0]}"
        )
    _refuse_to_lose_grades(found, out)
    return found


def gather(
    download: Sequence[Submission], archive: Archive, master: Notebook, roster: Sequence[Person]
) -> tuple[list[Work], list[str]]:
    """Add the download to the archive. Returns the works by id, and the ids that only it had."""
    folders: dict[Path, list[Path]] = {}
    for path in archive.versions:
        folders.setdefault(path.parent, []).append(path)
    earlier = [archive.versions[paths[-1]].student for paths in folders.values()]
    people: dict[str, Person] = {}
    versions: dict[str, list[Path]] = {}
    for person, paths in zip(_on_roster(earlier, roster), folders.values(), strict=True):
        people[key(person.id)] = person
        versions.setdefault(key(person.id), []).extend(paths)
    kept = set(people)
    for person, one in zip(
        _on_roster([o.student for o in download], roster), download, strict=True
    ):
        name = key(person.id)
        kept.discard(name)
        people[name] = person
        own = versions.setdefault(name, [])
        if (path := archive.add(one, own)) not in own:
            own.append(path)
    works = [open_work(people[n], archive.to_grade(paths), master) for n, paths in versions.items()]
    present = [find(person, roster) for person in people.values()]
    works += [Work(person) for person in roster if person not in present]
    works.sort(key=lambda work: key(work.student.id))
    return works, [people[name].id for name in sorted(kept)]


def _on_roster(students: Sequence[Person], roster: Sequence[Person]) -> Iterable[Person]:
    """Each as the roster has them, unless two would be the same person there."""
    matches = [find(student, roster) for student in students]
    for student, match in zip(students, matches, strict=True):
        if match and matches.count(match) == 1:
            name = match.name or student.name
            yield replace(match, name=name, aliases=(*match.aliases, student.id))
        else:
            yield student


def _refuse_to_lose_grades(download: Sequence[Submission], out: Path) -> None:
    """A folder without an archive cannot regrade the students who are not in the download."""
    grades = out / "grades.csv"
    if (out / FOLDER).exists() or not grades.exists():
        return
    headings, *cells = Sheet(grades).rows or [[]]
    rows = [dict(zip(headings, row, strict=False)) for row in cells]
    here = {name for one in download for name in (one.file, one.student.id)}
    missing = [
        row.get("student", "")
        for row in rows
        if row.get("status") == GRADED
        and here.isdisjoint(row.get(name, "").removeprefix("'") for name in ("file", "student"))
    ]
    if missing:
        raise ValueError(
            f"{grades} holds the grades of {in_words(missing)}, whose notebooks are neither in "
            f"this download nor in {out / FOLDER}. Grade the whole class into {out} once, and "
            "later notebooks will be added to it. To drop those students, delete grades.csv."
        )
