import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from simtools.plots import style
from simtools.publishing.contents import pages

ROOT = Path(__file__).parents[2]
SITE = ROOT / "_build/html"
LOOK_AT_SLIDE = """async number => {
    Reveal.slide(number);
    await fitCurrentSlide();
    const slide = Reveal.getCurrentSlide();
    return {
        title: slide.querySelector("h1, h2").innerText,
        fits: slide.dataset.percent >= 60,
        has_notes: slide.querySelector("aside.notes")?.textContent.trim().length > 0,
        has_legible_labels: [...slide.querySelectorAll("img")].every(
            image => image.offsetWidth * TYPE_OVER_WIDTH >= 20),
        has_pictures: [...slide.querySelectorAll("img")].every(image => image.naturalWidth),
    };
}""".replace("TYPE_OVER_WIDTH", str(style.TYPE / (72 * style.WIDTH)))


@pytest.mark.parametrize("page", [p for p in pages(ROOT) if p.chapter], ids=lambda page: page.name)
def test_a_chapter_links_to_a_deck_that_fits_the_screen(tab, page):
    chapter = (SITE / f"book/{page.name}.html").read_text("utf-8")
    (link,) = re.findall(r'href="([^"]+)">Slides for this chapter', chapter)
    tab.goto((SITE / "book" / page.name).parent.joinpath(link).resolve().as_uri())
    tab.wait_for_function("Reveal.isReady()")
    slides = [
        tab.evaluate(LOOK_AT_SLIDE, n) for n in range(tab.evaluate("Reveal.getTotalSlides()"))
    ]
    assert 15 <= len(slides) <= 25
    assert [slide for slide in slides if not all(slide.values())] == []
    assert tab.locator(".ask").count() >= 3
    assert tab.locator(".lifted.objectives").count() == 1
    assert tab.locator(".proof").count() >= 2
    assert tab.locator(".proof :is(details, a)").count() == 0
    assert tab.locator(".st-widget").count() >= min(2, len(page.widgets))
    assert tab.locator(".math:not(:has(mjx-container)), mjx-merror").count() == 0


def test_the_arrows_move_a_widget_and_a_clicker_moves_on(tab):
    tab.goto((SITE / "slides/estimators/one_run.html").as_uri())
    tab.wait_for_function("Reveal.isReady()")
    widget = tab.locator("[data-name='queue-memory']")
    at = widget.evaluate("w => Reveal.getIndices(w.closest('section')).h")
    tab.evaluate("at => Reveal.slide(at)", at)
    before = widget.locator(".st-frame").inner_html()
    widget.locator("input").press("ArrowLeft")
    expect(widget.locator(".st-frame")).not_to_have_js_property("innerHTML", before)
    assert tab.evaluate("Reveal.getIndices().h") == at
    tab.keyboard.press("PageDown")
    assert tab.evaluate("Reveal.getIndices().h") == at + 1


def test_a_widget_moves_alike_for_the_speaker_and_the_room(tab):
    tab.goto((SITE / "slides/estimators/one_run.html").as_uri())
    tab.wait_for_function("Reveal.isReady()")
    name = "[data-name='pool-or-not']"
    room = tab.locator(name)
    tab.evaluate(
        "w => Reveal.slide(Reveal.getIndices(w.closest('section')).h)", room.element_handle()
    )
    room.locator("input").fill("0")  # before the speaker's window is open
    with tab.expect_popup() as opened:
        tab.evaluate("Reveal.getPlugin('notes').open()")
    speaker = opened.value.frame_locator("#current-slide iframe").locator(name)
    expect(speaker.locator("input")).to_have_value("0", timeout=60_000)
    for one, other in [(speaker, room), (room, speaker)]:
        before = one.locator(".st-frame").inner_html()
        one.locator("input").press("ArrowRight")
        one.locator("button").press("Enter")
        expect(other.locator("button")).to_have_js_property(
            "value", one.locator("button").get_attribute("value")
        )
        expect(other.locator("input")).to_have_value(one.locator("input").input_value())
        expect(other.locator(".st-frame")).not_to_have_js_property("innerHTML", before)


def test_the_speaker_sees_the_notes(tab):
    tab.goto((SITE / "slides/estimators/one_run.html").as_uri())
    tab.wait_for_function("Reveal.isReady()")
    with tab.expect_popup() as opened:
        tab.keyboard.press("s")
    expect(opened.value.locator(".speaker-controls-notes")).to_contain_text(
        "minutes", timeout=60_000
    )
