from dataclasses import replace
from math import inf, log, sqrt

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import simtools as st


def ragged(n=30, seed=1):
    rng = np.random.default_rng(seed)
    return [rng.gamma(20) * rng.exponential(size=rng.integers(20, 60)) for _ in range(n)]


def numbers(found):
    return found.value, found.low, found.high


def as_runs(outputs, *, paired=False, **design):
    n = len(outputs)
    replications = tuple(j // 2 if paired else j for j in range(n))
    twins = (False, True) * (n // 2) if paired else ()
    return st.Runs(
        outputs=tuple(outputs), seed=5, replications=replications, antithetic=twins, **design
    )


def test_the_chapters_pencil_example():
    found = st.pooled_quantile([[0, 1], [0, 2, 3], [2, 6, 9, 12, 16]], 0.9)
    assert (found.value, found.high, found.n, found.reliable) == (12, inf, 3, False)
    assert "upper end" in found.warnings[0]


@pytest.mark.parametrize("q", [0.001, 0.07, 0.5, 0.9, 0.999])
def test_the_estimate_inverts_the_distribution_of_all_the_observations(q):
    for days in (ragged(), [day.round() for day in ragged()], np.arange(100).reshape(10, 10)):
        expected = np.quantile(np.concatenate(days), q, method="inverted_cdf")
        assert st.pooled_quantile(days, q).value == expected


@pytest.mark.parametrize(("q", "level"), [(0.75, 0.95), (0.25, 0.8)])
def test_the_interval_agrees_with_leaving_out_each_run_in_turn(q, level):
    rng = np.random.default_rng(3)
    days = [rng.exponential() + rng.normal(size=400 * rng.integers(1, 4)) for _ in range(12)]
    everyone = np.concatenate(days)
    value = np.quantile(everyone, q, method="inverted_cdf")
    others = [np.mean(np.concatenate(days[:j] + days[j + 1 :]) <= value) for j in range(12)]
    pseudovalues = 12 * q - 11 * np.array(others)
    t, kappa = stats.t.ppf((1 + level) / 2, 11), stats.skew(pseudovalues) / sqrt(12)
    extra = min(1 + 12 * abs(kappa), 5) * kappa * (2 * t**2 + 1) / 6
    steps = np.array([-t - max(extra, 0), t - min(extra, 0)]) * stats.sem(pseudovalues)
    shares = stats.logistic.cdf(log(q / (1 - q)) + steps / (q * (1 - q)))
    found = st.pooled_quantile(days, q, level=level)
    assert [found.low, found.high] == list(np.quantile(everyone, shares, method="inverted_cdf"))
    assert (found.level, found.n, found.standard_error) == (level, 12, None)


def test_runs_that_agree_by_chance_get_the_error_of_independent_observations():
    days = np.arange(1, 401).reshape(40, 10).T  # each has half of its values below the median
    step = stats.t.ppf(0.975, 9) * sqrt(0.25 / 400) / 0.25
    ranks = np.ceil(400 * stats.logistic.cdf([-step, step]))
    assert numbers(st.pooled_quantile(days, 0.5)) == (200, *ranks)


@pytest.mark.parametrize("q", [0.1, 0.5, 0.9])
def test_it_covers_when_larger_runs_have_higher_values(q):
    # Sizes in proportion to exp(level / 2) move the customers' level from 0 to 1/2.
    truth, trials = stats.norm.ppf(q, 0.5, sqrt(2)), 600
    rng = np.random.default_rng(4)
    found = []
    for levels in rng.normal(size=(trials, 40)):
        days = [rng.normal(x, 1, rng.poisson(30 * np.exp(x / 2))) for x in levels]
        found.append(st.pooled_quantile(days, q))
    assert np.mean([e.covers(truth) for e in found]) > 0.95 - 3 * sqrt(0.05 * 0.95 / trials)
    assert np.mean([e.reliable for e in found]) > 0.8


def test_every_form_of_the_runs_gives_the_same():
    days = ragged()
    table = pd.DataFrame(
        [(f"day {j}", wait) for j, day in enumerate(days) for wait in day], columns=["run", "wait"]
    ).sample(frac=1, random_state=1)
    traces = [st.Trace(np.arange(len(day)) ** 2, day, kind="observations") for day in days]
    expected = st.pooled_quantile(days, 0.9)
    assert expected.reliable
    for form in (
        [day.tolist() for day in days],
        map(pd.Series, days),
        dict(enumerate(days)),
        pd.Series(days),
        traces,
        table.groupby("run")["wait"],
    ):
        assert st.pooled_quantile(form, 0.9) == expected
    assert st.pooled_quantile(as_runs(traces), 0.9) == replace(expected, seed=5)


def test_an_array_has_a_row_for_each_run():
    rows = [day[:20] for day in ragged()]
    assert st.pooled_quantile(np.array(rows), 0.8) == st.pooled_quantile(rows, 0.8)


def test_empty_runs_are_counted_but_add_no_precision():
    days = ragged(8)
    empty = [[], st.Trace([], [], kind="observations"), pd.Series([])] * 10
    expected = replace(st.pooled_quantile(days, 0.5), n=38)
    assert st.pooled_quantile(empty + days, 0.5) == expected


def test_a_state_counts_for_as_long_as_it_holds():
    rng = np.random.default_rng(2)
    traces, ticks = [], []
    for level in rng.normal(size=25):
        values = level + rng.normal(size=60)
        durations = np.where(values > 0, 1, 4) * rng.integers(0, 3, 60)
        times = np.append(0, np.cumsum(durations))
        traces.append(st.Trace(times[:-1], values, kind="state", end=times[-1]))
        ticks.append(np.repeat(values, durations))
    found = st.pooled_quantile(traces, 0.7)
    assert numbers(found) == numbers(st.pooled_quantile(ticks, 0.7))
    assert found.value == np.quantile(np.concatenate(ticks), 0.7, method="inverted_cdf")
    assert "by time" in found.method


def test_an_antithetic_pair_is_one_unit():
    days = ragged(40)
    joined = [np.append(a, b) for a, b in zip(days[::2], days[1::2], strict=True)]
    found = st.pooled_quantile(as_runs(days, paired=True), 0.8)
    assert numbers(found) == numbers(st.pooled_quantile(joined, 0.8))
    assert numbers(found) != numbers(st.pooled_quantile(days, 0.8))
    assert found.n == 40


def test_runs_that_ignored_their_streams_are_flagged():
    found = st.pooled_quantile(as_runs(ragged(), seeded=False), 0.5)
    assert (found.seed, found.reliable) == (None, False)
    assert "draws nothing from its streams" in found.warnings[0]


@pytest.mark.parametrize("paired", [False, True])
def test_single_numbers_get_the_interval_of_order_statistics(paired):
    x = np.random.default_rng(1).permutation(200) + 1.0
    expected = replace(st.quantile(as_runs(x, paired=paired), 0.9), value=180)
    assert st.pooled_quantile(as_runs(x, paired=paired), 0.9) == expected
    assert st.pooled_quantile(as_runs(x[:, None], paired=paired), 0.9) == expected


def test_customers_joined_into_one_array_are_flagged_as_dependent():
    days = st.replicate(st.models.bank, 5, seed=1)["delay"]
    assert not st.pooled_quantile(np.concatenate([day.values for day in days]), 0.9).reliable


@pytest.mark.parametrize(("sign", "q", "side"), [(1, 0.9, "above"), (-1, 0.1, "below")])
def test_a_tail_from_four_runs_is_flagged_and_one_from_five_is_not(sign, q, side):
    def found(bad):
        days = np.random.default_rng(1).random((10, 200))
        days[:bad, : 250 // bad] += 5
        return st.pooled_quantile(sign * days, q, level=0.8)

    assert f"{side} the quantile come from only 4 runs" in found(4).warnings[0]
    assert found(5).reliable


@pytest.mark.parametrize("sign", [1, -1])
def test_an_end_with_too_few_observations_beyond_it_is_infinite(sign):
    days = sign * np.random.default_rng(1).random((100, 5))
    found = st.pooled_quantile(days, 0.5 + sign * 0.495, level=0.8)
    assert (found.high if sign > 0 else found.low) == sign * inf
    assert not found.reliable


def test_a_tail_that_one_run_dominates_has_no_end():
    days = np.random.default_rng(1).random((20, 1000))
    days[0] += 5
    assert st.pooled_quantile(days, 0.92).high == inf


def test_a_quantile_well_inside_the_zeros_is_zero_and_reliable():
    days = np.maximum(np.random.default_rng(1).normal(-1, 1, (20, 50)), 0)
    found = st.pooled_quantile(days, 0.5)
    assert (*numbers(found), found.reliable) == (0, 0, 0, True)


@pytest.mark.parametrize(
    ("runs", "words"),
    [
        ([np.arange(100)], "steady_state_quantile"),
        ([[], np.arange(100), []], "come from 1 run"),
        ([np.arange(100)] * 20, "same random numbers"),
        ([np.zeros(20 + j) for j in range(20)], "All the values are equal"),
    ],
)
def test_runs_that_show_no_variation_are_flagged(runs, words):
    found = st.pooled_quantile(runs, 0.5)
    assert not found.reliable
    assert words in found.warnings[0]


STATE = st.Trace([0, 1], [2, 3], kind="state", end=2)
TABLE = pd.DataFrame({"run": [1, 1, 2], "wait": [3.0, 4.0, 5.0]})


@pytest.mark.parametrize(
    ("runs", "words"),
    [
        ([], "no observation"),
        ([[], []], "no observation"),
        (3.0, "a series for each run"),
        ("waits.csv", "a series for each run"),
        (STATE, "single Trace"),
        ([STATE, [1, 2]], "all of one kind"),
        ({"Monday": [1, np.nan]}, r"runs\['Monday'\] has 1 missing"),
        ([["a"], ["b"]], "real numbers"),
        (np.ones((2, 3, 4)), "must be a series"),
        (as_runs([{"wait": [1, 2]}]), r"runs\['wait'\]"),
        ({"old": as_runs([1, 2]), "new": as_runs([3, 4])}, "one system at a time"),
        (TABLE, "groupby"),
        (TABLE.groupby("run"), "Pick one column"),
        (TABLE.set_index("run", append=True)["wait"], "several levels"),
    ],
)
def test_bad_runs_are_refused_with_the_remedy(runs, words):
    with pytest.raises(ValueError, match=words):
        st.pooled_quantile(runs, 0.9)


@pytest.mark.parametrize(("q", "level", "name"), [(90, 0.95, "q"), (0.9, 95, "level")])
def test_a_percentage_is_refused(q, level, name):
    with pytest.raises(ValueError, match=name):
        st.pooled_quantile(ragged(), q, level=level)


@pytest.mark.parametrize(
    "series",
    [
        ragged(),
        np.ones((3, 4)),
        dict(enumerate(ragged())),
        as_runs(ragged()),
        as_runs([STATE, STATE]),
        TABLE.groupby("run")["wait"],
    ],
)
def test_quantile_explains_the_two_quantities_of_a_set_of_series(series):
    with pytest.raises(ValueError, match=r"all customers.*pooled_quantile.*days.*runs\.map"):
        st.quantile(series, 0.9)


def test_a_group_that_some_runs_lack_is_estimated_from_the_others():
    def day(streams):
        waits = streams["waits"].exponential(1, 20)
        return {"all": waits, "rare": waits[:5]} if waits[0] > 0.3 else {"all": waits}

    runs = st.replicate(day, 40, seed=1)
    present = [one["rare"] for one in runs if "rare" in one]
    found = st.pooled_quantile(runs["rare"], 0.5)
    assert found.value == np.quantile(present, 0.5, method="inverted_cdf")
    assert f"Only {len(present)} of the 40" in found.warnings[-1]
