"""Whatever the names, the layout, the order of grading and the edits to marks.csv, each student
ends with their own score, and no typed mark disappears."""

import csv
import random
import zipfile

import pytest

from simtools.course import ipynb
from tests.course.drafts import ANSWERS, Draft
from tests.grading.cohort import answer

NAMES = ["fay", "gus", "Zoë", "o'neil", "team_1", "team_2", "ann.lee", "bo-yi", "s007", "李明"]
OWN_NAMES = ["frozen", "work", "lab_2026_04_x", "2026_11_frozen", "10_batch_means", "hw (1)"]
LAYOUTS = {
    "files": "{name}.ipynb",
    "dated files": "{name}_2026_04_one_run.ipynb",
    "wrapped files": "submissions/{name}.ipynb",
    "folders": "{name}/{own}.ipynb",
    "wrapped folders": "stats/{name}/{own}.ipynb",
    "Canvas": "{name}_{user}_{upload}_{own}.ipynb",
    "anonymous Canvas": "anon_q{user}_{upload}_{own}.ipynb",
    "Moodle": "{name}_{user}_assignsubmission_file/{own}.ipynb",
    "flat Moodle": "{name}_{user}_assignsubmission_file_{own}.ipynb",
}
WORTH = {"average": 2, "count": 1}


def a_class(rng):
    """Each student's file, with their automatic score and their written answer."""
    layout = rng.choice(list(LAYOUTS.values()))
    students = {}
    for number, name in enumerate(rng.sample(NAMES, rng.randint(2, 5))):
        path = layout.format(
            name=name, user=4711 + number, upload=99887 + number, own=rng.choice(OWN_NAMES)
        )
        solved = [question for question in WORTH if rng.random() < 0.5]
        words = f"Answer number {number}."
        draft = answer(Draft("released"), **{q: ANSWERS[q] for q in solved}, explain=words)
        students[path] = (ipynb.to_bytes(draft.document), sum(WORTH[q] for q in solved), words)
    return students


def edit(sheet, rng, marks, notes):
    """Mark some answers and save the sheet, as a lecturer with a spreadsheet might."""
    lines = sheet.read_text("utf-8-sig")
    delimiter = ";" if "max_points;" in lines or ";max_points" in lines else ","
    table = [r for r in csv.reader(lines.splitlines(True), delimiter=delimiter) if any(r)]
    header, *rows = [row for row in table if row[0] != "Marks"]
    for row in rows:
        if rng.random() < 0.6:
            words = row[header.index("answer")]
            marks[words] = rng.choice([0, 0.5, 1.25, 2])
            row[header.index("points")] = str(marks[words]).replace(".", rng.choice(".,"))
    if rng.random() < 0.6:
        place = rng.randint(0, len(header))
        header.insert(place, rng.choice(["Points", "", "note", "Key", "POINTS "]))
        for row in rows:
            notes.append(f"note {len(notes)}.")
            row.insert(place, notes[-1])
    rng.shuffle(rows)
    title = [["Marks"], []] * rng.randint(0, 1)
    with sheet.open("w", encoding=rng.choice(["utf-8", "utf-8-sig"]), newline="") as file:
        csv.writer(file, delimiter=rng.choice(",;")).writerows([*title, header, *rows, []])


@pytest.mark.parametrize("seed", range(60))
def test_everyone_keeps_their_own_score_and_every_mark(grade, tmp_path, seed):
    rng = random.Random(seed)
    students = a_class(rng)
    downloads = [[] for _ in range(rng.randint(1, 3))]
    for path in students:
        for download in rng.sample(downloads, rng.randint(1, len(downloads))):
            download.append(path)
    downloads = [download for download in downloads if download]
    marks, notes, graded = {}, [], set()
    sheet = tmp_path / "out/marks.csv"
    for download in [*downloads, rng.choice(downloads)]:
        if graded:
            edit(sheet, rng, marks, notes)
        with zipfile.ZipFile(tmp_path / "download.zip", "w") as archive:
            for path in download:
                archive.writestr(path, students[path][0])
        graded.update(download)
        rows = grade(tmp_path / "download.zip").values()
        expected = [(p, students[p][1] + marks.get(students[p][2], 0)) for p in graded]
        assert sorted((row["file"], float(row["score"])) for row in rows) == sorted(expected)
        assert all(note in sheet.read_text("utf-8") for note in notes)
