"""Running rebuilt notebooks, each in a scratch folder, and remembering how they ended."""

import json
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory

from simtools import __version__
from simtools.course.execution import Limits, Outcome, run_cells
from simtools.course.markers import has_code
from simtools.course.nbval_pool import NbvalPool
from simtools.course.notebook import Cell
from simtools.course.verdicts import Outcomes
from simtools.files.writing import write_whole


@dataclass(frozen=True)
class Runner:
    nbval: NbvalPool
    limits: Limits
    files: list[Path]
    records: Path | None = None  # a folder, through which an interrupted run resumes
    fresh: bool = False

    def outcomes(
        self, cells: Sequence[Cell], own_files: Mapping[str, bytes], *, must_pass: bool = False
    ) -> Outcomes:
        """A run is remembered only if the code alone decided how it ended."""
        code = [(cell.position, cell.role, cell.source) for cell in cells if has_code(cell)]
        digests = {name: sha256(content).hexdigest() for name, content in own_files.items()}
        name = sha256(json.dumps([self._conditions, code, digests]).encode()).hexdigest()
        record = self.records / f"{name}.json" if self.records else None
        if record and not self.fresh and (stored := _recall(record)) is not None:
            return stored
        with TemporaryDirectory(prefix="simtools-", ignore_cleanup_errors=True) as scratch:
            self._furnish(Path(scratch), own_files)
            found = run_cells(cells, folder=Path(scratch), limits=self.limits, nbval=self.nbval)
        failures = [one for one in found.values() if one.status != "ok"]
        if record and any(must_pass or o.may_be_the_machine or o.lacks_a_file for o in failures):
            record.unlink(missing_ok=True)
        elif record:
            write_whole(record, json.dumps({at: asdict(o) for at, o in found.items()}).encode())
        return found

    def _furnish(self, folder: Path, own_files: Mapping[str, bytes]) -> None:
        """The master's files count, where a student has one of the same name."""
        for path in self.files:
            if path.is_dir():
                shutil.copytree(path, folder / path.name)
            else:
                shutil.copyfile(path, folder / path.name)
        for name, content in own_files.items():
            if not (folder / name).exists():
                write_whole(folder / name, content)

    @cached_property
    def _conditions(self) -> list[object]:
        files = [f for p in self.files for f in (p, *sorted(p.rglob("*"))) if f.is_file()]
        digests = [sha256(file.read_bytes()).hexdigest() for file in files]
        return [__version__, float(self.limits.timeout), self.limits.megabytes, digests]


def _recall(record: Path) -> Outcomes | None:
    try:
        return {int(at): Outcome(**row) for at, row in json.loads(record.read_bytes()).items()}
    except (OSError, ValueError, TypeError):
        return None
