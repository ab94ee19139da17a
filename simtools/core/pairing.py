"""Matching data that belongs together by its labels, where it has any."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations
from typing import Any

from simtools.core.absent import Absent, any_absent
from simtools.core.labeled import index_of, reordered
from simtools.core.runs import Runs, systems_of
from simtools.core.words import in_words

_BY_ORDER = "To pair the values in their present order, pass each as .to_numpy()."


def aligned(named: Mapping[str, Any]) -> tuple[list[Any], tuple[str, ...]]:
    """The data in `named`, with every Series in the order of the first, and any doubt about that.

    The keys name the data in messages. Labels that do not match are refused.
    """
    runs = {name: x for name, x in named.items() if isinstance(x, Runs)}
    _refuse_shifted_runs(runs)
    named = {**named, **_absent_together(runs)}
    indexes = {name: index for name, x in named.items() if (index := index_of(x)) is not None}
    first, wanted = next(iter(indexes.items()), ("", None))
    others = {name: index for name, index in indexes.items() if not index.equals(wanted)}
    if not others:
        return list(named.values()), ()
    if all(_are_rows_of_one_table(wanted, index) for index in others.values()):
        doubt = (
            f"{in_words([first, *others])} are different rows of a table, and were paired in their "
            "order, which nothing confirms. Index them by replication, or if the order is right, "
            "pass each as .to_numpy()."
        )
        return list(named.values()), (doubt[0].upper() + doubt[1:],)
    for name, index in others.items():
        _refuse_other_labels(first, wanted, name, index)
    if plain := [name for name in named if name not in indexes]:
        raise ValueError(
            f"{first} and {next(iter(others))} have their labels in different orders, and "
            f"{plain[0]} has none to say which it follows. Give it an index too. {_BY_ORDER}"
        )
    return [reordered(x, wanted) if name in others else x for name, x in named.items()], ()


def _absent_together(runs: Mapping[str, Runs]) -> dict[str, Runs]:
    """Where one has no value, none has, so that leaving those out keeps the rest side by side."""
    with_gaps = [one for one in runs.values() if any_absent(one.outputs)]
    gaps = {j: x for one in with_gaps for j, x in enumerate(one) if isinstance(x, Absent)}
    if not gaps:
        return {}
    return {
        name: replace(one, outputs=tuple(gaps.get(j, x) for j, x in enumerate(one)))
        for name, one in runs.items()
    }


def _are_rows_of_one_table(a: Any, b: Any) -> bool:
    """Filters such as ``table[table.system == "a"]`` leave row numbers, which label nothing."""
    row_numbers = all(
        index.name is None and index.dtype.kind in "iu" and index.is_unique for index in (a, b)
    )
    return row_numbers and not a.isin(b).any()


def _refuse_other_labels(first: str, wanted: Any, name: str, index: Any) -> None:
    for owner, own in [(first, wanted), (name, index)]:
        if not own.is_unique:
            repeated = own[own.duplicated()].tolist()[0]
            raise ValueError(
                f"{first} and {name} cannot be matched by their labels, since {owner} has "
                f"{repeated!r} more than once. Give each replication its own. {_BY_ORDER}"
            )
    for owner, own, other, theirs in [(first, wanted, name, index), (name, index, first, wanted)]:
        if unmatched := [label for label in own.tolist() if label not in theirs]:
            raise ValueError(
                f"The labels do not match: {owner} has {in_words(map(repr, unmatched))}, and "
                f"{other} does not. Keep only those that they share. {_BY_ORDER}"
            )


def _refuse_shifted_runs(runs: Mapping[str, Runs]) -> None:
    """Slices of one experiment, which would set a replication beside another than itself."""
    designs = {
        (one.seed, system, one.replications): name
        for name, one in runs.items()
        for system in systems_of(one)
    }
    for (a, first), (b, second) in combinations(designs.items(), 2):
        if a[:2] == b[:2] and not set(a[2]).isdisjoint(b[2]):
            raise ValueError(
                f"{first} and {second} do not hold the same replications in the same order. Cut "
                "both in the same way, as in runs[:n]."
            )
