from statistics import fmean

import pytest
from hypothesis import given, settings
from hypothesis import strategies as some

WAIT = "[Queue].AverageQueueTime/1[min]"
PREAMBLE = "Simulation\tSoftwareName\tJaamSim\t-\nSimulation\tRunDuration\t8.0\th\n\n"


def dat(scenarios, *, labels=True, half_widths=True):
    """As JaamSim prints it, with a blank line between the scenarios."""
    gap = "\t" if half_widths else ""
    blocks = []
    for s, waits in enumerate(scenarios, 1):
        rows = [(f"{s}\t{r}\t", f"{wait}{gap}") for r, wait in enumerate(waits, 1)]
        rows.append((f"{s}\t\t", f"{fmean(waits)}{gap}{'0.25' if half_widths else ''}"))
        blocks.append("".join(f"{start if labels else ''}{rest}\n" for start, rest in rows))
    return ("Scenario\tReplication\t" if labels else "") + f"{WAIT}{gap}\n" + "\n".join(blocks)


WAITS = some.lists(some.integers(0, 999).map(lambda i: i / 8), min_size=2, max_size=5, unique=True)


@settings(max_examples=40, derandomize=True, database=None, deadline=None)
@given(some.lists(WAITS, min_size=1, max_size=3), some.booleans(), some.booleans())
def test_summaries_are_never_replications(read, scenarios, labels, half_widths):
    table = read(dat(scenarios, labels=labels, half_widths=half_widths))
    assert table.cells.groupby("Scenario")[WAIT].agg(list).tolist() == scenarios
    assert table.roles.systems == (("Scenario",) if len(scenarios) > 1 else ())
    assert (table.roles.layout, table.roles.values, table.doubts) == ("JaamSim", (WAIT,), ())


def test_run_parameters_and_units(read):
    table = read(
        "Scenario\tReplication\t[Till].Capacity\t[Model].Seed\t[Queue].AverageQueueTime\t\n"
        "1\t1\t2.0\t7.0\t0.5[h]\t\n1\t2\t2.0\t8.0\t1.5E-1[h]\t\n1\t\t2.0\t\t0.325\t2.2\n"
    )
    assert table.roles.parameters == ("[Till].Capacity",)
    assert table.roles.values == ("[Queue].AverageQueueTime",)
    assert list(table.numbers("[Queue].AverageQueueTime")) == [0.5, 0.15]
    assert table.notes == ("[Queue].AverageQueueTime is in h.",)


def test_mixed_units_stay_text(read):
    table = read(f"Scenario\tReplication\t{WAIT}\n1\t1\t2.0[h]\n1\t2\t3.0[min]\n")
    assert table.numbers(WAIT).isna().all()


def test_saved_again_with_semicolons(read):
    text = dat([[1.5, 2.25]]).replace("\t", ";").replace("5.", "5,").replace("1.", "1,")
    assert list(read(text.replace("2.", "2,")).numbers(WAIT)) == [1.5, 2.25]


def test_an_older_file_has_a_row_for_each_run_and_nothing_else(read):
    table = read(f"[Simulation].RunIndex(1)\t{WAIT}\n1.0\t4.0\n2.0\t6.0\n3.0\t5.0\n")
    assert list(table.numbers(WAIT)) == [4, 6, 5]


def test_scenarios_of_one_replication_may_or_may_not_be_systems(read):
    roles = read(f"Scenario\tReplication\t{WAIT}\t\n1\t1\t4.0\t\n\n2\t1\t6.0\t\n").roles
    assert (roles.replication, roles.systems, roles.parameters) == (None, (), ("Scenario",))


def test_summaries_alone_are_refused(read):
    with pytest.raises(ValueError, match="PrintReplications"):
        read(f"Scenario\t{WAIT}\t\n1\t4.5\t0.3\n2\t5.5\t0.4\n")


def test_a_run_that_failed_is_a_doubt(read):
    header = f"Scenario\tReplication\t{WAIT}\t\t[Till].Utilisation\t\n"
    table = read(header + "1\t1\t4.0\t\t0.5\t\n1\t2\tTill: index out of range\t\n")
    assert len(table) == 1
    assert "line 3" in table.doubts[0]


def test_a_number_that_is_cut_off_is_not_used(read):
    table = read(f"Scenario\tReplication\t{WAIT}\t\n1\t1\t41.25\t\n1\t2\t43.75\t\n1\t3\t4")
    assert list(table.numbers(WAIT)) == [41.25, 43.75]
    assert "cut off" in table.doubts[0]


@pytest.mark.parametrize("delimiter", ",\t")
def test_anybody_may_have_columns_for_scenario_and_replication(read, delimiter):
    text = "Scenario,Replication,wait\n1,1,4.5\n1,2,5.5\n".replace(",", delimiter)
    assert read(text).roles.layout != "JaamSim"


def log(*headings):
    header = "this.SimTime/1[h]\tthis.obj\tthis.obj.TotalTime"
    runs = [
        f"{h}\n\n{header}\n0.5\tJob_1\t{i}.0[h]\n1.5\tJob_2\t{i}.5[h]"
        for i, h in enumerate(headings)
    ]
    return PREAMBLE + "\n\n".join(runs)


def test_a_log_has_a_block_for_each_run(read):
    table = read(log(*(f"##### SCENARIO {s} - REPLICATION {r} #####" for s in "12" for r in "12")))
    runs = table.cells.groupby(["Scenario", "Replication"])["this.obj.TotalTime"].agg(list)
    assert runs.to_dict() == {
        ("1", "1"): [0, 0.5],
        ("1", "2"): [1, 1.5],
        ("2", "1"): [2, 2.5],
        ("2", "2"): [3, 3.5],
    }
    roles = table.roles
    assert (roles.systems, roles.clock, table.doubts) == (("Scenario",), "this.SimTime/1[h]", ())


def test_a_log_of_one_run_and_one_of_older_runs(read):
    assert read(log("")).roles.replication is None
    roles = read(log("##### RUN 1-1 #####", "##### RUN 1-2 #####")).roles
    assert (roles.replication, roles.parameters) == ("Run", ("RunIndex(1)", "RunIndex(2)"))


def test_a_log_that_is_cut_off(read):
    table = read(log("") + "\n2.5\tJob")
    assert (len(table), len(table.doubts)) == (2, 1)


def test_a_report_has_the_numeric_outputs_of_each_run(read, by_output):
    table = read(
        "".join(
            f"##### SCENARIO 1 - REPLICATION {r} #####\n\n{PREAMBLE}*** Server ***\n\n"
            f"Till\tUtilisation\t0.{r}\t-\nTill\tState\tIdle\t-\n\n"
            for r in (1, 2)
        )
    )
    assert by_output(table) == {"[Till].Utilisation": [0.1, 0.2]}
    assert list(table.cells[table.roles.replication]) == ["1", "2"]
