"""Chapter 19: building and validating a model."""

from collections.abc import Sequence
from functools import cache
from itertools import count

import numpy as np
from matplotlib.axes import Axes

import simtools as st
from simtools.core.series import Floats
from simtools.plots.marks import mark_beyond
from simtools.plots.style import BLUE, GRAY, GREEN, INK, RED, TRUTH
from simtools.widgets.chapters.modeling.loss_system import (
    ARRIVAL,
    DEPARTURE,
    MEAN_CHANGEOVER,
    Snapshot,
    paired_days,
    snapshots,
)
from simtools.widgets.controls import Choice, Seeds, Slider
from simtools.widgets.frames import Frame, Table, figure
from simtools.widgets.widget import widget

ARRIVALS, STAYS, NAMES = (1, 3, 4, 8, 11), (7, 9, 5, 2, 4), "ABCDE"
STEPS = snapshots(ARRIVALS, STAYS, points=2)
VERBS = {ARRIVAL: "arrives", DEPARTURE: "departs"}

TOLERANCE, SIMULATED_DAYS, POOL = 3, 1000, 4000
ANALYSTS, SHOWN = 400, 40
EXTRAS = range(0, 11)
UNLUCKY = "unlucky"
MINUTES_OFF = {UNLUCKY: 2, "ordinary": 0}
LOOKS = {"close enough": (BLUE, "o"), "undecided": (GRAY, "s"), "differs": (RED, "x")}
ERROR_LABEL = "Model minus station\n(cars a day)"
GOES_ON = " An arrowhead marks an interval that goes on beyond the plot."


def _what_happened(now: Snapshot) -> str:
    if now.event is None:
        return "The station is empty, and the event list holds the first arrival."
    _, kind, car = now.event
    if kind == DEPARTURE:
        outcome = "departs, and frees a point."
    elif car in now.lost:
        outcome = "arrives, finds both points busy, and is lost."
    else:
        outcome = f"arrives and takes a point, until {now.clock:g} + {STAYS[car]}."
    return f"The clock is at {now.clock:g}. Car {NAMES[car]} {outcome}"


def _draw_cars(ax: Axes, past: Sequence[Snapshot]) -> None:
    """A bar for each car that has arrived, pale where its stay is still in the future."""
    now = past[-1]
    for time, kind, car in (step.event for step in past if step.event):
        if kind == ARRIVAL and car in now.lost:
            ax.plot(time, car, "x", color=RED, markersize=8, markeredgewidth=2)
        elif kind == ARRIVAL:
            ax.barh(car, STAYS[car], left=time, height=0.6, color=BLUE, alpha=0.25)
            ax.barh(car, min(STAYS[car], now.clock - time), left=time, height=0.6, color=BLUE)
    ax.set_yticks(range(len(NAMES)), list(NAMES))
    ax.set(ylabel="Car", ylim=(4.6, -0.6))


@widget(
    "Step through the events. Before each step, read the event list: what happens next?",
    alt="Two panels share a time axis, with a line at the clock. Above is a row for each of five "
    "cars, with a bar for its stay once it has arrived, or a cross if it was lost. Below is the "
    "number of busy points, drawn as far as the clock.",
    step=Slider("Events so far", range(len(STEPS)), 3),
)
def event_list(step: int) -> Frame:
    past, now = STEPS[: step + 1], STEPS[step]
    canvas, (top, bottom) = figure(3.3, nrows=2, sharex=True, height_ratios=[3, 2])
    _draw_cars(top, past)
    clocks, busy = [one.clock for one in past], [one.busy for one in past]
    bottom.fill_between(clocks, busy, step="post", color=BLUE, alpha=0.25, linewidth=0)
    bottom.step(clocks, busy, where="post", color=BLUE)
    bottom.plot(now.clock, now.busy, "o", color=BLUE)
    bottom.set(xlabel="Time (minutes)", xlim=(-0.3, 16), xticks=range(0, 17, 2))
    bottom.set(ylabel="Busy\npoints", ylim=(-0.2, 2.3), yticks=range(3))
    for ax in (top, bottom):
        ax.axvline(now.clock, color=INK, linewidth=1)
    coming = "; ".join(f"{time:g}: {NAMES[car]} {VERBS[kind]}" for time, kind, car in now.events)
    row = [f"{now.clock:g}", now.busy, len(now.lost), f"{now.area:g}", coming or "empty"]
    return (
        canvas,
        Table(["Clock", "Busy", "Lost", "Area", "Event list"], [row]),
        _what_happened(now),
    )


@cache
def _pool() -> tuple[Floats, dict[int, Floats]]:
    return paired_days(POOL, seed=1, extras=(0, 5))


def _analysts(
    model: Floats, days: int, seed: int, *, paired: bool
) -> Sequence[tuple[Floats, Floats]]:
    """Each analyst's simulated and observed days, drawn from the pool."""
    real, _ = _pool()
    pick = st.Streams(seed).generator("days")
    observed = pick.integers(POOL, size=(ANALYSTS, days))
    simulated = observed if paired else pick.integers(POOL, size=(ANALYSTS, SIMULATED_DAYS))
    return list(zip(model[simulated], real[observed], strict=True))


