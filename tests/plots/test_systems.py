"""The plots of scenarios, profiles and spreads, and the labels that they share."""

from dataclasses import replace
from itertools import pairwise, product

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as some
from matplotlib.colors import same_color
from matplotlib.figure import Figure
from scipy import stats

import simtools as st
from simtools import plots
from simtools.plots.labels import short_labels
from simtools.plots.style import STYLE, TYPE

WAITS = [31, 42, 38, 35]
WARDS = [f"Emergency ward with {n} nurses on the night shift" for n in range(40)]


def axes(width=6):
    return Figure(figsize=(width, 3.1), layout="constrained").subplots()


def dots(ax):
    return [line for line in ax.lines if line.get_marker() != "None"]


def bars(ax):
    return [line for line in ax.lines if line.get_solid_capstyle() == "butt"]


def joins(ax):
    return [line for line in ax.lines if line not in dots(ax) + bars(ax)]


def hollow(ax):
    return [same_color(dot.get_markerfacecolor(), "white") for dot in dots(ax)]


def texts(labels):
    return [label.get_text() for label in labels]


def t_interval(x, level):
    return stats.t.interval(level, len(x) - 1, np.mean(x), stats.sem(x))


def test_data_gets_a_t_interval_and_an_estimate_keeps_its_own():
    ax = plots.scenarios({"a": WAITS, 2: st.mean(WAITS, level=0.99)}, level=0.8, ax=axes())
    assert bars(ax)[0].get_xdata() == pytest.approx(t_interval(WAITS, 0.8))
    assert bars(ax)[1].get_xdata() == pytest.approx(t_interval(WAITS, 0.99))
    assert texts(ax.get_yticklabels()) == ["a", "2"]
    assert ax.yaxis_inverted()
    assert "80% and 99% intervals" in ax.get_xlabel()
    assert ax.get_legend() is None


def test_a_doubtful_estimate_is_hollow_and_the_key_says_why():
    doubtful = replace(st.mean(WAITS), reliable=False)
    ax = plots.scenarios({"a": WAITS, "b": doubtful}, ax=axes())
    assert hollow(ax) == [False, True]
    assert [bar.get_linestyle() for bar in bars(ax)] == ["-", ":"]
    assert texts(ax.get_legend().get_texts()) == ["not reliable"]


@pytest.mark.parametrize(("plot", "axis"), [(plots.scenarios, 0), (plots.profile, 1)])
def test_an_infinite_end_is_an_arrow_to_its_edge(plot, axis):
    open_above = replace(st.mean(WAITS), high=np.inf)
    ax = plot({"a": open_above, "one value": [36]}, ax=axes())
    assert [arrow.xy[axis] for arrow in ax.texts] == [1, 0, 1]
    assert {arrow.xycoords[axis] for arrow in ax.texts} == {"axes fraction"}
    low, high = ax.viewLim.get_points()[:, axis]
    assert 25 < low < open_above.low < 36.5 < high < 40


def test_hours_written_as_text_are_in_order_and_the_line_breaks_at_a_gap():
    today = {"10": [1, 3], "8": [3, 5], "9": [5, 7], "24": [7, 9]}
    ax = plots.profile({"today": today, "plan": {"8": [0, 2], "10": [2, 4]}}, ax=axes())
    plan, first = joins(ax)
    assert first.get_xdata() == pytest.approx(np.array([8, 9, 10, 24]) - 0.1)
    assert list(first.get_ydata()) == [4, 6, 2, 8]
    assert np.array_equal(plan.get_ydata(), [1, np.nan, 3, np.nan], equal_nan=True)
    assert texts(ax.get_legend().get_texts())[:2] == ["today", "plan"]


@pytest.mark.parametrize(
    "groups", [["urgent", "routine"], ["1.1", "1.10"], ["1", "nan"], [True, False], ["1_0", "2"]]
)
def test_categories_keep_their_order_and_are_not_joined(groups):
    ax = plots.profile(dict.fromkeys(groups, WAITS), level=0.9, ax=axes())
    assert joins(ax) == []
    assert texts(ax.get_xticklabels()) == list(map(str, groups))
    assert bars(ax)[0].get_ydata() == pytest.approx(t_interval(WAITS, 0.9))


