"""The widgets of Chapters 10 to 12 keep their data in view, or mark where it goes on."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import simtools as st
from simtools import plots
from simtools.widgets.chapters.error import batch_means, cycles_and_areas, too_short
from tests.widgets.drawing import arrowheads, panels

WIDGETS = [
    batch_means.how_many_batches,
    batch_means.inventory_batches,
    batch_means.interim_reviews,
    cycles_and_areas.long_cycles,
    cycles_and_areas.becoming_a_bridge,
    cycles_and_areas.area_weights,
    too_short.out_of_line,
    too_short.the_verdict,
    too_short.false_plateau,
]


@pytest.mark.parametrize("chosen", WIDGETS, ids=lambda chosen: chosen.name)
def test_data_leaves_a_panel_only_at_an_arrowhead(chosen):
    for ax in panels(chosen.name):
        (lowest, highest), (bottom, top) = ax.dataLim.intervaly, ax.get_ylim()
        assert (highest > top) == bool(arrowheads(ax, ["^"]))
        assert (lowest < bottom) == bool(arrowheads(ax, ["v"]))


def test_the_diagnostic_figure_keeps_given_limits_and_marks_each_interval_beyond_them():
    run = np.random.default_rng(1).normal(size=2400)
    half = st.steady_state(run[:1200])  # shorter runs give wider intervals, and longer narrower
    axes = Figure().subplots(2)
    bottom, top = axes[1].set_ylim(half.low - 0.001, half.high + 0.001)
    plots.steady_state(run, axes=axes)
    bars = [bar for group in axes[1].containers for bar in group.lines[2][0].get_segments()]
    too_high = sorted(n for _, (n, high) in bars if high > top)
    too_low = sorted(n for (n, low), _ in bars if low < bottom)
    assert axes[1].get_ylim() == (bottom, top)
    assert 0 < len(too_high) < len(bars)
    assert (arrowheads(axes[1], ["^"]), arrowheads(axes[1], ["v"])) == (too_high, too_low)
    assert [text.get_text() for text in axes[1].get_legend().get_texts()].count("goes on") == 1


@pytest.mark.parametrize(("batches", "flagged"), [(20, False), (1000, True)])
def test_the_readout_says_when_the_batches_are_too_short(batches, flagged):
    _, readout = batch_means.how_many_batches.draw(batches, seed=2)
    assert ("flagged. Neighboring batches are correlated" in readout) == flagged


def test_the_readout_gives_the_reason_that_the_result_gives(monkeypatch):
    monkeypatch.setattr(batch_means, "_labeler", lambda streams: np.full(batch_means.LENGTH, 4.0))
    _, readout = batch_means.how_many_batches.draw(20, seed=1)
    assert "no width" in readout
    assert "correlated" not in readout
