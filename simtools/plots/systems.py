"""Pictures of several systems or groups, each with its interval."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from math import ceil, inf, isfinite
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from simtools.core.estimate import Estimate
from simtools.core.parameters import brief_repr, fraction
from simtools.core.runs import by_name
from simtools.core.series import as_series
from simtools.estimators.means import mean
from simtools.plots import marks
from simtools.plots.labels import short_labels
from simtools.plots.style import BLUE, COLORS, RED, axes_or_new

_MOST_TICKS = 8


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
    ax = marks.axes_for_rows(ax, len(estimates), 0.24)
    for row, one in enumerate(estimates.values()):
        marks.draw_estimate(ax, one, row, color=BLUE if one.reliable else RED)
    marks.name_rows(ax, list(estimates))
    ax.grid(axis="y", color="0.92")
    ax.set_axisbelow(True)
    ax.set_xlabel(f"Estimates and {marks.interval_words(estimates.values())}", loc="right")
    marks.key_above(ax, marks.doubt_key(estimates.values(), RED))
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
        :func:`simtools.mean`. For several systems, a dict from each one's label to such a dict.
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
    ax = axes_or_new(ax)
    names = short_labels([str(label) for label in systems])
    key: list[tuple[Artist, str]] = []
    shifts = _shifts(list(places.values()), len(systems))
    for j, (own, shift) in enumerate(zip(systems.values(), shifts, strict=True)):
        color = COLORS[j % len(COLORS)]
        marker = marks.MARKERS[(j + j // len(COLORS)) % len(marks.MARKERS)]
        if numbers:
            heights = [own[group].value if group in own else np.nan for group in numbers]
            ax.plot(np.array([*numbers.values()]) + shift, heights, color=color, linewidth=0.8)
        for group, one in own.items():
            place = places[group] + shift
            marks.draw_estimate(ax, one, place, color=color, marker=marker, upright=True)
        if list(systems) != [None]:
            key.append((Line2D([], [], color=color, marker=marker), names[j]))
    if numbers:
        _number_groups(ax, list(numbers.values()))
    else:
        _name_groups(ax, groups)
    estimates = [one for own in systems.values() for one in own.values()]
    ax.set_ylabel(f"Estimates and\n{marks.interval_words(estimates)}")
    marks.key_above(ax, key + marks.doubt_key(estimates))
    return ax


def by_label(given: Any, name: str) -> dict[Any, Any]:
    """A dict, a table's columns or a groupby's groups, as a dict that is not empty."""
    given = dict(iter(given)) if hasattr(given, "ngroups") else by_name(given, name)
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
    values = as_series(data, "the data")
    if len(values) > 1:
        return mean(data, level=level)
    return Estimate(
        value=values[0], low=-inf, high=inf, level=level, n=1, method="one value", reliable=False
    )


def _by_system(results: dict[Any, Any], level: float) -> dict[Any, dict[Any, Estimate]]:
    """Each system's estimates by group. A single system has the label None."""
    nested = [isinstance(one, Mapping) or hasattr(one, "columns") for one in results.values()]
    if not any(nested):
        return {None: _estimates(results, level, "results")}
    if not all(nested):
        raise ValueError(
            "results mixes dicts of groups with single results. Give every system a dict."
        )
    systems = {
        label: _estimates(by_name(own, "results"), level, f"results[{label!r}]")
        for label, own in results.items()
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


def _shifts(places: list[float], systems: int) -> list[float]:
    """Small steps sideways, so that one system's bar does not hide another's."""
    gap = min(np.diff(places), default=1.0)
    step = gap * min(0.2, 0.7 / systems)
    return [(j - (systems - 1) / 2) * step for j in range(systems)]


def _number_groups(ax: Axes, numbers: list[float]) -> None:
    gaps = np.diff(numbers)
    if len(numbers) <= _MOST_TICKS and (not len(gaps) or gaps.min() > gaps.sum() / _MOST_TICKS):
        ax.set_xticks(numbers)
    elif all(number.is_integer() for number in numbers):
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))


def _name_groups(ax: Axes, groups: list[Any]) -> None:
    """Level if the names fit, and otherwise upright. Of very many, only every few are named."""
    names = short_labels([str(group) for group in groups], 18)
    room = marks.letters_across(ax, 0.8)
    fits = (max(map(len, names)) + 1) * len(names) <= room
    step = 1 if fits else ceil(2 * len(names) / max(room, 1))
    places = range(0, len(names), step)
    ax.set_xticks(places, names[::step], parse_math=False, rotation=0 if fits else 90)
    ax.set_xlim(-0.6, len(names) - 0.4)
