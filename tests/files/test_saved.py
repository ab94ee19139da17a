"""Runs that are saved, or put in tables, come back as they were."""

import csv
import io
import subprocess
import sys
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as some

import simtools as st
from simtools.comparison.samples import as_samples
from simtools.core.runs import NOT_SEEDED
from simtools.files import saved_tables
from simtools.files.reading import read_tables
from simtools.files.sources import Text

# As the first release wrote it.
FORMAT_1 = """# simtools runs; format 1; seed 7
"system","replication","time","output","value","kind"
"'-a",0,"","cost",0.1,"number"
"'-a",0,0.0,"queue",2.0,"state"
"'-a",0,1.5,"queue",1.0,"state"
"'-a",0,4.0,"queue",1.0,"state"
"b, c",0,"","cost",1e-07,"number"
"b, c",1,"","cost",1234.5,"number"
"""
ITS_ROWS = [
    ("-a", 0, None, "cost", 0.1),
    ("-a", 0, 0, "queue", 2),
    ("-a", 0, 1.5, "queue", 1),
    ("-a", 0, 4, "queue", 1),
    ("b, c", 0, None, "cost", 1e-7),
    ("b, c", 1, None, "cost", 1234.5),
]


def runs_of(outputs, **design):
    numbers = tuple(range(len(outputs)))
    return st.Runs(outputs=tuple(outputs), **{"seed": 1, "replications": numbers} | design)


def rows_of(table):
    cells = table.cells.astype(object)
    return list(cells.where(cells.notna(), None).itertuples(index=False, name=None))


def read(text):
    return saved_tables.read(Text.of(text))


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("saved") / "runs.csv"


@pytest.fixture(scope="module")
def saved(path):
    def text_of(runs):
        st.save_runs(runs, path)
        return path.read_bytes().decode()

    return text_of


AWKWARD = ["T", "t", "1.1", "1.10", "1", "1.0", "none", "NA", "nan", "True", " a", "a", "a ", "é"]
AWKWARD += ["=x", "'=x", "''=x", "'", "\tx", "a,b", "a;b", '"', "a\nb", "a\r\nb", "\r", "# x", " "]
LABELS = some.sampled_from(AWKWARD) | some.text(
    some.characters(codec="utf-8", exclude_categories=["Cc"]), min_size=1, max_size=4
)
FINITE = some.floats(allow_nan=False, allow_infinity=False)
NUMBERS = some.floats(allow_nan=False)


@some.composite
def outputs(draw, kind):
    """An output, and the time, value and label of each row that it should become."""
    values = draw(some.lists(FINITE, min_size=1, max_size=3))
    size = {"min_size": len(values), "max_size": len(values), "unique": True}
    times = sorted(draw(some.lists(some.floats(-1e9, 1e9), **size)))
    nothing = [None] * len(values)
    if kind == "number":
        value = draw(NUMBERS)
        return value, [(None, value, None)]
    if kind == "series":
        return np.array(values), list(zip(nothing, values, nothing, strict=True))
    if kind == "groups":
        groups = [f"{one}!x" if one.strip() else one for one in draw(some.lists(LABELS, **size))]
        series = pd.Series(values, pd.Index(groups, name="class"))
        return series, list(zip(nothing, values, groups, strict=True))
    rows = list(zip(times, values, nothing, strict=True))
    if kind == "hours":
        return pd.Series(values, times), rows
    end = times[-1] + 1
    last = [(end, values[-1], None)] if kind == "state" else []
    return st.Trace(times, values, kind=kind, end=end), rows + last


