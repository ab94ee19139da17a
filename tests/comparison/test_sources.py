"""Comparisons of runs with several outputs, of long tables and of groupbys."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import simtools as st

N = 12
SIZE = 6


def clinic(streams, scale):
    waits = scale * streams["day"].uniform(1, 3) + streams["wait"].uniform(size=SIZE)
    return pd.DataFrame({"wait": waits, "cost": 2 * waits, "name": "x"})


SYSTEMS = {"old": partial(clinic, scale=2), "new": partial(clinic, scale=1)}
RUNS = st.replicate_systems(SYSTEMS, N, seed=1)
AVERAGES = {name: [np.mean(log["wait"].tolist()) for log in runs] for name, runs in RUNS.items()}
PAIRED = stats.ttest_rel(AVERAGES["new"], AVERAGES["old"]).confidence_interval()
WELCH = stats.ttest_ind(AVERAGES["new"], AVERAGES["old"], equal_var=False).confidence_interval()
LOG = pd.concat([runs.to_frame().assign(system=name) for name, runs in RUNS.items()])
LOG = LOG.reset_index(drop=True)
SHUFFLED = LOG.iloc[np.argsort(st.Streams(1)["order"].uniform(size=len(LOG)))]


def tidy(**attrs):
    table = SHUFFLED.melt(["system", "replication"], ["wait", "cost"], var_name="output")
    table = table.assign(time=np.nan)
    table.attrs = attrs
    return table


def gap(samples, **options):
    return st.compare_with_standard(samples, "old", **options)["new"]


def ends(found):
    return pytest.approx((found.low, found.high))


def each(reduce):
    return {name: runs.map(reduce) for name, runs in RUNS.items()}


@pytest.mark.parametrize(
    ("runs", "output"),
    [
        (RUNS, "wait"),
        (RUNS, lambda log: log["wait"].mean()),
        (each(lambda log: {"wait": log["wait"].mean(), "n": 1}), "wait"),
        (each(lambda log: {"wait": st.Trace(log.index, log["wait"], kind="observations")}), "wait"),
        (each(lambda log: pd.Series({7: 0, 0: log["wait"].mean()})), 0),
        (each(lambda log: log["wait"]), np.mean),
    ],
)
def test_output_takes_a_number_from_each_run_and_keeps_the_pairing(runs, output):
    assert ends(gap(runs, output=output)) == PAIRED
    assert ends(st.difference(runs["new"], runs["old"], output=output)) == PAIRED
    assert ends(gap({k: list(x) for k, x in runs.items()}, output=output, paired=True)) == PAIRED
    assert st.compare_all_pairs(runs, output=output)["old", "new"].high == pytest.approx(-PAIRED[0])
    best = st.compare_with_best(runs, output=output, minimize=True)
    assert (best.candidates, best.paired, best.seed) == (("new",), True, 1)


TABLES = {
    "tidy": lambda: (tidy(), "wait"),
    "tidy, filtered": lambda: (tidy().query("output == 'wait'"), None),
    "tidy, categories": lambda: (
        tidy().astype({"system": "category", "output": "category"}),
        "wait",
    ),
    "tidy, grouped": lambda: (tidy().groupby("system"), "wait"),
    "tidy, its values": lambda: (tidy().groupby("system")["value"], "wait"),
    "log": lambda: (SHUFFLED, "wait"),
    "groupby": lambda: (SHUFFLED.groupby(["system"]), "wait"),
    "groupby's column": lambda: (SHUFFLED.groupby("system").wait, None),
    "groupby's columns": lambda: (SHUFFLED.groupby("system")[["wait"]], None),
    "another name": lambda: (
        SHUFFLED.rename(columns={"replication": "[run number]"}).groupby("system").wait,
        None,
    ),
    "index": lambda: (SHUFFLED.set_index(["system", "replication"]).wait.groupby("system"), None),
    "wide": lambda: (pd.DataFrame(AVERAGES).assign(replication=range(N)), None),
    "dict": lambda: (dict(list(SHUFFLED.groupby("system"))), "wait"),
}


@pytest.mark.parametrize("form", TABLES)
def test_rows_are_averaged_by_replication_and_paired_by_its_label(form):
    samples, output = TABLES[form]()
    found = gap(samples, output=output, paired=True)
    assert (ends(found), found.n, found.reliable) == (PAIRED, N, True)
    assert ends(gap(samples, output=output, paired=False)) == WELCH
    with pytest.raises(ValueError, match="Say paired=True"):
        gap(samples, output=output)


def test_a_table_knows_its_pairing_and_its_doubts():
    assert ends(gap(tidy(paired=True), output="wait")) == PAIRED
    assert ends(gap(tidy(paired=False), output="wait")) == WELCH
    assert ends(gap(tidy(paired=True).groupby("system").value, output="wait")) == PAIRED
    with pytest.raises(ValueError, match="not independent"):
        gap(tidy(paired=True), output="wait", paired=False)
    for paired, expected in [(True, PAIRED), (False, WELCH)]:
        new, old = (tidy(paired=paired).query(f"system == {name!r}") for name in ("new", "old"))
        assert ends(st.difference(new, old, output="wait")) == expected
    doubtful = gap(tidy(paired=True, doubts=("Cut off.",)), output="wait")
    assert (doubtful.warnings, doubtful.reliable) == (("Cut off.",), False)


def test_two_parts_of_one_system_are_not_taken_as_independent():
    old = tidy(paired=False).query("system == 'old'")
    with pytest.raises(ValueError, match="Say paired=True"):
        st.compare_all_pairs(old.groupby("output"))
    with pytest.raises(ValueError, match="Say paired=True"):
        st.difference(old.query("output == 'wait'"), old.query("output == 'cost'"))


def test_a_state_is_weighted_by_time():
    rows = [
        (system, j, time, "queue", value)
        for system, height in [("old", 0), ("new", 10)]
        for j in (1, 2)
        for time, value in [(0, 0), (9, height * j), (10, 99)]
    ]
    table = pd.DataFrame(rows, columns=["system", "replication", "time", "output", "value"])
    table.attrs["states"] = ("queue",)
    assert gap(table, paired=True).value == 1.5
    with pytest.raises(ValueError, match="state in one run"):
        gap(table.assign(replication=None), paired=True)


def test_without_a_replication_each_row_is_one():
    table = pd.DataFrame(AVERAGES).melt(var_name="system").assign(replication=None, output="wait")
    assert ends(gap(table, paired=True)) == PAIRED
    found = gap(table[["system", "value"]].groupby("system"), paired=False)
    assert (ends(found), found.reliable) == (WELCH, True)


def test_outputs_and_groups_are_never_pooled():
    with pytest.raises(ValueError, match="output=: 'wait' or 'cost'"):
        gap(tidy(), paired=True)
    with pytest.raises(ValueError, match="output=: 'wait' or 'cost'"):
        gap(LOG.groupby("system"), paired=True)
    one = tidy(paired=True)
    both = pd.concat([one.assign(node=1), one.assign(node=2, value=one["value"] ** 2)])
    with pytest.raises(ValueError, match=r"several values of 'node'.*table\['node'\] == 1"):
        gap(both, output="wait")
    assert ends(gap(both[both["node"] == 1], output="wait")) == PAIRED
    by_node = st.compare_all_pairs(both.groupby(["system", "node"]), output="wait")
    assert by_node[("new", 1), ("old", 1)].value == pytest.approx(np.mean(PAIRED))


def test_rows_that_may_share_a_replication_are_flagged():
    days = LOG.rename(columns={"replication": "day"})
    in_turns = days.iloc[np.argsort(days.index % SIZE, kind="stable")]
    for table in (days, in_turns):
        found = gap(table.groupby("system").wait, paired=False)
        assert "in groups by 'day'" in found.warnings[0]
        assert not found.reliable
    unseen = gap(SHUFFLED.wait.groupby(SHUFFLED.system), paired=False)
    assert "does not show the table" in unseen.warnings[0]


@pytest.mark.parametrize(
    ("samples", "output", "message"),
    [
        (
            LOG.query("system == 'old' or replication != 3"),
            "wait",
            "'new' lacks the replications 3",
        ),
        (LOG.query("replication == 3"), "wait", "from one replication"),
        (LOG.assign(replication=LOG.replication.where(LOG.index > 0)), "wait", "rows without"),
        (LOG.assign(replication=LOG.replication.where(LOG.system == "old")), "wait", "Only some"),
        (LOG.assign(system=LOG.system.where(LOG.index > 0)), "wait", "no system"),
        (LOG.assign(wait=LOG.wait.where(LOG.index > 0)), "wait", "missing values.*dropna"),
        (LOG.drop(columns="system"), "wait", "groupby"),
        (LOG, "wiat", "no column 'wiat'"),
        (LOG, np.mean, "must name a column"),
        (tidy(), "wiat", "no output 'wiat'"),
        (tidy().assign(system=None), "wait", "at least two systems"),
        (RUNS, "wiat", "no output 'wiat'"),
        (RUNS, "name", "does not hold numbers"),
        (AVERAGES, "wait", "leave out output="),
    ],
)
def test_bad_data_is_named(samples, output, message):
    with pytest.raises(ValueError, match=message):
        gap(samples, output=output, paired=True)


def test_bonferroni_takes_the_same_forms():
    def expected(name, k):
        return stats.ttest_1samp(AVERAGES[name], 0).confidence_interval(1 - 0.05 / k)

    for table in (tidy(), SHUFFLED):
        assert ends(st.bonferroni(table)["new", "wait"]) == expected("new", 4)
        assert ends(st.bonferroni(table, output="wait")["new", "wait"]) == expected("new", 2)
        assert ends(st.bonferroni(table.query("system == 'old'"))["wait"]) == expected("old", 2)
    assert ends(st.bonferroni(LOG.groupby("system").wait)["new"]) == expected("new", 2)
    assert ends(st.bonferroni(RUNS, output="wait")["new"]) == expected("new", 2)
    means = st.bonferroni(RUNS["old"], output=lambda log: log.mean(numeric_only=True))
    assert ends(means["wait"]) == expected("old", 2)
    assert not st.bonferroni(tidy(doubts=("Cut off.",)))["new", "wait"].reliable
