import json
import posixpath
import re

import nbformat
import pytest
from pybtex.database import Entry

from simtools.publishing.live import current_notebooks, short_authors
from simtools.publishing.plain_markdown import PlainMarkdown, numbered_labels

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
    plain = PlainMarkdown("p", numbered_labels(SOURCE, 4), {"k": ("Kim", "2005")}, {"p/b"})(SOURCE)
    assert "x\n\\tag{4.1}\n$$" in plain
    assert "By (4.1), Kim (2005) finds 0.5. See [this](b.ipynb) and that (in the built" in plain
    assert "Use `st.mean`." in plain
    assert "<blockquote>\n\n**Quick check**\n\nWhy?\n\n<details><summary><b>Answer" in plain


def test_a_listing_stays_as_it_is():
    listing = "```text\n{value}`x` and {eq}`eq-a`\n```"
    assert PlainMarkdown("p", {}, {}, ())(f"{listing}\n{{value}}`x => 1`") == f"{listing}\n1"


def test_a_container_shows_its_body_and_a_comment_is_dropped():
    listing = "```python\n%timeit f()\n```"
    text = f"% A comment.\n:::{{container}} book-map\n95% of it\n:::\n\n{listing}\n% The last."
    assert PlainMarkdown("p", {}, {}, ())(text) == f"95% of it\n\n{listing}\n"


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
    plain = PlainMarkdown("p", labels, {"a": ("Kim", "2005"), "b": ("Law", "1991")}, ())(BOXES)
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


def test_every_live_notebook_is_valid_plain_and_linked(root):
    notebooks = current_notebooks(root)
    for name, content in notebooks.items():
        nbformat.validate(json.loads(content))
        cells = nbformat.reads(content.decode(), 4).cells
        prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
        prose = re.sub(r"^```text\n.*?^```$", "", prose, flags=re.M | re.S)
        assert not re.findall(r"(?:```|:::)\{[\w-]+\}|\{[\w:]+\}`[^` ]|^:::", prose, re.M), name
        for link in re.findall(r"\]\(([\w./-]+\.(?:ipynb|md))", prose):
            assert posixpath.normpath(posixpath.join(posixpath.dirname(name), link)) in notebooks
