"""Running a model once, and checking what it returns."""

import inspect
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import partial
from math import isfinite, isnan
from typing import Any

import numpy as np

from simtools.core.absent import Absent
from simtools.core.labeled import index_of, with_labels
from simtools.core.logs import is_frame
from simtools.core.parameters import brief_repr, finite
from simtools.core.picking import Output, averaged, has_output, picked
from simtools.core.runs import describe
from simtools.core.trace import Trace
from simtools.experiment.seed_watch import note, note_long_run
from simtools.experiment.workers import run_each
from simtools.randomness.keys import plain_label
from simtools.randomness.streams import Streams

Model = Callable[[Streams], Any]
Systems = Mapping[Any, Model]

_NUMBER_KINDS = "biuf"  # NumPy's codes for bool, int, unsigned and float
_IF_SEVERAL = "A tuple is one key. To give run_until several outputs, put them in a list."
_IF_ABSENT = (
    "This procedure needs it from every replication. If only some lack it, give output= a function "
    "that always has a value, or make the runs with st.replicate, whose analysis allows for that."
)


def check_systems(systems: Systems, common: bool, *, at_least: int = 2) -> None:
    if not isinstance(systems, Mapping) or len(systems) < at_least:
        raise ValueError(
            f"systems must be a dict from labels to models, with at least {at_least}, not "
            f"{brief_repr(systems)}."
        )
    for label, model in systems.items():
        check_callable(model, f"systems[{label!r}]")
        if not common:
            plain_label(label, "A system's label")


def run_systems(
    systems: Systems, seed: int, jobs: Sequence[tuple[Any, int]], common: bool, n_jobs: int
) -> list[Any]:
    """The output for each job, which is a label and a replication's number."""

    def rerun(job: tuple[Hashable, int]) -> str:
        label, replication = job
        return how_to_rerun(Streams(seed, replication, system=None if common else label), (label,))

    return run_each(partial(_run_job, systems, seed, common), jobs, n_jobs, rerun=rerun)


def _run_job(systems: Systems, seed: int, common: bool, job: tuple[Hashable, int]) -> Any:
    label, replication = job
    streams = Streams(seed, replication, system=None if common else label)
    return run_on(systems[label], streams, (label,))


def run_replications(model: Model, seed: int, numbers: Sequence[int], n_jobs: int) -> list[Any]:
    def rerun(replication: int) -> str:
        return how_to_rerun(Streams(seed, replication), ())

    return run_each(partial(_run_once, model, seed), numbers, n_jobs, rerun=rerun)


def _run_once(model: Model, seed: int, replication: int) -> Any:
    return run_on(model, Streams(seed, replication))


def one_number(model: Model, output: Output) -> Model:
    """`model`, reduced by the key or function `output` to one finite number."""
    check_callable(model)

    def reduced(streams: Streams) -> float:
        return number_from(model(streams), output)

    return reduced


def several_numbers(model: Model, outputs: Sequence[Output]) -> Model:
    """`model`, reduced to a series with a number for each of `outputs`, or to the only number."""
    if len(outputs) == 1:
        return one_number(model, outputs[0])
    check_callable(model)

    def reduced(streams: Streams) -> list[float]:
        result = model(streams)
        return [number_from(result, output) for output in outputs]

    return reduced


def number_from(result: Any, output: Output) -> float:
    """One finite number from a replication's `result`. A log's column is averaged."""
    value = pick_output(result, output)
    if type(value) is float and isfinite(value):  # a shortcut for the usual case
        return value
    if is_frame(result) and output is not None and not callable(output):
        value = averaged(value, output)
    if isinstance(value, Absent):
        raise ValueError(f"This replication has no value of {output!r}. {_IF_ABSENT}")
    if describe(value) != "a number":
        raise ValueError(
            f"One number is needed from each replication, not {describe(value)}. Say which "
            "with output=, a key or a function such as np.mean."
        )
    return finite(float(value), "The model's output")


