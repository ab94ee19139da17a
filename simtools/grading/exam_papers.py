"""An exam's papers and keys, for each student or each sitting, as pages to print."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from jinja2 import Environment, PackageLoader

from simtools.course.exam import Paper, Passage, paper
from simtools.course.master import read_master
from simtools.course.notebook import Notebook
from simtools.course.typesetting import to_html
from simtools.files.writing import write_whole
from simtools.grading.people import Person, file_stem, key
from simtools.grading.variants import enroll, secret_path, students_in

_PAGES = Environment(loader=PackageLoader("simtools.grading"), autoescape=True)
_NEW_PAGE = re.compile(r"^(?=## )", re.MULTILINE)
_SIGNATURE = b'<meta name="generator" content="simtools release">'


@dataclass(frozen=True)
class _Copy:
    """The paper of one student, or of all who take one sitting."""

    holder: Person
    is_sitting: bool
    paper: Paper

    @property
    def file(self) -> str:
        return f"{'sitting-' if self.is_sitting else ''}{file_stem(self.holder.id)}.html"


def release_exam(
    master_path: Path, folder: Path, roster: Path | None, sittings: list[str], secret: Path | None
) -> str:
    """With neither a roster nor a sitting, there is one sitting."""
    master = read_master(master_path)
    students = students_in(roster) if roster else []
    sittings = [name.strip() for name in sittings or ([] if roster else ["1"])]
    if len({key(name) for name in sittings if name}) < len(sittings):
        raise ValueError(f"Each sitting needs a name of its own, and these are {sittings}.")
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file. Give a folder for the papers to go in.")
    group = enroll(master_path, folder, students, secret)
    copies = []
    holders = [(one, False) for one in group.students] + [(Person(one), True) for one in sittings]
    for holder, is_sitting in holders:
        # No assignment's name has a space, so a sitting never shares a student's numbers.
        occasion = f"{master.assignment} sitting" if is_sitting else master.assignment
        try:
            copies.append(_Copy(holder, is_sitting, paper(master, group.variant(occasion, holder))))
        except ValueError as error:
            raise ValueError(
                f"No paper was written, because in the one for {holder.id}, {error}"
            ) from None
    _write(master, folder, copies)
    count = f"{len(copies):,} papers" if len(copies) > 1 else "the paper"
    return (
        f"Wrote {count} to {folder / 'papers'}. Print from a browser.\n"
        f"The answers are in {folder / 'keys'}, so never hand out all of {folder}.\n"
        f"Keep {secret or secret_path(master_path)} private: it gives the same papers again. "
        "For a resit, name a new --sitting."
    )


def _write(master: Notebook, folder: Path, copies: list[_Copy]) -> None:
    files = {}
    stacks = {}
    for kind in ("papers", "keys"):
        bodies = [_body(one, is_key=kind == "keys") for one in copies]
        for one, body in zip(copies, bodies, strict=True):
            title = f"{master.assignment}: {kind[:-1]} {one.paper.code}"
            files[folder / kind / one.file] = _document(title, [body])
        if len(copies) > 1:
            stacks[folder / f"all-{kind}.html"] = _document(f"{master.assignment}: {kind}", bodies)
    if len(files) < 2 * len(copies):
        raise ValueError(
            "A student's id and a sitting give the same file name. Rename the sitting."
        )
    for path in (path for path in files | stacks if path.exists()):
        old = path.read_bytes()
        if old != files.get(path) and not (path in stacks and _SIGNATURE in old):
            raise ValueError(
                f"{path} exists and differs from the new one, and it may belong to an exam that "
                "was already printed. Move or delete it, or choose another folder."
            )
    for path, content in (files | stacks).items():
        write_whole(path, content)


def _document(title: str, bodies: Sequence[str]) -> bytes:
    return _PAGES.get_template("exam.html").render(title=title, bodies=bodies).encode()


def _body(copy: _Copy, *, is_key: bool) -> str:
    pages = _pages(copy.paper)
    if is_key:  # the cover and the tables are of no use to a marker
        pages = [page for page in pages if any(passage.scheme for passage in page)]
    template = _PAGES.get_template("exam_key.html" if is_key else "exam_paper.html")
    return template.render(copy=copy, pages=pages, html=_as_html)


def _pages(whole: Paper) -> list[list[Passage]]:
    """A heading of the second level begins a page."""
    pages: list[list[Passage]] = [[]]
    for passage in whole.passages:
        texts = [passage.text] if passage.scheme else _NEW_PAGE.split(passage.text)
        for text in texts if passage.scheme else filter(str.strip, texts):
            if text.startswith("## ") and pages[-1]:
                pages.append([])
            pages[-1].append(replace(passage, text=text))
    return pages


def _as_html(markdown: str, passage: Passage) -> str:
    """With the cell's attached pictures in the page itself."""
    for name, kinds in passage.cell.attachments.items():
        for kind, encoded in kinds.items():
            address = f"data:{kind};base64,{''.join(''.join(encoded).split())}"
            markdown = markdown.replace(f"attachment:{name}", address)
    return to_html(markdown)
