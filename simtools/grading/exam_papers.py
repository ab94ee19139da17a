"""Releasing an exam: a paper and its key for each student or each sitting."""

from pathlib import Path

from simtools.course.exam import paper
from simtools.course.master import read_master
from simtools.course.notebook import Notebook
from simtools.files.writing import write_whole
from simtools.grading.exam_layout import Copy, document, key_body, paper_body
from simtools.grading.people import Person, file_stem, key
from simtools.grading.variants import enroll, secret_path, students_in

_SIGNATURE = b'<meta name="generator" content="simtools release">'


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
            copies.append(Copy(holder, is_sitting, paper(master, group.variant(occasion, holder))))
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


def _write(master: Notebook, folder: Path, copies: list[Copy]) -> None:
    files = {}
    stacks = {}
    for kind, lay_out in {"papers": paper_body, "keys": key_body}.items():
        bodies = [lay_out(one) for one in copies]
        for one, body in zip(copies, bodies, strict=True):
            title = f"{master.assignment}: {kind[:-1]} {one.paper.code}"
            files[folder / kind / _file_name(one)] = document(title, [body])
        if len(copies) > 1:
            stacks[folder / f"all-{kind}.html"] = document(f"{master.assignment}: {kind}", bodies)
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


def _file_name(copy: Copy) -> str:
    return f"{'sitting-' if copy.is_sitting else ''}{file_stem(copy.holder.id)}.html"
