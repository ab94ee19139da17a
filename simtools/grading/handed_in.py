"""What each student handed in: chosen from their uploads, and kept for later runs.

The output folder keeps every version as handed_in/STUDENT/N.json, so that a later download adds
to the class and takes nobody away.
"""

import json
from base64 import b64decode, b64encode
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from pathlib import Path, PurePosixPath

from simtools.core.words import in_words
from simtools.course import ipynb
from simtools.course.ipynb import Json
from simtools.course.notebook import Notebook
from simtools.files.writing import write_whole
from simtools.grading.companions import own_files, stand_ins
from simtools.grading.people import Person, file_stem, key
from simtools.grading.recognition import recognize
from simtools.grading.submissions import LARGEST_NOTEBOOK, Upload

FORMAT = 1
FOLDER = "handed_in"


@dataclass(frozen=True, kw_only=True)
class Submission:
    student: Person  # as the download names them
    file: str
    site: str = ""
    number: int = 0  # Canvas's, which grows with each upload
    late: bool = False
    flags: tuple[str, ...] = ()  # with no notebook, the first says why
    notebook: Json | None = None
    files: dict[str, bytes] = field(default_factory=dict)

    @property
    def content(self) -> object:
        """The same for two uploads of the same work."""
        if self.notebook is None:
            return self.file, self.flags[0]
        return [cell["source"] for cell in self.notebook["cells"]], self.files


def chosen_from(uploads: Sequence[Upload], master: Notebook) -> Submission:
    """The latest upload that is a notebook of this assignment, with the files that it needs."""
    latest_first = sorted(uploads, key=lambda u: (u.path.endswith(".ipynb"), u.order), reverse=True)
    problems = []
    for upload in latest_first:
        owner = upload.owner
        bare = Submission(student=owner.student, file=upload.path, site=owner.site, late=owner.late)
        bare = replace(bare, number=owner.number if owner.site == "canvas" else 0)
        try:
            notebook = _notebook(upload)
            recognize(notebook, master)
        except ValueError as error:
            problems.append(replace(bare, flags=(str(error),)))
            continue
        flags = [owner.doubt] if owner.doubt else []
        if others := [u.path for u in uploads if u.path.endswith(".ipynb") and u is not upload]:
            times = "twice" if len(others) == 1 else f"{len(others) + 1} times"
            flags.append(
                f"Uploaded {times}. The latest usable one was graded, and not {in_words(others)}."
            )
        names = {PurePosixPath(other.owner.name).name for other in uploads}
        if unused := stand_ins(_code(notebook), sorted(names)):
            flags.append(f"Its {in_words(unused)} was left out: an installed module has that name.")
        try:
            files = _files_for(notebook, upload, latest_first[::-1])
        except ValueError as error:
            files = {}
            flags.append(str(error))
        return replace(bare, flags=tuple(flags), notebook=notebook, files=files)
    return problems[0]


def _notebook(upload: Upload) -> Json:
    """Without its outputs and pictures, which grading does not use."""
    content = upload.read()
    if content.startswith(b"%PDF"):
        raise ValueError("It is a PDF, not a notebook.")
    if not content.strip():
        raise ValueError("It is empty.")
    try:
        document = ipynb.from_bytes(content, "It")
    except ValueError:
        if content.lstrip()[:1] == b"{":
            raise ValueError(
                "It is broken JSON, or not a notebook that Jupyter can open."
            ) from None
        raise
    if not any(cell["source"].strip() for cell in document["cells"]):
        raise ValueError("It is empty.")
    wanted = ("cell_type", "id", "metadata", "source")
    cells = [{name: cell[name] for name in wanted if name in cell} for cell in document["cells"]]
    return {"cells": cells, "metadata": {"simtools": document["metadata"].get("simtools")}}


def _files_for(notebook: Json, own: Upload, uploads: Sequence[Upload]) -> dict[str, bytes]:
    folder = PurePosixPath(own.owner.name).parent
    beside = {
        str(path.relative_to(folder)): upload
        for upload in uploads
        for name in filter(None, (upload.owner.unnumbered, upload.owner.name))
        if (path := PurePosixPath(name)).is_relative_to(folder)
    }
    total = 0

    def read(upload: Upload) -> bytes:
        nonlocal total
        total += len(content := upload.read())
        if total > LARGEST_NOTEBOOK:
            raise ValueError(
                f"Its own files are over {LARGEST_NOTEBOOK // 10**6} MB, and were left out."
            )
        return content

    readers = {name: partial(read, upload) for name, upload in beside.items()}
    return own_files(_code(notebook), readers)


def _code(notebook: Json) -> str:
    return "\n".join(cell["source"] for cell in notebook["cells"] if cell["cell_type"] == "code")


class Archive:
    """`versions` holds each submission by its file, with a student's earliest first."""

    def __init__(self, out: Path) -> None:
        self._folder = out / FOLDER
        paths = (path for path in self._folder.glob("*/*.json") if path.stem.isdecimal())
        self.versions = {p: _read(p) for p in sorted(paths, key=lambda p: int(p.stem))}
        self._unsaved: list[Path] = []

    def add(self, new: Submission, earlier: Sequence[Path]) -> Path:
        """`earlier` are the same student's versions. One that is given again keeps its place."""
        same = (path for path in earlier if self.versions[path].content == new.content)
        folder = self._folder / file_stem(key(new.student.id))
        folder = earlier[-1].parent if earlier else folder
        numbers = (int(path.stem) for path in self.versions if path.parent == folder)
        path = next(same, folder / f"{max(numbers, default=0) + 1}.json")
        if self.versions.get(path) != new:
            self.versions[path] = new
            self._unsaved.append(path)
        return path

    def save(self) -> None:
        for path in self._unsaved:
            one = self.versions[path]
            files = {name: b64encode(content).decode() for name, content in one.files.items()}
            write_whole(
                path, json.dumps({"format": FORMAT} | asdict(one) | {"files": files}).encode()
            )
        self._unsaved.clear()

    def to_grade(self, paths: Sequence[Path]) -> Submission:
        """The usable one of a student's versions that came last, flagged if there are others."""
        if all(self.versions[path].number for path in paths):
            paths = sorted(paths, key=lambda path: self.versions[path].number)
        usable = [path for path in paths if self.versions[path].notebook]
        chosen = (usable or paths)[-1]
        one = self.versions[chosen]
        flags = list(one.flags)
        if len(usable) > 1:
            flags.append(
                f"It replaces an earlier version ({self.versions[usable[-2]].file}). To go back, "
                f"take it out of the download, and delete {FOLDER}/{chosen.parent.name}/"
                f"{chosen.name}."
            )
        if chosen != paths[-1]:
            later = self.versions[paths[-1]]
            flags.append(f"A later upload, {later.file}, was not graded. {later.flags[0]}")
        return replace(one, flags=tuple(flags))


def _read(path: Path) -> Submission:
    try:
        stored = json.loads(path.read_bytes())
        if (version := stored.pop("format")) <= FORMAT:
            stored["student"] = Person(stored["student"]["id"], stored["student"]["name"])
            stored["files"] = {name: b64decode(text) for name, text in stored["files"].items()}
            return Submission(**stored | {"flags": tuple(stored["flags"])})
    except (ValueError, KeyError, TypeError, AttributeError):
        raise ValueError(f"{path} is damaged. Delete it, and grade that notebook again.") from None
    raise ValueError(f"{path} is in format {version}. Get a newer simtools.")
