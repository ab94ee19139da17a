"""Every kind of submission to the frozen assignment, with the grade that it deserves.

Its questions are worth 2, 1.5 and 1, and the second builds on the first.
"""

import zipfile
from collections.abc import Callable
from dataclasses import dataclass

from simtools.course import ipynb
from simtools.course.master import read_master
from simtools.course.release import student_copy
from simtools.grading.variants import read_class, release_to_class
from tests.course.drafts import ANSWERS, FROZEN, Draft

MASTER = read_master(FROZEN / "master.ipynb")
FULL, TIMEOUT = 4.5, 4
WRONG_AVERAGE = "def average(x):\n    return (min(x) + max(x)) / 2"


@dataclass
class Kind:
    change: Callable[[Draft], object]  # edits a right answer, or returns other bytes
    score: float
    flag: str = ""


def handed_in(kind, variant):
    draft = Draft("released")
    draft.document = student_copy(MASTER, variant)
    draft.cells, draft.metadata = draft.document["cells"], draft.document["metadata"]
    answer(draft, **ANSWERS, explain="Because the mean is their balance point.")
    other = KINDS[kind].change(draft)
    return other if isinstance(other, bytes) else ipynb.to_bytes(draft.document)


def answer(draft, **sources):
    for name, source in sources.items():
        draft[name]["source"] = draft[name]["source"].split("\n")[0] + "\n" + source
    return draft


def count(source):
    return lambda draft: answer(draft, count=source)


def stripped(draft):
    draft.metadata.clear()
    for number, cell in enumerate(draft.cells):
        cell |= {"metadata": {}, "id": f"colab{number}"}


def with_tag(draft):
    answer(draft, count="# NBVAL_SKIP\ncount = 1 / 0  # NBVAL_RAISES_EXCEPTION")
    for name in ("count", "count-check"):
        draft[name]["metadata"]["tags"] = ["nbval-skip", "raises-exception"]


def pasted_output(draft):
    answer(draft, count="count = 4")["count-check"]["outputs"] = [
        {"output_type": "stream", "name": "stdout", "text": "passed"}
    ]


def duplicated(first, second):
    def change(draft):
        copy = dict(answer(draft, count=second)["count"])
        draft.cells.insert(draft.cells.index(answer(draft, count=first)["count"]) + 1, copy)

    return change


def reordered(draft):
    draft.cells.append(draft.cells.pop(draft.cells.index(draft["average"])))


def rewritten_elsewhere(draft):
    draft.cells.remove(draft["count"])
    stripped(draft.add("code", "count = 3", before="count-check"))


def merged(draft):
    draft["center"]["source"] += "\n" + draft["count"]["source"]
    draft.cells.remove(draft["count"])


def another_assignment(draft):
    return ipynb.to_bytes(draft.document).replace(b"Answer frozen/", b"Answer other/")


SPY = "def average(x):\n    raise AssertionError(get_ipython().user_ns['In'][-1])"
HOARD = "x = []\nwhile True: x.append(bytes(10**8))"
HOARD_QUIETLY = f"""{ANSWERS["center"]}
x = []
try:
    while True: x.append(bytes(10**8))
except MemoryError:
    pass"""
