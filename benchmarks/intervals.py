"""The coverage of the intervals and of the stopping rule. Run: python -m benchmarks.intervals"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import simtools as st
from simtools.models import exact

RUNS, LENGTH, WARMUP = 2000, 200_000, 1000
LONGER = 70 * 2**16  # a review falls on the last observation
RATES = {"arrival_rate": 0.8, "service_rate": 1.0}

METHODS: dict[str, Callable[..., st.LongRunEstimate]] = {
    "batch means": st.batch_means,
    "overlapping batch means": st.overlapping_batch_means,
    "the same, in steps of a quarter batch": partial(st.overlapping_batch_means, step=LENGTH // 80),
    "ABATCH": st.abatch,
    "LBATCH": partial(st.abatch, rule="lbatch"),
    "fixed number of batches": partial(st.abatch, rule="fixed"),
    "square-root rule": partial(st.abatch, rule="square root"),
    "constant area": st.area,
    "quadratic area": partial(st.area, weight="quadratic"),
    "cosine area, 2 terms": partial(st.area, weight="cosine", terms=2),
    "overlapping quadratic area": partial(st.area, weight="quadratic", overlapping=True),
    "constant area with batch means": partial(st.area, combined=True),
    "Cramér-von Mises": st.cramer_von_mises,
}
CYCLES = {
    f"regenerative, {method}": partial(st.regenerative, method=method)
    for method in ("classical", "jackknife")
}
QUANTILE = "0.9 quantile from batches"


def study(
    model: Callable[..., Any], mean: float, parameter: float, quantile: float, *, cycles: bool
) -> dict[str, str]:
    def outcomes(streams: st.Streams) -> dict[str, list[float]]:
        x = model(streams, length=WARMUP + LENGTH)[WARMUP:]
        found = {name: method(x) for name, method in METHODS.items()}
        if cycles:
            found |= {name: method(x, x == 0) for name, method in CYCLES.items()}
        scores = {
            name: [e.variance_parameter / parameter, e.covers(mean)] for name, e in found.items()
        }
        return scores | {QUANTILE: [0, st.batch_quantile(x, 0.9).covers(quantile)]}

    runs = st.replicate(outcomes, RUNS, seed=1, n_jobs=-1)
    averages = {name: np.mean(runs[name], axis=0) for name in runs[0]}
    return {
        name: f"{f'{share:.3f}' if share else ''} | {covered:.1%}"
        for name, (share, covered) in averages.items()
    }


def long_runs() -> None:
    autoregression = study(partial(st.models.ar1, phi=0.9), 0, 19, 1.2815516, cycles=False)
    truths = exact.mm1_wait(arrival_rate=0.8, service_rate=1), exact.mm1_variance_parameter(**RATES)
    queue = study(
        partial(st.models.mm1, arrival_rate=0.8, service_rate=1),
        *truths,
        5 * np.log(8),
        cycles=True,
    )
    print(
        "| Method | AR(1): variance | coverage | M/M/1: variance | coverage "
        "|\n|---|--:|--:|--:|--:|"
    )
    for name, cells in queue.items():
        print(f"| {name} | {autoregression.get(name, ' | ')} | {cells} |")


def longer_runs() -> None:
    """The rules whose batches grow only like the root of n need a longer run than the rest."""
    mean, parameter = (
        exact.mm1_wait(length=None, initial=0, **RATES),
        exact.mm1_variance_parameter(**RATES),
    )
    names = ["ABATCH", "LBATCH", "square-root rule"]

    def outcomes(streams: st.Streams) -> dict[str, list[float]]:
        x = st.models.mm1(streams, length=WARMUP + LONGER, initial=0, **RATES)[WARMUP:]
        found = {name: METHODS[name](x) for name in names}
        return {
            name: [e.variance_parameter / parameter, e.covers(mean)] for name, e in found.items()
        }

    runs = st.replicate(outcomes, RUNS, seed=2, n_jobs=-1)
    for name in names:
        share, covered = np.mean(runs[name], axis=0)
        print(f"| {name}, n = {LONGER:,} | | | {share:.3f} | {covered:.1%} |")


def until(seed: int, *, model: Callable[..., Any], half_width: float) -> st.Estimate:
    found: st.Estimate = st.run_until(model, half_width=half_width, seed=seed)
    return found


def stopping() -> None:
    models = {
        "normal": lambda s: s["x"].normal(1, 1),
        "exponential": lambda s: s["x"].exponential(1),
    }
    print("| Needed if σ were known | Normal: coverage | mean n | Exponential: coverage | mean n |")
    print("|--:|--:|--:|--:|--:|")
    for needed in (30, 50, 80, 150, 400):
        cells = []
        for model in models.values():
            experiment = partial(until, model=model, half_width=1.96 / needed**0.5)
            found = st.coverage(experiment, 1, trials=RUNS, seed=1, n_jobs=-1)
            cells.append(f"{found.value:.1%} | {np.mean([e.n for e in found.results]):.0f}")
        print(f"| {needed} | {' | '.join(cells)} |")


if __name__ == "__main__":
    stopping()
    print()
    long_runs()
    longer_runs()
