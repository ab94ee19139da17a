"""A graded notebook as cells and questions."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from simtools.core.parameters import whole
from simtools.course.ipynb import Json

FORMAT = 1
EXAM_LINE = "### EXAM PAPER"
VARIANT_LINE = re.compile(r"^VARIANT = ([0-9]+)(?=[ \t]*(#.*)?$)", re.MULTILINE)

# "written" is any answer that a person marks, and a "task" is marked but has no answer cell.
Role = Literal["plain", "given", "answer", "check", "written", "task"]
GRADED: tuple[Role, ...] = ("check", "written", "task")


@dataclass(frozen=True, kw_only=True)
class Cell:
    position: int  # counted from 1, over cells of all types
    type: str
    source: str
    role: Role
    id: str
    points: float
    question: int | None
    needs: tuple[int, ...]
    attachments: Json = field(repr=False)

    def __str__(self) -> str:
        return f"cell {self.position}" + (f" ({self.id})" if self.id else "")


def cells_for(question: int, cells: Sequence[Cell]) -> list[Cell]:
    """The cells up to the end of a question, without the questions that it does not need."""
    needed = {question}
    for cell in reversed(cells):
        if cell.question in needed:
            needed.update(cell.needs)
    end = max(cell.position for cell in cells if cell.question == question)
    return [cell for cell in cells if cell.position <= end and cell.question in (None, *needed)]


@dataclass(frozen=True)
class Question:
    number: int
    title: str
    cells: tuple[Cell, ...]

    @property
    def needs(self) -> list[int]:
        return sorted({number for cell in self.cells for number in cell.needs})

    def having(self, *roles: Role) -> list[Cell]:
        return [cell for cell in self.cells if cell.role in roles]


@dataclass(frozen=True, kw_only=True)
class Notebook:
    assignment: str
    format: int | None  # None for a plain nbgrader notebook
    variant: int | None  # None unless this is a released copy
    cells: tuple[Cell, ...]
    metadata: Json = field(repr=False)

    @property
    def questions(self) -> list[Question]:
        """The questions in order, each titled by the last heading since the one before."""
        cells: dict[int, list[Cell]] = {}
        titles: dict[int, str] = {}
        heading = ""
        for cell in self.cells:
            if cell.type == "markdown" and cell.role != "written":
                heading = [heading, *re.findall(r"^#+ +(.+)", cell.source, re.MULTILINE)][-1]
            if cell.question is not None:
                cells.setdefault(cell.question, []).append(cell)
                titles.setdefault(cell.question, re.sub(r"^Question \d+[.:]? *", "", heading))
                heading = ""
        return [Question(number, titles[number], tuple(cells[number])) for number in sorted(cells)]

    @property
    def is_exam(self) -> bool:
        """Whether it is released on paper, and marked by hand."""
        return any(cell.type == "raw" and cell.source.strip() == EXAM_LINE for cell in self.cells)

    def with_variant(self, variant: int) -> "Notebook":
        """The same notebook, with this number on the set-up cell's VARIANT line."""
        line = f"VARIANT = {whole(variant, 'variant')}"
        setup = self.setup
        if setup is None:
            if variant:
                raise ValueError(f"{self.assignment} has no locked cell with a line VARIANT = 0.")
            return self
        return self.with_source(setup, VARIANT_LINE.sub(line, setup.source, count=1))

    def with_source(self, cell: Cell, source: str) -> "Notebook":
        cells = [replace(cell, source=source) if other == cell else other for other in self.cells]
        return replace(self, cells=tuple(cells))

    @property
    def setup(self) -> Cell | None:
        given = (cell for cell in self.cells if (cell.role, cell.type) == ("given", "code"))
        return next((cell for cell in given if VARIANT_LINE.search(cell.source)), None)