def pick_output(result: Any, output: Output) -> Any:
    """What the key or function `output` takes from one replication's `result`."""
    if output is None:
        return result
    if callable(output):
        return output(result)
    if not has_output(result, output):
        remedy = _IF_SEVERAL if isinstance(output, tuple) else _IF_ABSENT
        raise ValueError(
            f"There is no output {output!r}: the model returned {describe(result)}. {remedy}"
        )
    return picked(result, output)


def run_for(
    model: Callable[..., Any],
    length: int,
    seed: int,
    system: Hashable = None,
    *,
    label: tuple[Hashable, ...] = (),
) -> Any:
    """One run of a steady-state model. `label` tells several apart, as in `checked_run`."""
    check_callable(model)
    try:
        inspect.signature(model).bind_partial(None, length=length)
    except TypeError:
        raise ValueError(
            "A steady-state model must take the run's length, as in model(streams, length=1000)."
        ) from None
    streams = Streams(seed, system=system)
    output = checked_run(partial(model, length=length), streams, label)
    if not streams._were_used():
        note_long_run(label, output)
    return output


def trial_seeds(seed: int, count: int) -> list[int]:
    """Distinct, unrelated seeds for whole experiments, in the 32 bits that any library accepts."""
    stream = Streams(seed)["trial seeds"]
    seeds: dict[int, None] = {}  # a set that keeps its order
    while len(seeds) < count:
        seeds[int(stream.uniform() * 2**32)] = None
    return list(seeds)


def check_callable(model: object, name: str = "model") -> None:
    if not callable(model):
        raise ValueError(
            f"{name} must be a function of the streams, not {brief_repr(model)}. Pass the function "
            "itself, and bind its parameters with functools.partial or a lambda."
        )


def run_on(model: Model, streams: Streams, label: tuple[Hashable, ...] = ()) -> Any:
    """`checked_run`, for a procedure that may be under `watches_streams`."""
    output = checked_run(model, streams, label)
    if not streams._were_used():
        note(label, output)
    return output


def checked_run(model: Model, streams: Streams, label: tuple[Hashable, ...]) -> Any:
    """One replication's checked output. Any error gets a note on how to rerun it.

    `label` is ``(the system's label,)``, or empty for a lone model, since None can be a label.
    """
    try:
        output = model(streams)
        if type(output) is float and not isnan(output):  # a shortcut for the usual case
            return output
        if isinstance(output, Mapping):
            return {key: _checked(value, f" as {key!r}") for key, value in output.items()}
        return _checked(output, "")
    except Exception as error:
        error.add_note(how_to_rerun(streams, label))
        raise


def how_to_rerun(streams: Streams, label: tuple[Hashable, ...]) -> str:
    where = f" of {label[0]!r}" if label else ""
    call = f"systems[{label[0]!r}]" if label else "model"
    return f"In replication {streams.replication}{where}. To rerun it alone: {call}(st.{streams!r})"


def _checked(output: Any, where: str) -> Any:
    if isinstance(output, Trace | int) or (isinstance(output, float) and not isnan(output)):
        return output
    if is_frame(output):
        return output.copy()
    is_empty = index_of(output) is not None and len(output) == 0  # and so may have any type
    try:
        # A copy, in case the model fills the same array again.
        array = np.zeros(0) if is_empty else np.array(output)
    except ValueError:  # ragged
        array = None
    if array is None or array.dtype.kind not in _NUMBER_KINDS or array.ndim > 1:
        raise ValueError(
            f"The model returned {brief_repr(output)}{where}. It must return a number, a "
            "one-dimensional series, a Trace, a DataFrame, or a dict of those."
        )
    if np.isnan(array).any():
        raise ValueError(
            f"The model returned NaN{where}. Look for 0/0 or an average of nothing. If a group had "
            "no members, leave it out of the dict or the Series, as series.dropna() does."
        )
    return with_labels(array, index_of(output)) if array.ndim else array.item()
