"""The outputs of an experiment, kept together with its design."""

import operator
import warnings
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from numbers import Integral, Real
from typing import Any, overload

import numpy as np
from numpy.typing import DTypeLike

from simtools.core.absent import Absent, absence_doubts, any_absent, first_present
from simtools.core.arithmetic import Operation, calculated
from simtools.core.frames import Frame, series_of
from simtools.core.label_kinds import counts_observations
from simtools.core.labeled import index_of
from simtools.core.lining_up import lined_up
from simtools.core.logs import is_frame
from simtools.core.outputs import mapped
from simtools.core.parameters import brief_repr, finite
from simtools.core.picking import Output, averaged, group_labels, has_output, picked
from simtools.core.runs_table import table_of
from simtools.core.series import NOT_POOLED
from simtools.core.trace import Trace
from simtools.core.words import counted, in_words

_MOST_SHOWN = 5
NOT_SEEDED = (
    "The model's output varies, yet it draws nothing from its streams. So the seed does not repeat "
    "these runs, and they are not paired with any others. Draw from streams['name'], or begin the "
    "model by seeding its own generator: s = int(streams['seed'].uniform() * 2**32), and then "
    "random.seed(s), np.random.seed(s) or ciw.seed(s)."
)


@dataclass(frozen=True)
class Combined:
    """The `system` of runs that were calculated from systems with different streams."""

    systems: frozenset[Hashable]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Runs:
    """One output for each replication, and the design that produced them.

    :func:`replicate` makes these. ``runs[3]`` is one replication's output. ``runs["delay"]``,
    ``runs[:10]``, ``runs.map(np.mean)`` and ``runs > 5`` are runs again, with the design kept.
    ``np.asarray(runs)`` works when every output is a number, or a series of one length.

    So are ``runs / 60``, ``-runs``, ``abs(runs)`` and ``runs["end"] - runs["start"]``, for numbers
    and series. Two sets of runs must have the same seed and the same replications. With a NumPy
    array or a NumPy number on the other side, the result is an array, as NumPy would have it.

    A pandas Series becomes an array that remembers its labels. Series with the same labels are put
    in one order. If one lacks a label, such as an hour, whatever would go by position is refused.
    Row numbers, customers and the times of events are no such labels, and go by position. In such
    an array ``x[9]`` is a position, and ``x.loc[9]`` a label. ``runs["wait"]`` picks a label that
    is text, and ``runs.map(lambda x: x.loc[9])`` one that is a whole number.

    A pandas DataFrame, such as a log with a row for each customer, stays a DataFrame.
    ``runs["wait"]`` picks its column.

    A group may be absent from some replications. Picking it leaves NaN in their places. An
    estimator then uses the others, says how many they are, and has ``reliable=False``, since an
    absent count or total should have been 0.

    Attributes
    ----------
    outputs : tuple
        What the model returned, in order.
    seed : int
        The experiment's seed.
    replications : tuple of int
        The number of each replication: ``model(Streams(seed, number))`` repeats it.
    system : str, float, tuple or None
        The label that went into the streams, or None when they are common to all systems.
        Runs that were calculated from independent systems hold all their labels.
    antithetic : tuple of bool
        For runs made in antithetic pairs, whether each one is the mirrored twin, as in
        ``Streams(seed, number, antithetic=True)``. Twins share a number. Otherwise it is empty.
    seeded : bool
        False if the outputs vary although the model did not use its streams. It then has
        random numbers of its own, so `seed` neither repeats the runs nor pairs them with others.

    Notes
    -----
    Taught in :doc:`Chapter 1 </book/randomness/experiment>`.

    Examples
    --------
    >>> import simtools as st
    >>> def demand(streams):
    ...     return streams["demand"].poisson(25)
    ...
    >>> runs = st.replicate(demand, 100, seed=1)
    >>> print(runs[:3])
    <Runs: 3 replications with seed 1: 16, 31, 26>
    >>> print(sum(runs > 30))
    15
    """

    outputs: tuple[Any, ...]
    seed: int
    replications: tuple[int, ...]
    system: Hashable = None
    antithetic: tuple[bool, ...] = ()
    seeded: bool = True
    # Halves of antithetic pairs that an interruption left, by position. Only resuming uses them.
    _lone_twins: dict[int, Any] = field(default_factory=dict, init=False)

    def map(self, function: Callable[[Any], Any]) -> "Runs":
        """Apply `function` to each replication's output, as in ``runs.map(np.mean)``.

        This is the step within replications. An estimator then takes the step across them.

        Parameters
        ----------
        function : callable
            It takes one replication's output, and usually returns one number. Where the runs'
            labels differ, it is called again on a shifted series, and must give the same.

        Returns
        -------
        Runs
            What `function` returned for each replication, with the design kept. A replication has
            no value if a key is missing there and not in all, as a KeyError or the None of ``.get``
            shows, or if `function` returns NaN for a log or an empty series.

        Notes
        -----
        Taught in :doc:`Chapter 4 </book/estimators/one_run>`.

        Examples
        --------
        >>> import numpy as np
        >>> import simtools as st
        >>> days = st.replicate(st.models.bank, 20, seed=1)
        >>> daily_averages = days["delay"].map(np.mean)
        >>> print(f"{st.mean(daily_averages):brief}")
        2.26 ± 0.57
        """
        return replace(self, outputs=mapped(function, self.outputs))

    def to_frame(self) -> Frame:
        """The outputs as a pandas DataFrame, whose first column is the replication's number.

        Returns
        -------
        DataFrame
            Numbers get a row for each replication, and the column "value". So do dicts of numbers
            and series by group, with a column for each key, and NaN where it is absent. Series,
            traces and logs get a row for each observation, so an empty one has no row. If they
            are in a dict, the column "output" gives each row's key. A state gets a last row at its
            end, and antithetic runs get the column "antithetic".

        Notes
        -----
        Taught in :doc:`Chapter 18 </book/practice/study>`.

        Examples
        --------
        >>> import simtools as st
        >>> def day(streams):
        ...     demand = streams["demand"].poisson(25)
        ...     return {"demand": demand, "lost": max(demand - 28, 0)}
        ...
        >>> print(st.replicate(day, 3, seed=1).to_frame())
           replication  demand  lost
        0            0      16     0
        1            1      31     3
        2            2      26     0
        """
        design: dict[str, tuple[int, ...]] = {"replication": self.replications}
        if self.antithetic:
            design["antithetic"] = self.antithetic
        return table_of(self.outputs, design)

    @overload
    def __getitem__(self, key: str | slice) -> "Runs": ...
    @overload
    def __getitem__(self, key: Hashable) -> Any: ...
    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, slice):
            return replace(
                self,
                outputs=self.outputs[key],
                replications=self.replications[key],
                antithetic=self.antithetic[key],
            )
        if not hasattr(key, "__index__") and isinstance(key, Hashable):
            return pick(self, key)
        output = self.outputs[key]
        if _names_a_group(key, output):
            warnings.warn(
                f"runs[{key}] is one replication, and not the group with the label {key}. Write "
                f"{how_to_pick(key, output)} for the group, or runs.outputs[{key}] for the "
                "replication.",
                stacklevel=2,
            )
        return output

    def __len__(self) -> int:
        return len(self.outputs)

    def __iter__(self) -> Iterator[Any]:
        return iter(self.outputs)

    def __add__(self, other: Any) -> Any:
        return self._combine(operator.add, other)

    def __sub__(self, other: Any) -> Any:
        return self._combine(operator.sub, other)

    def __mul__(self, other: Any) -> Any:
        return self._combine(operator.mul, other)

    def __truediv__(self, other: Any) -> Any:
        return self._combine(operator.truediv, other)

    def __pow__(self, other: Any) -> Any:
        return self._combine(operator.pow, other)

    def __radd__(self, other: Any) -> Any:
        return self._combine(lambda x, y: y + x, other)

    def __rsub__(self, other: Any) -> Any:
        return self._combine(lambda x, y: y - x, other)

    def __rmul__(self, other: Any) -> Any:
        return self._combine(lambda x, y: y * x, other)

    def __rtruediv__(self, other: Any) -> Any:
        return self._combine(lambda x, y: y / x, other)

    def __rpow__(self, other: Any) -> Any:
        return self._combine(lambda x, y: y**x, other)

    def __neg__(self) -> "Runs":
        return self._calculate(operator.neg)

    def __abs__(self) -> "Runs":
        return self._calculate(abs)

    def _combine(self, operation: Operation, other: Any) -> Any:
        if isinstance(other, Runs):
            _refuse_other_replications(self, other)
            systems = systems_of(self) | systems_of(other)
            return replace(
                self._calculate(operation, other.outputs),
                system=self.system if len(systems) == 1 else Combined(systems),
                seeded=self.seeded and other.seeded,
            )
        if not isinstance(other, Real) or (isinstance(other, np.generic) and _is_array(self)):
            return NotImplemented  # which leaves it to NumPy
        number = float(other) if isinstance(other, bool) else finite(other, "The other side")
        return self._calculate(operation, (number,) * len(self))

    def _calculate(self, operation: Operation, *others: tuple[Any, ...]) -> "Runs":
        results = []
        for number, *operands in zip(self.replications, self.outputs, *others, strict=True):
            try:
                results.append(calculated(operation, *operands))
            except ValueError as error:
                error.add_note(f"In replication {number}.")
                raise
        return replace(self, outputs=tuple(results))

    def __lt__(self, limit: float) -> "Runs":
        return self._compare(operator.lt, limit)

    def __le__(self, limit: float) -> "Runs":
        return self._compare(operator.le, limit)

    def __gt__(self, limit: float) -> "Runs":
        return self._compare(operator.gt, limit)

    def __ge__(self, limit: float) -> "Runs":
        return self._compare(operator.ge, limit)

    def __eq__(self, value: object) -> Any:
        return self._compare(operator.eq, value) if isinstance(value, Real) else NotImplemented

    def __ne__(self, value: object) -> Any:
        return self._compare(operator.ne, value) if isinstance(value, Real) else NotImplemented

    def __bool__(self) -> bool:
        raise ValueError("Runs are neither true nor false as a whole. Use np.all or np.any.")

    def _compare(self, relation: Callable[[Any, Any], Any], limit: object) -> "Runs":
        bound = float(limit) if isinstance(limit, bool) else finite(limit, "The other side")
        if any_absent(self.outputs):
            answers = iter(only_present(self)._compare(relation, limit))
            outputs = (x if isinstance(x, Absent) else next(answers) for x in self.outputs)
            return replace(self, outputs=tuple(outputs))
        values = np.asarray(self)
        if np.isnan(values).any():  # a comparison would turn it silently into False
            raise ValueError("Some runs are NaN and cannot be compared. Find out why first.")
        return replace(self, outputs=tuple(relation(values, bound)))

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Any:
        first = first_present(self.outputs)
        if isinstance(first, Mapping) or is_frame(first):
            raise ValueError(
                f"Each run is {describe_all(self.outputs)}. Pick one, as in "
                f"{how_to_pick(next(iter(first), 'name'), first)}, or see all with runs.to_frame()."
            )
        if isinstance(first, Trace):
            raise ValueError(f"Each run is a Trace, not a number. {NOT_POOLED}")
        if np.ndim(first) == 0:
            return np.array(self.outputs, dtype=dtype)
        series = lined_up([() if isinstance(x, Absent) else x for x in self.outputs])
        lengths = {len(one) for one in series}
        if len(lengths) > 1:
            raise ValueError(
                f"The runs are series of {min(lengths)} to {max(lengths)} values. {NOT_POOLED}"
            )
        return np.array(series, dtype=dtype)

    def __repr__(self) -> str:
        seed = f"with seed {self.seed}" if self.seeded else "that ignored their streams"
        head = f"Runs: {counted(len(self), 'replication')} {seed}"
        if len(set(self.replications)) < len(self):  # twins share a number
            head += ", in antithetic pairs"
        if any_absent(self.outputs):
            head += f", of which {len(only_present(self)):,} with a value"
        if describe(first_present(self.outputs)) != "a number":
            return f"<{head}, each {describe_all(self.outputs)}>"
        shown = [f"{output:.4g}" for output in self.outputs[:_MOST_SHOWN]]
        if len(self) > _MOST_SHOWN:
            shown.append("...")
        return f"<{head}: {', '.join(shown)}>"


