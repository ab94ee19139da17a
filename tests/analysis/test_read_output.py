"""Each option of `read_output` does what its flag does."""

import pandas as pd
import pytest

import simtools as st

STATE = "t,y\n0,5\n2,7\n4,1\n"


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("x,y\n1.5,5\n9.1,7\n", {"column": "y"}, {"output": ["y", "y"], "value": [5, 7]}),
        ("day,y\n3,5\n8,7\n", {"replication": "day"}, {"replication": [3, 8], "value": [5, 7]}),
        ("plan,y\na,5\nb,7\n", {"system": "plan"}, {"system": ["a", "b"], "value": [5, 7]}),
        ("k,y\na,5\nb,9\nc,7\n", {"where": {"k": ["a", "c"]}}, {"value": [5, 7]}),
        ("a,b\n5,7\n3,2\n", {"layout": "systems"}, {"system": list("aabb")}),
        ("9\n5\n7\n", {"header_line": 1}, {"output": ["9", "9"], "value": [5, 7]}),
        ("x:y\n5:7\n3:2\n", {"delimiter": ":"}, {"value": [5, 3, 7, 2]}),
        (STATE, {"time": "t"}, {"time": [0, 2, 4], "value": [5, 7, 1]}),
        (STATE, {"time": "t", "start": 1}, {"time": [1, 2, 4]}),
        (STATE, {"time": "t", "end": 3}, {"time": [0, 2, 3]}),
        ("run,y\n1,9\n1,5\n2,9\n2,7\n", {"warmup": 1}, {"value": [5, 7]}),
    ],
)
def test_an_option(tmp_path, text, options, expected):
    (tmp_path / "a.csv").write_text(text)
    table = st.read_output(tmp_path / "a.csv", **options)
    assert table[list(expected)].to_dict("list") == expected


def test_a_sheet(tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        for name, values in {"old": [1.5, 9.1], "new": [5, 7]}.items():
            pd.DataFrame({"y": values}).to_excel(book, sheet_name=name, index=False)
    assert st.read_output(tmp_path / "a.xlsx", sheet="new")["value"].tolist() == [5, 7]
