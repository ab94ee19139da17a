"""Plain names: a file for each student, or a folder, perhaps inside folders of sections.

Where a folder could be one student's or several students', its notebooks are kept apart.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

from simtools.grading.naming.clues import Clues, Owner
from simtools.grading.people import Person, key

_LABEL = re.compile(r"(?P<id>.+?)(?P<late>_LATE)?( ?\((?P<copy>\d+)\)|-Copy\d+)?", re.DOTALL)
# Words that name nobody.
_COMMON = re.compile(
    r"(?<![^\W_])(submissions?|downloads?|uploads?|handed|in|late|resubmitted|notebooks?|work|src"
    r"|draft|final|old|new|copy|backup|untitled|scratch|solutions?|solved|answers?|my|of|v|version"
    r"|hw|homework|lab|assignment|exercises?|week)([ _-]?\d{1,2})?(?![^\W_])"
)
_DOUBT = "Its folder holds several notebooks, which may be different students'. Each was graded."


@dataclass(frozen=True)
class _File:
    path: PurePosixPath
    labels: tuple[str, ...]  # the folders that may name someone, and the file's stem

    @property
    def is_notebook(self) -> bool:
        return self.path.suffix == ".ipynb"


def owners(paths: Sequence[PurePosixPath], clues: Clues) -> dict[PurePosixPath, Owner]:
    files = [_File(path, _labels(path, clues)) for path in paths]
    places = dict(_places(files, 0, clues))
    folders = defaultdict(set)
    for file, (depth, _) in places.items():
        folders[key(_id(file.labels[depth]))].add(file.labels[:depth])
    found = {}
    for file, (depth, doubt) in places.items():
        owner = _owner(file.labels[depth], file.path)
        name = owner.student.id
        if doubt or (len(folders[key(name)]) > 1 and not clues.is_listed(name)):
            owner = replace(owner, student=Person("/".join([*file.labels[:depth], name])))
        elif len(file.labels) == 1 and _is_named_by_its_source(file, files, clues):
            owner = _owner(clues.source, file.path)
        found[file.path] = replace(owner, doubt=doubt)
    return found | dict(_modules_beside_one_notebook(found))


def _labels(path: PurePosixPath, clues: Clues) -> tuple[str, ...]:
    if path.is_absolute() or ".." in path.parts or "<" in str(path.parent):
        return (str(path).removesuffix(path.suffix),)  # these slashes are part of a name
    folders = list(path.parent.parts)
    named = [f for f in folders if _personal(f, clues) or clues.is_listed(f)]
    if not named and not _personal(path.stem, clues):
        named = folders[-1:]  # as in submission_1/work.ipynb
    return (*named, path.stem)


def _places(
    files: list[_File], depth: int, clues: Clues
) -> Iterator[tuple[_File, tuple[int, str]]]:
    """For each file, which of its labels names its student, and any doubt about that."""
    folders = defaultdict(list)
    for file in files:
        if len(file.labels) == depth + 1:
            yield file, (depth, "")
        else:
            folders[file.labels[depth]].append(file)
    people = _people_inside(folders, depth, clues)
    is_alone = len(folders) == 1
    # Where most notebooks lie in folders of three people or more, the folders are sections.
    in_sections = sum(f.is_notebook for n in folders if len(people[n]) > 2 for f in folders[n])
    are_sections = 2 * in_sections > sum(file.is_notebook for file in files)
    for name, own in folders.items():
        is_shared = _known_to_be_shared(own, depth, is_alone, clues)
        if is_shared is None:
            is_shared = len(people[name]) > (0 if are_sections else 1)
        if not is_shared:
            yield from ((file, (depth, "")) for file in own)
            continue
        for file, (place, doubt) in _places(own, depth + 1, clues):
            is_sure = is_alone or are_sections or clues.is_listed(_id(file.labels[place]))
            yield file, (place, doubt if is_sure else _DOUBT)


def _people_inside(
    folders: dict[str, list[_File]], depth: int, clues: Clues
) -> dict[str, set[str]]:
    """The names in each folder that could be people's. Those that most folders have are not."""
    inside = {
        name: {_personal(f.labels[depth + 1], clues, name) for f in files if f.is_notebook} - {""}
        for name, files in folders.items()
    }
    counts = Counter(label for labels in inside.values() for label in labels)
    are_alike = len(folders) > 1 and set(counts.values()) == {len(folders)}
    usual = {label for label, n in counts.items() if are_alike or n > max(2, len(folders) / 2)}
    return {name: labels - usual for name, labels in inside.items()}


def _known_to_be_shared(
    files: list[_File], depth: int, is_alone: bool, clues: Clues
) -> bool | None:
    """Whether the students are named inside this folder and not by it, or None if unknown."""
    notebooks = [file for file in files if file.is_notebook]
    inside = {key(_id(file.labels[depth + 1])) for file in notebooks}
    deeper = {_id(label) for file in notebooks for label in file.labels[depth + 1 :]}
    listed = sum(map(clues.is_listed, deeper))
    if clues.is_listed(_id(files[0].labels[depth])):
        return listed > 1 and is_alone
    is_wrapper = is_alone and (len(inside) > 2 or all(len(f.labels) > depth + 2 for f in files))
    was_graded = not inside.isdisjoint(key(person.id) for person in clues.earlier)
    return True if listed or is_wrapper or was_graded else None


def _personal(label: str, clues: Clues, folder: str = "") -> str:
    """What is left of a name without the words that anyone might use."""
    text = key(_id(label))
    for known in filter(None, (clues.assignment, folder)):
        text = re.sub(rf"(?<![^\W_]){re.escape(key(known))}(?![^\W_])", " ", text)
    return re.sub(r"[\W_]+", "", _COMMON.sub(" ", text))


def _is_named_by_its_source(file: _File, files: list[_File], clues: Clues) -> bool:
    """As when the lecturer gives the folder ann, which holds 04_one_run.ipynb."""
    is_titled = bool(clues.assignment) and key(_id(file.labels[0])) == key(clues.assignment)
    is_lone = sum(other.is_notebook for other in files) == 1
    return is_titled and is_lone and bool(_personal(clues.source, clues))


def _modules_beside_one_notebook(
    found: dict[PurePosixPath, Owner],
) -> Iterator[tuple[PurePosixPath, Owner]]:
    notebooks = defaultdict(list)
    for path in (path for path in found if path.suffix == ".ipynb"):
        notebooks[path.parent].append(found[path])
    for path in (path for path in found if path.suffix == ".py"):
        if len(notebooks[path.parent]) == 1:
            yield path, replace(notebooks[path.parent][0], name=str(path))


def _id(label: str) -> str:
    return match["id"] if (match := _LABEL.fullmatch(label)) else label


def _owner(label: str, path: PurePosixPath) -> Owner:
    match = _LABEL.fullmatch(label)
    late, copy = (match["late"], match["copy"]) if match else (None, None)
    return Owner(Person(_id(label)), str(path), bool(late), int((copy or "0")[:9]))
