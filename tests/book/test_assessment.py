"""The chapters' exercises and quick checks, and the manual's solutions."""

import ast
import re
from collections import Counter
from itertools import pairwise
from pathlib import Path

import pytest
from jupytext.myst import myst_to_notebook

from simtools.publishing import quoted
from simtools.publishing.assessment.exercises import DIFFICULTIES, KINDS, exercises
from simtools.publishing.assessment.manual import HEADING
from simtools.publishing.assessment.quick_checks import quick_checks
from simtools.publishing.contents import pages

ROOT = Path(__file__).parents[2]
CHAPTERS = [page for page in pages(ROOT) if page.chapter]
each_chapter = pytest.mark.parametrize("page", CHAPTERS, ids=lambda page: page.name)

CELL = re.compile(r"^```\{code-cell\}.*?^```$", re.M | re.S)
SOLUTION = re.compile(
    r"^:::\{solution\} (\S+)\n(.*?)^:::$|^:::\{solution-start\} (\S+)\n(.*?)^:::\{solution-end\}",
    re.M | re.S,
)
NO_RESULT = re.compile(
    r"\{(?:eq|numref|prf:ref|cite:[tp])\}`[^`]+`|\]\([^)]*\)|Chapters? \d+(?:(?:,| and| to) \d+)*"
)
NUMBER = re.compile(r"(?<![\d.])\d+(?:(?:,|\{,\})\d{3}(?!\d))*(?:\.\d+)?")
USUAL = {*range(13), 0.5, 0.01, 0.025, 0.05, 0.9, 0.95, 0.975, 0.99, 1.96, 90, 95, 99, 100}


def numbers_in(text):
    return {float(re.sub(r"[{,}]", "", number)) for number in NUMBER.findall(text)}


def typed_numbers(text):
    return numbers_in(NO_RESULT.sub("", quoted.ROLE.sub(" ", CELL.sub("", text))))


def asserted_numbers(text):
    """Each literal in an assert, and the same as a percentage."""
    cells = [cell.source for cell in myst_to_notebook(text).cells if cell.cell_type == "code"]
    trees = [ast.parse(re.sub(r"^[%!].*", "", cell, flags=re.M)) for cell in cells]
    asserts = [node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Assert)]
    literals = {
        node.value
        for statement in asserts
        for node in ast.walk(statement)
        if isinstance(node, ast.Constant) and isinstance(node.value, int | float)
    }
    return literals | {round(100 * literal, 8) for literal in literals}


def manual_of(page):
    text = (ROOT / "manual" / f"{page.name}.md").read_text("utf-8")
    _, *parts = HEADING.split(text)
    return text, dict(zip(parts[::2], parts[1::2], strict=True))


@each_chapter
def test_the_exercises_are_marked_and_mixed(page):
    found = exercises(page.text)
    assert 10 <= len(found) <= 12
    assert {one.difficulty for one in found} == set(DIFFICULTIES)
    kinds = Counter(one.kind for one in found)
    assert set(kinds) <= set(KINDS)
    assert kinds["derivation"] >= 2
    assert kinds["pencil"] >= 3
    homework = [one for one in found if not one.is_solved]
    assert len(homework) >= 4
    assert homework == found[-len(homework) :]
    assert {"pencil", "derivation"} <= {one.kind for one in homework}
    assert [one.label for one in found if one.is_solved and one.final_answer] == []


@each_chapter
def test_the_manual_solves_just_what_the_chapter_does_not(page):
    _, solutions = manual_of(page)
    assert list(solutions) == [one.label for one in exercises(page.text) if not one.is_solved]
    assert [label for label, text in solutions.items() if "**Marking.**" not in text] == []


@each_chapter
def test_each_number_in_the_manual_is_computed_or_asserted(page):
    text, solutions = manual_of(page)
    held = USUAL | asserted_numbers(text)
    loose = {
        one.label: typed_numbers(solutions[one.label]) - held - numbers_in(one.text)
        for one in exercises(page.text)
        if not one.is_solved
    }
    assert {label: numbers for label, numbers in loose.items() if numbers} == {}


@each_chapter
def test_each_final_answer_is_one_that_the_manual_computes(page):
    _, solutions = manual_of(page)
    for one in (one for one in exercises(page.text) if one.final_answer):
        computed = " ".join(
            role["text"] or "" for role in quoted.ROLE.finditer(solutions[one.label])
        )
        allowed = numbers_in(computed) | numbers_in(one.text)
        assert numbers_in(one.final_answer) - allowed == set(), one.label


@each_chapter
def test_each_number_in_the_chapters_solutions_is_computed_or_asserted(page):
    held = USUAL | asserted_numbers(page.text)
    texts = {one.label: one.text for one in exercises(page.text)}
    solutions = {a or c: b or d for a, b, c, d in SOLUTION.findall(page.text)}
    loose = {
        label: typed_numbers(solution) - held - numbers_in(texts[label])
        for label, solution in solutions.items()
    }
    assert {label: numbers for label, numbers in loose.items() if numbers} == {}


@each_chapter
def test_the_quick_checks_have_answers_that_cannot_be_confused(page):
    checks = quick_checks(page.text)
    assert 3 <= len(checks) <= 4
    assert ":class: quick-check" not in page.text
    for check in checks:
        assert 3 <= len(check.answers) <= 4, check.question
        assert len({answer.why for answer in check.answers}) == len(check.answers)
        if check.within is not None:
            gaps = [b.value - a.value for a, b in pairwise(check.answers)]
            assert min(gaps) > 2 * check.within > 0, check.question
            assert check.hint, check.question
            assert len({answer.text.endswith("%") for answer in check.answers}) == 1


@each_chapter
def test_each_number_in_a_quick_checks_answers_is_asserted(page):
    held = USUAL | asserted_numbers(page.text)
    for check in quick_checks(page.text):
        said = " ".join([check.hint, *(f"{one.text} {one.why}" for one in check.answers)])
        assert typed_numbers(said) - held - numbers_in(check.question) == set(), check.question


def test_neither_place_nor_length_gives_the_right_choice_away():
    checks = [one for page in CHAPTERS for one in quick_checks(page.text) if one.within is None]
    places = Counter([answer.is_right for answer in one.answers].index(True) for one in checks)
    longest = [max(one.answers, key=lambda answer: len(answer.text)) for one in checks]
    assert max(places.values()) < len(checks) / 2
    assert sum(answer.is_right for answer in longest) < len(checks) / 2
