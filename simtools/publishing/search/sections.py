"""A built page, cut into the places that a search can lead to."""

import re
from typing import TypedDict

from bs4 import Tag
from myst_parser.mdit_to_docutils.base import default_slugify

from simtools.publishing.built import discard
from simtools.publishing.search.formulas import OMITTED, formula_text

# Code cells and controls are not prose, and a snippet must not give away an answer.
_UNREAD = (
    "script, style, template, form, .cell_input, .cell > details, .output, .doctest, .solution, "
    ".exercise details, .exercise-marks, .viewcode-link, .toctree-wrapper, .rubric"
)
_HEADINGS = ["h1", "h2", "h3", "h4", "h5", "h6"]
_BLOCKS = ["p", "tr", "dt", "pre"]
_COMMAND = re.compile(r"\bsimtools [a-z]+|(?<![\w-])--[a-z][a-z-]+")


class Section(TypedDict):
    anchor: str
    slug: str  # how a link in the book's Markdown names it
    kind: str  # "section", "exercise" or "api"
    heading: str
    boxes: list[str]  # the numbers and the titles of its numbered boxes
    numbered: list[str]  # its boxes, figures and equations, such as "figure 7.2"
    code: list[str]  # the function that it documents, or the commands and options that it shows
    passages: list[str]


def sections(article: Tag) -> list[Section]:
    """The page's sections, exercises and API entries, in order. This takes `article` apart."""
    discard(article, _UNREAD)
    for lead in article.select("p:has(+ div.math)"):
        lead.append(f" {OMITTED}")
    for formula in article.select("div.math"):
        number = formula.select_one(".eqno")
        formula.attrs = {"data-number": number.get_text().strip("()#")} if number else {}
        formula.clear()
    for line_break in article.select("br"):
        line_break.replace_with(" ")
    for formula in article.select("span.math"):
        formula.string = formula_text(formula.get_text()[2:-2])  # without its delimiters
    places = article.select("section[id], .exercise[id], dl.py:has(> dt[id])")
    # The innermost are taken out first, so that each place keeps only its own text.
    found = [_read(place.extract()) for place in reversed(places)]
    return [section for section in reversed(found) if section]


def _read(place: Tag) -> Section | None:
    kind = {"section": "section", "dl": "api"}.get(place.name, "exercise")
    title = place.find(_HEADINGS if kind == "section" else _BLOCKS)
    if title is None:
        return None
    anchor = str((title if kind == "api" else place)["id"])
    heading = anchor if kind == "api" else _text(title)
    numbered = [_text(number).lower() for number in place.select(".caption-number")]
    numbered += [f"equation {one['data-number']}" for one in place.select("[data-number]")]
    title.extract()
    shown = " ; ".join(code.get_text() for code in place.find_all(["code", "pre"]))
    boxes = [_text(box) for box in place.select(".proof > .admonition-title")]
    return Section(
        anchor=anchor,
        slug=default_slugify(re.sub(r"^[\d.]+ ", "", heading)),
        kind=kind,
        heading=heading,
        boxes=[part for box in boxes for part in box.removesuffix(")").split(" (", 1)],
        numbered=numbered,
        code=[anchor] if kind == "api" else sorted(set(_COMMAND.findall(shown))),
        passages=_passages(place),
    )


def _passages(place: Tag) -> list[str]:
    blocks = [block for block in place.find_all(_BLOCKS) if not block.find_parent(_BLOCKS)]
    return [text for block in blocks if (text := _text(block))]


def _text(block: Tag) -> str:
    if block.name == "tr":
        return " · ".join(filter(None, map(_text, block.find_all(["th", "td"]))))
    return " ".join(block.get_text().split())
