"""Small files in the shapes that simulation tools write."""

import re

import numpy as np
import openpyxl
import pytest

import simtools as st
from simtools.files import sources

NETLOGO = '"BehaviorSpace results"\n"m.nlogo"\n"min-pxcor","max-pxcor","a","b"\n"0","9","0","9"\n'
TWO_SYSTEMS = {("1", "y"): [5, 6], ("2", "y"): [7, 9]}
SHAPES = {
    "long": (
        "run,metric,value\n1,a,1\n1,b,2\n2,a,3\n2,b,4\n",
        {},
        {(None, "a"): [1, 3], (None, "b"): [2, 4]},
    ),
    "long, by name": (
        "run,what,x\n1,a,1\n1,b,2\n2,a,3\n2,b,4\n",
        {"column": "B"},
        {(None, "b"): [2, 4]},
    ),
    "statistics down": (
        'Statistic Name,Type,Rep 1,Rep 2,Average\nTotal,x,1,2,1.5\n"q, len",x,3,5,4\n',
        {},
        {(None, "Total"): [1, 2], (None, "q, len"): [3, 5]},
    ),
    "a name in parts": (
        "Replication,Object Name,Data Item,Statistic,Value\n1,A,Time,Avg,1\n1,A,Count,Avg,7\n",
        {},
        {(None, "A.Time.Avg"): [1], (None, "A.Count.Avg"): [7]},
    ),
    "iterations and replications": (
        "iteration,replication,y\n1,1,5\n1,2,6\n2,1,7\n2,2,9\n",
        {"system": "iteration"},
        TWO_SYSTEMS,
    ),
    "a counter in German": ("Lauf;y\n1;4,5\n2;5\n3;3\n4;6\n", {}, {(None, "y"): [4.5, 5, 3, 6]}),
    "numbered runs": ("statistic,1,2,3\nwait,4,5,7\n", {}, {(None, "wait"): [4, 5, 7]}),
    "Welch data": (
        "Rep1, Rep2, Avg, CumAvg\n1, 2, 1.5, 1.5\n3, 8, 5.5, 3.5\n",
        {"warmup": 1},
        {(None, "value"): [3, 8]},
    ),
    "no header": ("1.5,2\n3,4.5\n", {"column": 2}, {(None, "2"): [2, 4.5]}),
    "a frame's numbers": (
        ",0,1\n0,1.5,2.5\n1,3.5,4.5\n",
        {"column": "0"},
        {(None, "0"): [1.5, 3.5]},
    ),
    "R's row names": (
        '"a" "b"\n"1" 1.5 7\n"2" 2.5 8\n"3" 0.5 9\n',
        {"column": "b"},
        {(None, "b"): [7, 8, 9]},
    ),
    "systems across": (
        "A,B,Mean\n1,3,2\n5,8,6.5\n",
        {"layout": "systems"},
        {("A", "value"): [1, 5], ("B", "value"): [3, 8]},
    ),
    "two columns name a system": (
        "a,b,y\n1,x,5\n1,x ,6\n1,z,7\n2,z,0\n",
        {"system": ["a", "b"], "where": {"A": 1.0}},
        {("a=1, b=x", "y"): [5, 6], ("a=1, b=z", "y"): [7]},
    ),
    "NetLogo table": (
        NETLOGO + '"[run number]","q","[step]","y"\n3,2,9,7\n1,1,9,5\n2,1,9,6\n4,2,9,9\n',
        {"system": "q"},
        TWO_SYSTEMS,
    ),
    "NetLogo spreadsheet": (
        NETLOGO + "[run number],1,1,2,2,3,3,4,4\nq,1,,1,,2,,2,\n[steps],9,9,9,9,9,9,9,9\n\n"
        "[initial & final values],x,y,x,y,x,y,x,y\n,0,5,0,6,0,7,0,9\n",
        {"system": "q", "column": "y"},
        TWO_SYSTEMS,
    ),
    "OMNeT++": (
        "run,type,module,name,attrname,attrvalue,value,count\n"
        + "".join(
            f"r{y},runattr,,,iterationvars,{q},,\nr{y},runattr,,,repetition,{y % 2},,\n"
            f"r{y},scalar,Net,y,,,{y},\nr{y},attr,Net,y,unit,s,,\n"
            for q, y in [(1, 5), (1, 6), (2, 7), (2, 8)]
        ),
        {},
        {("1", "y"): [5, 6], ("2", "y"): [7, 8]},
    ),
}
pytestmark = pytest.mark.filterwarnings("error")


def read(tmp_path, text, **options):
    (tmp_path / "f.csv").write_text(text, encoding="utf-8")
    return st.read_output(tmp_path / "f.csv", **options)


