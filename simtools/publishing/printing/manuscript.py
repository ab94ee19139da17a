"""The site's pages as one document, in which nothing moves and the answers are at the back."""

import posixpath
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urljoin, urlsplit

import jinja2
import yaml
from bs4 import BeautifulSoup, Tag

from simtools import __version__
from simtools.publishing.built import built_article, discard
from simtools.publishing.contents import Page, pages

_ONLY_FOR_SCREENS = (
    "template, script, details.hide, .sd-summary-state-marker, a:has(.viewcode-link)"
)


@dataclass(frozen=True)
class _Printed:
    page: Page
    anchor: str
    body: str
    sections: list[tuple[str, str]]  # anchors and headings
    answers: list[str]


def manuscript(root: Path, site: Path) -> str:
    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    template = jinja2.Environment(loader=loader, autoescape=True).get_template("book.html")
    config = yaml.safe_load((root / "_config.yml").read_text(encoding="utf-8"))
    printed = [_for_print(page, site) for page in pages(root)]
    return template.render(config=config, version=__version__, site=site.as_uri(), pages=printed)


def _for_print(page: Page, site: Path) -> _Printed:
    article = built_article(site, page.name)
    discard(article, _ONLY_FOR_SCREENS)
    for title in article.select("summary.admonition-title"):
        _unfold(title)
    _make_links_internal(article, page, site)
    for control in article.select(".st-control"):
        _freeze(control)
    for folded in article.select(":is(.proof, .cell_output) details"):
        folded["open"] = ""
    if page.name == "reference/index":
        for link in article.select("dd a"):
            link["class"] = "folio"
    answers = _quick_answers(article, page) + _solutions(article, page)
    answers += _folded_answers(article, page)
    sections = [
        (str(heading.find_parents("section")[0]["id"]), heading.decode_contents())
        for heading in (article.select("h2") if page.chapter else ())
    ]
    return _Printed(page, _anchor(page.name), article.decode_contents(), sections, answers)


def _unfold(title: Tag) -> None:
    """On paper a solution stands far from its exercise, so its title is a link again."""
    title.name = "p"
    for link in title.select("[data-href]"):
        link.name, link.attrs = "a", {"href": link["data-href"]}
    title.find_parents("details")[0].unwrap()


def _anchor(name: str, label: str = "") -> str:
    """Labels are unique only within a page."""
    return name.replace("/", "-") + (f"--{label}" if label else "")


def _make_links_internal(article: Tag, page: Page, site: Path) -> None:
    for element in article.select("[id]"):
        element["id"] = _anchor(page.name, str(element["id"]))
    for image in article.select("img"):
        image["src"] = urljoin((site / "book" / page.name).as_uri(), str(image["src"]))
    for link in article.select("a[href]"):
        address = urlsplit(str(link["href"]))
        if address.scheme:
            continue
        path = address.path or f"{posixpath.basename(page.name)}.html"
        name = posixpath.normpath(posixpath.join(posixpath.dirname(page.name), path))
        if name.startswith("../"):  # a download or a deck
            link.unwrap()
        else:
            link["href"] = "#" + _anchor(name.removesuffix(".html"), address.fragment)


def _freeze(control: Tag) -> None:
    """Say in words the setting at which the default frame was drawn."""
    label, setting = control.select_one("label"), control.select_one("output, option[selected]")
    assert setting is not None
    control.string = f"{label.get_text()}: {setting.get_text()}" if label else setting.get_text()


def _quick_answers(article: Tag, page: Page) -> list[str]:
    """A check keeps its choices, or a blank for the number. Each answer's verdict moves."""
    answers = []
    for number, check in enumerate(article.select(".quick-check:has(form)"), 1):
        verdicts = check.select(".quick-why")
        for verdict in verdicts:
            del verdict["hidden"]
            verdict.select("p")[0].insert(0, f"{verdict.get('data-name', 'Another number')}: ")
        discard(check, "button, input[type=radio]")
        anchor = _anchor(page.name, f"answer-{number}")
        answers.append(_moved_back(check, verdicts, anchor))
    return answers


def _folded_answers(article: Tag, page: Page) -> list[str]:
    answers = []
    for number, box in enumerate(article.select(":is(.exercise, .quick-check):has(details)"), 1):
        body = box.select("details")[0].extract().select(".sd-card-body")
        answers.append(_moved_back(box, body, _anchor(page.name, f"folded-{number}")))
    return answers


def _moved_back(box: Tag, answer: Sequence[Tag], anchor: str) -> str:
    title = box.select(".admonition-title")[0]
    body = "".join(str(part.extract()) for part in answer)
    box.append(_pointer("Answer", anchor))
    return f'<div class="admonition solution" id="{anchor}">{title}{body}</div>'


def _solutions(article: Tag, page: Page) -> list[str]:
    solutions = []
    for number, solution in enumerate(article.select("div.solution"), 1):
        solution["id"] = anchor = _anchor(page.name, f"solution-{number}")
        solution.find_all_previous("div", class_="exercise")[0].append(_pointer("Solution", anchor))
        solutions.append(str(solution.extract()))
    return solutions


def _pointer(kind: str, anchor: str) -> BeautifulSoup:
    markup = f'<p class="pointer"><a class="folio" href="#{anchor}">{kind} on page</a></p>'
    return BeautifulSoup(markup, "html.parser")
