"""From the first lines of a text file: what separates its columns, and where its header is."""

import csv
import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass

from simtools.files.cells import is_number, is_word, proven_mark

# The comma and the space are last because they also turn up inside names and numbers.
DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_COMMENT = re.compile(r"#(?!N/A|DIV/0|VALUE|REF|NUM|NAME)|//|%|WARNING: ")
_UNIT = re.compile(
    r"|[(\[].*[)\]]|-|%|\$|#|m?s|secs?|seconds|mins?|minutes|hr?s?|hours|days?", re.I
)
_TIME = re.compile(r"\d+[:/.-]\d+[:/.-]\d[\d:.+ TZAPM-]*|\d+:\d\d.{0,3}|\d\d?-\w{3}-\d{4}[\d: ]*")
_LINES_NEAR_HEADER = 4

Rows = dict[int, list[str]]  # the cells of each line that has any


@dataclass(frozen=True, kw_only=True)
class Layout:
    delimiter: str
    decimal: str
    header_line: int | None
    first_line: int  # of the rows
    names: list[str]  # "" for a column without one
    width: int  # the cells in a usual row, which may end in some empty ones
    numeric: list[int]  # the positions of the columns that hold numbers
    categories: list[int]  # of those that hold a few words again and again
    is_header_short: bool  # then a further cell in a row may have pushed the others along
    skipped: dict[int, str]  # the reason, by line


def find_layout(lines: list[str], delimiter: str | None, header_line: int | None) -> Layout:
    if lines and (stated := re.fullmatch(r'"?sep=(.)"?', lines[0])):
        delimiter, lines = delimiter or stated[1], ["", *lines[1:]]
    below = [""] * header_line + lines[header_line:] if header_line else lines
    # What follows a table that the user pointed to may be anything.
    sure = [line for line in below if line.strip()][:_LINES_NEAR_HEADER] if header_line else below
    delimiter = delimiter or max(DELIMITERS, key=lambda d: _fit(split(sure, d)))
    rows = split(below, delimiter)
    if not rows:
        raise ValueError(_no_rows(header_line))
    width = _usual_width(split(sure, delimiter) or rows)
    if header_line is None:
        header_line = _header_line(rows, width, lines, delimiter)
    start = header_line + 1 if header_line else _first_data_line(rows, width)
    rows = {line: cells for line, cells in rows.items() if line >= start}
    skipped = dict.fromkeys(range(1, header_line or start), "above the table")
    if header_line and rows and all(map(_UNIT.fullmatch, rows[min(rows)])):
        skipped[min(rows)] = "units"
        del rows[min(rows)]
    if not rows:
        raise ValueError(_no_rows(header_line))
    skipped = dict.fromkeys(range(start, min(rows)), "blank or a comment") | skipped
    data = [cells for cells in rows.values() if len(cells) == width] or list(rows.values())
    heading = _heading(lines, header_line, delimiter, data)
    names = heading[: filled(heading)]
    if "" in names[width:][:2] or (len(names) > width and not names[width - 1]):
        names = names[:width]  # only a few rows reach the notes beside the table
    mark = proven_mark(cell for cells in data for cell in cells)
    return Layout(
        delimiter=delimiter,
        # Semicolons come from the countries that write 1,234 for a little over one.
        decimal=mark or ("," if delimiter == ";" else "."),
        header_line=header_line or None,
        first_line=min(rows),
        names=names,
        width=max(width, len(names)),
        numeric=_numeric(data, len(names)),
        categories=_categories(data),
        is_header_short=len(heading) == len(names),
        skipped=skipped,
    )


def is_comment(line: str, delimiter: str) -> bool:
    """A lone # before the separator is the name of a column."""
    return bool(_COMMENT.match(line)) and (delimiter == " " or line[1:2] != delimiter)


def split(lines: list[str], delimiter: str) -> Rows:
    """The lines are read leniently, since a title may have stray quotes."""
    numbered = ((number, cells_of(line, delimiter)) for number, line in enumerate(lines, start=1))
    return {
        n: cells for n, cells in numbered if any(cells) and not is_comment(lines[n - 1], delimiter)
    }


def cells_of(line: str, delimiter: str) -> list[str]:
    line = line.replace("\t", " ").strip() if delimiter == " " else line
    with suppress(csv.Error):
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        return [" ".join(cell.split()) for cell in cells]
    return []


def filled(cells: list[str]) -> int:
    """The number of cells up to the last that holds anything."""
    return max((i + 1 for i, cell in enumerate(cells) if cell.strip()), default=0)


def _no_rows(header_line: int | None) -> str:
    if header_line:
        return f"There are no rows below the header on line {header_line}."
    return "The file is empty."


def _has_value(cells: list[str]) -> bool:
    """Whether there is a number, a date or a time among the cells."""
    return any(is_number(cell) or _TIME.fullmatch(cell) for cell in cells)


def _with_numbers(rows: Rows) -> list[list[str]]:
    return [cells for cells in rows.values() if _has_value(cells)] or list(rows.values())


def _usual_width(rows: Rows) -> int:
    return Counter(len(cells) for cells in reversed(_with_numbers(rows))).most_common(1)[0][0]


