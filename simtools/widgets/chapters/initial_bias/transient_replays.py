"""Chapter 6's replays: Law and Kelton's transient distributions and means."""

from functools import cache, partial
from itertools import islice

import numpy as np
from scipy.special import gammaincc

import simtools as st
from simtools.core.series import Floats
from simtools.models.mm1_theory import numbers_found
from simtools.plots.style import BLUE, GRAY, ORANGE, SKY, TRUTH, legend_above
from simtools.widgets.chapters.initial_bias.busy_queue import (
    ARRIVAL_RATE,
    LONG_RUN_WAIT,
    SERVICE_RATE,
    TRAFFIC,
    expected_waits,
    queue,
)
from simtools.widgets.controls import Choice, Slider
from simtools.widgets.frames import Frame, figure
from simtools.widgets.replay import LAW_KELTON, Comparison, replay
from simtools.widgets.widget import widget

_PRESENT = np.arange(400)
STARTS = {
    "empty": (_PRESENT == 0) * 1.0,
    "with 25 ahead": (_PRESENT == 25) * 1.0,
    "drawn from the steady state": (1 - TRAFFIC) * TRAFFIC**_PRESENT,
}
BACKLOGS, CUSTOMERS = [0, 5, 10, 12, 15, 18, 25], 600


@cache
def _found(start: str, customer: int) -> Floats:
    return next(islice(numbers_found(TRAFFIC, STARTS[start]), customer - 1, None))


def _beyond(start: str, customer: int, minutes: Floats) -> Floats:
    """The chance of a longer wait: j customers ahead take a gamma time of shape j."""
    found = _found(start, customer)
    ahead = np.arange(1, len(found))[:, None]
    chances: Floats = found[1:] @ gammaincc(ahead, SERVICE_RATE * minutes)
    return chances


def _limit_beyond(minutes: Floats) -> Floats:
    """The complement of the steady-state distribution function that the source prints."""
    return TRAFFIC * np.exp(-(SERVICE_RATE - ARRIVAL_RATE) * minutes)


@widget(
    "Follow later and later customers. When does the start stop making a difference?",
    alt="The exact probability that the chosen customer's wait falls in each minute from 0 to 40, "
    "as bars. A dashed outline shows the steady state. Waits of zero are not drawn.",
    customer=Slider("Customer", [1, 3, 10, 30, 100, 300, 1000, 3000], 30, "{:,}"),
    start=Choice("Start", list(STARTS), "empty"),
)
def transient_distributions(customer: int, start: str) -> Frame:
    edges, found = np.arange(0.0, 41), _found(start, customer)
    beyond = _beyond(start, customer, edges)
    canvas, ax = figure()
    ax.stairs(-np.diff(beyond), edges, fill=True, color=SKY, label=f"customer {customer:,}")
    ax.stairs(-np.diff(_limit_beyond(edges)), edges, label="steady state", zorder=3, **TRUTH)
    ax.set(xlabel="Wait (minutes), for those who wait", ylabel="Probability", ylim=(0, 0.32))
    legend_above(ax)
    return canvas, (
        f"Expected wait {found @ np.arange(len(found)) / SERVICE_RATE:.2f} minutes, and no wait "
        f"with probability {found[0]:.2f}. In the steady state, {LONG_RUN_WAIT:.2f} and "
        f"{1 - TRAFFIC:.2f}."
    )


@replay(
    LAW_KELTON,
    "Figure 9.1",
    "illustrative",
    transient_distributions,
    "A schematic, redrawn for a queue.",
)
def distributions_closing_in() -> list[Comparison]:
    return [
        Comparison(f"chance that customer {i} does not wait", None, _found("empty", i)[0])
        for i in (10, 100, 1000)
    ]


@replay(
    LAW_KELTON,
    "Example 9.23",
    "exact",
    transient_distributions,
    "The printed limit at our rates, against the chance of waiting over 10 minutes.",
)
def steady_state_waits() -> list[Comparison]:
    ten = np.array([10.0])
    published, random = f"{_limit_beyond(ten)[0]:.4f}", "drawn from the steady state"
    return [
        Comparison("customer 5,000 from empty", published, _beyond("empty", 5000, ten)[0]),
        Comparison("customer 1 from a random start", published, _beyond(random, 1, ten)[0]),
        Comparison("customer 30 from a random start", published, _beyond(random, 30, ten)[0]),
    ]


@cache
def _expected(initial: int) -> Floats:
    return expected_waits(length=CUSTOMERS, initial=initial)


@widget(
    "Which start reaches steady state soonest? It is not the one that begins nearest the line.",
    alt="Expected waits by customer for seven starting backlogs, all approaching 8.1 minutes. The "
    "chosen one is a thick line, drawn over the average of the simulated runs.",
    initial=Slider("Ahead of the first customer", BACKLOGS, 0),
    n=Slider("Runs averaged", [10, 100, 1000], 1000, "{:,}"),
)
def starting_states(initial: int, n: int) -> Frame:
    runs = st.replicate(partial(queue, length=CUSTOMERS, initial=initial), n, seed=1)
    customers = np.arange(1, CUSTOMERS + 1)
    canvas, ax = figure(3.3)
    for backlog in BACKLOGS:
        ax.plot(customers, _expected(backlog), color=GRAY, linewidth=0.6)
    ax.plot(customers, np.mean(runs, axis=0), color=ORANGE, linewidth=1.1, label="simulated")
    ax.plot(customers, _expected(initial), color=BLUE, linewidth=2.2, label="exact")
    ax.axhline(LONG_RUN_WAIT, label="steady state", **TRUTH)
    ax.set(xlabel="Customer", ylabel="Wait (minutes)", ylim=(0, 25))
    legend_above(ax)
    return canvas


@replay(
    LAW_KELTON,
    "Examples 9.2 and 9.3, Figure 9.2",
    "illustrative",
    starting_states,
    "Our excerpt only refers to these, so the rates 1 and 10/9 and the starts are our assumption.",
)
def expected_waits_by_start() -> list[Comparison]:
    return [
        Comparison(f"customer 100, from {initial} ahead", None, _expected(initial)[99])
        for initial in (0, 10, 18)
    ]
