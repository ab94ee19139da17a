"""Taking in several replications, each a series or a trace."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from simtools.core.absent import any_absent
from simtools.core.lining_up import lined_up
from simtools.core.logs import is_frame
from simtools.core.parameters import brief_repr
from simtools.core.runs import describe
from simtools.core.series import Floats, as_series
from simtools.core.trace import Trace


def as_counted(runs: Iterable[Any], time_option: str) -> list[Floats]:
    """Each replication's observations, in order. `time_option` is what to give for a state."""
    outputs = as_outputs(runs)
    if any(isinstance(output, Trace) and output.kind == "state" for output in outputs):
        raise ValueError(f"A state cannot be counted like observations. Give {time_option}.")
    return [as_series(output, f"runs[{j}]", at_least=0) for j, output in enumerate(outputs)]


def as_traces(runs: Iterable[Any], time_option: str) -> list[Trace]:
    """Each replication's trace, which the argument named `time_option` needs."""
    outputs = as_outputs(runs)
    if not all(isinstance(output, Trace) for output in outputs):
        raise ValueError(f"{time_option} needs times, so each replication must be a Trace.")
    if len({output.kind for output in outputs}) > 1:
        raise ValueError("runs mixes observations and states. Give traces of one kind.")
    return outputs


def as_outputs(runs: Iterable[Any]) -> list[Any]:
    """Each replication's output, with series in one order if they have the same labels."""
    if hasattr(runs, "columns"):
        raise ValueError(
            "runs is a table, and its replications could be its rows or its columns. Pass an "
            "array with one replication in each row: table.to_numpy(), or table.to_numpy().T."
        )
    if isinstance(runs, Trace | Mapping | str) or not isinstance(runs, Iterable):
        raise ValueError(f"runs must be a list of replications, not {brief_repr(runs)}.")
    outputs = list(runs)
    if not outputs:
        raise ValueError("runs is empty. It needs one series for each replication.")
    if any_absent(outputs):
        raise ValueError(
            "Some replications have no value. Give each a series, which may be empty, or pass a "
            "list of the others: [x for x in runs if not np.isscalar(x)]."
        )
    if isinstance(outputs[0], Mapping) or is_frame(outputs[0]):
        raise ValueError(f"Each run is {describe(outputs[0])}. Pick one, as in runs['name'].")
    if np.isscalar(outputs[0]):
        raise ValueError("runs must hold a series for each replication, but holds single numbers.")
    return lined_up(outputs)
