"""Markdown with formulas, as HTML."""

import re
from collections.abc import Callable

from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath.index import dollarmath_plugin

_SPACED_AS_IN_TEX = {
    "<mi>&#x000B1;</mi>": "<mo>±</mo>",
    "<mo>&#x0002F;</mo>": '<mo lspace="0" rspace="0">/</mo>',
    "<mi>(ln|log|exp)</mi>": r'<mo lspace="0.15em" rspace="0.15em">\1</mo>',
}
_FORMULA_AND_MARK = re.compile(r'<span class="math inline">[^\n]*?</span>[.,;:?)]*')


def as_mathml(tex: str, displayed: bool) -> str:
    """Browsers draw MathML by themselves, so a page that has it needs no other file."""
    visible = re.sub(r"\\bar\b", r"\\overline", tex)  # in some fonts a bar is a mere dot
    mathml = convert(visible, display="block" if displayed else "inline")
    for theirs, ours in _SPACED_AS_IN_TEX.items():
        mathml = re.sub(theirs, ours, mathml)
    return mathml


def to_html(markdown: str, *, formula: Callable[[str, bool], str] = as_mathml) -> str:
    parser = MarkdownIt("commonmark", {"typographer": True}).enable(["table", "smartquotes"])
    parser.use(
        dollarmath_plugin,
        double_inline=True,
        renderer=lambda tex, options: formula(tex, options["display_mode"]),
    )
    # Or a line could begin with the period that follows a formula.
    return _FORMULA_AND_MARK.sub(r'<span class="unbroken">\g<0></span>', parser.render(markdown))
