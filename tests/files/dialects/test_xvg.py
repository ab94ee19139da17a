import pytest
from hypothesis import given, settings
from hypothesis import strategies as some


def xvg(rows, *commands, title="Energies", x="Time (ps)", y="(K)"):
    start = (
        f'# gmx energy\n#\n@    title "{title}"\n@    xaxis  label "{x}"\n@    yaxis  label "{y}"\n'
    )
    return start + "".join(f"@{command}\n" for command in commands) + rows


@settings(max_examples=30, derandomize=True, database=None, deadline=None)
@given(some.lists(some.tuples(*[some.floats(allow_nan=False)] * 2), min_size=1, max_size=6))
def test_legends_name_the_columns(read, pairs):
    rows = "".join(f" {t}\t{a!r}  {b!r}\n" for t, (a, b) in enumerate(pairs))
    table = read(xvg(rows + "# Totals\n&\n", ' s0 legend "Rg"', r' s1 legend "Rg\sX\N"'))
    assert (table.roles.clock, table.roles.values) == ("Time (ps)", ("Rg", "RgX"))
    assert list(zip(table.cells["Rg"], table.cells["RgX"], strict=True)) == pairs
    assert (table.cells.index[0], table.doubts) == (8, ())


@pytest.mark.parametrize(
    ("rows", "commands", "y", "names"),
    [
        ("0 1\n", [], "RMSD (nm)", ("RMSD (nm)",)),
        ("0 1\n", [], "(K)", ("Energies",)),
        ("0 1 2\n", [], "Number", ("Number 1", "Number 2")),
        ("0 1\n", [' legend string 0 "Volume"'], "", ("Volume",)),
        ("0 1 0.1\n", ["TYPE xydy", ' s0 legend "Mean"'], "", ("Mean",)),
        ("0 1 2\n", [' s0 legend "E"', ' s1 legend "E"'], "", ("E [column 2]", "E [column 3]")),
    ],
)
def test_other_sources_of_names(read, rows, commands, y, names):
    assert read(xvg(rows, *commands, y=y)).roles.values == names


def test_data_sets_stay_apart(read, by_output):
    table = read(xvg("0 1\n1 2\n&\n0 7\n&\n", ' s0 legend "a"', ' s1 legend "b"'))
    assert by_output(table) == {"a": [1, 2], "b": [7]}
    assert (table.roles.name_field, table.doubts) == ("output", ())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (xvg("0 1\n", title="Autocorrelation"), "lag"),
        (xvg("0 1\n", x=""), "no label"),
        (xvg("0 1\n1 2\n0 3\n"), "goes back on line 8"),
        (xvg("0 301.25\n1 30"), "cut off in line 7"),
    ],
)
def test_doubts(read, text, message):
    assert message in read(text).doubts[0]


def test_a_whole_last_line_needs_no_end(read):
    table = read(xvg("0 301.25\n1 302.75"))
    assert (len(table), table.doubts) == (2, ())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (xvg("1 0.2\n", x="Residue"), "'Residue', and not time"),
        (xvg(""), "no numbers"),
        (xvg("0 1 2\n1 2\n2 3 4\n"), "Line 7 .* 3 numbers"),
        (xvg("0 1\n1 ***\n"), "Line 7 .* a number"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)
