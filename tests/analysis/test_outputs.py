"""Which columns and rows count, and when a reading is in doubt."""

import re
from types import SimpleNamespace

import pytest

from simtools.analysis.inputs import sources_of
from simtools.analysis.question import Question
from simtools.analysis.study import study

LOG = "id,wait,run\n1,1,1\n2,2,1\n3,6,1\n1,10,2\n1,4,3\n2,7,3\n"
RUNS = "run,wait\n1,3.2\n2,4.3\n3,5.1\n4,4.7\n"
WAITS = [3.2, 4.3, 5.1, 4.7]


@pytest.fixture
def read(tmp_path):
    def read(text, *columns, replication=None):
        path = tmp_path / "results.csv"
        path.write_text(text, encoding="utf-8")
        question = Question(column=columns, replication=replication)
        done = study(sources_of(path, question), question)
        (reading,) = done.readings
        outputs = [
            SimpleNamespace(column=one.logged.column, values=one.values, doubts=one.logged.doubts)
            for one in done.answers
        ]
        return SimpleNamespace(table=reading.table, outputs=outputs, missing=reading.missing)

    return read


def test_rows_are_averaged_within_each_replication(read):
    (wait,) = read(LOG, replication="run").outputs
    assert (wait.column, wait.values.tolist(), wait.doubts) == ("wait", [3, 10, 5.5], ())


@pytest.mark.parametrize("labels", [("1", "2", "1.0", "2"), ("A", "b", "A ", " b")])
def test_a_replication_may_be_scattered_and_spelled_unevenly(read, labels):
    rows = "".join(f"{run},{wait}\n" for run, wait in zip(labels, [1, 10, 2, 30], strict=True))
    assert read("run,wait\n" + rows, replication="run").outputs[0].values.tolist() == [1.5, 20]


def test_names_match_in_any_case_but_an_exact_name_wins(read):
    assert read(LOG, " WAIT", replication="Run").table.roles.replication == "run"
    assert read("s,S\n1,20\n2,40\n", "S").outputs[0].values.tolist() == [20, 40]


def test_missing_values_are_counted_and_not_taken_for_zero(read):
    reading = read("run,wait\n1,2\n1,NA\n2,\n3,5\n", replication="run")
    assert (reading.outputs[0].values.tolist(), reading.missing) == ([2, 5], {"wait": 2})


@pytest.mark.filterwarnings("error")
def test_each_column_that_is_no_output_is_skipped_with_its_reason(read):
    reading = read(
        ",runNumber,scenario,kind,limit,unseen,once,time\n"
        "0,1,0,a,Inf,,,5.5\n1,2,0,b,Inf,,1,3.5\n2,3,0,a,Inf,,,9\n3,4,0,b,Inf,,,1\n"
    )
    assert [(output.column, output.doubts) for output in reading.outputs] == [("time", ())]
    assert reading.table.left_out == {
        "Unnamed: 0": "an identifier",
        "scenario": "names the system",
        "kind": "text, line 2 has 'a'",
        "limit": "infinite on line 2",
        "unseen": "empty",
        "once": "has only one value",
    }


@pytest.mark.parametrize("replication", [None, "run"])
@pytest.mark.parametrize("label", ["Mean", "TOTAL:", "Std. Dev.", "Grand Total", "95% CI"])
def test_a_labeled_summary_row_is_left_out(read, label, replication):
    reading = read(f"{RUNS}{label},99\n", replication=replication)
    assert reading.outputs[0].values.tolist() == WAITS
    assert reading.table.skipped == {f"a summary, {label!r}": [6]}


@pytest.mark.parametrize(
    "text",
    [
        "run,id,wait\n1,1,1\n1,2,3\n1,Total,4\n2,1,5\n2,Total,5\n",
        "run,wait\nA,1\nA,3\nA Total,4\nB,5\nB Total,5\nGrand Total,9\n",
    ],
)
def test_subtotals_are_left_out(read, text):
    assert read(text, replication="run").outputs[0].values.tolist() == [2, 5]


