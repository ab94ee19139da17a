"""Pictures of several systems or groups, each with its interval."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from math import ceil, inf, isfinite
from textwrap import fill
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from simtools.core.estimate import Estimate
from simtools.core.parameters import brief_repr, fraction
from simtools.core.runs import by_name, without_absent
from simtools.core.series import as_series
from simtools.estimators.means import mean
from simtools.plots import marks
from simtools.plots.labels import short_labels
from simtools.plots.style import BLUE, COLORS, RED

_MOST_TICKS = 8
_MOST_NAMED = 12
_UNNAMED: dict[str, Any] = {"color": "0.75", "marker": "."}


def scenarios(results: Mapping[Any, Any], *, level: float = 0.95, ax: Axes | None = None) -> Axes:
    """Systems side by side, each with its interval.

    An estimate that is not reliable has a hollow red dot on a dotted bar. An end that is infinite
    is an arrow to the edge.

    Parameters
    ----------
    results : dict
        From each system's label to an Estimate, or to runs or one number for each replication,
        which go to :func:`simtools.mean`. They are drawn in this order, from the top.
    level : float, default 0.95
        The confidence level for data. An Estimate keeps its own.
    ax : Axes, optional
        Where to draw. Without one, a new figure is made, as tall as the systems need.

    Returns
    -------
    Axes
        The Axes that was drawn on.

    Notes
    -----
    Each interval is for one system alone. Two systems whose intervals overlap may still clearly
    differ, above all with common random numbers. :func:`comparisons` draws the differences.

    Taught in :doc:`Chapter 18 </book/practice/study>`.

    Examples
    --------
    >>> from simtools import plots
    >>> waits = {"2 nurses": [31, 42, 38, 35], "3 nurses": [12, 15, 11, 16]}
    >>> ax = plots.scenarios(waits)
    """
    estimates = _estimates(by_label(results, "results"), fraction(level, "level"), "results")
    ax = marks.axes_for_rows(ax, len(estimates), marks.ROW)
    for row, one in enumerate(estimates.values()):
        marks.draw_estimate(ax, one, row, color=BLUE if one.reliable else RED)
    ax.grid(axis="y", color="0.92")
    ax.set_axisbelow(True)
    ax.set_xlabel(f"Estimates and {marks.interval_words(estimates.values())}", loc="right")
    marks.key_above(ax, marks.doubt_key(estimates.values(), RED))
    marks.name_rows(ax, list(estimates))
    return ax


def profile(results: Mapping[Any, Any], *, level: float = 0.95, ax: Axes | None = None) -> Axes:
    """A result for each group or hour, with its interval, for one system or several.

    Groups that are all numbers, or numbers written as text, go on a numeric axis and are joined.
    The line breaks where a system lacks a group. Other groups are not joined. An estimate that is
    not reliable has a hollow dot on a dotted bar, and an infinite end is an arrow to the edge.

    Parameters
    ----------
    results : dict
        From each group to an Estimate, or to runs or one number for each replication, which go to
        :func:`simtools.mean`. Runs of a Series or a dict will do as well. For several systems, give
        a dict from each one's label to such results. Of more than 12, six are named and the rest
        are gray.
    level : float, default 0.95
        The confidence level for data. An Estimate keeps its own.
    ax : Axes, optional
        Where to draw. Without one, a new figure is made.

    Returns
    -------
    Axes
        The Axes that was drawn on.

    Notes
    -----
    Each interval is for one group alone, so of many 95% intervals about one in twenty misses.

    Taught in :doc:`Chapter 18 </book/practice/study>`.

    Examples
    --------
    >>> from simtools import plots
    >>> today = {8: [4, 6, 5], 9: [11, 14, 12], 10: [7, 9, 6]}
    >>> planned = {8: [3, 5, 4], 9: [6, 8, 5]}
    >>> ax = plots.profile({"today": today, "planned": planned})
    """
    systems = _by_system(by_label(results, "results"), fraction(level, "level"))
    groups = list(dict.fromkeys(group for own in systems.values() for group in own))
    numbers = _as_numbers(groups)
    places = numbers or {group: float(j) for j, group in enumerate(groups)}
    named = list(systems)[: len(systems) if len(systems) <= _MOST_NAMED else len(COLORS)]
    ax = marks.axes_for_rows(ax, len(named), marks.ROW / 2, besides=1.4)
    shifts = _shifts(list(places.values()), len(systems))
    looks = [_look(j) if j < len(named) else _UNNAMED for j in range(len(systems))]
    for own, shift, look in reversed(list(zip(systems.values(), shifts, looks, strict=True))):
        if numbers:
            heights = [own[group].value if group in own else np.nan for group in numbers]
            across = np.array(list(numbers.values())) + shift
            ax.plot(across, heights, color=look["color"], linewidth=0.8)
        for group, one in own.items():
            marks.draw_estimate(ax, one, places[group] + shift, upright=True, **look)
    if numbers:
        _number_groups(ax, list(numbers.values()))
    else:
        _name_groups(ax, groups)
    estimates = [one for own in systems.values() for one in own.values()]
    ax.set_ylabel(f"Estimates and\n{marks.interval_words(estimates)}")
    key = [] if named == [None] else _system_key(ax, named, len(systems))
    marks.key_above(ax, key + marks.doubt_key(estimates))
    return ax


def by_label(given: Any, name: str) -> dict[Any, Any]:
    """A dict, a table's columns or a groupby's groups, as a dict that is not empty."""
    given = _as_dict(given, name)
    if not hasattr(given, "items"):
        raise ValueError(
            f"{name} must be a dict from labels to results or data, not {brief_repr(given)}. For "
            "a single one, write {'its name': data}."
        )
    if not len(given):
        raise ValueError(f"{name} is empty, so there is nothing to draw.")
    found = dict(given.items())
    if len(found) < len(given):
        raise ValueError(f"{name} has a label more than once. Group it, or give each its own.")
    return found


def _as_dict(given: Any, name: str) -> Any:
    return dict(iter(given)) if hasattr(given, "ngroups") else by_name(given, name)


@contextmanager
def naming(what: str) -> Iterator[None]:
    """Make a refusal say which of the many entries it is about."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"In {what}: {error}") from None


