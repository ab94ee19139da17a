"""Arithmetic on runs, and the design that its results may claim."""

import operator
import random

import numpy as np
import pandas as pd
import pytest

import simtools as st

OPERATIONS = [operator.add, operator.sub, operator.mul, operator.truediv, operator.pow]


def draw(streams):
    return {"x": streams["x"].uniform(1, 2), "y": streams["y"].uniform(1, 2, 3)}


def returned(*outputs):
    return st.replicate(lambda streams: outputs[streams.replication], len(outputs), seed=1)


@pytest.fixture
def runs():
    return st.replicate(draw, 10, antithetic=True, seed=3)


@pytest.mark.parametrize("operation", OPERATIONS)
@pytest.mark.parametrize("name", ["x", "y"])
def test_arithmetic_is_numpys_and_keeps_the_design(runs, operation, name):
    ours, plain = runs[name], np.asarray(runs[name])
    by_x = operation(plain.T, np.asarray(runs["x"])).T
    for found, expected in [
        (operation(ours, 3), operation(plain, 3)),
        (operation(3, ours), operation(3, plain)),
        (operation(ours, runs["x"]), by_x),
        (abs(-operation(ours, 2)), abs(operation(plain, 2))),
        (-ours, -plain),
    ]:
        np.testing.assert_allclose(found, expected)
        design = (found.seed, found.system, found.replications, found.antithetic)
        assert design == (3, None, runs.replications, runs.antithetic)


def test_numpy_on_either_side_gives_an_array(runs):
    x, plain = runs["x"], np.asarray(runs["x"])
    for found in (np.subtract(x, x), plain - x, x - plain, (x - np.mean(x)) * 0, np.float64(0) * x):
        assert type(found) is np.ndarray
        assert found.tolist() == [0] * 10
    ragged = returned([2], [4, 6]) / np.float64(2)
    assert [one.tolist() for one in ragged] == [[1], [2, 3]]


def test_events_can_be_added_and_subtracted():
    x = returned(1, 2, 3)
    assert list((x > 1) + (x > 2)) == [0, 1, 2]
    assert list((x > 1) - (x > 2)) == [0, 1, 0]


def test_other_replications_are_refused(runs):
    x = runs["x"]
    with pytest.raises(ValueError, match=r"seeds 3 and 4.*st\.difference"):
        x - st.replicate(draw, 10, antithetic=True, seed=4)["x"]
    for a, b in [(x[:4], x[4:8]), (x, x[:4]), (x[::2], x[1::2])]:
        with pytest.raises(ValueError, match="same replications"):
            a - b


def test_a_result_is_paired_with_whatever_shares_its_streams():
    systems = dict.fromkeys("abcd", lambda streams: streams["x"].normal())
    a, b, c, d = st.replicate_systems(systems, 20, common=False, seed=1).values()
    assert st.difference(a - b, c - b).paired
    assert st.difference(a - b, b).paired
    assert st.difference(a - b + c, a).paired
    assert not st.difference(a - b, c - d).paired
    assert not st.difference(2 * a, b).paired
    with pytest.raises(ValueError, match="not independent"):
        st.difference(a - b, b, paired=False)
    with pytest.raises(ValueError, match="in some replications only"):
        st.difference((a - b)[:15], b[5:])
    with pytest.raises(ValueError, match="resume must"):
        st.replicate(systems["a"], 30, resume=a - b)


def test_an_unseeded_side_makes_the_result_unseeded():
    with pytest.warns(UserWarning, match="draws nothing"):
        wild = st.replicate(lambda streams: random.random(), 3, seed=1)
    assert st.mean(returned(1, 2, 3) + wild).seed is None


def test_groups_meet_by_label_and_an_absent_one_stays_absent():
    totals = returned(pd.Series({"a": 6, "b": 20}), pd.Series({"a": 8}), pd.Series({"a": 9}))
    counts = returned(pd.Series({"b": 5, "a": 3}), pd.Series({"b": 2}), pd.Series({"a": 3}))
    np.testing.assert_array_equal((totals / counts)["a"], [2, np.nan, 3])
    np.testing.assert_array_equal(totals["b"] / counts["b"], [4, np.nan, np.nan])
    assert "Only 2 of the 3" in st.mean(totals["a"] / counts["a"]).warnings[0]


def test_the_columns_of_a_log_combine_row_by_row():
    day = pd.Timestamp("2026-01-01")
    log = pd.DataFrame({"start": [1, 5], "end": [4, 6]})
    log = log.assign(came=day, left=day + pd.to_timedelta(log.end, "h"))
    logs = returned(log, pd.DataFrame())
    assert [x.tolist() for x in logs["end"] - logs["start"]] == [[3, 1], []]
    assert (logs["left"] - logs["came"])[0].dt.seconds.tolist() == [4 * 3600, 6 * 3600]
    with pytest.raises(ValueError, match="different observations"):
        logs.map(lambda log: log.end[:1]) - logs.map(lambda log: log.start[1:])


def test_a_trace_keeps_its_times():
    queue = returned(st.Trace([0, 1, 4], [0, 2, 1], kind="state", end=5))
    assert (10 - queue / 2)[0].mean() == pytest.approx(10 - 1.4 / 2)
    with pytest.raises(ValueError, match="number only"):
        queue + queue


def test_misuse_gets_advice(runs):
    with pytest.raises(ValueError, match="Pick one"):
        runs + 1
    with pytest.raises(ValueError, match=r"st\.ratio") as caught:
        1 / returned(1, 0)
    assert caught.value.__notes__ == ["In replication 1."]
    with pytest.raises(ValueError, match="Series of 1 and 2 values"):
        returned([1]) + returned([1, 2])
