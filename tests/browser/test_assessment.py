"""Quick checks on the site, the instructor's manual, and printed exams."""

import io
import re
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from simtools.grading.exam_papers import release_exam
from simtools.publishing.assessment.exercises import exercises
from simtools.publishing.assessment.quick_checks import for_the_site, quick_checks
from simtools.publishing.contents import pages

ROOT = Path(__file__).parents[2]
CHAPTERS = [page for page in pages(ROOT) if page.chapter]


@pytest.mark.parametrize("page", CHAPTERS, ids=lambda page: page.name)
def test_every_answer_to_a_quick_check_gets_its_own_verdict_by_keyboard(tab, page):
    tab.goto((ROOT / f"_build/html/book/{page.name}.html").as_uri())
    forms = tab.locator(".quick-form").all()
    for form, check in zip(forms, quick_checks(page.text), strict=True):
        shown = form.locator(".quick-why:visible")
        for place, answer in enumerate(check.answers):
            field = form.locator("input").nth(place if check.within is None else 0)
            if check.within is None:
                field.press("Space")
            else:
                field.fill(answer.text)
            expect(shown).to_have_count(0)
            field.press("Enter")
            expect(shown).to_contain_text(
                re.compile(r"^\s*Right\." if answer.is_right else r"No\.")
            )
            expect(form.locator(".quick-why").nth(place)).to_be_visible()


@pytest.mark.parametrize(
    ("right", "typed", "verdict"),
    [
        ("4,900", ["4900", "4,900", "4 900", " 4900.04 ", "4.9e3", "４９００"], "Right"),
        ("−0.25", ["-0.25", "−0,25", "-.25", "-1/4", "-25%", "-0.3"], "Right"),
        ("35%", ["35", "35 %"], "Right"),
        ("35%", ["0.35"], "could mean 0.35% or 35%"),
        ("1.645", ["1,645"], "could mean 1645 or 1.645"),
        ("0.35", ["35", "0.41", "-0.35", "0,035"], "Hint"),
        ("35", ["35%", "0.35", "3,5"], "Hint"),
        ("0", ["", " ", "none", "1/0", "0 or 1", "0,0,0", "0x0"], "Type a number"),
    ],
)
def test_a_number_is_read_as_people_type_it(tab, right, typed, verdict):
    source = f":::{{quick-check}}\n:within: 0.05\n?\n\n[x] {right}\n: a\n\n[ ] 77\n: b\n\n"
    source += "[ ] other\n: Hint\n:::"
    tab.set_content(for_the_site(source, 1))
    tab.add_script_tag(path=ROOT / "simtools/publishing/assessment/assets/quick_check.js")
    tab.evaluate("activateQuickCheck(document.forms[0])")
    for text in typed:
        tab.locator("input").fill(text)
        tab.locator("input").press("Enter")
        assert verdict in tab.get_by_role("status").inner_text(), text
    if verdict == "Hint":
        tab.get_by_text("Show the answer").press("Enter")
        expect(tab.locator("input")).to_have_value(right)
    else:
        expect(tab.get_by_text("Show the answer")).to_be_hidden()


def test_the_manual_has_every_unsolved_exercise_and_the_site_has_none_of_it(tab):
    subprocess.run([sys.executable, "-m", "simtools.publishing", "manual"], cwd=ROOT, check=True)
    tab.goto((ROOT / "_build/manual.html").as_uri(), timeout=180_000)
    tab.evaluate("MathJax.startup.promise.then(() => 0)")
    wanted = [one.label for page in CHAPTERS for one in exercises(page.text) if not one.is_solved]
    assert tab.locator("section").evaluate_all("all => all.map(one => one.id)") == wanted
    assert tab.locator("[data-mml-node=merror]").count() == 0
    assert not re.findall(r".{20}(?:\{value\}|\\[a-z(]|\$\$|\*\*Mark).{20}", prose_of(tab))
    published = [path for path in (ROOT / "_build/html").rglob("*") if path.is_file()]
    telltale = re.compile(rb"\*\*Marking\.\*\*|>Marking\.<")
    assert telltale.search((ROOT / "_build/manual.html").read_bytes())
    assert [path for path in published if telltale.search(path.read_bytes())] == []
    assert [path for path in published if path.stem in ("midterm", "final", "manual")] == []


def prose_of(tab):
    tab.evaluate("document.querySelectorAll('pre').forEach(code => code.remove())")
    return tab.locator("main").inner_text()


@pytest.mark.parametrize("size", ["A4", "Letter"])
@pytest.mark.parametrize("name", ["midterm", "final"])
def test_a_stack_of_papers_prints_on_the_pages_that_it_counts(tab, tmp_path, name, size):
    secret = tmp_path / "secret.json"
    secret.write_text('{"format": 1, "secret": "for the test", "students": []}')
    release_exam(ROOT / f"exams/{name}.ipynb", tmp_path / "out", None, list("abcde"), secret)
    tab.goto((tmp_path / "out/all-papers.html").as_uri())
    printed = [page.extract_text() for page in PdfReader(io.BytesIO(tab.pdf(format=size))).pages]
    each = len(printed) // 5
    assert each % 2 == 0
    for number, text in enumerate(printed):
        assert f"page{number % each + 1}of{each}" in re.sub(r"\s", "", text)