def systems_of(runs: Runs) -> frozenset[Hashable]:
    """The labels of all the streams that went into `runs`. None stands for the common ones."""
    return runs.system.systems if isinstance(runs.system, Combined) else frozenset([runs.system])


def _refuse_other_replications(a: Runs, b: Runs) -> None:
    if a.seed != b.seed:
        raise ValueError(
            f"Runs with the seeds {a.seed} and {b.seed} have no replication in common. Make both "
            "with one seed, as st.replicate_systems does, or compare them with st.difference."
        )
    if (a.replications, a.antithetic) != (b.replications, b.antithetic):
        raise ValueError(
            "The two sides do not hold the same replications in the same order. Make and cut both "
            "in the same way, as in runs[:n], or compare them with st.difference."
        )


def _is_array(runs: Runs) -> bool:
    try:
        np.asarray(runs)
    except ValueError:
        return False
    return True


def describe(output: Any) -> str:
    """The form of one replication's output, in words."""
    if isinstance(output, int | float | np.number | np.bool_):
        return "a number"
    if isinstance(output, np.ndarray | list | tuple):
        return "a series"
    if isinstance(output, Mapping):
        return "a dict of " + ", ".join(sorted(map(repr, output)))
    if is_frame(output):
        return "a log of " + in_words(map(repr, output.columns)) if output.shape[1] else "a log"
    return f"a {type(output).__name__}"


