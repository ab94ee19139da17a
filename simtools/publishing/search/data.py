"""All that the search page knows about the book, gathered from the built pages."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from simtools.publishing import api_summary, index
from simtools.publishing.built import built_article
from simtools.publishing.contents import Page, pages
from simtools.publishing.running.store import Kept, fingerprint
from simtools.publishing.search.sections import Section, sections
from simtools.publishing.search.terms import Term, terms

GLOSSARY = "book/reference/glossary.md"


def search_data(root: Path, site: Path, cache: Path) -> dict[str, Any]:
    """The sections of the book in `root`, as built in `site`, and the glossary's synonyms."""
    book = pages(root)
    # An edition that leaves the glossary out of its contents still gains from the file.
    source = root / GLOSSARY
    glossary = terms(source.read_text(encoding="utf-8")) if source.is_file() else []
    defined, indexed = _by_place(glossary), _by_place(terms(index.index_text(book)))
    found = []
    for page in book:
        own = _kept_sections(page, site, cache)
        if page.path == source or index.MARKER in page.text or api_summary.MARKER in page.text:
            # These pages only point at others, and a search should lead straight there.
            own = [{**top, "passages": top["passages"][:1]} for top in own[:1]]
        for section in own:
            place = (page.name, section["slug"])
            found.append(
                {
                    "url": f"book/{page.name}.html#{section['anchor']}",
                    "page": own[0]["heading"],
                    "heading": section["heading"],
                    "kind": _kind(page, section),
                    "defines": [name for term in defined[place] for name in term.names],
                    "names": [term.names[0] for term in indexed[place]] + section["boxes"],
                    "definitions": [f"{t.names[0]}: {t.definition}" for t in defined[place]],
                    "numbered": section["numbered"] + _chapter_number(page, section is own[0]),
                    "code": [] if page.chapter else section["code"],
                    "passages": section["passages"],
                }
            )
    return {"sections": found, "synonyms": [term.names for term in glossary]}


def _by_place(entries: Sequence[Term]) -> dict[tuple[str, str], list[Term]]:
    places = defaultdict(list)
    for term in entries:
        for place in term.places:
            places[place].append(term)
    return places


def _chapter_number(page: Page, is_top: bool) -> list[str]:
    return [f"chapter {page.chapter}"] if page.chapter and is_top else []


def _kind(page: Page, section: Section) -> str:
    if section["kind"] != "section":
        return section["kind"]
    return "chapter" if page.chapter else "reference"


def _kept_sections(page: Page, site: Path, cache: Path) -> list[Section]:
    """Parsing is slow, so a page is read again only if it or this package has changed."""
    built = site / "book" / f"{page.name}.html"
    if not built.is_file():  # a build of chosen pages
        return []
    sources = [built, *Path(__file__).parent.glob("*.py")]
    kept = Kept(cache / f"{page.name}.json", fingerprint([], sources))
    if not kept.is_current():
        kept.write(sections(built_article(site, page.name)))
    found: list[Section] = kept.read()
    return found
