"""Arrays that keep the labels of a pandas Series, and meet each other by them."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from simtools.core.frames import series_of
from simtools.core.label_kinds import Index, counts_observations, is_log
from simtools.core.words import in_words

_POSITION_OR_LABEL = (
    "This output was a pandas Series, and is now an array. So x[j] is the value at position j, "
    "which here is not the one with the label j. Write x.loc[j] for the label, or "
    "np.asarray(x)[j] for the position."
)


class LabeledArray(np.ndarray[Any, Any]):
    """What becomes of a Series that a model returns: an array that remembers the index.

    Arithmetic keeps the labels, and matches two such arrays by them. A slice or a copy has none.
    """

    _labels: Index = None

    @property
    def loc(self) -> Any:
        """The values by label, as in pandas."""
        if self._labels is None:
            raise AttributeError("A slice or a copy has no labels. Use .loc on the whole output.")
        return series_of(np.asarray(self), self._labels).loc

    def __getitem__(self, key: Any) -> Any:
        if self._labels is not None and isinstance(key, str):
            return self.loc[key]
        value = super().__getitem__(key)
        if isinstance(key, int | np.integer) and _labels_another_value(int(key), self._labels):
            warnings.warn(_POSITION_OR_LABEL, stacklevel=2)
        return value

    def __iter__(self) -> Iterator[Any]:
        return iter(np.asarray(self))

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        operands, labels = _in_one_order(inputs) if method == "__call__" else (inputs, None)
        plain_options = {name: _plain(value) for name, value in options.items()}
        result = getattr(ufunc, method)(*_plain(operands), **plain_options)
        if len(options.get("out", ())) == 1:
            return options["out"][0]
        fits = type(result) is np.ndarray and labels is not None and result.shape == labels.shape
        return with_labels(result, labels) if fits else result

    def __reduce_ex__(self, protocol: Any) -> Any:
        return with_labels, (np.asarray(self), self._labels)

    def __repr__(self) -> str:
        return repr(np.asarray(self))


def with_labels(values: Any, labels: Index) -> Any:
    if labels is None:
        return values
    array = values.view(LabeledArray)
    array._labels = labels
    return array


def index_of(x: Any) -> Index:
    """The labels of a Series or a labeled array, and None for anything else."""
    if isinstance(x, LabeledArray):
        return x._labels
    is_series = hasattr(x, "iloc") and x.ndim == 1
    return x.index if is_series else None


def in_order_of(leader: Any, follower: Any, names: str) -> Any:
    """`follower`, to go value for value with `leader`, which is part of the same run."""
    wanted, own = index_of(leader), index_of(follower)
    if wanted is None or own is None or own.equals(wanted):
        return follower
    if same_labels(own, wanted):
        return reordered(follower, wanted)
    if any(index.name is None and counts_observations(index) for index in (wanted, own)):
        return follower  # row numbers, as from two tables or a shift
    odd = wanted.symmetric_difference(own, sort=False)
    fault = f"only one has {listed(odd)}" if len(odd) else "some repeat, in different orders"
    raise ValueError(
        f"{names} cannot be matched by their labels: {fault}. Use .reindex() to give them the "
        "same ones, or .to_numpy() to pair them in their present order."
    )


def same_labels(a: Index, b: Index) -> bool:
    return bool(len(a) == len(b) and a.is_unique and b.is_unique and a.isin(b).all())


def reordered(x: Any, order: Index) -> Any:
    if isinstance(x, LabeledArray):
        return with_labels(np.asarray(x)[x._labels.get_indexer(order)], order)
    return x.reindex(order)


def listed(index: Index) -> str:
    return in_words(repr(label) if isinstance(label, str) else label for label in index.tolist())


def _labels_another_value(position: int, labels: Index) -> bool:
    if labels is None or labels.dtype.kind not in "iuf":
        return False
    return bool(labels[position] != position and position in labels)


def _in_one_order(operands: tuple[Any, ...]) -> tuple[tuple[Any, ...], Index]:
    """The operands of some arithmetic in the order of the first with labels, and those labels."""
    leader = next((x for x in operands if index_of(x) is not None), None)
    labels = index_of(leader)

    def follow(x: Any) -> Any:
        own = index_of(x)
        if x is leader or own is None or len(own) != len(labels) or len(own) < 2:
            return x
        if not same_labels(own, labels) and is_log([labels, own]):
            return x
        return in_order_of(leader, x, "The two sides")

    return tuple(map(follow, operands)), labels


def _plain(x: Any) -> Any:
    if isinstance(x, tuple):
        return tuple(map(_plain, x))
    return np.asarray(x) if isinstance(x, LabeledArray) else x
