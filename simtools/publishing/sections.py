"""A page cut into a notebook's cells, so that each of its addresses leads to one of them.

JupyterLab finds a cell by its id even in a notebook that it has not drawn yet. It finds an
anchor in the text only once that is drawn, and takes it from any tab that has one of that name.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any

import jupytext
from myst_parser.mdit_to_docutils.base import default_slugify
from nbformat.v4 import new_markdown_cell

from simtools.publishing.contents import SHOW_CALL
from simtools.publishing.plain_markdown import DIRECTIVE, LISTING, TARGET, numbered_labels

_HEADING = re.compile(r"^#{1,3} (.+)$", re.MULTILINE)
_BLOCK = re.compile(
    rf"{LISTING.pattern}|{DIRECTIVE.pattern}|(?P<start>(?:{TARGET.pattern})+(?:#+ )?|^#{{1,3}} )",
    re.MULTILINE | re.DOTALL,
)
_LONGEST_ID = 64


def cut(text: str) -> tuple[list[Any], dict[str, str]]:
    """The cells, whose text is still MyST, and the id of the cell that holds each address."""
    cells = list(_cells(text))
    places: dict[str, str] = {}
    for number, cell in enumerate(cells):
        addresses = [*_slugs(cell, list(places)), *_labels(cell)]
        # An id made of the address is the same in the next edition, and in a reader's own copy.
        name = re.sub(r"[^A-Za-z0-9_]", "-", "".join(addresses[:1]))[:_LONGEST_ID]
        cell.id = name if name and name not in places.values() else f"cell-{number}"
        places |= dict.fromkeys(addresses, cell.id)
    return cells, places


def _cells(text: str) -> Iterator[Any]:
    whole = jupytext.reads(text, "md:myst").cells if "{code-cell}" in text else None
    for cell in whole or [new_markdown_cell(text)]:
        if cell.cell_type == "markdown":
            yield from map(new_markdown_cell, _passages(cell.source))
        elif "remove-cell" not in cell.metadata.get("tags", []):  # claims that a reader may upset
            yield cell


def _passages(text: str) -> list[str]:
    """A new one begins at each heading, numbered box and exercise."""
    starts = [
        block.start()
        for block in _BLOCK.finditer(text)
        if block["start"] or numbered_labels(block["options"] or "", None)
    ]
    parts = (text[start:end] for start, end in zip([0, *starts], [*starts, None], strict=True))
    return [part for part in parts if part.strip()]


def _slugs(cell: Any, taken: Sequence[str]) -> list[str]:
    """The address of the heading that begins a cell. As on the site, a repeat gets a number."""
    heading = _HEADING.match(TARGET.sub("", cell.source))
    if cell.cell_type != "markdown" or heading is None:
        return []
    slug = default_slugify(heading[1])
    return [next(s for n in count() if (s := f"{slug}-{n}" if n else slug) not in taken)]


def _labels(cell: Any) -> list[str]:
    if cell.cell_type == "markdown":
        text = LISTING.sub("", cell.source)
        return [*TARGET.findall(text), *numbered_labels(text, None)]
    figure = cell.metadata.get("mystnb", {}).get("figure")
    widgets = [f"widget-{name}" for name in SHOW_CALL.findall(cell.source)]
    return [*widgets, figure["name"]] if figure else widgets