def describe_all(outputs: tuple[Any, ...]) -> str:
    """The form of several outputs, whose dicts or series need not each have every group."""
    first = first_present(outputs)
    labels = group_labels(outputs)
    if labels is None:
        return describe(first)
    if isinstance(first, Mapping):
        return describe(dict.fromkeys(labels))
    return f"a series with the labels {in_words(map(repr, labels))}"


def pick(runs: Runs, key: Hashable) -> Runs:
    """The output `key` of each run. Unlike in ``runs[key]``, a whole number is a label too."""
    if len(runs) and not any(has_output(output, key) for output in runs):
        raise KeyError(f"There is no output {key!r}: each run is {describe_all(runs.outputs)}.")
    return replace(runs, outputs=tuple(picked(output, key) for output in runs))


def reduced(data: Any, output: Output) -> Any:
    """What a function takes from each run, or the average of what a key picks from it."""
    if output is None:
        return data
    if not isinstance(data, Runs):
        return _reduced_plain_data(data, output)
    if callable(output):
        return data.map(output)
    try:
        values = pick(data, output)
    except KeyError as error:
        raise ValueError(error.args[0]) from None
    return replace(data, outputs=tuple(averaged(value, output) for value in values))


def _reduced_plain_data(data: Any, output: Output) -> Any:
    results = list(data)
    if callable(output):
        values = [output(result) for result in results]
    elif all(has_output(result, output) for result in results):
        values = [averaged(picked(result, output), output) for result in results]
    else:
        raise ValueError(
            f"Not every replication in {brief_repr(data)} has the output {output!r}. If each is "
            "one number already, leave out output=."
        )
    return values if index_of(data) is None else series_of(values, index_of(data))


