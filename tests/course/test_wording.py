"""A failed check is told in its author's words, and in no others."""

from dataclasses import replace

import pytest

from simtools.course.wording import authors_words
from tests.grading.cohort import MASTER

CHECK = MASTER.questions[0].cells[-1]
HIDDEN = "### BEGIN HIDDEN TESTS\n{}\n### END HIDDEN TESTS"


@pytest.mark.parametrize(
    ("source", "line", "message", "words"),
    [
        ("assert x, 'Count again.'", 1, "Count again.", "Count again."),
        ("assert x, f'Not {x:.2f}. Why?'", 1, "Not 7.25. Why?", "Not […]. Why?"),
        ("a = 1\nassert x, (\n f'Not {x}. '\n 'Why?'\n)", 2, "Not 7. Why?", "Not […]. Why?"),
        ("assert x, 'Not %.1f.' % x", 1, "Not 7.0.", "Not […]."),
        ("assert x, 'Not {}.'.format(x)", 1, "Not 7.", "Not […]."),
        ("assert x, 'Not ' + str(x)", 1, "Not 7", "Not […]"),
        ("if x:\n    raise AssertionError(f'Not {x}.')", 2, "Not 7.", "Not […]."),
        ("%time a = 1\nassert x, f'Not {x}.'", 2, "Not 7.", "Not […]."),
        ("for n in ['low']:\n    assert x, f'{n} is {x}.'", 2, "low is 7.", "low is […]."),
        (HIDDEN.format("b = 'B'; assert x, f'It is {b}.'"), 2, "It is B.", "It is […]."),
        ("hints = [f'Not {x}. Why?']\nassert x, hints[0]", 2, "Not 7. Why?", "Not […]. Why?"),
        (
            "same(x, err_msg='That is the median.')",
            1,
            "7\nThat is the median.",
            "That is the median.",
        ),
        (
            HIDDEN.format("b = 'Pair them.'; assert x, f'Say: {b}'"),
            2,
            "Say: Pair them.",
            "Say: […]",
        ),
        ("assert x", 1, "", ""),
        ("assert 1, 'Not this.'; assert x, 'But this.'", 1, "But this.", "But this."),
        (
            HIDDEN.format("assert x, f'{x} is ' + ('big' if x else 'low')"),
            2,
            "7 is big",
            "[…] is big",
        ),
        (
            HIDDEN.format("def f(m): assert x, f'Q: {m}'\nf('Try it.')"),
            2,
            "Q: Try it.",
            "Q: Try it.",
        ),
        ("assert x, x", 1, "The answer is 7.", ""),
        ("assert f(), 'Look again.'", 1, "The answer is 7.", "Look again."),
        (
            "with without(np.std): f()",
            1,
            "Write this one yourself: your code calls numpy.std.",
            "Write this one yourself: your code calls std.",
        ),
        (
            "with without(np.std): f()",
            1,
            "Write this one yourself: your code calls is_7.",
            "Write this one yourself: your code calls […].",
        ),
    ],
)
def test_the_words(source, line, message, words):
    assert authors_words(replace(CHECK, source=source), line, message) == words
