"""The widgets of Chapters 1 to 5 show all of their data, and answer to their controls."""

import pytest

from simtools.widgets.frames import Table
from tests.widgets.drawing import frame, holds_its_data, panels


@pytest.mark.parametrize(
    ("name", "widest"),
    [
        ("fifty-intervals", {"n": [10], "level": [0.99], "seed": [1, 2, 3]}),
        ("judge-the-fit", {"candidate": ["exponential"], "n": [1000]}),
        ("pool-or-not", {"data": ["one average a month"], "months": [10], "seed": [1, 2, 3]}),
        ("license-quantile", {"months": [20, 1000], "q": [0.99], "seed": [1, 2, 3]}),
    ],
)
def test_the_widest_frames_stay_inside_their_panels(name, widest):
    assert all(map(holds_its_data, panels(name, **widest)))


@pytest.mark.parametrize(("months", "words"), [(200, ["no upper end"]), (1000, [])])
def test_an_interval_without_an_upper_end_says_so(months, words):
    (ax,) = frame("license-quantile", months=months, q=0.99, seed=1)[0].axes
    assert [text.get_text() for text in ax.texts] == words


@pytest.mark.parametrize("change", [{"tellers": 6}, {"seed": 2}])
def test_each_control_of_the_bank_changes_all_our_days_and_none_of_the_published(change):
    def tables(**settings):
        return [piece.rows for piece in frame("bank-table", **settings) if isinstance(piece, Table)]

    (ours, published), (our_new, published_again) = tables(), tables(**change)
    assert all(before != after for before, after in zip(ours, our_new, strict=True))
    assert published == published_again
