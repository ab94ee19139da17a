"""Running cells through nbval, in a process of their own, and learning how each one ended."""

import json
import shutil
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event
from typing import Literal

from simtools.core.extras import need_book_extra
from simtools.core.parameters import positive
from simtools.course import ipynb
from simtools.course.markers import has_code
from simtools.course.nbval_pool import NbvalPool
from simtools.course.notebook import Cell, cells_for

_MOST_RESTARTS = 10
# A full disk is a plain OSError. The last two are worker processes that were killed.
_FROM_OUTSIDE = (
    *("OSError", "BlockingIOError", "KeyboardInterrupt"),
    *("BrokenProcessPool", "TerminatedWorkerError"),
)


class NoKernelError(ValueError):
    """No fault of the notebook's, since none of it has run."""


@dataclass(frozen=True)
class Outcome:
    """How a cell ended. An error has a name and a message, and the last line of the notebook
    that it passed through: `line` of the cell whose source is `origin`. `path` holds all
    the lines of the failing cell itself that it passed through. A cell that is "starved" ran
    out of time, but had the processor for too little of it."""

    status: Literal["ok", "error", "timeout", "starved", "died"]
    error: str = ""
    message: str = ""
    origin: str = ""
    line: int = 0
    path: Sequence[int] = ()

    @property
    def is_fatal(self) -> bool:
        """Whether the kernel is of no more use. One that is out of memory may stay full."""
        return self.status not in ("ok", "error") or self.error == "MemoryError"

    @property
    def may_be_the_machine(self) -> bool:
        return self.status in ("starved", "died") or self.error in _FROM_OUTSIDE

    @property
    def lacks_a_file(self) -> bool:
        return self.error in ("ModuleNotFoundError", "ImportError", "FileNotFoundError")


@dataclass(frozen=True)
class Limits:
    timeout: float  # seconds for each cell
    megabytes: int | None = None
    cancel: Event = field(default_factory=Event)


def run_cells(
    cells: Sequence[Cell], *, folder: Path, limits: Limits, nbval: NbvalPool
) -> dict[int, Outcome]:
    """The outcome of each cell with code, by position, when they run in order in `folder`.

    A cell that takes too long, fills the memory or kills its kernel is left out, and the others
    run again in a new kernel. So it costs only the cells that need it.
    """
    positive(limits.timeout, "timeout")
    need_book_extra("Checking a notebook", "nbval", "nbformat", "pytest", "psutil")
    outcomes = _run_all(cells, folder, limits, nbval)
    full = [c for c in cells if has_code(c) and outcomes[c.position].error == "MemoryError"]
    # The memory may be held by an earlier answer that this question does not need.
    for number in sorted({cell.question for cell in full if cell.question}):
        own = [cell for cell in cells if cell.question == number]
        alone = _run_all(cells_for(number, cells), folder, limits, nbval)
        if not any(outcome.is_fatal for outcome in alone.values()):
            outcomes |= {cell.position: alone[cell.position] for cell in own if has_code(cell)}
    return outcomes


def _run_all(
    cells: Sequence[Cell], folder: Path, limits: Limits, nbval: NbvalPool
) -> dict[int, Outcome]:
    remaining = [cell for cell in cells if has_code(cell)]
    fatal: dict[int, Outcome] = {}
    while True:
        sources = [cell.source for cell in remaining]
        try:
            outcomes = _run_once(sources, folder, limits, nbval)
        except NoKernelError:  # one bad start must not stop a whole class
            outcomes = _run_once(sources, folder, limits, nbval)
        if not outcomes or not outcomes[-1].is_fatal:
            return fatal | {c.position: o for c, o in zip(remaining, outcomes, strict=True)}
        fatal[remaining.pop(len(outcomes) - 1).position] = outcomes[-1]
        if len(fatal) == _MOST_RESTARTS:  # give up on the cells that carry no points
            fatal |= {cell.position: outcomes[-1] for cell in remaining if cell.role == "plain"}
            remaining = [cell for cell in remaining if cell.role != "plain"]


def _run_once(sources: list[str], folder: Path, limits: Limits, nbval: NbvalPool) -> list[Outcome]:
    """The outcomes up to the end, or up to the first cell that the kernel does not survive."""
    with TemporaryDirectory(prefix="simtools-", ignore_cleanup_errors=True) as name:
        scratch = Path(name).resolve()
        places = f"{str(folder.resolve())!r}, {str(scratch / 'error.json')!r}, {limits.megabytes}"
        prologue = f"__import__('importlib').import_module('simtools_kernel').prepare({places})"
        cells = [
            ipynb.new_cell("code", source, {}, key=str(index))
            for index, source in enumerate([prologue, *sources])
        ]
        (scratch / "cells.ipynb").write_bytes(ipynb.to_bytes(ipynb.new_notebook(cells, {})))
        # Copied, not imported, so that a notebook that needs no SciPy does not wait for it.
        shutil.copyfile(Path(__file__).with_name("in_kernel.py"), scratch / "simtools_kernel.py")
        complaint = nbval.run(scratch, limits.timeout, len(cells), limits.cancel)
        started, *outcomes = _read_journal(scratch / "journal.jsonl") or [Outcome("died")]
    if started.status != "ok":
        reason = started.message or complaint or "no reason was given"
        raise NoKernelError(f"nbval could not start a Python kernel: {reason}")
    if len(outcomes) < len(sources) and not any(outcome.is_fatal for outcome in outcomes):
        outcomes.append(Outcome("died"))  # and took nbval with it
    return outcomes


def _read_journal(path: Path) -> list[Outcome]:
    """Up to the first record that is missing or cut short, as on a full disk."""
    outcomes: list[Outcome] = []
    with suppress(FileNotFoundError, ValueError):
        for line in path.read_text("utf-8").splitlines():
            record = json.loads(line)
            if record.pop("cell") != len(outcomes):
                break
            outcomes.append(Outcome(**record))
    return outcomes
