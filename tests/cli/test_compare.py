"""States, long runs, comparisons and reports from the command line."""

import base64
import io
import re
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import simtools as st

A, B = [3.1, 4.7, 2.2, 5.9, 4.4], [2.0, 4.1, 1.5, 4.8, 3.9]
SAVED_IN_FORMAT_1 = """# simtools runs; format 1; seed 5
"system","replication","time","output","value","kind"
"",0,0.0,"queue",2.0,"state"
"",0,1.0,"queue",6.0,"state"
"",0,4.0,"queue",6.0,"state"
"",1,0.0,"queue",1.0,"state"
"",1,4.0,"queue",1.0,"state"
"""


def rows(header, pairs):
    return header + "\n" + "".join(",".join(map(str, pair)) + "\n" for pair in pairs)


@pytest.mark.parametrize(
    ("window", "averages"),
    [
        ("", [(2 + 3 * 4) / 4, 5]),
        ("--start 0 --end 10", [(2 + 12 + 5) / 10, 1]),
        ("--start 3 --end 4", [4, 5]),
    ],
)
def test_a_state_is_weighted_by_time(run, window, averages):
    log = rows("run,t,n", [(1, 1, 2), (2, 2, 5), (1, 2, 4), (1, 5, 1), (2, 4, 0)])
    (found,) = run(f"analyze log.csv --time t {window} --json", log=log)["results"]
    assert (found["value"], found["half_width"]) == pytest.approx(
        (np.mean(averages), st.mean(averages).half_width)
    )


def test_runs_saved_in_format_1(run):
    assert run("analyze old.csv --json", old=SAVED_IN_FORMAT_1)["results"][0]["value"] == 3
    assert "newer" in run("analyze old.csv", old=SAVED_IN_FORMAT_1.replace("format 1", "format 9"))


def test_one_long_run_from_standard_input(run, monkeypatch):
    series = st.models.ar1(st.Streams(1), phi=0.8, start=60, length=5000)
    text = "\n".join(map(repr, series.tolist()))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    (found,) = run("analyze - --steady-state --warmup 3 --json --report r.html")["results"]
    assert found["high"] == pytest.approx(st.steady_state(series[3:]).high)
    assert "give --steady-state" in run("analyze one.csv", one=text)
    assert "--warmup is for runs" in run("analyze one.csv --warmup 3")


def test_several_long_runs_share_a_warmup(run):
    runs = st.replicate(lambda s: st.models.ar1(s, phi=0.8, start=500, length=900), 4, seed=2)
    (found,) = run(
        "analyze w.csv --steady-state --json", w=rows("Rep1,Rep2,Rep3,Rep4", np.transpose(runs))
    )["results"]
    assert (found["n"], abs(found["value"]) < 0.3) == (4, True)


def test_a_reused_seed_is_noticed(run):
    log = rows("run,y", [(j, y) for j, own in enumerate([A, B, A]) for y in own])
    assert "repeat another exactly" in run("analyze log.csv", log=log)


def test_pairs_go_by_replication_and_not_by_row(run):
    files = {"a": rows("run,y", enumerate(A)), "b": rows("run,y", list(enumerate(B))[::-1])}
    found = run("compare a.csv b.csv --minimize --paired --json", **files)
    gap = found["difference"]
    assert (gap["low"], gap["high"]) == pytest.approx(stats.ttest_rel(B, A).confidence_interval())
    assert (gap["system"], gap["minus"], found["candidates"]) == ("b", "a", ["b"])
    assert run("compare a.csv b.csv --maximize").endswith(".\n")
    assert "belongs to a or b" in run("compare a.csv b.csv --maximize").splitlines()[-1]
    assert "do not share '4'" in run(
        "compare a.csv c.csv --minimize --paired", c=rows("run,y", enumerate(B[:4]))
    )


def test_what_compare_needs_to_be_told(run):
    assert "--minimize or --maximize" in run("compare f.csv", f=rows("x,y", zip(A, B, strict=True)))
    assert "only one system" in run("compare f.csv --minimize")
    assert "y has the smallest" in run("compare f.csv --minimize --paired --layout systems")
    assert "--column: 'x', 'y'" in run(
        "compare f.csv g.csv --minimize", g=rows("x,y", zip(B, A, strict=True))
    )


def test_the_report_stands_alone_and_keeps_text_as_text(run):
    log = rows(
        "scenario,$<i>$", [(s, y) for s, own in {"<script>": A, r"$\x$ 待": B}.items() for y in own]
    )
    run("compare log.csv --minimize --report out.html", log=log)
    page = Path("out.html").read_text("utf-8")
    assert "simtools compare log.csv --minimize --report out.html" in page
    assert not re.search("<script|<i>|http", page)
    figures = [base64.b64decode(data).decode() for data in re.findall(r'base64,([^"]+)', page)]
    assert len(figures) == 2
    assert all(r"$\x$ 待" in svg and "<script" not in svg for svg in figures)
    assert ".html" in run("analyze log.csv --report log.csv")
