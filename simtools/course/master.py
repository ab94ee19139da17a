"""What makes a notebook a sound master, and the example answers that it keeps."""

import re
from dataclasses import dataclass
from pathlib import Path

from simtools.course.markers import EXAMPLE, MARK_SCHEME, region, without_secrets
from simtools.course.metadata import read_notebook
from simtools.course.notebook import EXAM_LINE, GRADED, VARIANT_LINE, Cell, Notebook

# Wider than EXAMPLE, so that a slip in the heading is an error and not a released answer.
_LIKE_EXAMPLE = re.compile(
    r"^\s*#+ *(WRONG|RIGHT)[ _-]*ANSWER|\A\s*#+ *(?i:(wrong|right)[ _-]*answer *:)", re.MULTILINE
)
_LIKE_EXAM = re.compile(r"\s*(###\s*(?i:exam[ _-]*paper)|#*\s*EXAM[ _-]*PAPER)\s*")


@dataclass(frozen=True, kw_only=True)
class Example:
    """Another text for an answer cell, which the checks must accept if and only if `right`."""

    right: bool
    description: str
    source: str
    answer: Cell


def read_master(path: Path) -> Notebook:
    master = read_notebook(path)
    validate(master, path)
    return master


def read_assignment(path: Path) -> Notebook:
    """A master whose copies are notebooks."""
    master = read_master(path)
    refuse_exam(master, path)
    return master


def refuse_exam(notebook: Notebook, path: Path) -> None:
    if notebook.is_exam:
        raise ValueError(
            f"{path} is an exam, which is sat on paper and marked by hand. `simtools release` "
            "writes its papers and their keys."
        )


def validate(master: Notebook, path: Path) -> None:
    """Raise ValueError at the first thing that makes `master` unsafe to release or to grade."""
    try:
        if master.variant is not None:
            raise ValueError("this is a released copy. Give the master that it was made from.")
        _check_cells(master)
        _check_questions(master)
        _check_setup(master)
        _check_exam(master)
        examples(master)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def is_example(cell: Cell) -> bool:
    return (cell.type, cell.role) == ("raw", "plain") and bool(EXAMPLE.match(cell.source))


def examples(master: Notebook) -> list[Example]:
    """The wrong and right answers, each standing in for the nearest answer cell above it."""
    found = []
    answer = None
    for cell in master.cells:
        if cell.role == "answer":
            answer = cell
        if is_example(cell) and (heading := EXAMPLE.match(cell.source)):
            if answer is None or answer.question is None:
                raise ValueError(f"{cell} is an example, but follows no question's answer cell.")
            right = heading[1] == "RIGHT"
            source = cell.source[heading.end() :]
            found.append(Example(right=right, description=heading[2], source=source, answer=answer))
        elif _LIKE_EXAMPLE.search(cell.source):
            raise ValueError(
                f"{cell} looks like an example answer. Make it a raw cell with no nbgrader "
                "metadata, and its first line '### WRONG ANSWER: why' or '### RIGHT ANSWER: how'."
            )
    return found


def _check_cells(master: Notebook) -> None:
    seen: dict[str, Cell] = {}
    for cell in master.cells:
        if cell.id and seen.setdefault(cell.id, cell) is not cell:
            raise ValueError(f"{cell} has the grade_id of cell {seen[cell.id].position}.")
        if cell.role in ("answer", "check") and cell.type != "code":
            raise ValueError(
                f"{cell} must be a code cell. For a written answer, set both grade and solution."
            )
        if cell.role == "task" and cell.type != "markdown":
            raise ValueError(f"{cell} is a task, so it must be a Markdown cell.")
        if not is_example(cell):
            without_secrets(cell)
        if master.format and cell.role in ("written", "task") and not region(cell, MARK_SCHEME):
            raise ValueError(
                f"{cell} is marked by a person, so it needs a mark scheme, between the lines "
                "'=== BEGIN MARK SCHEME ===' and '=== END MARK SCHEME ==='."
            )


def _check_questions(master: Notebook) -> None:
    if not any(cell.role in GRADED for cell in master.cells):
        raise ValueError("no cell is marked as graded in its nbgrader metadata.")
    last = 0
    for cell in master.cells:
        if cell.question is None:
            if cell.role in GRADED:
                raise ValueError(f"{cell} names no question, though other cells do.")
            continue
        if cell.question not in (last, last + 1):
            raise ValueError(
                f"{cell} is in question {cell.question}, where question {last + 1} should come "
                "next. Number the questions 1, 2, 3, ... from the top."
            )
        last = cell.question
        if unknown := [number for number in cell.needs if number >= last]:
            raise ValueError(f"{cell} needs question {unknown[0]}, which is no earlier question.")
    for question in master.questions:
        if question.cells[-1].role == "answer":
            raise ValueError(f"{question.cells[-1]} is an answer with no check after it.")


def _check_exam(master: Notebook) -> None:
    if not master.is_exam:
        has_blanks = any("{value}`" in cell.source for cell in master.cells)
        for cell in master.cells:
            if has_blanks and _LIKE_EXAM.fullmatch(cell.source):
                raise ValueError(f"{cell} makes an exam only as a raw cell that reads {EXAM_LINE}.")
        return
    if master.setup is None:
        raise ValueError("an exam needs a locked cell with a line VARIANT = 0.")
    for cell in master.cells:
        if cell.role == "written" or (cell.role == "check" and cell.points):
            raise ValueError(
                f"{cell} carries points, but in an exam only a task can. Give a check points=0."
            )


def _check_setup(master: Notebook) -> None:
    code = [cell for cell in master.cells if cell.type == "code"]
    assigning = [c for c in code for _ in re.findall(r"^VARIANT *[=:]", c.source, re.MULTILINE)]
    if not assigning or (master.format is None and master.setup is None):
        return
    line = VARIANT_LINE.search(assigning[0].source)
    if len(assigning) > 1 or assigning[0].role != "given" or line is None or line[1] != "0":
        raise ValueError(
            f"{assigning[-1]} sets VARIANT. That must happen once, in a locked cell, on a line "
            "that reads VARIANT = 0."
        )
