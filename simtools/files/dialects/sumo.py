"""SUMO's XML for trips, steps, detectors, edges, lanes and a whole run, and its trips as CSV.

Checked against the page Simulation/Output/Summary of SUMO's documentation, and against what
SUMO 1.29 writes.
"""

import re
from collections.abc import Iterable
from dataclasses import replace
from xml.parsers import expat

import pandas as pd

from simtools.files.dialects.common import ROWS_AT_ONCE, cut_off, typed
from simtools.files.sources import Text
from simtools.files.table import Roles, Table

NAME = "SUMO"
_ROWS = {  # by the root element, the elements that are rows
    "tripinfos": ("tripinfo",),
    "summary": ("step",),
    "personSummary": ("step",),
    "detector": ("interval",),
    "e3Detector": ("interval",),
    "meandata": ("edge", "lane"),
    "statistics": ("statistics",),
}
_ROOT = re.compile(
    r"\s*(?:<\?.*?\?>\s*|<!--.*?-->\s*|<!DOCTYPE[^\[>]*(?:\[.*?\])?>\s*)*+<(\w+)", re.S
)
_LABEL = re.compile(r"id|interval|vType|devices|vaporized|\w+Lane")
_CLOCK_TIME = r"^(-?)(?:(\d+):)?(\d+):(\d\d):(\d\d(?:\.\d+)?)$"
_OF_A_TRIP = re.compile(
    r"duration|routeLength|departDelay|waitingTime|waitSteps|waitingCount|timeLoss|\w+_abs"
)
_SO_FAR = (
    *("loaded", "inserted", "emitted", "ended", "arrived", "collisions", "teleports", "discarded"),
    *("meanWaitingTime", "meanTravelTime"),
)
_TRIP_COLUMNS = ("tripinfo_depart", "tripinfo_arrival", "tripinfo_duration")
_ROUNDING = 0.05  # seconds
_MANY_UNFINISHED = 0.1


def recognizes(head: str) -> bool:
    root = _ROOT.match(head)
    if root is None or root[1] not in _ROWS:
        return False
    return root[1] == "tripinfos" or bool(re.search(r"SUMO|<step time=|<interval begin=", head))


def read(text: Text) -> Table:
    reader = _Reader()
    with text.open() as stream:
        cut = reader.parse(iter(lambda: stream.read(2**20), ""))
    table = cut_off(Table(cells=reader.cells(), skipped=reader.skipped), cut)
    if reader.root == "tripinfos":
        return _trips(table, "")
    if reader.root == "statistics":
        values = tuple(name for name in table.names if not name.startswith("performance_"))
        return replace(_without_placeholders(table), roles=Roles(layout=NAME, values=values))
    return _steps(table) if "time" in table.names else _intervals(table)


def recognizes_table(table: Table) -> bool:
    return set(_TRIP_COLUMNS) <= set(table.names)


def read_table(table: Table) -> Table:
    """As CSV, each column's name begins with that of its element."""
    for name in filter(table.is_text, table.names):
        if name.startswith("tripinfo_") and not _LABEL.fullmatch(name.removeprefix("tripinfo_")):
            table = table.with_column(name, _numbers(table.cells[name].astype("str")))
    if any(name.startswith(("personinfo_", "containerinfo_")) for name in table.names):
        # SUMO may write a person's cells into the columns of trips, where they do not add up.
        depart, arrival, duration = map(table.numbers, _TRIP_COLUMNS)
        is_trip = ((arrival - depart - duration).abs() < _ROUNDING) | (arrival < 0)
        table = table.without(~is_trip, "not a vehicle's trip")
    return _trips(table, "tripinfo_")


class _Reader:
    """Collects the attributes of the rows. Expat reads as a stream, and knows the line."""

    def __init__(self) -> None:
        self.root = ""
        self.skipped: dict[str, list[int]] = {}
        self._parser = expat.ParserCreate()
        self._parser.StartDoctypeDeclHandler = _refuse_doctype
        self._parser.StartElementHandler = self._start
        self._interval: dict[str, str] = {}  # around the edges and lanes
        self._rows: list[dict[str, str]] = []
        self._lines: list[int] = []
        self._frames: list[pd.DataFrame] = []

    def parse(self, blocks: Iterable[str]) -> int | None:
        """The line in which the file is cut off, if it is."""
        try:
            for block in blocks:
                self._parser.Parse(block, False)
        except expat.ExpatError as error:
            raise ValueError(
                f"This SUMO output is not valid XML ({error}). Two runs may have written to one "
                "file. Run SUMO again."
            ) from None
        try:
            self._parser.Parse("", True)
        except expat.ExpatError as error:
            return error.lineno
        return None

    def cells(self) -> pd.DataFrame:
        if not self._lines:
            wanted = _ROWS[self.root][0] if self.root else "whole"
            raise ValueError(f"This SUMO output has no {wanted} element, so nothing can be read.")
        self._convert()
        return pd.concat(self._frames).set_axis(self._lines)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        line = self._parser.CurrentLineNumber
        if not self.root:
            self.root = tag
            if tag == "statistics":  # one row for the whole run
                self._rows.append({})
                self._lines.append(line)
        elif self.root == "statistics":
            self._rows[0] |= {f"{tag}_{name}": value for name, value in attributes.items()}
        elif tag in _ROWS[self.root] and len(attributes) > 1:  # an edge with lanes has only an id
            if len(self._rows) >= ROWS_AT_ONCE:
                self._convert()
            self._rows.append(self._interval | attributes)
            self._lines.append(line)
        elif tag == "interval":
            self._interval = {("interval" if n == "id" else n): v for n, v in attributes.items()}
        elif tag == "emissions" and self._rows:
            self._rows[-1] |= attributes
        elif tag in ("personinfo", "containerinfo"):
            self.skipped.setdefault("not a vehicle's trip", []).append(line)

    def _convert(self) -> None:
        frame = pd.DataFrame(self._rows, dtype="str")
        for name, column in frame.items():
            frame[name] = column.mask(column == "") if _LABEL.fullmatch(name) else _numbers(column)
        self._frames.append(frame)
        self._rows = []


