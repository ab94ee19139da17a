"""Models that return a DataFrame, and groups that are absent from some replications."""

import pickle
import random

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import simtools as st

N = 30
CLASSES = {"urgent": 1, "soon": 2, "routine": 3}


def ward(streams, scale=1.0):
    """A log made of records, so that a day without patients has no columns either."""
    records = []
    for j in range(streams["count"].poisson(2.5)):
        name = list(CLASSES)[int(3 * streams["class"].uniform())]
        wait = scale * streams["wait"].exponential(10 * CLASSES[name])
        records.append(
            {
                "name": name,
                "priority": CLASSES[name],
                "wait": wait,
                "late": wait > 15,
                "arrival": pd.Timestamp("2026-01-01") + pd.Timedelta(hours=j),
                "bed": wait if j else np.nan,
            }
        )
    return pd.DataFrame(records)


def urgent_waits(scale=1.0):
    """Each day's average wait of urgent patients, without the library."""
    days = {j: ward(st.Streams(1, j), scale).to_dict("records") for j in range(N)}
    waits = {j: [r["wait"] for r in day if r["name"] == "urgent"] for j, day in days.items()}
    return pd.Series({j: np.mean(day) for j, day in waits.items() if day})


def assert_is_t_interval(found, values):
    expected = stats.ttest_1samp(values, 0).confidence_interval()
    assert (found.low, found.high, found.n) == pytest.approx((*expected, len(values)))


def by(column):
    return lambda log: log.groupby(column).wait.mean()


def as_dict(streams):
    log = ward(streams)
    return by("name")(log).to_dict() if len(log) else {}


@pytest.fixture(scope="module")
def logs():
    runs = st.replicate(ward, N, seed=1)
    assert min(map(len, runs)) == 0
    return runs


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_a_log_is_kept_as_it_was_returned_through_resuming_and_workers(logs, n_jobs):
    runs = st.replicate(ward, N, resume=logs[:4], n_jobs=n_jobs)
    for j, log in enumerate(runs):
        assert type(log) is pd.DataFrame
        assert list(log) == ["name", "priority", "wait", "late", "arrival", "bed"]
        if len(log):
            pd.testing.assert_frame_equal(log, ward(st.Streams(1, j)))
    assert "each a log of 'name', 'priority'" in repr(runs)


def test_a_log_is_copied():
    log = pd.DataFrame({"wait": [0.0]})

    def model(streams):
        log.loc[0, "wait"] = streams.replication
        return {"log": log, "n": 1}

    assert np.asarray(st.replicate(model, 3)["log"]["wait"]).tolist() == [[0], [1], [2]]


def test_a_column_keeps_the_order_of_its_rows():
    runs = st.replicate(lambda s: pd.DataFrame({"x": s["x"].uniform(size=5)}).sort_values("x"), 4)
    assert (np.diff(np.asarray(runs["x"])) > 0).all()


def test_any_column_can_be_picked(logs):
    whole = pd.concat(logs.outputs)
    for name in ("name", "wait", "late", "arrival"):
        assert [x for column in logs[name] for x in column] == whole[name].tolist()
    with pytest.raises(KeyError, match="log of 'name'"):
        logs["wiat"]
    for use in (st.mean, st.welch):
        with pytest.raises(ValueError, match=r"a log of .* Pick one"):
            use(logs)


WAYS_TO_A_GROUP = {
    "text label": lambda logs: logs.map(by("name"))["urgent"],
    "number": lambda logs: logs.map(by("priority")).map(lambda x: x.loc[1]),
    "in one step": lambda logs: logs.map(lambda log: by("priority")(log)[1]),
    "get": lambda logs: logs.map(by("name")).map(lambda x: x.get("urgent")),
    "filter": lambda logs: logs.map(lambda log: log[log.priority == 1].wait.mean()),
    "reindexed": lambda logs: logs.map(lambda log: by("name")(log).reindex(CLASSES))["urgent"],
    "table": lambda logs: logs.map(lambda log: by("name")(log).to_frame())["wait"]["urgent"],
    "dict": lambda logs: st.replicate(as_dict, N, seed=1)["urgent"],
    "series": lambda logs: st.replicate(lambda s: pd.Series(as_dict(s)), N, seed=1)["urgent"],
    "pickled": lambda logs: pickle.loads(pickle.dumps(logs.map(by("name"))["urgent"])),
}