def by_output(frame):
    found = {}
    for row in frame.itertuples():
        found.setdefault(
            (row.system if isinstance(row.system, str) else None, row.output), []
        ).append(row.value)
    return found


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape(shape, tmp_path):
    text, options, expected = SHAPES[shape]
    frame = read(tmp_path, text, **options)
    assert list(frame) == ["system", "replication", "time", "output", "value"]
    assert by_output(frame) == expected


@pytest.mark.parametrize(
    "text",
    [
        "servers,y\n2,5.1\n2,6.3\n2,4.2\n3,1.1\n3,2.9\n3,1.7\n",
        "run,servers,y\n1,2,5.1\n1,4,6.3\n2,2,4.2\n2,4,1.1\n3,2,2.9\n3,4,1.7\n",
        "run,servers,y\n1,2,5\n1,2,6\n2,2,4\n3,3,1\n3,3,2\n3,3,2\n4,3,8\n",
        "Run,servers,y\n1,2,1.1\n2,4,1.6\n3,6,2.4\n4,8,4.3\n",
    ],
    ids=["blocks", "cycle", "fixed in each run", "sweep"],
)
def test_a_parameter_that_varies_is_no_output_and_gets_a_warning(text, tmp_path):
    with pytest.warns(UserWarning, match="--system servers"):
        assert set(read(tmp_path, text)["output"]) == {"y"}


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("run,seed,y\n1,1,2\n1,2,3\n2,1,4\n2,2,6\n", {}, "Give --replication"),
        ("Statistic,Rep 1,Rep 2\nWait,1,2\nWait,5,6\n", {}, "Line 3 repeats 'Wait'"),
        ("t,y\n0,1\n5,2\n1,3\n", {"time": "t"}, "Time goes back on line 4"),
        ("t,y\n0,1\n5,2\n", {"start": 1}, "give --clock and --warmup-time"),
        ("run,y\n1,1\n1,2\n2,3\n", {"warmup": 1}, "leaves nothing"),
        ("a,y\nx,1\nz,2\n", {"where": {"a": "w"}}, "It has 'x', 'z'"),
        (SHAPES["long"][0], {"column": "aa"}, "Did you mean 'a'?"),
    ],
)
def test_refusals(text, options, message, tmp_path):
    with pytest.raises(ValueError, match=re.escape(message)):
        read(tmp_path, text, **options)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Servers,Rep 1,Rep 2\n2,9.1,8.2\n3,3.3,2.6\n4,1.1,0.9\n", "--system Servers"),
        ("run,wait\n1,4.2\n2,5.1\n1,14.2\n2,15.3\n", "start again on line 4"),
    ],
)
def test_different_experiments_are_never_pooled_in_silence(text, warning, tmp_path):
    with pytest.warns(UserWarning, match=warning):
        read(tmp_path, text)


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in [["My study"], [], ["run", "wait"], [1, 0.25], [2, 3], ["Mean", 1.625]]:
        book.active.append(row)
    book.create_sheet("Notes").append(["hello"])
    book.save(tmp_path / "f.xlsx")
    with pytest.raises(ValueError, match=r"'Sheet', 'Notes'\. Give one as --sheet"):
        st.read_output(tmp_path / "f.xlsx")
    frame = st.read_output(tmp_path / "f.xlsx", sheet="sheet")
    assert by_output(frame) == {(None, "wait"): [0.25, 3]}
    assert "line 6 (a summary" in frame.attrs["read"]


def test_arrays_and_the_size_limit(tmp_path, monkeypatch):
    np.save(tmp_path / "a.npy", np.array([[1, 5], [3, 2]]))
    assert by_output(st.read_output(tmp_path / "a.npy")) == {
        (None, "1"): [1, 3],
        (None, "2"): [5, 2],
    }
    np.save(tmp_path / "b.npy", np.array([{}], dtype=object))
    with pytest.raises(ValueError, match="holds objects"):
        st.read_output(tmp_path / "b.npy")
    monkeypatch.setattr(sources, "LARGEST", 10)
    with pytest.raises(ValueError, match="over the limit"):
        st.read_output(tmp_path / "a.npy")


def test_saved_runs_come_back_whole(tmp_path):
    def model(streams):
        level = st.Trace([0, 1], [2, streams["x"].uniform()], kind="state", end=4)
        return {"=n": streams["x"].normal(), "waits": streams["x"].uniform(size=3), "level": level}

    runs = st.replicate_systems({"-a": model, (1, 2): model}, 3, common=False, seed=1)
    st.save_runs(runs, tmp_path / "runs.csv")
    assert '"=n"' not in (tmp_path / "runs.csv").read_text()
    found = by_output(st.read_output(tmp_path / "runs.csv"))
    assert found["-a", "=n"] == list(runs["-a"]["=n"])
    assert found["(1, 2)", "waits"] == np.ravel(runs[1, 2]["waits"]).tolist()
