"""Subscripts and arithmetic on what a returned Series becomes."""

import numpy as np
import pandas as pd
import pytest

import simtools as st


def returned(*outputs):
    return st.replicate(lambda streams: outputs[streams.replication], len(outputs))


OPEN = pd.Series(10.0 * np.arange(8, 18), pd.Index(range(8, 18), name="hour"))
TOTALS = pd.Series({"a": 10.0, "b": 200.0})
COUNTS = pd.Series({"b": 100.0, "a": 10.0})


def test_a_subscript_that_is_also_another_values_label_warns():
    x = returned(OPEN)[0]
    with pytest.warns(UserWarning, match=r"position j.*x\.loc\[j\]"):
        assert x[9] == 170
    assert x.loc[9] == 90
    assert [x[0], x[-1], np.asarray(x)[9]] == [80, 170, 170]
    assert list(x) == OPEN.tolist()


def test_a_label_is_found_despite_a_gap():
    runs = returned(OPEN, OPEN.drop(9))
    assert list(runs.map(lambda x: x.loc[12])) == [120, 120]
    with pytest.raises(AttributeError, match="slice"):
        _ = runs[0][2:].loc


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_arithmetic_matches_two_outputs_by_label(n_jobs):
    runs = st.replicate(lambda streams: {"t": TOTALS, "c": COUNTS}, 2, n_jobs=n_jobs)
    assert np.asarray(runs.map(lambda d: d["t"] / d["c"])).tolist() == [[1, 2]] * 2
    totals, counts = runs[0]["t"], runs[0]["c"]
    assert (totals / COUNTS).tolist() == [1, 2]
    assert totals @ counts == 20_100
    assert np.average(totals, weights=counts) == pytest.approx(20_100 / 110)
    totals -= counts
    assert [totals["a"], totals["b"]] == [0, 100]


def test_arithmetic_refuses_other_labels_but_not_two_logs():
    totals, others = returned({"t": TOTALS, "c": COUNTS.rename({"b": "z"})})[0].values()
    with pytest.raises(ValueError, match="only one has 'b' and 'z'"):
        totals / others
    early, late = returned(pd.Series([1, 2], [0.3, 1.2]), pd.Series([5, 9], [0.4, 2.5]))
    assert (late - early).tolist() == [4, 7]


def test_a_label_that_is_text_picks_an_output():
    runs = returned(TOTALS, COUNTS)
    assert list(runs["b"]) == [200, 100]
    np.testing.assert_array_equal(returned(TOTALS, TOTALS[["a"]])["b"], [200, np.nan])

    def model(streams):
        return TOTALS + streams["noise"].normal()

    assert st.run_until(model, output="b", half_width=1, seed=1).covers(200)


@pytest.mark.parametrize("name", ["part", "vehicle", "agent"])
def test_a_few_recurring_names_are_no_log(name):
    kinds = pd.Series([0.0, 10, 20, 30], pd.Index(list("ABCD"), name=name))
    with pytest.raises(ValueError, match=f"lacks {name} 'B'"):
        returned(kinds, kinds.drop("B")).map(lambda x: x[2])
