"""`analyze`, which does in Python what the commands do."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from simtools.analysis.keywords import in_keywords
from simtools.analysis.question import Question, conditions, names, several
from simtools.analysis.result import Analysis, analysis_of


def analyze(
    data: Any,
    *,
    column: str | Sequence[str] = (),
    replication: str | None = None,
    system: str | Sequence[str] = (),
    by: str | Sequence[str] = (),
    derive: str | Sequence[str] = (),
    where: Mapping[str, Any] | str | Sequence[str] | None = None,
    clock: str | None = None,
    warmup_time: float | None = None,
    warmup: int = 0,
    last: bool = False,
    quantile: float | Sequence[float] | None = None,
    above: float | Sequence[float] | None = None,
    at_most: float | Sequence[float] | None = None,
    steady_state: bool = False,
    time: str | None = None,
    start: float | None = None,
    end: float | None = None,
    entity: str | None = None,
    event: str | None = None,
    time_unit: str | None = None,
    layout: str | None = None,
    sheet: str | None = None,
    header_line: int | None = None,
    delimiter: str | None = None,
    method: Literal["t", "skewed"] = "t",
    level: float = 0.95,
) -> Analysis:
    r"""A mean, quantile or share with its interval, for each output, system and group in the data.

    The options are those of the :doc:`command line </book/reference/command_line>`. Start with
    none, and print the result: it says how the data was understood.

    Parameters
    ----------
    data : DataFrame, str, Path, list, Runs or dict
        A table, a results file, several files, runs, or a dict of runs or tables by system.
    column : str or list of str, default ()
        The outputs. With none, every output is analyzed.
    replication : str, optional
        The column that gives each row's replication. Without one, a column that is named like
        "run" or "replication" is used, and failing that, each row is a replication.
    system : str or list of str, default ()
        The columns that name the system.
    by : str or list of str, default ()
        The columns that name a group within a system, such as a class or an hour.
    derive : str or list of str, default ()
        New columns, such as ``"wait = start - arrival"``.
    where : dict, str or list of str, optional
        Conditions such as ``"arrival>=300"``, or a dict from a column to a value or a list of them.
    clock : str, optional
        The column that orders observations.
    warmup_time : float, optional
        The time on the clock before which rows are deleted.
    warmup : int, default 0
        The number of rows to delete from the start of each run.
    last : bool, default False
        Whether to keep only each replication's last row.
    quantile : float or list of float, optional
        In place of the mean, this quantile of all the rows together.
    above : float or list of float, optional
        In place of the mean, the share of the rows above this value.
    at_most : float or list of float, optional
        In place of the mean, the share of the rows at or below this value.
    steady_state : bool, default False
        Whether to find the warm-up, and estimate the long-run value.
    time : str, optional
        In place of `clock`, for states, which hold until the next row and are weighted by time.
    start : float, optional
        When to begin. A state is 0 before its first row.
    end : float, optional
        When to end. A state holds after its last row.
    entity : str, optional
        In a log of events, the column that says whose event a row is.
    event : str, optional
        With `entity` and `clock`, the column that names the event. Each event becomes a column.
    time_unit : {"seconds", "minutes", "hours", "days"}, optional
        The unit in which timestamps and durations become numbers. Without one, it is seconds.
    layout : {"wide", "long", "across", "systems"}, optional
        The shape of the table, if it is misjudged.
    sheet : str, optional
        A workbook's sheet, if several hold data.
    header_line : int, optional
        The line that names the columns, counted from 1, or 0 for none.
    delimiter : str, optional
        The character between columns, if it is misjudged.
    method : {"t", "skewed"}, default "t"
        The interval for a mean or a share across replications, as in :func:`mean`.
    level : float, default 0.95
        The confidence level of each interval, 1 − α.

    Returns
    -------
    Analysis
        The results, which can be tabulated, drawn, compared and written as a report.

    Notes
    -----
    A mean or a share is taken within each replication, and then goes to :func:`mean`. A quantile
    comes from :func:`pooled_quantile`. One long run goes to :func:`steady_state` or
    :func:`steady_state_quantile`. A group that some replications lack is estimated from the others.

    Taught in :doc:`Chapter 18 </book/practice/study>`.

    Examples
    --------
    >>> import pandas as pd
    >>> import simtools as st
    >>> log = pd.DataFrame({"run": [1, 1, 2, 2, 3], "wait": [2.5, 3.5, 4.0, 1.5, 3.6]})
    >>> found = st.analyze(log, column="wait", replication="run")
    >>> print(found.to_frame()[["output", "value", "half_width", "n"]].round(2))
      output  value  half_width  n
    0   wait   3.12        1.09  3
    """
    # These load pandas, which is slow to import.
    from simtools.analysis.inputs import sources_of
    from simtools.analysis.study import study

    with in_keywords():
        question = Question(
            column=names(column),
            replication=replication,
            system=names(system),
            by=names(by),
            derive=names(derive),
            where=conditions(where),
            clock=clock,
            warmup_time=warmup_time,
            warmup=warmup,
            last=last,
            quantile=several(quantile),
            above=several(above),
            at_most=several(at_most),
            steady_state=steady_state,
            time=time,
            start=start,
            end=end,
            entity=entity,
            event=event,
            time_unit=time_unit,
            layout=layout,
            sheet=sheet,
            header_line=header_line,
            delimiter=delimiter,
            method=method,
            level=level,
        )
        sources = sources_of(data, question)
    with in_keywords(has_lines=bool(sources[0].name)):
        return analysis_of(study(sources, question), sources)
