"""Chapter 4's replays: two published tables of replications."""

from collections.abc import Sequence
from functools import cache, partial
from math import sqrt

import numpy as np

import simtools as st
from simtools.core.series import Floats
from simtools.models import exact
from simtools.widgets.controls import Seeds, Slider
from simtools.widgets.frames import Frame, Table
from simtools.widgets.replay import HANDBOOK, LAW_KELTON, Comparison, replay
from simtools.widgets.widget import widget

REFERENCE_RUNS = 1000

# Nelson (2001), Table 2: each month's average delay, and that of its last application.
LICENSE_TABLE = np.array([[0.34, 1.25], [0.72, 2.20], [0.32, 1.04], [0.46, 1.68], [0.42, 1.08]])
LICENSE_MEANS = {"mean of the average delays": "0.45", "mean of the last delays": "1.45"}

# Law and Kelton (1991), Table 9.1, with its columns restored as the errata page explains.
BANK_TABLE = np.array(
    [
        [484, 8.12, 1.53, 1.52, 0.917],
        [475, 8.14, 1.66, 1.62, 0.916],
        [484, 8.19, 1.24, 1.23, 0.952],
        [483, 8.03, 2.34, 2.34, 0.822],
        [455, 8.03, 2.00, 1.89, 0.840],
        [461, 8.32, 1.69, 1.56, 0.866],
        [451, 8.09, 2.69, 2.50, 0.783],
        [486, 8.19, 2.86, 2.83, 0.782],
        [502, 8.15, 1.70, 1.74, 0.873],
        [475, 8.24, 2.60, 2.50, 0.779],
    ]
)
BANK_COLUMNS = ["Served", "Finish (hours)", "Delay (min)", "Queue length", "Under 5 min"]
BANK_DECIMALS = [0, 2, 2, 2, 3]


def _license_rows(service_rate: float, months: int, seed: int) -> Floats:
    runs = st.replicate(
        partial(st.models.license_renewal, service_rate=service_rate), months, seed=seed
    )
    return np.array([[delays.mean(), delays[-1]] for delays in runs])


@cache
def bank_rows(tellers: int, days: int, seed: int) -> Floats:
    runs = st.replicate(partial(st.models.bank, tellers=tellers), days, seed=seed)
    return np.array(
        [
            [len(delay), queue.end / 60, delay.mean(), queue.mean(), np.mean(delay.values < 5)]
            for delay, queue in zip(runs["delay"], runs["queue"], strict=True)
        ]
    )


def _row(label: object, values: Floats, decimals: Sequence[int]) -> list[object]:
    return [label, *(f"{value:.{d}f}" for value, d in zip(values, decimals, strict=True))]


@widget(
    "Two sets of five months. How far apart can two correct tables be? (Delays in days.)",
    service_rate=Slider("Our clerk's rate per day", [15, 20, 25], 20),
    seed=Seeds(values=range(1, 7)),
)
def license_table(service_rate: float, seed: int) -> Frame:
    both = np.hstack([LICENSE_TABLE, _license_rows(service_rate, 5, seed)])
    truth = [
        f(service_rate=rate)
        for rate in (20, service_rate)
        for f in (exact.license_delay, exact.license_last_delay)
    ]
    rows = [_row(month, values, [2] * 4) for month, values in enumerate(both, 1)]
    rows += [_row("Mean", both.mean(axis=0), [2] * 4), _row("True", np.array(truth), [2] * 4)]
    header = ["Month", "Published average", "Published last", "Our average", "Our last"]
    return Table(header, rows, stressed=[5]), "The published months have a rate of 20 a day."


@replay(HANDBOOK, "Table 2, means", "exact", license_table, "The means of the printed columns.")
def license_table_means() -> list[Comparison]:
    return [
        Comparison(what, published, column.mean())
        for (what, published), column in zip(LICENSE_MEANS.items(), LICENSE_TABLE.T, strict=True)
    ]


@replay(
    HANDBOOK, "Table 2, runs", "statistical", license_table, "Five months, against the exact means."
)
def license_table_runs() -> list[Comparison]:
    truths = exact.license_delay(service_rate=20), exact.license_last_delay(service_rate=20)
    sds = _license_rows(20, REFERENCE_RUNS, 1).std(axis=0, ddof=1)
    return [
        Comparison(what, published, truth, sd / sqrt(5))
        for (what, published), truth, sd in zip(LICENSE_MEANS.items(), truths, sds, strict=True)
    ]


def _days_table(days: Floats) -> Table:
    rows = [_row(day, values, BANK_DECIMALS) for day, values in enumerate(days, 1)]
    rows.append(_row("Mean", days.mean(axis=0), BANK_DECIMALS))
    return Table(["Day", *BANK_COLUMNS], rows, stressed=[len(days)])


@widget(
    "Ten days at the bank. Which columns could you guess from a single day?",
    tellers=Slider("Our tellers", [4, 5, 6], 5),
    seed=Seeds(),
)
def bank_table(tellers: int, seed: int) -> Frame:
    return (
        f"Our days, with {tellers} tellers:",
        _days_table(bank_rows(tellers, len(BANK_TABLE), seed)),
        "The published days, with 5 tellers:",
        _days_table(BANK_TABLE),
    )


@replay(
    LAW_KELTON,
    "Example 9.1 and Table 9.1",
    "statistical",
    bank_table,
    "The means of the ten printed days, against 1,000 of ours.",
)
def bank_table_means() -> list[Comparison]:
    ours = bank_rows(5, REFERENCE_RUNS, 1)
    gap_sds = ours.std(axis=0, ddof=1) * sqrt(1 / len(BANK_TABLE) + 1 / REFERENCE_RUNS)
    return [
        Comparison(name.lower(), f"{BANK_TABLE[:, i].mean():.{d}f}", ours[:, i].mean(), gap_sds[i])
        for i, (name, d) in enumerate(zip(BANK_COLUMNS, BANK_DECIMALS, strict=True))
    ]