def how_to_pick(key: Hashable, output: Any) -> str:
    if not isinstance(key, Integral):
        return f"runs[{key!r}]"
    return f"runs.map(lambda x: x{'' if index_of(output) is None else '.loc'}[{key}])"


def _names_a_group(number: int, output: Any) -> bool:
    index = index_of(output)
    if index is None:
        return isinstance(output, Mapping) and number in output
    return index.dtype.kind in "iu" and not counts_observations(index) and number in index


def only_present(runs: Runs) -> Runs:
    """The replications that have a value."""
    kept = [j for j, output in enumerate(runs) if not isinstance(output, Absent)]
    return replace(
        runs,
        outputs=tuple(runs.outputs[j] for j in kept),
        replications=tuple(runs.replications[j] for j in kept),
        antithetic=tuple(runs.antithetic[j] for j in kept) if runs.antithetic else (),
    )


def without_absent(data: Any) -> tuple[Any, tuple[str, ...]]:
    """`data` without the replications that have no value, and a doubt that says so."""
    if not isinstance(data, Runs) or not any_absent(data.outputs):
        return data, ()
    if in_pairs(data):  # a twin is of no use alone
        gone = {j: x for j, x in zip(data.replications, data, strict=True) if isinstance(x, Absent)}
        outputs = (gone.get(j, x) for j, x in zip(data.replications, data, strict=True))
        data = replace(data, outputs=tuple(outputs))
    return only_present(data), absence_doubts(data.outputs)


def by_name(data: Any, name: str) -> Any:
    """A table's columns, or the keys or groups of runs, as a dict. Anything else stays."""
    if isinstance(data, Runs) and (labels := group_labels(data.outputs)) is not None:
        return {label: pick(data, label) for label in labels}
    if not hasattr(data, "columns"):
        return data
    if len(set(data.columns)) < len(data.columns):
        raise ValueError(f"Two columns of {name} have the same name. Give each its own.")
    return dict(data.items())


def in_pairs(data: object) -> bool:
    """Whether `data` is runs in antithetic pairs. If so, each pair is two neighbors."""
    if not isinstance(data, Runs) or not data.antithetic:
        return False
    numbers = data.replications
    if len(set(numbers)) == len(numbers):  # a slice has kept one twin of each pair
        return False
    if numbers[::2] != numbers[1::2]:
        raise ValueError("A slice has split an antithetic pair. Cut the runs at even positions.")
    return True


def seed_of(data: object) -> int | None:
    """The seed that repeats `data`, if there is one."""
    return data.seed if isinstance(data, Runs) and data.seeded else None


def seed_doubts(data: object) -> tuple[str, ...]:
    """The warning for runs whose model ignored its streams, and none for any other data."""
    return (NOT_SEEDED,) if isinstance(data, Runs) and not data.seeded else ()
