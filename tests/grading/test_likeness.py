import ast
from dataclasses import replace

import pytest

from simtools.course import ipynb
from simtools.course.master import examples, read_master
from simtools.course.syntax import bindings
from simtools.grading.likeness import Likeness, flags, likeness
from tests.course.drafts import submission
from tests.exercises.test_masters import each_master
from tests.grading.cohort import MASTER, RIGHT, folder_of

LONG = """def average(x):
    total, lost, seen = 0.0, 0.0, 0
    for value in sorted(x, key=lambda v: abs(v)):
        corrected = value - lost
        ahead = total + corrected
        lost = (ahead - total) - corrected
        total, seen = ahead, seen + 1
    if seen == 0 or total != total:
        raise ValueError("There is no average of " + repr(list(x)[:10]))
    assert min(x) - 1e-9 <= total / seen <= max(x) + 1e-9 and seen == len(x)
    return total / seen
"""


def disguised(source, names):
    """With other names, no comments, other spacing and a further line."""
    tree = ast.parse(source)
    for node in ast.walk(tree):
        for field in ("id", "arg", "name"):
            if getattr(node, field, None) in names and not isinstance(node, ast.keyword):
                setattr(node, field, f"my_{getattr(node, field)}")
    return f"# All my own work\n{ast.unparse(tree)}\n\nunused = 1"


@each_master
def test_a_disguised_copy_of_each_masters_solution_is_flagged(path):
    master = read_master(path)
    answers = [cell for cell in master.cells if cell.role == "answer"]
    trees = [ast.parse(cell.source) for cell in answers]
    names = {n for tree in trees for n, how in bindings(tree, inner=True) if how != "import"}
    copy = master
    for cell in answers:
        copy = copy.with_source(cell, disguised(cell.source, names))
    blank = {cell.id: "" for cell in master.cells}
    assert likeness(master).shared_with(likeness(copy, blank)) == sorted(
        {cell.question for cell in answers}
    )


@each_master
def test_no_other_right_answer_is_taken_for_the_solution(path):
    master = read_master(path)
    blank = {cell.id: "" for cell in master.cells}
    unanswered = master
    for cell in (cell for cell in master.cells if cell.role == "answer"):
        unanswered = unanswered.with_source(cell, "")
    for example in (example for example in examples(master) if example.right):
        own = unanswered.with_source(replace(example.answer, source=""), example.source)
        assert likeness(master).shared_with(likeness(own, blank)) == [], example.description


def test_a_long_shared_answer_flags_both_and_costs_nothing(grade, tmp_path):
    def work(source):
        return ipynb.to_bytes(submission(average=source).document)

    copied = disguised(LONG, {"x", "total", "lost", "value"})
    other = LONG.replace("seen == 0 or", "not seen or")
    files = {"ann": work(LONG), "bob": work(copied), "cy": work(other), "dee": RIGHT, "eve": RIGHT}
    rows = grade(folder_of(tmp_path, **files))
    assert {row["score"] for row in rows.values()} == {"4.5"}
    assert "the same as the answer of bob" in rows["ann"]["flags"]
    assert "the same as the answer of ann" in rows["bob"]["flags"]
    assert [rows[name]["flags"] for name in ("cy", "dee", "eve")] == [""] * 3
    assert "ann" not in (tmp_path / "out/feedback/bob.html").read_text("utf-8")


def test_those_who_copy_the_master_are_not_also_paired():
    master = MASTER.with_source(MASTER.questions[0].cells[0], LONG)
    copy = likeness(master, {"explain": ""})
    found = list(flags({"ann": copy, "bob": copy}, likeness(master)))
    assert [name for name, _ in found] == ["ann", "bob"]
    assert all("the master's solution" in flag for _, flag in found)


@pytest.mark.parametrize(("words", "shared"), [(24, []), (25, [4])])
def test_a_long_written_answer_counts_too(words, shared):
    text = " ".join(f"word{n}" for n in range(words))
    one = replace(likeness(MASTER, {"explain": text}), code={})
    assert one.shared_with(likeness(MASTER, {"explain": f"So:\n{text.upper()}"})) == shared


@pytest.mark.parametrize(
    ("sizes", "shared"), [([59], []), ([60], [1]), ([59, 59, 1], []), ([59, 59, 2], [1, 2, 3])]
)
def test_an_answer_counts_from_60_tokens_and_several_from_120(sizes, shared):
    code = {n: frozenset({(str(n),) * size}) for n, size in enumerate(sizes, start=1)}
    one = Likeness(code, frozenset().union(*code.values()))
    assert one.shared_with(one) == shared
