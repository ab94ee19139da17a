"""`simtools release` and `simtools check`, run as a user runs them."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from simtools.course import ipynb
from simtools.course.master import read_master
from tests.course.drafts import FROZEN, submission


def simtools(*arguments, **environment):
    command = [sys.executable, "-m", "simtools.cli", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)


@pytest.fixture
def files(tmp_path):
    shutil.copytree(FROZEN, tmp_path, dirs_exist_ok=True)
    (tmp_path / "code.py").write_text("x = 1")


def test_release_writes_the_copy(run, files, tmp_path):
    assert run("release master.ipynb --out new/folder").startswith("Wrote")
    assert (tmp_path / "new" / "folder" / "master.ipynb").exists()


@pytest.mark.kernel
def test_a_master_passes_and_its_written_answer_does_not_count():
    done = simtools("check", FROZEN / "master.ipynb")
    assert (done.returncode, done.stderr) == (0, "")
    assert "Question 4 (Explain): marked by your lecturer" in done.stdout
    assert "Passed 3 of the 3" in done.stdout


@pytest.mark.kernel
def test_a_failure_exits_with_1_and_its_words_stay_text(tmp_path):
    path = submission(count=r"raise ValueError('[bold]\x1b[2J \u03b8')").save(tmp_path)
    done = simtools("check", path, PYTHONIOENCODING="ascii")
    assert (done.returncode, done.stderr) == (1, "")
    assert r"ValueError: [bold]\x1b[2J \u03b8" in done.stdout
    assert "Passed 2 of the 3" in done.stdout


@pytest.mark.kernel
def test_the_books_hidden_tests_run_on_request(root, tmp_path):
    document = ipynb.read(root / "exercises/04_one_run.ipynb")
    master = read_master(root / "exercises/solutions/04_one_run.ipynb")
    answer = master.questions[1].cells[0]
    for cell in document["cells"]:
        if cell["metadata"].get("nbgrader", {}).get("grade_id") == answer.id:
            cell["source"] = f"{answer.source}\ncustomer_wait *= 1.1\nclose = 480"
    (path := tmp_path / "mine.ipynb").write_bytes(ipynb.to_bytes(document))
    visible = simtools("check", path).stdout
    assert visible.startswith(f"Checking {path.resolve()}\n")
    assert "Your code gives close a new meaning" in visible
    assert "add --hidden to run them.\nPassed 1 of the 5" in visible
    assert (
        "hidden tests were run too.\nPassed 0 of the 5"
        in simtools("check", path, "--hidden").stdout
    )


def test_a_bare_name_that_two_folders_have_is_not_guessed(run, files):
    for folder in map(Path, ("exercises", "notebooks/exercises")):
        folder.mkdir(parents=True)
        submission().save(folder)
    assert "Give the one that you mean" in run("check work.ipynb")


@pytest.mark.parametrize(
    "command",
    [
        "check released.ipynb --hidden",
        "grade master.ipynb released.ipynb --out out --gradebook-max 10",
        "check missing.ipynb",
        "check code.py",
        "check master.ipynb --timeout 0",
        "release released.ipynb --out .",
    ],
)
def test_bad_input_exits_with_2_and_one_line(run, files, command):
    error = run(command)
    assert error.startswith("Error: ")
    assert error.count("\n") == 1
