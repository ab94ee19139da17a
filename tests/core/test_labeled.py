"""Models that return a pandas Series."""

import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest

import simtools as st


def runs_of(outputs, **options):
    return st.replicate(lambda streams: outputs[streams.replication], len(outputs), **options)


def hourly(*, without=(), name="hour"):
    """The mean wait in each of 24 hours, which is ten times the hour."""
    hours = [hour for hour in range(24) if hour not in without]
    table = pd.DataFrame({name: hours * 2, "wait": [10.0 * hour for hour in hours] * 2})
    return table.groupby(name).wait.mean()


def shuffled(series, seed):
    return series.iloc[np.argsort(st.Streams(seed)["order"].uniform(size=len(series)))]


BY_POSITION = {
    "asarray": np.asarray,
    "one value": lambda runs: runs.map(lambda x: x[5]),
    "last hour": lambda runs: runs.map(lambda x: x[23]),
    "a slice": lambda runs: runs.map(lambda x: x[6:].mean()),
    "after arithmetic": lambda runs: runs.map(lambda x: x / 60).map(lambda x: x[5]),
    "comparison": lambda runs: runs > 5,
    "welch": st.welch,
    "welch of a list": lambda runs: st.welch(list(runs)),
    "deletion": partial(st.replication_deletion, warmup=5),
    "cusum": lambda runs: runs.map(partial(st.cusum, batch_size=1)),
    "mser": lambda runs: runs.map(partial(st.mser, batch_size=1)),
    "cusum of the average": lambda runs: st.cusum(np.mean(runs, axis=0)),
    "pickled": lambda runs: np.asarray(pickle.loads(pickle.dumps(runs))),
}


@pytest.mark.parametrize("use", BY_POSITION)
@pytest.mark.parametrize("in_dict", [False, True])
def test_an_empty_hour_is_refused_wherever_position_matters(use, in_dict):
    outputs = [hourly(), hourly(without=[3]), hourly(without=[7])]
    runs = (
        runs_of([{"by hour": one} for one in outputs])["by hour"] if in_dict else runs_of(outputs)
    )
    with pytest.raises(ValueError, match=r"runs\[1\] lacks hour 3.*reindex.*to_numpy"):
        BY_POSITION[use](runs)