def test_a_category_named_like_a_summary_is_kept(read):
    text = "run,priority,wait\n1,average,1\n1,average,2\n1,high,6\n2,average,8\n"
    assert read(text, replication="run").outputs[0].values.tolist() == [3, 8]


@pytest.mark.parametrize(
    ("text", "replication", "doubt"),
    [
        (LOG, "id", "give --replication run"),
        ("Lauf,x\n1,2\n1,7\n1,3\n2,9\n2,1\n2,8\n", None, "give --replication Lauf"),
        ("run,scenario,x\n1,0,2\n2,0,3\n1,1,7\n2,1,9\n", "run", "'scenario' has 2 different"),
        ("run,name,x\n1,wait,2\n1,cost,30\n2,wait,3\n2,cost,90\n", "run", "'name' has 2 different"),
        ("run,time,x\n1,0,0\n1,1,2\n1,9,1\n2,0,0\n2,4,1\n", "run", "weighted by time"),
        ("x\n3.2\n4.3\n5.1\n4.7\n4.325\n0.82\n", None, "Line 6 equals the mean or the total"),
        ("x\n3.2\n4.3\n5.1\n4.7\n17.3\n", None, "Line 6 equals the mean or the total"),
    ],
)
def test_doubts(read, text, replication, doubt):
    assert doubt in " ".join(read(text, replication=replication).outputs[-1].doubts)


def test_a_state_logged_at_even_times_needs_no_weights(read):
    text = "run,time,queue\n1,0,0\n1,5,2\n1,10,1\n2,0,0\n2,5,5\n"
    (queue,) = read(text, replication="run").outputs
    assert (queue.values.tolist(), queue.doubts) == ([1, 2.5], ())


@pytest.mark.parametrize(
    ("text", "columns", "replication", "message"),
    [
        (LOG, ["wiat"], None, "--column 'wiat' is not a column. Did you mean 'wait'?"),
        (LOG, [], "zzz", "--replication 'zzz' is not a column. The columns are 'id', 'wait'"),
        ("Cost,COST\n1,2\n", ["cost"], None, "could be 'Cost' or 'COST'"),
        (LOG, ["run"], "run", "cannot be both"),
        (RUNS + "\n5,4 min\n", [], None, "line 7 has '4 min', which is not a number"),
        ("wait\n1\n2\n4.5 min\n", [], None, "line 4 has '4.5 min'"),
        (RUNS + "5,max\n", [], None, "line 6 has 'max'"),
        ('x,cost\n1,"1,200.5"\n2,"2,310"\n', [], None, "'1,200.5', which is not a number"),
        ("x,busy\n1,85%\n2,91%\n", [], None, "line 2 has '85%', which is not a number"),
        (RUNS + "5,inf\n", ["wait"], None, "line 6 has 'inf'"),
        (RUNS + ",4.3\n", [], None, "Line 6 has no value in 'run'"),
        (RUNS + "Mittelwert,4.3\n", ["wait"], None, "line 6 has 'Mittelwert'"),
        (RUNS + RUNS, ["wait"], "run", "several tables"),
        ("run;served\n1;1.204\n2;998\n", [], None, "line 2 has '1.204'"),
        ("wait, wait\n1,2\n3,5\n", ["wait"], None, "The columns are 'wait [column 1]', "),
        ("day,wait\nMon,1\nTue,2\nAverage,1.5\n", [], None, "line 4 has 'Average'"),
        ("day,wait\nMon,1\nTotal,1\nTue,2\nTotal,2\n", [], None, "line 3 has 'Total'"),
        ("run,wait\n1,2\n1,3\n", [], "run", "has 1 replication"),
        ("run,wait\n1,2\n2,\n", ["wait"], None, "has 1 replication"),
        ("run,kind\n1,a\n2,b\n", [], None, "No column holds a numeric output"),
    ],
)
def test_refusals_name_the_cause(read, text, columns, replication, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        read(text, *columns, replication=replication)