def _estimates(results: Mapping[Any, Any], level: float, name: str) -> dict[Any, Estimate]:
    found = {}
    for label, given in results.items():
        with naming(f"{name}[{label!r}]"):
            found[label] = given if isinstance(given, Estimate) else _mean(given, level)
    return found


def _mean(data: Any, level: float) -> Estimate:
    """A rare group may turn up in one replication only, which should not stop the picture."""
    data = list(data) if isinstance(data, Iterator) else data
    values = as_series(without_absent(data)[0], "the data")
    if len(values) > 1:
        return mean(data, level=level)
    return Estimate(
        value=values[0], low=-inf, high=inf, level=level, n=1, method="one value", reliable=False
    )


def _by_system(results: dict[Any, Any], level: float) -> dict[Any, dict[Any, Estimate]]:
    """Each system's estimates by group. A single system has the label None."""
    results = {label: _as_dict(own, "results") for label, own in results.items()}
    nested = [isinstance(own, Mapping) for own in results.values()]
    if not any(nested):
        return {None: _estimates(results, level, "results")}
    if not all(nested):
        raise ValueError(
            "results mixes dicts of groups with single results. Give every system a dict."
        )
    systems = {
        label: _estimates(own, level, f"results[{label!r}]") for label, own in results.items()
    }
    if not any(systems.values()):
        raise ValueError("No system in results has a group, so there is nothing to draw.")
    return systems


def _as_numbers(groups: list[Any]) -> dict[Any, float]:
    """Each group's number, in rising order. It is empty unless each has a number of its own."""
    try:
        numbers = {group: float(str(group)) for group in groups if "_" not in str(group)}
    except ValueError:
        return {}
    if len(set(filter(isfinite, numbers.values()))) < len(groups):  # as with "1.1" and "1.10"
        return {}
    return dict(sorted(numbers.items(), key=lambda pair: pair[1]))


def _look(j: int) -> dict[str, Any]:
    """When the colors come round again, they meet other markers."""
    marker = marks.MARKERS[(j + j // len(COLORS)) % len(marks.MARKERS)]
    return {"color": COLORS[j % len(COLORS)], "marker": marker}


def _system_key(ax: Axes, named: list[Any], systems: int) -> list[tuple[Artist, str]]:
    half_a_line = max(12, marks.letters_across(ax, 0.4) - 6)
    names = short_labels(list(map(str, named)), 28 if len(named) <= 3 else min(28, half_a_line))
    key: list[tuple[Artist, str]] = [
        (Line2D([], [], **_look(j)), name) for j, name in enumerate(names)
    ]
    if systems > len(named):
        key.append((Line2D([], [], **_UNNAMED), f"{systems - len(named):,} more"))
    return key


def _shifts(places: list[float], systems: int) -> list[float]:
    """Small steps sideways, so that one system's bar does not hide another's."""
    gap = min(np.diff(places), default=1.0)
    step = gap * min(0.2, 0.6 / systems)
    return [(j - (systems - 1) / 2) * step for j in range(systems)]


def _number_groups(ax: Axes, numbers: list[float]) -> None:
    gaps = np.diff(numbers)
    if len(numbers) <= _MOST_TICKS and (not len(gaps) or gaps.min() > gaps.sum() / _MOST_TICKS):
        ax.set_xticks(numbers)
    elif all(number.is_integer() for number in numbers):
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))


def _name_groups(ax: Axes, groups: list[Any]) -> None:
    """Level if the words fit, and otherwise upright. Of very many, only every few are named."""
    labels = [str(group) for group in groups]
    names = short_labels(labels)
    room = marks.letters_across(ax, 0.8) / len(names)
    fits = all(len(word) + 1 <= room for name in names for word in name.split())
    if fits and room >= 2:
        names = [fill(name, int(room) - 1) for name in names]
        ax.set_xticks(range(len(names)), names, parse_math=False)
    else:
        step = ceil(2 / max(room, 1 / len(names)))
        names = short_labels(labels, 16)[::step]
        ax.set_xticks(range(0, len(labels), step), names, parse_math=False, rotation=90)
    ax.set_xlim(-0.6, len(labels) - 0.4)
