"""Taking in the observations of several runs, so that each still knows its run."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simtools.core.parameters import brief_repr
from simtools.core.runs import Runs, describe, in_pairs
from simtools.core.series import Floats, as_series
from simtools.core.trace import Trace

_GROUP_IT = "Group one column by the run, as in table.groupby('run')['wait']."


@dataclass(frozen=True)
class Pool:
    """All the observations in increasing order, with the weight and the unit of each."""

    values: Floats
    weights: Floats  # 1 for an observation, and the time that it held for the value of a state
    units: NDArray[np.intp]  # the number of its run, or of its antithetic pair
    n: int  # the number of runs, with the empty ones
    by_time: bool
    identical: bool  # there are several runs, and all hold the same values
    numbers: Floats | None  # if every run is a single number, those in the order of the runs

    @cached_property
    def _cumulative(self) -> Floats:
        return np.cumsum(self.weights)

    def quantile(self, q: float) -> float:
        """The least value with a share `q` or more of the weight at or below it."""
        return float(self.values[np.searchsorted(self._cumulative, q * self._cumulative[-1])])

    def split(self, q: float) -> tuple[Floats, Floats]:
        """Each unit's weight below the `q` quantile, and its whole weight. Empty ones are left out.

        Values equal to the quantile count in part, so that the share below is exactly `q`.
        """
        value = self.quantile(q)
        sizes = np.bincount(self.units, self.weights).astype(float)
        less = np.bincount(self.units, np.where(self.values < value, self.weights, 0))
        equal = np.bincount(self.units, np.where(self.values == value, self.weights, 0))
        part = (q * sizes.sum() - less.sum()) / equal.sum()
        return (less + part * equal)[sizes > 0], sizes[sizes > 0]


def as_pool(runs: Any) -> Pool:
    """`runs` as a Pool, or a ValueError that gives the remedy."""
    outputs = _named_outputs(runs)
    if outputs and all(_is_scalar(output) for _, output in outputs):  # as below, but quicker
        return _pool_of_numbers(
            as_series([output for _, output in outputs], "runs"), in_pairs(runs)
        )
    states = [_is_state(output) for _, output in outputs]
    parts = [_values_and_weights(output, name) for name, output in outputs]
    sizes = [len(values) for values, _ in parts]
    if not any(sizes):
        raise ValueError(
            "runs holds no observation, and no state that lasts for any time. Make more runs, or "
            "longer ones."
        )
    if len({is_state for is_state, size in zip(states, sizes, strict=True) if size}) > 1:
        raise ValueError(
            "Some runs are states, which count by time, and others are observations, which count "
            "once each. Make them all of one kind."
        )
    values = np.concatenate([values for values, _ in parts])
    weights = np.concatenate([weights for _, weights in parts])
    run = np.repeat(np.arange(len(parts)), sizes)
    by_time = states[run[0]]
    one_each = set(sizes) == {1} and not by_time
    order = np.argsort(values)
    return Pool(
        values=values[order],
        weights=weights[order],
        units=run[order] // 2 if in_pairs(runs) else run[order],
        n=len(parts),
        by_time=by_time,
        identical=len(parts) > 1 and all(map(_are_equal, parts, parts[1:])),
        numbers=values if one_each else None,
    )


def _pool_of_numbers(numbers: Floats, paired: bool) -> Pool:
    order = np.argsort(numbers)
    return Pool(
        values=numbers[order],
        weights=np.ones(len(numbers)),
        units=order // 2 if paired else order,
        n=len(numbers),
        by_time=False,
        identical=len(numbers) > 1 and numbers.min() == numbers.max(),
        numbers=numbers,
    )


def _named_outputs(runs: Any) -> list[tuple[str, Any]]:
    """Each run's output, with the name by which a message can point to it."""
    if isinstance(runs, Trace):
        raise ValueError(
            "runs is a single Trace. Pass a list with one for each replication, or use "
            "steady_state_quantile for one long run."
        )
    if hasattr(runs, "columns"):
        raise ValueError(
            f"runs is a table, which does not say where the runs are. {_GROUP_IT} If each row is "
            "a run, pass table.to_numpy()."
        )
    if getattr(getattr(runs, "index", None), "nlevels", 1) > 1:
        raise ValueError(
            "runs has an index of several levels. Say which is the run, as in "
            "series.groupby(level='run')."
        )
    if hasattr(runs, "ngroups"):  # a pandas groupby
        return [(f"Run {label}", group) for label, group in runs]
    if isinstance(runs, Mapping):
        return [(f"runs[{label!r}]", output) for label, output in runs.items()]
    if isinstance(runs, str | bytes) or not isinstance(runs, Iterable) or _is_scalar(runs):
        raise ValueError(f"runs is {brief_repr(runs)}. Pass a list with a series for each run.")
    return [(f"runs[{j}]", output) for j, output in enumerate(runs)]


def _values_and_weights(output: Any, name: str) -> tuple[Floats, Floats]:
    if _is_state(output):
        durations = np.diff(output.times, append=output.end)
        return output.values[durations > 0], durations[durations > 0]
    if isinstance(output, Mapping):
        example = next(iter(output), "name")
        raise ValueError(f"{name} is {describe(output)}. Pick one output, as in runs[{example!r}].")
    if isinstance(output, Runs):
        raise ValueError(f"{name} is itself a set of runs. Pass the runs of one system at a time.")
    if hasattr(output, "columns"):
        raise ValueError(f"{name} is a table, not a series. Pick one column. {_GROUP_IT}")
    if getattr(output, "ndim", 1) > 1:
        raise ValueError(f"{name} has shape {output.shape}, but must be a series. Pick one column.")
    values = as_series([output] if _is_scalar(output) else output, name, at_least=0)
    return values, np.ones(len(values))


def _are_equal(a: tuple[Floats, Floats], b: tuple[Floats, Floats]) -> bool:
    return all(map(np.array_equal, a, b))


def _is_state(output: object) -> bool:
    return isinstance(output, Trace) and output.kind == "state"


def _is_scalar(x: object) -> bool:
    return isinstance(x, int | float) or getattr(x, "ndim", None) == 0
