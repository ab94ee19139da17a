"""One student's submission, from its cells to points and flags."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from simtools.core.words import in_words
from simtools.course.execution import NoKernelError, Outcome
from simtools.course.names import shielded, taken
from simtools.course.notebook import Cell, Notebook
from simtools.course.verdicts import Outcomes
from simtools.grading.handed_in import Submission
from simtools.grading.likeness import Likeness, likeness
from simtools.grading.people import Person, find
from simtools.grading.rebuilding import Rebuilt, asked_for, rebuild, tampering
from simtools.grading.recognition import Seen, claimed_variant, recognize
from simtools.grading.running import Runner
from simtools.grading.scoring import Score, score
from simtools.grading.variants import Class
from simtools.grading.written import Written

GRADED = "graded"
NOT_GRADED = "not graded"


@dataclass
class Work:
    """`status` is GRADED, or why nothing could be run. `flags` are for the lecturer alone."""

    student: Person
    status: str = "no submission"
    reason: str = ""  # for the student, if it was not graded
    file: str = ""
    site: str = ""
    account: Person | None = None  # the student, as that site names them
    late: bool = False
    flags: list[str] = field(default_factory=list)
    cells: list[Seen] = field(default_factory=list)
    files: dict[str, bytes] = field(default_factory=dict)
    claimed: int | None = None
    variant: int = 0
    scores: dict[int, Score] = field(default_factory=dict)
    written: dict[str, Written] = field(default_factory=dict)
    likeness: Likeness = field(default_factory=Likeness)


def open_work(student: Person, handed_in: Submission, master: Notebook) -> Work:
    work = Work(student, NOT_GRADED, file=handed_in.file, late=handed_in.late)
    work.flags = list(handed_in.flags)
    work.site = handed_in.site
    work.account = handed_in.student if handed_in.site else None
    if handed_in.notebook is None:
        work.reason = work.flags[0]
        return work
    try:
        work.cells = recognize(handed_in.notebook, master)
    except ValueError as error:  # it was kept from an earlier run, and the master has changed
        work.reason = str(error)
        work.flags.append(work.reason)
        return work
    work.status = GRADED
    work.files = handed_in.files
    work.claimed = claimed_variant(handed_in.notebook)
    return work


def assign_variants(works: Sequence[Work], master: Notebook, group: Class | None) -> None:
    """Everyone is graded on their own variant, whichever one they handed in."""
    roster = group.students if group else ()
    variants = {person: group.variant(master.assignment, person) for person in roster if group}
    owners = {variant: person for person, variant in variants.items()}
    found = [find(work.student, roster) if work.file else None for work in works]
    for work, person in zip(works, found, strict=True):
        owner = owners.get(work.claimed or 0)
        if work.status != GRADED or master.setup is None:
            continue
        if person is None and owner and owner not in found:
            work.flags.append(f"Not on the roster. Its variant, that of {owner.id}, was used.")
            person = owner
        elif person is None and group:
            work.flags.append("Not on the roster, so it was graded on the public variant.")
        work.variant = variants[person] if person else 0
        if work.claimed not in (None, work.variant):
            whose = f"another student's variant, that of {owner.id}" if owner else "another variant"
            work.flags.append(f"It is {whose}. It was graded on this student's own.")


def run_work(work: Work, master: Notebook, runner: Runner, *, alone: bool = False) -> bool:
    """Returns False, and changes nothing, if the machine may have cost it points.

    It should then run again `alone`, with nothing else running, and that result stands.
    """
    rebuilt = rebuild(master.with_variant(work.variant), work.cells)
    cells = rebuilt.notebook.cells
    asked = asked_for(master)
    try:
        outcomes = runner.outcomes(shielded(cells, asked), work.files)
    except (NoKernelError, OSError) as error:
        if alone:
            work.status = NOT_GRADED
            work.reason = "The grader could not run it."
            work.flags.append(f"The grader could not run it, so grade again: {error}")
        return alone
    scores = score(rebuilt.notebook, outcomes)
    lost = [number for number, one in scores.items() if one.points < one.possible]
    if lost and not alone and any(one.may_be_the_machine for one in outcomes.values()):
        return False
    work.scores = scores
    work.written = rebuilt.written
    work.likeness = likeness(rebuilt.notebook, {n: one.own for n, one in work.written.items()})
    work.flags += [*tampering(work.cells, work.files), *_doubts(rebuilt, scores)]
    if lost:
        work.flags += _mishaps(cells, outcomes, lost)
        if names := taken(cells, asked):
            work.flags.append(
                f"Its code sets {in_words(names)} anew. The checks used the master's."
            )
    return True


def _doubts(rebuilt: Rebuilt, scores: dict[int, Score]) -> Iterator[str]:
    for number, one in scores.items():
        if number in rebuilt.doubts and (one.points < one.possible or not one.possible):
            yield f"Question {number}: {rebuilt.doubts[number]}"
        elif one.nearly:
            yield f"Question {number}: its checks pass, but its cell did not finish."


def _mishaps(cells: Sequence[Cell], outcomes: Outcomes, lost: list[int]) -> list[str]:
    """The failures that may not be the fault of an answer, the first in each place."""
    last = max(cell.position for cell in cells if cell.question in lost)
    found: dict[str, str] = {}
    for cell in cells[:last]:
        outcome = outcomes.get(cell.position)
        if outcome and cell.question in (None, *lost) and (text := _mishap(cell, outcome)):
            place = f"Question {cell.question}" if cell.question else "Outside the questions"
            found.setdefault(place, f"{place}: {text}")
    return list(found.values())


def _mishap(cell: Cell, outcome: Outcome) -> str:
    error = f"{outcome.error}: {outcome.message[:120]}".rstrip(": ")
    if outcome.may_be_the_machine:
        causes = {
            "died": "Python stopped",
            "starved": "time ran out with the processor idle or busy elsewhere",
        }
        cause = causes.get(outcome.status, f"it raised {error}")
        return f"{cause}, also when it ran alone. That may be the machine's fault."
    if outcome.lacks_a_file:
        return f"it needs a module or file that is not here ({error})."
    if cell.role == "given" and outcome.status != "ok":
        return f"the master's own cell {cell.id} failed ({error or outcome.status})."
    return ""
