"""The ways between the live notebooks: the contents, and the links at each one's top and end."""

import posixpath
import re
from collections.abc import Sequence
from itertools import groupby

from simtools.publishing.contents import Page

CONTENTS = "contents"
RUN_ALL = (
    "*To see the figures and move the widgets, choose **Run > Run All Cells** in the menu. "
    "Do so again whenever you reopen this notebook.*"
)
WHERE_SLIDES_ARE = "*For the slides, build the site. There each chapter links to its deck.*"
_HIDDEN_LINKS = re.compile(rb"<!-- In the lab: (.+?) -->")
_GRADED = re.compile(r"\{download\}`[^`<]*<[./]*(exercises/[\w-]+)\.ipynb>`")


def graded_notebooks(page: Page) -> list[str]:
    """Those that a chapter offers, such as "exercises/04_one_run"."""
    return list(dict.fromkeys(_GRADED.findall(page.text))) if page.chapter else []


def contents_text(pages: Sequence[Page]) -> str:
    lines = [
        "# Contents",
        "",
        "Click a title to open it. In a chapter, choose **Run > Run All Cells** in the menu to see "
        "its figures and move its widgets. Do so again whenever you reopen it, and if a widget "
        "ever shows an error. A notebook that you have changed is never overwritten.",
    ]
    for part, members in groupby(pages, lambda page: page.part):
        lines += ["", f"**{part or 'Start here'}**", ""]
        for page in members:
            links = [_link(_title(page), page.name, CONTENTS)]
            links += [_link("graded notebook", one, CONTENTS) for one in graded_notebooks(page)]
            below = posixpath.dirname(page.name) in (other.name for other in pages)
            lines.append(f"{'  ' * below}- {' · '.join(links)}")
    return "\n".join(lines)


def neighbors(page: Page, pages: Sequence[Page]) -> str:
    place = pages.index(page)
    before, after = pages[:place][-1:], pages[place + 1 :][:1]
    links = [
        *(_link(f"Previous: {_title(one)}", one.name, page.name) for one in before),
        _link("Contents", CONTENTS, page.name),
        *(_link(f"Next: {_title(one)}", one.name, page.name) for one in after),
    ]
    return " · ".join(links)


def with_way_back(graded: bytes) -> bytes:
    """A graded notebook with its links shown, which elsewhere would lead nowhere.

    Its master has them in a comment, since the grader takes any new words for the student's.
    """
    return _HIDDEN_LINKS.sub(rb"\1", graded)


def _title(page: Page) -> str:
    return f"{page.chapter}. {page.title}" if page.chapter else page.title


def _link(text: str, name: str, here: str) -> str:
    return f"[{text}]({posixpath.relpath(f'/{name}.ipynb', posixpath.dirname(f'/{here}'))})"
