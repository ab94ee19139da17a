import csv
import io

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as some

from simtools.files.reading import read_tables


def written(kind, rows, delimiter=","):
    preamble = [
        ["BehaviorSpace results (NetLogo 6.4.0)", f"{kind} version 2.0"],
        ["Fire.nlogo"],
        ["sweep"],
        ["01/02/2030 10:00:00:000 +0000"],
        ["min-pxcor", "max-pxcor", "min-pycor", "max-pycor"],
        [-5, 5, -5, 5],
    ]
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, quoting=csv.QUOTE_ALL).writerows(preamble + rows)
    return text.getvalue()


def every_step(runs):
    """The spreadsheet of one reporter, in which run i has the density 10 i."""
    numbers = range(1, len(runs) + 1)
    return [
        ["[run number]", *numbers],
        ["density", *(10 * i for i in numbers)],
        ["[reporter]", *["burned"] * len(runs)],
        ["[final]", *(run[-1] for run in runs)],
        ["[steps]", *(len(run) - 1 for run in runs)],
        [],
        ["[all run data]", *["burned"] * len(runs)],
        *(
            ["", *(run[step] if step < len(run) else "" for run in runs)]
            for step in range(max(map(len, runs)))
        ),
    ]


FINAL = [
    ["[run number]", 1, 1, 2, 2],
    ["density", 50, "", 60, ""],
    ["[steps]", 7, 7, 9, 9],
    [],
    ["[initial & final values]", "burned", "left", "burned", "left"],
    ["", 1.5, 3, 2.5, 4],
]


def test_the_table_has_its_parameters_before_the_step(read):
    rows = [["[run number]", "density", "wind", "[step]", "burned"], [2, 60, "true", 9, 2.5]]
    table = read(written("Table", [*rows, [1, 50, "true", 7, 1.5]]))
    roles = table.roles
    assert (roles.layout, roles.replication, roles.clock) == ("NetLogo", "[run number]", "[step]")
    assert roles.parameters == ("density", "wind")
    assert table.numbers("burned").to_dict() == {8: 2.5, 9: 1.5}


def test_final_values_are_a_row_for_each_run_with_its_last_step(read):
    table = read(written("Spreadsheet", FINAL))
    assert table.names == ["[run number]", "density", "[step]", "burned", "left"]
    assert table.cells.to_numpy().tolist() == [[1, 50, 7, 1.5, 3], [2, 60, 9, 2.5, 4]]
    assert table.roles.parameters == ("density",)


def test_initial_values_are_not_averaged_with_final_ones(read):
    table = read(written("Spreadsheet", [*FINAL[:-1], ["", 0, 0, 0, 0], FINAL[-1]]))
    assert list(table.numbers("burned")) == [1.5, 2.5]


@settings(max_examples=30, derandomize=True, database=None, deadline=None)
@given(some.lists(some.lists(some.integers(0, 99), min_size=1, max_size=5), min_size=1, max_size=4))
def test_every_step_of_runs_of_any_lengths(read, runs):
    table = read(written("Spreadsheet", every_step(runs)))
    expected = [
        [i, 10 * i, step, value] for i, run in enumerate(runs, 1) for step, value in enumerate(run)
    ]
    assert table.cells.to_numpy().tolist() == expected
    assert not table.doubts


def test_steps_that_the_spreadsheet_records_are_kept(read):
    rows = [
        ["[run number]", 1, 1],
        ["[total steps]", 20, 20],
        ["[all run data]", "[step]", "burned"],
        ["", 10, 3],
        ["", 20, 8],
    ]
    assert read(written("Spreadsheet", rows)).cells.to_numpy().tolist() == [[1, 10, 3], [1, 20, 8]]


def test_a_spreadsheet_that_lost_its_last_rows_is_doubted(read):
    table = read(written("Spreadsheet", every_step([[1, 2, 3], [4, 5, 6]])[:-1]))
    assert "cut off" in table.doubts[0]


def test_a_spreadsheet_saved_with_semicolons_and_decimal_commas(read):
    rows = [[str(cell).replace(".", ",") for cell in row] for row in FINAL]
    assert list(read(written("Spreadsheet", rows, ";")).numbers("burned")) == [1.5, 2.5]


def test_a_spreadsheet_saved_as_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in [["BehaviorSpace results (NetLogo 6.1.0)"], *FINAL]:
        book.active.append(row)
    book.save(tmp_path / "fire.xlsx")
    assert list(read_tables(tmp_path / "fire.xlsx")[0].numbers("left")) == [3, 4]


@pytest.mark.parametrize("delimiter", ",;")
@pytest.mark.parametrize(
    ("kind", "rows"),
    [
        ("Stats", [["density", "[step]", "(mean) burned", "(std) burned"], [50, 0, 1.5, 0.2]]),
        ("Stats", [["[step]", "(mean) burned", "(std) burned"], [0, 1.5, 0.2]]),
        ("Lists", [["[reporter]", "[run number]", "[step]", "[0]"], ["ages", 1, 0, 4]]),
    ],
)
def test_other_outputs_are_refused_by_name(read, kind, rows, delimiter):
    with pytest.raises(ValueError, match=f"NetLogo's {kind.lower()} output.*table"):
        read(written(kind, rows, delimiter))
