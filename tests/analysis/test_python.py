"""`st.analyze` on what is in memory, and what its result can do."""

import inspect
from dataclasses import fields
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import simtools as st
from simtools.analysis.question import Question
from simtools.cli.analyze import analyze, compare


def ward(streams, slow=1.0):
    count = streams["count"].poisson(60)
    urgent = streams["class"].bernoulli(0.4, count).astype(bool)
    start = streams["wait"].gamma(3, slow, count) * streams["day"].uniform(0.8, 1.2)
    log = pd.DataFrame({"class": np.where(urgent, "urgent", "routine"), "wait": start})
    return {"log": log, "cost": streams["cost"].normal(100 / slow, 5), "sales": 7.0 * count}


def experiment(n=20, seed=1, **options):
    systems = {1: ward, 2: partial(ward, slow=1.5)}
    return st.replicate_systems(systems, n, seed=seed, **options)


def run_means(runs, group):
    return [log["wait"][log["class"] == group].mean() for log in runs["log"]]


def test_every_way_of_asking_has_every_option():
    options = {one.name for one in fields(Question)}
    for function in (st.analyze, analyze, compare):
        assert options <= set(inspect.signature(function).parameters)
    statistics = {"quantile", "above", "at_most", "steady_state", "method", "level"}
    assert options - statistics <= set(inspect.signature(st.read_output).parameters)


def test_runs_a_frame_a_file_and_the_tidy_table_agree(tmp_path):
    runs = experiment()
    logs = [
        one["log"].assign(plan=label, run=j) for label in runs for j, one in enumerate(runs[label])
    ]
    frame = pd.concat(logs)
    frame.to_csv(tmp_path / "log.csv", index=False)
    st.save_runs(runs, tmp_path / "saved.csv")
    asked = {"column": "wait", "by": "class"}
    ways = [
        st.analyze(runs, **asked),
        st.analyze(tmp_path / "saved.csv", **asked),
        st.analyze(frame.set_index(["plan", "run"]), system="plan", **asked),
        st.analyze(dict(iter(frame.groupby("plan"))), **asked),
        st.analyze(tmp_path / "log.csv", system="plan", **asked),
        st.analyze(st.read_output(tmp_path / "log.csv", system="plan", **asked)),
    ]
    for way in ways:
        found = way.to_frame()
        assert (len(found), way.reliable) == (4, True)
        for system, group, value, error in found[
            ["system", "class", "value", "standard_error"]
        ].to_numpy():
            means = run_means(runs[int(system)], group)
            assert (value, error) == pytest.approx((np.mean(means), stats.sem(means)))
    assert set(ways[0].to_frame()["system"]) == {1, 2}


def test_a_log_and_other_outputs_in_one_question():
    runs = experiment()[1]
    found = st.analyze(runs, derive=["gain = sales - cost", "w = 2 * wait"], column=["gain", "w"])
    gains = [one["sales"] - one["cost"] for one in runs]
    waits = [2 * one["log"]["wait"].mean() for one in runs]
    assert found.to_frame()["value"].tolist() == pytest.approx([np.mean(gains), np.mean(waits)])
    assert st.analyze(runs).to_frame()["output"].tolist() == ["cost", "sales", "wait"]


def test_two_logs_with_one_column_name_stay_apart():
    def model(streams):
        return {name: pd.DataFrame({"wait": streams[name].uniform(size=3)}) for name in "ab"}

    assert st.analyze(st.replicate(model, 5, seed=1)).to_frame()["output"].tolist() == [
        "a.wait",
        "b.wait",
    ]


@pytest.mark.parametrize("common", [True, False])
def test_runs_know_their_pairing_and_groups_share_the_error_rate(tmp_path, common):
    runs = experiment(common=common)
    st.save_runs(runs, tmp_path / "saved.csv")
    for data, label in [(runs, 2), (tmp_path / "saved.csv", "2")]:
        found = st.analyze(data, column="wait", by="class").compare(standard=1)
        assert (found.paired, found.level) == (common, 0.95)
        a, b = (run_means(runs[system], "urgent") for system in (1, 2))
        test = stats.ttest_rel(b, a) if common else stats.ttest_ind(b, a, equal_var=False)
        gap = found["mean of wait (class = urgent)", label]
        assert (gap.low, gap.high) == pytest.approx(test.confidence_interval(0.975))
        assert "Where class = urgent, 2 differs from 1" in found.conclusion
        assert len(found.to_frame()) == 2


def test_the_best_is_found_in_a_column_named_like_a_scenario():
    table = pd.DataFrame({"scenario": list("aaabbb"), "y": [1, 2.5, 2, 8, 9.5, 9]})
    assert st.analyze(table).compare(minimize=False).candidates == ("b",)
    with pytest.raises(ValueError, match="minimize=True or minimize=False"):
        st.analyze(table).compare()


