"""Mending the HTML that Sphinx and its extensions write for a page."""

import re

from bs4 import BeautifulSoup, Tag
from bs4.element import NavigableString

_SENTENCE = 30  # letters; a table with such cells cannot keep its columns on a phone


def mended(body: str) -> str:
    page = BeautifulSoup(body, "html.parser")
    # Docutils gives the bibliography's entries a role that screen readers no longer know.
    for entry in page.find_all(role="doc-biblioentry"):
        entry["role"] = "listitem"
    # sphinx-exercise gives the content of every exercise and solution the same id.
    for content in page.find_all(id=["exercise-content", "solution-content"]):
        del content["id"]
    for box in page.select("div.admonition.dropdown"):
        _fold(box, page.new_tag("details"))
    # MyST-NB names every drop-down "Toggle hidden content", in place of the words that it shows.
    for title in page.select("details.hide > summary"):
        del title["aria-label"]
    for piece in page.select("span.math, code.literal:not(a *), a:has(> code.literal)"):
        _keep_with_punctuation(piece, page)
    for table in page.select("table.table"):
        _label_for_stacking(table)
    for heading in page.find_all("th"):
        if not heading.text.strip() and not heading.find_parent("template"):
            heading.name = "td"  # an empty corner is the heading of nothing
    return str(page)


def _fold(box: Tag, details: Tag) -> None:
    """The browser's own drop-down is named by its title, and needs no script."""
    box["class"] = " ".join(name for name in box.get_attribute_list("class") if name != "dropdown")
    title = box.select(".admonition-title")[0]
    title.name = "summary"
    for link in title.select("a"):  # a click on the title must only unfold
        link.name = "span"
        link.attrs = {"data-href": link["href"]}
    details.extend(list(box.contents))
    box.append(details)


def _keep_with_punctuation(piece: Tag, page: BeautifulSoup) -> None:
    """A formula or a name is a box, after which a browser would break even before a comma."""
    after = piece.next_sibling
    if isinstance(after, NavigableString) and (marks := re.match(r"[.,;:?!)”]+", after)):
        piece.wrap(page.new_tag("span", attrs={"class": "unbroken"})).append(marks[0])
        after.replace_with(after[marks.end() :])


def _label_for_stacking(table: Tag) -> None:
    """On a phone, a table of sentences shows each row as a block, with each cell named."""
    names = [heading.text.strip() for heading in table.select("thead th")]
    rows = [row.select("td") for row in table.select("tbody tr")]
    is_wordy = any(_letters(cell) > _SENTENCE for row in rows for cell in row[1:])
    if len(names) < 3 or not is_wordy or table.select("thead .math"):
        return
    table["data-stacks"] = ""
    for row in rows:
        for name, cell in zip(names[1:], row[1:], strict=False):
            cell["data-label"] = name


def _letters(cell: Tag) -> int:
    return len(cell.text) - sum(len(formula.text) for formula in cell.select(".math"))