def test_runs_of_a_series_are_a_profile_and_an_absent_group_is_marked():
    by_class = [{"a": 1, "b": 10}, {"b": 14, "a": 2}, {"a": 3}]
    runs = st.Runs(outputs=tuple(map(pd.Series, by_class)), seed=1, replications=(0, 1, 2))
    for results in (runs, {"today": runs}):
        ax = plots.profile(results, ax=axes())
        assert [dot.get_ydata()[0] for dot in dots(ax)] == [2, 12]
        assert hollow(ax) == [False, True]


def test_the_spread_of_numbers_has_the_mean_and_the_order_statistics():
    x = [7, 1, 4, 9, 3, 8, 2, 6, 5]
    ax = plots.spread({"a": x}, quantiles=[0.5, 0.91], ax=axes())
    average, median, _ = bars(ax)
    assert average.get_xdata() == pytest.approx(t_interval(x, 0.95))
    assert list(median.get_xdata()) == [2, 8]  # ranks 2 and 8 cover with 1 - 20/512
    assert hollow(ax) == [False, False, True]
    key = ["spread", "mean", "median", "91st percentile", "not reliable"]
    assert texts(ax.get_legend().get_texts()) == key


def test_the_spread_of_series_is_of_all_observations_with_runs_as_the_units():
    generator = np.random.default_rng(1)
    days = [generator.normal(generator.normal(), 1, size) for size in range(20, 320, 10)]
    ax = plots.spread({"a": days}, quantiles=[0.9], level=0.9, ax=axes())
    everyone = np.concatenate(days)
    residuals = [(day - everyone.mean()).sum() for day in days]
    error = stats.sem(residuals) / np.mean([len(day) for day in days])
    expected = stats.t.interval(0.9, len(days) - 1, everyone.mean(), error)
    assert bars(ax)[0].get_xdata() == pytest.approx(expected)
    percentile = st.pooled_quantile(days, 0.9, level=0.9)
    assert list(bars(ax)[1].get_xdata()) == [percentile.low, percentile.high]


def test_antithetic_twins_are_one_unit_of_the_spread():
    runs = st.replicate(lambda s: s["x"].exponential(1, 5), 20, antithetic=True, seed=1)
    ax = plots.spread({"a": runs}, quantiles=(), ax=axes())
    pairs = np.reshape(runs.outputs, (-1, 10)).mean(axis=1)
    assert bars(ax)[0].get_xdata() == pytest.approx(t_interval(pairs, 0.95))


def test_a_state_counts_for_as_long_as_it_holds():
    queues = [st.Trace([0, t], [0, 1], kind="state", end=10) for t in (7, 8, 9)]
    ax = plots.spread({"a": queues}, quantiles=(), ax=axes())
    assert dots(ax)[0].get_xdata() == pytest.approx([0.2])
    tops, edges, _ = ax.patches[0].get_data()
    assert list(edges) == [-0.5, 0.5, 1.5]
    assert tops[1] / tops[0] == pytest.approx(0.2 / 0.8)


def test_a_far_tail_is_left_off_only_with_a_remark():
    days = list(np.random.default_rng(1).uniform(size=(20, 100)))
    assert "not drawn" not in plots.spread({"a": days}, ax=axes()).get_xlabel()
    days[0][0] = 50
    ax = plots.spread({"a": days}, ax=axes())
    assert "not drawn" in ax.get_xlabel()
    assert ax.get_xlim()[1] < 2


def test_a_constant_has_a_spread_to_draw():
    ax = plots.spread({"none": [0, 0, 0], "same": [2.5] * 3}, ax=axes())
    ax.figure.draw_without_rendering()
    assert all(hollow(ax))


PLOTS = {
    "scenarios": plots.scenarios,
    "groups": plots.profile,
    "systems": lambda given, **o: plots.profile({k: {1: x, 2: x} for k, x in given.items()}, **o),
    "spread": plots.spread,
}


