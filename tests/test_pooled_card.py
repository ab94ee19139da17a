"""The published counts for the pooled quantile must be today's, and must meet the book's aims."""

import itertools

import simtools as st
from benchmarks import card, pooled
from benchmarks.days import DAYS

STORED = card.stored("pooled")
RARE = ("one congested day in 10", "one congested day in 50")


def share(what, kind, q, n):
    row = STORED[f"pooled_quantile, {q}", kind, n]
    return int(row[what]) / int(row["runs"])


def test_it_is_honest_from_twenty_runs_unless_a_kind_of_day_is_rare():
    for kind, q, n in itertools.product(DAYS, pooled.QUANTILES, (20, 40, 100)):
        assert share("silent", kind, q, n) <= 0.07 or kind in RARE


def test_it_passes_ordinary_samples():
    for kind in ("independent", "bank, waits", "bank, queue", "M/M/1 0.7, 100 customers"):
        assert share("flagged", kind, 0.9, 20) <= 0.05
    assert max(share("flagged", kind, 0.9, 100) for kind in DAYS) <= 0.05


def test_a_cell_comes_out_as_published():
    found = pooled.cell(RARE[0], 0.9, 40)
    assert found == STORED["pooled_quantile, 0.9", RARE[0], 40], "Run: python -m benchmarks.pooled"


def test_samples_that_hold_a_congested_day_seldom_miss_in_silence():
    kind = RARE[0]
    days, truth = pooled.stock(kind), pooled.truths(kind)[0.9]
    streams = (st.Streams(card.SEED, j, system=kind) for j in range(pooled.STOCK))
    congested = [one["traffic"].uniform() < 0.1 for one in streams]
    samples = card.generator(kind, 20).integers(pooled.STOCK, size=(pooled.TRIALS, 20))
    found = [
        st.pooled_quantile([days[j] for j in sample], 0.9)
        for sample in samples
        if any(congested[j] for j in sample)
    ]
    assert sum(e.reliable and not e.covers(truth) for e in found) <= 0.05 * len(found)
