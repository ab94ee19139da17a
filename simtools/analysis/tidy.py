"""A results file as a tidy pandas table."""

import os
import re
import warnings
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from simtools.analysis.question import Question, conditions, names

if TYPE_CHECKING:
    import pandas as pd

    from simtools.analysis.logged import Logged

PathLike = str | os.PathLike[str]


def read_output(
    path: PathLike | Sequence[PathLike],
    *,
    column: str | Sequence[str] = (),
    replication: str | None = None,
    system: str | Sequence[str] = (),
    where: Mapping[str, Any] | str | Sequence[str] | None = None,
    layout: str | None = None,
    sheet: str | None = None,
    header_line: int | None = None,
    delimiter: str | None = None,
    time: str | None = None,
    start: float | None = None,
    end: float | None = None,
    warmup: int = 0,
    derive: str | Sequence[str] = (),
    by: str | Sequence[str] = (),
    clock: str | None = None,
    warmup_time: float | None = None,
    last: bool = False,
    entity: str | None = None,
    event: str | None = None,
    time_unit: str | None = None,
) -> "pd.DataFrame":
    r"""A results file, or one for each system, as a table with one value in each row.

    The options are those of the :doc:`command line </book/reference/command_line>`, and
    :doc:`results files </book/reference/results_files>` lists the forms that are read. Start with
    none. Any doubt about how a file was understood is a warning.

    Parameters
    ----------
    path : str, Path or list
        The file: text, .xlsx or .npy. Several files are several systems.
    column : str or list of str, default ()
        The outputs to read. With none, every output is read.
    replication : str, optional
        The column that gives each row's replication. Without one, a column that is named like
        "run" or "replication" is used.
    system : str or list of str, default ()
        The columns that name the system.
    where : dict, str or list of str, optional
        Conditions such as ``"arrival>=300"``, or a dict from a column to a value or a list of them.
        Only the rows that meet them are kept.
    layout : {"wide", "long", "across", "systems"}, optional
        The shape of the table, if it is misjudged.
    sheet : str, optional
        A workbook's sheet, if several hold data.
    header_line : int, optional
        The line that names the columns, counted from 1, or 0 for none.
    delimiter : str, optional
        The character between columns, if it is misjudged.
    time : str, optional
        The clock's column. The outputs are then states, which hold until the next row.
    start : float, optional
        With `time`, when to begin. A state is 0 before its first row.
    end : float, optional
        With `time`, when to end. A state holds after its last row.
    warmup : int, default 0
        The number of rows to delete from the start of each run.
    derive : str or list of str, default ()
        New columns, such as ``"wait = start - arrival"``.
    by : str or list of str, default ()
        The columns that name a group within a system. They come back as further columns.
    clock : str, optional
        The column that orders observations.
    warmup_time : float, optional
        The time on the clock before which rows are deleted.
    last : bool, default False
        Whether to keep only each replication's last row.
    entity : str, optional
        In a log of events, the column that says whose event a row is.
    event : str, optional
        With `entity` and `clock`, the column that names the event. Each event becomes a column.
    time_unit : {"seconds", "minutes", "hours", "days"}, optional
        The unit in which timestamps and durations become numbers. Without one, it is seconds.

    Returns
    -------
    DataFrame
        Its columns are system, replication, time, output and value, and then those of `by`. A
        system, replication or time that the file does not give is missing. Missing values are left
        out. ``table.attrs["read"]`` says how each file was understood. :func:`analyze` and the
        comparisons take this table as it is.

    Notes
    -----
    Taught in :doc:`Chapter 18 </book/practice/study>`.

    Examples
    --------
    >>> import simtools as st
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "log.csv")
    ...     _ = path.write_text("run,wait\n1,2.5\n1,3.5\n2,4.0\n2,1.5\n")
    ...     table = st.read_output(path, replication="run")
    ...
    >>> print(table[["replication", "output", "value"]])
       replication output  value
    0            1   wait    2.5
    1            1   wait    3.5
    2            2   wait    4.0
    3            2   wait    1.5
    """
    # These load pandas, which is slow to import.
    import pandas as pd

    from simtools.analysis.account import as_lines
    from simtools.analysis.inputs import sources_of
    from simtools.analysis.study import pairing_of, readings_of

    question = Question(
        column=names(column),
        replication=replication,
        system=names(system),
        where=conditions(where),
        layout=layout,
        sheet=sheet,
        header_line=header_line,
        delimiter=delimiter,
        time=time,
        start=start,
        end=end,
        warmup=warmup,
        derive=names(derive),
        by=names(by),
        clock=clock,
        warmup_time=warmup_time,
        last=last,
        entity=entity,
        event=event,
        time_unit=time_unit,
    )
    readings = readings_of(sources_of(path, question), question, comparing=False)
    outputs = [logged for reading in readings for logged in reading.outputs]
    doubts = tuple(dict.fromkeys(doubt for logged in outputs for doubt in logged.doubts))
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=2)
    table = pd.concat([pd.DataFrame(_columns(one)) for one in outputs], ignore_index=True)
    table.attrs = {
        "read": "\n".join(line for one in readings for line in as_lines(one, question)),
        "states": tuple(dict.fromkeys(one.column for one in outputs if one.is_state)),
        "by": tuple(table.columns[5:]),
        "doubts": doubts,
    }
    if (paired := pairing_of(readings)) is not None:
        table.attrs["paired"] = paired
    return table


def _columns(one: "Logged") -> dict[str, Any]:
    from simtools.files.cells import shown

    runs = one.replications and _numbered([shown(label) for label in one.replications])
    columns = {
        "system": None if one.system is None else shown(one.system),
        "replication": runs and np.repeat(runs, one.sizes),
        "time": np.nan if one.times is None else one.times,
        "output": one.column,
        "value": one.values,
    }
    return columns | {f"by {name}" if name in columns else name: x for name, x in one.group}


def _numbered(labels: list[str]) -> list[Any]:
    """As whole numbers, if nothing of their spelling is lost."""
    are_whole = all(re.fullmatch("0|[1-9][0-9]{0,17}", label) for label in labels)
    return [int(label) for label in labels] if are_whole else labels
