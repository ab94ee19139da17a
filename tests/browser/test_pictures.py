"""Every figure, and every frame of every widget."""

import io

import pytest
from bs4 import BeautifulSoup
from matplotlib.figure import Figure

from tests.browser.pictures import RAW, faults_in
from tests.browser.visiting import PAGES, SITE

each_page_with_code = pytest.mark.parametrize(
    "page", [page for page in PAGES if page.has_code], ids=lambda page: page.name
)


def article(page):
    text = (SITE / f"book/{page.name}.html").read_text("utf-8")
    return BeautifulSoup(text.replace("template>", "aside>"), "html.parser").article


@each_page_with_code
def test_the_text_of_every_picture_can_be_read_on_a_phone(tab, page):
    folder = (SITE / "book" / page.name).parent
    pictures = {image["src"]: image["alt"] for image in article(page).select(".cell_output img")}
    assert all(alt and not alt.endswith(".svg") for alt in pictures.values())
    faults = {
        (alt[:40], fault)
        for source, alt in pictures.items()
        for fault in faults_in(tab, (folder / source).read_text("utf-8"))
    }
    assert faults == set()


@each_page_with_code
def test_no_frame_shows_a_raw_value(page):
    frames = article(page).select(".st-widget > aside")
    assert [text for frame in frames for text in frame.strings if RAW.search(text)] == []


@each_page_with_code
def test_a_page_and_its_first_pictures_are_under_two_megabytes(page):
    built = SITE / f"book/{page.name}.html"
    shown = article(page).select(".cell_output img:not(.st-widget > aside img)")
    files = {built, *(built.parent / image["src"] for image in shown)}
    assert sum(file.stat().st_size for file in files) < 2_000_000


def test_the_check_finds_each_kind_of_fault(tab):
    canvas = Figure(figsize=(6, 3))
    for x, y, words, size in [
        (0.1, 0.1, "small", 10),
        (0.9, 0.3, "over the edge", 13),
        (0.1, 0.5, "one", 13),
        (0.12, 0.5, "other", 13),
        (0.1, 0.8, "p = 1e-132", 13),
        (0.6, 0.8, "fine", 13),
    ]:
        canvas.text(x, y, words, size=size)
    canvas.savefig(svg := io.StringIO(), format="svg")
    assert faults_in(tab, svg.getvalue()) == [
        "'small' is 9.0 px high",
        "'over the edge' is cut off",
        "'p = 1e-132' is raw",
        "'one' runs into 'other'",
    ]
