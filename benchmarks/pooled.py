"""The pooled quantile on every kind of run. Run: python -m benchmarks.pooled

It takes about five minutes, and rewrites pooled.csv. Name some kinds to measure only those again.
"""

import sys
from functools import lru_cache
from typing import Any

import numpy as np

import simtools as st
from benchmarks import card
from benchmarks.card import Trial
from benchmarks.days import DAYS

SIZES = (5, 10, 20, 40, 100)
QUANTILES = (0.5, 0.9, 0.95, 0.99)
STOCK, TRIALS = 10_000, 1000


@lru_cache(maxsize=1)
def stock(kind: str) -> list[Any]:
    """The runs that samples are drawn from. They are the population, so its quantiles are known."""
    return [DAYS[kind](st.Streams(card.SEED, j, system=kind)) for j in range(STOCK)]


@lru_cache(maxsize=1)
def truths(kind: str) -> dict[float, float]:
    """By NumPy, and not by the code that is being measured."""
    days = stock(kind)
    values = np.concatenate([day.values if isinstance(day, st.Trace) else day for day in days])
    weights = None
    if getattr(days[0], "kind", None) == "state":
        weights = np.concatenate([np.diff(day.times, append=day.end) for day in days])
    found = np.quantile(values, QUANTILES, weights=weights, method="inverted_cdf")
    return dict(zip(QUANTILES, found.tolist(), strict=True))


def cell(kind: str, q: float, n: int) -> card.Row:
    """The width is over that of the range which holds 95% of the estimates."""
    days, truth = stock(kind), truths(kind)[q]
    samples = card.generator(kind, n).integers(STOCK, size=(TRIALS, n))
    found = [st.pooled_quantile([days[j] for j in sample], q) for sample in samples]
    low, high = np.quantile([one.value for one in found], [0.025, 0.975])
    ideal = high - low or 1  # where ties make nearly all the estimates equal
    trials = [Trial(e.covers(truth), not e.reliable, 2 * e.half_width / ideal) for e in found]
    row = card.row(f"pooled_quantile, {q}", kind, n, trials)
    return row if high > low else row | {"width": ""}


if __name__ == "__main__":
    for name in sys.argv[1:] or DAYS:
        card.store("pooled", [cell(name, q, n) for q in QUANTILES for n in SIZES])
        print(name, flush=True)
