"""Kinds of run with many observations each, on which `pooled_quantile` is tried.

Its rule and constants were chosen on TUNING, and not on HELD_OUT.
"""

from collections.abc import Callable
from functools import partial
from math import exp, sqrt
from typing import Any

import numpy as np

import simtools as st
from simtools.core.series import Floats
from simtools.models.queues import head_count, single_server_waits

Day = Callable[[st.Streams], Any]


def queue(streams: st.Streams, traffic: float, customers: int) -> Floats:
    return st.models.mm1(streams, arrival_rate=traffic, service_rate=1, length=customers)


def _visits(streams: st.Streams, traffic: float, minutes: float) -> tuple[Floats, Floats, Floats]:
    """The arrival times, waits and service times of an M/M/1 queue that opens empty."""
    rng = streams.generator("day")
    arrivals = np.sort(rng.uniform(0, minutes, rng.poisson(traffic * minutes)))
    services = rng.exponential(size=len(arrivals))
    return arrivals, single_server_waits(np.diff(arrivals, prepend=0), services), services


def timed_queue(streams: st.Streams, traffic: float, minutes: float) -> Floats:
    return _visits(streams, traffic, minutes)[1]


def number_present(streams: st.Streams, traffic: float, minutes: float) -> st.Trace:
    arrivals, waits, services = _visits(streams, traffic, minutes)
    return head_count(arrivals, arrivals + waits + services, end=minutes)


def varying_demand(streams: st.Streams) -> Floats:
    return timed_queue(streams, streams["traffic"].uniform(0.4, 1.1), 200)


def congested_days(streams: st.Streams, share: float) -> Floats:
    return timed_queue(streams, 1.2 if streams["traffic"].uniform() < share else 0.6, 200)


def independent(streams: st.Streams) -> Floats:
    return streams.generator("day").exponential(size=30)


def shared_level(streams: st.Streams, correlation: float) -> Floats:
    rng = streams.generator("day")
    return sqrt(correlation) * rng.normal() + sqrt(1 - correlation) * rng.normal(size=50)


def sized_by_level(streams: st.Streams, slope: float) -> Floats:
    rng = streams.generator("day")
    level = rng.normal()
    return level + rng.normal(size=rng.poisson(30 * exp(slope * level)))


def few_or_none(streams: st.Streams) -> Floats:
    rng = streams.generator("day")
    return rng.gamma(4) * rng.exponential(size=rng.poisson(2))


def counts(streams: st.Streams) -> Floats:
    rng = streams.generator("day")
    return rng.poisson(rng.gamma(3), 40).astype(float)


def long_services(streams: st.Streams) -> Floats:
    rng = streams.generator("day")
    return single_server_waits(rng.exponential(1 / 0.7, 200), rng.lognormal(-0.5, 1, 200))


def bank(streams: st.Streams, output: str, tellers: int = 5) -> st.Trace:
    return st.models.bank(streams, tellers=tellers)[output]


def stock_costs(streams: st.Streams) -> Floats:
    return st.models.inventory(streams, s=20, S=40, length=30)


TUNING: dict[str, Day] = {
    "independent": independent,
    "shared level 0.2": partial(shared_level, correlation=0.2),
    "shared level 0.8": partial(shared_level, correlation=0.8),
    "M/M/1 0.7, 100 customers": partial(queue, traffic=0.7, customers=100),
    "M/M/1 0.9, 200 customers": partial(queue, traffic=0.9, customers=200),
    "larger when higher": partial(sized_by_level, slope=0.6),
    "one congested day in 5": partial(congested_days, share=0.2),
    "counts": counts,
    "number present, 0.8": partial(number_present, traffic=0.8, minutes=100),
}
HELD_OUT: dict[str, Day] = {
    "M/M/1 0.3, one day": partial(timed_queue, traffic=0.3, minutes=480),
    "M/M/1 0.95, one day": partial(timed_queue, traffic=0.95, minutes=480),
    "lognormal service": long_services,
    "bank, waits": partial(bank, output="delay"),
    "bank, queue": partial(bank, output="queue"),
    "bank, 7 tellers": partial(bank, output="delay", tellers=7),
    "inventory": stock_costs,
    "varying demand": varying_demand,
    "smaller when higher": partial(sized_by_level, slope=-0.8),
    "few or none": few_or_none,
    "one congested day in 10": partial(congested_days, share=0.1),
    "one congested day in 50": partial(congested_days, share=0.02),
}
DAYS = TUNING | HELD_OUT
