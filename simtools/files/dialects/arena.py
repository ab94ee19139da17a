"""Arena's .out report, which has a block of tables for each replication.

Rockwell publishes no description of it. Checked against public reports written from 2016 to 2024,
in English and Portuguese. None of them had a table of frequencies.
"""

import re
from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from simtools.files.dialects.common import cut_off, damaged
from simtools.files.sources import Text
from simtools.files.table import Roles, Table

NAME = "Arena"
_PAGE = re.compile(r"ARENA Simulation Results|Output Summary for \d+ Replications", re.I)
_REPLICATION = re.compile(
    r"^\s*(?:Summary for Replication|Sum\S+rio para Replica\S+) +(\d+) +(?:of|de) +(\d+)\s*$", re.M
)
_RULE = re.compile(r"\s*_{20,}\s*")
_NUMBER = r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:E[-+]?\d{1,3})?"
_CELL = rf"(?:{_NUMBER}|--|\(\w+\)|Infinit\w)"
_LIKE_A_ROW = re.compile(rf"\S[^:]*?\s\s{_CELL}(\s|$)")

# By the end of a table's header, what its cells hold. "" is the output under its plain name.
_FREQUENCY = ("number", "average time", "", "restricted percent")
_COLUMNS: dict[str, tuple[str | None, ...]] = {
    r"Observa\S+": ("", None, "minimum", "maximum", "observations"),
    r"Final Value|Valor Final": ("", None, "minimum", "maximum", "final value"),
    r"Limite?": ("", None),
    r"Value|Valor": ("",),
    r"Percent\S*": _FREQUENCY,
}


@dataclass
class _Block:
    line: int
    replication: int
    planned: int  # the number of replications that the run was to have
    cells: dict[tuple[str, int, str], float] = field(default_factory=dict)  # name, count, part
    counts: Counter[str] = field(default_factory=Counter)  # Arena shortens names, so they recur


def recognizes(head: str) -> bool:
    return bool(_REPLICATION.search(head)) and bool(re.search(r"^\s*_{20,}|ARENA", head, re.M))


def read(text: Text) -> Table:
    reader = _Reader()
    with text.open() as stream:
        for line, content in enumerate(stream, 1):
            reader.read_line(line, content)
    blocks = [block for block in reader.blocks if block.cells]
    if not blocks:
        raise ValueError("This Arena report has no statistics. Run the model to its end.")
    cells, outputs = _side_by_side(blocks, reader.categories)
    table = Table(
        cells=cells,
        roles=Roles(layout=NAME, replication="Replication", values=outputs),
        skipped=reader.skipped,
        doubts=() if reader.cut else _ends_early(blocks, reader.categories),
    )
    return cut_off(table, reader.cut)


class _Reader:
    def __init__(self) -> None:
        self.blocks: list[_Block] = []
        self.skipped: dict[str, list[int]] = {}
        self.categories: set[str] = set()  # the outputs that come from tables of frequencies
        self.cut: int | None = None
        self._is_in_block = False
        self._columns: tuple[str | None, ...] | None = None  # of the table being read, if any
        self._above = ""  # the last line that was not blank
        self._identifier = ""  # of a frequency, which is printed only beside its first category

    def read_line(self, line: int, content: str) -> None:
        if not content.strip():
            return
        if heading := _REPLICATION.match(content):
            self.blocks.append(_Block(line, int(heading[1]), int(heading[2])))
            self._is_in_block, self._columns = True, None
        elif _PAGE.search(content):  # the summary across replications has a page of its own
            self._is_in_block, self._columns = False, None
        elif _RULE.fullmatch(content):
            self._columns = _columns_below(self._above) if self._is_in_block else None
        elif self._columns is not None:
            self._read_row(line, content, self._columns)
        elif _LIKE_A_ROW.match(content):
            reason = "a table of another kind" if self._is_in_block else "not of one replication"
            self.skipped.setdefault(reason, []).append(line)
        self._above = content

    def _read_row(self, line: int, content: str, columns: tuple[str | None, ...]) -> None:
        spaced = re.sub(r"(?<=E[-+]\d\d)-", " -", content)  # a long number may fill its column
        row = re.fullmatch(rf"(.*?\S)\s\s+({_CELL}(?: +{_CELL}){{{len(columns) - 1}}})\s*", spaced)
        may_be_partial = row is None or (len(columns) == 1 and not content[-1].isspace())
        if may_be_partial and not content.endswith("\n") and _LIKE_A_ROW.match(content):
            self.cut = line
        elif row is not None:
            name = self._category(row[1]) if columns == _FREQUENCY else row[1].strip()
            block = self.blocks[-1]
            block.counts[name] += 1
            for part, cell in zip(columns, row[2].split(), strict=True):
                if part is not None:
                    block.cells[name, block.counts[name], part] = _value(cell)
        elif _LIKE_A_ROW.match(content):
            raise damaged(line, content, f"a name and {len(columns)} values")
        else:
            self._columns = None

    def _category(self, start: str) -> str:
        """The name of a frequency's row, from the identifier and the category."""
        if not start[0].isspace():
            self._identifier, start = [*re.split(r"\s\s+", start, maxsplit=1), ""][:2]
        name = f"{self._identifier}.{start.strip()}".rstrip(".")
        self.categories.add(name)
        return name


def _columns_below(header: str) -> tuple[str | None, ...] | None:
    fitting = (own for end, own in _COLUMNS.items() if re.search(rf"\s({end})\s*$", header))
    return next(fitting, None)


def _value(cell: str) -> float:
    """A tally with no observations has -- for its average."""
    return float(cell.replace(",", ".")) if re.fullmatch(_NUMBER, cell) else np.nan


def _side_by_side(
    blocks: list[_Block], categories: set[str]
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """A row for each replication, and the columns that are outputs unless others are asked for."""
    keys = list(dict.fromkeys(key for block in blocks for key in block.cells))
    repeated = {name for name, count, _ in keys if count > 1} | {"Replication"}
    columns: dict[str, list[float]] = {"Replication": [block.replication for block in blocks]}
    outputs = []
    for name, count, part in keys:
        title = f"{name} [{count}]" if name in repeated else name
        title = f"{title} ({part})" if part else title
        # A category that is not listed did not occur.
        absent = 0.0 if name in categories and part != "average time" else np.nan
        columns[title] = [block.cells.get((name, count, part), absent) for block in blocks]
        if not part and not np.isnan(columns[title]).all():
            outputs.append(title)
    return pd.DataFrame(columns, [block.line for block in blocks]), tuple(outputs)


def _ends_early(blocks: list[_Block], categories: set[str]) -> tuple[str, ...]:
    first, last = blocks[0], blocks[-1]
    if last.replication < last.planned:
        return (
            f"The report ends with replication {last.replication} of {last.planned}, so the file "
            "is cut off or the run was stopped, and that replication may be incomplete.",
        )
    if first.counts.keys() - last.counts.keys() - categories:
        return ("The last replication lacks some statistics, so the file may be cut off.",)
    return ()
