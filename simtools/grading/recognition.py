"""Telling which of the master's cells each of a student's cells is, after any editor has had it."""

import ast
import re
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import pairwise
from typing import Any

from simtools.course.ipynb import Json
from simtools.course.master import is_example
from simtools.course.notebook import VARIANT_LINE, Cell, Notebook
from simtools.course.release import student_copy
from simtools.course.syntax import bindings, parsed

LABEL = re.compile(r"Answer ([\w-]+)/([\w-]+) \(keep this line\)")
_ALIKE = 0.8
_KEPT_OF_PROSE = 0.6  # the share of a prompt's words by which it is still known
_KEPT_WHOLE = 0.8  # below this share, the student may have typed over it, using its words

_Known = list[tuple[Json, Cell]]  # each released cell, with the master's


@dataclass(frozen=True)
class Seen:
    """A student's cell. `original` is None for one of their own.

    Of the master's prose, `source` holds only what the student has added.
    """

    type: str
    source: str
    original: Cell | None


def recognize(document: Json, master: Notebook) -> list[Seen]:
    """Raises ValueError if this is not the master's assignment."""
    shown = [cell for cell in master.cells if not is_example(cell)]
    known = list(zip(student_copy(master)["cells"], shown, strict=True))
    named = assignments_named(document) or {master.assignment}
    if master.assignment not in named:
        raise ValueError(f"It is the wrong assignment, {min(named)[:80]}.")
    pieces = [piece for cell in document["cells"] for piece in _one_answer_each(cell)]
    verbatim = {piece["source"].strip() for piece in pieces}
    edited = [
        (c, one) for c, one in known if _is_prose(one) and c["source"].strip() not in verbatim
    ]
    seen = [one for piece in pieces for one in _seen(piece, known, edited)]
    if not any(cell.original and cell.original.id for cell in seen):
        raise ValueError("It is the wrong assignment: none of its cells comes from this one.")
    return seen


def assignments_named(document: Json) -> set[str]:
    """By the answers' labels, or else by the metadata."""
    labeled = {name for cell in document["cells"] for name, _ in LABEL.findall(cell["source"])}
    stated = _inner(document, "simtools", "assignment")
    return labeled or ({str(stated)} if stated else set())


def claimed_variant(document: Json) -> int | None:
    """The variant that the student worked on."""
    for cell in document["cells"]:
        if cell["cell_type"] == "code" and (line := VARIANT_LINE.search(cell["source"])):
            return int(line[1][:100])
    stated = _inner(document, "simtools", "variant")
    return stated if isinstance(stated, int) else None


def _one_answer_each(cell: Json) -> list[Json]:
    """A cell into which several answers were merged is cut at their labels."""
    source = cell["source"]
    starts = [source.rfind("\n", 0, label.start()) + 1 for label in LABEL.finditer(source)][1:]
    cuts = [0, *starts, len(source)]
    return [cell | {"source": source[a:b]} for a, b in pairwise(cuts)]


def _seen(cell: Json, known: _Known, edited: _Known) -> list[Seen]:
    source = cell["source"]
    original = _original(cell, known)
    if original is None and cell["cell_type"] != "code":
        kept = [(_share_kept(copy["source"], source), one) for copy, one in edited]
        share, nearest = max(kept, key=lambda pair: pair[0], default=(0, None))
        original = nearest if share >= _KEPT_OF_PROSE else None
    if original is None or original.role in ("answer", "written"):
        return [Seen(cell["cell_type"], source, original)]
    released = next(copy["source"] for copy, one in known if one is original)
    if original.type != "code":
        return [Seen(cell["cell_type"], _added(released, source), original)]
    if original.role == "plain":  # it is run from the master
        return []
    same = Seen(cell["cell_type"], source, original)
    code = _added_code(released, source, only_names=original.role == "check")
    added = [Seen("code", code, None)] if code else []
    return [*added, same] if original.role == "check" else [same, *added]


def _added_code(released: str, source: str, *, only_names: bool) -> str:
    """What a student put into a locked cell, such as an import. Their changes to it are dropped."""
    ours = parsed(released)
    statements = {ast.dump(statement) for statement in ours.body}
    our_names = {name for name, _ in bindings(ours)}
    added = []
    for statement in parsed(source).body:
        names = {name for name, _ in bindings(statement)}
        is_import = isinstance(statement, ast.Import | ast.ImportFrom)
        is_new = names.isdisjoint(our_names) and (bool(names) or not only_names)
        if ast.dump(statement) not in statements and (is_import or is_new):
            added.append(ast.unparse(statement))
    return "\n".join(added)


def _original(cell: Json, known: _Known) -> Cell | None:
    source = cell["source"]
    by_id = {original.id: original for _, original in known if original.id}
    label = LABEL.search(source)
    if label and label[2] in by_id and by_id[label[2]].role in ("answer", "written"):
        return by_id[label[2]]
    if (name := str(_inner(cell, "nbgrader", "grade_id"))) in by_id:
        return by_id[name]
    for copy, original in known:
        if cell.get("id") == copy["id"] and original.id:
            return original
    for copy, original in known:
        if source.strip() == copy["source"].strip():
            return original
    for copy, original in known:
        if original.role in ("given", "check") and _alike(source, copy["source"]):
            return original
    return None


def _alike(source: str, released: str) -> bool:
    """The copy may be of another variant, or from before the master's checks were revised."""
    if VARIANT_LINE.search(source) and VARIANT_LINE.search(released):
        return True
    ours = source[:50_000].strip().split("\n")
    theirs = released.split("\n")
    if theirs[0].startswith("def check") and (ours[0], ours[-1]) == (theirs[0], theirs[-1]):
        return True
    return SequenceMatcher(None, ours, theirs).ratio() >= _ALIKE


def _is_prose(cell: Cell) -> bool:
    return cell.type == "markdown" and cell.role != "written"


def _compared(prose: str, source: str) -> SequenceMatcher[str]:
    return SequenceMatcher(None, prose.split(), source.split()[:5000], autojunk=False)


def _share_kept(prose: str, source: str) -> float:
    """Only runs of words count, since any answer shares single words with its question."""
    runs = [block.size for block in _compared(prose, source).get_matching_blocks()]
    return sum(size for size in runs if size >= 3) / max(1, len(prose.split()))


def _added(prose: str, source: str) -> str:
    if source.strip().startswith(prose.strip()):
        return source.strip().removeprefix(prose.strip()).strip()
    if _share_kept(prose, source) < _KEPT_WHOLE:
        return source
    words = list(re.finditer(r"\S+", source))
    pieces = []
    for kind, first, last, start, end in _compared(prose, source).get_opcodes():
        if kind != "equal" and end - start > last - first:  # more words than it replaces
            pieces.append(source[words[start].start() : words[end - 1].end()])
    return "\n\n".join(pieces)


def _inner(part: Json, section: str, name: str) -> Any:
    found = part.get("metadata", {}).get(section)
    return found.get(name) if isinstance(found, dict) else None
