"""What a student needs to revise from a chapter, to search it and to open a paper after it."""

import re
from collections import Counter
from pathlib import Path

import pytest
from pybtex.database import parse_file
from scipy import stats

from simtools.publishing.boxes import KINDS
from simtools.publishing.built import built_article
from simtools.publishing.contents import pages
from simtools.publishing.live import short_authors
from simtools.publishing.plain_markdown import numbered_labels

ROOT = Path(__file__).parents[2]
PAGES = pages(ROOT)
ADDRESSES = (Path(__file__).parent / "addresses.txt").read_text("utf-8").split()
BOX = re.compile(r"^:::\{prf:(\w+)\}(.*?)\n(.*?)^:::$", re.M | re.S)
CITATION = re.compile(r"\{cite:[tp]\}`([^`]+)`")
each_chapter = pytest.mark.parametrize(
    "page", [page for page in PAGES if page.chapter], ids=lambda page: page.name
)


@each_chapter
def test_a_chapter_has_objectives_after_its_opening_and_further_reading(page):
    opening = page.text.partition("\n## ")[0]
    (objectives,) = re.findall(r"^:class: objectives\n(.*?)^:::$", opening, re.M | re.S)
    assert 3 <= len(re.findall(r"^- ", objectives, re.M)) <= 5
    reading = page.text.partition("\n## Further reading\n")[2].partition("\n## ")[0]
    assert len(CITATION.findall(reading)) >= 2


@each_chapter
def test_a_chapter_has_boxes_and_an_example_and_each_theorem_a_derivation(page):
    boxes = BOX.findall(page.text)
    assert {kind for kind, _, _ in boxes} > {"example"}
    for kind, title, body in boxes:
        assert title.strip()
        assert body.startswith(f":label: {KINDS[kind]}-"), title
        assert kind != "theorem" or "{dropdown}" in body, title


def test_no_label_is_defined_twice():
    label = re.compile(r"^(?: *\$\$ \(|:label: | +name: (?=fig-)|\((?=[\w-]+\)=$))([\w-]+)", re.M)
    counts = Counter(name for page in PAGES for name in label.findall(page.text))
    assert len(counts) > 300
    assert [name for name, count in counts.items() if count > 1] == []


def test_every_work_in_the_bibliography_is_cited_and_no_two_are_cited_alike():
    works = parse_file(ROOT / "book/references.bib").entries
    lists = [keys for page in PAGES for keys in CITATION.findall(page.text)]
    assert {key.strip() for keys in lists for key in keys.split(",")} == set(works)
    counts = Counter((short_authors(work), work.fields["year"]) for work in works.values())
    assert [citation for citation, count in counts.items() if count > 1] == []


@pytest.mark.parametrize(
    ("page", "heading", "entry"),
    [
        ("formulas", "Quantiles of Student's t", stats.t.ppf),
        ("tables", "Student's t distribution", stats.t.ppf),
        ("tables", "The chi-square distribution", stats.chi2.ppf),
        ("tables", "The standard normal distribution", lambda step, x: stats.norm.cdf(x + step)),
    ],
)
def test_a_statistical_table_is_right_to_its_last_digit(page, heading, entry):
    text = (ROOT / f"book/reference/{page}.md").read_text("utf-8").replace("∞", "inf")
    section = text.partition(f"## {heading}\n")[2].partition("\n## ")[0]
    header, _, *rows = [line.split("|")[1:-1] for line in section.splitlines() if line[:1] == "|"]
    assert len(rows) >= 10
    for label, *cells in rows:
        for column, cell in zip(header[1:], cells, strict=True):
            places = len(cell.strip().partition(".")[2])
            assert float(cell) == round(float(entry(float(column), float(label))), places)


@pytest.mark.build
@each_chapter
def test_the_site_keeps_old_addresses_and_numbers_its_boxes_as_the_notebooks_do(page):
    article = built_article(ROOT / "_build/html", page.name)
    ids = Counter(element["id"] for element in article.select("[id]"))
    assert max(ids.values()) == 1
    kept = [address.partition("#")[2] for address in ADDRESSES if f"{page.name}#" in address]
    assert [address for address in kept if address not in ids] == []
    labels = numbered_labels(page.text, page.chapter)
    for box in article.select(".proof"):
        assert box.select_one(".caption-number").text.strip() == labels[box["id"]]
