"""A notebook to grade: the master, with the student's answers and helper cells put in."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

from simtools.course.markers import CODE_STUB, has_code, is_untouched
from simtools.course.master import is_example
from simtools.course.notebook import Cell, Notebook
from simtools.course.syntax import bindings, parsed
from simtools.grading.recognition import Seen
from simtools.grading.written import Written, written_answers

_FENCE_OR_INSTALL = re.compile(r"^```.*$|^[!%] *(pip3?|conda|uv) .*$", re.MULTILINE)
# Another meaning for `close` cannot fool a check, but one that always agrees shows the wish to.
_TAMPERING = re.compile(
    r"^(VARIANT|AssertionError) *=(?!=)|^(close *= *lambda.*:|def +close\(.*:\s*return) *True$|"
    r"simtools_kernel|_given_\w+|checks\.(close|without) *=|### BEGIN SOLUTION",
    re.MULTILINE,
)


@dataclass(frozen=True)
class Rebuilt:
    notebook: Notebook
    written: dict[str, Written]  # by id
    doubts: dict[int, str]  # for the lecturer, if that question loses points


def rebuild(master: Notebook, seen: list[Seen]) -> Rebuilt:
    own: dict[str, list[str]] = defaultdict(list)
    for one in seen:
        if one.original and one.original.role in ("answer", "written"):
            own[one.original.id].append(one.source)
    before, after, unplaced = _helpers(seen)
    written = written_answers(master, seen)
    cells: list[Cell] = []
    doubts = {}
    for cell in (cell for cell in master.cells if not is_example(cell)):
        above = before[cell.id] if cell.id else []
        below = after[cell.id] if cell.id else []
        if cell.role == "written":
            if not own[cell.id] and cell.question:
                doubts[cell.question] = "Its written answer's cell was not found."
            code = "\n".join(_pieces(cell, own[cell.id])) if cell.type == "code" else None
            cell = replace(cell, source=written[cell.id].text if code is None else code)
        elif cell.role == "answer":
            pieces = _pieces(cell, own[cell.id])
            checks = [
                c.id for c in master.cells if (c.role, c.question) == ("check", cell.question)
            ]
            if not own[cell.id]:
                above = above + unplaced
                unplaced = []
            nearby = above + below + [source for name in checks for source in before[name]]
            if len(pieces) != 1 and cell.question:
                doubt = _doubt(len(pieces), bool(own[cell.id]), bool(nearby or unplaced))
                doubts |= {cell.question: doubt} if doubt else {}
            # With no answer in its place, the cells around it may be the answer.
            *earlier, last = pieces or ["pass" if nearby else "\n".join(CODE_STUB)]
            while below and below[0].lstrip("\n")[:1] in (" ", "\t"):  # split inside a block
                last = f"{last}\n{below[0]}"
                below = below[1:]
            above = above + earlier
            cell = replace(cell, source=last)
        cells += [*(_helper(cell, s) for s in above), cell, *(_helper(cell, s) for s in below)]
    numbered = tuple(replace(cell, position=i) for i, cell in enumerate(cells, start=1))
    return Rebuilt(replace(master, cells=numbered), written, doubts)


def tampering(seen: list[Seen], files: Mapping[str, bytes]) -> list[str]:
    """A flag for the first sign that the student's code meddles with the checks."""
    theirs = [c.source for c in seen if not c.original or c.original.role == "answer"]
    theirs += [
        text.decode(errors="replace") for name, text in files.items() if name.endswith(".py")
    ]
    suspects = filter(None, map(_TAMPERING.search, theirs))
    return [f"Its code has {suspect[0][:40]!r}: look at it." for suspect in suspects][:1]


def asked_for(master: Notebook) -> set[str]:
    """The names that the master's own answers set, which a student's may set too."""
    answers = (cell for cell in master.cells if cell.role in ("answer", "written"))
    return {name for cell in answers for name, _ in bindings(parsed(cell.source))}


def _helpers(seen: list[Seen]) -> tuple[dict[str, list[str]], dict[str, list[str]], list[str]]:
    """The student's own code, by the cell that it goes before or after, and any left at the end."""
    before: dict[str, list[str]] = defaultdict(list)
    after: dict[str, list[str]] = defaultdict(list)
    pending = list[str]()
    answer = None
    for cell in seen:
        if cell.original is None and cell.type == "code":
            (after[answer] if answer else pending).append(_runnable(cell.source))
        elif cell.original and cell.original.type == "code":
            before[cell.original.id] += pending
            pending = []
            answer = cell.original.id if cell.original.role == "answer" else None
    return before, after, [source for source in pending if source.strip()]


def _pieces(cell: Cell, sources: list[str]) -> list[str]:
    """The code of the cells that claim to be this answer. Each runs, and the last counts."""
    joined: list[str] = []
    for source in map(_runnable, dict.fromkeys(sources)):
        continues = joined and source.lstrip("\n")[:1] in (" ", "\t")
        joined.append(f"{joined.pop()}\n{source}" if continues else source)
    pieces = (replace(cell, source=source) for source in joined)
    return [piece.source for piece in pieces if has_code(piece) and not _is_stub(piece)]


def _is_stub(cell: Cell) -> bool:
    """Nothing but the stub and its scaffolding, as opposed to code with the stub left below it."""
    lines = [line.strip() for line in cell.source.split("\n")]
    own = [s for s in lines if s and not s.startswith(("#", "def ", '"""')) and s != CODE_STUB[1]]
    return is_untouched(cell) and not own


def _doubt(pieces: int, found: bool, other_code: bool) -> str:
    if pieces > 1:
        return f"{pieces} cells claim to be its answer. They ran in order, and the last counted."
    if not found:
        return "Its answer cell was not found."
    return "Its answer cell is empty, but there is other code." if other_code else ""


def _runnable(source: str) -> str:
    return _FENCE_OR_INSTALL.sub("", source)


def _helper(neighbor: Cell, source: str) -> Cell:
    return replace(
        neighbor, type="code", source=source, role="plain", id="", points=0, question=None, needs=()
    )
