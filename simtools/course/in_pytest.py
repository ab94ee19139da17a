"""The process that runs nbval, once for each scratch folder named on its input.

It is also the pytest plugin that writes each cell's outcome to that folder's journal.
"""

import ctypes
import json
import os
import sys
from collections.abc import Generator
from contextlib import suppress
from functools import partial
from pathlib import Path
from queue import Empty
from time import monotonic
from typing import Any

import nbval.kernel
import psutil
import pytest
from jupyter_client.manager import KernelManager

# These are in the scratch folder.
JOURNAL = Path("journal.jsonl")
LAST_ERROR = Path("error.json")

FAIR_SHARE = 0.8  # of the time allowed, that a cell must have had the processor
_PR_SET_CHILD_SUBREAPER = 36


class KernelLostError(Exception):
    """The cell is still running ("timeout" or "starved"), or the kernel is gone ("died")."""


def pytest_collection_modifyitems(items: list[Any]) -> None:
    for item in items:
        item.options.clear()  # NBVAL_SKIP, NBVAL_RAISES_EXCEPTION and the like have no say


@pytest.hookimpl(wrapper=True)
def pytest_runtest_setup(item: Any) -> Generator[None, None, None]:
    try:
        yield
    except Exception as error:
        _record(item, status="died", message=str(error))
        item.session.shouldstop = "no kernel"
        raise


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item: Any) -> Generator[None, None, None]:
    kernel = item.parent.kernel
    reply: dict[str, Any] = {}
    kernel.await_reply = partial(_await_reply, kernel, reply, item.cell_num == 0)
    LAST_ERROR.unlink(missing_ok=True)
    try:
        yield
    except Exception as error:
        if isinstance(error, KernelLostError) or item.parent.timed_out or not kernel.is_alive():
            _record(item, status=str(error) if isinstance(error, KernelLostError) else "died")
            item.session.shouldstop = "the kernel is lost"
            if hasattr(kernel, "km"):  # unless nbval has stopped it
                kernel.stop()
        else:
            _record_error(item, reply)
        raise
    # nbval looks for a displayed error, and a notebook can turn that display off.
    if reply.get("status") == "ok":
        _record(item, status="ok")
    else:
        _record_error(item, reply)


def _await_reply(
    kernel: Any, reply: dict[str, Any], is_prologue: bool, msg_id: str, timeout: float
) -> None:
    """In place of nbval's own wait, which sits out the whole time limit on a dead kernel."""
    process = psutil.Process(kernel.km.provisioner.pid)
    before = sum(process.cpu_times()[:2])
    deadline = monotonic() + (max(timeout, 60) if is_prologue else timeout)
    while monotonic() < deadline:
        try:
            message = kernel.get_message("shell", timeout=0.2)
        except Empty:
            if not kernel.is_alive():
                raise KernelLostError("died") from None
        else:
            if message["parent_header"].get("msg_id") == msg_id:
                reply.update(message["content"])
                return
    worked = sum(process.cpu_times()[:2]) - before
    raise KernelLostError("timeout" if worked >= FAIR_SHARE * timeout else "starved")


def _record_error(item: Any, reply: dict[str, Any]) -> None:
    details = {"error": reply.get("ename", "Error"), "message": reply.get("evalue", "")[:5000]}
    if LAST_ERROR.exists():
        details |= json.loads(LAST_ERROR.read_text("utf-8"))
    if details["error"].endswith("MemoryError"):
        details["error"] = "MemoryError"
        item.session.shouldstop = "the memory is full"
    _record(item, status="error", **details)


def _record(item: Any, **outcome: Any) -> None:
    with JOURNAL.open("a", encoding="utf-8") as journal:
        journal.write(json.dumps({"cell": item.cell_num} | outcome) + "\n")


def _end_descendants() -> None:
    """Whatever a notebook started. Those that are ended may have started more meanwhile."""
    for _ in range(10):
        descendants = psutil.Process().children(recursive=True)
        for process in descendants:
            with suppress(psutil.Error):
                process.kill()
        psutil.wait_procs(descendants, timeout=1)
        if not descendants:
            return


def serve() -> None:
    if sys.platform == "linux":  # an orphan becomes our child, even from a session of its own
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    if os.name == "posix":
        # Kernels that start together can choose the same TCP port. These sockets are files in the
        # scratch folder, which also keeps them from the machine's other users.
        vars(nbval.kernel)["KernelManager"] = partial(KernelManager, transport="ipc")
    for request in sys.stdin:
        folder, cell_seconds = json.loads(request)
        os.chdir(folder)
        os.environ["IPYTHONDIR"] = str(Path(folder, "ipython"))
        Path("pytest.ini").write_text("[pytest]\n")
        options = ["cells.ipynb", "--capture=no", "--tb=no", "--assert=plain", "-p", "nbval.plugin"]
        options += ["--nbval-lax", "--nbval-current-env", f"--nbval-cell-timeout={cell_seconds}"]
        try:
            pytest.main(options, plugins=[sys.modules[__name__]])
        finally:
            _end_descendants()
        os.chdir(Path(folder).anchor)  # Windows cannot delete a folder that is in use
        Path(folder, "finished").touch()


if __name__ == "__main__":
    serve()
