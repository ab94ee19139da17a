"""A written answer reaches the lecturer, wherever it was typed."""

import pytest

from simtools.grading.recognition import recognize
from simtools.grading.written import ELSEWHERE, written_answers
from tests.course.drafts import Draft
from tests.grading.cohort import MASTER, stripped

WORDS = "Centered values add up to 0 since the mean balances them."


def at_the_prompt(change):
    def edit(draft):
        prompt = draft.cells[draft.cells.index(draft["explain"]) - 1]
        prompt["source"] = change(prompt["source"])

    return edit


def in_its_cell(change):
    return lambda draft: draft.write(explain=change(draft["explain"]["source"]))


PLACES = {
    "in place": in_its_cell(lambda text: text.replace("YOUR ANSWER HERE", WORDS)),
    "on the label's line": in_its_cell(lambda text: text.replace("-->", f"--> {WORDS}")),
    "above": lambda draft: draft.add("markdown", WORDS, before="explain"),
    "below": lambda draft: draft.add("markdown", WORDS),
    "in a raw cell": lambda draft: draft.add("raw", WORDS, before="explain"),
    "in a code cell": lambda draft: draft.add("code", WORDS, before="explain"),
    "after the prompt": at_the_prompt(lambda text: f"{text}\n\n{WORDS}"),
    "on the prompt's line": at_the_prompt(lambda text: f"{text} {WORDS}"),
    "after an edited prompt": at_the_prompt(lambda text: f"{text.replace('##', '#')}\n{WORDS}"),
    "inside the prompt": at_the_prompt(lambda text: text.replace("\n\n", f"\n{WORDS}\n")),
    "in a comment far away": lambda draft: draft.write(count_check=f"assert count == 3 # {WORDS}"),
    "over the prompt": at_the_prompt(lambda text: WORDS),
    "above, with its cell deleted": lambda draft: draft.add(
        "markdown", WORDS, before="explain"
    ).cells.pop(),
}


def gathered(change, editor=lambda draft: None):
    change(draft := Draft("released"))
    editor(draft)
    return written_answers(MASTER, recognize(draft.document, MASTER))["explain"].text


@pytest.mark.parametrize("editor", [lambda draft: None, stripped], ids=["Jupyter", "Colab"])
@pytest.mark.parametrize("place", PLACES)
def test_it_is_found(place, editor):
    assert gathered(PLACES[place], editor).removeprefix(ELSEWHERE).strip() == WORDS


@pytest.mark.parametrize("source", [f"# {WORDS}", f"'''{WORDS}'''", f"print('{WORDS}')"])
def test_it_may_be_typed_as_code(source):
    assert gathered(lambda draft: draft.add("code", source)) == source


def test_text_far_away_is_shown_only_where_the_answer_is_blank():
    def far_away(draft):
        draft.add("markdown", "A note.", before="average")

    assert gathered(far_away) == f"{ELSEWHERE}\n\nA note."
    assert gathered(far_away, PLACES["in place"]) == WORDS
    assert gathered(lambda draft: None) == ""


def test_an_answer_in_three_places_is_read_whole():
    def scatter(draft):
        at_the_prompt(lambda text: f"{text}\n\nOne.")(draft)
        draft.add("markdown", "Two.", before="explain").add("markdown", "Three.")

    assert gathered(scatter).split() == ["One.", "Two.", "Three."]


def test_code_beside_the_answer_is_shown_with_it():
    def both(draft):
        draft.write(explain="See below.").add("code", f"print('{WORDS}')")

    assert gathered(both) == f"See below.\n\nprint('{WORDS}')"


def test_a_revised_prompt_does_not_change_the_answer_that_was_marked():
    draft = Draft("released").write(explain=WORDS)
    at_the_prompt(lambda text: f"{text} The master has since lost this sentence.")(draft)
    assert written_answers(MASTER, recognize(draft.document, MASTER))["explain"].own == WORDS
