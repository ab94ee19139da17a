"""`simtools analyze` and `simtools compare`."""

import shlex
import sys
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from simtools.analysis.question import Question
from simtools.cli import options as o

if TYPE_CHECKING:
    from simtools.analysis.verdict import Goal


def analyze(
    context: typer.Context,
    files: o.Files,
    column: o.Columns = None,
    derive: o.Derive = None,
    where: o.Where = None,
    entity: o.Entity = None,
    event: o.Event = None,
    replication: o.Replication = None,
    system: o.Systems = None,
    by: o.By = None,
    clock: o.Clock = None,
    warmup_time: o.WarmupTime = None,
    warmup: o.Warmup = 0,
    time: o.Time = None,
    start: o.Start = None,
    end: o.End = None,
    last: o.Last = False,
    quantile: o.Quantile = None,
    above: o.Above = None,
    at_most: o.AtMost = None,
    steady_state: o.Steady = False,
    level: o.Level = 0.95,
    method: o.Interval = "t",
    layout: o.Layout = None,
    sheet: o.Sheet = None,
    header_line: o.HeaderLine = None,
    delimiter: o.Delimiter = None,
    time_unit: o.TimeUnit = None,
    json: o.Json = False,
    csv: o.Csv = None,
    report: o.Report = None,
) -> None:
    """Estimate a mean, quantile or share from a results file, with a confidence interval."""
    _run(files, _question(context), None, json=json, csv=csv, report=report)


def compare(
    context: typer.Context,
    files: o.Files,
    minimize: o.Minimize = False,
    maximize: o.Maximize = False,
    standard: o.Standard = None,
    paired: o.Paired = False,
    column: o.Columns = None,
    derive: o.Derive = None,
    where: o.Where = None,
    entity: o.Entity = None,
    event: o.Event = None,
    replication: o.Replication = None,
    system: o.Systems = None,
    by: o.By = None,
    clock: o.Clock = None,
    warmup_time: o.WarmupTime = None,
    warmup: o.Warmup = 0,
    time: o.Time = None,
    start: o.Start = None,
    end: o.End = None,
    last: o.Last = False,
    quantile: o.Quantile = None,
    above: o.Above = None,
    at_most: o.AtMost = None,
    steady_state: o.Steady = False,
    level: o.Level = 0.95,
    method: o.Interval = "t",
    layout: o.Layout = None,
    sheet: o.Sheet = None,
    header_line: o.HeaderLine = None,
    delimiter: o.Delimiter = None,
    time_unit: o.TimeUnit = None,
    json: o.Json = False,
    csv: o.Csv = None,
    report: o.Report = None,
) -> None:
    """Say which of several systems could be the best, or how each stands against a standard."""
    from simtools.analysis.verdict import Goal

    if minimize and maximize:
        raise ValueError("Say which way is better: give either --minimize or --maximize.")
    direction = minimize if minimize or maximize else None
    goal = Goal(minimize=direction, standard=standard, paired=paired or None)
    _run(files, _question(context), goal, json=json, csv=csv, report=report)


def _question(context: typer.Context) -> Question:
    given: dict[str, Any] = {one.name: context.params[one.name] for one in fields(Question)}
    for one in fields(Question):
        if one.default == ():
            given[one.name] = tuple(given[one.name] or ())
    for name in ("method", "time_unit", "layout"):
        given[name] = given[name] and given[name].lower()
    if given["delimiter"] in ("tab", "\\t"):
        given["delimiter"] = "\t"
    return Question(**given)


def _run(
    files: list[Path],
    question: Question,
    goal: "Goal | None",
    *,
    json: bool,
    csv: Path | None,
    report: Path | None,
) -> None:
    # These load pandas, which the other commands should not wait for.
    from simtools.analysis.inputs import sources_of
    from simtools.analysis.study import study
    from simtools.analysis.tables import rows_of
    from simtools.analysis.verdict import verdict_of
    from simtools.analysis.wording import as_lines
    from simtools.cli.printing import as_json, show
    from simtools.files.writing import write_csv

    _check_outputs(files, csv, report)
    done = study(sources_of(files, question), question, comparing=goal is not None)
    verdict = verdict_of(done, goal) if goal else None
    if report:
        from simtools.analysis.report import write_report

        write_report(report, done, verdict, command=shlex.join(["simtools", *sys.argv[1:]]))
    if csv:
        rows = rows_of(done, verdict)
        write_csv(csv, [list(rows[0]), *(list(row.values()) for row in rows)])
    show(as_json(done, verdict) if json else as_lines(done, verdict))


def _check_outputs(files: list[Path], csv: Path | None, report: Path | None) -> None:
    wanted = [("--csv", csv, (".csv",)), ("--report", report, (".html", ".htm"))]
    for option, out, suffixes in wanted:
        if out and out.suffix.lower() not in suffixes:
            raise ValueError(f"{option} must name a file that ends in {suffixes[0]}, not {out}.")
        if out and out.exists() and any(path.exists() and out.samefile(path) for path in files):
            raise ValueError(f"{option} would overwrite the data in {out}. Choose another name.")
