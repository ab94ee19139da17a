"""What the search page is told about the book."""

import json
import re
import shutil
import subprocess
import sys

import pytest
from bs4 import BeautifulSoup

from simtools.publishing import index
from simtools.publishing.contents import pages
from simtools.publishing.search.data import GLOSSARY
from simtools.publishing.search.formulas import formula_text
from simtools.publishing.search.sections import sections
from simtools.publishing.search.terms import Term, terms

ARTICLE = r"""
<section id="top"><h1>4. One run</h1><p>Opening.</p>
  <section id="polyas-urn"><h2>Pólya’s urn</h2>
    <p>It has <span class="math">\(\alpha^2\)</span>
       balls.</p>
    <div class="math">\[\int f\]</div>
    <div class="cell"><div class="cell_input"><pre>secret = 1</pre></div></div>
    <div class="proof"><p class="admonition-title">Theorem 4.1  (The limit)</p></div>
    <table><tr><td><p>a</p></td><td><p>b</p></td></tr></table>
    <div class="exercise" id="ex-urn"><p class="admonition-title">Exercise 4.1</p>
      <section><p>Draw.</p><details><p>secret</p></details></section></div>
    <div class="solution"><p>secret</p></div>
  </section>
</section>
"""
TOC = "format: jb-book\nroot: book/front\nparts:\n- numbered: true\n  chapters:\n"


def written(site):
    script = (site / "_static/search/data.js").read_text("utf-8")
    return json.loads(script[script.index("{") : script.rindex(";")])["sections"]


@pytest.mark.parametrize(
    ("tex", "text"),
    [
        (r"\bar Y \pm 2S/\sqrt n", "Y\u0304 ± 2S/√n"),
        (r"\operatorname{Var}(Y_i) = \sigma_i^2", "Var(Yᵢ) = σᵢ²"),
        (r"1/\frac{a + b}{2}", "1/((a+b)/2)"),
        (r"e^{-\lambda t}", "…"),
        (r"\binom{n}{k}", "…"),
        (r"\unheardof x", "…"),
        (r"x^", "…"),
    ],
)
def test_a_formula_is_plain_text_with_the_same_meaning_or_is_left_out(tex, text):
    assert formula_text(tex) == text


def test_each_place_has_its_own_prose_and_no_answers():
    top, urn, exercise = sections(BeautifulSoup(ARTICLE, "html.parser"))
    assert (top["slug"], top["passages"]) == ("one-run", ["Opening."])
    assert (urn["anchor"], urn["slug"]) == ("polyas-urn", "pólyas-urn")
    assert urn["passages"] == ["It has α² balls. …", "Theorem 4.1 (The limit)", "a · b"]
    assert urn["boxes"] == ["Theorem 4.1", "The limit"]
    assert (exercise["anchor"], exercise["passages"]) == ("ex-urn", ["Draw."])


def test_an_entry_gives_its_synonyms_and_the_section_that_teaches_it():
    entry = (
        "long name (LN)\n: It *may* [fail](../a/b.md#aside) at $n^2$. Also called a tag, the\n"
        "  label or a mark. [Chapter 2](../a/b.md#lesson)\n"
    )
    definition = "It may fail at n². Also called a tag, the label or a mark."
    names = ["long name", "LN", "tag", "label", "mark"]
    assert terms(entry) == [Term(names, definition, [("a/b", "lesson")])]


@pytest.mark.build
def test_every_term_of_the_book_reaches_a_section_and_no_text_has_tex(root):
    found = written(root / "_build/html")
    reached = {name for section in found for name in section["defines"] + section["names"]}
    listed = terms((root / GLOSSARY).read_text("utf-8")) + terms(index.index_text(pages(root)))
    assert len(listed) > 500
    assert {term.names[0] for term in listed} - reached == set()
    texts = [
        text
        for section in found
        for text in (section["heading"], *section["passages"], *section["definitions"])
    ]
    assert [text for text in texts if re.search(r"\\[a-z(\[]|[_^]\{", text)] == []


@pytest.mark.build
def test_an_edition_without_a_glossary_is_searched_as_it_stands_after_each_build(root, tmp_path):
    shutil.copytree(root / "book", tmp_path / "book", ignore=shutil.ignore_patterns("*.md"))
    shutil.copy(root / "_config.yml", tmp_path)
    (tmp_path / "book/front.md").write_text("# Front")
    (tmp_path / "book/one.md").write_text("# One\n\n## Bias\n\n% index: burn-in\n\nDelete it.")
    (tmp_path / "book/two.md").write_text("# Two\n\nOld words.")

    def build(*names):
        (tmp_path / "_toc.yml").write_text(TOC + "".join(f"  - file: book/{n}\n" for n in names))
        command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
        done = subprocess.run([*command, "build", ".", "-W"], cwd=tmp_path, capture_output=True)
        assert done.returncode == 0, done.stderr
        return {section["url"]: section for section in written(tmp_path / "_build/html")}

    first = build("one", "two")
    assert first["book/one.html#bias"]["names"] == ["burn-in"]
    assert first["book/one.html#bias"]["page"] == "1. One"
    (tmp_path / "book/two.md").write_text("# Two\n\nNew words.")
    second = build("one", "two")
    assert second["book/two.html#two"]["passages"] == ["New words."]
    assert second["book/one.html#bias"] == first["book/one.html#bias"]
    assert set(build("two")) == {"book/front.html#front", "book/two.html#two"}
    page = BeautifulSoup((tmp_path / "_build/html/search.html").read_text("utf-8"), "html.parser")
    scripts = [script["src"].partition("?")[0] for script in page.select("script[src]")]
    assert "_static/search/data.js" in scripts
    assert [name for name in scripts if not (tmp_path / "_build/html" / name).is_file()] == []
