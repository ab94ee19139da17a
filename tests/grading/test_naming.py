"""Whose each file is. Canvas's names follow its content_zipper.rb, and Moodle's its downloader."""

from pathlib import PurePosixPath

import pytest

from simtools.grading.naming import Clues, owners
from simtools.grading.people import Person
from tests.grading.cohort import RIGHT, zip_of


def whose(*paths, listed=(), **clues):
    paths = list(map(PurePosixPath, paths))
    found = owners(paths, Clues("04_one_run", listed=[list(map(Person, listed))], **clues))
    return [found[path] for path in paths]


DOWNLOADS = {
    "a year in each name": {
        "fay_2026_04_one_run.ipynb": "fay_2026_04_one_run",
        "gus_2026_04_one_run.ipynb": "gus_2026_04_one_run",
    },
    "a year and a month": {
        "fay_2026_11_x.ipynb": "fay_2026_11_x",
        "gus_2026_12_x.ipynb": "gus_2026_12_x",
    },
    "the name last": {"hw_7_11_fay.ipynb": "hw_7_11_fay", "hw_7_12_gus.ipynb": "hw_7_12_gus"},
    "one word for all": {"hw_7_101_x.ipynb": "hw_7_101_x", "hw_8_102_x.ipynb": "hw_8_102_x"},
    "one file number": {"fay_7_11_x.ipynb": "fay_7_11_x", "gus_8_11_x.ipynb": "gus_8_11_x"},
    "a year, alone": {"fay_2026_11_x.ipynb": "fay_2026_11_x"},
    "folders of dated files": {"ann/lab_2026_04_x.ipynb": "ann", "bob/lab_2026_04_x.ipynb": "bob"},
    "folders of odd files": {"ann/lab_31_11_x.ipynb": "ann", "bob/hw_32_12_x.ipynb": "bob"},
    "one odd name in a class": {"ann.ipynb": "ann", "bob.ipynb": "bob", "c_1_2_x.ipynb": "c_1_2_x"},
    "a lone folder": {"ann/04_one_run.ipynb": "ann", "ann/data/waits.csv": "ann"},
    "a lone folder, dated": {"ann/lab_2026_11_x.ipynb": "ann"},
    "a lone folder, with a draft": {"ann/draft.ipynb": "ann", "ann/04_one_run (2).ipynb": "ann"},
    "a lone file, wrapped": {"submissions/ann.ipynb": "ann"},
    "a wrapper": {"stats/ann.ipynb": "ann", "stats/bob.ipynb": "bob"},
    "a wrapper of one folder": {"stats/ann/work.ipynb": "ann"},
    "numbered students": {"stats/s1.ipynb": "s1", "stats/s2.ipynb": "s2"},
    "numbered folders": {
        "submission_1/work.ipynb": "submission_1",
        "submission_2/work.ipynb": "submission_2",
    },
    "deep folders": {"ann/stats/x.ipynb": "ann", "bob/stats/x.ipynb": "bob"},
    "an old copy": {"ann/x.ipynb": "ann", "ann/old/x.ipynb": "ann", "bob/x.ipynb": "bob"},
    "teams in sections": {f"{s}/team{n}.ipynb": f"{s}/team{n}" for s in "AB" for n in "123"},
    "small sections": {f"{name}.ipynb": name for name in ("A/ann", "A/bob", "B/cy")},
    "a number for each student": {f"hw_4_{n}_x.ipynb": f"hw_4_{n}_x" for n in (1001, 1002)},
    "Canvas, alone with two": {"doe_4711_99887_a.ipynb": "4711", "doe_4711_99888_b.ipynb": "4711"},
    "sections of files": {f"A/{n}.ipynb": n for n in ("ann", "bob", "cy")} | {"B/dee.ipynb": "dee"},
    "sections of folders": {f"A/{n}/x.ipynb": n for n in ("ann", "bob", "cy")}
    | {"B/dee/x.ipynb": "dee"},
    "namesakes in two sections": {f"A/{n}.ipynb": n for n in ("ann", "bob")}
    | {"A/kim.ipynb": "A/kim", "B/kim.ipynb": "B/kim"},
    "a late folder": {"ann.ipynb": "ann", "late/bob.ipynb": "bob", "late/cy_LATE.ipynb": "cy"},
    "a module beside a lone notebook": {"ann.ipynb": "ann", "mytools.py": "ann"},
    "Canvas": {
        "doejane_11_502_04_one_run.ipynb": "11",
        "doejane_11_507_tools-1.py": "11",
        "roerich_LATE_12_503_2026_11_x.ipynb": "12",
        "poeed_13_link.html": "13",
        "loelu_LATE_14_text.html": "14",
        "emailed.ipynb": "emailed",
    },
    "Canvas, a number after the ids": {"doe_11_502_2026_x.ipynb": "11", "roe_12_503_x.ipynb": "12"},
    "Canvas, alone": {"submissions/doejane_4711_99887_04_one_run.ipynb": "4711"},
    "Canvas, namesakes": {
        "kim_11_501_x.ipynb": "11",
        "kim_12_502_x.ipynb": "12",
        "al_13_503_x.ipynb": "13",
    },
    "Canvas, anonymous": {
        "anon_qB3xZ_99887_04_one_run.ipynb": "qB3xZ",
        "LATE_anon_12345_99888_10_x.ipynb": "12345",
        "anon_Zz9aa_link.html": "Zz9aa",
    },
    "Canvas, groups": {
        "team_1_4711_99887_04_one_run.ipynb": "4711",
        "team_2_4712_99888_x.ipynb": "4712",
        "team_3_4713_link.html": "4713",
    },
    "Canvas, a group among others": {"team_101_12_503_x.ipynb": "12", "doe_11_502_x.ipynb": "11"},
    "Moodle": {
        "Zoë Ash_21_assignsubmission_file_/a_1_2_b.ipynb": "21",
        "wrap/Al Bo_2_22_assignsubmission_file/x.ipynb": "22",
        "Cy_23_assignsubmission_file_x.ipynb": "23",
    },
}


