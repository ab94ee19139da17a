"""OMNeT++'s own result files, .sca and .vec.

Checked against the manual's appendix on result file formats and src/scave/
omnetppresultfileloader.cc in omnetpp/omnetpp, and against files of OMNeT++ 4 and 5.
"""

import re
from dataclasses import dataclass

from simtools.files.dialects.common import NumberLines, cut_off, damaged, number
from simtools.files.dialects.omnetpp_results import Results
from simtools.files.sources import Text
from simtools.files.table import Table

_START = re.compile(r"(?:#.*\n|[ \t]*\n)*(?:version \d+\s*\n|run \S|(?P<index>file \d+ +\d+))")
_ENTRY = re.compile(r"^(attr \S+ |(scalar|statistic)\s+\S+\s+\S|vector \d+\s)", re.M)
_TOKEN = re.compile(r'"((?:[^"\\]|\\.)*)"|((?:[^\s\\]|\\.)+)')
_VERSIONS = ("2", "3")
_ARGUMENTS = {"attr": 2, "itervar": 2, "scalar": 3, "statistic": 2, "field": 2}
_NOT_RESULTS = {"bin": "a histogram's bin"} | dict.fromkeys(("config", "param", "par"), "a setting")


def recognizes(head: str) -> bool:
    return bool(_START.match(head) and _ENTRY.search(head))


def read(text: Text) -> Table:
    start = _START.match(text.head)
    if start and start["index"]:
        raise ValueError("This is the index of an OMNeT++ vector file. Give the .vec file itself.")
    reader, cut = _Reader(), None
    with text.open() as stream:
        for line, content in enumerate(stream, 1):
            first = content.split(maxsplit=1)[:1]
            if content[-1] != "\n" and first and first[0] != "attr":
                cut = line  # OMNeT++ ends every line
            elif first and first[0] in reader.vectors:
                reader.vectors[first[0]].rows.add(line, content)
            elif first and not first[0].startswith("#"):
                reader.read_entry(line, content)
    reader.end_run()
    return cut_off(reader.results.table(), cut)


@dataclass
class _Vector:
    key: tuple[str, str, str]  # the run, the module and the name
    columns: str  # E for the event's number, T for the time and V for the value
    rows: NumberLines


class _Reader:
    """An attribute or a field belongs to the last run or result that was declared above it."""

    def __init__(self) -> None:
        self.results = Results()
        self.vectors: dict[str, _Vector] = {}  # of this run, by their numbers
        self._run = ""
        self._statistics: list[tuple[int, str, str, dict[str, float]]] = []
        self._owner = "run"
        self._last_vector = ("", "", "")

    def read_entry(self, line: int, content: str) -> None:
        kind, *arguments = _tokens(content)
        is_whole = len(arguments) == _ARGUMENTS.get(kind, len(arguments))
        if kind in _NOT_RESULTS:
            self.results.skip(line, _NOT_RESULTS[kind])
            self._owner = "par" if kind == "par" else self._owner
        elif kind == "attr":
            self._read_attribute(arguments)
        elif kind == "itervar" and is_whole:
            self.results.run(self._run).variables[arguments[0]] = arguments[1]
        elif kind == "field" and is_whole and self._owner == "statistic":
            self._statistics[-1][-1][arguments[0]] = number(arguments[1], line)
        elif kind == "version" and arguments:
            _check_version(arguments[0])
        elif is_whole and self._declare(line, kind, arguments):
            self._owner = kind
        else:
            raise damaged(line, content, "an entry of an OMNeT++ result file")

    def _declare(self, line: int, kind: str, arguments: list[str]) -> bool:
        """Whether this was a run or a result."""
        match kind, arguments:
            case "run", [run, *_]:
                self.end_run()
                self._run = run
            case "scalar", [module, name, value]:
                self.results.add_scalar(line, self._run, module, name, number(value, line))
            case "statistic", [module, name]:
                self._statistics.append((line, module, name, {}))
            case "vector", [vector, module, name, *rest] if vector not in self.vectors:
                columns = rest[0] if rest and {"T", "V"} <= set(rest[0]) else "TV"
                self._last_vector = (self._run, module, name)
                rows = NumberLines(1 + len(columns))
                self.vectors[vector] = _Vector(self._last_vector, columns, rows)
            case _:
                return False
        return True

    def _read_attribute(self, arguments: list[str]) -> None:
        name, value = [*arguments, "", ""][:2]
        if self._owner == "run":
            self.results.run(self._run).attributes[name] = value
        elif self._owner == "vector" and name == "interpolationmode":
            self.results.modes[self._last_vector] = value

    def end_run(self) -> None:
        for line, module, name, fields in self._statistics:
            self.results.add_statistic(line, self._run, module, name, fields)
        for vector in self.vectors.values():
            columns = dict(zip(vector.columns, vector.rows.numbers().T[1:], strict=True))
            self.results.add_vector(vector.rows.lines, vector.key, columns["T"], columns["V"])
        self._statistics.clear()
        self.vectors.clear()


def _tokens(content: str) -> list[str]:
    if '"' not in content and "\\" not in content:
        return content.split()
    found = [re.sub(r"\\(.)", r"\1", quoted or bare) for quoted, bare in _TOKEN.findall(content)]
    return found or [content]


def _check_version(version: str) -> None:
    if version not in _VERSIONS:
        raise ValueError(
            f"This OMNeT++ file has version {version} of the format, and simtools reads 2 and 3. "
            "Export it with opp_scavetool as CSV-R."
        )