def _numeric(data: list[list[str]], count: int) -> list[int]:
    later = data[len(data) // 2 :][:20]
    columns = ([cells[i] for cells in later if i < len(cells)] for i in range(count))
    return [i for i, own in enumerate(columns) if 2 * sum(map(is_number, own)) >= len(later)]


def _categories(data: list[list[str]]) -> list[int]:
    columns = enumerate(map(set, zip(*data, strict=False)))
    return [i for i, own in columns if 10 * len(own) <= len(data) and all(map(is_word, own))]


def _fit(rows: Rows) -> tuple[bool, bool, bool]:
    """Whether this way of splitting gives several columns, with numbers, in most of the rows."""
    last = list(rows.values())[len(rows) // 2 :]
    most = 2 * sum(len(cells) > 1 for cells in last) > len(last)
    several = [cells for cells in rows.values() if len(cells) > 1]
    return most and any(map(_has_value, several)), most, not several


def _main_width(data: list[list[str]]) -> int:
    """The number of columns up to the first empty one, beyond which there may be only notes."""
    used = [any(column) for column in zip(*data, strict=False)]
    gaps = [i for i in range(1, len(used)) if used[i - 1] and not used[i]]
    usual = Counter(map(filled, data[len(data) // 2 :])).most_common(1)[0][0]
    return min([usual, *gaps])


def _header_line(rows: Rows, width: int, lines: list[str], delimiter: str) -> int:
    """The last full line of words before the data begins, or 0."""
    if netlogo := [line for line, cells in rows.items() if cells[0] == "[run number]"]:
        return netlogo[0]  # the lines above it look like a table too
    data = [cells for cells in _with_numbers(rows) if len(cells) == width]
    used = _main_width(data)
    numeric = _numeric(data, used)
    least = used - (used > 2 and data[0][0] == "1")  # R leaves its row names without a heading
    found = 0
    for line, cells in rows.items():
        wordy = any(is_word(cells[i]) for i in numeric if i < len(cells))
        wordy = wordy or not _has_value(cells)
        if not found:
            if filled(cells) >= least and (wordy or _is_numbering(cells, data)):
                found = line
            elif len(cells) == width and not wordy and not is_word(cells[0]):
                break
        elif (len(cells) >= width and not wordy) or all(map(_UNIT.fullmatch, cells)):
            break
        elif filled(cells) >= max(least, min(filled(rows[found]), width)) and _are_names(cells):
            found = line
    return found or _without_plain_header(rows, width, lines, delimiter)


def _are_names(cells: list[str]) -> bool:
    return all(is_word(cell) for cell in cells if cell) and not _has_value(cells)


def _without_plain_header(rows: Rows, width: int, lines: list[str], delimiter: str) -> int:
    """Many programs write the header as a comment. Otherwise there is none, unless in doubt."""
    first = _first_data_line(rows, width)
    data = [cells for line, cells in rows.items() if line >= first]
    used = Counter(map(filled, data)).most_common(1)[0][0]
    above = max((line for line in rows if line < first), default=0)
    for line in range(first - 1, above, -1):
        cells = _names_on(lines[line - 1], delimiter, used)
        if filled(cells) == used and _are_names(cells) and any(map(str.isalpha, "".join(cells))):
            return line
    pairs = (re.fullmatch(r"-?\d+(,\d+)?", ",".join(cells)) for cells in data)
    if delimiter == "," and width == 2 and all(pairs):
        raise ValueError(
            f"Line {first} has {lines[first - 1]!r}, which may be one number or two. For a decimal "
            'comma give --delimiter ";", and for two columns --header-line 0.'
        )
    if above and above == first - 1 and len(rows[above]) > 1:
        if filled(_names_on(lines[above - 1], delimiter, used)) == used:
            return above
        raise ValueError(
            f"Line {above} names {filled(rows[above])} columns, but line {first} has {used}. "
            "Mend that, or if it is only a title, give --header-line 0."
        )
    whole = [all(re.fullmatch(r"-?\d{1,4}|", cell) for cell in cells) for cells in data]
    could_be_names = 1 < used == len(set(data[0])) and "0" not in data[0]
    if could_be_names and len(whole) > 2 and whole[0] and not any(whole[1:]):
        raise ValueError(
            f"Line {first} has whole numbers, unlike the rest. If they name the columns give "
            f"--header-line {first}, and otherwise --header-line 0."
        )
    return 0


def _first_data_line(rows: Rows, width: int) -> int:
    fitting = (i for i, cells in rows.items() if len(cells) == width and _has_value(cells))
    return next(fitting, next(iter(rows)))


def _names_on(line: str, delimiter: str, count: int) -> list[str]:
    """Above columns of spaces, names may have spaces of their own, or commas between them."""
    if is_comment(line, delimiter):
        line = line.lstrip("#/% ")
    choices = [cells_of(line, delimiter)]
    if delimiter in " \t":
        gaps = (r"\s{2,}|\t", r"\s*,\s*", r"\s+(?![(\[])")
        choices += [re.split(gap, line.strip()) for gap in gaps]
    return next((cells for cells in choices if filled(cells) == count), choices[0])


def _heading(lines: list[str], line: int, delimiter: str, data: list[list[str]]) -> list[str]:
    """The cells of the header, or numbers in their place."""
    if not line:
        return [*(str(i + 1) for i in range(max(map(filled, data)))), ""]
    cells = _names_on(lines[line - 1], delimiter, filled(data[0]))
    if not any(cells):
        raise ValueError(f"Line {line} names no column.")
    if [row[0] for row in data[:3]] == ["1", "2", "3"] and filled(data[0]) == len(cells) + 1 > 2:
        return ["", *cells]  # R leaves its row names without a heading
    return cells


def _is_numbering(cells: list[str], data: list[list[str]]) -> bool:
    """Whether these are the headings 0, 1, 2 or 1, 2, 3, above data that is not like them."""
    tail = cells[0 if is_number(cells[0]) else 1 : filled(cells)]
    counted = any(tail == [str(i + start) for i in range(len(tail))] for start in (0, 1))
    unlike = not is_number(cells[0]) or not any(c[-1].isdigit() for c in data if c is not cells)
    return counted and len(tail) > 1 and unlike