@some.composite
def experiments(draw):
    """Runs by system, and the rows, the states and the pairing that should come back."""
    kinds = some.sampled_from(["number", "series", "groups", "hours", "observations", "state"])
    kind_of = draw(some.dictionaries(LABELS, kinds, min_size=1, max_size=3))
    labels = draw(some.lists(LABELS, min_size=1, max_size=3, unique=True))
    common = draw(some.booleans())
    systems, rows = {}, []
    for label in labels:
        results = [{}, {}]
        for number, result in zip((3, 10), results, strict=True):
            for name, kind in kind_of.items():
                result[name], own = draw(outputs(kind))
                rows += [(label, number, time, name, value, group) for time, value, group in own]
        systems[label] = runs_of(results, replications=(3, 10), system=None if common else label)
    if "groups" not in kind_of.values():
        rows = [row[:-1] for row in rows]
    states = {name for name, kind in kind_of.items() if kind == "state"}
    return systems, rows, states, common if len(labels) > 1 else None


@settings(derandomize=True, database=None, deadline=None, max_examples=60)
@given(experiments())
def test_the_round_trip_keeps_labels_kinds_digits_and_pairing(path, experiment):
    systems, rows, states, paired = experiment
    st.save_runs(systems, path)
    for (table,) in (read_tables(path), saved_tables.tables_of(systems)):
        assert sorted(rows_of(table), key=repr) == sorted(rows, key=repr)
        assert (set(table.roles.states), table.roles.paired, table.doubts) == (states, paired, ())
        assert table.roles.by == tuple(table.names[5:])


@settings(derandomize=True, database=None, deadline=None, max_examples=30)
@given(
    some.lists(some.tuples(NUMBERS, LABELS, some.booleans(), some.integers()), min_size=1), LABELS
)
@example([(0.1, text, True, 1) for text in [*AWKWARD, ""]], "a\nb")
def test_the_round_trip_keeps_a_log(path, records, title):
    records = [(*record[:3], record[3] % 2**53) for record in records]
    log = pd.DataFrame(records, columns=["wait", title, "served", "number"])
    st.save_runs(runs_of([log, log.iloc[:0], log]), path)
    (table,) = read_tables(path)
    assert table.names == ["system", "replication", *log.columns]
    assert rows_of(table) == [(None, j, *record) for j in (0, 2) for record in records]
    assert [dtype.kind for dtype in table.cells.dtypes[2:]] == list("fObi")


def test_every_awkward_label_comes_back_as_a_system_an_output_and_a_group(path):
    result = dict.fromkeys(AWKWARD, 1.0) | {"groups": pd.Series(2.0, [*AWKWARD, ""])}
    st.save_runs(dict.fromkeys([*AWKWARD, ""], runs_of([result])), path)
    cells = read_tables(path)[0].cells
    assert list(cells["system"].unique()) == [*AWKWARD, ""]
    assert list(cells["output"].unique()) == [*AWKWARD, "groups"]
    assert list(cells["label"].dropna().unique()) == [*AWKWARD, ""]


def test_random_bits_come_back(saved):
    values = np.random.default_rng(1).integers(0, 2**64, 20_000, np.uint64).view(float)
    values = np.append(values[np.isfinite(values)], [-0.0, 5e-324, np.inf])
    (table,) = read(saved(runs_of([values])))
    assert table.cells["value"].to_numpy().tobytes() == values.tobytes()


def test_a_file_of_the_first_release_opens_and_is_still_written_so(saved):
    (table,) = read(FORMAT_1)
    assert rows_of(table) == ITS_ROWS
    assert list(table.cells.index) == [3, 4, 5, 6, 7, 8]
    assert (table.roles.states, table.roles.paired) == (("queue",), None)
    queue = st.Trace([0, 1.5], [2, 1], kind="state", end=4)
    systems = {
        "-a": runs_of([{"cost": 0.1, "queue": queue}], seed=7),
        "b, c": runs_of([{"cost": 1e-7}, {"cost": 1234.5}], seed=7),
    }
    assert saved(systems) == FORMAT_1.replace("; seed", "; rows 6; seed")


