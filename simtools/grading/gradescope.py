"""Building a Gradescope autograder, and, as ``python -m``, being one."""

import ast
import io
import json
import sys
import zipfile
from importlib.metadata import packages_distributions, requires, version
from pathlib import Path
from re import split

import simtools
from simtools.course.execution import Limits
from simtools.course.ipynb import Json
from simtools.course.master import read_assignment
from simtools.course.nbval_pool import NbvalPool
from simtools.course.notebook import Notebook
from simtools.course.syntax import parsed
from simtools.files.writing import write_whole
from simtools.grading.companions import data_files
from simtools.grading.handed_in import chosen_from
from simtools.grading.naming import Clues
from simtools.grading.people import Person
from simtools.grading.running import Runner
from simtools.grading.student import GRADED, assign_variants, open_work, run_work
from simtools.grading.submissions import uploads_in
from simtools.grading.variants import read_class, secret_path
from simtools.grading.whole_class import check_master, flag_copies

_FOR_NOTEBOOKS = ("ipykernel", "nbformat", "nbval", "psutil", "pytest")
# The base image's own Python may be too old, so uv fetches one.
_SETUP = """#!/usr/bin/env bash
set -euo pipefail
cd /autograder
apt-get update && apt-get install -y python3-venv
python3 -m venv installer && installer/bin/pip install uv
installer/bin/uv venv --python {python} environment
installer/bin/uv pip install --python environment/bin/python -r source/requirements.txt
"""
_RUN = """#!/usr/bin/env bash
export PYTHONPATH="$PWD/source"
exec "${{PYTHON:-environment/bin/python}}" -m simtools.grading.gradescope {timeout}
"""


def _packages_for(master: Notebook) -> list[str]:
    """What the grader needs, and whatever else the master imports."""
    core = [split(r"[^\w-]", r)[0] for r in requires("simtools-book") or [] if "extra" not in r]
    modules = []
    for cell in master.cells:
        for node in ast.walk(parsed(cell.source if cell.type == "code" else "")):
            if isinstance(node, ast.Import):
                modules += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom) and node.module:
                modules.append(node.module)
    packages = packages_distributions()
    imported = [one for module in modules for one in packages.get(module.split(".")[0], [])]
    return sorted({*core, *_FOR_NOTEBOOKS, *imported} - {"simtools-book"})


def build(master_path: Path, out: Path, timeout: float, secret: Path | None) -> None:
    master = read_assignment(master_path)
    group = read_class(master_path, secret)
    if out.suffix != ".zip":
        raise ValueError(f"--out must name a .zip file, not {out}.")
    extras = data_files(master, master_path)
    with NbvalPool() as nbval:
        check_master(master, Runner(nbval, Limits(timeout), extras))
    stored = Path("assignment", master_path.name)
    files = {
        "setup.sh": _SETUP.format(python=f"3.{sys.version_info.minor}").encode(),
        "run_autograder": _RUN.format(timeout=timeout).encode(),
        "requirements.txt": "".join(f"{n}=={version(n)}\n" for n in _packages_for(master)).encode(),
        stored.as_posix(): master_path.read_bytes(),
    }
    if group:
        files[secret_path(stored).as_posix()] = group.to_bytes()
    for folder, top in [
        ("", Path(simtools.__file__).parent),
        *(("assignment/", p) for p in extras),
    ]:
        for path in (top, *sorted(top.rglob("*"))):
            if path.is_file() and "__pycache__" not in path.parts:
                files[folder + path.relative_to(top.parent).as_posix()] = path.read_bytes()
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = (0o100755 if data.startswith(b"#!") else 0o100644) << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    write_whole(out, content.getvalue(), private=True)


def results(root: Path, timeout: float) -> Json:
    """The content of results.json, for the submission under `root`."""
    (master_path,) = (root / "source/assignment").glob("*.ipynb")
    master = read_assignment(master_path)
    metadata = root / "submission_metadata.json"
    users = json.loads(metadata.read_bytes()).get("users") if metadata.exists() else None
    user = (users or [{}])[0]
    student = Person(user.get("email", ""), user.get("name", ""), (str(user.get("sid")),))
    with uploads_in(root / "submission", skip=root / "results", clues=Clues()) as uploads:
        if not uploads:
            return {"score": 0, "output": "Nothing could be graded. No file was handed in."}
        work = open_work(student, chosen_from(uploads, master), master)
    if work.status == GRADED:
        assign_variants([work], master, read_class(master_path, None))
        with NbvalPool() as nbval:
            runner = Runner(nbval, Limits(timeout), data_files(master, master_path))
            if not run_work(work, master, runner):
                run_work(work, master, runner, alone=True)
        flag_copies([work], master)
    # A hidden test would hide the student's total too. Only staff see what the autograder prints.
    for_staff = {"stdout_visibility": "hidden", "extra_data": {"flags": work.flags}}
    if work.status != GRADED:
        return {"score": 0, "output": f"Nothing could be graded. {work.reason}"} | for_staff
    tests: list[Json] = [
        {
            "number": str(question.number),
            "name": question.title or f"Question {question.number}",
            "score": work.scores[question.number].points,
            "max_score": work.scores[question.number].possible,
            "output": work.scores[question.number].feedback,
            "visibility": "after_published",  # else resubmitting would probe the hidden tests
        }
        for question in master.questions
        if question.having("check")
    ]
    return {
        "score": sum(test["score"] for test in tests),
        "output": "Your notebook was received and run.",
        "output_format": "text",
        "test_output_format": "text",
        "tests": tests,
    } | for_staff


if __name__ == "__main__":
    found = results(Path.cwd(), float(sys.argv[1]))
    for flag in found.get("extra_data", {}).get("flags", []):
        print(f"Flag for the lecturer: {flag}".encode("ascii", "backslashreplace").decode())
    write_whole(Path("results/results.json"), json.dumps(found, indent=1).encode())
