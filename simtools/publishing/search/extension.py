"""The Sphinx extension that puts our search in the place of Sphinx's own."""

import json
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.builders.html import StandaloneHTMLBuilder
from sphinx.config import Config
from sphinx.search.en import SearchEnglish

from simtools.publishing.search.data import search_data

_HERE = Path(__file__).parent


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("config-inited", _add_files)
    app.connect("builder-inited", _switch_off_sphinx_search)
    app.connect("html-page-context", _leave_out_sphinx_scripts)
    app.connect("build-finished", _write_data)
    return {"parallel_read_safe": True, "parallel_write_safe": True}


def _add_files(app: Sphinx, config: Config) -> None:
    config.templates_path = [*config.templates_path, str(_HERE / "templates")]
    config.html_static_path = [*config.html_static_path, str(_HERE / "assets")]
    config.html_additional_pages = {**config.html_additional_pages, "search": "search/page.html"}


def _switch_off_sphinx_search(app: Sphinx) -> None:
    if isinstance(app.builder, StandaloneHTMLBuilder):
        app.builder.search = False


def _leave_out_sphinx_scripts(
    app: Sphinx, name: str, template: str, context: dict[str, Any], doctree: Any
) -> str:
    context["wrapped_template"] = template
    return "search/without_sphinx_scripts.html"


def _write_data(app: Sphinx, error: Exception | None) -> None:
    if error is not None or app.builder.name != "html":
        return
    site = Path(app.outdir)
    data = search_data(Path(app.srcdir), site, Path(app.doctreedir, "search"))
    # A script, since a page that is opened from the disk may not fetch a file.
    script = f"const SEARCH_DATA = {json.dumps(data, ensure_ascii=False)};\n"
    (site / "_static/search/data.js").write_text(script, encoding="utf-8")
    (site / "_static/language_data.js").unlink(missing_ok=True)  # Sphinx's, which it left half made
    (site / "_static/search/stemmer.js").write_text(SearchEnglish.js_stemmer_code, encoding="utf-8")
