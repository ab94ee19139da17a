"""What Sphinx adds to a page, such as the index or the bibliography, as MyST for a notebook."""

import re
from collections.abc import Iterator, Sequence

from pybtex.database import BibliographyData
from pybtex.style.formatting.plain import Style

from simtools.publishing import api_summary, docstrings, index, replay_table
from simtools.publishing.assessment import objectives
from simtools.publishing.contents import Page
from simtools.widgets.catalog import replays

_AUTODOC = re.compile(r"^```\{eval-rst\}\n(.*?)^```$", re.MULTILINE | re.DOTALL)
_BIBLIOGRAPHY = re.compile(
    r'^```\{bibliography\}\n(?::filter: (?P<not>not )?(?P<field>\w+) % "(?P<pattern>.*)"\n)?'
    r"(?::.*\n)*```$",
    re.MULTILINE,
)
_SITE_LINK = re.compile(r'<a href="([\w./-]+)\.html(#[\w-]+)">([^<]+)</a>')


def completed(text: str, pages: Sequence[Page], works: BibliographyData) -> str:
    for marker, make in {
        index.MARKER: index.index_text,
        api_summary.MARKER: api_summary.summary_tables,
        objectives.MARKER: _objectives,
        replay_table.MARKER: _replays,
    }.items():
        if marker in text:
            text = text.replace(marker, make(pages))
    text = _AUTODOC.sub(lambda block: docstrings.reference(block[1]), text)
    return _BIBLIOGRAPHY.sub(lambda block: "\n".join(_works(block, works)), text)


def _objectives(pages: Sequence[Page]) -> str:
    return _SITE_LINK.sub(r"[\3](\1.md\2)", objectives.objectives_table(pages))


def _replays(pages: Sequence[Page]) -> str:
    """Without the figures, since computing them all would hold up the lab."""
    rows: dict[str, list[str]] = {}
    chapters = {name: page.chapter for page in pages if page.chapter for name in page.widgets}
    for name, chapter in chapters.items():
        for replay in (one for one in replays() if one.widget.name == name):
            link = f"[{replay.item}](#widget-{name}), chapter {chapter}"
            rows.setdefault(replay.source, []).append(f"| {link} | {replay.kind} | {replay.note} |")
    lines = ["This notebook only lists the replays. To see one's figures, run its chapter."]
    for source in sorted(rows):
        lines += ["", f"## {source}", "", "| Item | Kind | Note |", "|---|---|---|", *rows[source]]
    return "\n".join(lines)


def _works(directive: re.Match[str], works: BibliographyData) -> Iterator[str]:
    def is_wanted(fields: dict[str, str]) -> bool:
        found = re.search(directive["pattern"] or "", fields.get(directive["field"] or "", ""))
        return bool(found) != bool(directive["not"])

    wanted = [work for work in works.entries.values() if is_wanted(work.fields)]
    for work in Style().format_entries(wanted):
        yield f"- {' '.join(work.text.render_as('html').split())}"
