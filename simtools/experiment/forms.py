"""Checking that replications return the same outputs, although a group may be absent from some."""

import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from simtools.core.logs import is_frame
from simtools.core.runs import describe
from simtools.core.words import in_words

_FEWEST_UNRELATED = 3
_FEWEST_ON_EACH_SIDE = 5  # a group is then in all of one and none of the other once in 500 at most


def form_of(output: Any) -> str:
    """What must be the same in every replication."""
    if type(output) is float:  # a shortcut for the usual case
        return "a number"
    if isinstance(output, Mapping):
        return "a dict"
    return "a DataFrame" if is_frame(output) else describe(output)


def refuse_unrelated_keys(outputs: Sequence[Any]) -> None:
    counts = _key_counts(outputs)
    if counts and max(counts.values()) == 1 and sum(map(bool, outputs)) >= _FEWEST_UNRELATED:
        raise ValueError(
            f"The model returned the keys {in_words(map(repr, counts))}, each in one replication "
            "only. Replications must return the same outputs, though some may lack a group."
        )


def warn_of_changed_keys(earlier: Sequence[Any], new: Sequence[Any]) -> None:
    if min(len(earlier), len(new)) < _FEWEST_ON_EACH_SIDE:
        return
    before, after = _key_counts(earlier), _key_counts(new)
    all_and_none = [(len(earlier), 0), (0, len(new))]
    if changed := [key for key in before | after if (before[key], after[key]) in all_and_none]:
        warnings.warn(
            f"The resumed runs and the new ones differ in having {in_words(map(repr, changed))}. "
            "If the model has changed, start again without resume=.",
            stacklevel=5,  # at the user's call of replicate
        )


def _key_counts(outputs: Sequence[Any]) -> Counter[Any]:
    if not outputs or not isinstance(outputs[0], Mapping):
        return Counter()
    return Counter(key for output in outputs for key in output)
