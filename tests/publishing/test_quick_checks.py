import pytest

from simtools.publishing.assessment.exercises import exercises, with_marks
from simtools.publishing.assessment.quick_checks import for_a_notebook, quick_checks

NUMBER = """\
:::{quick-check}
:within: 0.5
How many?

[x] 1,200
: The square,
  as it should be.

[ ] −3
: A sign.

[ ] other
: Think again.
:::
"""


def test_numbers_are_put_in_order_so_that_their_place_tells_nothing():
    (check,) = quick_checks(NUMBER)
    assert [(one.value, one.is_right) for one in check.answers] == [(-3, False), (1200, True)]
    assert (check.question, check.within, check.hint) == ("How many?", 0.5, "Think again.")
    shown = for_a_notebook(NUMBER * 2, 4)
    assert "Quick check 4.2" in shown
    assert "<summary>(b) 1,200</summary>\n\n**Right.** The square, as it should be." in shown


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[x]", "[ ]", "one answer marked"),
        ("[ ] −3", "[x] −3", "one answer marked"),
        (": A sign.", "", "': why' on the next"),
        ("−3", "three", "must be numbers"),
    ],
)
def test_a_slip_of_the_author_is_named(old, new, message):
    with pytest.raises(ValueError, match=f"'How many.'.*{message}"):
        quick_checks(NUMBER.replace(old, new))


def test_an_exercise_shows_its_marks_and_one_without_any_is_left_alone():
    plain = ":::{exercise} A\n:label: ex-a\nAdd.\n\n```{dropdown} Final answer\n2.\n```\n:::"
    marked = plain.replace("Add.", ":class: pencil hard\nAdd.")
    assert with_marks(plain) == plain
    assert "<i>Hard, with a pencil</i></p>\n\nAdd." in with_marks(marked)
    (one,) = exercises(marked)
    assert (one.label, one.text, one.final_answer, one.is_solved) == ("ex-a", "Add.", "2.", False)
