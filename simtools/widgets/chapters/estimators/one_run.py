"""Chapter 4: what one run can tell you."""

from functools import cache, partial

import numpy as np

import simtools as st
from simtools import plots
from simtools.core.intervals import t_quantile
from simtools.core.series import Floats
from simtools.models import exact
from simtools.plots.style import BLUE
from simtools.widgets.controls import Choice, Seeds, Slider
from simtools.widgets.frames import Frame, figure
from simtools.widgets.widget import widget

CUSTOMERS, RUNS, TRIALS = 5000, 400, 40
MONTHS = [10, 15, 20, 30]
MERGED = "all delays in one sample"


@cache
def _queue_study(traffic: float) -> tuple[Floats, float, float]:
    """One very long run's waits, how far S²/n falls short, and how often its interval covers."""
    queue = partial(st.models.mm1, arrival_rate=traffic, service_rate=1, length=CUSTOMERS)
    waits = np.asarray(st.replicate(queue, RUNS, seed=1))
    averages, claimed = waits.mean(axis=1), waits.var(axis=1, ddof=1) / CUSTOMERS
    errors = np.abs(
        averages - exact.mm1_wait(arrival_rate=traffic, service_rate=1, length=CUSTOMERS)
    )
    covered = errors <= t_quantile(0.95, CUSTOMERS - 1) * np.sqrt(claimed)
    long_run = queue(st.Streams(1), length=1_000_000)
    return long_run, averages.var(ddof=1) / claimed.mean(), covered.mean()


@widget(
    "Raise the traffic toward 1. How far does the autocorrelation reach?",
    alt="Above, the waits of 1,000 successive customers. Below, the autocorrelations of a million "
    "waits, which fall as the lag goes from 1 to 100.",
    traffic=Slider("Traffic intensity", [0.1, 0.3, 0.5, 0.6, 0.7, 0.8, 0.9], 0.8),
)
def queue_memory(traffic: float) -> Frame:
    waits, shortfall, covered = _queue_study(traffic)
    canvas, (top, bottom) = figure(4.2, nrows=2)
    top.plot(np.arange(1, 1001), waits[:1000], color=BLUE, linewidth=0.9)
    ceiling = 1.05 * _queue_study(0.9)[0][:1000].max()
    top.set(xlabel="Customer", ylabel="Wait (mean\nservice times)", ylim=(0, ceiling))
    plots.correlogram(waits, lags=100, ax=bottom).set(ylim=(-0.2, 1.03), xlabel="Lag (customers)")
    error = 1.96 * np.sqrt(covered * (1 - covered) / RUNS)
    return canvas, (
        f"Over {RUNS} runs of {CUSTOMERS:,} customers, the variance of the average was about "
        f"{float(f'{shortfall:.2g}'):g} times S²/n, and the “95%” interval covered in "
        f"{covered:.0%} ± {error:.0%} of them."
    )


@cache
def _months(seed: int) -> st.Runs:
    clerk = partial(st.models.license_renewal, service_rate=20)
    return st.replicate(clerk, TRIALS * max(MONTHS), seed=seed)


@widget(
    "Merge all the delays, or take one average a month? Add months and watch the misses.",
    alt="Forty intervals for the clerk's average delay, side by side, against a dashed line at "
    "the true value. A key counts those that cover and those that miss.",
    data=Choice("Data", [MERGED, "one average a month"], MERGED),
    months=Slider("Months", MONTHS, 10),
    seed=Seeds(),
)
def pool_or_not(data: str, months: int, seed: int) -> Frame:
    estimates = []
    for trial in range(TRIALS):
        runs = _months(seed)[max(MONTHS) * trial :][:months]
        merged = data == MERGED
        estimates.append(st.mean(np.concatenate(runs.outputs) if merged else runs.map(np.mean)))
    canvas, ax = figure(3.6)
    plots.intervals(estimates, exact.license_delay(service_rate=20), ax=ax)
    ax.set(xlabel="Repetition of the whole experiment", ylabel="Delay (days)", ylim=(0, 1.1))
    return canvas
