"""Each way of saving a table gives the same numbers, or a refusal that names the cause."""

import codecs
import csv
import io
import re

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as some

from simtools.files import rows
from simtools.files.reading import Hints, read_tables
from simtools.files.sources import Text

PLAIN = "run,délai\n1,1.5\n2,-2.25\n3,1200\n"

REPORT = """Simulation report
The model ran for 10 days
Queue of the first teller
  longest 7 at time 3
Resource use was as follows
  teller 0.8
End of the report for run 1 of 1
"""
LOG_OF_TWO_STAGES = """Engine version 2 Aug 2030
Reading the input
Per rank memory allocation = 3.2 | 3.2 Mbytes
   Step  Temp  Press
      0  1.44  -5.0
     50  0.75   0.3
    100  0.76   0.2
Loop time of 0.5 on 1 procs
Pair | 0.1 | 0.2
Neighbor builds 12
   Step  Temp  Press  Volume
    100  0.76   0.2   9
WARNING: the cell is small
    150  0.71   0.4   8
    200  0.73   0.5   7
    250  0.74   0.6   7
Loop time of 0.7 on 1 procs
Total wall time: 0:00:01
"""

FORMS = {
    "plain": PLAIN.encode(),
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "utf-16": PLAIN.encode("utf-16"),
    "utf-16 big-endian": codecs.BOM_UTF16_BE + PLAIN.encode("utf-16-be"),
    "utf-16 unmarked": PLAIN.encode("utf-16-le"),
    "utf-32": PLAIN.encode("utf-32"),
    "windows": PLAIN.replace("\n", "\r\n").encode("cp1252"),
    "carriage returns": PLAIN.replace("\n", "\r").encode(),
    "no final newline": PLAIN.strip().encode(),
    "tabs": PLAIN.replace(",", "\t").encode(),
    "tabs, decimal commas": PLAIN.replace(",", "\t").replace(".", ",").encode(),
    "semicolons": PLAIN.replace(",", ";").encode(),
    "semicolons, decimal commas": PLAIN.replace(",", ";").replace(".", ",").encode(),
    "separator line": ("sep=;\n" + PLAIN.replace(",", ";")).encode(),
    "quoted decimal commas": 'run,délai\n1,"1,5"\n2,"-2,25"\n3,1200\n'.encode(),
    "stray spaces": PLAIN.replace(",", " , ").replace("\n", " \n").encode(),
    "blank rows": ("\n" + PLAIN.replace("\n", "\n\n,\n  \n")).encode(),
    "trailing separators": PLAIN.replace("\n", ",\n").encode(),
    "one trailing separator": PLAIN.replace("25\n", "25,\n").encode(),
    "empty column": PLAIN.replace(",", ",,").encode(),
    "comment": ("# seed 7, 3 runs\n" + PLAIN).encode(),
    "header as a comment": ("# by NumPy\n# " + PLAIN).encode(),
    "minus sign": PLAIN.replace("-", "−").encode(),
    "titles": ('Results, "final\nSeed,7\nModel,bank\n\n' + PLAIN).encode(),
    "padded titles": ("My results,\n,\n" + PLAIN).encode(),
    "units": PLAIN.replace("délai\n", "délai\n,(min)\n").encode(),
    "comments and a footnote": (PLAIN.replace("\n2", "\n# again\n2") + "Made by hand\n").encode(),
    "spaces": PLAIN.replace(",", "   ").replace("\n", "\n  ").encode(),
    "header behind #": ("#" + PLAIN).encode(),
    "header behind %": ("% Model: a\n%" + PLAIN.replace(",", "\t")).encode(),
    "header among comments": PLAIN.replace("run,délai", "# run délai\n# -----")
    .replace(",", " ")
    .encode(),
    "lines in quotes": "".join(f'"{line}"\n' for line in PLAIN.split()).encode(),
    "quoted lines in quotes": '"run,""délai""";;\n"1,""1.5""";;\n"2,-2.25"\n"3,1200";\n'.encode(),
    "a remark beside a row": PLAIN.replace("25\n", "25,check this\n").encode(),
    "notes past a gap": PLAIN.replace("1.5\n", "1.5,,Max,7\n").encode(),
    "notes with headings": PLAIN.replace("délai\n", "délai,,Statistic,Value\n")
    .replace("1.5\n", "1.5,,Max,7\n")
    .encode(),
    "a short summary row": (PLAIN + "Mean\n").encode(),
    "a long summary row": (PLAIN + "Mean,400,+/-,30\n").encode(),
    "a table of summaries below": (PLAIN + "\nWhat,Low,High\nMean,1,2\nMax,3,4\n").encode(),
    "a column given twice": "run,délai,run\n1,1.5,1\n2,-2.25,2\n3,1200,3\n".encode(),
    "exponents": PLAIN.replace("1200", "1.2E+03").encode(),
}


