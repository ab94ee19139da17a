"""Pictures of an analysis. One that leaves something out says so in its caption."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from simtools import plots
from simtools.analysis.answers import Answer
from simtools.analysis.question import Statistic
from simtools.analysis.verdict import Contest, Verdict
from simtools.comparison.comparisons import row_titles
from simtools.files.cells import shown
from simtools.plots import marks
from simtools.plots.labels import short_labels
from simtools.plots.style import BLUE, GRAY, RED, SKY

MOST_SYSTEMS, MOST_DOTS = 25, 250
_MOST_PROFILES, _MOST_PLOTS, _LONGEST_AXIS_LABEL = 6, 20, 44
_WIDTH = 5  # inches, so that the type is still legible on a phone

Captioned = tuple[Figure, str]


def by_subject(answers: Sequence[Answer]) -> dict[tuple[str, Statistic], list[Answer]]:
    subjects: dict[tuple[str, Statistic], list[Answer]] = {}
    for one in answers:
        subjects.setdefault((one.logged.column, one.statistic), []).append(one)
    return subjects


def plot(answers: Sequence[Answer], ax: Axes | None) -> Axes | list[Axes]:
    subjects = list(by_subject(answers).values())
    if len(subjects) > (_MOST_PLOTS if ax is None else 1):
        limit = f"at most {_MOST_PLOTS} are drawn" if ax is None else "ax has room for one"
        raise ValueError(
            f"There are {len(subjects):,} outputs and statistics, and {limit}. Analyze fewer."
        )
    drawn = [_intervals(own, ax) for own in subjects]
    return drawn[0] if len(drawn) == 1 else drawn


def of_results(answers: Sequence[Answer]) -> Iterator[Captioned]:
    """For one statistic of one output."""
    first, subject = answers[0], _subject(answers[0])
    systems = list(dict.fromkeys(one.logged.system for one in answers))
    if not any(one.estimate.half_width for one in answers):
        return
    if any(one.logged.group for one in answers):
        drawn = [one for one in answers if one.logged.system in systems[:_MOST_PROFILES]]
        canvas = Figure(figsize=(_WIDTH, 3.2))
        _intervals(drawn, canvas.subplots())
        yield (
            canvas,
            f"The {subject} in each group.{_only(_MOST_PROFILES, len(systems), 'systems')}",
        )
    elif first.statistic.kind != "mean" or (first.is_one_run and len(systems) > _MOST_PROFILES):
        if len(systems) > 1:
            canvas = _for_rows(len(systems))
            _intervals(answers[:MOST_SYSTEMS], canvas.subplots())
            yield canvas, f"The {subject}.{_only(MOST_SYSTEMS, len(systems), 'systems')}"
    elif all(one.is_one_run for one in answers):
        yield from map(_long_run, answers)
    else:
        yield _dots([one for one in answers if not one.is_one_run])


def of_contest(contest: Contest, verdict: Verdict) -> Captioned:
    found, standard = contest.comparisons, verdict.goal.standard
    labels = list(row_titles(found))[:MOST_SYSTEMS]
    canvas = _for_rows(len(labels))
    ax = canvas.subplots()
    for row, label in enumerate(labels):
        marks.draw_estimate(ax, found[label], row, color=BLUE if found.reliable else RED)
    ax.axvline(0, color=GRAY, linewidth=1)
    marks.name_rows(ax, [shown(label) for label in labels])
    rival = "the best of the others" if standard is None else shown(standard)
    ax.set_xlabel(_short(f"Difference from {rival}"), loc="right", parse_math=False)
    meaning = "belongs to a close contender" if standard is None else "does not show which is lower"
    return canvas, (
        f"The {contest.title}: each system against {rival}. An interval that crosses zero "
        f"{meaning}.{_only(MOST_SYSTEMS, len(found), 'systems')}"
    )


def _intervals(answers: Sequence[Answer], ax: Axes | None) -> Axes:
    subject = _short(_subject(answers[0]))
    title = subject[0].upper() + subject[1:]
    if not any(one.logged.group for one in answers):
        names = {"" if (x := one.logged.system) is None else shown(x): one for one in answers}
        ax = plots.scenarios({name: one.estimate for name, one in names.items()}, ax=ax)
        ax.set_xlabel(title, loc="right", parse_math=False)
        return ax
    systems: dict[Any, dict[str, Any]] = {}
    for one in answers:
        group = ", ".join(shown(label) for _, label in one.logged.group) or "(no group)"
        systems.setdefault(one.logged.system, {})[group] = one.estimate
    ax = plots.profile(systems.get(None) or systems, ax=ax)
    columns = dict.fromkeys(name for one in answers for name, _ in one.logged.group)
    ax.set_xlabel(_short(", ".join(columns)), parse_math=False)
    ax.set_ylabel(short_labels([title], 30)[0], parse_math=False)
    return ax


def _long_run(one: Answer) -> Captioned:
    canvas = Figure(figsize=(_WIDTH, 4.2))
    plots.steady_state(one.values, level=one.estimate.level, axes=canvas.subplots(2, sharex=True))
    return canvas, f"{one.title}: the run and its batch means, and the interval as the run grew."


def _dots(answers: Sequence[Answer]) -> Captioned:
    drawn, canvas = answers[:MOST_SYSTEMS], _for_rows(len(answers))
    ax = canvas.subplots()
    for row, one in enumerate(drawn):
        picked = np.linspace(0, len(one.values) - 1, min(len(one.values), MOST_DOTS)).astype(int)
        heights = row + np.linspace(-0.3, 0.05, len(picked))
        ax.plot(one.values[picked], heights, ".", color=SKY, markersize=4)
        marks.draw_estimate(
            ax, one.estimate, row + 0.22, color=BLUE if one.estimate.reliable else RED
        )
    marks.name_rows(ax, ["" if (x := one.logged.system) is None else shown(x) for one in drawn])
    ax.set_xlabel(_short(drawn[0].logged.column), loc="right", parse_math=False)
    return canvas, (
        f"{drawn[0].logged.column}: a small dot for each replication, and below them the interval "
        f"for their mean.{_only(MOST_SYSTEMS, len(answers), 'systems')}"
        f"{_only(MOST_DOTS, max(len(one.values) for one in drawn), 'replications')}"
    )


def _subject(one: Answer) -> str:
    return one.statistic.of(one.logged.column)


def _only(most: int, count: int, what: str) -> str:
    return f" It shows {most:,} of the {count:,} {what}." if count > most else ""


def _for_rows(rows: int) -> Figure:
    return Figure(figsize=(_WIDTH, 1 + 0.34 * min(rows, MOST_SYSTEMS)))


def _short(label: str) -> str:
    return short_labels([label], _LONGEST_AXIS_LABEL)[0]
