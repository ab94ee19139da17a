"""The book's two exams. Their own checks hold that a variant is clear and can be done by hand."""

import re
from collections import Counter
from pathlib import Path

import pytest

from simtools.course.exam import paper
from simtools.course.master import read_master
from simtools.course.typesetting import to_html

EXAMS = Path(__file__).parents[2] / "exams"
VARIANTS = [1 + number * 5_497_558_139 for number in range(200)]  # over the range of real ones


@pytest.mark.kernel
@pytest.mark.parametrize("name", ["midterm", "final"])
def test_200_variants_are_sound_and_no_answer_can_be_known_ahead(name):
    master = read_master(EXAMS / f"{name}.ipynb")
    assert all(question.having("check") for question in master.questions)
    papers = [paper(master, variant) for variant in VARIANTS]
    assert {one.points for one in papers} == {90}
    assert len({one.code for one in papers}) == len(VARIANTS)
    for versions in zip(*(one.passages for one in papers), strict=True):
        if versions[0].scheme:
            answers = Counter(tuple(re.findall(r"\*\*(.+?)\*\*", v.scheme, re.S)) for v in versions)
            assert max(answers.values()) < 0.65 * len(VARIANTS), versions[0].cell
    for passage in (passage for one in papers[:10] for passage in one.passages):
        shown = re.sub(r"<[^>]+>", "", to_html(f"{passage.text}\n\n{passage.scheme}"))
        assert not re.search(r"\\[a-z]|\bnan\b|np\.|\*\*|\d{9}", shown), passage.cell
