"""Chapter 8's replays: published standard errors and intervals."""

from math import floor, sqrt

import numpy as np
from scipy import stats

import simtools as st
from simtools.core.intervals import t_quantile
from simtools.plots.style import BLUE, GRAY, PUBLISHED, legend_above
from simtools.widgets.chapters.estimators.one_run_replays import BANK_TABLE
from simtools.widgets.chapters.estimators.which_number_replays import (
    ACCEPTED,
    LOTS,
    MONTHS,
    QUALITIES,
    monthly_averages,
)
from simtools.widgets.controls import Choice, Slider
from simtools.widgets.frames import Frame, Table, figure
from simtools.widgets.replay import GOLDSMAN, HANDBOOK, LAW_KELTON, Comparison, replay
from simtools.widgets.widget import widget

FIVE_RUNS = np.array([3.2, 4.3, 5.1, 4.2, 4.6])  # Goldsman (2007), Table 4
DATA = {
    "the bank's waits": (BANK_TABLE[:, 2], "Average wait (minutes)", (0.5, 3.5)),
    "the bank's share under 5 min": (BANK_TABLE[:, 4], "Share of customers", (0.7, 1)),
    "Goldsman's five runs": (FIVE_RUNS, "Average wait", (2.5, 6)),
}
# Nelson (2001): the last column of Table 3 in thousandths, and Table 4.
STANDARD_ERRORS = [0, 1, 3, 4, 5, 5, 5, 4, 4, 3, 2, 1, 1]
NORMAL_QUANTILES = {0.9: "1.6449", 0.95: "1.9600", 0.99: "2.5758"}


@widget(
    "Published replications and their t interval. How much wider is it at a higher level?",
    alt="A few replications as diamonds in a row, with the interval for their mean below them.",
    data=Choice("Data", list(DATA), "the bank's waits"),
    level=Slider("Level", [0.8, 0.9, 0.95, 0.99], 0.9, "{:.0%}"),
)
def published_intervals(data: str, level: float) -> Frame:
    values, label, limits = DATA[data]
    found = st.mean(values, level=level)
    canvas, ax = figure(1.8)
    ax.plot(values, np.ones(found.n), fillstyle="none", **PUBLISHED)
    ax.errorbar(found.value, 0, xerr=found.half_width, fmt="o", color=BLUE, capsize=4)
    ax.set(xlabel=label, xlim=limits, ylim=(-0.6, 1.6))
    ax.set_yticks([0, 1], ["interval", "replications"])
    return canvas, (
        f"The standard error is {found.standard_error:.3g} and the t quantile is "
        f"{t_quantile(level, found.n - 1):.2f}, so the interval is {found:brief}."
    )


@replay(GOLDSMAN, "Example 17 and Table 4", "exact", published_intervals, "Five runs, at 95%.")
def five_runs() -> list[Comparison]:
    found = st.mean(FIVE_RUNS)
    return [
        Comparison("mean", "4.28", found.value),
        Comparison("variance", "0.487", FIVE_RUNS.var(ddof=1)),
        Comparison("t quantile", "2.78", t_quantile(0.95, 4)),
        Comparison("lower end", "3.41", found.low),
        Comparison("upper end", "5.15", found.high),
    ]


@replay(
    LAW_KELTON,
    "Table 9.1, intervals",
    "illustrative",
    published_intervals,
    "Our excerpt prints the days and no intervals. These are ours from those days, at 90%.",
)
def bank_intervals() -> list[Comparison]:
    found = {
        "wait": st.mean(BANK_TABLE[:, 2], level=0.9),
        "share": st.mean(BANK_TABLE[:, 4], level=0.9),
    }
    return [
        Comparison(what, None, f"{one.value:.3f} ± {one.half_width:.3f}")
        for what, one in found.items()
    ]


def _error_of_share(share: float, lots: int) -> float:
    return sqrt(share * (1 - share) / (lots - 1))