@pytest.mark.parametrize(
    ("result", "version"),
    [
        ({"=a": 1, "b": [1, 2]}, 1),
        (pd.Series([1.0, 2.0], pd.Index([8, 9], name="hour")), 1),
        (pd.Series([1.0, 2.0], ["Customer 1", "Customer 2"]), 1),
        ({"T": 1, "t": 2}, 2),
        ({"1.1": 1, "1.10": 2}, 2),
        ({"'=x": 1}, 2),
        (pd.Series({"urgent": 1.0}), 2),
        (pd.Series([1.0, 2.0], pd.Index([1, 2], name="priority")), 2),
        (pd.DataFrame({"wait": [1.0]}), 2),
    ],
)
def test_format_2_is_written_only_when_it_is_needed(saved, result, version):
    assert saved(runs_of([result] * 2)).startswith(f"# simtools runs; format {version};")


def test_a_later_format_is_refused():
    with pytest.raises(ValueError, match=r"format 3\. Get a newer simtools"):
        read("# simtools runs; format 3\nanything")


def test_no_cell_is_a_formula(saved):
    log = pd.DataFrame({"=a": ["@b"], "late": pd.to_timedelta([-1], unit="s")})
    text = saved({"+c": runs_of([{"-d": pd.Series({" =e": 1.0}), "=f": log}])})
    cells = [cell for row in csv.reader(io.StringIO(text)) for cell in row]
    assert not [cell for cell in cells if cell.strip().startswith(tuple("=+-@"))]


def draw(streams):
    return streams["x"].normal()


@pytest.mark.parametrize(("common", "seeds"), [(True, (1, 1)), (False, (1, 1)), (True, (1, 2))])
def test_the_pairing_is_that_which_a_comparison_finds(saved, common, seeds):
    run = partial(st.replicate_systems, {"a": draw, "b": draw}, 4, common=common)
    systems = {"a": run(seed=seeds[0])["a"], "b": run(seed=seeds[1])["b"]}
    assert read(saved(systems))[0].roles.paired is as_samples(systems, None).paired


def test_mixed_pairing_is_unknown_and_ignored_streams_are_a_doubt(saved):
    runs = runs_of([1, 2, 3])
    for other in (replace(runs, seed=2), runs[:2], replace(runs, seeded=False)):
        (table,) = read(saved({"a": runs, "b": runs, "c": other}))
        assert table.roles.paired is None
        assert table.doubts == (() if other.seeded else (NOT_SEEDED,))


def test_twins_share_a_replication_unless_they_are_traces(saved):
    twins = st.replicate(draw, 4, antithetic=True, seed=1)
    assert list(read(saved(twins))[0].cells["replication"]) == [0, 0, 1, 1]
    with pytest.raises(ValueError, match="Antithetic traces"):
        saved(twins.map(lambda x: st.Trace([0], [x], kind="state", end=1)))


def test_groups_may_be_absent_and_other_outputs_have_none(saved):
    results = [{"n": 5, "wait": pd.Series(waits)} for waits in ({"a": 1, "b": 2}, {"b": 3})]
    (table,) = read(saved(runs_of(results)))
    found = [(row[1], *row[4:]) for row in rows_of(table)]
    assert found == [(0, 5, None), (0, 1, "a"), (0, 2, "b"), (1, 5, None), (1, 3, "b")]
    assert (table.roles.by, table.roles.systems) == (("label",), ())


def test_an_absent_trace_has_no_rows():
    queue = st.Trace([0], [2], kind="state", end=1)
    (table,) = saved_tables.tables_of(runs_of([{"queue": queue}, {}])["queue"])
    assert (list(table.cells["replication"]), table.roles.states) == ([0, 0], ("value",))


def test_timestamps_and_durations_become_seconds(saved):
    for index in (pd.to_datetime([1, 2], unit="m", utc=True), pd.to_timedelta([1, 2], unit="m")):
        (table,) = read(saved(runs_of([pd.Series([5.0, 6.0], index)])))
        assert list(table.cells["time"]) == [60, 120]


def test_times_count_only_if_every_run_of_a_system_has_them(saved):
    timed = pd.Series([5.0], [0.5])
    (table,) = read(saved({"a": runs_of([timed, [6.0]]), "b": runs_of([timed])}))
    assert [row[2] for row in rows_of(table)] == [None, None, 0.5]


