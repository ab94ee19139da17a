"""Using the site, with a mouse and with a keyboard."""

import re
import shutil

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from simtools.publishing.downloads import offer_pdf
from tests.browser.visiting import BROKEN_IMAGES, PAGES, ROOT, SITE, UNFOLD, visit


@pytest.mark.parametrize(
    "page", [page for page in PAGES if page.widgets], ids=lambda page: page.name
)
def test_every_control_changes_its_frame_from_the_keyboard(tab, page):
    visit(tab, page.name)
    expect(tab.locator(".st-widget")).to_have_count(len(page.widgets))
    for name in page.widgets:
        widget = tab.locator(f".st-widget[data-name='{name}']")
        frame = widget.locator(".st-frame")
        default = frame.inner_html()
        for control in widget.locator("input, select, button").all():
            start, is_button = control.evaluate("c => [c.value, c.type === 'button']")
            control.press("Enter" if is_button else "End" if start == "0" else "Home")
            expect(frame).not_to_have_js_property("innerHTML", default)
            assert tab.evaluate(BROKEN_IMAGES) == []
            # Coming back to the first picture shows that the script and Python order frames alike.
            if is_button:
                while control.get_attribute("value") != start:
                    control.press("Enter")
            else:
                control.evaluate(
                    "(c, v) => { c.value = v; c.dispatchEvent(new Event('input')) }", start
                )
            expect(frame).to_have_js_property("innerHTML", default)


def test_the_front_page_opens_with_intervals_that_miss(tab):
    visit(tab, "welcome")
    expect(tab.locator(".st-frame img")).to_be_in_viewport(ratio=0.9)
    expect(tab.locator(".st-readout")).to_contain_text(re.compile(r"^[123]\d of the 40 miss"))
    tab.get_by_label("Interval from").select_option(index=1)
    expect(tab.locator(".st-readout")).to_contain_text(re.compile(r"^[0-6] of the 40 miss"))
    expect(tab.locator(".book-routes dt")).to_have_count(3)
    chapters = [page for page in PAGES if page.chapter]
    expect(tab.locator(".book-map a")).to_have_text([f"{c.chapter}. {c.title}" for c in chapters])
    expect(tab.locator(".book-map dt")).to_have_text(list(dict.fromkeys(c.part for c in chapters)))
    expect(tab.locator("#the-library .cell_output")).to_contain_text("95% interval")
    expect(tab.locator(".navbar-brand img:visible")).to_have_count(1)
    assert (SITE / "book" / tab.locator("link[rel=icon]").get_attribute("href")).is_file()


def test_the_front_page_links_the_pdf_only_if_there_is_one(tab, tmp_path):
    site = tmp_path / "html"
    (site / "book").mkdir(parents=True)
    front = re.sub(r"<a[^>]+book\.pdf.*?</a>", "", (SITE / "book/welcome.html").read_text("utf-8"))
    (site / "book/welcome.html").write_text(front, "utf-8")
    shutil.copytree(SITE / "_static", site / "_static")
    link = tab.get_by_role("link", name="The whole book as a PDF")
    offer_pdf(ROOT, site)
    visit(tab, "welcome", top=site.as_uri())
    expect(link).to_have_count(0)
    (tmp_path / "book.pdf").write_bytes(b"%PDF")
    for _ in range(2):  # as each later build does
        offer_pdf(ROOT, site)
    tab.reload()
    assert (site / "book" / link.get_attribute("href")).read_bytes() == b"%PDF"


def test_each_download_saves_its_file(tab, top):
    def saved(link):
        with tab.expect_download() as download:
            link.click()
        return download.value.suggested_filename, download.value.path().read_bytes()

    visit(tab, "estimators/one_run", top=top)
    graded = ROOT / "exercises/04_one_run.ipynb"
    link = tab.locator("article").get_by_role("link", name="graded notebook")
    assert saved(link) == (graded.name, graded.read_bytes())
    for suffix in (".ipynb", ".md"):
        tab.get_by_role("button", name="Download this page").click()
        source = SITE / f"_sources/book/estimators/one_run{suffix}"
        link = tab.locator(".dropdown-download-buttons a", has_text=suffix)
        assert saved(link) == (source.name, source.read_bytes())
    assert tab.url.endswith("one_run.html")
    assert len(tab.context.pages) == 1


def test_every_word_of_a_title_unfolds_its_own_solution(tab):
    visit(tab, "randomness/experiment")
    first, second = tab.locator(".solution").all()[:2]
    first.locator("summary").press("Enter")
    second.get_by_text("Exercise 1.2").click()
    for solution in (first, second):
        expect(solution.locator("section")).to_be_visible()
    second.locator("summary").click(position={"x": 50, "y": 15})
    expect(first.locator("section")).to_be_visible()
    expect(second.locator("section")).to_be_hidden()
    expect(second.locator("summary")).to_have_accessible_name(
        re.compile("Solution to Exercise 1.2")
    )
    assert tab.locator("[aria-label='Toggle hidden content']").count() == 0
    expect(tab.locator("details.hide > summary").first).to_have_accessible_name("Show the code")


def test_a_page_prints_in_light_colors_with_its_solutions(tab):
    tab.emulate_media(color_scheme="dark")
    visit(tab, "estimators/one_run")
    for event, theme, shown in [("beforeprint", "light", True), ("afterprint", "dark", False)]:
        tab.evaluate("name => dispatchEvent(new Event(name))", event)
        expect(tab.locator("html")).to_have_attribute("data-theme", theme)
        expect(tab.locator(".solution section").first).to_be_visible(visible=shown)


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_the_focus_shows_at_every_stop_of_the_keyboard(tab, scheme):
    tab.emulate_media(color_scheme=scheme, reduced_motion="reduce")
    visit(tab, "welcome")
    tab.add_style_tag(content="* { transition: none !important }")
    look = """element => [element, element.parentElement].map(one => {
        const style = getComputedStyle(one);
        return style.outlineStyle === "none" ? style.boxShadow : style.outline;
    }).join()"""
    stops = []
    while True:
        tab.keyboard.press("Tab")
        if not tab.evaluate("document.activeElement.matches('body *')"):
            break
        stop = tab.evaluate_handle("document.activeElement")
        stops.append((stop, stop.evaluate(look)))
    unmarked = [stop for stop, focused in stops if stop.evaluate(look) == focused]
    assert [stop.evaluate("e => e.outerHTML.slice(0, 100)") for stop in unmarked] == []
    assert any(stop.evaluate("e => e.ariaLabel") == "Download this page" for stop, _ in stops)


@pytest.mark.parametrize(
    ("name", "width", "scheme"),
    [
        ("welcome", 1280, "light"),
        ("welcome", 390, "dark"),
        ("estimators/one_run", 1280, "light"),
        ("comparison/differences", 390, "dark"),
        ("reference/which_method", 390, "light"),
        ("reference/report_card", 390, "light"),
        ("reference/api/estimators", 1280, "dark"),
        ("reference/bibliography", 1280, "light"),
        ("teaching/course", 1280, "dark"),
        ("../slides/estimators/one_run", 1280, "light"),
    ],
)
def test_axe_finds_no_fault(tab, name, width, scheme):
    tab.emulate_media(color_scheme=scheme)
    visit(tab, name, width=width)
    tab.evaluate(UNFOLD)
    tab.wait_for_timeout(600)  # for what fades in
    found = Axe().run(tab)
    assert found.violations_count == 0, found.generate_report()
