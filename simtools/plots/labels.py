"""Shortening labels so that they fit, and can still be told apart."""

import re
from collections.abc import Sequence
from itertools import count, takewhile

_CUT = "…"
_WORDS = re.compile(r"(?:[^\W\d_]+|\d+(?:\.\d+)?|.)[ _]*")
_LETTERS = re.compile(r".")


def short_labels(labels: Sequence[str], most: int = 28) -> list[str]:
    """Each label on one line of at most `most` characters. Labels that differ still do.

    >>> short_labels([f"Emergency ward with {n} nurses on the night shift" for n in (4, 12)])
    ['Emergency…with 4 nurses on…', 'Emergency…with 12 nurses on…']
    """
    lines = {label: _on_one_line(label) for label in labels}
    short = _shortened(list(dict.fromkeys(lines.values())), most)
    found = _numbered_apart({label: short[line] for label, line in lines.items()}, most)
    return [found[label] for label in labels]


def _on_one_line(label: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in label).strip()


def _shortened(labels: list[str], most: int) -> dict[str, str]:
    """Each label loses its middle, unless that is all that tells it from another."""
    alike: dict[str, list[str]] = {}
    for label in labels:
        alike.setdefault(_ends(label, most), []).append(label)
    short = {label: ends for ends, group in alike.items() for label in group}
    if len(alike) == len(labels):
        return short
    # The labels of one experiment mostly follow one pattern, and are best cut in one way.
    if together := _by_differences([label for label in labels if len(label) > most], most):
        return short | together
    for group in alike.values():
        short |= _by_differences(group, most)
    return short


def _ends(label: str, most: int) -> str:
    if len(label) <= most:
        return label
    tail = (most - 1) // 2
    return label[: most - 1 - tail].rstrip() + _CUT + label[len(label) - tail :].lstrip()


def _by_differences(labels: list[str], most: int) -> dict[str, str]:
    """Each label cut down to where it differs, or nothing if they cannot be told apart so."""
    if len(labels) < 2:
        return {}
    for pattern in (_WORDS, _LETTERS):
        parts = [pattern.findall(label) for label in labels]
        pairs = zip(parts, _differing_places(parts), strict=True)
        short = [_around(own, places, most) for own, places in pairs]
        if len(set(short)) == len(labels) and max(map(len, short)) <= most:
            return dict(zip(labels, short, strict=True))
    return {}


def _differing_places(parts: list[list[str]]) -> list[set[int]]:
    """For each label, the places of the parts that not all share."""
    shared = _shared(parts)
    if len(set(map(len, parts))) == 1:
        return [{j for j, is_shared in enumerate(shared) if not is_shared}] * len(parts)
    head = sum(takewhile(bool, shared))
    tail = sum(takewhile(bool, _shared([own[head:][::-1] for own in parts])))
    return [set(range(head, len(own) - tail)) or {min(head, len(own) - 1)} for own in parts]


def _shared(parts: list[list[str]]) -> list[bool]:
    return [len(set(column)) == 1 for column in zip(*parts, strict=False)]


def _around(parts: list[str], places: set[int], most: int) -> str:
    """The parts at these places, and as many of the nearest as fit. The first counts as near."""

    def distance(j: int) -> float:
        return 1.5 if j == 0 else min(abs(j - place - 0.1) for place in places)

    kept = set(places)
    if len(_joined(parts, kept)) <= most:
        for j in sorted(range(len(parts)), key=distance):
            is_attached = j == 0 or j - 1 in kept or j + 1 in kept
            if is_attached and len(_joined(parts, kept | {j})) <= most:
                kept.add(j)
    return _joined(parts, kept)


def _joined(parts: list[str], kept: set[int]) -> str:
    text = "".join(part if j in kept else _CUT for j, part in enumerate(parts))
    return re.sub(f"[ _]*{_CUT}[ _{_CUT}]*", _CUT, text)


def _numbered_apart(short: dict[str, str], most: int) -> dict[str, str]:
    """The last resort, for labels that still look the same."""
    taken = set(short.values())
    seen = set()
    found = {}
    for label, text in short.items():
        found[label] = text
        if text in seen:
            numbered = (_with_number(text, number, most) for number in count(2))
            found[label] = next(one for one in numbered if one not in taken)
            taken.add(found[label])
        seen.add(text)
    return found


def _with_number(text: str, number: int, most: int) -> str:
    mark = f" #{number}"
    return _ends(text, max(most - len(mark), 1)) + mark
