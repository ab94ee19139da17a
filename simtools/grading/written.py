"""Gathering a student's written answers, wherever they were typed."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from simtools.course.markers import CODE_STUB, TEXT_STUB
from simtools.course.notebook import Notebook
from simtools.course.syntax import is_only_words
from simtools.grading.recognition import LABEL, Seen

ELSEWHERE = "[Nothing was typed at this question. This text stands elsewhere in the notebook.]"
_LABEL_COMMENT = re.compile(rf"(<!--|#)? *{LABEL.pattern} *(-->)?")
_SENTENCE_IN_A_COMMENT = re.compile(r"#+ *((?:[^\s#]+ +){3,}\S.*)")


@dataclass(frozen=True)
class Written:
    """`text` is all that the lecturer should read. `own` is the part that is surely the answer.

    What differs from the master's prompt is not sure, since the master may have been revised.
    """

    text: str = ""
    own: str = ""


def written_answers(master: Notebook, seen: Sequence[Seen]) -> dict[str, Written]:
    """Each written answer, by id. None is blank if the student wrote any words at all."""
    owners = _owners(master)
    near: dict[str | None, list[Seen]] = {name: [] for name in (None, *owners.values())}
    owner = None
    for one in seen:
        if one.original:
            owner = owners.get(one.original.position)
        if not one.original or one.original.role == "written" or one.original.type == "markdown":
            near[owner].append(one)
    answers = {}
    for name in dict.fromkeys(owners.values()):
        own = _text(one.source for one in near[name] if _is_own_text(one))
        text = _text(one.source for one in near[name])
        if not text and (strays := _text(_all_words(master, seen))):
            text = f"{ELSEWHERE}\n\n{strays}"
        answers[name] = Written(text, own)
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


def _is_own_text(cell: Seen) -> bool:
    if cell.original:
        return cell.original.role == "written"
    return cell.type != "code" or is_only_words(cell.source)


def _all_words(master: Notebook, seen: Sequence[Seen]) -> Iterable[str]:
    """The student's text cells, additions to the prose, and comments of four words or more."""
    ours = "\n".join(cell.source for cell in master.cells)
    for one in seen:
        if _is_own_text(one) or (one.original and one.original.type == "markdown"):
            yield one.source
        else:
            comments = _SENTENCE_IN_A_COMMENT.findall(LABEL.sub("", one.source))
            yield "\n".join(comment for comment in comments if comment not in ours)


def _text(sources: Iterable[str]) -> str:
    lines = "\n\n".join(dict.fromkeys(filter(str.strip, sources))).split("\n")
    kept = (_LABEL_COMMENT.sub("", line) for line in lines if not _LABEL_COMMENT.fullmatch(line))
    return "\n".join(line for line in kept if line.strip() not in TEXT_STUB + CODE_STUB).strip()
