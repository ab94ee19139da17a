"""What a study found, as rows of a table."""

from typing import Any

from simtools.analysis.answers import Answer
from simtools.analysis.study import Study
from simtools.analysis.verdict import Verdict
from simtools.core.estimate import Estimate

_FIELDS = (
    "value",
    "low",
    "high",
    "half_width",
    "standard_error",
    "level",
    "df",
    "n",
    "method",
    "seed",
)
_OWN_COLUMNS = ("output", "system", "statistic", "minus", "reliable", "warnings", *_FIELDS)


def rows_of(done: Study, verdict: Verdict | None = None) -> list[dict[str, Any]]:
    """A row for each result, and then for each comparison, whose rival is in the column "minus"."""
    groups = list(dict.fromkeys(name for one in done.answers for name, _ in one.logged.group))
    if verdict is None:
        return [_names(one, groups) | _fields(one.estimate) for one in done.answers]
    rows = [_names(one, groups) | {"minus": None} | _fields(one.estimate) for one in done.answers]
    rival = "best other" if verdict.goal.standard is None else verdict.goal.standard
    for one, gap in compared(verdict):
        rows.append(_names(one, groups) | {"minus": rival} | _fields(gap))
    return rows


def compared(verdict: Verdict) -> list[tuple[Answer, Estimate]]:
    """Each comparison's interval, with the answer for the system that it is about."""
    answers = [
        one
        for contest in verdict.contests
        for one in contest.answers
        if one.logged.system in contest.comparisons
    ]
    return list(zip(answers, verdict.comparisons.values(), strict=True))


def _names(one: Answer, groups: list[str]) -> dict[str, Any]:
    labels = dict(one.logged.group)
    return {
        "output": one.logged.column,
        "system": one.logged.system,
        **{f"by {name}" if name in _OWN_COLUMNS else name: labels.get(name) for name in groups},
        "statistic": one.statistic.name,
    }


def _fields(estimate: Estimate) -> dict[str, Any]:
    trust = {"reliable": estimate.reliable, "warnings": " ".join(estimate.warnings)}
    return {name: getattr(estimate, name) for name in _FIELDS} | trust
