"""Processes that run nbval, kept between notebooks: starting one costs as much as a short notebook.

Only nbval is reused. Every notebook still gets a new kernel, which is where its code runs.
"""

import json
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from secrets import token_hex
from tempfile import TemporaryFile
from threading import Event
from time import monotonic
from typing import Self

_STARTUP_SECONDS = 120
_MOST_USES = 40  # nbval leaves a few sockets open each time
_MARK = "SIMTOOLS_WORKER"  # in the environment of all that a worker starts


class NbvalPool:
    """Any number of threads may call `run` at once."""

    def __init__(self) -> None:
        self._idle: SimpleQueue[_Worker] = SimpleQueue()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        while not self._idle.empty():
            self._idle.get().stop()

    def run(self, scratch: Path, cell_seconds: float, cells: int, cancel: Event) -> str:
        """Run `scratch / "cells.ipynb"`, and return the last complaint of its process."""
        worker = self._take()
        finished = False
        start = monotonic()
        try:
            worker.begin(scratch, cell_seconds)
            while not (finished := (scratch / "finished").exists()):
                if not worker.is_alive():
                    break
                if cancel.wait(0.02):
                    raise KeyboardInterrupt
                has_started = (scratch / "journal.jsonl").exists()
                working = cells * (cell_seconds + 10) if has_started else 0
                if monotonic() > start + _STARTUP_SECONDS + working:
                    return "it stopped responding"
            return worker.last_complaint()
        finally:
            if finished and worker.uses < _MOST_USES:
                self._idle.put(worker)
            else:
                worker.stop()

    def _take(self) -> "_Worker":
        with suppress(Empty):
            while not (worker := self._idle.get_nowait()).is_alive():
                worker.stop()
            return worker
        return _Worker()


class _Worker:
    def __init__(self) -> None:
        self.uses = 0
        self._mark = token_hex(8)
        self._log = TemporaryFile()  # noqa: SIM115 (closed by stop)
        # It is run by its path, which spares it the loading of SciPy. In a session of its own,
        # it does not get our Ctrl-C and pass that off as a dead kernel.
        self._process = subprocess.Popen(
            [sys.executable, "-P", str(Path(__file__).with_name("in_pytest.py"))],
            env=_environment() | {_MARK: self._mark},
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=self._log,
            start_new_session=True,
        )

    def begin(self, scratch: Path, cell_seconds: float) -> None:
        self.uses += 1
        assert self._process.stdin is not None
        with suppress(OSError):  # it has died, which `run` will notice
            self._process.stdin.write(json.dumps([str(scratch), cell_seconds]).encode() + b"\n")

    def is_alive(self) -> bool:
        return self._process.poll() is None

    def last_complaint(self) -> str:
        self._log.seek(0)
        return self._log.read().decode(errors="replace").strip().rpartition("\n")[2]

    def stop(self) -> None:
        """End it, with all that it started, even what has left its family."""
        import psutil  # of the book extra, whose absence `run_cells` explains

        with self._process, self._log:
            started = []
            if self.is_alive():
                with suppress(psutil.Error):
                    started = psutil.Process(self._process.pid).children(recursive=True)
            self._process.kill()
            everyone = psutil.process_iter(["environ"], ad_value={})
            started += [p for p in everyone if (p.info["environ"] or {}).get(_MARK) == self._mark]
            for process in started:
                with suppress(psutil.Error):
                    process.kill()


def _environment() -> dict[str, str]:
    """Out of reach of the user's own settings. PYTHONOPTIMIZE would turn off every assert."""
    unwanted = ("PYTEST_", "PYTHONOPTIMIZE", "PYTHONSAFEPATH")
    environment = {key: text for key, text in os.environ.items() if not key.startswith(unwanted)}
    one_thread = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}  # each takes memory
    return environment | one_thread | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
