"""What the widgets of Chapters 19 to 22 show at their hardest settings."""

import re

import numpy as np
import pytest

import simtools as st
from tests.widgets.drawing import arrowheads, frame, holds_its_data


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("aliases-in-a-fraction", {"n": 10}),
        ("best-looking-policy", {"n": 2}),
        ("verdict-triangle", {"mean": 10, "tolerance": 0.75}),
        ("step-sizes", {"a": 1000}),
    ],
)
def test_the_widest_data_stay_in_their_panel(name, settings):
    canvas, _ = frame(name, **settings)
    assert holds_its_data(canvas.axes[0])


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("passing-the-test", {"days": 3}),
        ("three-verdicts", {"days": 5}),
        ("screening-look-by-look", {"extra": "x1 × x2 × x3"}),
    ],
)
def test_an_interval_that_leaves_its_panel_gets_an_arrowhead_and_words(name, settings):
    for chosen, leaves in [({}, False), (settings, True)]:
        canvas, readout = frame(name, **chosen)
        assert bool(arrowheads(canvas.axes[0])) == leaves
        assert ("arrowhead" in readout) == leaves


def test_a_screening_that_has_stopped_says_that_it_takes_no_later_look():
    assert "never" not in frame("screening-look-by-look", look=2)[1]
    assert "never takes look 3" in frame("screening-look-by-look", look=3)[1]


def test_the_stated_coverage_of_ten_replications_is_the_measured_one():
    rng = np.random.default_rng(1)
    loads = 20 * rng.f(200, 200, 4000)  # fitted to 100 stays and 100 gaps
    measured = st.probability([st.mean(rng.poisson(load, 10)).covers(20) for load in loads])
    _, readout = frame("more-replications-more-misses", n=10)
    stated = int(re.search(r"(\d+)%", readout)[1]) / 100
    assert abs(stated - measured.value) < 3 * measured.standard_error + 0.005  # it is rounded