def _draw_intervals(
    ax: Axes, found: Sequence[st.Estimate], groups: Sequence[str], looks: dict[str, tuple[str, str]]
) -> str:
    """Intervals in the looks of their groups, and a sentence to add if any leaves the panel."""
    values, lows, highs = np.array([(one.value, one.low, one.high) for one in found]).T
    for group, (color, marker) in looks.items():
        chosen = np.flatnonzero(np.array(groups) == group)
        ax.vlines(chosen + 1, lows[chosen], highs[chosen], color=color, linewidth=1.3)
        label = f"{len(chosen)} {group}"
        ax.plot(chosen + 1, values[chosen], marker, color=color, markersize=3.5, label=label)
    ax.set(xlabel="Analyst", ylabel=ERROR_LABEL)
    ax.figure.legend(loc="outside upper center", ncols=3)
    mark_beyond(ax, np.arange(1, len(found) + 1), lows, highs)
    bottom, top = ax.get_ylim()
    return GOES_ON if lows.min() < bottom or highs.max() > top else ""


@widget(
    "Forty analysts test the same wrong model. Give them fewer days: how many pass it?",
    alt="Forty intervals for the error of the first model, a line at zero and a dashed line at "
    "the true error. A cross marks each interval that contains zero.",
    days=Slider("Observed days", [3, 5, 10, 20, 40], 5),
    seed=Seeds(values=(1, 2)),
)
def passing_the_test(days: int, seed: int) -> Frame:
    real, model = _pool()
    found = [
        st.difference(simulated, observed, paired=False, method="t")
        for simulated, observed in _analysts(model[0], days, seed, paired=False)[:SHOWN]
    ]
    canvas, ax = figure()
    ax.axhline(0, color=INK, linewidth=0.8)
    ax.axhline(model[0].mean() - real.mean(), label="true error", **TRUTH)
    groups = ["pass it" if one.covers(0) else "reject it" for one in found]
    ax.set_ylim(-35, 25)
    note = _draw_intervals(ax, found, groups, {"pass it": (RED, "x"), "reject it": (BLUE, "o")})
    return canvas, f"An analyst passes the model if the 95% interval contains 0.{note}"


@widget(
    "Move the model's true error out of the green band. Does anyone still say “close enough”?",
    alt="Forty intervals for a model's error, over a band from minus 3 to 3, with a dashed line "
    "at the true error. Each interval's marker shows its verdict.",
    error=Slider("True error (cars a day)", [0, 1.5, 3, 6], 1.5),
    days=Slider("Observed days", [5, 20, 80], 20),
    design=Choice("Simulated days", ["paired", "independent"], "paired"),
)
def three_verdicts(error: float, days: int, design: str) -> Frame:
    real, model = _pool()
    shifted = model[5] - model[5].mean() + real.mean() + error
    paired = design == "paired"
    found = [
        st.validate(simulated, observed, tolerance=TOLERANCE, paired=paired)
        for simulated, observed in _analysts(shifted, days, 1, paired=paired)
    ]
    canvas, ax = figure()
    ax.axhspan(-TOLERANCE, TOLERANCE, color=GREEN, alpha=0.15, linewidth=0)
    ax.axhline(error, **TRUTH)
    verdicts = [one.verdict for one in found]
    ax.set_ylim(-10, 16)
    note = _draw_intervals(ax, found[:SHOWN], verdicts[:SHOWN], LOOKS)
    approved = st.probability([verdict == "close enough" for verdict in verdicts])
    return canvas, (
        f"The dashed line is the true error. These are the first {SHOWN} of {ANALYSTS} analysts. "
        f"Of all {ANALYSTS}, {approved.value:.1%} say “close enough” (95% interval "
        f"{approved.low:.1%} to {approved.high:.1%}).{note}"
    )


@cache
def _twenty_days(sample: str) -> tuple[Floats, dict[int, Floats]]:
    """The first sample whose ten calibration days put the changeover off by so many minutes."""
    for seed in count():
        real, model = paired_days(20, seed, range(2, 9))
        best = min(model, key=lambda extra: abs(np.mean((model[extra] - real)[:10])))
        if abs(best - MEAN_CHANGEOVER) == MINUTES_OFF[sample]:
            break
    return paired_days(20, seed, EXTRAS)


@widget(
    "Choose the extra minutes that bring the left interval's center to zero. Is the right one "
    "centered too?",
    alt="Two panels, for the calibration days and for new days. Each has ten daily differences "
    "and the interval for their mean, over a band from minus 3 to 3.",
    extra=Slider("Extra minutes for each car", [0, 3, 4, 5, 6, 7], 0),
    sample=Choice("Sample", list(MINUTES_OFF), UNLUCKY),
)
def calibrate_by_hand(extra: int, sample: str) -> Frame:
    real, model = _twenty_days(sample)
    canvas, axes = figure(ncols=2, sharey=True)
    sentences = []
    halves = {"Calibration days": slice(0, 10), "New days": slice(10, 20)}
    for ax, (title, half) in zip(axes, halves.items(), strict=True):
        simulated, observed = model[extra][half], real[half]
        found = st.validate(simulated, observed, tolerance=TOLERANCE, paired=True)
        color, marker = LOOKS[found.verdict]
        ax.axhspan(-TOLERANCE, TOLERANCE, color=GREEN, alpha=0.15, linewidth=0)
        ax.axhline(0, color=INK, linewidth=0.8)
        ax.plot(range(1, 11), simulated - observed, ".", color=INK)
        ax.vlines(13.5, found.low, found.high, color=color, linewidth=2.5)
        ax.plot(13.5, found.value, marker, color=color, markersize=7)
        ax.set_xticks([1, 5, 10, 13.5], ["1", "5", "10", "mean"])
        ax.set(title=title, xlabel="Day", xlim=(0, 15), ylim=(-18, 12))
        sentences.append(f"{title}: mean difference {found.value:.1f}, {found.verdict}.")
    axes[0].set_ylabel(ERROR_LABEL)
    return canvas, " ".join(sentences)