def _refuse_doctype(*_: object) -> None:
    """Entities are declared there, and can expand a small file to any size."""
    raise ValueError("This XML has a DOCTYPE, which SUMO does not write. Delete it.")


def _numbers(column: pd.Series) -> pd.Series:
    """With --human-readable-time, SUMO writes seconds as h:mm:ss or d:hh:mm:ss."""
    column = typed(column)
    if column.dtype == float:
        return column
    parts = column.str.extract(_CLOCK_TIME)
    if parts[4].isna().all():
        return column
    days, hours, minutes, seconds = (parts[i].astype(float) for i in (1, 2, 3, 4))
    total = ((days.fillna(0) * 24 + hours) * 60 + minutes) * 60 + seconds
    return total.mask(parts[0] == "-", -total).fillna(pd.to_numeric(column, errors="coerce"))


def _trips(table: Table, prefix: str) -> Table:
    """A trip that did not reach its end has only the time and the distance so far."""
    _check_names(table, f"{prefix}depart")
    count = len(table)
    for name in {f"{prefix}arrival"} & set(table.names):
        table = table.without(table.numbers(name) < 0, "a trip that had not ended")
    for name in {f"{prefix}vaporized"} & set(table.names):
        causes = table.cells[name].astype("str").fillna("").str.lower()
        is_removed = ~causes.isin(["", "0", "0.0", "false"])
        table = table.without(is_removed, "a trip that had not ended")
    if not len(table):
        raise ValueError("No trip in this SUMO output reached its end. Let the run go on longer.")
    values = tuple(n for n in table.names if _OF_A_TRIP.fullmatch(n.removeprefix(prefix)))
    table = replace(table, roles=Roles(layout=NAME, clock=f"{prefix}depart", values=values))
    if len(table) == count:
        return table
    warning = (
        f"{count - len(table):,} of the {count:,} trips did not reach their end, and are left "
        "out. Slow trips are the likeliest to be among them, so mean times may be too low."
    )
    if count - len(table) > _MANY_UNFINISHED * count:
        return replace(table, doubts=(*table.doubts, f"{warning} Run until the network is empty."))
    return replace(table, notes=(*table.notes, warning))


def _steps(table: Table) -> Table:
    doubts = {
        name: f"In SUMO's summary, {name} covers the whole run up to each step, so its mean over "
        "the steps is no performance measure. Analyze the tripinfo output instead."
        for name in table.names
        if name in _SO_FAR
    }
    if "duration" in table.names:
        doubts["duration"] = (
            "In SUMO's summary, duration is the computer's time for a step. The durations of "
            "trips are in the tripinfo output."
        )
    table = _without_placeholders(table)
    values = tuple(name for name in table.names if name not in {"time", *doubts})
    roles = Roles(layout=NAME, clock="time", values=values)
    return replace(table, roles=roles, column_doubts=doubts)


def _intervals(table: Table) -> Table:
    """Each detector, edge or lane is a series of its own."""
    _check_names(table, "begin", "end", "id")
    by = tuple(n for n in ("interval", "id") if n in table.names and table.cells[n].nunique() > 1)
    ends = table.numbers("end")
    lengths = (ends - table.numbers("begin")).round(3)
    usual = lengths.groupby(table.cells["id"].to_numpy()).transform("median")
    is_short = (lengths.to_numpy() < usual.to_numpy()) & (ends == ends.max()).to_numpy()
    table = _without_placeholders(table.without(is_short, "a last, shorter interval"))
    values = tuple(n for n in table.names if n not in ("begin", "end") and not table.is_text(n))
    values = tuple(name for name in values if not _LABEL.fullmatch(name))
    return replace(
        table,
        roles=Roles(layout=NAME, clock="begin", by=by, values=values),
        notes=("Each interval counts once, however many vehicles it saw.",),
    )


def _without_placeholders(table: Table) -> Table:
    """SUMO writes -1 for a mean over no vehicles."""
    measured = [name for name, column in table.cells.items() if column.dtype == float]
    cells = table.cells.assign(**{n: table.cells[n].mask(table.cells[n] == -1) for n in measured})
    return replace(table, cells=cells)


def _check_names(table: Table, *names: str) -> None:
    for name in names:
        if name not in table.names:
            raise ValueError(f"This SUMO output lacks the attribute {name!r}. Write it with that.")
