"""Plain names: a file for each student, or a folder, perhaps inside folders of sections.

Where a folder could be one student's or several students', its notebooks are kept apart.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

from simtools.grading.naming.clues import Clues, Owner
from simtools.grading.people import Person, key

_LABEL = re.compile(r"(?P<id>.+?)(?P<late>_LATE)?( ?\((?P<copy>\d+)\)|-Copy\d+)?", re.DOTALL)
_DOUBT = (
    "It is not clear whether its folder is one student's or several students', so each notebook "
    "was graded. A roster or a gradebook would settle that."
)


@dataclass(frozen=True)
class _File:
    path: PurePosixPath
    labels: tuple[str, ...]  # the folders that may name someone, and the file's stem
    is_notebook: bool  # of this assignment


def owners(paths: Sequence[PurePosixPath], clues: Clues) -> dict[PurePosixPath, Owner]:
    files = [
        _File(path, _labels(path, clues), path.suffix == ".ipynb" and path not in clues.unrelated)
        for path in paths
    ]
    places = dict(_places(files, 0, clues))
    folders = defaultdict(set)
    for file, (depth, _) in places.items():
        folders[key(_id(file.labels[depth]))].add(file.labels[:depth])
    by_source = _is_one_students(files, clues)
    found = {}
    for file, (depth, doubt) in places.items():
        owner = _owner(clues.source if by_source else file.labels[depth], file.path)
        name = owner.student.id
        before = clues.earlier.get(str(file.path)) if len(file.labels) > 1 else None
        if before and not clues.is_listed(name):  # so that the marks stay with the student
            owner = replace(owner, student=before)
        elif doubt or (len(folders[key(name)]) > 1 and not clues.is_listed(name)):
            owner = replace(owner, student=Person("/".join([*file.labels[:depth], name])))
        elif _is_only_the_title(name, clues) and not clues.is_listed(name):
            doubt = "Its name does not say whose it is."
        found[file.path] = replace(owner, doubt=doubt)
    return found | dict(_modules_beside_one_notebook(found))


def _labels(path: PurePosixPath, clues: Clues) -> tuple[str, ...]:
    if path.is_absolute() or ".." in path.parts or "<" in str(path.parent):
        return (str(path).removesuffix(path.suffix),)  # these slashes are part of a name
    folders = list(path.parent.parts)
    named = [f for f in folders if clues.personal(_id(f)) or clues.is_listed(f)]
    if not named and not clues.personal(_id(path.stem)):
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
    people = {name: _people_inside(own, depth, clues) for name, own in folders.items()}

    def hold_most(at_least: int) -> bool:
        """Whether most notebooks lie in folders with so many names that could be people's."""
        inside = (f for name, own in folders.items() if people[name] >= at_least for f in own)
        return 2 * sum(f.is_notebook for f in inside) > sum(f.is_notebook for f in files)

    is_alone = len(folders) == 1
    may_be_sections = hold_most(2)
    are_sections = is_alone or hold_most(3)
    for name, own in folders.items():
        is_known = _known_to_be_shared(own, depth, is_alone, clues)
        seems_shared = people[name] >= (1 if may_be_sections else 2)
        if is_known or (is_known is None and seems_shared):
            for file, (place, doubt) in _places(own, depth + 1, clues):
                is_named = clues.personal(_id(file.labels[place]))
                yield file, (place, doubt if is_known or (are_sections and is_named) else _DOUBT)
        else:
            yield from ((file, (depth, "")) for file in own)


def _people_inside(files: list[_File], depth: int, clues: Clues) -> int:
    notebooks = (file.labels for file in files if file.is_notebook)
    return len({clues.personal(_id(own[depth + 1]), own[depth]) for own in notebooks} - {""})


def _known_to_be_shared(
    files: list[_File], depth: int, is_alone: bool, clues: Clues
) -> bool | None:
    """Whether the students are named inside this folder and not by it, or None if unknown."""
    folder = files[0].labels[depth]
    notebooks = [file for file in files if file.is_notebook]
    inside = {_id(file.labels[depth + 1]) for file in notebooks}
    deeper = {_id(label) for file in notebooks for label in file.labels[depth + 1 :]}
    listed = sum(map(clues.is_listed, deeper))
    if clues.is_listed(_id(folder)):
        return listed > 1 and is_alone
    is_wrapper = is_alone and (
        _people_inside(files, depth, clues) > 2 or all(len(f.labels) > depth + 2 for f in files)
    )
    was_shared = any(
        folder in path.split("/")[:-1] and _id(folder) not in person.id.split("/")
        for path, person in clues.earlier.items()
    )
    return (
        True if listed or is_wrapper or was_shared or any(map(clues.was_graded, inside)) else None
    )


def _is_one_students(files: list[_File], clues: Clues) -> bool:
    """As when the lecturer gives the folder ann, which holds 04_one_run.ipynb."""
    notebooks = [file.labels for file in files if file.is_notebook]
    if len(notebooks) != 1 or len(notebooks[0]) != 1:
        return False
    name = _id(notebooks[0][0])
    if clues.is_listed(name) or clues.was_graded(name) or not clues.personal(_id(clues.source)):
        return False
    source = _id(clues.source)
    return _is_only_the_title(name, clues) or clues.is_listed(source) or clues.was_graded(source)


def _is_only_the_title(name: str, clues: Clues) -> bool:
    return (
        bool(clues.assignment) and key(clues.assignment) in key(name) and not clues.personal(name)
    )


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
