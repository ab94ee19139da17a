"""A failed check's message in its author's own words, with the computed values left out.

The words come from the check's source and not from the error, so neither a hidden answer nor
anything that a student's code produced can get into them.
"""

import ast
import re

from simtools.course.markers import without_secrets
from simtools.course.notebook import Cell
from simtools.course.syntax import parsed

LEFT_OUT = "[…]"
_WORD = r"[^\W\d]\w*"
_FORBIDDEN_CALL = re.compile(r"(Write this one yourself: your code calls )([\w.]+)\.")

_Template = list[str | None]  # None stands for a computed value


def authors_words(check: Cell, line: int, message: str) -> str:
    """The words of the assertion at `line` of the check, which raised `message`. May be empty."""
    tree = parsed(check.source)
    if forbidden := _FORBIDDEN_CALL.fullmatch(message):
        name = forbidden[2].rpartition(".")[2]
        return f"{forbidden[1]}{name if name in re.findall(_WORD, check.source) else LEFT_OUT}."
    written = _template(_message_at(tree, line))
    if any(written):
        return _filled(written, message, check)
    # The words stand elsewhere in the cell, as in a table of mistakes.
    sentences = [t for t in map(_template, ast.walk(tree)) if " " in "".join(filter(None, t))]
    matching = [t for t in sentences if _match(t, message) or _is_quoted(t, message)]
    longest = max(matching, key=lambda t: len("".join(filter(None, t))), default=[])
    return _filled(longest, message, check)


def _message_at(tree: ast.AST, line: int) -> ast.AST | None:
    for node in ast.walk(tree):
        if isinstance(node, ast.Assert | ast.Raise) and (
            node.lineno <= line <= (node.end_lineno or 0)
        ):
            if isinstance(node, ast.Assert):
                return node.msg
            return node.exc.args[0] if isinstance(node.exc, ast.Call) and node.exc.args else None
    return None


def _template(node: ast.AST | None) -> _Template:
    match node:
        case ast.Constant(value=str(text)):
            return [text]
        case ast.JoinedStr(values=parts):
            return [piece for part in parts for piece in _template(part)]
        case ast.BinOp(left=left, op=ast.Add(), right=right):
            return _template(left) + _template(right)
        case ast.BinOp(left=ast.Constant(value=str(text)), op=ast.Mod()):
            return _split(text, r"%(?:\(\w+\))?[-+#\d.]*[a-zA-Z]")
        case ast.Call(func=ast.Attribute(value=ast.Constant(value=str(text)), attr="format")):
            return _split(text, r"\{[^{}]*\}")
    return [None]


def _split(text: str, field: str) -> _Template:
    return [piece for part in re.split(field, text) for piece in (None, part)][1:]


def _match(template: _Template, message: str) -> re.Match[str] | None:
    pattern = "".join("(.{0,200}?)" if part is None else re.escape(part) for part in template)
    return re.fullmatch(pattern, message, re.DOTALL) if template.count(None) <= 4 else None


def _is_quoted(template: _Template, message: str) -> bool:
    """As numpy.testing and unittest quote the author's sentence, among words of their own."""
    text = template[0] or ""
    return len(template) == 1 and len(text.split()) >= 3 and text in message


def _filled(template: _Template, message: str, check: Cell) -> str:
    """A value is kept only if it is a text in quotes in the student's own copy of the check."""
    found = _match(template, message)
    values = iter(found.groups() if found else ())
    shown = parsed(without_secrets(check))
    quoted = {node.value for node in ast.walk(shown) if isinstance(node, ast.Constant)}
    parts = []
    for part in template:
        if part is None:
            value = next(values, LEFT_OUT)
            part = value if value in quoted else LEFT_OUT
        parts.append(part)
    return "".join(parts)
