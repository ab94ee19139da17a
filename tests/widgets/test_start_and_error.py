"""The widgets of Chapters 6 to 9 keep their data in view, and explain a missing number."""

import numpy as np
import pytest

import simtools as st
from simtools.widgets.chapters.error.intervals import watch_them_miss
from simtools.widgets.chapters.initial_bias.handbook_replays import _average_costs, inventory_cusum
from tests.widgets.drawing import holds_its_data, panels


@pytest.mark.parametrize(
    ("name", "fixed"),
    [
        ("transient-distributions", {"customer": [1, 3, 10]}),
        ("more-or-longer", {"n": [10], "length": [250, 1000]}),
        ("factory-welch", {"window": [0]}),
        ("inventory-cusum", {"n": [1]}),
        ("opening-stock", {}),
        ("watch-it-stop", {"first": [2, 30]}),
    ],
)
def test_the_widest_frames_fit_one_fixed_panel(name, fixed):
    drawn = panels(name, **fixed)
    assert len({(ax.get_xlim(), ax.get_ylim()) for ax in drawn}) == 1
    assert all(map(holds_its_data, drawn))


def test_the_cusum_makes_room_for_the_further_seeds_of_a_live_widget():
    drawn = panels("inventory-cusum", n=[1], seed=range(6, 26))
    assert len({ax.get_ylim() for ax in drawn}) > 1  # some seed needed more room
    assert all(map(holds_its_data, drawn))


def test_an_interval_that_leaves_the_panel_is_said_to_go_on():
    def key(days):
        canvas, _ = watch_them_miss.draw(days=days, level=0.99, seed=1)
        return [text.get_text() for text in canvas.axes[0].get_legend().get_texts()]

    assert "goes on" in key(5)
    assert "goes on" not in key(50)


def test_the_cusum_says_why_the_printed_test_has_no_answer():
    explained = []
    for seed in range(1, 6):
        costs = _average_costs(1, seed)
        ratios = [st.bias_test(costs[d:], calibrated=False).statistic for d in (0, 20)]
        _, table, text = inventory_cusum.draw(n=1, seed=seed)
        assert [row[2] == "no answer" for row in table.rows] == list(np.isnan(ratios))
        explained.append("never rises above zero" in text)
        assert explained[-1] == np.isnan(ratios).any()
    assert any(explained)