@pytest.fixture
def read(tmp_path):
    def read(content, **hints):
        path = tmp_path / "results.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        (table,) = read_tables(path, Hints(**hints))
        return table

    return read


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_numbers(read, form):
    table = read(FORMS[form])
    assert {name: table.numbers(name).tolist() for name in table.names} == {
        "run": [1, 2, 3],
        "délai": [1.5, -2.25, 1200],
    }


@pytest.mark.parametrize(
    ("label", "encoding", "name"),
    [
        ("plain", "ascii", "utf-8"),
        ("待", "utf-8", "utf-8"),
        ("待", "utf-8-sig", "utf-8"),
        ("待", "utf-16", "utf-16"),
        ("待", "utf-16-le", "utf-16-le"),
        ("待", "utf-16-be", "utf-16-be"),
        ("待", "utf-32", "utf-32"),
        ("5 € café", "cp1252", "cp1252"),
        ("\x81é", "latin-1", "latin-1"),
    ],
)
def test_the_last_row_can_settle_the_encoding(read, label, encoding, name):
    rows = f"1.5,{'x' * 3000}\n" * 1000  # far more than is looked at first
    table = read(f"wait,label\n{rows}2,{label}\n".encode(encoding))
    assert (table.form.encoding, table.cells["label"].iloc[-1]) == (name, label)


@pytest.mark.parametrize("missing", ["", " ", "NA", "n/a", "#N/A", "NaN", "null", "None", " NA "])
def test_spellings_of_missing_are_neither_text_nor_numbers(read, missing):
    table = read(f"run,wait\n1,1.5\n2,{missing}\n3,2\n")
    assert table.text("wait").empty
    assert table.numbers("wait").dropna().tolist() == [1.5, 2]


@pytest.mark.parametrize("delimiter", [",", ";"])
def test_every_digit_is_kept(read, delimiter):
    values = [0.1 + 0.2, 504.51344428446833, 1.2345678901234567e-21]
    rows = "".join(f"1{delimiter}{value:.40f}\n" for value in values)
    assert read(f"run{delimiter}x\n{rows}").numbers("x").tolist() == values


def test_rows_keep_their_lines_past_blank_rows_and_quoted_line_breaks(read):
    table = read('\nnote,wait\n"two\n\nlines",1\n\nb,2\n')
    assert table.numbers("wait").to_dict() == {3: 1, 7: 2}
    assert {why: list(lines) for why, lines in table.skipped.items()} == {
        "above the table": [1],
        "blank": [6],
    }


def test_true_and_false_count_as_one_and_zero(read):
    table = read("a,b\nTrue,TRUE\nFalse,NA\nTrue,false\n")
    assert table.numbers("a").tolist() == [1, 0, 1]
    assert table.numbers("b").dropna().tolist() == [1, 0]


