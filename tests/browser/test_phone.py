"""The site on a screen 390 pixels wide."""

import pytest
from playwright.sync_api import expect

from tests.browser.pictures import PHONE
from tests.browser.visiting import BROKEN_IMAGES, UNFOLD, each_page, visit

FAULTS = """() => {
    const all = selector => [...document.querySelectorAll(`article ${selector}`)];
    const words = element => element.textContent.trim().replace(/\\s+/g, " ").slice(0, 60);
    const hides = box => box.scrollWidth > box.clientWidth + 2;
    const block = element =>
        getComputedStyle(element).display.startsWith("inline") || !element.clientWidth
            ? block(element.parentElement) : element;
    const fits = element =>
        element.getBoundingClientRect().right <= block(element).getBoundingClientRect().right + 2;
    const lines = element => {
        const range = document.createRange();
        range.selectNodeContents(element);
        return range.getClientRects().length;
    };
    return [
        ...all("mjx-math").filter(m => !fits(m)).map(m => `cut formula: ${words(m.nextSibling)}`),
        ...all("table")
            .filter(table => hides(table.parentElement) && !table.closest(".scrolls"))
            .map(table => `scrolls with no sign: ${words(table)}`),
        ...all("table[data-stacks]").filter(hides).map(table => `too wide: ${words(table)}`),
        ...all("code .pre")
            .filter(name => name.textContent.length < 30 && lines(name) > 1)
            .map(name => `broken name: ${words(name)}`),
        ...all(".output:has(> .st-widget)").filter(hides).map(box => `scrolls: ${words(box)}`),
        ...all("p > :is(span.math, code)")
            .filter(piece => /^[.,]/.test(piece.nextSibling?.textContent))
            .map(piece => `may leave its comma behind: ${words(piece)}`),
        ...all(".cell_output img")
            .filter(image => {
                const {left, right} = image.getBoundingClientRect();
                return Math.abs(left) > 1 || Math.abs(right - innerWidth) > 1;
            })
            .map(image => `not as wide as the screen: ${image.alt}`),
    ];
}"""
TWO_FRAMES = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"


@each_page
def test_a_page_renders_offline_and_loses_nothing_off_the_edge(tab, page):
    failed = []
    tab.on("requestfailed", lambda request: failed.append(request.url))
    visit(tab, page.name, width=PHONE)
    formulas = tab.locator("article .math").count()
    expect(tab.locator("article .math mjx-container")).to_have_count(formulas)
    assert tab.locator("mjx-merror").count() == 0
    assert tab.evaluate(BROKEN_IMAGES) == failed == []
    tab.evaluate(UNFOLD)
    for _ in range(2):  # one to lay it out, and one to mark what scrolls
        tab.evaluate(TWO_FRAMES)
    assert tab.evaluate(FAULTS) == []
    assert tab.locator("mjx-container[tabindex]").count() == 0  # or Tab would stop at each
    assert tab.evaluate("document.documentElement.scrollWidth") <= PHONE


@pytest.mark.parametrize(
    ("name", "heading"), [("reference/which_method", "Beware"), ("practice/study", "Points")]
)
def test_a_table_of_sentences_is_stacked_with_each_cell_named(tab, name, heading):
    visit(tab, name, width=PHONE)
    cell = tab.locator(f"td[data-label='{heading}']").first
    assert heading in cell.evaluate("cell => getComputedStyle(cell, '::before').content")
    assert cell.bounding_box()["width"] > 0.8 * PHONE
    tab.set_viewport_size({"width": 1280, "height": 800})
    assert cell.evaluate("cell => getComputedStyle(cell).display") == "table-cell"


def test_on_a_still_narrower_screen_a_formula_scrolls_to_its_end(tab):
    visit(tab, "estimators/one_run", width=240)
    tab.evaluate(UNFOLD)
    line = tab.locator("p.goes-on").first
    expect(line).to_have_css("overflow-x", "auto")
    line = line.element_handle()
    line.evaluate("line => line.scrollTo({left: 1000, behavior: 'instant'})")
    tab.wait_for_function("line => !line.matches('.goes-on')", arg=line)


def test_the_drawer_closes_and_shows_the_section_that_was_tapped(tab):
    visit(tab, "estimators/one_run", width=PHONE)
    tab.get_by_role("button", name="Contents of this page").click()
    drawer = tab.get_by_role("dialog", name="Contents of this page")
    drawer.get_by_role("link", name="Averages over time").click()
    expect(drawer).to_be_hidden()
    expect(tab.locator("#averages-over-time > h2")).to_be_in_viewport()


@pytest.mark.parametrize("name", ["Contents of the book", "Contents of this page", "Search"])
def test_escape_gives_the_focus_back_to_the_button(tab, name):
    visit(tab, "welcome", width=PHONE)
    button = tab.locator(".bd-header-article").get_by_role("button", name=name)
    button.press("Enter")
    expect(tab.get_by_role("dialog")).to_be_visible()
    tab.keyboard.press("Escape")
    expect(button).to_be_focused()
