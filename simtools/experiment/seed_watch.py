"""Noticing a model that varies without its streams, in a procedure that runs it by stages.

Under `@watches_streams`, every run that leaves its streams unused is noted. If those of any one
system vary, the procedure's result says so. A model that uses its streams is never noted.
"""

from collections.abc import Callable, Hashable, Mapping
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np

from simtools.core.joint import JointEstimates
from simtools.core.logs import is_frame
from simtools.core.outputs import vary
from simtools.core.runs import NOT_SEEDED, Runs
from simtools.core.series import Floats
from simtools.core.trace import Trace

P = ParamSpec("P")
R = TypeVar("R")

_VALUES_KEPT = 1000  # of a long run
Note = tuple[Hashable, Any]  # a system's label, and an output of a run that used no stream

_notes: ContextVar[list[Note] | None] = ContextVar("notes", default=None)


@dataclass(frozen=True)
class _Opening:
    """The first values of each series in a long run. A longer run should repeat them."""

    series: list[Floats]


def watches_streams(procedure: Callable[P, R]) -> Callable[P, R]:
    """`procedure`, with its result flagged and without a seed if a model ignored its streams."""

    @wraps(procedure)
    def watched(*args: P.args, **kwargs: P.kwargs) -> R:
        result, notes = with_notes(procedure, *args, **kwargs)
        by_system: dict[Hashable, list[Any]] = {}
        for label, output in notes:
            by_system.setdefault(label, []).append(output)
        return _flagged(result) if any(map(_vary, by_system.values())) else result

    return watched


def with_notes(work: Callable[P, R], *args: P.args, **kwargs: P.kwargs) -> tuple[R, list[Note]]:
    """The result of `work`, and what was noted meanwhile. A worker sends both back."""
    notes: list[Note] = []
    token = _notes.set(notes)
    try:
        return work(*args, **kwargs), notes
    finally:
        _notes.reset(token)


def note(label: Hashable, output: Any) -> None:
    """Note a run that did not use its streams, if anybody is watching."""
    if (notes := _notes.get()) is not None:
        notes.append((label, output))


def note_long_run(label: Hashable, output: Any) -> None:
    parts = output.values() if isinstance(output, Mapping) else [output]
    series = [y for part in parts for y in _series_in(part)]
    # Only the first half counts, since a model may tidy up at the end of a run.
    openings = [y[: min(len(y) // 2, _VALUES_KEPT)].copy() for y in series if y.ndim]
    note(label, _Opening(openings))


def _series_in(part: Any) -> list[Floats]:
    if not is_frame(part):
        return [part.values if isinstance(part, Trace) else np.asarray(part)]
    # Which cells are still missing at the end depends on the run's length.
    numbers = part.select_dtypes(["number", "bool"], exclude="timedelta")
    columns = numbers.to_numpy(float, na_value=np.nan).T
    return [y[np.cumsum(np.isnan(y)) == 0] for y in columns]


def _vary(outputs: list[Any]) -> bool:
    first, *later = outputs
    if not isinstance(first, _Opening):
        return vary(outputs)
    if not later:  # so nothing shows that the run can be repeated
        return any((y[1:] != y[:-1]).any() for y in first.series)
    pairs = [pair for other in later for pair in zip(first.series, other.series, strict=False)]
    return not all(np.allclose(a[: len(b)], b[: len(a)], rtol=1e-9, atol=0) for a, b in pairs)


def _flagged(result: Any) -> Any:
    if isinstance(result, JointEstimates):
        return JointEstimates((name, _flagged(one)) for name, one in result.items())
    changes = {"warnings": (NOT_SEEDED, *result.warnings), "reliable": False, "seed": None}
    if isinstance(getattr(result, "runs", None), Runs):
        changes["runs"] = replace(result.runs, seeded=False)
    return replace(result, **changes)
