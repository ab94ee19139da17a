"""Failures that are not the answer's."""

import psutil
import pytest

from simtools.course import ipynb
from simtools.course.execution import NoKernelError, Outcome
from simtools.grading import running
from simtools.grading.companions import own_files
from tests.course.drafts import Draft, submission
from tests.course.kernels import run_in_process
from tests.grading.cohort import RIGHT, folder_of, zip_of


def notebook(**sources):
    return ipynb.to_bytes(submission(**sources).document)


MISHAPS = [
    Outcome("died"),
    Outcome("starved"),
    Outcome("error", "OSError", "[Errno 28] No space left on device"),
    Outcome("error", "KeyboardInterrupt"),
    NoKernelError("no kernel"),
    OSError(28, "No space left on device"),
]


@pytest.mark.parametrize("mishap", MISHAPS, ids=repr)
@pytest.mark.parametrize("times", [1, 2])
def test_it_runs_again_alone_and_is_then_flagged_but_never_remembered(
    grade, tmp_path, monkeypatch, mishap, times
):
    left = [mishap] * times

    def unlucky(cells, **options):
        outcomes = run_in_process(cells, **options)
        for cell in (cell for cell in cells if left and cell.source.endswith("count = 3")):
            if isinstance(left.pop(), Exception):
                raise mishap
            outcomes[cell.position] = mishap
        return outcomes

    monkeypatch.setattr(running, "run_cells", unlucky)
    row = grade(folder := folder_of(tmp_path, ann=RIGHT))["ann"]
    assert (row["score"] == "4.5", bool(row["flags"])) == (times == 1, times == 2)
    row = grade(folder)["ann"]
    assert (row["score"], row["flags"]) == ("4.5", "")


@pytest.mark.kernel
def test_a_kernel_that_is_killed_once_costs_nothing(grade, tmp_path):
    once = tmp_path / "once"
    once.touch()
    killed = f"import os\nif os.path.exists({str(once)!r}):\n    os.remove({str(once)!r})\n"
    work = notebook(count=killed + "    os.kill(os.getpid(), 9)\ncount = 3")
    row = grade(folder_of(tmp_path, ann=work))["ann"]
    assert (row["score"], row["flags"], once.exists()) == ("4.5", "", False)


@pytest.mark.kernel
@pytest.mark.parametrize(
    "ending", ["", "import os; os._exit(1)", "import os; os.kill(os.getppid(), 9)"]
)
def test_no_process_outlives_the_grader(grade, tmp_path, ending):
    environment = "None" if "getppid" in ending else "{}"
    spawn = (
        "import subprocess, sys\nchild = subprocess.Popen([sys.executable, '-c', "
        f"'import time; time.sleep(100)'], start_new_session=True, env={environment})\n"
        f"print(child.pid, file=open({str(tmp_path / 'ids')!r}, 'a'), flush=True)\n{ending}"
    )
    grade(folder_of(tmp_path, ann=notebook(count=spawn)))
    ids = set(map(int, (tmp_path / "ids").read_text().split()))
    assert ids
    left = [process for process in psutil.process_iter() if process.pid in ids]
    _, alive = psutil.wait_procs(left, timeout=5)
    assert [process for process in alive if process.status() != psutil.STATUS_ZOMBIE] == []


@pytest.mark.kernel
def test_each_student_gets_their_own_modules_and_data(grade, tmp_path):
    work = notebook(count="from mytools import COUNT as count")
    module = b"COUNT = int(open('data/count.txt').read())"
    files = {}
    for name, count in {"ann": b"3", "bob": b"4"}.items():
        files |= {f"{name}/x.ipynb": work, f"{name}/mytools.py": module}
        files[f"{name}/data/count.txt"] = count
    grade(zip_of(tmp_path, files))
    rows = grade(zip_of(tmp_path, {"cy.ipynb": work}), fresh=True)
    assert [(row["q3"], bool(row["flags"])) for row in rows.values()] == [
        ("1", False),
        ("0", False),
        ("0", True),
    ]


def test_a_students_file_is_used_only_if_named_and_never_replaces_a_library():
    names = ["numpy.py", "simtools/__init__.py", "mine.py", "unused.py", "../mine.py", "a/b.csv"]
    code = "import numpy, mine\nimport simtools\nopen('a/b.csv'); open('../mine.py')"
    assert set(own_files(code, dict.fromkeys(names, bytes))) == {"mine.py", "a/b.csv"}


@pytest.mark.kernel
def test_a_masters_helper_gets_its_data_or_the_cause_is_named(grade, master, tmp_path):
    draft = Draft("master")
    draft["imports"]["source"] = "import helper\n" + draft["imports"]["source"]
    draft.save(tmp_path, master.name)
    (tmp_path / "helper.py").write_text("import deeper")
    (tmp_path / "deeper.py").write_text("open('settings.json').read()")
    with pytest.raises(ValueError, match=r"(?s)FileNotFoundError.*settings\.json"):
        grade(folder_of(tmp_path, ann=RIGHT))
    (tmp_path / "settings.json").write_text("{}")
    assert grade(tmp_path / "in")["ann"]["score"] == "4.5"
