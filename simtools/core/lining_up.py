"""Lining up one labeled series from each replication, so that a position means the same in all."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from simtools.core.label_kinds import (
    Index,
    is_log,
    is_log_with_overtaking,
    is_ordinal,
    mostly_shared,
)
from simtools.core.labeled import index_of, listed, reordered, same_labels

_BY_POSITION = (
    "If only the order matters, return series.to_numpy(), or drop the labels of these runs with "
    "runs.map(np.asarray)."
)


@dataclass(frozen=True)
class Matched:
    """One series from each replication. They line up, unless `conflict` says why not."""

    series: list[Any]
    conflict: str | None = None


def matched(series: Sequence[Any], name: str = "The runs") -> Matched:
    """`series`, put in one order if they have the same labels."""
    given = list(series)
    found = {j: index for j, x in enumerate(given) if (index := index_of(x)) is not None and len(x)}
    indexes = list(found.values())
    if not indexes or _begin_alike(indexes):
        return Matched(given)
    longest = max(indexes, key=len)
    if not all(same_labels(index, longest) for index in indexes):
        return Matched(given, None if is_log(indexes) else _different_labels(found, name))
    if is_log_with_overtaking(indexes):
        return Matched(given)
    orders = f"{name} have the labels {listed(indexes[0])} in different orders"
    if any(j not in found and np.size(x) for j, x in enumerate(given)):
        return Matched(given, f"{orders}, and some have none. Give each an index. {_BY_POSITION}")
    if _are_sorted_by_value([given[j] for j in found]):
        return Matched(
            given,
            f"{orders}, and each is sorted by value, so a position could mean a label or a rank. "
            f"For labels, return series.sort_index() or series.reindex(labels). {_BY_POSITION}",
        )
    order = longest.sort_values() if is_ordinal(longest) else longest
    return Matched([reordered(x, order) if j in found else x for j, x in enumerate(given)])


def lined_up(series: Sequence[Any], name: str = "The runs") -> list[Any]:
    """`series`, such that a position means the same in each, or a ValueError."""
    found = matched(series, name)
    if found.conflict is not None:
        raise ValueError(found.conflict)
    return found.series


def position_notes(series: Sequence[Any]) -> tuple[str, ...]:
    """A note for logs whose labels could also be those of a table with gaps."""
    indexes = [index for x in series if (index := index_of(x)) is not None and len(index)]
    if not indexes or _begin_alike(indexes) or not is_ordinal(indexes[0]):
        return ()
    if not all(index.is_unique for index in indexes) or not mostly_shared(indexes):
        return ()
    return (
        "The runs' labels differ, and were taken for row numbers or customers, so values were "
        "matched by position. If they are hours or the like, give every replication all of them "
        "with series.reindex().",
    )


def _begin_alike(indexes: list[Index]) -> bool:
    """Whether each has the same labels in the same order, for as long as it lasts."""
    longest = max(indexes, key=len)
    return all(index.equals(longest[: len(index)]) for index in indexes)


def _are_sorted_by_value(series: list[Any]) -> bool:
    values = [np.asarray(x) for x in series]
    rising = all((y[1:] >= y[:-1]).all() for y in values)
    falling = all((y[1:] <= y[:-1]).all() for y in values)
    return rising or falling


def _different_labels(indexes: dict[int, Index], name: str) -> str:
    full = max(indexes, key=lambda j: len(indexes[j]))
    lacking = {j: indexes[full][~indexes[full].isin(index)] for j, index in indexes.items()}
    j = max(lacking, key=lambda j: len(lacking[j]))
    title = "" if indexes[full].name is None else f"{indexes[full].name} "
    return (
        f"{name} have different labels: runs[{j}] lacks {title}{listed(lacking[j])}, which "
        f"runs[{full}] has, so a position does not mean the same in both. Give every replication "
        "all the labels, as series.reindex(labels, fill_value=0) does for totals and counts. An "
        "average of nothing has no value, so return its total and its count, or pick one label "
        f"with runs.map(lambda x: x.loc[label]). {_BY_POSITION}"
    )
