"""The entries of the API reference as MyST, for a notebook, which has no Sphinx to make them."""

import inspect
import re
from textwrap import dedent, indent
from typing import Any

from simtools.publishing.api_summary import entries

_SECTION = re.compile(r"^(\w[\w ]*)\n-{3,}\n", re.MULTILINE)
_LISTS = ("Parameters", "Returns", "Yields", "Raises", "Attributes")
_ITEM = re.compile(r"^(\S.*)\n((?:\n* +.*\n)*)", re.MULTILINE)
_FORMULA = re.compile(r"^(?P<indent> *)\.\. math::(?P<tex>.*(?:\n+(?P=indent) +.*)*)", re.MULTILINE)
_EXAMPLE = re.compile(r"^>>> .*(?:\n.+)*", re.MULTILINE)
_WEB_LINK = re.compile(r"`([^`<]+?)\s+<(http[^>]+)>`__?")
_INLINE = re.compile(r"``(?P<code>.+?)``|:(?P<role>\w+):`(?P<target>[^`]+)`", re.DOTALL)


def reference(directives: str) -> str:
    """What these directives of autodoc put on the site."""
    return "\n\n".join(_entry(name, value) for name, value in entries(directives))


def _entry(name: str, value: Any) -> str:
    short = name.removeprefix("simtools.")
    blocks = [f"({name})=\n### `{short}`"]
    if inspect.isroutine(value):
        blocks.append(f"```python\n{name.rpartition('.')[2]}{_arguments(value)}\n```")
    summary, *sections = _SECTION.split(f"{inspect.getdoc(value) or ''}\n")
    blocks.append(_prose(summary))
    for title, text in zip(sections[::2], sections[1::2], strict=True):
        blocks += [f"**{title}**", _items(text) if title in _LISTS else _prose(text)]
    return "\n\n".join(blocks)


def _arguments(function: Any) -> str:
    """Without their types, which the docstring gives in plain words."""
    given = inspect.signature(function).parameters.values()
    bare = [one.replace(annotation=one.empty) for one in given if one.name not in ("self", "cls")]
    return str(inspect.Signature(bare))


def _items(text: str) -> str:
    items = []
    for head, body in _ITEM.findall(text):
        name, _, kind = head.partition(" : ")
        term = f"`{name}` ({_prose(kind)})" if kind else f"`{name}`"
        meaning = indent(_prose(dedent(body)), "  ").strip()
        items.append(f"{term}\n: {meaning}" if meaning else term)
    return "\n\n".join(items)


def _prose(text: str) -> str:
    text = _FORMULA.sub(lambda formula: f"$$\n{' '.join(formula['tex'].split())}\n$$", text)
    text = _INLINE.sub(_inline, _WEB_LINK.sub(r"[\1](\2)", text))
    return _EXAMPLE.sub(r"```python\n\g<0>\n```", text).strip()


def _inline(match: re.Match[str]) -> str:
    target = " ".join((match["code"] or match["target"]).split())
    if match["role"] == "math":
        return f"${target}$"
    if match["role"] == "doc":
        text, _, page = target.removesuffix(">").rpartition("<")
        return f"[{text.strip() or page}]({page.removeprefix('/book')}.md)"
    if match["role"]:
        name = target.lstrip("~.").removeprefix("simtools.")
        return f"[`{name}`](#simtools.{name})"
    return f"`{target}`"
