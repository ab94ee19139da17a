"""Tables that invite a confident wrong answer, and their look-alikes, which must pass in peace."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

import simtools as st
from simtools.analysis.independence import row_doubts


def noise(seed, *shape):
    return np.random.default_rng(seed).normal(size=shape)


def only(frame):
    (row,) = frame.itertuples()
    return row


def agents(steps=2000, count=8):
    """All the agents share one slow wave, and each has a level of its own."""
    wave = signal.lfilter([0.2], [1, -0.8], noise(1, steps))
    energy = wave[:, None] + 3 * (-1) ** np.arange(count) + noise(2, steps, count)
    step, agent = np.indices(energy.shape)
    return pd.DataFrame({"tick": step.ravel(), "who": agent.ravel(), "energy": energy.ravel()})


def patients(runs=6, each=200):
    draws = np.random.default_rng(3)
    return pd.DataFrame(
        {
            "run": np.repeat(np.arange(1, runs + 1), each),
            "arrival": draws.exponential(size=(runs, each)).cumsum(axis=1).ravel(),
            "wait": draws.gamma(4, 3, runs * each).round(3),
        }
    )


def test_rows_by_agent_and_step_are_no_replications(results):
    found = only(results(agents(), column="energy"))
    assert not found.reliable
    assert 'clock="tick" steady_state=True' in found.warnings
    assert "too wide" not in found.warnings


def test_the_long_run_of_agents_is_that_of_their_average(results):
    found = only(results(agents(), column="energy", steady_state=True))
    variance = 1 + 1 / 8  # the wave's variance parameter is (0.2 / (1 - 0.8))²
    assert found.standard_error == pytest.approx((variance / 2000) ** 0.5, rel=0.35)
    assert found.n <= 2000


def test_interleaved_rows_are_noticed_without_any_names(results):
    wave = np.repeat(noise(4, 20), 300) / 3
    found = only(results(pd.DataFrame({"y": wave + 3 * np.tile([1, 1, -1, -1], 1500)})))
    assert (found.reliable, "Long stretches" in found.warnings) == (False, True)


@pytest.mark.parametrize("other", ["Mean_Service_time", "steps taken", "day", "time", "row"])
@pytest.mark.parametrize("sizes", [(10, 10, 10), (10, 20)])
def test_appended_experiments_are_flagged_whatever_the_other_columns(results, other, sizes):
    run = np.concatenate([np.arange(size) for size in sizes])
    table = pd.DataFrame({"run": run, "y": noise(5, 30), other: np.arange(30) + noise(6, 30) / 9})
    found = only(results(table, column="y"))
    assert (found.reliable, "start again on line 12" in found.warnings) == (False, True)


def test_runs_that_take_turns_day_by_day_are_fine(results):
    table = pd.DataFrame(
        {"day": np.repeat([1, 2, 3], 8), "run": [*range(8)] * 3, "y": noise(7, 24)}
    )
    assert "start again" not in only(results(table, column="y")).warnings


def test_a_shuffled_log_is_fine(results):
    assert only(results(patients().sample(frac=1, random_state=1), column="wait")).reliable


ROWS = {
    "served": [210, 198, 205, 220],
    "mean wait": [3.1, 2.4, 4.0, 3.3],
    "lost": [0.1, 0.3, 0.2, 0.2],
}


def test_named_rows_without_a_header_are_outputs(results):
    found = results(pd.DataFrame(ROWS).T.to_csv(header=False))
    assert found["output"].tolist() == list(ROWS)
    assert found["value"].tolist() == pytest.approx([np.mean(row) for row in ROWS.values()])


@pytest.mark.parametrize(
    "text",
    [
        pd.DataFrame(ROWS, index=list("abcd")).T.to_csv(index_label="what"),
        "wait,3.1,2.4,4.0\ncost,3.5,2.9,3.1\nstock,2.2,4.4,3.9\n",
        "what,amount\nserved,210\nmean wait,3.1\nlost,0.1\n",
        "210.5,198,205,220,201\n3.1,2.4,4.0,3.3,3\n0.1,0.3,0.2,0.2,0.1\n",
    ],
)
def test_rows_that_may_be_outputs_are_flagged_with_both_readings(results, text):
    for found in results(text).itertuples():
        assert not found.reliable
        assert 'layout="across"' in found.warnings
    assert "across" not in "".join(results(text, layout="wide")["warnings"])


@pytest.mark.parametrize("kept", [1, 40])
@pytest.mark.parametrize("short", [3, 6])
def test_a_run_that_was_cut_short(results, kept, short):
    log = patients()
    log = log[(log["run"] != short) | (log.groupby("run").cumcount() < kept)]
    found = only(results(log, column="wait"))
    assert not found.reliable
    assert f'where="run!={short}"' in found.warnings
    mended = only(results(log, column="wait", where=f"run!={short}"))
    assert (mended.reliable, mended.n) == (True, 5)


def test_runs_whose_lengths_simply_vary_are_fine(results):
    log = patients()
    log = log[
        log.groupby("run").cumcount() < log["run"].map({1: 9, 2: 200, 3: 60, 4: 120, 5: 30, 6: 90})
    ]
    assert "cut short" not in only(results(log, column="wait")).warnings


@pytest.mark.parametrize("last", ["1", "12.", "1.5e"])
def test_a_file_cut_off_in_its_last_cell(results, last):
    text = (
        "cost,y\n" + "".join(f"{7 + x:.2f},{12 + x:.3f}\n" for x in noise(8, 12)) + f"7.25,{last}"
    )
    assert only(results(text, column="cost")).reliable
    if last.endswith("e"):
        with pytest.raises(ValueError, match="not a number"):
            results(text, column="y")
    else:
        for found in (results(text, column="y"), results(text, derive="z = 2 * y", column="z")):
            assert "may be cut off" in only(found).warnings
        assert "cut off" not in only(results(text + "\n", column="y")).warnings


def test_a_whole_last_line_needs_no_end(results):
    text = "y\n" + "\n".join(f"{12 + x:.3f}" for x in noise(8, 12))
    assert only(results(text)).reliable


def test_a_file_cut_off_between_cells(results):
    found = only(results(patients().to_csv(index=False) + "6,20", column="wait"))
    assert (found.reliable, "cut off in line 1202" in found.warnings) == (False, True)


@pytest.mark.parametrize(
    "log",
    [
        patients(),
        patients().round({"wait": 0}),
        patients().rename(columns={"wait": "y"}).assign(customer=np.arange(1200)),
    ],
)
def test_observations_are_not_weighted_by_time_in_silence(results, log):
    column = log.columns[2]
    weighted = only(results(log, column=column, time="arrival", start=50))
    assert (weighted.reliable, 'clock="arrival"' in weighted.warnings) == (False, True)
    right = only(results(log, column=column, clock="arrival", warmup_time=50))
    means = log[log["arrival"] >= 50].groupby("run")[column].mean()
    assert (right.value, right.standard_error) == pytest.approx((means.mean(), stats.sem(means)))
    assert right.reliable


def test_a_count_of_those_who_wait_is_a_state(results):
    log = patients().assign(wait=np.abs(np.sign(noise(9, 1200)).cumsum()))
    assert "observation" not in only(results(log, column="wait", time="arrival")).warnings
    assert "weighted by time" in only(results(log, column="wait", clock="arrival")).warnings


@pytest.mark.parametrize("count", [6, 200])
def test_an_entity_s_name_is_no_system(results, count):
    log = patients(each=count)
    log["name"] = "customer" + log.groupby("run").cumcount().astype(str)
    assert only(results(log, column="wait")).reliable


def test_numbered_scenarios_are_no_entities(results):
    log = patients(each=30)
    log["name"] = "Scenario " + log.groupby("run").cumcount().astype(str)
    assert 'system="name"' in only(results(log, column="wait")).warnings


@pytest.mark.parametrize("rare", [[0.0] * 17 + [0.4, 0, 0.9, 0], [0, 0, 1] + [0] * 15 + [1, 1, 1]])
def test_an_output_that_is_mostly_zero_is_no_parameter(results, rare):
    table = pd.DataFrame({"run": [*range(20), 19], "rare": rare, "y": noise(10, 21)})
    found = results(table)
    assert found["output"].tolist() == ["rare", "y"]
    assert found["reliable"][1]


@pytest.mark.parametrize("name", ["MacroRep#", "macro_replication", "Rep No", "RunID"])
def test_spellings_of_the_replication(results, name):
    table = pd.DataFrame({"point": np.repeat([1, 2], 5), name: [*range(5)] * 2, "y": noise(11, 10)})
    found = results(table, column="y", system="point")
    assert (found["n"].tolist(), found["reliable"].all()) == ([5, 5], True)


@pytest.mark.parametrize("labels", [("1.1", "1.10"), ("T", "t"), ("none", "NA")])
def test_labels_that_look_alike_stay_apart(results, labels):
    table = pd.DataFrame({"s": np.repeat(labels, 4), "run": [*range(4)] * 2, "y": noise(12, 8)})
    found = results(table, system="s")
    assert (found["system"].tolist(), found["reliable"].all()) == (list(labels), True)


def test_a_slip_of_spelling_is_pointed_out(results):
    found = results("s,run,y\nBase,1,3\nBase,2,5\nBase,3,4\nbase,4,9\nbase,5,7\n", system="s")
    assert not found["reliable"].any()
    assert "'Base' and 'base' were kept apart" in found["warnings"][0]


@pytest.mark.parametrize("cell", ["inf", "oops", "1.234,5", "12 min"])
def test_a_fault_in_a_column_that_nobody_asked_for(results, cell):
    text = f'run,x,y\n1,2.5,4\n2,"{cell}",6\n3,1.5,11\n'
    assert only(results(text, column="y")).value == pytest.approx(7)
    assert only(results(text, column="x", where="run!=2")).value == pytest.approx(2)
    with pytest.raises(ValueError, match="line 3"):
        results(text, column="x")


def test_one_infinite_output_does_not_stop_the_others(results):
    text = "run,metric,value\n1,a,1\n1,b,inf\n2,a,3\n2,b,4\n"
    assert results(text)[["output", "value"]].to_numpy().tolist() == [["a", 2]]


def test_the_limit_on_systems_is_stated(results):
    table = pd.DataFrame({"s": np.arange(5001), "y": noise(13, 5001)})
    with pytest.raises(ValueError, match="5,001 systems, and the limit is 5,000"):
        results(table, system="s")


def shifts():
    """A queue that is long by day and short by night, logged at uneven times and at each change."""
    draws, parts = np.random.default_rng(14), []
    for run in range(4):
        t = np.sort([*draws.uniform(0, 96, 600), *range(0, 97, 12)])
        is_day = t % 24 < 12
        queue = draws.poisson(np.where(is_day, 9, 1))
        shift = np.where(is_day, "day", "night")
        parts.append(pd.DataFrame({"run": run, "t": t, "shift": shift, "queue": queue}))
    return pd.concat(parts, ignore_index=True)


@pytest.mark.parametrize(
    ("options", "rows"),
    [
        ({"by": "shift"}, "shift == 'day'"),
        ({"where": "shift=day", "start": 24, "end": 72}, "shift == 'day' and 24 <= t < 72"),
        ({"derive": "half = t // 12 % 2", "by": "half"}, "shift == 'day'"),
        ({"where": "queue>3"}, "queue > 3"),
    ],
)
def test_a_state_does_not_hold_across_the_periods_that_are_left_out(results, options, rows):
    log = shifts()
    found = results(log, column="queue", time="t", **options).iloc[0]
    kept = log.assign(held=-log.groupby("run")["t"].diff(-1).fillna(0)).query(rows)
    means = [np.average(own["queue"], weights=own["held"]) for _, own in kept.groupby("run")]
    assert (found["value"], found["standard_error"]) == pytest.approx(
        (np.mean(means), stats.sem(means))
    )
    assert "few for these periods" not in found["warnings"]


def test_periods_with_few_rows_are_flagged(results):
    found = results(shifts(), column="queue", time="t", derive="h = t // 0.25 % 2", by="h")
    assert "few for these periods" in found["warnings"][0]


def test_stations_in_one_log_are_each_a_state(results):
    log = patients().rename(columns={"arrival": "t"}).drop(columns="wait")
    log["station"] = np.random.default_rng(15).choice(["a", "b"], len(log))
    log["queue"] = np.where(log["station"] == "a", 2, 9) + (noise(16, len(log)) > 0)
    assert 'by="station"' in only(results(log, column="queue", time="t")).warnings
    found = results(log, column="queue", time="t", by="station").set_index("station")
    own = log[log["station"] == "a"].groupby("run")
    means = [np.average(run["queue"][:-1], weights=np.diff(run["t"])) for _, run in own]
    assert found.loc["a", "value"] == pytest.approx(np.mean(means))


def test_agents_are_not_one_state_and_the_last_step_has_them_all(results):
    log = pd.concat(
        [agents(30).assign(run=j, energy=lambda d, j=j: d.energy + j) for j in range(3)]
    )
    assert 'by="who"' in only(results(log, column="energy", time="tick")).warnings
    expected = log[log["tick"] == 29]["energy"].mean()
    assert only(results(log, column="energy", last=True)).value == pytest.approx(expected)


def test_uneven_times_that_could_be_either_are_flagged_with_both_readings(results):
    log = patients().rename(columns={"arrival": "time", "wait": "level"})
    assert 'time="time", and if they are observations, give clock=' in only(results(log)).warnings
    assert only(results(log, clock="time")).reliable


@pytest.mark.parametrize("settings", [[1, 2, 3], ["few", "many"]])
@pytest.mark.parametrize("columns", [["run"], ["run", "id"], []])
def test_settings_in_any_order_are_not_pooled_in_silence(results, settings, columns):
    levels = [range(6), range(4 if "id" in columns else 1), settings]
    table = pd.MultiIndex.from_product(levels, names=["run", "id", "staff"]).to_frame(index=False)
    table = table.assign(y=noise(17, len(table))).sample(frac=1, random_state=2)
    assert 'system="staff"' in only(results(table[[*columns, "staff", "y"]], column="y")).warnings


def test_an_attribute_that_alternates_is_no_setting(results):
    log = patients().assign(patient=np.arange(1200), path=["a", "b"] * 600)
    assert only(results(log, column="wait")).reliable


@pytest.mark.parametrize("prefix", ["", "V"])
def test_named_rows_under_numbered_columns(results, prefix):
    table = pd.DataFrame(noise(18, 3, 6) + 5, ["wait", "stay", "queue"]).add_prefix(prefix)
    for found in (results(table.to_csv()), st.analyze(table).to_frame()):
        assert found["warnings"].str.contains('layout="across"').all()


def test_blocks_under_comments(results):
    found = only(results("# wait\n# servers = 1\n4.1\n5.3\n\n\n# servers = 2\n1.2\n1.9\n"))
    assert (found.reliable, "servers = 2' on line 7" in found.warnings) == (False, True)


def test_those_who_were_never_served(results):
    log = patients().assign(start=lambda d: d["arrival"] + d["wait"])
    is_late = log.groupby("run").cumcount() >= 170
    asked = {"derive": "w = start - arrival", "column": "w"}
    assert only(results(log, **asked)).reliable
    for code, doubt in [(0, 'where="start!=0"'), (np.nan, "near the ends of the runs")]:
        found = only(results(log.assign(start=log["start"].mask(is_late, code)), **asked))
        assert (found.reliable, doubt in found.warnings) == (False, True)
    assert only(results(log.assign(start=log["start"].mask(log.index % 5 == 0)), **asked)).reliable


def test_a_tidy_table_that_has_lost_its_record_of_states(tmp_path):
    shifts().to_csv(tmp_path / "a.csv", index=False)
    table = st.read_output(tmp_path / "a.csv", column="queue", time="t")
    both = pd.concat(
        [table.assign(system="a"), table.assign(system="b", value=table["value"] ** 2)]
    )
    both.attrs = {}
    for found in (st.analyze(both), st.compare_with_best(both, minimize=True, paired=False)):
        assert "which outputs are states" in " ".join(found.warnings)
    assert (
        st.analyze(table).to_frame()["value"][0]
        == st.analyze(both, time="time").to_frame()["value"][0]
    )


def test_independent_rows_are_seldom_doubted():
    draws = np.random.default_rng(19)
    doubted = [bool(row_doubts(draws.exponential(size=400))) for _ in range(300)]
    assert np.mean(doubted) < 0.02
