"""The options that `analyze` and `compare` share. The fields of `Question` have the same names."""

from pathlib import Path
from typing import Annotated, Any

import typer

from simtools.analysis.question import LAYOUTS, SECONDS_IN

_ROWS, _GROUPS, _RUNS = "Which rows and columns", "Which grouping", "Which part of each run"
_STATISTIC, _FORM, _OUTPUT = "Which statistic", "The form of the file", "Output"


def _option(panel: str, metavar: str, explanation: str) -> Any:
    return typer.Option(
        metavar=metavar, help=explanation, show_default=False, rich_help_panel=panel
    )


def _switch(panel: str, flag: str, explanation: str) -> Any:
    return typer.Option(flag, help=explanation, rich_help_panel=panel)


Name = str | None
Names = list[str] | None
Number = float | None
Numbers = list[float] | None

Files = Annotated[
    list[Path],
    typer.Argument(
        metavar="FILE...", help="Results, one file for each system. - is standard input."
    ),
]
Columns = Annotated[Names, _option(_ROWS, "C", "An output. Repeat it, or leave it out for all.")]
Derive = Annotated[Names, _option(_ROWS, "TEXT", 'A new column, as in "wait = start - arrival".')]
Where = Annotated[Names, _option(_ROWS, "C=V", "Keep only these rows. Also != < <= > and >=.")]
Entity = Annotated[Name, _option(_ROWS, "C", "In a log of events, whose event a row is.")]
Event = Annotated[Name, _option(_ROWS, "C", "The name of the event. Each becomes a column.")]

Replication = Annotated[Name, _option(_GROUPS, "C", "The column that gives a row's replication.")]
Systems = Annotated[Names, _option(_GROUPS, "C", "A column that names the system.")]
By = Annotated[Names, _option(_GROUPS, "C", "A result for each group, such as a class or hour.")]

Clock = Annotated[Name, _option(_RUNS, "C", "The column that orders observations, such as waits.")]
WarmupTime = Annotated[Number, _option(_RUNS, "T", "Delete what lies before T on the clock.")]
Warmup = Annotated[int, _option(_RUNS, "ROWS", "Delete this many rows from the start of each run.")]
Time = Annotated[Name, _option(_RUNS, "C", "The clock of states, which are weighted by time.")]
Start = Annotated[Number, _option(_RUNS, "T0", "When to begin. A state is 0 before its first row.")]
End = Annotated[Number, _option(_RUNS, "T1", "When to end.")]
Last = Annotated[bool, _switch(_RUNS, "--last", "Keep each replication's last row.")]

Quantile = Annotated[Numbers, _option(_STATISTIC, "Q", "This quantile of all the rows together.")]
Above = Annotated[Numbers, _option(_STATISTIC, "X", "The share above X.")]
AtMost = Annotated[Numbers, _option(_STATISTIC, "X", "The share at or below X.")]
Steady = Annotated[
    bool, _switch(_STATISTIC, "--steady-state", "The long-run value. The warm-up is found.")
]
Level = Annotated[float, _option(_STATISTIC, "L", "The confidence level, 0.95 by default.")]
Interval = Annotated[str, _option(_STATISTIC, "M", "t, or skewed to reach toward a long tail.")]

Layout = Annotated[Name, _option(_FORM, "L", f"One of {', '.join(LAYOUTS)}, if it is misjudged.")]
Sheet = Annotated[Name, _option(_FORM, "NAME", "The sheet of a workbook.")]
HeaderLine = Annotated[int | None, _option(_FORM, "N", "The line of the names, or 0 for none.")]
Delimiter = Annotated[Name, _option(_FORM, "D", "The character between columns, or the word tab.")]
TimeUnit = Annotated[Name, _option(_FORM, "U", f"For timestamps: {', '.join(SECONDS_IN)}.")]

Json = Annotated[bool, _switch(_OUTPUT, "--json", "Print JSON, with every digit.")]
Csv = Annotated[Path | None, _option(_OUTPUT, "OUT.csv", "Also write the table of results.")]
Report = Annotated[Path | None, _option(_OUTPUT, "OUT.html", "Also write a report, as one page.")]

Minimize = Annotated[bool, typer.Option("--minimize", help="Less is better.")]
Maximize = Annotated[bool, typer.Option("--maximize", help="More is better.")]
Standard = Annotated[
    Name, typer.Option(metavar="LABEL", help="Compare each system with this one, not the best.")
]
Paired = Annotated[bool, typer.Option("--paired", help="The systems shared their random numbers.")]
