"""Opening the built site as its readers do."""

from pathlib import Path

import pytest

from simtools.publishing.contents import pages

ROOT = Path(__file__).parents[2]
SITE = ROOT / "_build/html"
PAGES = pages(ROOT)
BROKEN_IMAGES = "[...document.images].filter(image => !image.naturalWidth).map(image => image.src)"
UNFOLD = """() => document.querySelectorAll("article :is(details, [hidden])").forEach(box => {
    box.open = true;
    box.hidden = false;
})"""
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def visit(tab, name, *, width=1280, top=None):
    """Open the page `name`, such as "estimators/one_run", and wait for its formulas."""
    assert SITE.is_dir(), "Build the site first: python run.py book"
    tab.set_viewport_size({"width": width, "height": 800})
    tab.goto(f"{top or SITE.as_uri()}/book/{name}.html")
    tab.evaluate("window.MathJax?.startup?.promise.then(() => document.fonts.ready).then(() => 0)")