@pytest.mark.parametrize(
    ("content", "doubtful"),
    [
        ('a,b\n1,"1,234"\n2,987\n', "1,234"),
        ("a\tb\n1\t1,234\n2\t987\n", "1,234"),
        ("a;b\n1,5;1.234\n2,5;987\n", "1.234"),
        ("a;b\n1.5;1,234\n2.5;987\n", "1,234"),
        ("a,b\n1,1_234\n2,987\n", "1_234"),
    ],
)
def test_what_may_be_thousands_is_not_taken_for_a_number(read, content, doubtful):
    assert read(content).text("b").tolist() == [doubtful]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("run,wait\n", "no rows"),
        ("run,wait,cost\n1,2,3\n2,4\n", "Line 3 has 2 cells ('2,4')"),
        ("run,wait\n1,2,5\n2,3,5\n", "Line 2 has 3 cells"),
        ("run,wait\n1,2.5\n2,3,5\n3,4.5\n", "Line 3 has 3 cells"),
        ('run,name,wait\n1,a,2.5\n2,"b,c"\n3,d,4.5\n', "Line 3 has 2 cells"),
        ("wait\n2,5\n3,5\n", "may be one number or two"),
        ("2,3,4\n1.5,2.5,3.5\n2.5,1.5,3.5\n", "--header-line 1"),
        ('run,wait\n1,"2\n2,3\n', "Line 2 is not valid CSV"),
        ("run,wait\n1,2\nSecond scenario\n1,3\n2,4\n", "Line 3 has 1 cell"),
        ('{"wait": [1, 2, 3]}', "This is JSON that simtools does not read"),
        ("<html><body>1,2</body></html>", "This is a web page"),
        ("<runs>\n<run wait='2'/>\n</runs>", "XML"),
        (b"PAR1" + bytes(20), "a Parquet file"),
        (b"\x1f\x8b\x08" + bytes(20), "a gzip archive"),
        (REPORT, "not a table, nor a tool's format"),
        (b"run,wait\n" + b"1,2.5\n" * 50 + b"2,1\x005\n", "not text"),
        (PLAIN.encode("utf-16")[:-1], "not text"),
        (bytes(range(256)), "not text"),
        (b"\xd0\xcf\x11\xe0rest", "an old Office file"),
        (b"PK\x03\x04rest", "damaged workbook"),
        (b"\x93NUMPY\x01\x00v\x00", "damaged"),
    ],
)
def test_refusals_name_the_cause(read, content, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        read(content)


def test_a_cell_may_be_very_long(read):
    table = read(f'run,wait,trace\n1,1.5,"{"7 " * 200_000}"\n2,2.5,\n')
    assert table.numbers("wait").tolist() == [1.5, 2.5]


def test_names_above_columns_of_spaces_may_have_spaces(read):
    table = read("% Date: today\n% Time (s)   Mean depth (m)\n0 1.5\n1 2.5\n")
    assert table.names == ["Time (s)", "Mean depth (m)"]


def test_a_column_without_a_name_is_left_out(read):
    table = read("run,,cost\n1,2,3\n2,4,5\n")
    assert (table.names, table.left_out) == (["run", "cost"], {"[column 2]": "no name"})


def test_labels_keep_their_spelling(read):
    table = read("s,y\n1.1,1\n1.10,2\n007,3\nNA,4\n3.0,5\n", is_label=lambda name: name == "s")
    assert table.labels("s").tolist() == ["1.1", "1.10", "007", "NA", "3"]


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        (LOG_OF_TWO_STAGES, [4, 11]),
        ("run,wait\n1,2\n2,3\n\nrun,cost,stock\n1,20,5\n2,30,6\n3,10,7\n", [1, 5]),
        ("run,wait,\n1,2,\n2,3,\n3,1,\n,,\nday,cost,stock\n1,20,5\n2,30,6\n", [1, 6]),
        ("a,b\n1,2\n2,3\nc,d\n1,20\n2,30\n", [1, 4]),
    ],
)
def test_several_tables_are_listed_and_each_can_be_read(read, text, lines):
    with pytest.raises(ValueError, match="several tables") as refusal:
        read(text)
    assert [int(line) for line in re.findall(r"line (\d+):", str(refusal.value))] == lines
    first, second = (read(text, header_line=line).cells.index for line in lines)
    assert lines[0] < first[0] < first[-1] < lines[1] < second[0]


def test_a_table_in_a_log_is_read_to_its_end(read):
    first, second = (read(LOG_OF_TWO_STAGES, header_line=line) for line in (4, 11))
    assert first.numbers("Temp").tolist() == [1.44, 0.75, 0.76]
    assert second.numbers("Volume").tolist() == [9, 8, 7, 7]


@settings(
    derandomize=True,
    max_examples=60,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(
    body=some.lists(
        some.tuples(
            some.text('ab ,;"\n\té', max_size=6).map("n{}z".format),
            some.floats(allow_nan=False, allow_infinity=False),
            some.sampled_from(["", "", "\n", "# a remark\n"]),
        ),
        max_size=25,
    ),
    delimiter=some.sampled_from(",;\t"),
    block=some.sampled_from([7, 60, 10**5]),
)
def test_any_table_comes_back_with_its_lines(read, monkeypatch, body, delimiter, block):
    monkeypatch.setattr(rows, "BLOCK", block)
    text, expected = io.StringIO(), {}
    writer = csv.writer(text, delimiter=delimiter, lineterminator="\n")
    writer.writerow(["run", "name", "x"])
    for run, (name, x, after) in enumerate([("first", 0.25, "")] * 30 + body):
        expected[text.getvalue().count("\n") + 1] = (name, x)
        writer.writerow([run, name, x])
        text.write(after)
    table = read(text.getvalue())
    found = zip(table.cells["name"], table.numbers("x"), strict=True)
    assert dict(zip(table.cells.index, found, strict=True)) == expected


def test_a_reader_that_outlives_its_file_ends_quietly():
    text = Text.of("run,wait\n1,2\n")
    with text.open() as stream:
        assert stream.readline() == "run,wait\n"
        text.file.close()
    assert text.file.closed