@pytest.mark.parametrize("way", WAYS_TO_A_GROUP)
def test_an_absent_group_gets_its_interval_and_a_count(logs, way):
    expected = urgent_waits()
    urgent = WAYS_TO_A_GROUP[way](logs)
    np.testing.assert_allclose(urgent, expected.reindex(range(N)))
    found = st.mean(urgent)
    assert_is_t_interval(found, expected)
    assert f"Only {len(expected)} of the {N} replications" in found.warnings[0]
    assert not found.reliable
    assert f"of which {len(expected)} with a value" in repr(urgent)


def test_every_estimator_counts_the_replications_that_have_the_group(logs):
    urgent, expected = logs.map(by("name"))["urgent"], urgent_waits()
    share = st.probability(urgent > 5)
    assert share.value == pytest.approx((expected > 5).mean())
    every = st.bonferroni(logs.map(by("priority")))
    assert list(every) == [1, 2, 3]
    for found in (share, every[1], st.quantile(urgent, 0.5), st.prediction(urgent, level=0.5)):
        assert found.n == len(expected)
        assert f"Only {len(expected)} of" in " ".join(found.warnings)
    with pytest.raises(ValueError, match="no value of y"):
        st.control_variates(urgent, logs.map(len), 2.5)


def test_the_remedy_uses_every_replication(logs):
    def filled(how):
        return logs.map(
            lambda log: log.groupby("name").wait.agg(how).reindex(CLASSES, fill_value=0)
        )

    found = st.ratio(filled("sum")["urgent"], filled("count")["urgent"])
    assert found.value == pytest.approx(by("name")(pd.concat(logs.outputs))["urgent"])
    assert found.n == N


def test_two_groups_are_paired_where_both_are_present(logs):
    groups = logs.map(by("name"))
    table = pd.DataFrame([as_dict(st.Streams(1, j)) for j in range(N)])
    found = st.difference(groups["urgent"], groups["soon"])
    assert_is_t_interval(found, (table.urgent - table.soon).dropna())
    assert f"Only {found.n} of the {N}" in found.warnings[0]


def test_an_antithetic_twin_is_left_out_with_its_partner():
    runs = st.replicate(as_dict, 60, antithetic=True, seed=1)["urgent"]
    pairs = np.asarray(runs).reshape(-1, 2).mean(axis=1)
    pairs = pairs[~np.isnan(pairs)]
    found = st.mean(runs)
    assert (found.value, found.df) == pytest.approx((pairs.mean(), len(pairs) - 1))
    assert st.probability(runs > 5).n == 2 * len(pairs)


def test_groups_are_never_taken_by_position_or_for_replications():
    outputs = [pd.Series([1.0, 2], pd.Index(p, name="priority")) for p in ([1, 2], [1, 3])]
    runs = st.replicate(lambda streams: outputs[streams.replication], 2)
    with pytest.raises(ValueError, match="lacks priority"):
        np.asarray(runs)
    with pytest.raises(ValueError, match=r"labels 1, 2 and 3.*x\.loc\[1\]"):
        st.mean(runs)
    with pytest.warns(UserWarning, match="not the group with the label 1"):
        runs[1]


def test_a_key_that_no_replication_has_is_an_error(logs):
    with pytest.raises(KeyError, match="wiat"):
        logs.map(lambda log: log["wiat"].mean())


