"""Printing with a browser, twice: the first pass finds the page numbers for the second."""

import io
import os
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright
from pypdf import PdfReader

from simtools.files.writing import write_whole
from simtools.publishing.printing.manuscript import manuscript

_BROWSERS = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "microsoft-edge",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    "/Applications/Chromium.app/Contents/MacOS/Chromium",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
    r"C:\Program Files (x86)\Microsoft\Edge\Application\msedge.exe",
)
_FOOTER = '<div style="width:100%;text-align:center;font-size:9pt"><i class="pageNumber"></i></div>'
_FILL_IN = """numbers => document.querySelectorAll("a.folio").forEach(
    link => { link.dataset.page = numbers[link.hash.slice(1)] })"""


def find_browser() -> str | None:
    named = os.environ.get("SIMTOOLS_CHROMIUM")
    return next(filter(None, map(shutil.which, [named] if named else _BROWSERS)), None)


def print_book(root: Path, site: Path, out: Path) -> int:
    """Returns the number of pages."""
    if not (program := find_browser()):
        raise ValueError(
            "Printing needs Chromium, Chrome or Edge. Install one, or give its path in the "
            "environment variable SIMTOOLS_CHROMIUM."
        )
    # Beside the site, because Ubuntu's Chromium cannot read the system's temporary folder.
    with TemporaryDirectory(dir=site.parent) as scratch, sync_playwright() as playwright:
        source = Path(scratch, "book.html")
        source.write_text(manuscript(root, site), encoding="utf-8")
        tab = playwright.chromium.launch(executable_path=program).new_page()
        tab.emulate_media(media="print")
        tab.goto(source.as_uri(), timeout=600_000)
        tab.evaluate("MathJax.startup.promise.then(() => document.fonts.ready).then(() => 0)")
        tab.evaluate("floatFigures()")

        def printed(*, final: bool) -> bytes:
            return tab.pdf(
                prefer_css_page_size=True,
                print_background=True,
                display_header_footer=True,
                header_template="<i></i>",
                footer_template=_FOOTER,
                outline=final,
                tagged=final,
            )

        # Each number has a box of fixed width, so filling it in moves nothing.
        tab.evaluate(_FILL_IN, page_numbers(PdfReader(io.BytesIO(printed(final=False)))))
        content = printed(final=True)
    write_whole(out, content)
    return len(PdfReader(io.BytesIO(content)).pages)


def page_numbers(pdf: PdfReader) -> dict[str, int]:
    return {
        name.removeprefix("/"): (pdf.get_destination_page_number(place) or 0) + 1
        for name, place in pdf.named_destinations.items()
    }
