"""The report, as someone reads it who did not run the model."""

import base64
import re

import numpy as np
import pandas as pd
import pytest

import simtools as st

LONG = "Emergency ward with {} nurses on the night shift in winter"


def noise(seed, *shape):
    return np.random.default_rng(seed).normal(size=shape)


def two_outputs():
    plans = np.repeat([LONG.format(n) for n in (4, 5, 12)], 10)
    wait = np.repeat([20, 10, 20], 10) + noise(1, 30)
    return pd.DataFrame({"plan": plans, "wait": wait, "cost": noise(2, 30)})


@pytest.fixture
def report(tmp_path):
    def report(analysis, **goal):
        analysis.report(tmp_path / "out.html", **goal)
        return (tmp_path / "out.html").read_text("utf-8")

    return report


def figures(page):
    return [base64.b64decode(data).decode() for data in re.findall(r'base64,([^"]+)', page)]


def test_it_leads_with_the_standard_and_goes_on_by_output(report):
    found = st.analyze(two_outputs(), system="plan")
    page = report(found, standard=LONG.format(4), minimize=True)
    lead = page[: page.index("<h2>")]
    assert f"{LONG.format(5)} is better than {LONG.format(4)}: the mean of wait is lower by" in lead
    assert f"{LONG.format(12)} is not shown to differ" in lead
    assert re.findall("<h2>(.*?)</h2>", page)[:2] == ["wait", "cost"]
    assert all(f"<dt>{symbol}</dt>" in page for symbol in ("±", "n", "95% interval"))
    assert "st.analyze(data, system=&#39;plan&#39;).report(" in page
    names = set(re.findall(r">([^<>]*…[^<>]*)</text>", figures(page)[1]))
    assert len(names) == 3


def test_it_says_what_its_figures_leave_out(report):
    page = report(st.analyze(dict(enumerate(noise(3, 40, 1000).tolist()))), minimize=True)
    assert page.count("<figcaption>") == 2
    assert "It shows 25 of the 40 systems. It shows 250 of the 1,000 replications." in page
    many = pd.DataFrame(noise(4, 5, 14)).add_prefix("y")
    assert "Only the first 12 figures" in report(st.analyze(many))
    assert "It shows" not in report(st.analyze(many[["y0"]]))


def test_it_says_that_batch_means_stood_in(report):
    table = pd.DataFrame({"plan": np.repeat(["a", "b"], 1000), "y": noise(5, 2000)})
    page = report(st.analyze(table, system="plan", steady_state=True), minimize=True)
    assert "20 batch means of each run stood in for replications" in page
    assert "stood in" not in report(st.analyze(table, system="plan"), minimize=True)
