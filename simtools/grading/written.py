"""Gathering a student's written answers, wherever near their questions they were typed."""

import ast
import re
from collections.abc import Iterable, Sequence

from simtools.course.markers import CODE_STUB, TEXT_STUB
from simtools.course.notebook import Notebook
from simtools.course.syntax import parsed
from simtools.grading.recognition import LABEL, Seen

ELSEWHERE = "[Its answer cell is empty. This text stands elsewhere in the notebook.]"
_LABEL_COMMENT = re.compile(rf"(<!--|#)? *{LABEL.pattern} *(-->)?")


def written_answers(master: Notebook, seen: Sequence[Seen]) -> dict[str, str]:
    """The text of each written answer, by id. None is blank if the student wrote any text."""
    owners = _owners(master)
    near: dict[str | None, list[Seen]] = {name: [] for name in (None, *owners.values())}
    above: dict[str, list[Seen]] = {}
    owner = None
    added: list[Seen] = []
    for one in seen:
        if one.original:
            owner = owners.get(one.original.position)
            if one.original.role == "written":
                above.setdefault(one.original.id, added)
        added = [] if one.original else [*added, one]
        if not one.original or one.original.role == "written" or one.original.type == "markdown":
            near[owner].append(one)
    answers = {}
    for name in dict.fromkeys(owners.values()):
        loose = above.get(name) or [one for one in near[None] if not one.original]
        strays = _text(filter(_is_text, loose))
        answers[name] = (
            _text(filter(_is_text, near[name]))
            or (strays and f"{ELSEWHERE}\n\n{strays}")
            or _text(near[name])
        )
    return answers


def _owners(master: Notebook) -> dict[int, str]:
    """The written answer that each cell goes with: its own, its prompt, and any closing words."""
    asking = [cell for cell in master.cells if cell.question]
    owners = {}
    for cell in master.cells:
        owner = next((one for one in asking if one.position >= cell.position), asking[-1])
        if owner.role == "written":
            owners[cell.position] = owner.id
    return owners


def _is_text(cell: Seen) -> bool:
    """Words typed into a code cell count too: as comments, as a string, or just as they are."""
    if cell.type != "code" or cell.original:
        return True
    statements = parsed(cell.source).body
    return all(isinstance(s, ast.Expr) and isinstance(s.value, ast.Constant) for s in statements)


def _text(cells: Iterable[Seen]) -> str:
    text = "\n\n".join(dict.fromkeys(cell.source for cell in cells if cell.source.strip()))
    lines = (
        _LABEL_COMMENT.sub("", line)
        for line in text.split("\n")
        if not _LABEL_COMMENT.fullmatch(line)
    )
    return "\n".join(line for line in lines if line.strip() not in TEXT_STUB + CODE_STUB).strip()
