"""marks.csv as a spreadsheet leaves it, and its backups. Nothing that was typed is dropped."""

from itertools import count
from pathlib import Path

from simtools.files.writing import csv_bytes, write_whole
from simtools.grading.sheets import Sheet

COLUMNS = ("student", "question", "points", "max_points", "comment", "answer", "scheme", "key")
MARKED_AS = "marked_as"  # a further column, for a mark given under another maximum: "3 of 4"
FORMAT = "v1"

# Our cells go by their heading. The lecturer's go by their place, whatever they are headed.
Row = dict[str | int, str]


class MarksFile:
    """`rows` go by their key, less its last part, which is a digest of the answer."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.headings: Row = {name: name for name in COLUMNS}
        self.rows: dict[str, Row] = {}
        self.line_of: dict[str, int] = {}
        self.added: list[Row] = []  # the lecturer's own rows, such as a total
        self.delimiter = ","
        self._title: list[list[str]] = []
        if path.exists():
            self._read()

    def as_last_written(self) -> "MarksFile":
        return MarksFile(self._latest)

    @property
    def _latest(self) -> Path:
        return self.path.with_name("marks_backups") / "latest.csv"

    def write(self) -> None:
        rows = [self.headings, *self.rows.values(), *self.added]
        table = [[row.get(place, "") for place in self.headings] for row in rows]
        content = csv_bytes([*self._title, *table], delimiter=self.delimiter)
        before = self.path.read_bytes() if self.path.exists() else None
        if before not in (None, content):
            self.back_up(self.path)
        if before != content:
            write_whole(self.path, content)
        write_whole(self._latest, content)

    def back_up(self, original: Path) -> Path:
        copies = (self._latest.with_name(f"marks-{n:03}.csv") for n in count(1))
        copy = next(path for path in copies if not path.exists())
        write_whole(copy, original.read_bytes())
        return copy

    def _read(self) -> None:
        sheet = Sheet(self.path)
        self.delimiter = sheet.delimiter
        lines = [(n, list(map(_unguarded, r))) for n, r in enumerate(sheet.rows, start=1) if any(r)]
        ours = [sum(cell.lower() in COLUMNS for cell in cells) for _, cells in lines[:10]]
        top = ours.index(max(ours)) if ours else 0
        self._title = [cells for _, cells in lines[:top]]
        header = lines[top][1] if lines else []
        header += [""] * (max((len(cells) for _, cells in lines), default=0) - len(header))
        places = _places(header, self.path)
        self.headings = dict(zip(places, header, strict=True))
        self.headings |= {name: name for name in (*COLUMNS, *places) if isinstance(name, str)}
        for number, cells in lines[top + 1 :]:
            row: Row = dict.fromkeys(places, "") | dict(zip(places, cells, strict=False))
            name = row["key"].rpartition("-")[0]
            if not any(row.get(column) for column in ("key", "answer", "scheme")):
                self.added.append(row)
            elif name.startswith(f"{FORMAT}-") and name not in self.rows:
                self.rows[name] = row
                self.line_of[name] = number
            else:
                raise ValueError(
                    f"{self.path}, row {number}: its key is missing, changed or repeated."
                )


def _places(header: list[str], path: Path) -> list[str | int]:
    """Our name for each column, or its number. Of `points` and `Points`, the first is ours."""
    places: list[str | int] = list(range(len(header)))
    for name in (*COLUMNS, MARKED_AS):
        found = [i for i, heading in enumerate(header) if heading == name]
        found = found or [i for i, heading in enumerate(header) if heading.lower() == name]
        if len(found) > 1:
            raise ValueError(f"{path} has {len(found)} columns headed {name!r}. Rename your own.")
        if found:
            places[found[0]] = name
        elif name in ("points", "max_points", "key"):
            raise ValueError(f"{path} has lost its column {name!r}. Put it back in the first row.")
    return places


def _unguarded(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and cell[1:2] in tuple("=+-@") else cell
