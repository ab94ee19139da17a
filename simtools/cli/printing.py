"""What a study found, as JSON for programs, and the printing of any lines."""

import json
import sys
from collections.abc import Iterable
from dataclasses import asdict
from math import isfinite
from typing import Any

from simtools.analysis.account import as_dict
from simtools.analysis.answers import Answer
from simtools.analysis.study import Study
from simtools.analysis.tables import compared
from simtools.analysis.verdict import Verdict
from simtools.core.estimate import Estimate
from simtools.files.cells import shown


def as_json(done: Study, verdict: Verdict | None) -> list[str]:
    """The lines of the JSON document. Its keys are public: add to them, but never change one."""
    document: dict[str, Any] = {
        "read": {"files": [as_dict(reading) for reading in done.readings]},
        "results": [_names(one) | _fields(one.estimate) for one in done.answers],
    }
    if done.refusals:
        document["no_interval"] = done.refusals
    if verdict:
        document |= _comparison(verdict)
    return json.dumps(document, indent=2, allow_nan=False).splitlines()


def _comparison(verdict: Verdict) -> dict[str, Any]:
    found, standard = verdict.comparisons, verdict.goal.standard
    rival = {} if standard is None else {"minus": shown(standard)}
    contest, *others = verdict.contests
    difference = None
    if contest.difference and not others:
        first, second = contest.answers
        minus = {"minus": shown(first.logged.system)}
        difference = _names(second) | minus | _fields(contest.difference)
    candidates = [shown(x) for one in verdict.contests for x in one.comparisons.candidates or ()]
    return {
        "comparisons": [_names(one) | rival | _fields(gap) for one, gap in compared(verdict)],
        "difference": difference,
        "candidates": list(dict.fromkeys(candidates)) or None,
        "conclusion": found.conclusion,
        "warnings": found.warnings,
        "reliable": found.reliable,
    }


def _names(one: Answer) -> dict[str, Any]:
    system, group = one.logged.system, one.logged.group
    names: dict[str, Any] = {"column": one.logged.column}
    names["system"] = None if system is None else shown(system)
    if group:
        names["by"] = {name: shown(label) for name, label in group}
    if one.statistic.kind != "mean":
        names["statistic"] = one.statistic.name
    return names


def show(lines: Iterable[str]) -> None:
    """Print on any console, and never let text from a file act as a terminal command."""
    encoding = sys.stdout.encoding or "ascii"
    plus_minus = "±" if "±".encode(encoding, "ignore") else "+/-"
    for line in lines:
        text = "".join(c if c.isprintable() else repr(c)[1:-1] for c in line)
        print(text.replace("±", plus_minus).encode(encoding, "backslashreplace").decode(encoding))


def _fields(estimate: Estimate) -> dict[str, Any]:
    fields = {
        key: None if isinstance(value, float) and not isfinite(value) else value
        for key, value in asdict(estimate).items()
    }
    verdict = {key: fields.pop(key) for key in ("warnings", "reliable")}
    return fields | verdict
