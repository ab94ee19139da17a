"""Reading the labels of a pandas Series. All guessing about them is here.

A series is either a table or a log. In a table, such as the mean wait by hour, a label names the
same thing in every replication, and values must meet by label. A log, such as each customer's
wait, is a list of observations in order. Its labels are row numbers, customers or times, and
values meet by position.
"""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

Index = Any  # of pandas, which is not imported

_ENTITY = re.compile(
    r"(customer|cust|client|patient|person|passenger|caller|call|visitor|user|entity|agent|job|task"
    r"|order|part|item|request|packet|message|vehicle|car|truck|event|observation|row|index)?s?"
    r"(id)?(number|no|nr)?"
)
_PERIOD = re.compile(r"hour|day|week|month|quarter|year|period|shift|bin")
_CLOCK = re.compile(r"time|clock|arriv|^t$")
_MOSTLY_SHARED = 0.5
_SHORTEST_LOG = 30
_MOST_CLASSES = 10
_NEARLY_IN_ORDER = 0.9  # the correlation between a label's rank and its position


def is_ordinal(index: Index) -> bool:
    """Whether the labels are numbers or times, and so have an order of their own."""
    return index.dtype.kind in "iufmM"


def counts_observations(index: Index) -> bool:
    """Whether the labels are row numbers, or say that they number customers or the like."""
    if index.name is None and index.dtype.kind in "iu":
        return True
    title = index[0] if index.name is None and len(index) else index.name  # as in "Customer 12"
    if not isinstance(title, str):
        return False
    letters = "".join(filter(str.isalpha, title.lower()))
    return bool(letters and _ENTITY.fullmatch(letters))


def is_log(indexes: Sequence[Index]) -> bool:
    """Whether series that hold different labels are logs."""
    if all(counts_observations(index) for index in indexes):
        return not _are_kinds(indexes)
    if not all(index.is_unique for index in indexes):  # then a label names no single value
        return True
    if not all(is_ordinal(index) for index in indexes):
        return False
    if _are_a_few_classes(indexes):
        return False
    # The times of events seldom recur in another replication, and hours of the day mostly do.
    is_period = _PERIOD.search(str(indexes[0].name).lower()) and _are_whole(indexes[0])
    return not is_period and not mostly_shared(indexes)


def is_log_with_overtaking(indexes: Sequence[Index]) -> bool:
    """Whether series with the same labels in other orders are logs, as in order of departure."""
    if len(indexes[0]) < _SHORTEST_LOG:
        return False
    return all(counts_observations(index) and _is_nearly_in_order(index) for index in indexes)


def mostly_shared(indexes: Sequence[Index]) -> bool:
    """Whether most of one replication's labels are found in the next."""
    shared = sum(int(a.isin(b).sum()) for a, b in pairwise(indexes))
    possible = sum(min(len(a), len(b)) for a, b in pairwise(indexes))
    # The first label does not count, since runs often begin at the same time.
    starts = sum(a[0] == b[0] for a, b in pairwise(indexes))
    return bool(shared - starts >= _MOSTLY_SHARED * (possible - starts))


def _are_kinds(indexes: Sequence[Index]) -> bool:
    """Whether the labels are a few names that recur, such as the parts "A" to "E"."""
    if indexes[0].name is None or is_ordinal(indexes[0]):
        return False
    few = max(map(len, indexes)) < _SHORTEST_LOG
    return few and all(index.is_unique for index in indexes) and mostly_shared(indexes)


def _are_a_few_classes(indexes: Sequence[Index]) -> bool:
    """Whether the labels are a few whole numbers with a name, such as the priorities 1 to 5."""
    if any(index.name is None or len(index) > _MOST_CLASSES for index in indexes):
        return False
    if _CLOCK.search(str(indexes[0].name).lower()):
        return False
    labels = {label for index in indexes for label in index}
    return len(labels) <= _MOST_CLASSES and all(map(_are_whole, indexes))


def _are_whole(index: Index) -> bool:
    return index.dtype.kind in "iuf" and bool((np.asarray(index) % 1 == 0).all())


def _is_nearly_in_order(index: Index) -> bool:
    if not is_ordinal(index):
        return False
    return bool(np.corrcoef(index.argsort(), np.arange(len(index)))[0, 1] > _NEARLY_IN_ORDER)
