from pathlib import Path

import pytest
import yaml

from simtools.course.master import read_master
from simtools.publishing.assessment.exercises import exercises
from simtools.publishing.assessment.objectives import TIES, objectives, objectives_table
from simtools.publishing.contents import Page, pages

ROOT = Path(__file__).parents[2]
CHAPTERS = [page for page in pages(ROOT) if page.chapter]
TIED = yaml.safe_load((ROOT / TIES).read_text("utf-8"))
OTHER = "no objective"
CHAPTER = """\
# Waits

:::{admonition} After this chapter you can
:class: objectives
- find a mean;
- find a median, and say
  what it means.
:::

:::{exercise} Solved
:label: ex-solved
:::

:::{solution} ex-solved
:::

:::{exercise} Open
:label: ex-open
:::
"""


def questions_in(folder, pattern, name=None):
    return {
        f"{name or path.stem} {question.number}"
        for path in (ROOT / folder).glob(pattern)
        for question in read_master(path).questions
    }


def unassessed(page):
    """An exercise is asked for, since not every course sets the notebooks and the exams."""
    return [
        one.text
        for one in objectives(page)
        if not any(tie.startswith("ex-") for tie in one.assessed_by)
    ]


@pytest.mark.parametrize("page", CHAPTERS, ids=lambda page: page.name)
def test_each_objective_is_assessed_and_no_question_is_forgotten(page):
    assert unassessed(page) == []
    own = {one.label for one in exercises(page.text)}
    own |= questions_in("exercises/solutions", f"{page.chapter:02}_*.ipynb", "notebook")
    tied = {tie for objective in objectives(page) for tie in objective.assessed_by}
    assert tied - questions_in("exams", "*.ipynb") == own - set(TIED[page.name].get(OTHER, []))


def test_each_exam_question_assesses_an_objective_and_each_tie_names_just_one():
    tied = {tie for page in CHAPTERS for one in objectives(page) for tie in one.assessed_by}
    assert questions_in("exams", "*.ipynb") - tied == set()
    assert list(TIED) == [page.name for page in CHAPTERS]
    for page in CHAPTERS:
        for start in TIED[page.name].keys() - {OTHER}:
            assert sum(one.text.startswith(start) for one in objectives(page)) == 1, start


def test_an_objective_without_a_tie_is_found_and_gets_an_empty_row(tmp_path):
    (tmp_path / TIES).parent.mkdir(parents=True)
    (tmp_path / TIES).write_text("waits: {find a mean: [ex-open, ex-solved, notebook 2, final 1]}")
    page = Page(tmp_path / "book/waits.md", "waits", 7)
    page.path.write_text(CHAPTER)
    assert unassessed(page) == ["find a median, and say what it means"]
    assert objectives_table([page]).splitlines()[-2:] == [
        '| find a mean | <a href="../waits.html#ex-solved">7.1</a>, '
        '<b><a href="../waits.html#ex-open">7.2</a></b> | 2 | final 1 |',
        "| find a median, and say what it means |  |  |  |",
    ]
