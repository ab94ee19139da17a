"""A later download adds to the class. Ann's work earns 4.5 points, and Bob's 3.5."""

import json
import shutil

import pytest

from tests.grading.cohort import PARTLY, RIGHT, folder_of, released, zip_of


@pytest.fixture
def first(grade, tmp_path):
    grade(folder := folder_of(tmp_path, ann=RIGHT, bob=PARTLY, dee=b"%PDF"))
    return folder


def scores(rows):
    return {name: row["score"] for name, row in rows.items()}


@pytest.mark.parametrize("roster", [False, True])
def test_one_late_notebook_takes_nobody_away(grade, master, tmp_path, roster):
    if roster:
        released(master, tmp_path, "ann\nbob\ncy\ndee\n")
    before = grade(folder := folder_of(tmp_path, ann=RIGHT, bob=PARTLY, dee=b"%PDF"))
    shutil.rmtree(folder)
    rows = grade(zip_of(tmp_path, {"cy_LATE.ipynb": RIGHT}))
    assert (rows.pop("cy")["late"], rows) == ("late", {n: before[n] for n in ("ann", "bob", "dee")})
    assert "kept from an earlier one: ann, bob and dee." in grade.report[1]


def test_a_second_version_counts_and_is_flagged_whichever_download_is_given(first, grade, tmp_path):
    for download in (zip_of(tmp_path, {"bob.ipynb": RIGHT, "dee.ipynb": RIGHT}), first):
        rows = grade(download)
        assert scores(rows) == {"ann": "4.5", "bob": "4.5", "dee": "4.5"}
        assert [name for name, row in rows.items() if row["flags"]] == ["bob"]
    assert rows["bob"]["flags"].endswith("delete handed_in/bob/2.json.")
    (tmp_path / "out/handed_in/bob/2.json").unlink()
    assert (grade(first)["bob"]["score"], grade(first)["bob"]["flags"]) == ("3.5", "")


def test_of_two_canvas_uploads_the_later_counts_in_any_order_of_grading(grade, tmp_path):
    grade(zip_of(tmp_path, {"ann_11_950_x-1.ipynb": RIGHT}))
    assert scores(grade(zip_of(tmp_path, {"ann_11_901_x.ipynb": PARTLY}))) == {"11": "4.5"}


def test_a_broken_upload_does_not_replace_a_good_one(first, grade, tmp_path):
    row = grade(zip_of(tmp_path, {"ann.ipynb": b""}))["ann"]
    assert row["score"] == "4.5"
    assert row["flags"] == "A later upload, ann.ipynb, was not graded. It is empty."


def test_the_download_of_another_assignment_changes_nothing(first, grade, tmp_path):
    other = RIGHT.replace(b"Answer frozen/", b"Answer other/")
    with pytest.raises(ValueError, match="holds no notebook of frozen"):
        grade(zip_of(tmp_path, {"ann.ipynb": other, "bob.ipynb": other}))
    assert grade(first)["ann"]["flags"] == ""


def test_grades_without_their_notebooks_are_not_overwritten(first, grade, tmp_path):
    shutil.rmtree(tmp_path / "out/handed_in")
    late = zip_of(tmp_path, {"cy.ipynb": RIGHT})
    with pytest.raises(ValueError, match="holds the grades of ann and bob"):
        grade(late)
    grade(first)
    assert scores(grade(late)) == {"ann": "4.5", "bob": "3.5", "cy": "4.5", "dee": "0"}


def test_format_1_is_read_and_a_later_one_refused(first, grade, tmp_path):
    cells = [{"cell_type": "code", "source": "# Answer frozen/count (keep this line)\ncount = 3"}]
    stored = {
        "format": 1,
        "student": {"id": "eve", "name": "Eve", "aliases": []},
        "file": "eve.ipynb",
        "site": "",
        "number": 0,
        "late": True,
        "flags": [],
        "notebook": {"cells": cells, "metadata": {}},
        "files": {"a.txt": "MQ=="},
    }
    (path := tmp_path / "out/handed_in/eve/1.json").parent.mkdir()
    path.write_text(json.dumps(stored))
    assert [grade(first)["eve"][column] for column in ("q3", "late")] == ["1", "late"]
    path.write_text(json.dumps(stored | {"format": 2}))
    with pytest.raises(ValueError, match="format 2"):
        grade(first)
    path.write_text("{")
    with pytest.raises(ValueError, match="is damaged"):
        grade(first)
