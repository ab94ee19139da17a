"""Points and feedback from how a rebuilt notebook's cells ended.

Feedback repeats no text that running code produced, since that code can read the hidden tests.
"""

import builtins
from dataclasses import dataclass

from simtools.course.execution import Outcome
from simtools.course.markers import has_code, hidden_lines
from simtools.course.notebook import Cell, Notebook, Question
from simtools.course.verdicts import Outcomes
from simtools.course.wording import authors_words

_STOPPED = {
    "timeout": "ran out of time",
    "starved": "ran out of time",
    "died": "stopped Python itself",
    "TooMuchOutputError": "printed too much",
    "MemoryError": "ran out of memory",
    "SystemExit": "called exit()",
    "StdinNotImplementedError": "called input(), which nobody can answer",
    "NotImplementedError": "is not finished: it still raises NotImplementedError",
}


@dataclass(frozen=True)
class Score:
    """The automatic part of one question. `faults` has a sentence or two for each failed cell."""

    points: float
    possible: float
    faults: tuple[str, ...] = ()
    builds_on: int | None = None  # an earlier question that failed too
    nearly: bool = False  # the checks passed, but the answer's own cell did not run to its end

    @property
    def feedback(self) -> str:
        if not self.faults:
            return "Passed." if self.possible else ""
        needed = (
            f"\nIt builds on question {self.builds_on}, which failed." if self.builds_on else ""
        )
        return "\n".join(self.faults) + needed


def score(notebook: Notebook, outcomes: Outcomes) -> dict[int, Score]:
    theirs = {cell.source for cell in notebook.cells if cell.role in ("answer", "plain")}
    scores: dict[int, Score] = {}
    for question in notebook.questions:
        failed = (n for n in question.needs if scores[n].points < scores[n].possible)
        scores[question.number] = _question(question, outcomes, theirs, next(failed, None))
    return scores


def _question(
    question: Question, outcomes: Outcomes, theirs: set[str], builds_on: int | None
) -> Score:
    """A check earns its points if it, and the question's answers above it, are recorded as run."""
    points = 0.0
    broken = False
    faults = []
    checks_pass = True
    for cell in question.having("answer", "check"):
        outcome = outcomes.get(cell.position, Outcome("died"))
        if outcome.status == "ok":
            points += 0 if broken else cell.points
        elif has_code(cell):
            if not broken:  # what fails after a broken answer is only its echo
                faults.append(_fault(cell, outcome, theirs))
            broken |= cell.role == "answer"
            checks_pass &= cell.role != "check"
    possible = sum(cell.points for cell in question.having("check"))
    return Score(points, possible, tuple(dict.fromkeys(faults)), builds_on, broken and checks_pass)


def _fault(cell: Cell, outcome: Outcome, theirs: set[str]) -> str:
    cause = _STOPPED.get(outcome.error if outcome.status == "error" else outcome.status)
    error = outcome.error if hasattr(builtins, outcome.error) else "an error"
    line = outcome.path[-1] if outcome.path else outcome.line
    if cell.role == "answer":
        return (
            f"Your answer {cause}."
            if cause
            else f"Your answer raised {error}{_at(cell.source, line)}"
        )
    if cause:
        return f"When it was checked, your code {cause}."
    if outcome.origin in theirs:
        return f"When it was checked, your code raised {error}{_at(outcome.origin, outcome.line)}"
    is_hidden = not outcome.path or bool(hidden_lines(cell).intersection(outcome.path))
    is_meant = error == "AssertionError" or _at(cell.source, line).startswith(" at: raise ")
    if is_meant and (words := authors_words(cell, line, outcome.message)):
        return f"A hidden test failed: {words}" if is_hidden else words
    if is_hidden:
        return "A hidden test failed" + ("." if error == "AssertionError" else f" with {error}.")
    return f"A check in your own copy failed with {error}. Run it to see why."


def _at(source: str, line: int) -> str:
    lines = source.split("\n")
    return f" at: {lines[line - 1].strip()[:200]}" if 0 < line <= len(lines) else "."
