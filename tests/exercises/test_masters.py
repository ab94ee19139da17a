"""What must hold for every master in exercises/solutions."""

import re
from pathlib import Path

import nbformat
import pytest

from simtools.course import ipynb
from simtools.course.master import examples, read_master
from simtools.course.rehearsal import attempt, hints, rehearse
from simtools.course.release import student_copy
from simtools.course.verdicts import Status
from tests.exercises.slips import complaints

EXERCISES = Path(__file__).parents[2] / "exercises"
MASTERS = sorted((EXERCISES / "solutions").glob("*.ipynb"))

each_master = pytest.mark.parametrize("path", MASTERS, ids=lambda path: path.stem)
# A rehearsal runs the cells in this process, but takes as long as a kernel would.
runs_the_cells = pytest.mark.kernel


def test_masters_and_releases_pair_up():
    assert MASTERS
    assert {path.name for path in EXERCISES.glob("*.ipynb")} == {path.name for path in MASTERS}


@each_master
def test_the_release_is_in_step(path):
    released = (EXERCISES / path.name).read_bytes()
    assert released == ipynb.to_bytes(student_copy(read_master(path))), (
        f"Run: simtools release exercises/solutions/{path.name} --out exercises"
    )
    nbformat.validate(nbformat.reads(released.decode(), 4))


@each_master
def test_the_master_has_the_books_shape(path):
    master, document = read_master(path), nbformat.read(path, 4)
    nbformat.validate(document)
    assert not any(cell.get("outputs") for cell in document.cells)
    assert master.assignment == path.stem
    assert master.setup.source.startswith("VARIANT = 0\n")
    assert 4 <= len(master.questions) <= 6
    assert any(question.having("written") for question in master.questions)
    with_wrong_answer = {e.answer.question for e in examples(master) if not e.right}
    assert with_wrong_answer == {q.number for q in master.questions if q.having("check")}


@each_master
def test_the_prose_states_points_and_dependencies(path):
    master = read_master(path)
    prose = "\n".join(c.source for c in master.cells if (c.type, c.role) == ("markdown", "plain"))
    sections = re.split(r"^## Question (\d+)\.", prose, flags=re.MULTILINE)
    texts = dict(zip(map(int, sections[1::2]), sections[2::2], strict=True))
    for question in master.questions:
        text = texts[question.number]
        assert f"*{sum(cell.points for cell in question.cells):g} point" in text
        assert all(f"question {number}" in text.lower() for number in question.needs)


@runs_the_cells
@each_master
def test_the_master_passes(path, check):
    verdicts, notes = check(path, timeout=300)
    unexpected = [str(v) for v in verdicts if v.status not in (Status.PASSED, Status.WRITTEN)]
    assert unexpected + notes == []


@runs_the_cells
@each_master
def test_the_untouched_release_passes_no_question(path, check):
    verdicts, notes = check(EXERCISES / path.name, timeout=300)
    assert {verdict.status for verdict in verdicts} == {Status.UNANSWERED, Status.WRITTEN}
    assert notes == []


@runs_the_cells
@each_master
@pytest.mark.parametrize("variant", [0, 1, 2**64 + 1])
def test_checks_tell_right_from_wrong_with_only_the_declared_answers(path, variant):
    assert list(rehearse(read_master(path), variant)) == []


@runs_the_cells
@each_master
def test_the_solutions_earn_full_marks_on_two_more_variants(path):
    for variant in (271_828_182_845, 314_159_265_358):
        master = read_master(path).with_variant(variant)
        assert [attempt(master, question) for question in master.questions] == [None] * len(
            master.questions
        )


@runs_the_cells
@each_master
def test_rounding_is_never_a_hidden_fault_and_impossible_sizes_are_caught_in_sight(path):
    assert list(complaints(read_master(path).with_variant(7))) == []


@runs_the_cells
@each_master
def test_each_wrong_answer_gets_words_of_its_own(path):
    told = [(e.answer.question, words) for e, _, words in hints(read_master(path))]
    assert all(words for _, words in told)
    assert [one for one in told if told.count(one) > 1] == []
