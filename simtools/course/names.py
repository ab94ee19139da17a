"""Keeping a student's names, such as `close = 480`, from breaking the checks.

The student's code runs as written. In the master's cells, each name that the student has taken
is replaced by an alias of what it meant before. Lines keep their numbers.
"""

import ast
import builtins
import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from simtools.course.notebook import Cell
from simtools.course.syntax import bindings, parsed

_MASTERS_OWN = ("given", "check")
_SETS_ANY_NAME = re.compile(r"import +\*|%run |%store |\bexec\(|\bglobals\(\)")


def shielded(cells: Sequence[Cell], asked: Collection[str] | None = None) -> list[Cell]:
    """The cells to run. `asked` holds the names that the answers are meant to set, if known."""
    provided = _provided(cells)
    theirs = [pair for cell in _students(cells) for pair in bindings(parsed(cell.source))]
    names = {name for name, _ in theirs}
    if any(_SETS_ANY_NAME.search(cell.source) for cell in _students(cells)):
        names |= {*provided, *dir(builtins)}
    if asked is None:  # a question may ask for a function called sum
        asked = {name for name, how in theirs if how == "def"} - {*provided}
    aliases = {}
    for name in names - {*asked}:
        if name in provided:
            aliases[name] = f"_given_{name}"
        elif hasattr(builtins, name) and not name.startswith("_"):
            aliases[name] = f"__import__('builtins').{name}"
    changed = []
    for cell in cells:
        source = cell.source
        if cell.type == "code" and cell.role in _MASTERS_OWN:
            source = _with_aliases(source, aliases)
        for name in sorted(name for name in aliases if cell in provided.get(name, ())):
            source += f"\n{aliases[name]} = {name}"
        changed.append(replace(cell, source=source))
    return changed


def taken(cells: Sequence[Cell], asked: Collection[str] | None = None) -> list[str]:
    """The names that the notebook provides, and to which the student gives another meaning."""
    theirs = (pair for cell in _students(cells) for pair in bindings(parsed(cell.source)))
    return sorted(
        {name for name, how in theirs if how != "import"} & {*_provided(cells)} - {*(asked or ())}
    )


def _students(cells: Sequence[Cell]) -> list[Cell]:
    return [cell for cell in cells if cell.type == "code" and cell.role not in _MASTERS_OWN]


def _provided(cells: Sequence[Cell]) -> dict[str, list[Cell]]:
    """The cells that provide each import, function or constant. Other data are free to change."""
    found: dict[str, list[Cell]] = {}
    is_preamble = True
    for cell in (cell for cell in cells if cell.type == "code"):
        is_preamble &= cell.role != "answer"
        for name, how in bindings(parsed(cell.source), certain=True):
            if cell.role == "given":
                counts = how != "value" or name.isupper()
            else:
                counts = how == "import" and (
                    cell.role == "check" or (is_preamble and name not in found)
                )
            if counts and name != "*":
                found.setdefault(name, []).append(cell)
    return found


def _with_aliases(source: str, aliases: dict[str, str]) -> str:
    tree = parsed(source)
    own = {name for name, _ in bindings(tree, inner=True)}
    called = {node.func for node in ast.walk(tree) if isinstance(node, ast.Call)}
    uses = [n for n in ast.walk(tree) if isinstance(n, ast.Name) and n.id in aliases.keys() - own]
    # A builtin that is never called, such as `id`, is more likely the name of an answer.
    wanted = {n.id for n in uses if n in called or aliases[n.id].startswith("_given_")}
    lines = source.encode().split(b"\n")  # columns count bytes
    for node in sorted(uses, key=lambda n: (n.lineno, n.col_offset), reverse=True):
        line = lines[node.lineno - 1]
        start, end = node.col_offset, node.end_col_offset
        # Inside an f-string, Python 3.11 can misplace a name.
        if node.id in wanted and line[start:end] == node.id.encode():
            lines[node.lineno - 1] = line[:start] + aliases[node.id].encode() + line[end:]
    return b"\n".join(lines).decode()
