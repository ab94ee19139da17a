"""A page of the book as a notebook that a reader can run and change."""

import posixpath
import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import jupytext
import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from pybtex.database import Entry, parse_file

from simtools.publishing import api_summary, index
from simtools.publishing.assessment import objectives, quick_checks
from simtools.publishing.assessment.exercises import with_marks
from simtools.publishing.contents import Page, pages
from simtools.publishing.plain_markdown import PlainMarkdown, folded, numbered_labels
from simtools.publishing.replay_table import MARKER

_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
_QUIET = {"hide-input", "remove-input"}
_MADE_BY_SPHINX = (
    "{eval-rst}",
    "{bibliography}",
    "{slides}",
    MARKER,
    index.MARKER,
    api_summary.MARKER,
    objectives.MARKER,
)
_LONG_SOLUTION = re.compile(
    r"^:::\{solution-start\} (?P<label>\S+)\n(?::\w+:[^\n]*\n)*:::$(?P<body>.*?)"
    r"^:::\{solution-end\}\n:::$",
    re.MULTILINE | re.DOTALL,
)
_CODE_CELL = re.compile(
    r"^```\{code-cell\}[^\n]*\n(?P<options>:tags:[^\n]*\n|---\n.*?^---\n)?\n*(?P<code>.*?)^```$",
    re.MULTILINE | re.DOTALL,
)


def live_pages(root: Path) -> list[Page]:
    return [page for page in pages(root) if not any(mark in page.text for mark in _MADE_BY_SPHINX)]


def current_notebooks(root: Path) -> dict[str, bytes]:
    """Every chapter and exercise, by its path within the reader's folder."""
    notebooks = {
        f"{page.name}.ipynb": (nbformat.writes(live_notebook(page, root)) + "\n").encode()
        for page in live_pages(root)
    }
    for exercise in sorted((root / "exercises").glob("*.ipynb")):
        notebooks[f"exercises/{exercise.name}"] = exercise.read_bytes()
    return notebooks


def plain_markdown(page: Page, root: Path, *, linked: Collection[str]) -> PlainMarkdown:
    """For the text of `page`, in which only the links to the `linked` pages stay links."""
    labels: dict[str, str] = {}
    for other in pages(root):
        labels |= numbered_labels(other.text, other.chapter)
    return PlainMarkdown(posixpath.dirname(page.name), labels, _citations(root), linked)


def live_notebook(page: Page, root: Path) -> Any:
    plain = plain_markdown(page, root, linked={other.name for other in live_pages(root)})
    text = _LONG_SOLUTION.sub(
        lambda match: folded(f"Solution to {plain.labels[match['label']]}", _inert(match["body"])),
        quick_checks.for_a_notebook(with_marks(index.MARK.sub("", page.text)), page.chapter),
    )
    if page.chapter is not None:
        text = re.sub(r"^# ", f"# {page.chapter}. ", text, count=1, flags=re.MULTILINE)
    source = jupytext.reads(text, "md:myst").cells if page.has_code else [new_markdown_cell(text)]
    cells = [cell for original in source for cell in _live_cells(original, plain)]
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"  # random ids would make an unchanged page look changed
    return new_notebook(cells=cells, metadata={"kernelspec": _KERNEL})


def _live_cells(cell: Any, plain: PlainMarkdown) -> Iterator[Any]:
    tags = cell.metadata.get("tags", [])
    if cell.cell_type == "markdown":
        for section in re.split(r"\n+(?=## )", plain(cell.source)):
            yield new_markdown_cell(section.strip())
    elif "remove-cell" not in tags:  # those hold the text's claims, which a reader may upset
        hidden = {"jupyter": {"source_hidden": True}} if _QUIET & set(tags) else {}
        yield new_code_cell(cell.source, metadata=hidden)
        if figure := cell.metadata.get("mystnb", {}).get("figure"):
            caption = plain(figure["caption"].strip())
            yield new_markdown_cell(f"**{plain.labels[figure['name']]}.** {caption}")


def _inert(solution: str) -> str:
    """A solution's cells as listings, since a notebook cannot fold cells away with the text."""
    return _CODE_CELL.sub(
        lambda cell: (
            "" if "remove-cell" in (cell["options"] or "") else f"```python\n{cell['code']}```"
        ),
        solution,
    )


def _citations(root: Path) -> dict[str, tuple[str, str]]:
    entries = parse_file(root / "book" / "references.bib").entries
    return {key: (short_authors(entry), entry.fields["year"]) for key, entry in entries.items()}


def short_authors(entry: Entry) -> str:
    """As the site cites them: "Kim", "Kim and Nelson" or "Kim et al."."""
    names = [
        " ".join(str(part) for part in person.rich_prelast_names + person.rich_last_names)
        for person in entry.persons["author"]
    ]
    return " and ".join(names) if len(names) <= 2 else f"{names[0]} et al."
