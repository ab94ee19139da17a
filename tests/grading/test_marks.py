"""The written answer is worth 2 points, beside the 4.5 that Ann's checks earn."""

import csv
from pathlib import Path

import pytest

from tests.course.drafts import Draft
from tests.grading.cohort import RIGHT, folder_of, handed_in


@pytest.fixture
def mark(grade, tmp_path):
    """Grade, change Ann's row of marks.csv, and grade again."""
    folder = folder_of(tmp_path, ann=RIGHT)
    grade(folder)

    def mark(copies=1, without=None, **cells):
        (row,) = read(tmp_path)
        row = {name: text for name, text in (row | cells).items() if name != without}
        with (tmp_path / "out/marks.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([row, *[row.values()] * copies])
        return grade(folder)["ann"]

    return mark


def read(tmp_path):
    with (tmp_path / "out/marks.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize(
    ("points", "q4", "score", "unmarked"),
    [
        ("", "0", "4.5", "1"),
        ("0", "0", "4.5", "0"),
        ("2", "2", "6.5", "0"),
        (" 0.125 ", "0.125", "4.625", "0"),
        ("1,25", "1.25", "5.75", "0"),
    ],
)
def test_a_mark_is_added(mark, points, q4, score, unmarked):
    row = mark(points=points)
    assert (row["q4"], row["score"], row["unmarked"]) == (q4, score, unmarked)


@pytest.mark.parametrize("points", ["-1", "-0.01", "'-1", "2.01", "good", "nan", "inf", "1/2"])
def test_an_impossible_mark_is_refused(mark, points):
    with pytest.raises(ValueError, match="row 2: points must be a number from 0 to 2"):
        mark(points=points)


def test_the_master_and_not_the_sheet_sets_the_maximum(mark):
    row = mark(points="5", max_points="9")
    assert (row["score"], "marked as 5 of 9" in row["flags"]) == ("6.5", True)


def set_points(master, points):
    draft = Draft("master")
    draft["explain"]["metadata"]["nbgrader"]["points"] = points
    draft.save(master.parent, master.name)


@pytest.mark.parametrize(("maximum", "counted"), [(1, "1"), (1.75, "1.5"), (5, "1.5")])
def test_a_changed_maximum_is_flagged_until_the_answer_is_marked_again(
    mark, grade, master, tmp_path, maximum, counted
):
    mark(points="1.5")
    set_points(master, maximum)
    for _ in range(2):
        row = mark()
        assert (row["q4"], read(tmp_path)[0]["points"]) == (counted, "1.5")
        assert f"marked as 1.5 of 2, and now counts as {counted} of {maximum}" in row["flags"]
        assert "points of question 4 have changed" in grade.report[-1]
    assert mark(points="1")["flags"] == ""


def test_the_flag_also_ends_with_a_cleared_cell_or_the_old_maximum(mark, master):
    mark(points="2")
    set_points(master, 1)
    assert mark()["q4"] == "1"
    set_points(master, 2)
    assert (mark()["q4"], mark()["flags"]) == ("2", "")
    set_points(master, 3)
    assert mark()["flags"] != ""
    assert mark(marked_as="")["flags"] == ""


def test_a_cleared_cell_accepts_the_cap(mark, master):
    mark(points="2")
    set_points(master, 1)
    mark()
    row = mark(marked_as="")
    assert (row["q4"], row["flags"]) == ("1", "")


@pytest.mark.parametrize("loss", [{"points": ""}, {"copies": 0}])
def test_a_mark_that_has_gone_from_the_sheet_is_reported_with_its_copy(mark, grade, loss):
    mark(points="1.25")
    assert mark(**loss)["unmarked"] == "1"
    assert "has lost 1 mark: ann." in grade.report[-1]
    assert ",1.25," in Path(grade.report[-1].rpartition("see ")[2][:-1]).read_text()


def test_a_mark_may_follow_the_masters_new_maximum_at_once(mark, master):
    set_points(master, 5)
    row = mark(points="5")
    assert (row["q4"], row["flags"]) == ("5", "")


@pytest.mark.parametrize("added", [["Points"], ["", ""], ["note", "note"], ["KEY", "Comment"]])
@pytest.mark.parametrize("first", [True, False])
def test_added_columns_are_kept_apart_and_count_for_nothing(mark, grade, tmp_path, added, first):
    mark(points="2")
    sheet = tmp_path / "out/marks.csv"
    own = [added, [str(i) for i in range(len(added))]]
    with sheet.open(newline="") as file:
        rows = [a + b if first else b + a for a, b in zip(own, csv.reader(file), strict=True)]
    with sheet.open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    assert grade(tmp_path / "in")["ann"]["q4"] == "2"
    assert ("only 'points' is counted" in grade.report[-1]) == (added == ["Points"])
    with sheet.open(newline="") as file:
        assert list(csv.reader(file)) == rows


def test_a_second_column_of_the_very_same_name_is_refused(mark, grade, tmp_path):
    sheet = tmp_path / "out/marks.csv"
    sheet.write_text(sheet.read_text().replace("comment", "points", 1))
    with pytest.raises(ValueError, match="2 columns headed 'points'"):
        grade(tmp_path / "in")


def test_an_added_row_is_kept_and_counts_for_nobody(mark, grade, tmp_path):
    mark(points="2")
    with (tmp_path / "out/marks.csv").open("a") as file:
        file.write("Total,,2\n")
    assert grade(tmp_path / "in")["ann"]["q4"] == "2"
    assert grade.report[-1].endswith("for no graded answer: Total.")
    assert [row["student"] for row in read(tmp_path)] == ["ann", "Total"]


def test_a_copy_is_kept_before_each_rewrite(mark, grade, tmp_path):
    mark(points="2")
    before = (tmp_path / "out/marks.csv").read_bytes()
    grade(folder_of(tmp_path, bob=RIGHT))
    grade(tmp_path / "in")
    assert [p.read_bytes() for p in (tmp_path / "out/marks_backups").glob("marks-*")] == [before]


def test_a_mark_that_counts_for_nobody_is_reported(mark, grade, tmp_path):
    mark(points="2")
    (tmp_path / "in/ann.ipynb").rename(tmp_path / "in/anne.ipynb")
    (tmp_path / "out/handed_in/ann/1.json").unlink()
    assert list(grade(tmp_path / "in")) == ["anne"]
    assert grade.report[-1].endswith("keeps 1 mark for no graded answer: ann.")


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ({"key": ""}, "row 2: its key"),
        ({"copies": 2}, "row 3: its key"),
        ({"without": "key"}, "lost its column 'key'"),
        ({"without": "points"}, "lost its column 'points'"),
    ],
)
def test_a_damaged_sheet_is_refused(mark, damage, message):
    with pytest.raises(ValueError, match=message):
        mark(**damage)


def test_the_lecturers_own_words_are_kept_as_text(mark, tmp_path):
    for _ in range(2):
        mark(points="1", marker="Zoë", comment=read(tmp_path)[0]["comment"] or "=see, me\nsoon")
        (row,) = read(tmp_path)
        assert (row["points"], row["marker"], row["comment"]) == ("1", "Zoë", "'=see, me\nsoon")


def test_a_mark_reaches_the_gradebook(mark, grade, tmp_path):
    (export := tmp_path / "export.csv").write_text("ID,Frozen\nann,\n")
    grade(tmp_path / "in", gradebook=export)
    assert grade.report[-1].startswith("Mark those before you upload")
    mark(points="1.25")
    grade(tmp_path / "in", gradebook=export)
    assert grade.report[-1].startswith("Upload")
    assert (tmp_path / "out/gradebook.csv").read_text() == "ID,Frozen\nann,5.75\n"


def test_a_blank_answer_needs_no_marking(grade, tmp_path):
    row = grade(folder_of(tmp_path, ann=handed_in("untouched", 0)))["ann"]
    assert (row["score"], row["unmarked"]) == ("0", "0")