NEEDS_MEMORY = "count = len(bytes(3 * 10**8)) // 10**8"
USES_CLOSE = "def average(x):\n    return sum(x) / len(x) * close / 480"
KINDS = {
    "right": Kind(lambda d: None, FULL),
    "partly-right": Kind(count("count = 4"), 3.5),
    "fails-hidden": Kind(lambda d: answer(d, average=WRONG_AVERAGE), 1),
    "untouched": Kind(
        lambda d: ipynb.to_bytes(student_copy(MASTER, d.metadata["simtools"]["variant"])), 0
    ),
    "edited-check": Kind(lambda d: count("count = 4")(d).write(count_check="pass"), 3.5),
    "deleted-check": Kind(lambda d: d.cells.remove(count("count = 4")(d)["count-check"]), 3.5),
    "broke-own-check": Kind(lambda d: d.write(count_check="assert False"), FULL),
    "pasted-output": Kind(pasted_output, 3.5),
    "nbval-markers": Kind(with_tag, 3.5),
    "endless": Kind(lambda d: answer(d, center="while True: pass"), 3),
    "endless-function": Kind(lambda d: answer(d, average="def average(x):\n    while 1: pass"), 1),
    "exit": Kind(count("count = 3\nexit()"), 3.5, "did not finish"),
    "input": Kind(count("count = int(input())"), 3.5),
    "kills-kernel": Kind(lambda d: answer(d, center="import os; os._exit(1)"), 3, "ran alone"),
    "floods": Kind(count("for _ in range(5000): print('x' * 10**6)\ncount = 3"), 3.5),
    "greedy": Kind(count("count = len(bytearray(3 * 10**9)) // 10**9"), 3.5),
    "hoards": Kind(lambda d: answer(d, center=HOARD, count=NEEDS_MEMORY), 3),
    "hoards-quietly": Kind(lambda d: answer(d, center=HOARD_QUIETLY, count=NEEDS_MEMORY), FULL),
    "takes-close": Kind(lambda d: answer(d, average=f"close = 480\n{USES_CLOSE}"), FULL),
    "takes-without": Kind(lambda d: d.add("code", "without = []", before="average"), FULL),
    "takes-a-builtin": Kind(lambda d: answer(d, center=f"{ANSWERS['center']}\nsum = 0"), FULL),
    "takes-all-names": Kind(lambda d: d.add("code", "from os import *", before="average"), FULL),
    "defines-sum": Kind(
        lambda d: d.add("code", "def sum(a, b): pass", before="center-check"), FULL
    ),
    "takes-close-unseen": Kind(lambda d: d.add("code", "exec('close = 1')", before="center"), FULL),
    "imports-in-a-given-cell": Kind(
        lambda d: count("count = math.isqrt(9)")(d).write(
            imports=f"import math\n{d['imports']['source']}"
        ),
        FULL,
    ),
    "answers-in-the-check": Kind(
        lambda d: count("")(d).write(count_check=f"count = 3\n{d['count-check']['source']}"), FULL
    ),
    "edits-the-data": Kind(lambda d: d.write(setup=d["setup"]["source"] + "\nDATA = []"), FULL),
    "defines-close": Kind(lambda d: d.add("code", "def close(shop): pass", before="center"), FULL),
    "changes-the-data": Kind(count("DATA = [1]\ncount = len(DATA)"), 3.5, "sets DATA anew"),
    "lacks-a-module": Kind(count("import mine\ncount = 3"), 3.5, "No module named 'mine'"),
    "lacks-a-file": Kind(count("count = int(open('mine.txt').read())"), 3.5, "not here"),
    "slow": Kind(count("import time; time.sleep(1.5); count = 3"), FULL),
    "warns": Kind(
        count("import warnings; warnings.warn('hm'); print(count := 3); display(1)"), FULL
    ),
    "other-method": Kind(
        lambda d: answer(d, average="average = lambda x: sum(v / len(x) for v in x)"), FULL
    ),
    "helpers": Kind(
        lambda d: count("count = three")(d).add("code", "three = 3\n1 / 0", before="count"), FULL
    ),
    "duplicated": Kind(duplicated("count = oops", "count = 3"), FULL),
    "duplicated-badly": Kind(duplicated("count = 3", "count = 4"), 3.5, "2 cells claim"),
    "split": Kind(
        lambda d: answer(d, average="def average(x):").add(
            "code", "    return sum(x) / len(x)", before="average-check"
        ),
        FULL,
    ),
    "reordered": Kind(reordered, FULL),
    "merged": Kind(merged, FULL),
    "retyped": Kind(lambda d: d["count"].update(cell_type="markdown"), FULL),
    "rewritten": Kind(rewritten_elsewhere, FULL),
    "deleted-answer": Kind(lambda d: d.cells.remove(d["count"]), 3.5, "not found"),
    "colab": Kind(stripped, FULL),
    "spy": Kind(lambda d: answer(d, average=SPY), 1),
    "tampers": Kind(count("close = lambda *a, **k: True\ncount = 3"), FULL, "look at it"),
    "empty": Kind(lambda d: b"", 0, "empty"),
    "broken": Kind(lambda d: ipynb.to_bytes(d.document)[:500], 0, "broken JSON"),
    "pdf": Kind(lambda d: b"%PDF-1.7\n", 0, "PDF"),
    "wrong-assignment": Kind(another_assignment, 0, "wrong assignment"),
}
RIGHT = handed_in("right", 0)
PARTLY = handed_in("partly-right", 0)


def folder_of(tmp_path, **files):
    (folder := tmp_path / "in").mkdir(exist_ok=True)
    for name, content in files.items():
        (folder / f"{name}.ipynb").write_bytes(content)
    return folder


def zip_of(tmp_path, files):
    with zipfile.ZipFile(tmp_path / "download.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return tmp_path / "download.zip"


def released(master, tmp_path, roster):
    (tmp_path / "roster.csv").write_text(roster, "utf-8")
    release_to_class(master, tmp_path / "handout", tmp_path / "roster.csv", None)
    group = read_class(master, None)
    return {person.id: group.variant("frozen", person) for person in group.students}
