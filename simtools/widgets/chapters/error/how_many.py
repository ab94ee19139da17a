"""Chapter 9's widgets: planning from a pilot, stopping, and batching replications."""

from functools import cache, partial
from math import ceil

import numpy as np

import simtools as st
from simtools.core.batching import batch_averages
from simtools.core.intervals import t_quantile
from simtools.core.series import Floats
from simtools.plots.style import BLUE, RED, SKY, TRUTH, legend_above
from simtools.widgets.chapters.estimators.which_number_replays import monthly_averages
from simtools.widgets.controls import Seeds, Slider
from simtools.widgets.frames import Frame, figure
from simtools.widgets.replay import TUTORIAL, Comparison, replay
from simtools.widgets.widget import widget

STORED, TARGET = 10_000, 0.03


def _plans(pilot: int) -> tuple[Floats, int]:
    stored = monthly_averages(STORED, 1)
    pilots = st.Streams(1)["pilots"].empirical(stored, 500 * pilot).reshape(500, pilot)
    plans = np.array([st.replications_needed(one, half_width=TARGET) for one in pilots], float)
    return plans, ceil((1.96 * stored.std() / TARGET) ** 2)


@widget(
    "500 analysts each plan for ± 0.03 days from a pilot. How large a pilot makes them agree?",
    alt="A histogram of 500 planned numbers of months, on a logarithmic axis. A dashed line marks "
    "the number that would be enough if the standard deviation were known.",
    pilot=Slider("Months in the pilot", [5, 10, 30, 100], 10),
)
def pilot_size(pilot: int) -> Frame:
    plans, needed = _plans(pilot)
    canvas, ax = figure(2.8)
    ax.hist(np.clip(plans, 10, 4000), np.geomspace(10, 4000, 31), color=SKY)
    ax.axvline(needed, label="if σ were known", **TRUTH)
    ax.set(xscale="log", xlabel="Months planned", ylabel="Analysts", ylim=(0, 220))
    ax.set_xticks([10, 100, 1000], ["10", "100", "1,000"])
    legend_above(ax)
    low, high = np.quantile(plans, [0.05, 0.95])
    return canvas, (
        f"Nine plans in ten lie between {low:,.0f} and {high:,.0f}. If σ were known, {needed} "
        "would be enough."
    )


@replay(
    TUTORIAL,
    "Section 4.1",
    "illustrative",
    pilot_size,
    "The source gives the rule and no numbers. We apply it to the license clerk.",
)
def planned_replications() -> list[Comparison]:
    plans, needed = _plans(10)
    return [
        Comparison("median plan from a pilot of 10", None, float(np.median(plans))),
        Comparison("needed if σ were known", None, needed),
    ]


def _first_narrow_enough(months: Floats, first: int) -> st.Estimate:
    looks = (st.mean(months[:n]) for n in range(first, len(months) + 1))
    return next((look for look in looks if look.half_width <= 0.08), st.mean(months))


@widget(
    "60 analysts each stop as soon as the half-width is 0.08 days. Which of them miss?",
    alt="Sixty intervals, each drawn at the month when its analyst stopped, against a dashed line "
    "at the true mean. Those that miss it are red, with a cross.",
    first=Slider("Look from month", [2, 5, 30], 5),
    seed=Seeds(),
)
def watch_it_stop(first: int, seed: int) -> Frame:
    stored = monthly_averages(STORED, 1)
    studies = st.Streams(seed)["months"].empirical(stored, 60 * 150).reshape(60, 150)
    stops = [_first_narrow_enough(months, first) for months in studies]
    canvas, ax = figure()
    for covers, color, marker, label in [(True, BLUE, "o", "covers"), (False, RED, "x", "misses")]:
        chosen = [(e.n, e.value, e.half_width) for e in stops if e.covers(stored.mean()) == covers]
        n, means, widths = np.reshape(chosen, (-1, 3)).T
        ax.errorbar(n, means, widths, fmt=marker, color=color, ms=3.5, elinewidth=0.8, label=label)
    ax.axhline(stored.mean(), label="true value", **TRUTH)
    ax.set(xlabel="Month of stopping", ylabel="Average delay (days)", xmargin=0, ymargin=0)
    ax.update_datalim([(0, 0.15), (90, 0.75)])  # the axes grow only for a rare seed that needs it
    ax.autoscale_view()
    legend_above(ax)
    missed = [not stop.covers(stored.mean()) for stop in sorted(stops, key=lambda stop: stop.n)]
    return canvas, (
        f"Of the first 15 to stop, {sum(missed[:15])} missed. Of the other 45, "
        f"{sum(missed[15:])} missed."
    )


@cache
def _slow_months() -> Floats:
    clerk = partial(st.models.license_renewal, service_rate=15)
    return np.asarray(st.replicate(clerk, 600, seed=2).map(np.mean))


@widget(
    "Average the slow clerk's months in batches. Which size makes the variances equal?",
    alt="Two rows of dots, each centered on its own mean. The upper row has 600 months of the "
    "clerk who handles 20 a day. The lower row has the batch averages of the one who handles 15.",
    size=Slider("Slow clerk's batch size", [1, 2, 5, 10, 20], 1),
)
def equal_variances(size: int) -> Frame:
    rows = [batch_averages(_slow_months(), size), monthly_averages(600, 1)]
    canvas, ax = figure(2.2)
    for height, row in enumerate(rows):
        jitter = st.Streams(1)["jitter"].uniform(-0.25, 0.25, len(row))
        ax.plot(row - row.mean(), height + jitter, ".", color=BLUE, alpha=0.5, markersize=4)
    ax.set(xlabel="Distance from the row's mean (days)", xlim=(-2, 2.5), xticks=range(-2, 3))
    ax.set_yticks([0, 1], ["15 a day", "20 a day"])
    df = len(rows[0]) - 1
    return canvas, (
        f"The variances are in the ratio {rows[0].var(ddof=1) / rows[1].var(ddof=1):.1f}. With "
        f"{df + 1} values, the slow clerk's t quantile is {t_quantile(0.95, df):.2f}."
    )


@replay(TUTORIAL, "Section 4.2", "exact", equal_variances, "How little is lost by batching.")
def cost_of_batching() -> list[Comparison]:
    return [
        Comparison("t with 30 degrees of freedom", "2.04", t_quantile(0.95, 30)),
        Comparison("with infinitely many", "1.96", t_quantile(0.95, np.inf)),
    ]
