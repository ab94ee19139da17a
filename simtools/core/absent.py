"""Standing in for a value that a replication does not have, such as that of a rare class."""

from collections.abc import Sequence
from math import nan
from typing import Any, Self


class Absent(float):
    """A NaN that keeps its replication's place, so that no other value moves into it.

    The estimators leave it out and say so. Anything else meets a NaN, and cannot overlook it.
    """

    label: Any

    def __new__(cls, label: Any = None) -> Self:
        absent = super().__new__(cls, nan)
        absent.label = label
        return absent

    def __reduce__(self) -> Any:
        return Absent, (self.label,)


def any_absent(outputs: Sequence[Any]) -> bool:
    return Absent in set(map(type, outputs))


def first_present(outputs: Sequence[Any]) -> Any:
    return next((output for output in outputs if not isinstance(output, Absent)), nan)


def absence_doubts(outputs: Sequence[Any]) -> tuple[str, ...]:
    """Nothing tells a missing average from a missing count, which is 0. So it is a doubt."""
    absent = [output for output in outputs if isinstance(output, Absent)]
    if not absent:
        return ()
    labels = {one.label for one in absent} - {None}
    what = f"a value for {labels.pop()!r}" if len(labels) == 1 else "a value"
    return (
        f"Only {len(outputs) - len(absent):,} of the {len(outputs):,} replications have {what}, "
        "and the result describes those alone. That suits an average within a replication. For a "
        "count or a total, give the others a 0, as series.reindex(labels, fill_value=0) does. "
        "st.ratio of such totals and counts gives the average over all replications' customers.",
    )
