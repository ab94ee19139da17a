import re
import subprocess
import sys
from pathlib import Path

import jupytext
import nbformat
import pytest

import simtools
from simtools import plots
from simtools.publishing.assessment.manual import manual_pages
from simtools.publishing.contents import pages
from simtools.publishing.live import live_notebook
from simtools.publishing.quoted import differences
from simtools.publishing.running.page_run import KeptRun
from simtools.widgets import catalog

ROOT = Path(__file__).parents[2]
PAGES = pages(ROOT)
each_runnable_page = pytest.mark.parametrize(
    "page",
    [page for page in [*PAGES, *manual_pages(ROOT)] if page.has_code],
    ids=lambda page: page.path.relative_to(ROOT).as_posix(),
)


def run_on(notebook, folder, *command):
    nbformat.write(notebook, folder / "page.ipynb")
    done = subprocess.run(
        [sys.executable, "-m", *command, "page.ipynb"],
        cwd=folder,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.build
@each_runnable_page
def test_its_claims_and_numbers_hold(page):
    last = KeptRun(page.path, ROOT, ROOT / "_build")
    if not last.kept.is_current():  # after a build it is
        last.renew()
    run = last.read()
    assert run.failure is None, run.failure
    assert differences(page.text, run.numbers) == [], "Run: python run.py numbers"


@each_runnable_page
def test_its_code_passes_ruff(page, tmp_path):
    rules = ["check", "--isolated", "--line-length=84"]
    whole = jupytext.reads(page.text, "md:myst")
    run_on(whole, tmp_path, "ruff", *rules, "--select=E,F,W,B,UP,NPY", "--ignore=B018,B905,E402")
    # The reader's copy lacks the hidden claims and the solutions, and must not need their names.
    if page in PAGES:
        run_on(live_notebook(page, ROOT), tmp_path, "ruff", *rules, "--select=F821")


def test_every_page_is_in_the_contents_and_every_widget_is_shown_once():
    assert {page.path for page in PAGES} == set((ROOT / "book").rglob("*.md"))
    assert sorted(name for page in PAGES for name in page.widgets) == sorted(catalog.widgets())


def test_every_chapter_links_to_its_graded_notebook():
    for page in PAGES:
        if page.chapter is not None and "## A term project" not in page.text:
            (link,) = re.findall(r"\{download\}`[^`]*<([^>]+)>`", page.text)
            assert (page.path.parent / link).is_file()


def test_every_public_function_is_used():
    book = "".join(page.text for page in PAGES if page.has_code)
    functions = [name for name in simtools.__all__ if name.islower()]
    for prefix, names in [
        ("st", functions),
        ("plots", plots.__all__),
        ("models", simtools.models.__all__),
        ("exact", simtools.models.exact.__all__),
    ]:
        assert [name for name in names if not re.search(rf"{prefix}\.{name}\b", book)] == []


def test_the_example_in_the_readme_prints_what_it_shows(capsys):
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    ((example, shown),) = re.findall(r"```python\n(.*?)```\s+```text\n(.*?)```", readme, re.S)
    exec(example, {})
    assert capsys.readouterr().out == shown
