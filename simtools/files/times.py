"""Timestamps, times of day and durations such as 0:16:00, as numbers of seconds."""

import re
from collections.abc import Mapping
from typing import Literal

import pandas as pd

from simtools.files.cells import MISSING, first_cell, holds_numbers, sample_of

_DURATION = re.compile(r"-?(\d+ days?,? )?\d+:\d\d(:\d\d([.,]\d+)?)?( ?[ap]m)?", re.I)
_YEAR_FIRST = re.compile(r"\d{4}[-/]\d\d?[-/]\d\d?([T ].*)?")
_YEAR_LAST = re.compile(r"(\d\d?)([./-])(\d\d?)\2(\d{4})(?:,? (.*))?")
_MONTH_NAMED = re.compile(
    r"\d\d?[ -][A-Za-z]{3,9}[ -]\d{4}( .*)?|[A-Za-z]{3,9} \d\d?,? \d{4}( .*)?"
)
_EPOCH = pd.Timestamp(0, tz="UTC")

Kind = Literal["timestamp", "duration"]


def kind_of_time(column: pd.Series) -> Kind | None:
    """A time of day is the duration since midnight."""
    if column.dtype.kind in "mM":
        return "duration" if column.dtype.kind == "m" else "timestamp"
    if holds_numbers(column):
        return None
    cells = [cell for cell in sample_of(column) if cell.lower() not in MISSING]
    if _are_mostly(cells, _DURATION):
        return "duration"
    return "timestamp" if _are_mostly(cells, _YEAR_FIRST, _YEAR_LAST, _MONTH_NAMED) else None


def lacks_seconds(column: pd.Series) -> bool:
    """12:30 is read as hours and minutes, though some mean minutes and seconds by it."""
    return _are_mostly(sample_of(column), re.compile(r"\d+:\d\d"))


def has_year_last(column: pd.Series) -> bool:
    return _are_mostly(sample_of(column), _YEAR_LAST)


def utc_offset(column: pd.Series) -> float | None:
    """In seconds, for the first timestamp, if it has a time zone."""
    zone = re.search(
        r":\d\d(?:\.\d+)? ?(?:Z|([+-])(\d\d):?(\d\d))$", "".join(sample_of(column)[:1])
    )
    if zone is None:
        return None
    if zone[1] is None:
        return 0.0
    return float(f"{zone[1]}{3600 * int(zone[2]) + 60 * int(zone[3])}")


def in_seconds(columns: Mapping[str, pd.Series]) -> dict[str, pd.Series]:
    """A timestamp counts from 1970. A cell that is no time gives NaN."""
    seconds = {}
    dated = {name: _as_text(own) for name, own in columns.items() if has_year_last(own)}
    if dated:  # together, since one column may show whether the day is first in all of them
        dates = _dates(pd.concat(dated.values()))
        size = len(dates) // len(dated)
        seconds = {name: dates.iloc[i * size : (i + 1) * size] for i, name in enumerate(dated)}
    return seconds | {name: _seconds(own) for name, own in columns.items() if name not in dated}


def _seconds(column: pd.Series) -> pd.Series:
    if column.dtype.kind == "m":
        return column.dt.total_seconds()
    if column.dtype.kind == "M":
        return _since_epoch(column)
    parse = _durations if kind_of_time(column) == "duration" else _timestamps
    return parse(_as_text(column))


def _as_text(column: pd.Series) -> pd.Series:
    return column.astype(str).str.strip()


def _are_mostly(cells: list[str], *patterns: re.Pattern[str]) -> bool:
    matching = [cell for cell in cells if any(pattern.fullmatch(cell) for pattern in patterns)]
    return 2 * len(matching) > len(cells)


def _since_epoch(stamps: pd.Series) -> pd.Series:
    return (pd.to_datetime(stamps, utc=True) - _EPOCH).dt.total_seconds()


def _durations(text: pd.Series) -> pd.Series:
    text = text.where(text.str.fullmatch(_DURATION.pattern, case=False))
    if text.str.endswith(("m", "M")).any():
        stamps = pd.to_datetime(text, format="mixed", errors="coerce")
        return (stamps - stamps.dt.normalize()).dt.total_seconds()
    text = text.mask(text.str.count(":") == 1, text + ":00")
    text = text.str.replace(r",(?=\d)", ".", regex=True)
    return pd.to_timedelta(text, errors="coerce").dt.total_seconds()


def _timestamps(text: pd.Series) -> pd.Series:
    is_standard = not any(re.search("[a-z]|[AP]M", cell) for cell in sample_of(text))
    form = "ISO8601" if is_standard else "mixed"
    return _since_epoch(pd.to_datetime(text, format=form, utc=True, errors="coerce"))


def _dates(text: pd.Series) -> pd.Series:
    """With the year last, the dates themselves must show whether the day or the month is first."""
    parts = text.str.extract(f"^{_YEAR_LAST.pattern}$").fillna({4: "00:00"})
    first, mark, second, year, time = (parts[i] for i in range(5))
    day_first = _timestamps(year + "-" + second + "-" + first + " " + time)
    if (mark == ".").any():
        return day_first
    month_first = _timestamps(year + "-" + first + "-" + second + " " + time)
    if day_first.count() == month_first.count() and (day_first - month_first).nunique() > 1:
        raise ValueError(
            f"The day or the month may be first in the dates: {first_cell(text.dropna())}. Write "
            "them as in 2030-01-31."
        )
    return max(day_first, month_first, key=pd.Series.count)
