from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as some

from simtools.files import dialects
from simtools.files.dialects import common

RUN = "Busy-{0}-20300102-09:00:00-77"


def start(repetition=0, version=3):
    return (
        f"version {version}\nrun {RUN.format(repetition)}\nattr configname Busy\n"
        f'attr iterationvars "$load=0.5, $n=2"\nattr repetition {repetition}\n'
        + ("itervar load 0.5\nitervar n 2\nconfig network Net\n" if version == 3 else "")
        + "\n"
    )


STATISTIC = (
    "statistic Net.sink stay\nfield count 4\nfield mean 2.5\nfield sqrsum 30\nattr unit s\n"
    "bin\t-inf\t0\nbin\t0\t3\nbin\t5\t1\n"
)
VECTORS = (
    "vector 0 Net.queue length:vector ETV\nattr interpolationmode sample-hold\n"
    "vector 1 Net.sink wait:vector TV\nattr interpolationmode none\n"
    "0\t1\t0\t0\n1\t2.5\t7\n0\t4\t3\t1\n1\t4\t9\n"
)
RECORDS = "run,type,module,name,attrname,attrvalue,value,count,mean,vectime,vecvalue\n"


@pytest.mark.parametrize("version", [2, 3])
def test_scalars_and_fields_are_outputs_and_bins_are_not(read, by_output, version):
    table = read(start(4, version) + 'scalar Net.sink \t"jobs done" \t12\n' + STATISTIC)
    assert by_output(table) == {"jobs done": [12], "stay:count": [4], "stay:mean": [2.5]}
    roles = table.roles
    assert (roles.layout, roles.replication, roles.joins) == ("OMNeT++", "repetition", True)
    assert roles.parameters == ("load", "n")
    first = table.cells.iloc[0]
    assert list(first[[*roles.systems, "repetition"]]) == ["Busy", "$load=0.5, $n=2", "4"]


def test_a_results_attribute_is_not_the_runs(read):
    table = read(start(1) + "par Net.q size 3\nattr repetition 9\nscalar Net a 1\n")
    assert list(table.cells["repetition"]) == ["1"]


def test_a_mean_of_no_observations_is_missing(read, by_output):
    table = read(start() + "statistic Net stay\nfield count 0\nfield mean 0\n")
    np.testing.assert_equal(by_output(table), {"stay:count": [0], "stay:mean": [np.nan]})


def test_infinite_and_undefined_scalars_stop_nothing(read):
    spellings = ["inf", "-1.#INF", "-nan", "-1.#IND", "1.#QNAN", "2"]
    table = read(start() + "".join(f"scalar Net s{i} {x}\n" for i, x in enumerate(spellings)))
    np.testing.assert_equal(list(table.cells["value"]), [np.inf, -np.inf, *[np.nan] * 3, 2])


@settings(max_examples=40, derandomize=True, database=None, deadline=None)
@given(some.text('ab :"\\#é', min_size=1), some.floats(allow_nan=False))
def test_any_quoted_name_and_value_are_read_back(read, by_output, name, value):
    quoted = name.replace("\\", "\\\\").replace('"', '\\"')
    assert by_output(read(start() + f'scalar Net "{quoted}" {value!r}\n')) == {name: [value]}


def test_modules_and_types_are_never_pooled(read, by_output):
    scalars = "scalar Net.a n 1\nscalar Net.b n 2\nscalar Net.sink stay:mean 3\n"
    found = by_output(read(start() + scalars + STATISTIC))
    assert (found["Net.a.n"], found["Net.b.n"]) == ([1], [2])
    assert (found["stay:mean"], found["stay:mean (statistic)"]) == ([3], [2.5])


def joined(*tables):
    return dialects.joined(replace(tables[0], cells=pd.concat([t.cells for t in tables])))


def test_names_are_settled_once_the_files_are_joined(read, by_output):
    one = read(start(0) + "scalar Net.a n 1\n")
    two = read(start(1) + "scalar Net.a n 2\nscalar Net.b n 5\n" + VECTORS)
    table = joined(one, two)
    assert (by_output(table)["Net.a.n"], by_output(table)["Net.b.n"]) == ([1, 2], [5])
    assert (table.roles.clock, table.roles.states) == ("time", ("length:vector",))
    assert not table.column_doubts


def test_a_file_of_several_repetitions_is_an_experiment_of_its_own(read):
    roles = read("".join(start(i) + "scalar Net a 1\n" for i in (0, 1))).roles
    assert (roles.joins, roles.systems) == (False, ())


def test_two_runs_with_one_repetition_number_are_doubted(read):
    text = start(0) + "scalar Net a 1\n"
    table = joined(read(text), read(text.replace("09:00", "10:00")))
    assert "--replication run" in table.column_doubts["repetition"]


def test_vectors_have_a_clock_and_their_lines(read):
    table = read(start(version=2) + VECTORS)
    rows = table.cells[["output", "time", "value"]].sort_index().to_records().tolist()
    assert rows == [
        (11, "length:vector", 0, 0),
        (12, "wait:vector", 2.5, 7),
        (13, "length:vector", 3, 1),
        (14, "wait:vector", 4, 9),
    ]
    assert (table.roles.clock, table.roles.states, table.notes) == ("time", ("length:vector",), ())


