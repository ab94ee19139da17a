"""The widgets of Chapters 1 to 5 show all of their data, and answer to their controls."""

from itertools import product

import pytest

from simtools.widgets import catalog
from simtools.widgets.frames import Table


def axes_of(name, **settings):
    frame = catalog.widgets()[name].draw(**settings)
    return (frame[0] if isinstance(frame, tuple) else frame).axes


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
    for values in product(*widest.values()):
        for ax in axes_of(name, **dict(zip(widest, values, strict=True))):
            assert (ax.viewLim.min <= ax.dataLim.min).all()
            assert (ax.dataLim.max <= ax.viewLim.max).all()


@pytest.mark.parametrize(("months", "words"), [(200, ["no upper end"]), (1000, [])])
def test_an_interval_without_an_upper_end_says_so(months, words):
    (ax,) = axes_of("license-quantile", months=months, q=0.99, seed=1)
    assert [text.get_text() for text in ax.texts] == words


@pytest.mark.parametrize("change", [{"tellers": 6}, {"seed": 2}])
def test_each_control_of_the_bank_changes_all_our_days_and_none_of_the_published(change):
    def tables(**settings):
        frame = catalog.widgets()["bank-table"].draw(**{"tellers": 5, "seed": 1} | settings)
        return [piece.rows for piece in frame if isinstance(piece, Table)]

    (ours, published), (our_new, published_again) = tables(), tables(**change)
    assert all(before != after for before, after in zip(ours, our_new, strict=True))
    assert published == published_again
