"""Chapter 1's replays with a clock: Goldsman's queue and shop, simulated by hand."""

from collections.abc import Iterable

import numpy as np

from simtools import plots
from simtools.core.series import Floats
from simtools.core.trace import Trace
from simtools.models.queues import head_count, single_server_waits
from simtools.plots.style import RED
from simtools.widgets.controls import Choice, Slider
from simtools.widgets.frames import Frame, Table, figure
from simtools.widgets.replay import GOLDSMAN, Comparison, replay
from simtools.widgets.widget import widget

ARRIVALS = np.array([3.0, 4, 6, 10, 15, 20])
SERVICES = np.array([7.0, 6, 4, 6, 1, 2])
DEMANDS = [10, 6, 11, 3, 20, 6, 8]
SPEEDS = {"as published": 1, "twice as fast": 2}


def _listed(numbers: Iterable[float]) -> str:
    return ", ".join(f"{number:g}" for number in numbers)


def _queue(speed: float) -> tuple[Floats, Floats, Trace]:
    """When each customer begins and departs, and the number in the system."""
    begins = ARRIVALS + single_server_waits(np.diff(ARRIVALS, prepend=0), SERVICES / speed)
    departures = begins + SERVICES / speed
    return begins, departures, head_count(ARRIVALS, departures, end=departures[-1])


@widget(
    "Step through the day. Before each step, say what happens next, and when.",
    alt="The number of customers in the bank against time, drawn up to the current event. It "
    "steps up at each arrival and down at each departure.",
    step=Slider("Event", range(1, 13), 5),
    teller=Choice("Teller", list(SPEEDS), "as published"),
)
def queue_by_hand(step: int, teller: str) -> Frame:
    begins, departures, present = _queue(SPEEDS[teller])
    # At equal times a departure goes first, so that nobody seems to wait for no time.
    events = sorted(
        [(time, False, i) for i, time in enumerate(departures)]
        + [(time, True, i) for i, time in enumerate(ARRIVALS)]
    )[:step]
    now, arrives, customer = events[-1]
    arrived = sum(is_arrival for _, is_arrival, _ in events)
    departed = step - arrived
    canvas, ax = figure(2.3)
    plots.trace(present.between(0, now), ax=ax).plot(now, arrived - departed, "o", color=RED)
    ax.set(xlim=(0, 30), ylim=(-0.2, 4.4), yticks=range(5), ylabel="In the bank")
    ax.set_xlabel("Time (minutes)")
    rows = []
    for i, arrival in enumerate(ARRIVALS):
        known = [arrival, departures[i] - begins[i], begins[i], begins[i] - arrival, departures[i]]
        count = 0 if i >= arrived else 2 if i > departed else 5
        rows.append([i + 1, *(f"{value:g}" for value in known[:count]), *[""] * (5 - count)])
    story = f"Time {now:g}: customer {customer + 1} {'arrives' if arrives else 'departs'}."
    if departed == len(ARRIVALS):
        story += (
            f" The average wait is {(begins - ARRIVALS).sum():g}/6 minutes, and the average number "
            f"in the bank {present.mean() * now:g}/{now:g}. "
            "Published, at the original speed: 44/6 and 70/29."
        )
    header = ["Customer", "Arrives", "Needs", "Begins", "Waits", "Departs"]
    return canvas, Table(header, rows, stressed=[customer]), story


@replay(GOLDSMAN, "Example 4, Table 1 and Figure 3", "exact", queue_by_hand, "Six customers.")
def six_customers() -> list[Comparison]:
    begins, departures, present = _queue(1)
    return [
        Comparison("waits", "0, 6, 10, 10, 11, 7", _listed(begins - ARRIVALS)),
        Comparison("departures", "10, 16, 20, 26, 27, 29", _listed(departures)),
        Comparison("area under the number present", "70", present.mean() * present.end),
        Comparison("total wait", "44", (begins - ARRIVALS).sum()),
    ]


def _week(s: int, S: int) -> list[tuple[int, int, int, bool, int]]:
    """Each day's opening stock, demand, closing stock, reorder and lost sales.

    There is no reorder on Sunday night, because Monday's regular delivery fills the shelf.
    """
    days, stock = [], S
    for day, demand in enumerate(DEMANDS, start=1):
        closing = max(stock - demand, 0)
        reorder = closing <= s and day < len(DEMANDS)
        days.append((stock, demand, closing, reorder, max(demand - stock, 0)))
        stock = S if reorder else closing
    return days


@widget(
    "One week's customers. Would another reorder point have avoided Friday's lost sales?",
    s=Slider("Reorder at or below", [0, 3, 5, 7, 8, 10, 12], 5),
    S=Slider("Fill up to", [15, 20, 25], 20),
)
def shop_by_hand(s: int, S: int) -> Frame:
    week = _week(s, S)
    names = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
    rows = [
        [name, opening, demand, closing, "yes" if reorder else "no", lost]
        for name, (opening, demand, closing, reorder, lost) in zip(names, week, strict=True)
    ]
    lost_by_day = [day[-1] for day in week]
    table = Table(
        ["Day", "Opens with", "Demand", "Closes with", "Reorder", "Lost"],
        rows,
        stressed=np.flatnonzero(lost_by_day).tolist(),
    )
    return table, (
        f"Reordering at {s} and filling up to {S}: {sum(lost_by_day)} sales lost, and "
        f"{sum(day[3] for day in week)} deliveries ordered. "
        "She never reorders on Sunday, because of Monday's regular delivery. "
        "Published, for 5 and 20: 14 lost and 2 ordered."
    )


@replay(GOLDSMAN, "Example 5 and Table 2", "exact", shop_by_hand, "A week of an (s, S) policy.")
def one_week() -> list[Comparison]:
    _, _, closing, reorders, lost = zip(*_week(5, 20), strict=True)
    return [
        Comparison("closing stock", "10, 4, 9, 6, 0, 14, 6", _listed(closing)),
        Comparison("days of reordering", "2, 5", _listed(np.flatnonzero(reorders) + 1)),
        Comparison("lost sales", "14", sum(lost)),
    ]
