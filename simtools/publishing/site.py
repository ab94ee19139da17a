"""The Sphinx extension that turns the chapters into a site which needs no kernel and no network."""

import base64
import hashlib
import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.errors import ExtensionError
from sphinxcontrib.bibtex.plugin import register_plugin
from sphinxcontrib.bibtex.style.referencing import BracketStyle
from sphinxcontrib.bibtex.style.referencing.author_year import AuthorYearReferenceStyle

from simtools.publishing import api_summary, boxes, downloads, index, markup
from simtools.publishing.assessment import objectives, quick_checks
from simtools.publishing.assessment.exercises import with_marks
from simtools.publishing.contents import pages
from simtools.publishing.running.dependencies import all_files
from simtools.publishing.running.store import Kept, fingerprint
from simtools.publishing.slides import build_slides
from simtools.widgets import catalog

_WIDGET_CELL = re.compile(r'^```\{code-cell\}[^`]*?^show\("([\w-]+)"\)\n```$', re.MULTILINE)
_SLIDES_ROLE = re.compile(r"\{slides\}`(?P<text>[^`<]+) <(?P<name>[\w/]+)>`")
_MADE = {
    index.MARKER: index.index_text,
    api_summary.MARKER: api_summary.summary_tables,
    objectives.MARKER: objectives.objectives_table,
}
_EMBEDDED_FRAME = re.compile(r'src="data:image/svg\+xml;base64,([^"]+)"')


def _round() -> BracketStyle:
    return BracketStyle(left="(", right=")")


@dataclass
class _RoundBrackets(AuthorYearReferenceStyle):
    bracket_textual: BracketStyle = field(default_factory=_round)
    bracket_parenthetical: BracketStyle = field(default_factory=_round)


def setup(app: Sphinx) -> dict[str, Any]:
    os.environ[catalog.STATIC_SWITCH] = "1"
    register_plugin("sphinxcontrib.bibtex.style.referencing", "round_brackets", _RoundBrackets)
    app.setup_extension("simtools.publishing.running.extension")
    app.setup_extension("simtools.publishing.progress")
    app.setup_extension("simtools.publishing.search.extension")
    app.connect("builder-inited", _add_assets)
    app.connect("env-get-outdated", _pages_made_from_others)
    app.connect("source-read", _expand_source)
    app.connect("doctree-read", boxes.unwrap_contents, priority=400)  # before sections are listed
    app.connect("html-page-context", _finish_page, priority=400)  # before the theme's buttons
    app.connect("build-finished", _add_downloads)
    app.connect("build-finished", _add_slides)
    return {"parallel_read_safe": True, "parallel_write_safe": True}


def _add_assets(app: Sphinx) -> None:
    for module_file in (catalog.__file__, quick_checks.__file__, __file__):
        folder = Path(module_file).parent / "assets"
        app.config.html_static_path.append(str(folder))
        for sheet in sorted(folder.glob("*.css")):
            # This room's sheets adjust book.css, so they come after it.
            app.add_css_file(sheet.name, priority=900 if module_file == __file__ else 500)
        for script in sorted(folder.glob("*.js")):
            app.add_js_file(script.name)


def _pages_made_from_others(
    app: Sphinx, env: BuildEnvironment, added: set[str], changed: set[str], removed: set[str]
) -> list[str]:
    if not (added or changed or removed):
        return []
    made = [page for page in pages(Path(app.srcdir)) if any(mark in page.text for mark in _MADE)]
    return [f"book/{page.name}" for page in made]


def _expand_source(app: Sphinx, docname: str, source: list[str]) -> None:
    text = _WIDGET_CELL.sub(lambda cell: f"(widget-{cell[1]})=\n\n{cell[0]}", source[0])
    chapters = {f"book/{page.name}": page.chapter for page in pages(Path(app.srcdir))}
    text = quick_checks.for_the_site(with_marks(text), chapters.get(docname))
    if objectives.MARKER in text:
        app.env.note_dependency(str(Path(app.srcdir, objectives.TIES)))
    for marker, make in _MADE.items():
        if marker in text:
            text = text.replace(marker, make(pages(Path(app.srcdir))))
    top = "../" * docname.count("/")
    source[0] = _SLIDES_ROLE.sub(rf'<a href="{top}slides/\g<name>.html">\g<text></a>', text)


def _add_downloads(app: Sphinx, error: Exception | None) -> None:
    if error is None and app.builder.name == "html":
        downloads.write_carriers(Path(app.outdir))
        downloads.offer_pdf(Path(app.srcdir), Path(app.outdir))


def _add_slides(app: Sphinx, error: Exception | None) -> None:
    root = Path(app.srcdir)
    site = Path(app.outdir)
    if error is not None or app.builder.name != "html" or not (root / "slides").is_dir():
        return
    chapters = [page for page in pages(root) if page.chapter is not None]
    sources = [root / "_toc.yml", *(root / "slides").rglob("*.md"), *all_files()]
    sources += [site / f"book/{page.name}.html" for page in chapters]
    texts = [page.text for page in chapters]
    last = Kept(site / "slides/.made.json", fingerprint(texts, sources))
    if not last.is_current():
        last.path.unlink(missing_ok=True)  # a failure leaves the decks half made
        if complaints := build_slides(root, site):
            raise ExtensionError(f"The pages are built, but the slides are not:\n{complaints}")
        last.write(None)


def _finish_page(app: Sphinx, name: str, _: str, context: dict[str, Any], doctree: Any) -> None:
    # Jupyter Book always loads sphinx-thebe, whose script throws an error on every page.
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename} {script.attributes.get('body', '')}".lower()
    ]
    # Our own style sheet has the boxes' colors.
    context["css_files"][:] = [
        sheet for sheet in context["css_files"] if not str(sheet.filename).endswith("proof.css")
    ]
    if doctree is not None:
        context["body"] = _EMBEDDED_FRAME.sub(
            lambda frame: f'src="{context["pathto"](_store(app, frame[1]), resource=True)}"',
            context["body"],
        )
        context["body"] = markup.mended(context["body"])
        downloads.offer_notebook(app, name, context)
        downloads.offer_other_formats(app, name, context)


def _store(app: Sphinx, encoded: str) -> str:
    """Move a frame's picture to a file, so that the page loads only those that are seen."""
    picture = base64.b64decode(encoded)
    name = f"_images/frames/{hashlib.sha256(picture).hexdigest()[:20]}.svg"
    target = Path(app.outdir, name)
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_bytes(picture)
    return name
