"""A page of the book as a notebook that a reader can run and change."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from pybtex.database import BibliographyData, Entry, parse_file

from simtools.publishing import index, navigation, sections
from simtools.publishing.assessment import quick_checks
from simtools.publishing.assessment.exercises import with_marks
from simtools.publishing.contents import Page, pages
from simtools.publishing.made_pages import completed
from simtools.publishing.plain_markdown import Places, PlainMarkdown, numbered_labels

_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
_QUIET = {"hide-input", "remove-input"}
_LONG_SOLUTION = re.compile(
    r"^:::\{solution-start\} (?P<label>\S+)\n(?::\w+:[^\n]*\n)*:::$(?P<body>.*?)"
    r"^:::\{solution-end\}\n:::$",
    re.MULTILINE | re.DOTALL,
)
_CODE_CELL = re.compile(
    r"^```\{code-cell\}[^\n]*\n(?P<options>:tags:[^\n]*\n|---\n.*?^---\n)?\n*(?P<code>.*?)^```$",
    re.MULTILINE | re.DOTALL,
)


def current_notebooks(root: Path) -> dict[str, bytes]:
    """The contents, every page and every exercise, by its path within the reader's folder."""
    book, works = pages(root), _works(root)
    graded = {f"exercises/{path.stem}": path for path in sorted(root.glob("exercises/*.ipynb"))}
    cut = {page: _cut(page, book, works) for page in book}
    places = {page.name: cut[page][1] for page in book}
    places |= {name: {} for name in graded}
    plain = _plain(book, works, places)
    contents = new_markdown_cell(navigation.contents_text(book), id="contents")
    files = {navigation.CONTENTS: _as_bytes([contents])}
    for page in book:
        links = navigation.neighbors(page, book)
        top, end = (new_markdown_cell(links, id=f"links-{side}") for side in ("top", "end"))
        cells = _live_cells(page, cut[page][0], replace(plain, page=page.name))
        files[page.name] = _as_bytes([top, *cells, end])
    offered = {name for page in book for name in navigation.graded_notebooks(page)}
    for name, path in graded.items():  # a shortened book may lack its chapter
        content = path.read_bytes()
        files[name] = navigation.with_way_back(content) if name in offered else content
    return {f"{name}.ipynb": content for name, content in files.items()}


def live_notebook(page: Page, root: Path) -> Any:
    """As a file by itself, which links to no other."""
    book, works = pages(root), _works(root)
    cells, addresses = _cut(page, book, works)
    plain = replace(_plain(book, works, {page.name: addresses}), page=page.name)
    return _notebook(_live_cells(page, cells, plain))


def plain_markdown(page: Page, root: Path, *, linked: Collection[str]) -> PlainMarkdown:
    """For the text of `page`, in which only the links to the `linked` pages stay links."""
    book, works = pages(root), _works(root)
    places = {other.name: _cut(other, book, works)[1] for other in book if other.name in linked}
    return replace(_plain(book, works, places), page=page.name)


def _plain(book: Sequence[Page], works: BibliographyData, places: Places) -> PlainMarkdown:
    labels: dict[str, str] = {}
    for page in book:
        labels |= numbered_labels(page.text, page.chapter)
    cited = {key: (short_authors(one), one.fields["year"]) for key, one in works.entries.items()}
    return PlainMarkdown("", labels, cited, places)


def _cut(
    page: Page, book: Sequence[Page], works: BibliographyData
) -> tuple[list[Any], dict[str, str]]:
    text = completed(index.MARK.sub("", page.text), book, works)
    text = quick_checks.for_a_notebook(with_marks(text), page.chapter)
    return sections.cut(_LONG_SOLUTION.sub(_inert, text))


def _inert(solution: re.Match[str]) -> str:
    """Its cells become listings, since a notebook cannot fold cells away with the text."""
    body = _CODE_CELL.sub(
        lambda cell: (
            "" if "remove-cell" in (cell["options"] or "") else f"```python\n{cell['code']}```"
        ),
        solution["body"],
    )
    return f":::::{{solution}} {solution['label']}\n{body}:::::"


def _live_cells(page: Page, source: Sequence[Any], plain: PlainMarkdown) -> list[Any]:
    title, *rest = (cell for original in source for cell in _converted(original, plain))
    if page.chapter is not None:
        title.source = title.source.replace("# ", f"# {page.chapter}. ", 1)
    advice = [navigation.RUN_ALL] * page.has_code
    advice += [navigation.WHERE_SLIDES_ARE] * ("{slides}`" in page.text)
    heading, _, opening = title.source.partition("\n")
    title.source = "\n\n".join([heading, *advice, opening.strip()]).strip()
    return [title, *rest]


def _converted(cell: Any, plain: PlainMarkdown) -> Iterator[Any]:
    if cell.cell_type == "markdown":
        if text := plain(cell.source).strip():
            yield new_markdown_cell(text, id=cell.id)
        return
    is_quiet = _QUIET & set(cell.metadata.get("tags", []))
    hidden = {"jupyter": {"source_hidden": True}} if is_quiet else {}
    yield new_code_cell(cell.source, metadata=hidden, id=cell.id)
    if figure := cell.metadata.get("mystnb", {}).get("figure"):
        caption = f"**{plain.labels[figure['name']]}.** {plain(figure['caption'].strip())}"
        yield new_markdown_cell(caption, id=f"caption-{cell.id}")


def _notebook(cells: list[Any]) -> Any:
    return new_notebook(cells=cells, metadata={"kernelspec": _KERNEL})


def _as_bytes(cells: list[Any]) -> bytes:
    return f"{nbformat.writes(_notebook(cells))}\n".encode()


def _works(root: Path) -> BibliographyData:
    return parse_file(root / "book" / "references.bib")


def short_authors(entry: Entry) -> str:
    """As the site cites them: "Kim", "Kim and Nelson" or "Kim et al."."""
    names = [
        " ".join(str(part) for part in person.rich_prelast_names + person.rich_last_names)
        for person in entry.persons["author"]
    ]
    return " and ".join(names) if len(names) <= 2 else f"{names[0]} et al."
