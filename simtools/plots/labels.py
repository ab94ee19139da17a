"""Shortening labels so that they fit, and can still be told apart."""

from collections.abc import Sequence
from itertools import count
from os.path import commonprefix

_CUT = "…"
_LEAST_ROOM = 5  # for a label with its middle cut out


def short_labels(labels: Sequence[str], most: int = 28) -> list[str]:
    """Each label on one line of at most `most` characters. Labels that differ still do.

    >>> short_labels([f"Emergency ward with {n} nurses on the night shift" for n in (4, 12)])
    ['Emergency…4 nurses on the n…', 'Emergency…12 nurses on the…']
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
    short = {}
    for ends, group in alike.items():
        if len(group) == 1 or most < 2 * _LEAST_ROOM:
            short |= dict.fromkeys(group, ends)
        else:
            short |= _around_differences(group, most)
    return short


def _ends(label: str, most: int) -> str:
    if len(label) <= most:
        return label
    tail = (most - 1) // 2
    return label[: most - 1 - tail].rstrip() + _CUT + label[len(label) - tail :].lstrip()


def _around_differences(labels: list[str], most: int) -> dict[str, str]:
    """The labels' common beginning in brief, and then the words in which they differ."""
    start = _shared_words(labels, most // 3)
    shared_end = _shared_words([label[start:][::-1] for label in labels], most // 3)
    head = labels[0][: min(start, most // 3)].rstrip()
    head += _CUT if start else ""
    room = most - len(head) - 1
    middles = [label[start : len(label) - shared_end] for label in labels]
    if max(map(len, middles)) <= room:  # then there is room for some of what follows
        return {label: head + _beginning(label[start:], room) for label in labels}
    inner = _shortened(middles, room)
    tail = _CUT if shared_end else ""
    return {label: head + inner[m] + tail for label, m in zip(labels, middles, strict=True)}


def _shared_words(labels: list[str], longest_word: int) -> int:
    """How many characters begin every label, without the word in which they part."""
    shared = commonprefix(labels)  # noqa: RUF071, these are no paths
    end = len(shared)
    while end and len(shared) - end < longest_word and _is_in_word(shared[end - 1]):
        end -= 1
    return end


def _is_in_word(letter: str) -> bool:
    return letter.isalnum() or letter in ".="


def _beginning(text: str, length: int) -> str:
    return text if len(text) <= length + 1 else text[:length].rstrip() + _CUT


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
