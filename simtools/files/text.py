"""From the bytes of a file to text, whatever program saved it."""

from typing import IO

import chardet

# Each encoding that chardet may answer with, and the name by which we decode and report it.
# A wrong guess between the last two can garble a name, but never a digit.
_ENCODINGS = {
    "ascii": "utf-8",
    "utf-8": "utf-8",
    "utf-8-sig": "utf-8",
    "utf-16": "utf-16",
    "utf-16-le": "utf-16-le",
    "utf-16-be": "utf-16-be",
    "utf-32": "utf-32",
    "cp1252": "cp1252",
    "iso8859-1": "latin-1",
}
_STRETCH = 2**20  # bytes
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
NOT_TEXT = "This is not text in a known encoding. Save it as CSV in UTF-8."


def encoding_of(data: bytes, most: int | None = None) -> str | None:
    """The name of the encoding, or None if this is not text."""
    found = chardet.detect(
        data,
        include_encodings=_ENCODINGS,
        max_bytes=most or max(len(data), 1),  # the only accent may be in the last row
        prefer_superset=False,
        compat_names=False,
    )["encoding"]
    return _ENCODINGS[found] if found else None


def encoding_of_file(file: IO[bytes]) -> str | None:
    """The same from a file's beginning and its first stretch that is not ASCII."""
    head = stretch = file.read(_STRETCH)
    while stretch and stretch.isascii():
        stretch = file.read(_STRETCH)
    sample = head + stretch if head.isascii() else head
    return encoding_of(sample + file.read(4), len(sample))  # a character may lie across the cut


def decoded(data: bytes) -> tuple[str, str]:
    """The text exactly as it is, and the encoding that gives these bytes back."""
    if data.startswith(_WORKBOOKS):
        raise ValueError("This is a workbook or an archive, not text. Save the sheet as CSV.")
    encoding = encoding_of(data)
    if encoding is None:
        raise ValueError(NOT_TEXT)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:  # the file ends in the middle of a character
        raise ValueError(NOT_TEXT) from None
    if "\0" in text:  # pandas would cut a number short there
        raise ValueError(NOT_TEXT)
    return text, encoding
