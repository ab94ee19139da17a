"""`run_until` with several outputs."""

import random

import numpy as np
import pytest
from scipy import stats

import simtools as st


def day(streams):
    return {"wait": streams["wait"].normal(5, 1), "cost": streams["cost"].normal(80, 9)}


def half_width(values, level):
    n = len(values)
    return stats.t.ppf((1 + level) / 2, n - 1) * stats.sem(values) * np.sqrt(1 + 8 / n)


@pytest.mark.parametrize("n_jobs", [1, 2])
@pytest.mark.parametrize("targets", [{"wait": 0.2, "cost": 5}, {"wait": 1, "cost": 2}])
def test_it_stops_when_every_interval_is_narrow_enough_at_the_shared_level(targets, n_jobs):
    found = st.run_until(
        day, output=["wait", "cost"], half_width=targets, level=0.9, seed=1, n_jobs=n_jobs
    )
    days = [day(st.Streams(1, j)) for j in range(400)]
    y = {name: [one[name] for one in days] for name in targets}
    n = next(
        n
        for n in range(30, 400)
        if all(half_width(y[k][:n], 0.95) <= h for k, h in targets.items())
    )
    for name, one in found.items():
        assert (one.n, one.stopped, list(one.runs)) == (n, "precision", y[name][:n])
        assert one.half_width == pytest.approx(half_width(y[name][:n], 0.95))
    assert "one of 2 that hold jointly at 90%" in str(found)
    assert found.to_frame()["output"].tolist() == ["wait", "cost"]


def test_only_the_output_that_missed_its_target_is_flagged():
    outputs = {"hours": lambda one: one["wait"] / 60, "cost": "cost"}
    found = st.run_until(
        day, output=outputs, relative={"hours": 0.2}, half_width={"cost": 0.1}, budget=50, seed=1
    )
    assert [(one.stopped, one.reliable) for one in found.values()] == [
        ("precision", True),
        ("budget", False),
    ]


def test_every_output_is_flagged_if_the_model_ignores_its_streams():
    def model(streams):
        return {"a": random.random(), "b": random.random()}

    found = st.run_until(model, output=["a", "b"], half_width=1)
    assert all(one.seed is None and not one.reliable for one in found.values())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"output": ["wait", "cost"], "half_width": {"wait": 1}}, "how precise 'cost'"),
        ({"output": ["wait"], "half_width": {"wait": 1, "cots": 1}}, "half_width names"),
        ({"relative": {"wait": 0.1}}, "Give output a list"),
        ({"output": [], "half_width": 1}, "its own name"),
        ({"output": [lambda x: 1, lambda x: 2], "half_width": 1}, "its own name"),
        ({"output": ("wait", "cost"), "half_width": 1}, "list"),
    ],
)
def test_bad_targets_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        st.run_until(day, **options)