@pytest.mark.parametrize("name", DOWNLOADS)
def test_each_file_gets_its_student(name):
    download = DOWNLOADS[name]
    assert [one.student.id for one in whose(*download)] == list(download.values())


def test_a_file_keeps_the_name_that_its_student_gave_it():
    paths = ["doe_11_502_x.ipynb", "doe_LATE_11_507_tools-1.py"]
    assert [(one.unnumbered, one.late) for one in whose(*paths)] == [
        ("x.ipynb", False),
        ("tools.py", True),
    ]
    paths = ["Cy_23_assignsubmission_file_tools.py", "Al_24_assignsubmission_file_/a/b.py"]
    assert [one.name for one in whose(*paths)] == ["tools.py", "a/b.py"]


@pytest.mark.parametrize("folder", ["", "A/"])
def test_a_file_that_names_nobody_is_flagged(folder):
    names = ["04_one_run (1)", "ann", "bob", "cy"]
    doubts = [bool(one.doubt) for one in whose(*(f"{folder}{name}.ipynb" for name in names))]
    assert doubts == [True, False, False, False]


def test_a_folder_that_may_hold_two_students_is_not_merged_unless_the_roster_says_so():
    paths = ["ann/x.ipynb", "bob/x.ipynb", "cy/x.ipynb", "dee/queue.ipynb", "dee/eve.ipynb"]
    assert [(one.student.id, bool(one.doubt)) for one in whose(*paths)][2:] == [
        ("cy", False),
        ("dee/queue", True),
        ("dee/eve", True),
    ]
    assert [one.student.id for one in whose(*paths, listed=["dee"])][3:] == ["dee", "dee"]


@pytest.mark.parametrize(
    ("path", "clues", "student"),
    [
        ("stats/ann.ipynb", {"listed": ["ann"]}, "ann"),
        ("stats/ann.ipynb", {"earlier": {"ann.ipynb": Person("ann")}}, "ann"),
        ("ann/bob.ipynb", {"listed": ["ann", "bob"]}, "ann"),
        ("ann/lab_31_11_x.ipynb", {"listed": ["ann"]}, "ann"),
        ("fay_2026_501_x.ipynb", {"listed": ["2026"]}, "2026"),
        ("team_101_12_503_x.ipynb", {"listed": ["12"]}, "12"),
        (
            "gus_31_12_x.ipynb",
            {"earlier": {"fay_31_11_x.ipynb": Person("31", "fay")}},
            "gus_31_12_x",
        ),
        ("04_one_run_v2.ipynb", {"source": "ann"}, "ann"),
        ("queue.ipynb", {"source": "ann", "listed": ["ann"]}, "ann"),
        ("Monday/gus.ipynb", {"earlier": {"Monday/ann.ipynb": Person("ann")}}, "gus"),
        ("Monday/ann.ipynb", {"earlier": {"Monday/ann.ipynb": Person("Monday/ann")}}, "Monday/ann"),
        ("ann/bank.ipynb", {"earlier": {"ann/queue.ipynb": Person("ann")}}, "ann"),
        ("doe_LATE_2050_99901_x.ipynb", {}, "2050"),
        ("04_one_run.ipynb", {"source": "late"}, "04_one_run"),
    ],
)
def test_what_is_known_settles_a_lone_name(path, clues, student):
    assert whose(path, **clues)[0].student.id == student


@pytest.mark.parametrize("others", [[], ["bob", "cy"]])
def test_a_students_other_notebooks_are_no_students(grade, tmp_path, others):
    files = {f"ann/{name}.ipynb": b"{}" for name in ("plots", "tests", "ideas")}
    files |= {f"{name}/queue.ipynb": RIGHT for name in ("ann", *others)}
    assert list(grade(zip_of(tmp_path, files))) == ["ann", *others]
