"""Counting the cells of many lines at once, so that only the odd ones need a closer look."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from simtools.files.layout import Layout

Flags = NDArray[np.bool_]

_LINE_FEED, _QUOTE = b'\n"'


def plain_and_blank(block: bytes, layout: Layout) -> tuple[Flags, Flags]:
    """For each line, whether it is surely one whole row, and whether it holds nothing."""
    delimiter = layout.delimiter if layout.delimiter.isascii() else "\x1f"
    if delimiter != layout.delimiter:
        block = block.replace(layout.delimiter.encode(), delimiter.encode())
    codes = np.frombuffer(block, np.uint8)
    ends = np.flatnonzero(codes == _LINE_FEED)
    starts = np.append(0, ends[:-1] + 1)
    marks = _separators(codes, delimiter)
    is_closed = np.ones(len(ends), bool)
    if _QUOTE in block:
        quoted = np.logical_xor.accumulate(codes == _QUOTE)
        is_closed = quoted[ends] == np.append(False, quoted[ends[:-1]])
        if not is_closed.all():  # each line is judged as if it began outside quotes
            quoted ^= np.repeat(np.append(False, quoted[ends[:-1]]), ends - starts + 1)
        marks = marks[~quoted[marks]]
    before = np.searchsorted(marks, starts)
    counts = np.diff(before, append=len(marks))
    first, empty = codes[starts], _among(f'{delimiter} \t"\n')
    blank = starts == ends
    if (empty[first] & empty[codes[np.minimum(starts + 1, ends)]] & ~blank).any():
        blank = ~np.logical_or.reduceat(~empty[codes], starts) & is_closed
    plain = is_closed & ~blank & ~_among("#/%")[first]
    if delimiter == " ":
        return plain & (counts == layout.width) & (first != ord("W")), blank
    plain &= counts == layout.width - 1
    if layout.width > 1 and len(marks):  # a footnote that a spreadsheet has padded
        plain &= ends - marks[before.clip(max=len(marks) - 1)] > layout.width - 1
    return plain, blank


def _separators(codes: NDArray[np.uint8], delimiter: str) -> NDArray[np.intp]:
    """Where the delimiters stand, or among spaces, the first space after each cell."""
    if delimiter != " ":
        return np.flatnonzero(codes == ord(delimiter))
    space = codes <= ord(" ")
    return np.flatnonzero(space[1:] & ~space[:-1]) + 1


@cache
def _among(characters: str) -> Flags:
    """A table that says of each byte whether it is one of these."""
    return np.isin(np.arange(256), list(characters.encode()))
