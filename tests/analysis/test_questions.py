"""Derived columns, conditions, times, events and groups, against sums done by hand."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as some

import simtools as st
from simtools.analysis.expressions import derivation

VALUES = {"a": 3.0, "b c": -7.0, "x.y": 0.5}
terms = some.recursive(
    some.sampled_from(["a", "`b c`", "x.y", "2", "1.5e1"]),
    lambda inner: some.one_of(
        some.tuples(inner, some.sampled_from(["+", " - ", "*", "/", "//", " % "]), inner).map(
            "".join
        ),
        inner.map("({})".format),
        inner.map("-{}".format),
    ),
    max_leaves=8,
)
EVENTS = """run,id,event,t,class
1,p,in,0,x
1,q,in,1,y
1,p,seen,2,x
1,q,seen,7,y
2,p,in,5,y
2,q,in,6,x
2,q,seen,9,x
2,r,in,9,x
2,p,seen,15,y
"""


@settings(derandomize=True, max_examples=200, deadline=None)
@given(terms)
def test_an_expression_means_what_it_does_in_python(term):
    text = f"a + {term}"
    python = text.replace("`b c`", "b").replace("x.y", "x")
    try:
        expected = eval(python, {"a": 3.0, "b": -7.0, "x": 0.5})
    except ZeroDivisionError:
        return
    assert derivation(f"z = {text}").of(VALUES.__getitem__) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("derive", "message"),
    [
        ("z = __import__('os').getcwd()", "cannot read"),
        ("z = a ** 2", "from '* 2' on"),
        ("z = (a", "to its end"),
        ("z = mean wait", "backticks"),
        ("a + 1", "NAME = EXPRESSION"),
        ("z = 1 + 2", "uses no column"),
        ("z = " + "(" * 490, "too many parentheses"),
        ("a = a * 2", "would replace"),
        ("z = aa", "Did you mean 'a'"),
        ("z = 1 / (a - 2)", "line 3 has 'inf'"),
        ("z = k + 1", "line 2 has 'x', which is not a number"),
    ],
)
def test_a_bad_derivation(results, derive, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        results("a,k\n1,x\n2,y\n4,x\n", derive=derive, column="z")


def test_derived_columns_build_on_each_other_and_can_group_and_select(results):
    log = pd.DataFrame(
        {"run": [1, 1, 1, 2, 2, 2], "t": [5, 70, 80, 30, 65, 200], "y": [1, 2, 4, 3, 7, 9]}
    )
    found = results(
        log, derive=["hour = t // 60", "z = y + hour"], column="z", by="hour", where="hour<3"
    )
    assert found[["hour", "value"]].to_numpy().tolist() == [[0, 2], [1, 6]]


def test_the_outputs_of_a_long_table_are_matched_by_replication(results):
    text = "run,metric,value\n1,sales,9\n2,cost,1\n2,sales,5\n1,cost,3\n"
    found = results(text, derive="ratio = sales / cost", column="ratio")
    assert (found["value"][0], found["standard_error"][0]) == pytest.approx((4, 1))
    with pytest.raises(ValueError, match="one value of 'cost' in each replication"):
        results(text + "1,cost,4\n", derive="ratio = sales / cost", column="ratio")


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ("k=", [4, 8]),
        ("k!=", [1, 2, 16]),
        ("k!=a", [2, 4, 8]),
        ("K = A", [1, 16]),
        ("k=='a'", [1, 16]),
        ("n>2=", [2, 8]),
        ("`n>2`>=1", [1, 16]),
        (["y>1", "y<=8"], [2, 4, 8]),
        ({"k": [None, "x=1"]}, [2, 4, 8]),
    ],
)
def test_conditions(tmp_path, where, kept):
    (tmp_path / "a.csv").write_text("k,n>2,y\na,1,1\nx=1,NA,2\n,0,4\n,,8\na,3,16\n")
    assert st.read_output(tmp_path / "a.csv", column="y", where=where)["value"].tolist() == kept


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("k!=urgnet", "No row has 'urgnet'"),
        ("k>3", "needs numbers"),
        ("y>high", "needs a number"),
        ("y>1,000", "thousands"),
        ("y>99", "No row meets"),
        ("y", "COLUMN=VALUE"),
    ],
)
def test_a_bad_condition(results, where, message):
    with pytest.raises(ValueError, match=message):
        results("k,y\nurgent,1\nroutine,2\n", where=where)


@pytest.mark.parametrize(
    "times",
    [
        ["2030-01-31T23:50:00", "2030-02-01T00:20:00", "2030-02-01 08:00", "2030-02-01 09:30"],
        [
            "2030-03-31T01:50+01:00",
            "2030-03-31T03:20+02:00",
            "2030-04-01T08:00Z",
            "2030-04-01T09:30Z",
        ],
        ["31/01/2030 23:50", "01/02/2030 00:20", "01/02/2030 08:00", "01/02/2030 09:30"],
        ["1/31/2030 11:50 PM", "2/1/2030 12:20 AM", "2/1/2030 8:00 AM", "2/1/2030 9:30 AM"],
        ["01.02.2030 23:50", "02.02.2030 00:20", "02.02.2030 08:00", "02.02.2030 09:30"],
        ["9:15:00", "9:45:00", "25:00:00", "1 day, 2:30:00"],
        ["31-Jan-2030 23:50", "01-Feb-2030 00:20", "01-Feb-2030 08:00", "01-Feb-2030 09:30"],
        ["9:15", "9:45", "10:00", "11:30"],
        ["11:45 AM", "12:15 PM", "1:00 PM", "2:30 PM"],
    ],
)
@pytest.mark.parametrize(("unit", "minute"), [(None, 60), ("minutes", 1), ("days", 1 / 1440)])
def test_times_become_numbers(results, times, unit, minute):
    table = pd.DataFrame({"run": [1, 2], "start": times[::2], "end": times[1::2]})
    found = results(table, derive="d = end - start", time_unit=unit)
    assert found["output"].tolist() == ["d"]
    assert (found["value"][0], found["standard_error"][0]) == pytest.approx(
        (60 * minute, 30 * minute)
    )


def test_dates_that_could_be_read_both_ways_are_refused(results):
    with pytest.raises(ValueError, match="The day or the month may be first"):
        results("a,b\n01/02/2030,05/02/2030\n03/02/2030,06/02/2030\n", derive="d = b - a")


def test_a_time_of_day_past_midnight_is_not_taken_for_an_earlier_one(results):
    found = results("run,a,b\n1,23:50:00,00:20:00\n2,10:00:00,10:20:00\n", derive="d = b - a")
    assert (found["reliable"][0], "midnight" in found["warnings"][0]) == (False, True)


def test_a_warmup_in_timestamps_counts_from_each_run_s_first_row(results):
    stamps = [f"2030-01-0{day} 09:{minute}" for day in (1, 2) for minute in (10, 25, 45)]
    table = pd.DataFrame({"run": [1, 1, 1, 2, 2, 2], "at": stamps, "y": [99, 99, 1, 99, 99, 3]})
    assert results(table, clock="at", warmup_time=20, time_unit="minutes")["value"].tolist() == [2]
    found = results(table, column="y", where="at>=2030-01-01 09:30", time_unit="minutes")
    assert found["value"].tolist() == [(1 + 67) / 2]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, [((2 + 6) / 2 + (10 + 3) / 2) / 2]),
        ({"by": "class"}, [2.5, 8]),
        ({"where": "class=y"}, [8]),
        ({"warmup_time": 1}, [(6 + 6.5) / 2]),
    ],
)
def test_an_event_log(results, options, expected):
    found = results(
        EVENTS, entity="id", event="event", clock="t", derive="w = seen - in", **options
    )
    assert found["value"].tolist() == expected


def test_what_an_event_log_needs_to_be_told(results):
    roles = {"entity": "id", "event": "event", "clock": "t"}
    assert (
        "1 of the 5 values are missing"
        in results(EVENTS, derive="w=seen-in", **roles)["warnings"][0]
    )
    with pytest.raises(ValueError, match='derive="stay = seen - in"'):
        results(EVENTS, **roles)
    with pytest.raises(ValueError, match="line 11, an entity has its second 'seen'"):
        results(EVENTS + "2,p,seen,20,y\n", derive="w = seen - in", **roles)
    with pytest.raises(ValueError, match="needs all of"):
        results(EVENTS, entity="id")


def test_a_group_may_be_absent_from_a_replication(tmp_path):
    log = pd.DataFrame({"run": [1, 1, 2, 2, 3, 3], "k": list("abaabc"), "y": [1, 5, 2, 4, 9, 7]})
    found = st.analyze(log, by="k")
    assert found.to_frame()[["k", "value", "n"]].to_numpy().tolist() == [["a", 2, 2], ["b", 7, 2]]
    assert "Only 2 of the 3 replications" in found.warnings[1]
    assert "y (k = c) has 1 replication" in str(found)


def test_the_warmup_is_counted_before_the_groups_are_split(results):
    log = "run,k,y\n1,a,99\n1,b,1\n1,a,5\n2,a,99\n2,b,3\n2,a,7\n"
    assert results(log, by="k", warmup=1)["value"].tolist() == [6, 2]


def test_a_state_s_share_and_quantile_go_by_time(results):
    log = "run,t,n\n1,0,0\n1,1,5\n1,2,1\n1,10,0\n2,0,5\n2,3,1\n2,10,0\n"
    found = results(log, time="t", above=1, quantile=[0.7, 0.85])
    assert found["value"].tolist() == pytest.approx([1, 5, 0.2])


def test_one_event_for_each_replication_gets_wilson_s_interval(results):
    found = results("y\n" + "1.5\n9.5\n2.5\n0.5\n3.5\n8.5\n2\n7\n1\n3\n", above=5)
    assert (found["low"][0], found["high"][0]) == pytest.approx((0.10779, 0.60322), abs=1e-5)


@pytest.mark.parametrize(
    "options", [{"steady_state": True}, {"clock": "t"}, {"replication": "run"}]
)
def test_the_quantile_of_one_run(options):
    series = st.models.ar1(st.Streams(1), phi=0.7, length=5000)
    log = pd.DataFrame({"run": 1, "t": np.arange(5000.0), "y": series})
    log = log if "replication" in options else log.drop(columns="run")
    found = st.analyze(log, column="y", quantile=0.9, **options).to_frame()
    expected = st.steady_state_quantile(series, 0.9)
    assert (found["low"][0], found["high"][0]) == (expected.low, expected.high)


def test_each_file_may_be_a_replication(tmp_path):
    for name, text in {"a": "y\n1.5\n2.5\n", "b": "y\n6\n"}.items():
        (tmp_path / f"{name}.csv").write_text(text)
    found = st.analyze(sorted(tmp_path.iterdir()), replication="file").to_frame()
    assert (found["value"][0], found["n"][0]) == (4, 2)


def test_a_value_at_the_limit_stays_there_after_a_subtraction(results):
    text = "run,a,b\n1,100.1,110.4\n1,0.3,10.6\n2,7.7,18.0\n2,1,20\n"
    asked = {"derive": "w = b - a", "column": "w"}
    assert results(text, at_most=10.3, above=10.3, **asked)["value"].tolist() == [0.25, 0.75]
    assert results(text, where="w<=10.3", **asked)["warnings"].str.contains("All the values").all()


def test_shares_that_are_all_one_are_no_trials(results):
    found = results("run,y\n1,2\n1,3\n2,1\n2,4\n3,1\n3,1\n", at_most=9)
    assert (found["reliable"][0], "Wilson" in found["warnings"][0]) == (False, False)


@pytest.mark.parametrize("zone", ["+02:00", "-0500", "Z", ""])
def test_an_hour_is_the_one_that_was_written(results, zone):
    stamps = [f"2030-01-01T{hour}:30:00{zone}" for hour in ("08", "10", "08", "10")]
    table = pd.DataFrame({"run": [1, 1, 2, 2], "at": stamps, "y": [1, 5, 2, 7]})
    found = results(table, column="y", derive="h = at // 1", by="h", time_unit="hours")
    assert found["h"].tolist() == [8, 10]
    for limit in ("2030-01-01 09:00", f"2030-01-01T09:00{zone}"):
        assert results(table, column="y", where=f"at>{limit}")["value"].tolist() == [6]


def test_a_clock_that_passes_midnight(results):
    text = "run,at,y\n1,23:00:00,1\n1,01:00:00,2\n2,22:00:00,3\n2,23:00:00,5\n"
    assert "line 3 the clock passes midnight" in results(text, clock="at")["warnings"][0]


def test_the_parts_of_a_name_can_select_rows(results):
    text = "Replication,ObjectName,DataItem,StatisticType,Value\n" + "".join(
        f"{run},{server},Time,{kind},{run * size}\n"
        for run in (1, 2)
        for server in "AB"
        for kind, size in [("Average", 2), ("Maximum", 10)]
    )
    found = results(text, where="ObjectName=A")
    assert found[["output", "value"]].to_numpy().tolist() == [
        ["A.Time.Average", 3],
        ["A.Time.Maximum", 15],
    ]


def test_a_note_gives_the_mean_of_all_the_rows_if_busy_runs_have_more(results):
    sizes = np.tile([2, 20], 5)
    log = pd.DataFrame({"run": np.repeat(range(10), sizes), "y": np.repeat(sizes, sizes)})
    assert f"together it is {log['y'].mean():.1f}" in results(log, column="y")["warnings"][0]
    even = log.groupby("run").head(2)
    assert "together" not in results(even, column="y")["warnings"][0]


def test_the_quantile_of_one_state_goes_by_time():
    """Values above 1 are half of the rows, but hold for a tenth of the time."""
    draws = np.random.default_rng(1)
    level = draws.uniform(0, 2, 20_000)
    held = np.where(level > 1, 1, 9) * draws.uniform(size=20_000)
    log = pd.DataFrame({"t": held.cumsum() - held, "level": level})
    found = st.analyze(log, time="t", quantile=0.45).to_frame()
    assert found["value"][0] == pytest.approx(0.5, abs=0.03)


def test_a_group_is_paired_in_the_replications_that_all_systems_have():
    waits = {"a": {1: 3, 2: 5, 3: 9, 4: 4}, "b": {4: 7, 2: 6, 1: 5}}
    rows = [(s, run, "rare", y) for s, own in waits.items() for run, y in own.items()]
    table = pd.DataFrame(rows, columns=["s", "run", "k", "y"])
    found = st.analyze(table, system="s", by="k").compare(standard="a", paired=True)
    assert (found["b"].value, found["b"].n) == (pytest.approx(2), 3)
    assert "Only the 3 replications" in found.warnings[-1]
