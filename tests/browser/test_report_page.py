"""The report of an analysis, on a phone."""

import numpy as np
import pandas as pd
import pytest

import simtools as st

OVERFLOWING = """[...document.querySelectorAll("td, html")].filter(
    cell => cell.scrollWidth > cell.clientWidth + 1 || cell.getBoundingClientRect().right > 390
).length"""


@pytest.mark.parametrize("scale", [1, 1234.5])
def test_no_interval_is_cut_off(tmp_path, browser, scale):
    plans = [f"Emergency_ward_with_{n}_nurses_on_the_night_shift_in_winter" for n in (4, 5, 12)]
    wait, cost = np.random.default_rng(1).normal(size=(2, 30))
    table = pd.DataFrame({"plan": plans * 10, "wait": wait * scale, "cost": cost - 1e6 * scale})
    st.analyze(table, system="plan").report(tmp_path / "out.html", standard=plans[0])
    page = browser.new_page(viewport={"width": 390, "height": 800})
    page.goto((tmp_path / "out.html").as_uri())
    assert page.locator("td").count() > 20
    assert page.evaluate(OVERFLOWING) == 0
    page.close()
