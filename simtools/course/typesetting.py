"""Markdown with formulas, as HTML."""

from collections.abc import Callable

from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath.index import dollarmath_plugin


def as_mathml(tex: str, displayed: bool) -> str:
    """Browsers draw MathML by themselves, so a page that has it needs no other file."""
    return str(convert(tex, display="block" if displayed else "inline"))


def to_html(markdown: str, *, formula: Callable[[str, bool], str] = as_mathml) -> str:
    parser = MarkdownIt("commonmark", {"typographer": True}).enable(["table", "smartquotes"])
    parser.use(
        dollarmath_plugin,
        double_inline=True,
        renderer=lambda tex, options: formula(tex, options["display_mode"]),
    )
    return str(parser.render(markdown))