def test_a_log_that_varies_without_its_streams_is_noticed():
    def log(value):
        return {"log": pd.DataFrame({"name": ["a", "b"], "wait": [value, np.nan]})}

    assert st.replicate(lambda streams: log(1.0), 3).seeded
    with pytest.warns(UserWarning, match="draws nothing"):
        assert not st.replicate(lambda streams: log(random.random()), 3).seeded


@pytest.mark.parametrize("seeded", [True, False])
def test_a_long_run_may_be_a_log(seeded):
    def model(streams, length):
        source = streams.generator("x") if seeded else np.random.default_rng()
        return pd.DataFrame({"name": "a", "wait": source.normal(5, 1, length)})

    found = st.run_until_steady(model, output="wait", half_width=0.1, seed=1)
    assert (found.seed is not None) == seeded


def test_resuming_with_other_keys_is_noticed():
    earlier = st.replicate(lambda streams: {"a": streams.replication}, 5)
    with pytest.warns(UserWarning, match="differ in having 'b'"):
        st.replicate(lambda streams: {"a": streams.replication, "b": 2}, 10, resume=earlier)


def test_output_takes_the_average_of_a_column():
    def model(streams, shift=0):
        return pd.DataFrame({"name": "a", "wait": streams["x"].normal(shift, 1, 4)})

    found = st.run_until(model, output="wait", half_width=0.2, seed=1)
    assert found.runs[3] == pytest.approx(model(st.Streams(1, 3)).wait.mean())
    systems = {"a": model, "b": lambda streams: model(streams, 1)}
    check = st.check_common_numbers(systems, 10, output="wait", seed=1)
    assert check.correlations["a", "b"] == pytest.approx(1)
    with pytest.raises(ValueError, match="from every replication"):
        st.run_until(as_dict, output="urgent", half_width=1, seed=1)
    with pytest.raises(ValueError, match=r"missing values.*nanmean"):
        st.run_until(ward, output="bed", half_width=1, seed=1)


def test_the_table_of_logs_has_every_row_and_type(logs):
    table = logs.to_frame()
    days = {j: ward(st.Streams(1, j)) for j in range(N)}
    expected = pd.concat({j: log for j, log in days.items() if len(log)}, names=["replication"])
    pd.testing.assert_frame_equal(table, expected.reset_index(0).reset_index(drop=True))


def test_the_table_of_groups_has_a_gap_for_an_absent_one(logs):
    expected = urgent_waits().reindex(range(N))
    for runs, label in [
        (logs.map(by("priority")), 1),
        (st.replicate(as_dict, N, seed=1), "urgent"),
        (logs.map(by("name"))["urgent"], "value"),
    ]:
        table = runs.to_frame()
        assert table["replication"].tolist() == list(range(N))
        np.testing.assert_allclose(table[label], expected)


def test_the_table_of_mixed_outputs_names_each_row():
    def model(streams):
        return {
            "cost": 7,
            "queue": st.Trace([0, 1], [3, 4], kind="state", end=5),
            "hourly": pd.Series([8, 9], pd.Index([10, 11], name="hour")),
            "log": pd.DataFrame({"replication": ["mine"]}),
        }

    table = st.replicate(model, 4, antithetic=True)[2:3].to_frame().astype(object).fillna(-1)
    assert table.to_dict("list") == {
        "replication": [1] * 7,
        "antithetic": [False] * 7,
        "output": ["cost", *["queue"] * 3, "hourly", "hourly", "log"],
        "value": [7, 3, 4, 4, 8, 9, -1],
        "time": [-1, 0, 1, 5, -1, -1, -1],
        "hour": [-1, -1, -1, -1, 10, 11, -1],
        "replication (returned)": [-1] * 6 + ["mine"],
    }


def test_the_table_keeps_labels_that_could_be_row_numbers():
    outputs = [pd.Series({1: 5.0, 3: 6.0}), pd.Series({2: 7.0})]
    table = st.replicate(lambda streams: outputs[streams.replication], 2).to_frame()
    assert table.to_numpy().tolist() == [[0, 1, 5], [0, 3, 6], [1, 2, 7]]
