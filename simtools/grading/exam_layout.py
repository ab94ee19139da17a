"""One exam paper, or its key, laid out as pages of HTML."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from urllib.parse import unquote

from simtools.course.exam import Paper, Passage
from simtools.course.typesetting import to_html
from simtools.grading.people import Person
from simtools.grading.reports import TEMPLATES

_NEW_PAGE = re.compile(r"^(?=## )", re.MULTILINE)
_ATTACHED = re.compile(r'src="attachment:([^"]+)"')


@dataclass(frozen=True)
class Copy:
    """The paper of one student, or of all who take one sitting."""

    holder: Person
    is_sitting: bool
    paper: Paper


def document(title: str, bodies: Sequence[str]) -> bytes:
    return TEMPLATES.get_template("exam.html").render(title=title, bodies=bodies).encode()


def paper_body(copy: Copy) -> str:
    template = TEMPLATES.get_template("exam_paper.html")
    return template.render(copy=copy, pages=_pages(copy.paper), html=_as_html)


def key_body(copy: Copy) -> str:
    """Without the cover and the tables, which are of no use to a marker."""
    pages = [page for page in _pages(copy.paper) if any(passage.scheme for passage in page)]
    return TEMPLATES.get_template("exam_key.html").render(copy=copy, pages=pages, html=_as_html)


def _pages(whole: Paper) -> list[list[Passage]]:
    """A heading of the second level begins a page. A part of a question is never divided."""
    pages: list[list[Passage]] = [[]]
    for passage in whole.passages:
        texts = [passage.text] if passage.scheme else filter(None, _NEW_PAGE.split(passage.text))
        for text in texts:
            if text.startswith("## ") and pages[-1]:
                pages.append([])
            pages[-1].append(replace(passage, text=text))
    return pages


def _as_html(markdown: str, passage: Passage) -> str:
    """With the cell's attached pictures in the page itself."""

    def embedded(source: re.Match[str]) -> str:
        name = unquote(source[1])
        if name not in passage.cell.attachments:
            raise ValueError(f"{passage.cell} shows the picture {name}, which is not attached.")
        kind, encoded = next(iter(passage.cell.attachments[name].items()))
        return f'src="data:{kind};base64,{"".join(encoded)}"'

    return _ATTACHED.sub(embedded, to_html(markdown))
