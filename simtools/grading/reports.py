"""The table of grades, each student's feedback, and the summary of the class."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from jinja2 import Environment, PackageLoader

from simtools.course.notebook import Cell, Notebook, Question
from simtools.files.writing import write_csv, write_whole
from simtools.grading.marks import Mark
from simtools.grading.people import file_stem
from simtools.grading.student import GRADED, Work

TEMPLATES = Environment(loader=PackageLoader("simtools.grading"), autoescape=True)


@dataclass(frozen=True)
class Line:
    """One student's result on one question."""

    question: Question
    points: float
    feedback: str
    faults: tuple[str, ...]
    comments: list[str]
    answers: list[str]
    unmarked: int


@dataclass(frozen=True)
class Grade:
    work: Work
    lines: list[Line]

    @property
    def score(self) -> float:
        return round(sum(line.points for line in self.lines), 6)

    @property
    def unmarked(self) -> int:
        return sum(line.unmarked for line in self.lines)


def possible(*questions: Question) -> float:
    return round(sum(cell.points for question in questions for cell in question.cells), 6)


def grade_of(work: Work, master: Notebook, marks: list[tuple[Cell, Mark]]) -> Grade:
    lines = []
    for question in master.questions:
        automatic = work.scores.get(question.number)
        own = [(item, mark) for item, mark in marks if item.question == question.number]
        lines.append(
            Line(
                question,
                (automatic.points if automatic else 0) + sum(m.points or 0 for _, m in own),
                automatic.feedback if automatic else "",
                automatic.faults if automatic else (),
                [mark.comment for _, mark in own if mark.comment],
                [one.text for item, _ in own if (one := work.written.get(item.id)) and one.text],
                sum(mark.points is None for _, mark in own),
            )
        )
    return Grade(work, lines)


def write_reports(grades: Sequence[Grade], master: Notebook, folder: Path) -> None:
    total = possible(*master.questions)
    header = ["student", "name", "score", "max_score", "status", "late", "unmarked", "flags"]
    rows = [
        [
            *(grade.work.student.id, grade.work.student.name, f"{grade.score:g}", f"{total:g}"),
            *(
                grade.work.status,
                "late" if grade.work.late else "",
                grade.unmarked,
                " ".join(grade.work.flags),
            ),
            *(f"{line.points:g}" for line in grade.lines),
            grade.work.file,
        ]
        for grade in grades
    ]
    write_csv(
        folder / "grades.csv",
        [[*header, *(f"q{q.number}" for q in master.questions), "file"], *rows],
    )
    shared = {
        "assignment": master.assignment,
        "total": total,
        "possible": possible,
        "stem": file_stem,
    }
    for grade in grades:
        page = folder / "feedback" / f"{file_stem(grade.work.student.id)}.html"
        _write_page(page, "feedback.html", grade=grade, **shared)
    ran = [grade for grade in grades if grade.work.status == GRADED]
    questions = [_overview(list(lines)) for lines in zip(*(g.lines for g in ran), strict=True)]
    _write_page(
        folder / "summary.html",
        "summary.html",
        grades=grades,
        ran=ran,
        questions=questions,
        **shared,
    )


def _overview(lines: list[Line]) -> dict[str, object]:
    question = lines[0].question
    marked = [line for line in lines if not line.unmarked]
    full = possible(question)
    return {
        "question": question,
        "mean": sum(line.points for line in lines) / len(lines),
        "full": sum(line.points >= full - 1e-9 for line in marked),
        "unmarked": len(lines) - len(marked),
        "faults": Counter(fault for line in lines for fault in line.faults).most_common(),
    }


def _write_page(path: Path, template: str, **values: object) -> None:
    write_whole(path, TEMPLATES.get_template(template).render(values).encode("utf-8", "replace"))
