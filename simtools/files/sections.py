"""What stands around a table: a title, a footnote, or other tables."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from simtools.core.parameters import brief_repr
from simtools.core.words import counted
from simtools.files.cells import is_number, is_word
from simtools.files.layout import DELIMITERS, Layout, cells_of, filled, is_comment
from simtools.files.names import listed
from simtools.files.sources import Text
from simtools.files.summary_rows import is_summary_label

_MOST_LISTED = 10
_MOST_SEARCHED = 200_000  # lines, in a file that is to be refused anyway

Line = tuple[int, list[str]]


class SeveralTablesError(ValueError):
    """The user must say which to read."""


@dataclass(frozen=True)
class Section:
    """A line of names, and the rows of numbers below it."""

    line: int
    names: list[str]
    rows: list[list[str]]  # only the first few


def lines_below(text: Text, layout: Layout, stop: int, *, alone: bool) -> range:
    """The lines from `stop` on, once it is sure that no row of this table is among them.

    Another table there is refused if this one must be `alone`.
    """
    following = _next_table(text, layout, stop)
    end = stop
    for line, cells in _lines(text, layout.delimiter, stop):
        if following and line >= following.line:
            break
        if _is_data(cells, layout) or (line == stop and _is_damaged_row(cells, layout)):
            raise ValueError(misfit(text, layout, stop))
        end = line
    if following and alone:
        raise SeveralTablesError(_several(_tables(text, layout.delimiter), layout, following))
    return range(stop, (following.line if following else end) + 1)


def refuse_tables_above(text: Text, layout: Layout) -> None:
    above = islice(_lines(text, layout.delimiter, 1), layout.first_line)
    for section in _sections(line for line in above if line[0] < (layout.header_line or 0)):
        if len(section.rows) > 1 and is_number(section.rows[0][0]):  # and not a list of settings
            raise SeveralTablesError(_several(_tables(text, layout.delimiter), layout, section))


def other_explanation(text: Text, tried: int | None) -> str | None:
    """Why a file could not be read, if the cause is not a faulty line in a table."""
    tables = max((_tables(text, delimiter) for delimiter in DELIMITERS), key=len)
    if len(tables) > 1:
        return _several(tables)
    if tables and tables[0].line != tried:
        return (
            f"The file is more than a table, but one begins on line {tables[0].line} "
            f"({listed(tables[0].names, most=3)}). To read it, give --header-line {tables[0].line}."
        )
    lines = [line for line in text.head.split("\n") if line.strip()]
    if tables or len(lines) < 6 or any(_is_regular(lines, d) for d in DELIMITERS):
        return None
    return (
        "This is not a table, nor a tool's format that simtools reads. Export the results as CSV, "
        "with a column for each output."
    )


def misfit(text: Text, layout: Layout, line: int) -> str:
    (source,) = text.lines(line, 1)
    count = counted(len(cells_of(source, layout.delimiter)), "cell")
    where = f"line {layout.header_line} names" if layout.header_line else "the others have"
    return (
        f"Line {line} has {count} ({brief_repr(source)}), but {where} "
        f"{counted(len(layout.names), 'column')}, and it does not fit them. Mend or delete it. If "
        "the header or the separator was misjudged, give --header-line or --delimiter."
    )


def _lines(text: Text, delimiter: str, first: int) -> Iterator[Line]:
    with text.open() as stream:
        for number, line in islice(enumerate(stream, start=1), first - 1, None):
            cells = [] if is_comment(line, delimiter) else cells_of(line, delimiter)
            if any(cells):
                yield number, cells


def _sections(lines: Iterable[Line]) -> Iterator[Section]:
    current = None
    for number, all_cells in lines:
        cells = all_cells[: filled(all_cells)]
        if current and len(cells) == len(current.names) and _is_mostly_numbers(cells):
            current.rows.append(cells)
            if len(current.rows) < 3:
                continue
        if current and current.rows:
            yield current
        is_heading = len(cells) > 1 and not any(map(is_number, cells))
        current = Section(number, cells, []) if is_heading else None
    if current and current.rows:
        yield current


def _is_mostly_numbers(cells: list[str]) -> bool:
    return 3 * sum(map(is_number, cells)) >= len(cells)


def _is_table(section: Section, delimiter: str) -> bool:
    """Prose may line up by chance, and a table of means and deviations holds no data."""
    if delimiter == " " and any(sum(map(is_word, row)) > 1 for row in section.rows):
        return False
    if any(is_summary_label(row[0]) for row in section.rows):
        return False
    return len(section.rows) > 1 or delimiter != " "


def _tables(text: Text, delimiter: str) -> list[Section]:
    sections = _sections(islice(_lines(text, delimiter, 1), _MOST_SEARCHED))
    return [section for section in sections if _is_table(section, delimiter)]


def _next_table(text: Text, layout: Layout, first: int) -> Section | None:
    def is_another(section: Section) -> bool:
        return section.names == layout.names or _is_table(section, layout.delimiter)

    return next(filter(is_another, _sections(_lines(text, layout.delimiter, first))), None)


def _is_data(cells: list[str], layout: Layout) -> bool:
    if not len(layout.names) <= len(cells) <= layout.width or is_summary_label(cells[0]):
        return False
    values = [cells[i] for i in layout.numeric]
    return any(map(is_number, values)) and not any(map(is_word, values))


def _is_damaged_row(cells: list[str], layout: Layout) -> bool:
    """Whether the line begins as a row does, as far as the first column of numbers."""
    position = min(layout.numeric, default=0)
    return any(map(is_number, cells[position : position + (2 if position else 1)]))


def _is_regular(lines: list[str], delimiter: str) -> bool:
    rows = [cells_of(line, delimiter) for line in lines]
    counts = [len(cells) for cells in rows if _is_mostly_numbers(cells)]
    return 2 * max(map(counts.count, set(counts)), default=0) >= len(lines)


def _several(
    tables: list[Section], layout: Layout | None = None, other: Section | None = None
) -> str:
    headings = {section.line: section.names for section in [*tables, *([other] if other else [])]}
    if layout and layout.header_line:
        headings[layout.header_line] = layout.names
    shown = sorted(headings.items())[:_MOST_LISTED]
    listing = "".join(f"\n  line {line}: {listed(names, most=4)}" for line, names in shown)
    more = f"\n  and {len(headings) - len(shown):,} more" if len(headings) > len(shown) else ""
    return (
        "The file holds several tables. Give the line of the one to read, as in --header-line "
        f"{shown[-1][0]}.{listing}{more}"
    )
