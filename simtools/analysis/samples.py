"""From the answers for several systems to the samples that a comparison takes."""

from collections.abc import Sequence
from math import isfinite, sqrt

import numpy as np

from simtools.analysis.answers import Answer
from simtools.core.intervals import t_quantile
from simtools.core.series import Floats
from simtools.error.long_run import in_batches
from simtools.error.steady_state.mean import SteadyEstimate
from simtools.files.cells import shown
from simtools.files.names import listed

BATCHES = 20


def samples_of(answers: Sequence[Answer], paired: bool) -> tuple[list[Floats], tuple[str, ...]]:
    """One number for each replication of each system, and any note on how they were paired."""
    if any(one.is_one_run for one in answers):
        batches = _batch_means(answers, paired)
        return [_on_scale(*pair) for pair in zip(answers, batches, strict=True)], ()
    samples = [_on_scale(one, one.values) for one in answers]
    if not paired:
        return samples, _hint_to_pair(samples)
    if all(one.logged.replications for one in answers):
        return _by_replication(answers, samples)
    if any("missing" in note for one in answers for note in one.logged.notes):
        raise ValueError("With values missing, rows cannot be paired. Give --replication.")
    return samples, ()


def _on_scale(answer: Answer, values: Floats) -> Floats:
    """A quantile is no mean, but it rises with the share above it in each replication.

    Those shares are moved and stretched until their t interval reaches as far as the quantile's.
    """
    found, spread = answer.estimate, float(values.std(ddof=1))
    if answer.statistic.kind != "quantile":
        return values
    reach = max(found.value - found.low, found.high - found.value)
    if not isfinite(reach) or (reach and not spread):
        raise ValueError(f"The {answer.title} is too uncertain to be compared. Make more runs.")
    own_reach = t_quantile(found.level, len(values) - 1) * spread / sqrt(len(values))
    return found.value + (values - float(values.mean())) * (reach / own_reach if reach else 0.0)


def _by_replication(
    answers: Sequence[Answer], samples: list[Floats]
) -> tuple[list[Floats], tuple[str, ...]]:
    keyed = [
        dict(zip(map(shown, one.logged.replications or ()), values, strict=True))
        for one, values in zip(answers, samples, strict=True)
    ]
    shared = [name for name in keyed[0] if all(name in own for own in keyed)]
    notes: tuple[str, ...] = ()
    for one, own in zip(answers, keyed, strict=True):
        if not (odd := sorted(own.keys() ^ keyed[0].keys())):
            continue
        if not one.logged.group or len(shared) < 2:
            raise ValueError(
                f"--paired needs the same replications in every system, but "
                f"{shown(answers[0].logged.system)} and {shown(one.logged.system)} do not share "
                f"{listed(odd, most=4)}."
            )
        notes = (
            f"Only the {len(shared):,} replications that have the group in every system count.",
        )
    return [np.array([own[name] for name in shared]) for own in keyed], notes


def _batch_means(answers: Sequence[Answer], paired: bool) -> list[Floats]:
    """They stand in for replications. To be paired, they must cover the same stretch."""
    deleted = [one.estimate.deleted for one in answers if isinstance(one.estimate, SteadyEstimate)]
    if len(deleted) < len(answers):
        raise ValueError("Some systems have one run and some have several. Give the same of each.")
    runs = [one.values for one in answers]
    if paired:
        deleted = [max(deleted)] * len(runs)
        runs = [run[: min(map(len, runs))] for run in runs]
    return [in_batches(run[d:], BATCHES).mean(axis=1) for run, d in zip(runs, deleted, strict=True)]


def _hint_to_pair(samples: list[Floats]) -> tuple[str, ...]:
    a, b = samples[:2]
    if len(a) != len(b) or len(a) < 5 or not (np.ptp(a) and np.ptp(b)):
        return ()
    if abs(r := float(np.corrcoef(a, b)[0][1])) < np.tanh(3 / np.sqrt(len(a) - 3)):
        return ()
    return (
        f"The first two systems' replications are correlated ({r:.2f}). If they shared their "
        "random numbers, give --paired.",
    )
