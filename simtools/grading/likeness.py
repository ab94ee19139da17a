"""Answers that are the master's or another student's, apart from names, comments and spacing.

A short answer is often the same by chance, so only a long one counts, or several together.
"""

import ast
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from simtools.core.words import in_words
from simtools.course.markers import MARK_SCHEME, region
from simtools.course.notebook import Notebook
from simtools.course.syntax import bindings, parsed

# In tokens: names, numbers, operators, calls and the like.
LONG_ALONE = 60
LONG_TOGETHER = 120
LONG_TEXT = 25  # words

_Statement = tuple[str, ...]


@dataclass(frozen=True)
class Likeness:
    """What is left of a notebook's answers without their names, comments and spacing."""

    code: Mapping[int, frozenset[_Statement]] = field(default_factory=dict)  # by question
    all_code: frozenset[_Statement] = frozenset()  # with the cells around the answers
    text: Mapping[int, str] = field(default_factory=dict)

    def shared_with(self, other: "Likeness") -> list[int]:
        """The questions whose answer here stands whole in `other`, if that means something."""
        sizes = {
            number: sum(map(len, statements))
            for number, statements in self.code.items()
            if statements and statements <= other.all_code
        }
        is_long = max(sizes.values(), default=0) >= LONG_ALONE
        found = set(sizes) if is_long or sum(sizes.values()) >= LONG_TOGETHER else set()
        for number, text in self.text.items():
            if text.count(" ") + 1 >= LONG_TEXT and text in other.text.get(number, ""):
                found.add(number)
        return sorted(found)


def likeness(notebook: Notebook, written: Mapping[str, str] | None = None) -> Likeness:
    """Without `written`, the notebook is a master, and its mark schemes are its written answers."""
    cells = [c for c in notebook.cells if c.type == "code" and c.role not in ("given", "check")]
    trees = [parsed(cell.source) for cell in cells]
    own = {name for tree in trees for name, how in bindings(tree, inner=True) if how != "import"}
    code: dict[int, frozenset[_Statement]] = {}
    for cell, tree in zip(cells, trees, strict=True):
        statements = {_statement(node, own) for node in tree.body} - {()}
        code[cell.question or 0] = code.get(cell.question or 0, frozenset()) | statements
    text = {}
    for cell in (cell for cell in notebook.cells if cell.role == "written"):
        words = region(cell, MARK_SCHEME) if written is None else written[cell.id]
        text[cell.question or 0] = " ".join(re.findall(r"\w+", words.casefold()))
    everything = frozenset().union(*code.values())
    return Likeness({number: own for number, own in code.items() if number}, everything, text)


def flags(students: Mapping[str, Likeness], master: Likeness) -> Iterator[tuple[str, str]]:
    """Each student's id with a flag. Those who copied the master are not paired for that."""
    public = {name: master.shared_with(own) for name, own in students.items()}
    for name, own in students.items():
        if public[name]:
            yield name, _flag(public[name], "the master's solution")
        partners: dict[tuple[int, ...], list[str]] = {}
        for other_name, other in students.items():
            if other_name != name:
                shared = {*own.shared_with(other), *other.shared_with(own)}
                if numbers := tuple(sorted(shared - {*public[name]})):
                    partners.setdefault(numbers, []).append(other_name)
        for numbers in sorted(partners, key=len, reverse=True)[:3]:
            yield name, _flag(numbers, f"the answer of {in_words(partners[numbers])}")


def _flag(numbers: Sequence[int], whose: str) -> str:
    questions = f"Question{'s' * (len(numbers) > 1)} {in_words(numbers)}"
    return f"{questions}: the same as {whose}, apart from names, comments and spacing."


def _statement(top: ast.stmt, own: set[str]) -> _Statement:
    """Its tokens, with each of the notebook's own names numbered as it first appears."""
    numbers: dict[str, str] = {}
    tokens = []
    pending: list[ast.AST] = [top]
    while pending:
        node = pending.pop()
        match node:
            case _ if _says_nothing(node):
                continue
            case ast.Name(id=name) | ast.arg(arg=name) | ast.FunctionDef(name=name):
                tokens.append(numbers.setdefault(name, f"#{len(numbers)}") if name in own else name)
            case ast.Attribute(attr=name):
                tokens.append(f".{name}")
            case ast.Constant(value=value):
                tokens.append(hex(value) if isinstance(value, int) else repr(value))
            case _:
                tokens.append(type(node).__name__)
        pending += reversed(list(ast.iter_child_nodes(node)))
    return tuple(tokens)


def _says_nothing(node: ast.AST) -> bool:
    """Imports, docstrings, printing, and the tree's own bookkeeping."""
    match node:
        case ast.Expr(value=ast.Call(func=ast.Name(id="print" | "display"))):
            return True
        case ast.Expr(value=ast.Constant() | ast.Name()):
            return True
        case ast.For(body=body):
            return all(map(_says_nothing, body))
    return isinstance(node, ast.Import | ast.ImportFrom | ast.Pass | ast.expr_context)
