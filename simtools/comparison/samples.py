"""Taking in data from several systems, and finding out whether it is paired."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from simtools.comparison.sources import by_label, has_tables, refuse_unshared_replications
from simtools.core.intervals import mean_and_sd
from simtools.core.pairing import aligned
from simtools.core.parameters import brief_repr
from simtools.core.picking import Output
from simtools.core.runs import Runs, seed_doubts, seed_of, systems_of
from simtools.core.series import Floats
from simtools.core.words import in_words
from simtools.estimators.sample import as_sample

ALL_CONSTANT = (
    "No output varies, so the intervals have no width. Either the models are not random, every "
    "replication used the same random numbers, or a rare event has not happened yet."
)
_DOUBTFUL_BY_CHANCE = 10  # up to one system in this many may look dependent by chance


@dataclass(frozen=True)
class Samples:
    """The outputs of several systems. The lists and arrays follow the order of `labels`."""

    labels: list[Any]
    data: list[Floats]
    means: Floats
    sds: Floats
    paired: bool
    seed: int | None
    doubts: tuple[str, ...]

    @property
    def sizes(self) -> Floats:
        return np.array([len(values) for values in self.data], float)

    @property
    def unit(self) -> float:
        """A scale in which squares neither overflow nor vanish."""
        return float(self.sds.max()) or 1.0

    def deviations(self) -> Floats:
        """Paired data less each system's mean, in units of `unit`, with a row for each system."""
        shifted = np.array([values - values[0] for values in self.data]) / self.unit
        centered: Floats = shifted - shifted.mean(axis=1, keepdims=True)
        return centered


def as_samples(
    samples: Any, paired: bool | None, *, output: Output = None, at_least: int = 2
) -> Samples:
    """`samples` is a dict from labels to data, a table, or a groupby."""
    split = by_label(samples, output)
    given: Mapping[Any, Any] = split.data
    doubts = list(split.doubts)
    paired = _pairing(given, paired, split.paired)
    if paired:
        if has_tables(samples):
            refuse_unshared_replications(given)
        given, order_doubts = _matched(given)
        doubts += order_doubts
    data = []
    dependence = []
    for label, x in given.items():
        values, reasons = as_sample(x, f"The data of {label!r}", at_least=at_least)
        data.append(values)
        if isinstance(x, Runs):
            doubts += _doubts_of_runs(label, x, reasons, paired)
        elif reasons:
            dependence.append(f"In {label!r}: {reasons[0]}")
    sizes = [len(values) for values in data]
    if paired and min(sizes) != max(sizes):
        raise ValueError(
            f"Paired data needs as many values from every system, but there are from {min(sizes)} "
            f"to {max(sizes)}. Cut them to the replications that they share."
        )
    means, sds = np.array([mean_and_sd(values) for values in data]).T
    if len(dependence) > len(given) / _DOUBTFUL_BY_CHANCE:
        doubts.append(dependence[0])
    if not sds.any() and max(sizes) > 1:
        doubts.append(ALL_CONSTANT)
    elif zeros := [label for label, x in zip(given, data, strict=True) if _only_zeros(x)]:
        doubts.append(
            f"Every output of {in_words(map(repr, zeros))} is 0, which is taken as exact. If it "
            "turns on a rare event that has not happened yet, make more replications."
        )
    seeds = {seed_of(x) for x in given.values()}
    seed = seeds.pop() if len(seeds) == 1 else None
    return Samples(list(given), data, means, sds, paired, seed, tuple(dict.fromkeys(doubts)))


def _doubts_of_runs(label: Any, runs: Runs, reasons: tuple[str, ...], paired: bool) -> list[str]:
    """Paired runs lose a replication together, so only independent ones need their label."""
    where = "Of the paired runs" if paired else f"In {label!r}"
    return [one if one in seed_doubts(runs) else f"{where}: {one}" for one in reasons]


def _only_zeros(values: Floats) -> bool:
    return len(values) > 1 and not values.any()


def _matched(given: Mapping[Any, Any]) -> tuple[Mapping[Any, Any], tuple[str, ...]]:
    data, doubts = aligned({f"the data of {label!r}": x for label, x in given.items()})
    return dict(zip(given, data, strict=True)), doubts


def _pairing(given: Mapping[Any, Any], stated: bool | None, recorded: bool | None) -> bool:
    """`stated` is the caller's word, and `recorded` that of a table of saved runs."""
    if stated not in (None, True, False):
        raise ValueError(f"paired must be True or False, not {brief_repr(stated)}.")
    runs = [x for x in given.values() if isinstance(x, Runs)]
    shared = bool(recorded) or _share_numbers([one for one in runs if one.seeded])
    if shared and stated is not None and not stated:
        raise ValueError(
            "These runs used common random numbers, so they are not independent. Leave out "
            "paired=False, or rerun them with common=False."
        )
    if stated is None and recorded is None and len(runs) < len(given):
        raise ValueError(
            "Plain data cannot tell how it was made. Say paired=True if the j-th values of all the "
            "systems used the same random numbers, and paired=False if they are independent."
        )
    return shared or bool(stated)


def _share_numbers(runs: list[Runs]) -> bool:
    """Whether any two have the same streams: the same seed, system and replication numbers."""
    numbers_by_streams: dict[Any, list[tuple[int, ...]]] = {}
    for one in runs:
        for system in systems_of(one):
            numbers_by_streams.setdefault((one.seed, system), []).append(one.replications)
    shared = False
    for numbers in numbers_by_streams.values():
        distinct = set(numbers)
        if any(not set(a).isdisjoint(b) for a, b in combinations(distinct, 2)):
            raise ValueError(
                "These runs share their random numbers in some replications only, so they are "
                "neither paired nor independent. Cut them to the same ones, as in runs[:n]."
            )
        if len(distinct) < len(numbers):
            shared = True
    return shared
