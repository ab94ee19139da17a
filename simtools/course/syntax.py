"""A cell's code as a syntax tree, although it may hold IPython's magics or be broken."""

import ast
import re
import warnings

_MAGIC = re.compile(r"^([ \t]*)[%!](?!=).*$", re.MULTILINE)


def parsed(source: str) -> ast.Module:
    """Lines keep their numbers. Code that is not Python gives an empty tree."""
    for text in (source, _MAGIC.sub(r"\1pass", source)):
        try:
            with warnings.catch_warnings(action="ignore"):
                return ast.parse(text)
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            continue
    return ast.Module([], [])