def test_logs_come_back_whole_beside_the_other_outputs(saved):
    noon = pd.Timestamp("2030-01-01 12:00:00.5", tz="UTC")
    visits = pd.DataFrame(
        {
            "system": ["1.10", None],
            "replication": [7, 8],
            "left": [True, None],
            "at": [noon, None],
            "stay": pd.to_timedelta([90, None], unit="s"),
            "ticket": [2**60 + 1, 5],
        },
        index=pd.Index([4, 5], name="patient"),
    )
    runs = {"a": runs_of([{"visits": visits, "cost": 3, "beds": pd.DataFrame({0: [1.5]})}])}
    for numbers, first, second in (read(saved(runs)), saved_tables.tables_of(runs)):
        assert rows_of(numbers) == [("a", 0, None, "cost", 3)]
        assert first.names[:5] == [
            "system",
            "replication",
            "patient",
            "log_system",
            "log_replication",
        ]
        assert rows_of(first) == [
            ("a", 0, 4, "1.10", 7, True, noon, pd.Timedelta(seconds=90), str(2**60 + 1)),
            ("a", 0, 5, None, 8, None, None, None, "5"),
        ]
        assert (first.roles.systems, first.roles.values) == (("system",), ())
        assert (second.names[2:], rows_of(second)) == (["0"], [("a", 0, 1.5)])


def test_a_log_is_named_if_its_columns_could_be_taken_for_others():
    waits, costs = pd.DataFrame({"wait": [1]}), pd.DataFrame({"cost": [1]})
    tables = saved_tables.tables_of(runs_of([{"a": waits, "b": waits, "c": costs}]))
    assert [table.names[2:] for table in tables] == [["a.wait"], ["b.wait"], ["cost"]]


def test_an_output_that_is_a_state_in_one_system_only_gives_its_time_average(saved):
    queue = st.Trace([0, 1, 4], [0, 2, 1], kind="state", end=5)
    (table,) = read(saved({"a": runs_of([queue, queue]), "b": runs_of([3])}))
    assert (list(table.cells["value"]), table.roles.states) == ([1.4, 1.4, 3], ())


def test_in_memory_systems_keep_their_labels_and_lists_will_do():
    systems = {2: runs_of([1.5]), (1, 2): [2.5, 3.5], "c": [np.array([4, 5])]}
    (table,) = saved_tables.tables_of(systems)
    found = [(row[0], row[1], row[4]) for row in rows_of(table)]
    assert found == [(2, 0, 1.5), ((1, 2), 0, 2.5), ((1, 2), 1, 3.5), ("c", 0, 4), ("c", 0, 5)]
    assert (table.roles.layout, table.roles.paired) == ("runs", None)


@pytest.mark.parametrize(
    ("runs", "message"),
    [
        ({1: runs_of([1]), "1": runs_of([1])}, "Two systems, 1 and '1'"),
        (runs_of([{1: 1, "1": 2}]), "Two outputs"),
        (runs_of([pd.Series({1: 1, "1": 2})]), "Two labels"),
        (runs_of([pd.DataFrame([[1, 2]], columns=["a", "a"])]), "Two columns"),
        (runs_of(["text"]), "must be a number"),
        (runs_of([np.ones((2, 2))]), "must be a number"),
        ({"a\0": runs_of([1])}, "cannot hold"),
        ({"a": [1, 2]}, "must be Runs"),
    ],
)
def test_what_could_not_come_back_is_not_saved(saved, runs, message):
    with pytest.raises(ValueError, match=message):
        saved(runs)


def as_a_spreadsheet_saves(text, delimiter, decimal):
    first, *rows = csv.reader(io.StringIO(text))
    again = io.StringIO()
    writer = csv.writer(again, delimiter=delimiter)
    writer.writerow(first + [""] * 6)
    for row in rows:
        cells = [cell.removesuffix(".0").replace(".", decimal) for cell in row]
        writer.writerow([*cells, ""])
    writer.writerow([""] * 7)
    return "\ufeff" + again.getvalue()


