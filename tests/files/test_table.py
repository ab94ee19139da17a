"""Each way of saving a table gives the same numbers, or a refusal that names the cause."""

import codecs
import re

import pytest

from simtools.files.reading import read_tables

PLAIN = "run,délai\n1,1.5\n2,-2.25\n3,1200\n"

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
    "exponents": PLAIN.replace("1200", "1.2E+03").encode(),
}


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "results.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        (table,) = read_tables(path)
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
    rows = f"1.5,{'x' * 300}\n" * 1000  # more than chardet looks at by default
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
    assert table.skipped == {"above the table": [1], "blank": [6]}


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
        ("wait\n2,5\n3,5\n", "may be one number or two"),
        ("2,3,4\n1.5,2.5,3.5\n2.5,1.5,3.5\n", "--header-line 1"),
        ("run,,cost\n1,2,3\n", "Column 2 has no name"),
        ("wait, wait\n1,2\n", "2 columns 'wait'"),
        ('run,wait\n1,"2\n2,3\n', "Line 2 is not valid CSV"),
        ("run;served\n1;1.204\n2;998\n", "line 2 has '1.204'"),
        (b"run,wait\n" + b"1,2.5\n" * 50 + b"2,1\x005\n", "not text"),
        (PLAIN.encode("utf-16")[:-1], "not text"),
        (bytes(range(256)), "not text"),
        (b"\xd0\xcf\x11\xe0rest", "Save the sheet as CSV"),
        (b"PK\x03\x04rest", "damaged workbook"),
        (b"\x93NUMPY\x01\x00v\x00", "damaged"),
    ],
)
def test_refusals_name_the_cause(read, content, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        read(content)
