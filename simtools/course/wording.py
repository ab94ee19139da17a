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
    expressions = _messages_at(tree, line)
    for expression in sorted(expressions, key=lambda e: not _match(_template(e), message)):
        if any(written := _template(expression)):
            return _filled(written, message, _fit_to_show(check, expression))
    # The words stand elsewhere in the cell, as in a table of mistakes.
    sentences = [t for t in map(_template, ast.walk(tree)) if " " in "".join(filter(None, t))]
    matching = [template for template in sentences if _match(template, message)]
    longest = max(matching, key=lambda t: len("".join(filter(None, t))), default=[])
    return _filled(longest, message, _fit_to_show(check, ast.Pass()))


def _messages_at(tree: ast.AST, line: int) -> list[ast.expr]:
    """The message of each assert, raise or assertion of a library on this line."""
    found = []
    for node in ast.walk(tree):
        if getattr(node, "lineno", 0) <= line <= getattr(node, "end_lineno", 0):
            match node:
                case ast.Assert(msg=ast.expr() as text) | ast.Raise(exc=ast.Call(args=[text])):
                    found.append(text)
                case ast.Call(keywords=keywords):
                    found += [one.value for one in keywords if one.arg in ("msg", "err_msg")]
    return found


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


def _fit_to_show(check: Cell, message: ast.AST) -> set[str]:
    """Texts in the student's copy or in the message, and sentences handed to a helper."""
    calls = (node for node in ast.walk(parsed(check.source)) if isinstance(node, ast.Call))
    handed = (text for call in calls for argument in call.args for text in _texts(argument))
    sentences = {text for text in handed if re.fullmatch(r".+ .+[.?!]", text)}
    return _texts(parsed(without_secrets(check))) | _texts(message) | sentences


def _texts(tree: ast.AST) -> set[str]:
    constants = (node.value for node in ast.walk(tree) if isinstance(node, ast.Constant))
    return {value for value in constants if isinstance(value, str)}


def _filled(template: _Template, message: str, fit_to_show: set[str]) -> str:
    found = _match(template, message)
    values = (v if v in fit_to_show else LEFT_OUT for v in (found.groups() if found else ()))
    return "".join(next(values, LEFT_OUT) if part is None else part for part in template)