@pytest.mark.parametrize(("delimiter", "decimal"), [",.", ";.", ";,", "\t,", ",,"])
def test_a_file_that_a_spreadsheet_has_saved_again_opens(path, delimiter, decimal):
    text = FORMAT_1.replace("; seed", "; common random numbers; rows 6; seed")
    path.write_bytes(as_a_spreadsheet_saves(text, delimiter, decimal).encode())
    (table,) = read_tables(path)
    assert (rows_of(table), table.roles.paired, table.doubts) == (ITS_ROWS, True, ())


def test_a_cut_anywhere_is_refused_or_doubted(saved):
    text = saved(runs_of([{"w": [1.25, 2.5], "log": pd.DataFrame({"x": [3.75]})}]))
    for end in range(len("# simtools runs; format 2"), len(text) - 1):
        try:
            said = read(text[:end])[0].doubts[0]
        except ValueError as error:
            said = str(error)
        assert any(words in said for words in ("cut off", "have lost", "no values"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1234.5", "12x", "line 8 has '12x'"),
        ('1e-07,"number"', '1e-07,"number",5', "line 7 has more cells"),
        ('0.1,"number"', '0.1,"number",5', "line 3 has more cells"),
        ('1e-07,"number"', "1e-07", "line 7 does not end in a kind"),
        ('c",1,', 'c",,', "line 8 has no replication"),
        ('"b, c",1', ",1", "line 8 has no system"),
        ("0,1.5,", "0,,", "line 5 is part of a trace"),
        ('"kind"', '"sort"', "lost their column 'kind'"),
        ('1234.5,"number"\n', '1234.5,"number"\n' + FORMAT_1, "damaged"),
    ],
)
def test_damage_is_refused_by_its_line(old, new, message):
    with pytest.raises(ValueError, match=message):
        read(FORMAT_1.replace(old, new))


def test_a_row_knows_its_line_after_a_label_with_a_line_break(saved):
    (table,) = read(saved({"a\nb": runs_of([1, 2]), "c": runs_of([3, 4])}))
    assert list(table.cells.index) == [3, 5, 7, 8]


def test_pandas_is_not_imported_until_runs_are_saved():
    code = "import sys, simtools.files.saved; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def day(streams, scale=1):
    waits = scale * streams["wait"].exponential(1, 6)
    log = pd.DataFrame({"wait": waits, "priority": ["1.1", "1.10"] * 3})
    return {
        "T": waits[0],
        "t": waits[1],
        "queue": st.Trace([0, 1], waits[:2], kind="state", end=4),
        "longest": log.groupby("priority")["wait"].max(),
        "log": log,
    }


@pytest.mark.parametrize("from_file", [True, False])
def test_an_analysis_gives_the_numbers_that_the_runs_do(path, from_file):
    models = {"none": day, "NA": partial(day, scale=2)}
    systems = st.replicate_systems(models, 5, seed=1)
    st.save_runs(systems, path)
    data = path if from_file else systems
    waits = np.array([result["log"]["wait"] for result in systems["NA"]])
    expected = {
        "T": [waits[:, 0].mean()],
        "t": [waits[:, 1].mean()],
        "queue": [(waits[:, :2] @ [0.25, 0.75]).mean()],
        "longest": [waits[:, j::2].max(axis=1).mean() for j in (0, 1)],
        "wait": [waits.mean()],
    }
    found = st.analyze(data).to_frame().query("system == 'NA'")
    for name, values in expected.items():
        assert list(found["value"][found["output"] == name]) == pytest.approx(values)
    found = st.analyze(data, column="wait", by="priority").to_frame().query("system == 'NA'")
    assert list(found["value"]) == pytest.approx([waits[:, j::2].mean() for j in (0, 1)])
    assert "paired" in str(st.analyze(data, column="T").compare(minimize=True))


def test_read_output_keeps_every_awkward_label(path):
    st.save_runs(dict.fromkeys(AWKWARD, runs_of([dict.fromkeys(AWKWARD, 1.0)])), path)
    table = st.read_output(path)
    assert set(table["system"]) == set(table["output"]) == set(AWKWARD)
    assert len(table) == len(AWKWARD) ** 2