@pytest.mark.parametrize("plot", PLOTS)
def test_labels_stay_text(plot):
    labels = [r"$\nosuch$", "_first"]
    ax = PLOTS[plot](dict.fromkeys(labels, WAITS), ax=axes())
    ax.figure.draw_without_rendering()  # as mathtext, the first would fail here
    shown = ax.get_xticklabels() + ax.get_yticklabels()
    shown += ax.get_legend().get_texts() if ax.get_legend() else []
    assert set(labels) <= set(texts(shown))


@pytest.mark.parametrize(("plot", "width"), list(product(PLOTS, [None, 3.9])))
def test_forty_long_names_stay_inside_the_figure_and_apart(plot, width):
    with plt.rc_context(STYLE):
        ax = PLOTS[plot](dict.fromkeys(WARDS, WAITS), ax=width and axes(width))
        ax.figure.draw_without_rendering()
        whole = ax.get_tightbbox()  # chooses the ticks again, by the size of the present type
    plt.close(ax.figure)
    assert ax.figure.bbox.padded(1).contains(whole.x0, whole.y0)
    assert ax.figure.bbox.padded(1).contains(whole.x1, whole.y1)
    names = ax.get_xticklabels() if plot == "groups" else ax.get_yticklabels()
    assert len(set(texts(names))) == len(names)
    boxes = [name.get_window_extent().padded(-1) for name in names]
    assert not any(a.overlaps(b) for a, b in pairwise(boxes))
    if width is None and plot in ("scenarios", "spread"):
        assert len(names) == 40
        assert {name.get_fontsize() for name in names} == {TYPE}


def test_the_most_differences_that_are_drawn_keep_their_names_apart():
    pairs = st.compare_all_pairs({n: np.add(WAITS, n) for n in range(8)}, paired=False)
    with plt.rc_context(STYLE):
        ax = plots.comparisons(pairs)
        ax.figure.draw_without_rendering()
    plt.close(ax.figure)
    boxes = [name.get_window_extent() for name in ax.get_yticklabels()]
    assert len(boxes) == 25
    assert not any(a.overlaps(b) for a, b in pairwise(boxes))


@pytest.mark.parametrize(
    ("plot", "results", "message"),
    [
        (plots.scenarios, WAITS, "must be a dict"),
        (plots.scenarios, {}, "nothing to draw"),
        (plots.scenarios, {"a": WAITS, "b": [1, np.nan]}, r"results\['b'\].*missing"),
        (plots.scenarios, {"a": [WAITS, WAITS]}, "never pooled"),
        (plots.profile, {"a": {1: WAITS}, "b": WAITS}, "mixes"),
        (plots.profile, {"a": {}}, "nothing to draw"),
        (plots.spread, {"a": [WAITS]}, r"samples\['a'\].*two replications"),
        (plots.spread, {"a": st.mean(WAITS)}, r"samples\['a'\]"),
    ],
)
def test_bad_input_is_refused_by_name(plot, results, message):
    with pytest.raises(ValueError, match=message):
        plot(results, ax=axes())


def test_short_labels_show_the_words_that_differ():
    assert short_labels(["a", "b", "a"]) == ["a", "b", "a"]
    for n, short in enumerate(short_labels(WARDS)):
        assert f" {n} nurses" in short
    design = list(product([2, 12], ["fifo", "lifo"]))
    labels = [f"the model with servers={n} and discipline={d} as it was in May" for n, d in design]
    for (n, discipline), short in zip(design, short_labels(labels), strict=True):
        assert f"={n}" in short
        assert discipline in short


PARTS = some.lists(some.sampled_from(["a" * 15, "b", " ", "\n", "…", " #2", "12"]), max_size=8)


@settings(derandomize=True, database=None, deadline=None, max_examples=200)
@given(some.lists(PARTS.map("".join), max_size=12), some.integers(8, 30))
def test_short_labels_fit_and_are_equal_only_if_the_labels_are(labels, most):
    labels += [f"{'x' * 20}{label}{'y' * 20}" for label in labels]
    short = short_labels(labels, most)
    assert all(len(one) <= most and one.isprintable() for one in short)
    assert len(set(short)) == len(set(labels)) == len(set(zip(labels, short, strict=True)))
