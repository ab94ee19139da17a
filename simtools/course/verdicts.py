"""From how the cells ended to what a student is told about each question."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from enum import Enum
from pathlib import Path
from textwrap import shorten

from simtools.course.execution import Limits, Outcome, run_cells
from simtools.course.markers import has_code, is_untouched
from simtools.course.master import refuse_exam, validate
from simtools.course.metadata import read_notebook
from simtools.course.names import shielded, taken
from simtools.course.nbval_pool import NbvalPool
from simtools.course.notebook import GRADED, VARIANT_LINE, Cell, Notebook, Question

Outcomes = Mapping[int, Outcome]


class Status(Enum):
    PASSED = "passed"
    FAILED = "failed"
    UNANSWERED = "not answered yet"
    BLOCKED = "depends on question"
    HIDDEN = "ran, but all its checks are hidden"
    WRITTEN = "marked by your lecturer"


@dataclass(frozen=True)
class Verdict:
    question: Question
    status: Status
    advice: tuple[str, ...] = ()
    blocker: int | None = None

    @property
    def fell_short(self) -> bool:
        return self.status in (Status.FAILED, Status.UNANSWERED, Status.BLOCKED)

    def __str__(self) -> str:
        title = f" ({self.question.title})" if self.question.title else ""
        status = self.status.value + (f" {self.blocker}" if self.blocker else "")
        lines = [f"Question {self.question.number}{title}: {status}", *self.advice]
        return "\n    ".join(lines)


def check(path: Path, *, timeout: float) -> tuple[list[Verdict], list[str]]:
    """Run a student's notebook or a master. Returns the verdicts, and notes on the other cells."""
    notebook = read_notebook(path)
    refuse_exam(notebook, path)
    if notebook.format and notebook.variant is None:
        validate(notebook, path)
    if not notebook.questions:
        raise ValueError(
            f"{path} has no graded cells. If it is an assignment, an editor has dropped its "
            "metadata: paste your answers into a fresh copy."
        )
    return run_and_judge(notebook, path.parent, timeout)


def run_and_judge(
    notebook: Notebook, folder: Path, timeout: float, asked: Collection[str] | None = None
) -> tuple[list[Verdict], list[str]]:
    """`asked` holds the names that the answers are known to be meant to set."""
    cells = shielded(notebook.cells, asked)
    with NbvalPool() as nbval:
        outcomes = run_cells(cells, folder=folder, limits=Limits(timeout), nbval=nbval)
    as_written = {run.source: cell.source for run, cell in zip(cells, notebook.cells, strict=True)}
    for position, outcome in outcomes.items():
        outcomes[position] = replace(outcome, origin=as_written.get(outcome.origin, outcome.origin))
    remarks = [
        f"Your code gives {name} a new meaning. The checks here and your lecturer's keep the old "
        "one, but those in Jupyter do not, so choose another name."
        for name in taken(notebook.cells, asked)
    ]
    return judge(notebook, outcomes), notes(notebook, outcomes) + remarks


def judge(notebook: Notebook, outcomes: Outcomes) -> list[Verdict]:
    """A question passes only if it has a check, and all its code is on record as having run."""
    verdicts: dict[int, Verdict] = {}
    present = {question.number: question for question in notebook.questions}
    deleted = {number - 1 for number in present if number > 1} - set(present)
    for number in sorted({*present, *deleted}):
        question = present.get(number, Question(number, "", ()))
        verdict = _verdict(question, notebook, outcomes)
        blockers = [n for n in question.needs if n in verdicts and verdicts[n].fell_short]
        if verdict.status is Status.FAILED and blockers:
            verdict = Verdict(question, Status.BLOCKED, ("Get that one right first.",), blockers[0])
        verdicts[number] = verdict
    return list(verdicts.values())


def _verdict(question: Question, notebook: Notebook, outcomes: Outcomes) -> Verdict:
    answers = question.having("answer")
    checks = question.having("check")
    if not question.having(*GRADED) or any(cell.type != "code" for cell in checks):
        advice = "Its check is missing or is no longer a code cell. Start from a fresh copy."
        return Verdict(question, Status.FAILED, (advice,))
    unwritten = any(is_untouched(cell) for cell in question.having("written"))
    remarks = ["Nothing is written yet in its answer cell."] if unwritten else []
    trouble = [c for c in question.cells if has_code(c) and not _ran(c, outcomes)]
    if not checks:
        remarks += [line for cell in trouble[:1] for line in _explain(cell, notebook, outcomes)]
        return Verdict(question, Status.WRITTEN, tuple(remarks))
    if question.having("written", "task"):
        remarks.insert(0, "Part of it is marked by your lecturer.")
    if answers and all(is_untouched(cell) for cell in answers):
        return Verdict(question, Status.UNANSWERED)
    if trouble := [cell for cell in trouble if cell.role != "written"]:
        outcome = outcomes.get(trouble[0].position, Outcome("died"))
        stub = outcome.error == "NotImplementedError" and outcome.origin in (
            cell.source for cell in question.having("answer", "written")
        )
        lines = _explain(trouble[0], notebook, outcomes)
        return Verdict(question, Status.UNANSWERED if stub else Status.FAILED, tuple(lines))
    status = Status.PASSED if any(map(has_code, checks)) else Status.HIDDEN
    return Verdict(question, status, tuple(remarks))


def notes(notebook: Notebook, outcomes: Outcomes) -> list[str]:
    """What went wrong outside the questions."""
    found = []
    for cell in notebook.cells:
        if cell.question is None and has_code(cell) and not _ran(cell, outcomes):
            heading = f"Outside the questions, {cell} failed."
            found.append("\n    ".join([heading, *_explain(cell, notebook, outcomes)]))
    line = VARIANT_LINE.search(notebook.setup.source) if notebook.setup else None
    if line and notebook.variant not in (None, int(line[1])):
        found.append(f"This copy was made for VARIANT = {notebook.variant}. Put that line back.")
    return found


def _ran(cell: Cell, outcomes: Outcomes) -> bool:
    return cell.position in outcomes and outcomes[cell.position].status == "ok"


def _explain(cell: Cell, notebook: Notebook, outcomes: Outcomes) -> list[str]:
    outcome = outcomes.get(cell.position, Outcome("died"))
    if outcome.status in ("timeout", "starved"):
        return [f"Time ran out in {_place(cell)}. Look for an endless loop, or raise --timeout."]
    if outcome.status == "died":
        return [f"Python itself stopped in {_place(cell)}. Did it run out of memory?"]
    origin = next((c for c in (cell, *notebook.cells) if c.source == outcome.origin), cell)
    message = shorten(outcome.message[:2000], 600, placeholder=" ...")
    if outcome.error == "AssertionError" and origin.role == "check" and message:
        return [message]
    lines = [outcome.error + (f": {message}" if message else "")]
    for text in outcome.origin.split("\n")[outcome.line - 1 : outcome.line]:
        lines.append(f"at line {outcome.line} of {_place(origin)}: {text.strip()[:200]}")
    return lines


def _place(cell: Cell) -> str:
    if cell.question is None:
        return str(cell)
    return f"the {'check of' if cell.role == 'check' else 'answer to'} question {cell.question}"
