import json
import posixpath
import re

import nbformat
import pytest
from bs4 import BeautifulSoup
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath.index import dollarmath_plugin
from pybtex.database import Entry

from simtools.course import ipynb
from simtools.course.master import read_master
from simtools.grading.recognition import recognize
from simtools.publishing.contents import pages
from simtools.publishing.live import current_notebooks, live_notebook, plain_markdown, short_authors
from simtools.publishing.plain_markdown import PlainMarkdown, numbered_labels
from simtools.publishing.sections import cut

SOURCE = """\
$$
x
$$ (eq-a)

By {eq}`eq-a`, {cite:t}`k` finds {value}`x:.1f => 0.5`. See [this](b.md#top) and [that](../api.md).
Use [`st.mean`](#simtools.mean).

:::{admonition} Quick check
:class: quick-check
Why?

```{dropdown} Answer
Because.
```
:::
"""


def test_myst_becomes_plain_markdown():
    places = {"p/b": {"top": "its-top"}}
    plain = PlainMarkdown("p/a", numbered_labels(SOURCE, 4), {"k": ("Kim", "2005")}, places)(SOURCE)
    assert "x\n\\tag{4.1}\n$$" in plain
    assert "By (4.1), Kim (2005) finds 0.5. See [this](b.ipynb#cell-id=its-top) and that." in plain
    assert "Use `st.mean`." in plain
    assert "<blockquote>\n\n**Quick check**\n\nWhy?\n\n<details><summary><b>Answer" in plain


def test_a_listing_stays_as_it_is():
    listing = "```text\n{value}`x` and {eq}`eq-a`\n```"
    assert PlainMarkdown("p", {}, {}, {})(f"{listing}\n{{value}}`x => 1`") == f"{listing}\n1"


def test_a_container_shows_its_body_and_a_comment_is_dropped():
    listing = "```python\n%timeit f()\n```"
    text = f"% A comment.\n:::{{container}} book-map\n95% of it\n:::\n\n{listing}\n% The last."
    assert PlainMarkdown("p", {}, {}, {})(text) == f"95% of it\n\n{listing}\n"


BOXES = """\
:::{prf:theorem} First
:label: thm-first
It holds {cite:p}`a,b`.

```{dropdown} Proof
Clear.
```
:::

:::{prf:algorithm} Steps
:label: alg-steps
1. Compute

   $$
   y
   $$ (eq-step)
:::

:::{prf:theorem} Second
:label: thm-second
Use {prf:ref}`alg-steps`, {eq}`eq-step` and {prf:ref}`def-earlier`.
:::
"""


def test_boxes_are_numbered_by_kind_and_can_be_cited_from_another_chapter():
    labels = numbered_labels(BOXES, 4) | numbered_labels(":label: def-earlier", 1)
    plain = PlainMarkdown("p", labels, {"a": ("Kim", "2005"), "b": ("Law", "1991")}, {})(BOXES)
    assert "**Theorem 4.1 (First)**\n\nIt holds (Kim, 2005; Law, 1991)." in plain
    assert "<summary><b>Proof</b></summary>\n\nClear.\n\n</details>\n\n</blockquote>" in plain
    assert "   y\n   \\tag{4.1}\n   $$" in plain
    assert "**Theorem 4.2 (Second)**\n\nUse Algorithm 4.1, (4.1) and Definition 1.1." in plain


@pytest.mark.parametrize(
    ("authors", "short"),
    [
        ("von Neumann, John", "von Neumann"),
        ("Kim, S.-H. and {L'Ecuyer}, P.", "Kim and L'Ecuyer"),
        ("Chan, T. F. and Golub, G. H. and LeVeque, R. J.", "Chan et al."),
    ],
)
def test_a_citation_names_one_or_two_authors(authors, short):
    assert short_authors(Entry.from_string(f"@book{{k, author={{{authors}}}}}", "bibtex")) == short


def test_a_definition_list_keeps_its_markdown_and_its_further_paragraphs():
    text = (
        "Before.\n\n*one*\n: First,\n  and more.\n\n  Again.\n\ntwo\n: Second.\n: Or so.\n\nAfter."
    )
    page = shown(PlainMarkdown("p", {}, {}, {})(text))
    assert [(tag.name, tag.text.split()) for tag in page.dl.find_all(["dt", "dd"])] == [
        ("dt", ["one"]),
        ("dd", ["First,", "and", "more.", "Again."]),
        ("dt", ["two"]),
        ("dd", ["Second."]),
        ("dd", ["Or", "so."]),
    ]
    assert page.dt.em is not None


def test_each_address_leads_to_the_cell_that_begins_with_its_section():
    listing = "```text\n## Not a heading\n(no-label)=\n```"
    text = f"# Top\n\n{listing}\n\n(old)=\n## Cramér's way\n\n### Top\n\n{BOXES}"
    cells, places = cut(text)
    first_lines = {cell.id: cell.source.splitlines()[0] for cell in cells}
    assert {address: first_lines[cell] for address, cell in places.items()} == {
        "top": "# Top",
        "old": "(old)=",
        "cramérs-way": "(old)=",
        "top-1": "### Top",
        "thm-first": ":::{prf:theorem} First",
        "alg-steps": ":::{prf:algorithm} Steps",
        "eq-step": ":::{prf:algorithm} Steps",
        "thm-second": ":::{prf:theorem} Second",
    }


