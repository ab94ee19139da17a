"""JaamSim's .log files from its loggers, and its .rep report. Both have a block for each run.

Checked against Logger.java, getRunHeader in JaamSimModel.java and printReport in InputAgent.java
of jaamsim/jaamsim, and against a public log.
"""

import csv
import io
import re
from dataclasses import replace

import pandas as pd

from simtools.files.dialects.common import cut_off, damaged, distinct, typed
from simtools.files.dialects.jaamsim import NAME, REPLICATION, SCENARIO, without_units
from simtools.files.sources import Text
from simtools.files.table import Form, Roles, Table

_SIGNATURE = re.compile(r"^Simulation\tSoftwareName\t", re.M)
_LOG_HEADER = re.compile(r"^(this\.SimTime/1\[\w+\]|SimTime)\t", re.M)
_RUN = re.compile(r"##### (?:SCENARIO ([\d-]+) - REPLICATION (\d+)|RUN ([\d-]+)) #####")
_RUN_COLUMNS = re.compile(r"(\[Simulation\]\.)?(Scenario|Replication|Run)(Number|Index.*)?")


def recognizes(head: str) -> bool:
    is_headed = _SIGNATURE.search(head) or _RUN.match(head.lstrip())
    return bool(is_headed and (_LOG_HEADER.search(head) or re.search(r"^\*\*\* ", head, re.M)))


def read(text: Text) -> Table:
    header = _LOG_HEADER.search(text.head)
    if header is None:
        return _read_report(text)
    return _read_log(text, text.head.count("\n", 0, header.start()) + 1)


def _read_log(text: Text, header_line: int) -> Table:
    """The header is repeated for each run. JaamSim leaves the last line without an end."""
    header = text.lines(header_line, 1)[0].rstrip("\t")
    names = distinct([name.strip() for name in header.split("\t")])
    body, lines, runs, cut = io.StringIO(), [], {}, None
    with text.open() as stream:
        for line, content in enumerate(stream, 1):
            if heading := _RUN.match(content):
                runs[line] = _run_labels(heading)
            elif line <= header_line or not content.strip() or content.rstrip() == header:
                continue
            elif line == header_line + 1 and not content[0].isdigit():
                continue  # the units
            elif content[0].isdigit() and content.count("\t") == len(names) - 1:
                body.write(content)
                lines.append(line)
            elif not content.endswith("\n"):
                cut = line
            else:
                raise damaged(line, content, f"a time and {len(names) - 1} more cells")
    if not lines:
        raise ValueError("This JaamSim log has no entries. Check the logger's start and end times.")
    body.seek(0)
    frame = pd.read_csv(body, sep="\t", names=names, quoting=csv.QUOTE_NONE, low_memory=False)
    cells, notes = without_units(frame.set_axis(lines))
    values = tuple(
        n for n in names[1:] if cells[n].dtype == float and not _RUN_COLUMNS.fullmatch(n)
    )
    if "this.obj" not in names and cells[names[0]].diff().round(6).clip(lower=0).nunique() > 2:
        notes += (
            "The times are unevenly spaced, and each row counts once. For a state, such as a "
            f"queue's length, give --time {names[0]}.",
        )
    table = Table(
        cells=cells,
        form=Form(delimiter="\t", header_line=header_line),
        roles=Roles(layout=NAME, clock=names[0], values=values),
        skipped={"above the table": range(1, header_line)},
        notes=notes,
    )
    return cut_off(_with_runs(table, runs), cut)


def _read_report(text: Text) -> Table:
    """A line has an object, one of its outputs, the value and the unit."""
    rows, runs, cut = {}, {}, None
    with text.open() as stream:
        for line, content in enumerate(stream, 1):
            cells = content.split("\t")
            if heading := _RUN.match(content):
                runs[line] = _run_labels(heading)
            elif content.strip() and not content.endswith("\n") and len(cells) < 4:
                cut = line
            elif len(cells) == 4 and cells[0] != "Simulation" and _is_plain_number(cells[2]):
                rows[line] = (f"[{cells[0]}].{cells[1]}", cells[2], cells[3].strip())
    if not rows:
        raise ValueError("This JaamSim report has no numeric outputs. Run the model to its end.")
    frame = pd.DataFrame.from_dict(rows, orient="index", columns=["output", "value", "unit"])
    roles = Roles(layout=NAME, name_field="output", values=("value",))
    table = Table(cells=frame.assign(value=typed(frame["value"])), roles=roles)
    return cut_off(_with_runs(table, runs), cut)


def _is_plain_number(cell: str) -> bool:
    return bool(re.fullmatch(r"-?(\d+(\.\d+)?(E-?\d+)?|Infinity)|NaN", cell))


def _run_labels(heading: re.Match[str]) -> dict[str, str]:
    """Before it had scenarios, JaamSim named a run by its indices, such as 2-5."""
    scenario, replication, run = heading.groups()
    if run is None:
        return {SCENARIO: scenario, REPLICATION: replication}
    indices = run.split("-") if "-" in run else []
    return {"Run": run} | {f"RunIndex({i})": index for i, index in enumerate(indices, 1)}


def _with_runs(table: Table, runs: dict[int, dict[str, str]]) -> Table:
    """Each row gets the labels from the last heading above it."""
    if not runs:
        return table
    headings = pd.DataFrame.from_dict(runs, orient="index").astype("category")
    labels = headings.reindex(table.cells.index, method="ffill")
    if "Run" in headings:
        roles = replace(table.roles, replication="Run", parameters=tuple(headings)[1:])
    elif headings[SCENARIO].is_unique:  # which may be replications, numbered as scenarios
        labels = labels.assign(**{REPLICATION: labels[SCENARIO]})
        roles = replace(table.roles, replication=REPLICATION, parameters=(SCENARIO,))
    else:
        systems = (SCENARIO,) if headings[SCENARIO].nunique() > 1 else ()
        roles = replace(table.roles, replication=REPLICATION, systems=systems)
    return replace(table, cells=table.cells.assign(**labels), roles=roles)