def test_a_difference_of_quantiles_covers():
    """Each run has a level of its own, so all the observations together are normal."""
    draws, trials, misses = np.random.default_rng(1), 120, 0
    truth = 0.5 + stats.norm.ppf(0.9) * (np.hypot(2, 0.5) - np.hypot(1, 0.5))
    widths = []
    for _ in range(trials):
        data = {
            name: list(draws.normal(mean, 0.5, (30, 1)) + draws.normal(0, sd, (30, 40)))
            for name, mean, sd in [("a", 0, 1), ("b", 0.5, 2)]
        }
        gap = st.analyze(data, quantile=0.9, level=0.8).compare(standard="a")["b"]
        misses += not gap.covers(truth)
        widths.append((gap.value, gap.half_width))
    assert misses / trials < 0.2 + 2.5 * (0.2 * 0.8 / trials) ** 0.5
    values, half_widths = np.transpose(widths)
    assert half_widths.mean() < 1.6 * stats.norm.ppf(0.9) * values.std()


def test_a_difference_of_quantiles_is_flagged_by_their_own_doubts_and_not_by_skew():
    def queues(n):
        systems = {
            rho: partial(st.models.mm1, arrival_rate=rho, service_rate=1, length=100)
            for rho in (0.6, 0.8)
        }
        return st.analyze(st.replicate_systems(systems, n, seed=1), quantile=0.9)

    assert queues(60).compare(standard=0.6).reliable
    values = np.random.default_rng(2).uniform(size=(2, 15, 8))
    values[:, :3] += 9  # the whole tail comes from three runs
    rare = {"a": list(values[0]), "b": list(values[1])}
    found = st.analyze(rare, quantile=0.9, level=0.5).compare(standard="a")
    assert (found.reliable, "come from only" in found.warnings[0]) == (False, True)


def test_columns_of_pandas_own_types():
    start = pd.to_datetime(["2030-01-01 09:00", "2030-01-01 10:00", "2030-01-02 09:00"], utc=True)
    table = pd.DataFrame(
        {
            "run": pd.Categorical(["x", "x", "y"], ["x", "y", "unused"]),
            "start": start,
            "end": start + pd.to_timedelta([10, 20, 45], "min"),
            "late": pd.array([True, None, False], "boolean"),
        }
    )
    found = st.analyze(table, derive="d = end - start", time_unit="minutes").to_frame()
    assert dict(zip(found["output"], found["value"], strict=True)) == {"late": 0.5, "d": 30}


def test_messages_name_keywords_and_rows():
    table = pd.DataFrame({"run": [1, 2, 3], "y": [1.5, "x", 2]})
    with pytest.raises(ValueError, match="row 2 has 'x'"):
        st.analyze(table, column="y")
    with pytest.raises(ValueError, match="give clock= and warmup_time="):
        st.analyze(table.drop(1), warmup_time=5)
    with pytest.raises(ValueError, match="data must be"):
        st.analyze([1.5, 2.5])


def test_the_plot_suits_the_question(request):
    plt.close("all")  # those of earlier tests, or matplotlib warns of too many
    request.addfinalizer(partial(plt.close, "all"))
    runs = experiment()
    found = st.analyze(runs, column="cost")
    ax = found.plot()
    assert [label.get_text() for label in ax.get_yticklabels()] == ["1", "2"]
    drawn = {tuple(line.get_xdata()) for line in ax.lines}
    assert set(map(tuple, found.to_frame()[["low", "high"]].to_numpy())) <= drawn
    ax = st.analyze(runs, column="wait", by="class", quantile=0.5).plot()
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("class", "0.5 quantile of wait")
    assert len(st.analyze(runs).plot()) == 3
    with pytest.raises(ValueError, match="room for one"):
        st.analyze(runs).plot(ax=ax)


def test_a_label_stays_text_in_a_notebook():
    found = st.analyze(pd.DataFrame({"<b>": [1.5, 4, 2], "<i>": list("aab")}))
    assert "<b>" not in found._repr_html_()
    assert "&lt;i&gt;" in found._repr_html_()


def test_a_list_of_logs_with_odd_columns():
    order = pd.CategoricalDtype(["low", "high"], ordered=True)
    kinds = pd.Series(["high", "low"], dtype=order)
    logs = [pd.DataFrame({"k": kinds, "y": [y, 2 * y], "stops": [[1, 2], {}]}) for y in (1, 5)]
    found = st.analyze(logs, column="y", by="k").to_frame()
    assert found[["k", "value"]].to_numpy().tolist() == [["low", 6], ["high", 3]]
    with pytest.raises(ValueError, match="must be one name"):
        st.analyze(logs, clock=["y"])
    with pytest.raises(ValueError, match="mask"):
        st.analyze(logs[0], where=logs[0]["y"] > 1)
