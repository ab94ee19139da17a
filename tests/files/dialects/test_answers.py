"""From a tool's files to the interval, against a t interval worked out here."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import simtools as st

VALUES = [4.5, 3.25, 6.0, 5.5]
RUNS = list(enumerate(VALUES, 1))


def omnetpp(run, results):
    return f"version 3\nrun A-{run}\nattr configname A\nattr repetition {run}\n\n{results}"


def arena(run, value):
    return (
        f"   Summary for Replication {run} of 4\n\n   TALLY VARIABLES\n\n"
        f"Identifier    Average   Half Width  Minimum    Maximum   Observations\n{'_' * 70}\n\n"
        f"Wait at the till    {value}    (Insuf)    .00000    20.000    90\n\n"
    )


def ciw():
    visits = [
        {"trial": run, "node": node, "arrival_date": time, "waiting_time": value * node + time - 1}
        for run, value in RUNS
        for node in (1, 2)
        for time in (0, 1, 2)
    ]
    return pd.DataFrame(visits).assign(service_start_date=9, service_time=1).to_csv(index=False)


HISTOGRAM = "statistic Net.a delay\nfield count 9\nbin -inf 0\nbin 0 9\n"
STATE = "vector 0 Net.a length TV\nattr interpolationmode sample-hold\n"
FILES = {
    "scalars": (
        [omnetpp(run, f"scalar Net.a wait {value}\n{HISTOGRAM}") for run, value in RUNS],
        {"column": "wait"},
    ),
    "a state": (
        [omnetpp(run, f"{STATE}0 0 {4 * value}\n0 1 0\n0 4 99\n") for run, value in RUNS],
        {},
    ),
    "Arena": (["".join(arena(*run) for run in RUNS)], {"column": "Wait at the till"}),
    "JaamSim": (
        [
            "Scenario\tReplication\t[Till].Utilisation\t\n"
            + "".join(f"1\t{run}\t{value}\t\n" for run, value in RUNS)
            + "1\t\t4.8125\t1.93\n"
        ],
        {},
    ),
    "SUMO": (
        [
            f'<tripinfos><tripinfo depart="0" duration="{value - 1}"/>'
            f'<tripinfo depart="1" duration="{value + 1}"/></tripinfos>'
            for value in VALUES
        ],
        {"replication": "file"},
    ),
    "Ciw's first node": ([ciw()], {"column": "waiting_time"}),
}


@pytest.mark.parametrize("kind", FILES)
def test_the_interval(kind, tmp_path):
    texts, options = FILES[kind]
    paths = [tmp_path / f"{i}.txt" for i in range(len(texts))]
    for path, text in zip(paths, texts, strict=True):
        path.write_text(text)
    found = st.analyze(paths, **options).to_frame().iloc[0]
    half_width = stats.t.ppf(0.975, 3) * np.std(VALUES, ddof=1) / 2
    assert (found["value"], found["half_width"]) == pytest.approx((np.mean(VALUES), half_width))
    assert (found["n"], found["reliable"]) == (4, True)