@pytest.mark.parametrize(
    "relabel",
    [
        lambda s: s.rename_axis("time"),
        lambda s: s.rename_axis("station_id"),
        lambda s: s.set_axis([f"station {j}" for j in s.index]),
        lambda s: s.set_axis(pd.Timestamp("2026-01-01") + pd.to_timedelta(s.index, "h")),
        lambda s: s.set_axis(pd.MultiIndex.from_arrays([s.index // 12, s.index % 12])),
        lambda s: s.set_axis(pd.CategoricalIndex(s.index)),
        lambda s: s.set_axis(pd.IntervalIndex.from_arrays(s.index, s.index + 1)),
    ],
)
def test_labels_of_any_kind_are_matched_or_refused(relabel):
    gaps = [relabel(hourly(without=[hour])) for hour in (3, 7)]  # of one length
    for given in (gaps, runs_of(gaps)):
        with pytest.raises(ValueError, match="different labels"):
            st.welch(given)
    orders = [relabel(hourly()), shuffled(relabel(hourly()), 1)]
    for given in (orders, runs_of(orders)):
        assert st.welch(given).values.tolist() == hourly().tolist()


def test_hours_are_labels_even_when_most_are_empty():
    with pytest.raises(ValueError, match="lacks hour"):
        st.welch([hourly().iloc[::3], hourly().iloc[1::3]])


def test_what_does_not_go_by_position_works_despite_a_gap():
    outputs = [{"n": 1, "w": hourly()}, {"n": 2, "w": hourly(without=[3])}]
    runs = runs_of(outputs)
    for ours, theirs in [(np.mean, "mean"), (np.median, "median"), (max, "max"), (len, "count")]:
        assert list(runs["w"].map(ours)) == pytest.approx([o["w"].agg(theirs) for o in outputs])
    assert list(runs.map(lambda o: o["w"].sum() / o["n"])) == [2760, 1365]
    assert list(runs["w"].map(st.mean).map(lambda e: e.n)) == [24, 23]
    with pytest.raises(ValueError, match="runs of 'w' have different labels"):
        runs.map(lambda o: o["w"][5])
    assert list(runs["w"].map(np.asarray).map(lambda x: x[5])) == [50, 60]


@pytest.mark.parametrize("n_jobs", [1, 2])
@pytest.mark.parametrize("name", ["hour", "customer", None])
def test_the_same_labels_in_another_order_are_aligned(name, n_jobs):
    runs = runs_of([shuffled(hourly().rename_axis(name), j) for j in range(3)], n_jobs=n_jobs)
    assert np.asarray(runs).tolist() == [hourly().tolist()] * 3
    assert list(runs.map(lambda x: x[5])) == [x[5] for x in runs] == [50] * 3
    assert st.replication_deletion(runs, warmup=22).value == 225


def test_series_that_map_returns_are_aligned_too():
    runs = runs_of([1, 2]).map(lambda j: shuffled(hourly(), j))
    assert np.asarray(runs).tolist() == [hourly().tolist()] * 2


def test_a_position_that_could_be_a_rank_is_refused():
    counts = [pd.Series(list(letters)).value_counts() for letters in ("aab", "abbb")]
    assert list(runs_of(counts).map(max)) == [2, 3]
    with pytest.raises(ValueError, match=r"'a' and 'b' in different orders.*sort_index"):
        runs_of(counts).map(lambda x: x[0])


def test_a_series_without_labels_cannot_follow_two_orders():
    with pytest.raises(ValueError, match="some have none"):
        st.welch([hourly(), shuffled(hourly(), 1), np.zeros(24)])


def customers(streams):
    table = pd.DataFrame({"wait": streams["wait"].exponential(2, 200), "customer": range(200)})
    table["time"] = np.append(0, streams["gap"].exponential(1, 199).cumsum())
    table["served"] = streams["served"].uniform(size=200) < 0.9
    return table


LOGS = {
    "column": lambda t: t.wait,
    "filtered": lambda t: t[t.served].wait,
    "by customer": lambda t: t[t.served].set_index("customer").wait,
    "by Ciw's number": lambda t: t[t.served].wait.rename_axis("id_number"),
    "by name": lambda t: t[t.served].wait.rename(lambda j: f"Customer {j}"),
    "by time": lambda t: t.set_index("time").wait,
    "by rounded time": lambda t: t.wait.set_axis(t.time.round()),
    "by timestamp": lambda t: t.wait.set_axis(pd.to_datetime(t.time, unit="m")),
    "as they leave": lambda t: t.iloc[np.argsort(t.time + t.wait)].set_index("customer").wait,
}


@pytest.mark.parametrize("log", LOGS)
def test_a_log_of_observations_goes_by_position(log, tmp_path):
    def model(streams):
        return LOGS[log](customers(streams))

    runs = st.replicate(model, 4, seed=1)
    plain = st.replicate(lambda streams: model(streams).to_numpy(), 4, seed=1)
    for reduce in (np.mean, lambda x: x.std(), lambda x: x[-1], lambda x: x[20:].mean()):
        assert runs.map(reduce).outputs == plain.map(reduce).outputs
    assert type(runs[0].mean()) is np.float64
    assert repr(runs[0]) == repr(plain[0])
    for given in (runs, [model(st.Streams(1, j)) for j in range(4)]):
        assert np.array_equal(st.welch(given).values, st.welch(plain).values)
    assert st.replication_deletion(runs, warmup=9) == st.replication_deletion(plain, warmup=9)
    st.save_runs(runs, tmp_path / "runs.csv")
    assert (
        st.read_output(tmp_path / "runs.csv")["value"].tolist() == np.hstack(list(plain)).tolist()
    )


def test_welch_notes_when_row_numbers_could_be_hours():
    unnamed = [hourly(without=[hour]).rename_axis(None) for hour in (3, 7)]
    assert "matched by position" in st.welch(unnamed).warnings[0]
    assert st.welch([hourly(), hourly()]).warnings == ()


def test_a_shorter_run_of_the_same_hours_needs_no_matching():
    assert st.welch([hourly(), hourly(without=[23])]).values.tolist() == hourly().tolist()


def test_a_saved_file_keeps_hours_and_other_labels(tmp_path):
    path = tmp_path / "runs.csv"
    st.save_runs(runs_of([hourly(), hourly(without=[3])]), path)
    table = st.read_output(path)
    assert (table["value"] == 10 * table["time"]).all()
    first = pd.Series({"a": 1, "b": 2})
    st.save_runs(runs_of([0, 1]).map(lambda j: first.iloc[::-1] if j else first), path)
    assert saved_groups(path) == {(0, "a"): 1, (0, "b"): 2, (1, "a"): 1, (1, "b"): 2}
    st.save_runs(runs_of([first, first[["b"]]]), path)
    assert saved_groups(path) == {(0, "a"): 1, (0, "b"): 2, (1, "b"): 2}


def saved_groups(path):
    return st.read_output(path).set_index(["replication", "label"])["value"].to_dict()


@pytest.mark.parametrize("method", [st.welch, st.cusum, st.mser, st.bias_test])
def test_a_table_of_replications_is_refused(method):
    with pytest.raises(ValueError, match=r"table|one-dimensional"):
        method(pd.DataFrame({"a": hourly(), "b": hourly()}))


def test_a_trace_matches_two_series_by_label():
    times = pd.Series([0, 1, 4], index=list("abc"))
    values = pd.Series([0, 2, 1], index=list("abc"))
    state = partial(st.Trace, kind="state", end=5)
    assert state(times, values.iloc[[1, 2, 0]]).mean() == 1.4
    assert state(pd.Index(times), values).mean() == 1.4
    assert state(times.reset_index(drop=True), values).mean() == 1.4
    with pytest.raises(ValueError, match=r"only one has 'c' and 'd'.*to_numpy"):
        state(times, values.set_axis(list("abd")))