@widget(
    "The standard errors of the sampling plan's curve. How many lots does one more digit need?",
    lots=Slider("Lots simulated", [100, LOTS, 1_000_000], LOTS, "{:,}"),
)
def meaningful_digits(lots: int) -> Frame:
    rows = [
        [f"{p:.2f}", f"{share:.2f}", f"{error / 1000:.3f}", f"{_error_of_share(share, lots):.5f}"]
        for p, share, error in zip(QUALITIES, ACCEPTED, STANDARD_ERRORS, strict=True)
    ]
    header = ["Share defective", "Share accepted", "Published error", f"Error from {lots:,}"]
    return Table(header, rows)


@replay(
    HANDBOOK, "Table 3, standard errors", "exact", meaningful_digits, "From the printed estimates."
)
def acceptance_errors() -> list[Comparison]:
    return [
        Comparison(f"p = {p}", f"{error / 1000:.3f}", _error_of_share(share, LOTS))
        for p, share, error in zip(QUALITIES, ACCEPTED, STANDARD_ERRORS, strict=True)
    ]


def _normal_ranks(n: int, q: float, level: float) -> tuple[int, int]:
    reach = stats.norm.ppf((1 + level) / 2) * sqrt(n * q * (1 - q))
    return floor(n * q - reach + 0.5), floor(n * q + reach + 0.5) + 1


@widget(
    "Which two sorted months bracket the 0.9 quantile? How far apart do they move with the level?",
    alt="The binomial chances of each number of months falling below the true quantile, with the "
    "counts that the interval covers in blue.",
    months=Slider("Months", [100, MONTHS, 400], MONTHS),
    level=Slider("Level", list(NORMAL_QUANTILES), 0.95, "{:.0%}"),
)
def quantile_ranks(months: int, level: float) -> Frame:
    lower, upper = _normal_ranks(months, 0.9, level)
    counts = np.arange(int(0.78 * months), months + 1)
    chances, inside = stats.binom.pmf(counts, months, 0.9), (lower <= counts) & (counts < upper)
    canvas, ax = figure(2.7)
    for chosen, color, label in [(inside, BLUE, "covers"), (~inside, GRAY, "misses")]:
        ax.vlines(counts[chosen] / months, 0, chances[chosen], color, linewidth=3, label=label)
    ax.set(xlabel="Share of the months below the true quantile", ylabel="Chance")
    ax.set(xlim=(0.78, 1), ylim=(0, 0.14), xticks=[0.8, 0.85, 0.9, 0.95, 1])
    legend_above(ax)
    ordered = np.sort(monthly_averages(months, 1))
    return canvas, (
        f"z = {stats.norm.ppf((1 + level) / 2):.4f} gives the ranks {lower} and {upper}, which "
        f"cover with probability {chances[inside].sum():.3f}. In our months they are "
        f"{ordered[lower - 1]:.2f} and {ordered[upper - 1]:.2f} days. Published, for "
        f"{MONTHS} months at 95%: 0.82 and 0.98."
    )


@replay(HANDBOOK, "Table 4 and section 8.2.2, ranks", "exact", quantile_ranks, "Equations 3 and 4.")
def ranks_and_quantiles() -> list[Comparison]:
    lower, upper = _normal_ranks(MONTHS, 0.9, 0.95)
    return [
        *(
            Comparison(f"z at {level:.0%}", z, stats.norm.ppf((1 + level) / 2))
            for level, z in NORMAL_QUANTILES.items()
        ),
        Comparison("lower rank", "172", lower),
        Comparison("upper rank", "189", upper),
    ]


@replay(
    HANDBOOK,
    "Section 8.2.2, interval",
    "statistical",
    quantile_ranks,
    "One interval from 200 months, against the mean ends of 50 of ours.",
)
def quantile_interval() -> list[Comparison]:
    ordered = np.sort(monthly_averages(50 * MONTHS, 1).reshape(50, MONTHS))
    ends = ordered[:, np.array(_normal_ranks(MONTHS, 0.9, 0.95)) - 1].T
    return [
        Comparison(what, published, end.mean(), end.std(ddof=1) * sqrt(1 + 1 / len(end)))
        for what, published, end in zip(["lower", "upper"], ["0.82", "0.98"], ends, strict=True)
    ]
