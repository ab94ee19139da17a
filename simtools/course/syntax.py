"""A cell's code as a syntax tree, although it may hold IPython's magics or be broken."""

import ast
import re
import warnings
from threading import Lock
from typing import Literal

Binding = Literal["value", "def", "import"]

_SCOPES = (ast.FunctionDef, ast.ClassDef, ast.Lambda, ast.comprehension)
_UNCERTAIN = (ast.If, ast.For, ast.While, ast.Try, ast.Match, ast.Delete)
_ONE_AT_A_TIME = Lock()  # all threads share the warning filters
_TIMED = re.compile(r"^([ \t]*)%time +", re.MULTILINE)
_MAGIC = re.compile(r"^([ \t]*)([%!?](?!=).*|[\w.]+\?\??|[\w, ]+= *[%!].*) *$", re.MULTILINE)


def parsed(source: str) -> ast.Module:
    """Lines keep their numbers. Code that is not Python gives an empty tree."""
    for text in (source, _MAGIC.sub(r"\1pass", _TIMED.sub(r"\1", source))):
        try:
            with _ONE_AT_A_TIME, warnings.catch_warnings(action="ignore"):
                return ast.parse(text)
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            continue
    return ast.Module([], [])


def is_only_words(source: str) -> bool:
    """Words typed into a code cell: as comments, as a string, or just as they are."""
    statements = parsed(source).body
    return all(isinstance(s, ast.Expr) and isinstance(s.value, ast.Constant) for s in statements)


def bindings(
    tree: ast.AST, *, inner: bool = False, certain: bool = False
) -> list[tuple[str, Binding]]:
    """The names that the code sets at its top level, and how.

    `inner` adds those inside functions. `certain` leaves out those under an if, a loop or a try.
    """
    found: list[tuple[str, Binding]] = []
    pending = [tree]
    while pending:
        node = pending.pop()
        match node:
            case ast.Name(id=name, ctx=ast.Store() | ast.Del()) | ast.arg(arg=name):
                found.append((name, "value"))
            case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
                found.append((name, "def"))
            case ast.alias(name=name, asname=other):
                found.append((other or name.partition(".")[0], "import"))
        if not inner and isinstance(node, _SCOPES):
            declared = (n for n in ast.walk(node) if isinstance(n, ast.Global) and not certain)
            found += [(name, "value") for one in declared for name in one.names]
        elif not (certain and isinstance(node, _UNCERTAIN)):
            pending += ast.iter_child_nodes(node)
    return found
