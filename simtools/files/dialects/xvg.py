"""The .xvg files that GROMACS writes for the plotting program Grace.

Checked against the legends that xvgr.cpp in GROMACS prints, and the files of GROMACS 2026.
"""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from simtools.files.dialects.common import NumberLines, cut_off, distinct
from simtools.files.sources import Text
from simtools.files.table import Form, Roles, Table

NAME = "xvg"
_START = re.compile(r"(?:[ \t]*(?:[#@].*)?\n)*?@\s*(title|[xy]axis|type|s\d+ legend)\s", re.I)
_LABEL = re.compile(
    r'@\s*(?:(title|[xy]axis)(?:\s+label)?|s(\d+)\s+legend|legend\s+string\s+(\d+))\s+"(.*)"', re.I
)
_TYPE = re.compile(r"@\s*type\s+(\w+)", re.I)
_TIME = re.compile(r"\b(time|t|steps?|frames?)\b|^\(?[fpnuµm]s\)?$", re.I)
_OF_LAGS = re.compile(r"correlation|\bacf\b|displacement|\bmsd\b|error estimate|lifetime", re.I)
_GREEK = str.maketrans("abcdfglmpqrstwyDS", "αβχδφγλμπθρστωψΔΣ")


def recognizes(head: str) -> bool:
    return bool(_START.match(head))


def read(text: Text) -> Table:
    labels, sets, cut = _parts(text)
    if not sets:
        raise ValueError("This .xvg file has no numbers below its headings.")
    clock = labels.get("xaxis") or "x"
    if labels.get("xaxis") and not _TIME.search(clock):
        raise ValueError(
            f"The x axis of this .xvg file is {clock!r}, and not time. Its rows are points of a "
            "curve, so their mean has no interval. Give a quantity against time."
        )
    frames = _named_sets(sets, labels, clock)
    if len(frames) == 1:
        cells, roles = frames[0], Roles(values=tuple(frames[0])[1:])
    else:  # their times may differ
        long = [f.melt(clock, var_name="output", ignore_index=False) for f in frames]
        cells, roles = pd.concat(long), Roles(name_field="output", values=("value",))
    table = Table(
        cells=cells,
        form=Form(delimiter=" "),
        roles=replace(roles, layout=NAME, clock=clock),
        doubts=_doubts(labels, [frame[clock] for frame in frames]),
    )
    return cut_off(table, cut)


def _parts(text: Text) -> tuple[dict[str, str], list[NumberLines], int | None]:
    """The labels, the data sets, which a line with & ends, and the line that is cut off."""
    labels: dict[str, str] = {}
    sets: list[NumberLines] = []
    rows, above = None, ""
    with text.open() as stream:
        for line, content in enumerate(stream, 1):
            start = content.lstrip()[:1]
            if start == "@":
                labels |= _label(content.strip())
            elif start == "&":
                rows = None
            elif start in ("", "#"):
                continue
            elif content[-1] != "\n" and len(content) < len(above.rstrip()):
                return labels, sets, line  # GROMACS writes columns of a fixed width
            else:
                if rows is None:
                    sets.append(rows := NumberLines(len(content.split())))
                rows.add(line, content)
                above = content
    return labels, sets, None


def _label(content: str) -> dict[str, str]:
    """The title, an axis's label, or a legend under the number of its curve."""
    if kind := _TYPE.match(content):
        return {"type": kind[1].lower()}
    if label := _LABEL.match(content):
        return {(label[1] or label[2] or label[3]).lower(): _plain(label[4])}
    return {}


def _plain(label: str) -> str:
    r"""A label without Grace's codes for fonts, subscripts and superscripts.

    >>> _plain(r"Rg\sX\N"), _plain(r"\xD\f{}G (nm\S2\N)")
    ('RgX', 'ΔG (nm2)')
    """
    label = re.sub(r"\\[x8](\w+)", lambda letters: letters[1].translate(_GREEK), label)
    return " ".join(re.sub(r"\\(f\{[^}]*\}|[sSN4])", "", label).split())


def _named_sets(sets: list[NumberLines], labels: dict[str, str], clock: str) -> list[pd.DataFrame]:
    """The legends count the curves through all the sets. Error bars are no curves."""
    has_error_bars = labels.get("type", "xy") not in ("xy", "nxy")
    widths = [min(rows.width, 2) if has_error_bars else rows.width for rows in sets]
    count = sum(widths) - len(sets)
    if min(widths) < 2:
        raise ValueError("This .xvg file has one column, where a time and a value are needed.")
    y_label = labels.get("yaxis", "")
    quantity = (not y_label.startswith("(") and y_label) or labels.get("title") or "y"
    defaults = [quantity] if count == 1 else [f"{quantity} {i + 1}" for i in range(count)]
    legends = [labels.get(str(i)) or default for i, default in enumerate(defaults)]
    names = iter(distinct([clock, *legends])[1:])
    return [
        pd.DataFrame(
            rows.numbers()[:, :width],
            np.asarray(rows.lines),
            [clock, *(next(names) for _ in range(width - 1))],
        )
        for rows, width in zip(sets, widths, strict=True)
    ]


def _doubts(labels: dict[str, str], clocks: list[pd.Series]) -> tuple[str, ...]:
    doubts = []
    if not labels.get("xaxis"):
        doubts.append(
            'The x axis has no label, and was taken as time. If it is, add @ xaxis label "Time".'
        )
    if _OF_LAGS.search(title := labels.get("title", "")):
        doubts.append(f"In {title!r} the time is a lag, so the rows are a curve and not a run.")
    if backward := [line for clock in clocks for line in clock.index[clock.diff() < 0]]:
        doubts.append(
            f"Time goes back on line {backward[0]}, so the file joins several runs, or repeats "
            "part of one. Give each run a file of its own."
        )
    return tuple(doubts)