def test_a_value_that_held_backward_is_given_to_the_time_before(read):
    vector = "vector 0 Net x TV\nattr interpolationmode backward-sample-hold\n0 0 5\n0 1 6\n0 9 7\n"
    table = read(start() + vector)
    held = table.cells["value"].iloc[:-1] @ np.diff(table.cells["time"])
    assert (held, table.roles.states) == (1 * 6 + 8 * 7, ("x",))


def test_a_vector_of_unknown_kind_gets_a_note(read):
    table = read(start() + "vector 0 Net x TV\n0 0 5\n")
    assert not table.roles.states
    assert "--time time" in table.notes[0]


def test_a_long_vector_is_parsed_in_parts(read, monkeypatch):
    monkeypatch.setattr(common, "ROWS_AT_ONCE", 3)
    text = start() + "vector 7 Net x ETV\n" + "".join(f"7 {i} {i} {i * i}\n" for i in range(8))
    assert list(read(text).cells["value"]) == [i * i for i in range(8)]
    with pytest.raises(ValueError, match="Line 15 has '7 4 16'"):
        read(text.replace("7 4 4 16", "7 4 16"))


def test_runs_in_one_file_have_their_own_vectors(read):
    one, two = (start(i) + f"vector 0 Net x{i} TV\n0 1 {i}\n" for i in (0, 1))
    cells = read(one + two).cells
    assert cells[["repetition", "output"]].to_numpy().tolist() == [["0", "x0"], ["1", "x1"]]


def test_a_number_that_is_cut_off_is_not_used(read, by_output):
    table = read(start() + "scalar Net a 1\nscalar Net b 12")
    assert by_output(table) == {"a": [1]}
    assert "cut off in line 11" in table.doubts[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (start(version=4) + "scalar Net a 1\n", "version 4"),
        (start(), "holds no scalars"),
        (start() + "scalar Net a\n", "Line 10"),
        (start() + "3 1 2\n", "Line 10"),
        ("file 120 1893456000   \n" + start() + VECTORS, r"\.vec file itself"),
        (RECORDS + "r,vector,Net,x,,,,,,1 2 3,4 5\n", "3 times and 2 values"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_records_with_every_type_of_result(read, by_output):
    long = " ".join(map(str, range(40_000)))
    table = read(
        RECORDS + "r,runattr,,,repetition,3,,,,,\nr,itervar,,,time,5,,,,,\n"
        "r,param,Net,size,,,9,,,,\nr,scalar,Net,low,,,Inf,,,,\nr,histogram,Net,stay,,,,4,2.5,,\n"
        f'r,vector,Net,x,,,,,,"{long}","{long}"\nr,attr,Net,x,interpolationmode,sample-hold,,,,,\n'
    )
    assert by_output(table) == {
        "low": [np.inf],
        "stay:count": [4],
        "stay:mean": [2.5],
        "x": list(range(40_000)),
    }
    assert (table.roles.states, table.roles.parameters) == (("x",), ("$time",))
    assert table.cells["time"].isna().sum() == 3


def test_records_saved_again_with_decimal_commas(read, by_output):
    text = (RECORDS + "r,scalar,Net,a,,,1.5,,,,\n").replace(",", ";").replace(".", ",")
    assert by_output(read(text)) == {"a": [1.5]}


@pytest.mark.parametrize(("ending", "values"), [("3.25", [1.25, 2.25, 3.25]), ("3", [1.25, 2.25])])
def test_records_without_a_last_line_end(read, by_output, ending, values):
    rows = [f"r{x},scalar,Net,a,,,{x}" for x in ("1.25", "2.25", ending)]
    table = read("\n".join(["run,type,module,name,attrname,attrvalue,value", *rows]))
    assert by_output(table) == {"a": values}
    assert bool(table.doubts) == (len(values) == 2)


VERTICAL = (
    f'"wait time Net.sink ($load=0.5, #0 - {RUN.format(0)})",,'
    f'"wait time Net.sink ($load=0.5, #1 - {RUN.format(1)})",\n1,5,2,7\n3,6,,\n'
)
HORIZONTAL = "run,load,repetition,module,name,rowtype,data...\n" + "".join(
    f"{RUN.format(i)},0.5,{i},Net.sink,wait time,{row}\n"
    for i, row in [(0, "TIME,1,3"), (0, "VALUE,5,6"), (1, "TIME,2"), (1, "VALUE,7")]
)


@pytest.mark.parametrize("text", [VERTICAL, HORIZONTAL])
def test_vectors_for_spreadsheets(read, text):
    cells = read(text).cells
    assert cells[["repetition", "time", "value"]].to_numpy().tolist() == [
        ["0", 1, 5],
        ["0", 3, 6],
        ["1", 2, 7],
    ]
    labels = cells[["output", "configname", "iterationvars", "load"]].drop_duplicates()
    assert labels.to_numpy().tolist() == [["wait time", "Busy", "$load=0.5", "0.5"]]


def test_a_spreadsheet_export_of_several_types(read, by_output):
    header = f"run,repetition,module,name,value\n{RUN.format(0)},0,Net"
    text = (
        f"\n**** SCALARS ****\n{header},done,4\n\n**** PARAMETERS ****\n{header},size,9\n"
        f"\n**** VECTORS ****\n{VERTICAL}"
    )
    assert by_output(read(text)) == {"done": [4], "wait time": [5, 6, 7]}