@pytest.fixture(scope="module")
def notebooks(root):
    return {name: json.loads(content) for name, content in current_notebooks(root).items()}


def shown(markdown):
    parser = MarkdownIt("commonmark").enable("table").use(dollarmath_plugin, double_inline=True)
    return BeautifulSoup(parser.render(markdown), "html.parser")


def texts(notebook):
    cells = (cell for cell in notebook["cells"] if cell["cell_type"] == "markdown")
    return ["".join(cell["source"]) for cell in cells]


def links(name, notebook):
    """The words of each link within the book, with the file and the cell that it leads to."""
    for link in (a for text in texts(notebook) for a in shown(text).select("a[href]")):
        if not link["href"].startswith("http"):
            path, _, cell = link["href"].partition("#cell-id=")
            file = posixpath.normpath(posixpath.join(posixpath.dirname(name), path))
            yield link.text, file if path else name, cell


def test_every_live_notebook_is_valid_and_shows_no_markup(notebooks):
    markup = r"(?:```|:::)\{|\{[\w:]+\}`|^:::|^: |^% |\)=$|\]\([\w./#-]+[)#]|:\w+:`|^\.\. |`_|<!--"
    for name, notebook in notebooks.items():
        ids = [cell["id"] for cell in notebook["cells"]]
        assert len(set(ids)) == len(ids), name
        nbformat.validate(notebook)
        for page in map(shown, texts(notebook)):
            for code in page.select("pre, code, .math"):
                code.replace_with("code")
            assert re.findall(f".*(?:{markup}).*", page.text, re.M) == [], name


def test_every_link_leads_to_a_notebook_and_a_cell_of_it(notebooks):
    for name, notebook in notebooks.items():
        for words, file, cell in links(name, notebook):
            assert file in notebooks, (name, words)
            assert cell in ("", *(one["id"] for one in notebooks[file]["cells"])), (name, words)


def test_every_link_of_a_page_is_still_a_link_and_keeps_its_section(root, notebooks):
    for page in pages(root):
        name = f"{page.name}.ipynb"
        source = re.sub(r"^```\w+\n.*?^```$", "", page.text, flags=re.M | re.S)
        live = "\n".join(texts(notebooks[name]))
        for words, path, mark in re.findall(r"\[([^\[\]{]+)\]\(([\w./-]+\.md)?(#|(?=\)))", source):
            target = r"[\w./-]*#cell-id=" if mark else r"[\w./-]+\.ipynb"
            pattern = r"\s+".join(map(re.escape, words.split()))
            assert not (path or mark) or re.search(rf"\[{pattern}\]\({target}", live), (name, words)


def test_the_contents_and_the_links_to_the_next_page_follow_the_book(root, notebooks):
    book = [f"{page.name}.ipynb" for page in pages(root)]
    listed = {file: words for words, file, _ in links("", notebooks["contents.ipynb"])}
    assert {*listed, "contents.ipynb"} == set(notebooks)
    assert [file for file in listed if file in book] == book
    assert listed["estimators/one_run.ipynb"] == "4. What one run can tell you"
    for place, name in enumerate(book):
        wanted = [*book[:place][-1:], "contents.ipynb", *book[place + 1 :][:1]]
        for cell in (notebooks[name]["cells"][0], notebooks[name]["cells"][-1]):
            assert [file for _, file, _ in links(name, {"cells": [cell]})] == wanted


def test_each_graded_notebook_leads_back_to_the_chapter_that_offers_it(root, notebooks):
    offered = [
        (page, file)
        for page in pages(root)
        for _, file, _ in links(f"{page.name}.ipynb", notebooks[f"{page.name}.ipynb"])
        if page.chapter and file.startswith("exercises/")
    ]
    assert {file for _, file in offered} == {n for n in notebooks if n.startswith("exercises/")}
    for page, file in offered:
        back = (f"Open Chapter {page.chapter}", f"{page.name}.ipynb", "")
        assert back in links(file, notebooks[file])
        assert list(links(file, ipynb.read(root / file))) == []  # there they would lead nowhere


def test_the_grader_takes_no_link_for_the_students_own_words(root, notebooks):
    """Nor does it miss them in a copy that was released without them."""
    for path in sorted(root.glob("exercises/solutions/*.ipynb")):
        master = read_master(path)
        name = f"exercises/{path.name}"
        released = (root / name).read_bytes()
        copies = [json.dumps(notebooks[name]).encode(), re.sub(rb"<!-- In .*? -->", b"", released)]
        seen = recognize(ipynb.from_bytes(released, name), master)
        assert [recognize(ipynb.from_bytes(copy, name), master) for copy in copies] == [seen] * 2


def test_a_notebook_by_itself_and_the_manual_link_to_no_other_file(root):
    (page,) = (page for page in pages(root) if page.name == "error/batch_means")
    notebook = live_notebook(page, root)
    assert {file for _, file, _ in links("batch_means.ipynb", notebook)} == {"batch_means.ipynb"}
    assert "Run All Cells" in notebook.cells[0].source
    plain = plain_markdown(page, root, linked=())
    assert plain("See [the errata](../reference/errata.md#top).") == "See the errata."
