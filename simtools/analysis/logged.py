"""One output of one system as it was logged, and what can be done within its replications."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simtools.core.series import Floats
from simtools.files.cells import shown

Integers = NDArray[np.int64]

_FEWEST_ROWS, _MOST_UNFINISHED = 20, 0.05
_UNFINISHED = (
    "The missing values lie near the ends of the runs. If they belong to those who were still "
    "waiting, the result is biased. Let each run go on until everyone is done."
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Logged:
    """The rows stand replication by replication, and ``starts`` holds where each begins.

    Without a replication column, `replications` is None and the rows are one stretch.
    """

    column: str
    system: Any
    group: tuple[tuple[str, Any], ...] = ()  # a label for each column of --by
    values: Floats  # NaN where missing
    times: Floats | None = None
    is_state: bool = False
    replications: list[Any] | None
    starts: Integers
    all_runs: int  # of the system, though some may have no rows here
    doubts: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    refusal: str = ""  # why it can have no interval

    @property
    def sizes(self) -> Integers:
        return np.diff(self.starts, append=len(self.values))

    @property
    def group_title(self) -> str:
        return ", ".join(f"{name} = {shown(label)}" for name, label in self.group)

    @property
    def title(self) -> str:
        return self.scoped(self.column, "of")

    def scoped(self, subject: str, link: str) -> str:
        """As in "wait of today (priority = urgent)"."""
        system = "" if self.system is None else f" {link} {shown(self.system)}"
        return subject + system + (f" ({self.group_title})" if self.group else "")

    def runs(self, array: Floats) -> list[Floats]:
        return np.split(array, self.starts[1:])

    def only(self, wanted: NDArray[np.bool_]) -> "Logged":
        """The same with fewer rows. A replication that loses them all is dropped."""
        if wanted.all():
            return self
        sizes = np.add.reduceat(wanted, self.starts, dtype=np.int64)
        names = self.replications and [
            n for n, size in zip(self.replications, sizes, strict=True) if size
        ]
        return replace(
            self,
            values=self.values[wanted],
            times=None if self.times is None else self.times[wanted],
            replications=names,
            starts=(np.cumsum(sizes) - sizes)[sizes > 0],
        )

    def last(self, *, with_ties: bool) -> "Logged":
        """Each run's last row, or `with_ties`, all of its rows at that time."""
        ends = self.starts + self.sizes - 1
        if with_ties and self.times is not None:
            wanted = self.times == np.repeat(self.times[ends], self.sizes)
        else:
            wanted = np.isin(np.arange(len(self.values)), ends)
        return replace(self.only(wanted), times=None, is_state=False)

    def without_missing(self) -> "Logged":
        missing = np.isnan(self.values)
        kept, notes = self.only(~missing), self.notes
        if count := int(missing.sum()):
            notes += (f"{count:,} of the {len(missing):,} values are missing, and were left out.",)
        if len(kept.starts) < self.all_runs:
            notes += (f"Only {len(kept.starts):,} of the {self.all_runs:,} replications have any.",)
        doubts = self.doubts + ((_UNFINISHED,) if self._lacks_its_endings(missing) else ())
        return replace(kept, notes=tuple(dict.fromkeys(notes)), doubts=doubts)

    def _lacks_its_endings(self, missing: NDArray[np.bool_]) -> bool:
        if self.is_state or self.sizes.min() < _FEWEST_ROWS or missing.mean() < _MOST_UNFINISHED:
            return False
        position = np.arange(len(missing)) - np.repeat(self.starts, self.sizes)
        is_late = position >= np.repeat(self.sizes, self.sizes) / 2
        return self.replications is not None and bool(is_late[missing].mean() > 0.9)

    def within(self, start: float | None, end: float | None) -> "Logged":
        """The part of each run in this window of time."""
        if start is None and end is None:
            return self
        if self.times is None:
            return replace(self, notes=(*self.notes, "It has no times, so nothing was deleted."))
        if self.is_state:
            return self._state_within([start] * len(self.starts), end)
        early = self.times < (-np.inf if start is None else start)
        kept = self.only(~early & ~(self.times > (np.inf if end is None else end)))
        if start is not None and not early.any():
            note = f"No row is earlier than {start:g}, so the warm-up deleted nothing."
            return replace(kept, notes=(*self.notes, note))
        return kept

    def after_rows(self, count: int) -> "Logged":
        return self.only(np.arange(len(self.values)) - np.repeat(self.starts, self.sizes) >= count)

    def after_share(self, share: float) -> "Logged":
        """A state without this share of each run's time."""
        assert self.times is not None
        return self._state_within(
            [t[0] + share * (t[-1] - t[0]) for t in self.runs(self.times)], None
        )

    def _state_within(self, starts: list[float | None], end: float | None) -> "Logged":
        """A state is 0 before its first row, and holds after its last."""
        assert self.times is not None
        times, values, notes = [], [], self.notes
        for t, v, start in zip(self.runs(self.times), self.runs(self.values), starts, strict=True):
            first = t[0] if start is None else start
            last = t[-1] if end is None else end
            if last <= first:
                raise ValueError(f"A run of {self.title} lies outside the window of time.")
            if t[0] > first and notes == self.notes:
                notes += ("The state was taken as 0 before a run's first row.",)
            times.append(np.concatenate([[first], t[(first < t) & (t < last)], [last]]))
            held = np.append(0.0, v)[np.searchsorted(t, [first, last], side="right")]
            values.append(np.concatenate([held[:1], v[(first < t) & (t < last)], held[1:]]))
        sizes = np.array([len(t) for t in times])
        return replace(
            self,
            times=np.concatenate(times),
            values=np.concatenate(values),
            starts=np.cumsum(sizes) - sizes,
            notes=notes,
        )

    def weights(self) -> Floats:
        """How much each row counts. A state holds from its first time to its last."""
        if self.times is None or not self.is_state:
            return np.ones(len(self.values))
        durations = np.diff(self.times, append=0.0)
        durations[self.starts + self.sizes - 1] = 0
        if not np.add.reduceat(durations, self.starts).all():
            raise ValueError(f"A run of {self.title} lasts for no time. Give --start and --end.")
        return durations

    def averages(self) -> Floats:
        """One number for each replication."""
        if not self.is_state:
            return np.asarray(np.add.reduceat(self.values, self.starts) / self.sizes)
        weights = self.weights()
        totals = np.add.reduceat(self.values * weights, self.starts)
        return np.asarray(totals / np.add.reduceat(weights, self.starts))
