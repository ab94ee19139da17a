"""Saving runs as a tidy table that the analysis commands read."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from simtools.core.parameters import brief_repr
from simtools.core.runs import Runs
from simtools.files.writing import write_whole


def save_runs(runs: Runs | Mapping[Any, Runs], path: str | os.PathLike[str]) -> None:
    """Write runs, or a dict of them by system, to a CSV file with every digit.

    `analyze`, `read_output` and the commands read the file with no options.

    Parameters
    ----------
    runs : Runs or dict
        One system's runs, or a dict from each system's label to its runs.
    path : str or Path
        The file to write. One that exists is replaced.

    Notes
    -----
    The first line is a comment with the format's version and the seed. It says whether the systems
    shared their random numbers, unless only some did, so a comparison need not be told. If a model
    ignored its streams, it says so, and reading the file repeats the warning. Unless each row is a
    replication of the same number, it also counts the rows, so that a cut is noticed.

    The columns are system, replication, time, output, value and kind. An unnamed output is called
    "value". The kind is "number", "series", "observations" or "state", and a state gets a last row
    at its end. An empty series or log has no rows. Antithetic twins share a replication's number,
    so an analysis of the file averages them, as it should.

    Labels come back as text, exactly, so two with the same text, such as 1 and "1", are refused.
    Text that a spreadsheet would run as a formula is written after an apostrophe.

    If the labels of a pandas Series are numbers, such as hours, they go into the time column.
    Durations go there as seconds, and timestamps as seconds since 1970. Row numbers and customers'
    names are not saved. Any other labels are groups: they go into a column named label, and each
    is analyzed on its own. So are up to ten integers whose name is not that of a time, such as
    the priorities 1 to 5.

    A DataFrame is a log, and is saved whole. Its rows have the kind "log 1 row", and its columns
    have headings such as "log 1 number: wait" and "log 1 text: priority". Its index becomes a
    column, unless it only numbers the rows. A column of its own named system or replication
    becomes log_system or log_replication.

    The file is in format 1, which every release reads, unless it has groups, a log, or labels that
    the first release would confuse, such as "T" and "t". Then it is in format 2, in which empty
    text, and text that begins with an apostrophe, is also written after an apostrophe.

    Taught in :doc:`Chapter 18 </book/practice/study>`.

    Examples
    --------
    >>> import simtools as st
    >>> from tempfile import TemporaryDirectory
    >>> days = st.replicate(st.models.bank, 3, seed=1)
    >>> with TemporaryDirectory() as folder:
    ...     st.save_runs(days, f"{folder}/bank.csv")
    ...     table = st.read_output(f"{folder}/bank.csv")
    ...
    >>> print(sorted(set(table["output"])))
    ['delay', 'queue']
    """
    from simtools.files.saved_rows import contents_of  # these import pandas, which is slow
    from simtools.files.saved_writing import as_text

    systems = list(runs.values()) if isinstance(runs, Mapping) else [runs]
    if not systems or not all(isinstance(one, Runs) for one in systems):
        raise ValueError(f"runs must be Runs, or a dict of them, not {brief_repr(runs)}.")
    write_whole(Path(path), as_text(contents_of(runs)).encode())
