"""What the site offers beside its pages: notebooks, slides and the PDF."""

import base64
import os
import re
import shutil
from pathlib import Path
from typing import Any

import nbformat
from sphinx.application import Sphinx

from simtools.publishing.contents import pages
from simtools.publishing.live import live_notebook

_PLACE_FOR_PDF = re.compile(r'(<p class="book-formats" id="whole-book">).*?(</p>)')


def offer_notebook(app: Sphinx, name: str, context: dict[str, Any]) -> None:
    root = Path(app.srcdir)
    for page in pages(root):
        if f"book/{page.name}" == name and page.has_code:
            target = Path(app.outdir, "_sources", f"{name}.ipynb")
            target.parent.mkdir(parents=True, exist_ok=True)
            nbformat.write(live_notebook(page, root), target)
            context["ipynb_source"] = f"{name}.ipynb"


def offer_other_formats(app: Sphinx, name: str, context: dict[str, Any]) -> None:
    deck = f"slides/{name.removeprefix('book/')}"
    if name == app.config.root_doc:
        line = '<p class="book-formats" id="whole-book"></p>'  # for offer_pdf to fill
    elif Path(app.srcdir, f"{deck}.md").is_file():
        link = f'<a href="{context["pathto"](deck)}">Slides for this chapter</a>'
        line = f'<p class="book-formats">{link}</p>'
    else:
        return
    context["body"] = context["body"].replace("</h1>", f"</h1>{line}", 1)


def offer_pdf(root: Path, site: Path) -> None:
    """If the book was printed, put the PDF in the site and link it from the front page."""
    printed, offered = site.parent / "book.pdf", site / "book.pdf"
    front = site / "book" / f"{pages(root)[0].name}.html"
    if printed.is_file():
        shutil.copyfile(printed, offered)
        address = Path(os.path.relpath(offered, front.parent)).as_posix()
        link = f'<a href="{address}">The whole book as a PDF</a>'
        text = _PLACE_FOR_PDF.sub(rf"\1{link}\2", front.read_text(encoding="utf-8"))
        front.write_text(text, encoding="utf-8")


def write_carriers(site: Path) -> None:
    """Beside each file on offer, the script from which assets/downloads.js saves it."""
    for path in [*site.glob("_downloads/*/*"), *site.glob("_sources/**/*")]:
        if path.is_file() and not path.name.endswith(".js"):
            content = base64.b64encode(path.read_bytes()).decode()
            script = f'document.currentScript.dataset.content = "{content}";\n'
            path.with_name(f"{path.name}.js").write_text(script, encoding="ascii")
