import numpy as np
import pytest

import simtools as st

NOISE = np.random.default_rng(1).normal(size=1003)
FADING = NOISE + 6 * np.exp(-np.arange(1003) / 60)


def by_definition(x, size):
    z = [np.mean(x[i : i + size]) for i in range(0, len(x) - size + 1, size)]
    return np.array([np.var(z[d:]) / (len(z) - d) for d in range(len(z) // 2 + 1)])


@pytest.mark.parametrize("size", [1, 5, 7])
@pytest.mark.parametrize("x", [NOISE, FADING, NOISE.cumsum()], ids=["noise", "fading", "walk"])
def test_it_follows_its_definition(x, size):
    found, expected = st.mser(x, batch_size=size), by_definition(x, size)
    assert found.statistic == pytest.approx(expected)
    assert found.deleted == size * expected.argmin()


@pytest.mark.parametrize(("shift", "scale"), [(1e9, 1), (0, 1e-200), (0, -1e200)])
def test_offsets_and_units_change_nothing(shift, scale):
    assert st.mser(shift + scale * FADING).deleted == st.mser(FADING).deleted > 100


@pytest.mark.parametrize("wild", [1e12, -1e300])
def test_a_wild_first_value_costs_only_itself(wild):
    found = st.mser(np.append(wild, FADING[1:]))
    assert (found.deleted, found.reliable) == (st.mser(FADING).deleted, True)


def test_a_short_constant_tail_does_not_attract_it():
    assert st.mser(np.append(FADING, [0.1] * 50)).deleted < 300


def test_a_run_that_is_stuck_is_flagged():
    stuck = st.mser(np.append(NOISE[:100], [0.1] * 900))
    assert (stuck.deleted, stuck.reliable) == (100, False)
    assert "constant" in stuck.warnings[0]
    assert st.mser([0.1] * 40).deleted == 0


def test_a_trend_is_flagged_at_the_edge():
    found = st.mser(NOISE + np.arange(1003) / 50)
    assert not found.reliable
    assert "edge" in found.warnings[0]


def test_too_short_a_series():
    with pytest.raises(ValueError, match="at least 20"):
        st.mser([1, 2, 3, 4, 5])


@pytest.mark.parametrize(("head", "reliable"), [(89, True), (90, False)])
def test_the_edge_is_the_last_tenth_of_the_first_half(head, reliable):
    x = np.tile([1.0, -1], 100)
    x[:head] = 50
    found = st.mser(x, batch_size=1)
    assert (found.deleted, found.reliable, found.n) == (head, reliable, 200)


def test_the_default_is_mser_5():
    found = st.mser(FADING)
    assert (found.batch_size, found.n) == (5, 1003)


SETTLING = [9, 7, 5, 1, 2, 1, 2, 1, 2, 1, 2, 1]  # the first three go


def test_welchs_curve_is_answered_in_its_own_terms():
    times = 100 + 10 * np.arange(12)
    states = [st.Trace(times, np.add(SETTLING, j), kind="state", end=220) for j in (0, 1)]
    for given in (st.welch(states, interval=10), states[0]):
        found = st.mser(given, batch_size=1)
        assert (found.deleted, found.warmup_time) == (3, 130)
        assert "before time 130, which is the first 3 of 12 intervals" in str(found)
    counted = st.mser(st.welch([SETTLING, SETTLING[:-1]]), batch_size=1)
    assert (counted.deleted, counted.warmup_time, counted.reliable) == (3, None, True)
    assert "Only some replications" in counted.warnings[0]


def test_the_time_of_a_trace_deletes_the_same_observations():
    values = np.repeat(SETTLING, 2)
    trace = st.Trace(np.arange(24) ** 2, values, kind="observations")
    found = st.mser(trace, batch_size=2)
    assert (found.deleted, found.warmup_time) == (6, 36)
    assert trace.between(found.warmup_time, trace.end).values.tolist() == values[6:].tolist()
