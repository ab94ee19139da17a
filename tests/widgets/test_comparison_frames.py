"""What the frames of Chapters 13 to 17 must show, beyond the checks of every widget."""

import re

import numpy as np
import pytest

from simtools.widgets.catalog import widgets
from tests.widgets.drawing import arrowheads, frames, holds_its_data


@pytest.mark.parametrize(
    "name",
    [
        "pairing",
        "best-policy",
        "cost-of-selecting",
        "published-quadratic",
        "choose-the-terms",
        "in-step",
        "covariance-check",
        "mirror",
    ],
)
def test_the_data_stays_in_panels_that_hold_still(name):
    views = set()
    for canvas, _ in frames(name):
        assert all(map(holds_its_data, canvas.axes))
        ax = canvas.axes[0]
        views.add((ax.viewLim.bounds, tuple(label.get_text() for label in ax.get_yticklabels())))
    assert len(views) == 1


def test_the_triangles_close_in_view_and_every_step_is_a_later_replication():
    steps = []
    for canvas, words in frames("closing-triangle"):
        whole = canvas.axes[0]
        assert all(whole.viewLim.contains(*xy) for line in whole.lines for xy in line.get_xydata())
        steps.append(int(re.search(r"replication (\d+)", words)[1]))
    shares = widgets()["closing-triangle"].controls["share"].values
    assert (np.diff(np.reshape(steps, (len(shares), -1)), axis=0) > 0).all()


def test_the_selection_opens_before_its_end():
    triangle = widgets()["closing-triangle"]
    assert "chooses" not in triangle.render()
    assert "chooses" in triangle.render(share=1)


def test_an_interval_that_leaves_its_panel_has_an_arrow_and_words():
    leaves = []
    for canvas, words in frames("change-of-measure"):
        (ax,) = canvas.axes
        leaves.append(not holds_its_data(ax))
        assert leaves[-1] == bool(arrowheads(ax)) == ("Arrows" in words)
    assert any(leaves)


def test_a_fit_that_leaves_its_panel_says_where_it_goes():
    draw = widgets()["choose-the-terms"].draw
    assert re.search(r"arrow, the fit reaches -\d\.\d days at 35", draw(formula="line", n=40)[1])
    assert "arrow" not in draw(formula="quadratic", n=40)[1]


def test_an_unlimited_sample_is_named_by_its_symbol():
    table = widgets()["critical-values"]
    assert table.controls["size"].texts[-1] == "∞"
    assert table.draw(size="∞", level=0.95).rows[0] == [3, "1.916", "1.916"]
