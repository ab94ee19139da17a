"""A set of intervals that hold together."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from simtools.core.estimate import Estimate
from simtools.core.frames import Columns, columns_of
from simtools.core.parameters import brief_repr
from simtools.core.result import Result

_MOST_ROWS = 21


@dataclass(frozen=True, kw_only=True, repr=False)
class Comparisons(Result, Mapping[Any, Estimate]):
    """Intervals that all hold together, as a read-only dict of them.

    Each value is an :class:`Estimate`. The keys are labels, or from :func:`compare_all_pairs`,
    pairs of labels. ``to_frame()`` has a row for each: its "system", the system that is subtracted
    as "versus", and the fields of the estimate. A comparison with the best has the column
    "candidate" in place of "versus".

    Attributes
    ----------
    level : float
        The probability that every interval covers. Each one carries this level too.
    method : str
        The name of the method.
    paired : bool
        Whether the replications were taken as paired.
    conclusion : str
        The result in words.
    candidates : tuple or None
        From :func:`compare_with_best`, the systems that could be the best, with the apparent best
        first. Otherwise None.
    seed : int or None
        The seed of the experiment, or None for plain data.
    warnings : tuple of str
        What the user should know, in plain words.
    reliable : bool
        False when the data gives reason to distrust the intervals.

    Notes
    -----
    Taught in :doc:`Chapter 13 </book/comparison/differences>`.

    Examples
    --------
    >>> import simtools as st
    >>> costs = {"a": [1, 2, 3, 2], "b": [2, 4, 3, 3], "c": [8, 9, 8, 7]}
    >>> found = st.compare_with_standard(costs, "a", paired=False)
    >>> for label, gap in found.items():
    ...     print(f"{label} minus a: {gap:brief}")
    ...
    b minus a: 1.0 ± 1.7
    c minus a: 6.0 ± 1.7
    """

    level: float
    method: str
    paired: bool
    conclusion: str
    candidates: tuple[Any, ...] | None = None
    seed: int | None = None
    _estimates: dict[Any, Estimate] = field(repr=False)
    _titles: dict[Any, str] = field(repr=False)  # in the order of showing
    # For each key, the two systems of its difference. Against the best, there is no one rival.
    _labels: dict[Any, tuple[Any, Any]] = field(default_factory=dict, repr=False)

    def __getitem__(self, key: Any) -> Estimate:
        if key not in self._estimates:
            raise KeyError(f"There is no {key!r}. The keys are {brief_repr(list(self))}.")
        return self._estimates[key]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._estimates)

    def __len__(self) -> int:
        return len(self._estimates)

    def __repr__(self) -> str:
        return str(self)

    def __array__(self, dtype: Any = None, copy: Any = None) -> Any:
        # Otherwise NumPy and pandas would take the keys, and drop the intervals.
        raise ValueError("Comparisons are no array. For a table of the intervals, use .to_frame().")

    def _columns(self) -> Columns:
        return columns_of([self._systems(key) | one._record() for key, one in self.items()])

    def _systems(self, key: Any) -> dict[str, Any]:
        if self.candidates is not None:
            return {"system": key, "candidate": key in self.candidates}
        system, versus = self._labels.get(key, (key, None))
        return {"system": system, "versus": versus}

    def _rows(self) -> list[tuple[str, str]]:
        shown = list(self._titles.items())[:_MOST_ROWS]
        rows = [(title, f"{self[key]:brief}") for key, title in shown]
        if len(self) > len(shown):
            rows.append(("…", f"and {len(self) - len(shown):,} more"))
        seed = "" if self.seed is None else f", seed {self.seed}"
        return [*rows, ("Method", self.method + seed), ("Conclusion", self.conclusion)]


def row_titles(comparisons: Comparisons) -> dict[Any, str]:
    """Each key's title, in the order of showing. In a comparison with the best, the best leads."""
    return dict(comparisons._titles)
