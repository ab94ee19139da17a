"""Chapter 18: a study of your own."""

from functools import cache, partial
from heapq import heapreplace
from typing import Any

import numpy as np

import simtools as st
from simtools import plots
from simtools.core.series import Floats
from simtools.widgets.controls import Choice, Slider
from simtools.widgets.frames import Frame, figure
from simtools.widgets.widget import widget

WARMUP, KEPT, REPLICATIONS = 200, 3800, [10, 30, 90]
OPTIONS: dict[str, dict[str, Any]] = {
    "today": {},
    "nurse": {"nurses": 3},
    "scribe": {"doctoring": 10},
    "kiosk": {"nursing": 14},
}
QUANTILES = {"median": 0.5, "90th percentile": 0.9}


def clinic(
    streams: st.Streams, nurses: int = 2, nursing: float = 16, doctoring: float = 13
) -> dict[str, Floats]:
    """The chapter's model without SimPy, which is too slow for a widget. Its waits are the same."""
    length = WARMUP + KEPT
    arrivals = streams["arrivals"].exponential(10, length).cumsum()
    first = streams["nurse"].gamma(3, nursing / 3, length)
    second = streams["doctor"].gamma(3, doctoring / 3, length)
    referred = streams["referral"].bernoulli(0.6, length) == 1
    waits = _waits(arrivals, first, nurses)
    ready = arrivals + waits + first
    in_turn = np.flatnonzero(referred)[np.argsort(ready[referred])]
    waits[in_turn] += _waits(ready[in_turn], second[in_turn], 1)
    waits, referred = waits[WARMUP:], referred[WARMUP:]
    return {"all": waits, "nurse only": waits[~referred], "doctor too": waits[referred]}


def _waits(arrivals: Floats, services: Floats, servers: int) -> Floats:
    free_at, waits = [0.0] * servers, []
    for arrival, service in zip(arrivals.tolist(), services.tolist(), strict=True):
        start = max(arrival, free_at[0])
        heapreplace(free_at, start + service)
        waits.append(start - arrival)
    return np.array(waits)


@cache
def _experiment() -> dict[str, st.Runs]:
    systems = {name: partial(clinic, **change) for name, change in OPTIONS.items()}
    return st.replicate_systems(systems, max(REPLICATIONS), seed=4)


@widget(
    "Ask about other patients, or another statistic. Is the third nurse always the best change?",
    alt="Four rows, for today's clinic, the third nurse, the scribe and the kiosk. Each has an "
    "estimate of the chosen statistic of the wait, with its 95% interval.",
    patients=Choice("Patients", ["all", "nurse only", "doctor too"], "all"),
    statistic=Choice("Statistic", ["mean", *QUANTILES], "mean"),
    n=Slider("Replications", REPLICATIONS, 30),
)
def clinic_questions(patients: str, statistic: str, n: int) -> Frame:
    found = {}
    for name, runs in _experiment().items():
        waits = runs[:n][patients]
        if statistic == "mean":
            found[name] = st.mean(waits.map(np.mean), method="skewed")
        else:
            found[name] = st.pooled_quantile(waits, QUANTILES[statistic])
    canvas, ax = figure(2.4)
    plots.scenarios(found, ax=ax)
    ax.set_xlim(-2, 120)
    ax.set_xlabel(f"{statistic.capitalize()} wait (minutes)")
    best = min(found, key=lambda name: found[name].value)
    return canvas, (
        f"The bars are 95% intervals. The lowest estimate is for the {best}, at "
        f"{found[best].value:.1f} minutes, against {found['today'].value:.1f} today."
    )
