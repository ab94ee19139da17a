"""Messages name the options of the command line. In Python, they should name its keywords."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields

from simtools.analysis.question import Question

_SWITCHES = ("steady_state", "last", "paired")
_NAMES = sorted([*(one.name for one in fields(Question)), "paired", "standard"], reverse=True)
# A value is in quotes, or ends a clause.
_VALUE = r""""[^"]*"|'[^']*'|systems|(?!or |and )\w+(?=[.,]| --| in |$)"""
_OPTION = re.compile(rf"--({'|'.join(_NAMES).replace('_', '-')})\b(?: ({_VALUE}))?")


def with_keywords(text: str, *, has_lines: bool = True) -> str:
    """A table in memory has rows where a file has lines.

    >>> with_keywords("Give --system servers, or pick one with --where.")
    'Give system="servers", or pick one with where=.'
    """
    text = text.replace("either --minimize or --maximize", "minimize=True or minimize=False")
    if not has_lines:
        text = re.sub(r"\bline (?=\d)", "row ", re.sub(r"\bLine (?=\d)", "Row ", text))
    return _OPTION.sub(_keyword, text)


@contextmanager
def in_keywords(*, has_lines: bool = True) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(with_keywords(str(error), has_lines=has_lines)) from None


def as_call(question: Question, data: str) -> str:
    """The call of `analyze` that asks this question."""
    given = {f.name: getattr(question, f.name) for f in fields(question)}
    given = {f.name: given[f.name] for f in fields(question) if given[f.name] != f.default}
    options = [f"{name}={_plain(value)!r}" for name, value in given.items()]
    return f"st.analyze({', '.join([data, *options])})"


def _plain(value: object) -> object:
    if isinstance(value, tuple):
        return value[0] if len(value) == 1 else list(value)
    return value


def _keyword(match: re.Match[str]) -> str:
    name, value = match[1].replace("-", "_"), match[2]
    if name in _SWITCHES:
        return f"{name}=True {value}" if value else f"{name}=True"
    if value is None:
        return f"{name}="
    return f"{name}={value}" if value.isdigit() or value[0] in "\"'" else f'{name}="{value}"'
