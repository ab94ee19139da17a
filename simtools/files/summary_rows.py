"""Rows that summarize other rows, which must never be averaged in with them."""

import re
from collections.abc import Collection
from decimal import Decimal

import numpy as np
import pandas as pd

from simtools.core.parameters import brief_repr
from simtools.files.cells import first_cell, holds_numbers
from simtools.files.names import words
from simtools.files.table import Table

_SUMMARY = (
    r"(?:(?:sub)?totals?|sum|summary|overall|all|means?|averages?|avg|median|min|minimum|max"
    r"|maximum|count|sd|std|st(?:d|andard)? ?(?:dev|deviation|err|error)|se|var|variance"
    r"|half ?width|ci|confidence interval|lower|upper)"
)
_QUALIFIER = r"(?:grand|overall|sample|lower|upper|of|over|all|runs?|reps?|replications?|\d+)"
_MINUTES = r"[\d ]+min\b"  # "4 min" is a number with its unit
_LABEL = re.compile(rf"(?!{_MINUTES})(?:{_QUALIFIER} )*{_SUMMARY}(?: {_QUALIFIER})*")
_MOST_LABELS = 5000  # in a column with more, only the last rows are looked at
_FEW_ROWS = 20  # among more, a value that has occurred before is simply data
_LAST_ROWS = 3  # a mean is often followed by a standard deviation and a half-width


def is_summary_label(cell: str) -> bool:
    return bool(_LABEL.fullmatch(words(cell)))


def is_summary_column(name: str) -> bool:
    is_limit = re.fullmatch(r"(?i)(low|high|[-+])? ?9\d ?%", name)  # of a confidence interval
    return bool(is_limit) or is_summary_label(
        re.sub(r"^(cum|cumulative|running|moving|row) ?", "", words(name))
    )


def without_summaries(table: Table, margins: Collection[str], others: Collection[str]) -> Table:
    """The table less its labeled summary rows. A row that may or may not be one is refused.

    A label in one of the `margins`, such as the first column, speaks for its row. One in the
    `others` may be a category.
    """
    replication = table.roles.replication
    labeled = {name: _summary_labels(table.cells[name]) for name in [*margins, *others]}
    for name in margins:
        labels = labeled[name]
        if len(labels) and (name == replication or not _holds_other_text(table, name, labels)):
            for label, own in labels.groupby(labels, sort=False):
                unwanted = table.cells.index.isin(own.index)
                table = table.without(unwanted, f"a summary, {brief_repr(label)}")
    for name, labels in labeled.items():
        left = labels[labels.index.isin(table.cells.index)] if len(labels) else labels
        _refuse_doubtful(table, name, left, is_margin=name in margins)
    return table


def unlabeled_summary_doubts(outputs: list[pd.Series]) -> tuple[str, ...]:
    """A warning if one of the last rows has the marks of a summary, though not the label."""
    lines, columns = outputs[0].index, [output.to_numpy() for output in outputs]
    for i in range(max(3, len(lines) - _LAST_ROWS), len(lines)):
        pairs = ((column[i], column[:i][np.isfinite(column[:i])]) for column in columns)
        varying = [
            (v, above) for v, above in pairs if not np.isnan(v) and len(set(above[:999])) > 1
        ]
        if varying and all(_sums_up(value, above) for value, above in varying):
            return (
                f"Line {lines[i]} equals the mean or the total of the rows above it, "
                "and was counted as data. If it is a summary, delete it.",
            )
    return ()


def _summary_labels(column: pd.Series) -> pd.Series:
    if holds_numbers(column):
        return column.iloc[:0]
    if column.iloc[: 4 * _MOST_LABELS].nunique() > _MOST_LABELS:
        column = column.iloc[-_MOST_LABELS:]
    plain = {cell: words(cell) for cell in column.unique() if isinstance(cell, str)}
    known = set(plain.values())

    def is_label(label: str) -> bool:
        group, _, last = label.rpartition(" ")  # Excel calls the subtotal of North "North Total"
        return bool(_LABEL.fullmatch(label) or (group in known and _LABEL.fullmatch(last)))

    found = [cell for cell, label in plain.items() if is_label(label)]
    return column[column.isin(found)].astype(str).str.strip()


def _holds_other_text(table: Table, name: str, labels: pd.Series) -> bool:
    return len(labels) == len(table) or not table.text(name).index.isin(labels.index).all()


def _refuse_doubtful(table: Table, name: str, labels: pd.Series, *, is_margin: bool) -> None:
    replication = table.roles.replication
    if is_margin and not table.is_text(name):
        suspects = table.text(name)  # a summary in another language, perhaps
        suspects = suspects[~suspects.astype(str).str.startswith("#")]  # a spreadsheet's error
        is_mostly_text = len(suspects) > table.numbers(name).count()
        suspects = suspects.iloc[:0] if is_mostly_text else suspects
    elif len(labels) in (0, len(table)):
        return
    else:
        # A label that recurs within a replication is a category, like a priority of "average".
        runs = table.labels(replication).loc[labels.index] if replication else 0
        pairs = pd.DataFrame({"label": labels, "run": runs})
        is_category = labels.isin(labels[pairs.duplicated()])
        suspects = labels[~is_category | labels.str.contains("total", case=False)]
    if len(suspects):
        raise ValueError(
            f"In column {brief_repr(name)}, {first_cell(suspects)}, which does not look like "
            "data. Delete the row if it is a summary or a heading. If the table starts lower, "
            "give --header-line."
        )


def _sums_up(value: float, above: np.ndarray) -> bool:
    """Whether `value` is the mean or the total, too closely for that to be chance."""
    if not np.isfinite(value) or (len(above) > _FEW_ROWS and (above == value).any()):
        return False
    last_digit = 10.0 ** int(Decimal(str(float(value))).as_tuple().exponent)
    with np.errstate(over="ignore", invalid="ignore"):
        spread, total = float(above.std(ddof=1)), float(above.sum())
    tolerance = max(min(last_digit / 2, spread / 200), spread * 1e-9)
    is_total = abs(value - total) <= tolerance and np.count_nonzero(above) > 2
    return bool(is_total or abs(value - total / len(above)) <= tolerance)
