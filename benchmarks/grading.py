"""Grading 200 notebooks twice, beside merely running them. Run: python -m benchmarks.grading"""

import csv
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib import import_module
from itertools import cycle
from pathlib import Path
from shutil import copy
from tempfile import TemporaryDirectory

import joblib
import nbclient
import nbformat

from simtools.course.execution import Limits
from simtools.grading.variants import read_class, release_to_class
from simtools.grading.whole_class import grade_class

STUDENTS, TIMEOUT = 200, 10
cohort = import_module("tests.grading.cohort")  # every kind of submission, with its right grade
# With no limits these would exhaust the machine.
UNSAFE = ("floods", "greedy", "hoards", "hoards-quietly")


def hand_in(folder: Path) -> dict[str, str]:
    """Release, and have each student hand in the next kind. Returns each one's kind."""
    kinds = dict(zip((f"s{i:03}" for i in range(STUDENTS)), cycle(cohort.KINDS)))
    master = Path(copy(cohort.FROZEN / "master.ipynb", folder))
    (folder / "roster.csv").write_text("\n".join(kinds))
    release_to_class(master, folder / "in", folder / "roster.csv", None)
    group = read_class(master, None)
    assert group is not None
    for student in group.students:
        content = cohort.handed_in(kinds[student.id], group.variant("frozen", student))
        (folder / "in" / f"{student.id}.ipynb").write_bytes(content)
    return kinds


def execute(path: Path) -> None:
    with suppress(Exception):  # unreadable, endless or dead
        nbclient.execute(nbformat.read(path, 4), timeout=TIMEOUT, allow_errors=True)


def main(folder: Path) -> None:
    kinds = hand_in(folder)
    start = time.perf_counter()
    with ThreadPoolExecutor(joblib.cpu_count()) as pool:
        pool.map(execute, [folder / "in" / f"{s}.ipynb" for s in kinds if kinds[s] not in UNSAFE])
    plain = time.perf_counter() - start
    print(f"executing: {plain:.0f} s", flush=True)
    for _ in range(2):
        start, limits = time.perf_counter(), Limits(TIMEOUT, 2000)
        grade_class(
            folder / "master.ipynb", folder / "in", folder / "out", limits=limits, fresh=True
        )
        seconds = time.perf_counter() - start
        rows = csv.DictReader((folder / "out/grades.csv").read_text("utf-8-sig").splitlines())
        right = sum(float(r["score"]) == cohort.KINDS[kinds[r["student"]]].score for r in rows)
        print(f"grading: {seconds:.0f} s, ratio {seconds / plain:.2f}, {right} right", flush=True)


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        main(Path(scratch))
