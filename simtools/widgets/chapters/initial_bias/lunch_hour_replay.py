"""Chapter 6's replay of a terminating question that does not start empty."""

from functools import cache

import numpy as np

import simtools as st
from simtools.core.series import Floats
from simtools.models.queues import service_starts
from simtools.plots.style import BLUE, TRUTH, legend_above
from simtools.widgets.controls import Choice
from simtools.widgets.frames import Frame, figure
from simtools.widgets.replay import LAW_KELTON, Comparison, replay
from simtools.widgets.widget import widget

TELLERS, MEAN_SERVICE, MORNING, HOUR, DAYS = 5, 4, 180, 60, 2000
EMPTY, FROM_OPENING, COUNTED = STARTS = (
    "empty at noon",
    "at nine, counting from noon",
    "from a count made at noon",
)


def _day(streams: st.Streams, minutes: float, present: int = 0) -> tuple[Floats, Floats, Floats]:
    """Arrivals, service starts and departures, with `present` customers there at time 0."""
    arrivals = np.append(np.zeros(present), streams["arrivals"].arrival_times(1, minutes))
    services = streams["service"].exponential(MEAN_SERVICE, len(arrivals))
    starts = service_starts(arrivals, services, TELLERS)
    return arrivals, starts, starts + services


@cache
def _noon_counts() -> Floats:
    return np.asarray(st.replicate(lambda s: np.sum(_day(s, MORNING)[2] > MORNING), DAYS, seed=2))


@cache
def _lunch_hours(start: str) -> st.Runs:
    def lunch_hour(streams: st.Streams) -> st.Trace:
        lead = MORNING if start == FROM_OPENING else 0
        present = int(streams["count"].empirical(_noon_counts())) if start == COUNTED else 0
        arrivals, starts, _ = _day(streams, lead + HOUR, present)
        waits = (starts - arrivals)[present:]
        return st.Trace(arrivals[present:] - lead, waits, kind="observations", start=0, end=HOUR)

    return st.replicate(lunch_hour, DAYS, seed=1)


@widget(
    "The bank from noon to one. How should the simulation start?",
    alt="The average wait through the lunch hour. Dots show the chosen start, and a nearly level "
    "dashed line shows the result of simulating from nine.",
    start=Choice("Start", STARTS, EMPTY),
)
def lunch_hour(start: str) -> Frame:
    curve, whole_day = (st.welch(_lunch_hours(name), interval=4) for name in (start, FROM_OPENING))
    canvas, ax = figure(3.1)
    ax.plot(curve.positions, curve.values, "o", color=BLUE, label="this start")
    ax.plot(whole_day.positions, whole_day.values, label="simulating from nine", **TRUTH)
    ax.set(xlabel="Arrival, in minutes past noon", ylabel="Average wait (minutes)", ylim=(0, 3))
    legend_above(ax)
    return (
        canvas,
        f"The hour's average wait is {st.mean(_lunch_hours(start).map(np.mean)):brief} minutes.",
    )


@replay(
    LAW_KELTON,
    "The bank at noon",
    "illustrative",
    lunch_hour,
    "Our excerpt has no numbers, so we use the bank of Example 9.1.",
)
def starts_at_noon() -> list[Comparison]:
    return [
        Comparison(start, None, st.mean(_lunch_hours(start).map(np.mean)).value) for start in STARTS
    ]
