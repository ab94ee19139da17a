from dataclasses import replace

import pytest

from simtools.course.execution import Limits, run_cells
from simtools.course.master import read_master
from tests.course.drafts import FROZEN

pytestmark = pytest.mark.kernel

CELL = next(cell for cell in read_master(FROZEN / "master.ipynb").cells if cell.type == "code")
NOTE_PROCESSES = "import os; open('ids', 'w').write(f'{os.getpid()} {os.getppid()}')"


def run(nbval, folder, *sources):
    cells = [replace(CELL, position=n, source=source) for n, source in enumerate(sources)]
    outcomes = run_cells(cells, folder=folder, limits=Limits(60), nbval=nbval)
    return [outcomes[n].error or outcomes[n].status for n in range(len(sources))]


def test_nbval_is_reused_but_nothing_of_a_notebook_is(nbval, tmp_path):
    assert run(nbval, tmp_path, NOTE_PROCESSES, "left = 1", "1 / 0")[1] == "ok"
    first_kernel, first_nbval = (tmp_path / "ids").read_text().split()
    assert run(nbval, tmp_path, NOTE_PROCESSES, "left", "1") == ["ok", "NameError", "ok"]
    kernel, same_nbval = (tmp_path / "ids").read_text().split()
    assert kernel != first_kernel
    assert same_nbval == first_nbval


def test_a_cell_that_takes_nbval_with_it_costs_only_itself(nbval, tmp_path):
    fatal = "import os, time; os.kill(os.getppid(), 9); time.sleep(30)"
    assert run(nbval, tmp_path, "x = 1", fatal, "x") == ["ok", "died", "ok"]
    assert run(nbval, tmp_path, "1") == ["ok"]


def test_a_kernel_that_fails_to_start_gets_a_second_try(nbval, tmp_path, monkeypatch):
    tries = iter([lambda *arguments: "the port is taken", nbval.run])
    monkeypatch.setattr(nbval, "run", lambda *arguments: next(tries)(*arguments))
    assert run(nbval, tmp_path, "1") == ["ok"]


@pytest.mark.parametrize("pause", ["pass", "time.sleep(0.1)"])
def test_a_time_out_is_the_cells_own_only_if_it_had_the_processor(nbval, tmp_path, pause):
    """The cell notes its own use, since a busy machine may starve even the first."""
    source = (
        "import time\nstart, log = time.process_time(), open('used', 'w', buffering=1)\n"
        f"while True:\n    sum(range(10**5)); {pause}\n"
        "    print(time.process_time() - start, file=log)"
    )
    cells = [replace(CELL, source=source)]
    (outcome,) = run_cells(cells, folder=tmp_path, limits=Limits(3), nbval=nbval).values()
    share = float((tmp_path / "used").read_text().split()[-1]) / 3
    # Its last note and our reading are moments apart, so near the limit either verdict is right.
    fitting = {"timeout": share > 0.7, "starved": share < 0.9}
    assert fitting[outcome.status]
