import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as some

TALLY = "Average   Half Width  Minimum    Maximum   Observations"
PAGE = "\n" + " " * 38 + "ARENA Simulation Results\n\n"


def section(title, header, *rows):
    lines = "".join(f"{name:<44}{cells}\n" for name, cells in rows)
    return f"\n{title:^99}\n\n{'Identifier':<44}{header}\n{'_' * 99}\n\n{lines}"


def block(number, planned, *sections):
    return (
        f"{PAGE}{f'Summary for Replication {number} of {planned}':^99}\n\n"
        f"Project: Bank{' ' * 40}Run execution date : 1/02/2030\n\n"
        f"Replication ended at time      : 480.0 Minutes \n{''.join(sections)}"
        f"\nBeginning replication {number + 1} of {planned}\n"
    )


def tallies(*averages, name="Wait at desk 2"):
    rows = [(name, f"{x}     (Insuf)    .00000     9.5000        197    ") for x in averages]
    return section("TALLY VARIABLES", TALLY, *rows)


def outputs(value):
    return section("OUTPUTS", " Value", ("System.NumberOut", f"{value}    "))


def test_each_table_gives_its_average_or_value_and_the_summary_gives_nothing(read):
    others = section(
        "DISCRETE-CHANGE VARIABLES",
        TALLY.replace("Observations", "Final Value"),
        ("Clerk.Utilization", ".75000     (Corr)     .00000     1.0000     1.0000"),
    ) + section("COUNTERS", "  Count   Limit", ("Lost", "     17  Infinite"))
    summary = f"{PAGE}   Output Summary for 2 Replications\n" + section(
        "OUTPUTS",
        "Average    Half-width Minimum    Maximum # Replications",
        ("System.NumberOut", "15.000     63.531     10.000     20.000     2"),
    )
    runs = [block(i, 2, tallies(f"{i}.5"), others, outputs(10 * i)) for i in (1, 2)]
    table = read("SIMAN Run Controller.\n" + "".join(runs) + summary)
    assert table.cells[["Replication", *table.roles.values]].to_dict("list") == {
        "Replication": [1, 2],
        "Wait at desk 2": [1.5, 2.5],
        "Clerk.Utilization": [0.75, 0.75],
        "Lost": [17, 17],
        "System.NumberOut": [10, 20],
    }
    assert list(table.cells["Wait at desk 2 (maximum)"]) == [9.5, 9.5]
    assert (table.roles.layout, table.roles.replication, table.doubts) == (
        "Arena",
        "Replication",
        (),
    )


@settings(max_examples=40, derandomize=True, database=None, deadline=None)
@given(
    some.from_regex(r"[A-Z][a-z0-9.()#-]{0,9}( [a-z0-9]{1,6}){0,3}", fullmatch=True),
    some.floats(-1e9, 1e9),
)
def test_any_name_and_average_are_read_back(read, name, average):
    table = read(block(1, 1, tallies(f"{average:.4E}", name=name)))
    assert table.cells[name].item() == float(f"{average:.4E}")


def test_a_tally_without_observations_is_missing(read):
    empty = section("TALLY VARIABLES", TALLY, ("Wait at desk 2", "  --    --    --    --    0"))
    table = read(block(1, 2, empty) + block(2, 2, tallies("4.0")))
    np.testing.assert_equal(list(table.cells["Wait at desk 2"]), [np.nan, 4])


def test_names_that_arena_shortened_to_the_same_stay_apart(read):
    name = "A process with a very long name.Queue.Wait"
    table = read(block(1, 1, tallies("1.0", "2.0", name=name)))
    assert table.cells[list(table.roles.values)].to_dict("list") == {
        f"{name} [1]": [1],
        f"{name} [2]": [2],
    }


def test_a_category_that_did_not_occur_took_none_of_the_time(read):
    def frequencies(*rows):
        header = "Category   Number   AvgTime   Percent   Percent"
        return section("FREQUENCIES", header, *rows)

    busy = ("STATE(Press)", "BUSY    12    3.5000    80.00    88.00")
    failed = ("", "FAILED    2    1.2500    20.00    12.00")
    table = read(block(1, 2, frequencies(busy, failed)) + block(2, 2, frequencies(busy)))
    assert table.cells[list(table.roles.values)].to_dict("list") == {
        "STATE(Press).BUSY": [80, 80],
        "STATE(Press).FAILED": [20, 0],
    }
    assert not table.doubts


def test_a_report_in_portuguese(read):
    text = block(1, 1, tallies("2.5"), outputs(7))
    for english, portuguese in {
        "Summary for Replication 1 of": "Sumário para Replicação 1 de",
        "Observations": "Observações",
        "Value": "Valor",
    }.items():
        text = text.replace(english, portuguese)
    table = read(text)
    assert table.cells[list(table.roles.values)].to_numpy().tolist() == [[2.5, 7]]


def test_a_report_cut_off_anywhere_in_its_last_block_gives_no_confident_number(read):
    first, last = (block(i, 2, tallies("2.5"), outputs("123.00")) for i in (1, 2))
    for length in range(0, last.index("123.00") + 6, 3):
        assert read(first + last[:length]).doubts, last[:length]


def test_a_damaged_row_is_refused(read):
    with pytest.raises(ValueError, match=r"Line 15 .* a name and 5 values"):
        read(block(1, 1, tallies("2.5").replace("9.5000", "")))
