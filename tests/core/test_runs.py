import numpy as np
import pytest

import simtools as st


@pytest.fixture
def runs():
    def model(streams):
        j = streams.replication
        return {"count": j, "pair": [j, j + 2], "ragged": np.ones(j + 1)}

    return st.replicate(model, 4, seed=9)


def test_selecting_and_mapping_keep_the_design(runs):
    averages = runs["pair"].map(np.mean)[1:]
    assert list(averages) == [2, 3, 4]
    assert (averages.seed, averages.replications) == (9, (1, 2, 3))
    assert st.mean(averages).seed == 9


def test_comparisons_give_runs_of_events(runs):
    counts = runs["count"]
    found = [counts < 1, counts <= 1, counts > 1, counts >= 1, counts == 1, counts != 1]
    assert [sum(events) for events in found] == [1, 2, 2, 3, 1, 3]
    assert st.probability(counts > 2).seed == 9


def test_series_of_one_length_make_a_matrix(runs):
    assert np.asarray(runs["pair"]).tolist() == [[0, 2], [1, 3], [2, 4], [3, 5]]


@pytest.mark.parametrize("estimator", [st.mean, st.probability, lambda x: st.quantile(x, 0.5)])
def test_series_are_never_pooled(runs, estimator):
    traces = st.replicate(st.models.bank, 2, seed=1)["delay"]
    for data in (runs["pair"], runs["ragged"], list(runs["ragged"]), traces, list(traces)):
        with pytest.raises(ValueError, match=r"pooled.*runs\.map\(np\.mean\)"):
            estimator(data)


def test_misuse_gets_advice(runs):
    with pytest.raises(ValueError, match=r"runs\['count'\]"):
        st.mean(runs)
    with pytest.raises(KeyError, match="'count', 'pair', 'ragged'"):
        runs["cuont"]
    with pytest.raises(ValueError, match="neither true nor false"):
        bool(runs["count"] > 1)
    with pytest.raises(ValueError, match="NaN"):
        _ = runs.map(lambda _: np.nan) > 1


def test_runs_show_their_number_their_pairing_and_five_values():
    pairs = st.replicate(lambda streams: streams.replication, 6, antithetic=True, seed=2)
    head = "<Runs: 6 replications with seed 2, in antithetic pairs"
    assert repr(pairs) == head + ": 0, 0, 1, 1, 2, ...>"
    assert repr(pairs[:1]) == "<Runs: 1 replication with seed 2: 0>"
