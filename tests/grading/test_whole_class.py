import csv
import signal
import subprocess
import sys
import time
import zipfile
from functools import partial
from pathlib import Path

import pytest
from typer.testing import CliRunner

from simtools.cli import app
from simtools.course import ipynb
from simtools.grading import running, submissions
from simtools.grading.people import Person
from simtools.grading.variants import Class, read_class
from tests.course.drafts import Draft
from tests.course.kernels import run_in_process
from tests.grading.cohort import PARTLY, RIGHT, answer, folder_of, handed_in, released, zip_of


def test_the_recipe_for_a_variant_never_changes():
    # printf '["master", "ann"]' | openssl dgst -sha256 -hmac secret
    assert Class("secret", ()).variant("master", Person(" Ann")) == 1 + 0xBDC217E4F2


def test_a_release_keeps_its_secret_and_a_later_one_its_variants(master, tmp_path):
    first = released(master, tmp_path, "ann\nbob\n")
    copy = (tmp_path / "handout/ann.ipynb").read_text()
    assert f"VARIANT = {first['ann']}" in copy
    assert read_class(master, None).secret not in copy
    assert "secret" not in copy
    later = released(master, tmp_path, "Name;Student ID\nCy Dee;cy\nAnn Bee;ann\n")
    assert first.items() < later.items()
    assert len(set(later.values())) == 3
    with pytest.raises(ValueError, match="'ann' 2 times"):
        released(master, tmp_path, "ann\nAnn\n")


@pytest.mark.kernel
def test_everyone_is_graded_on_their_own_variant(master, grade, tmp_path):
    variants = released(master, tmp_path, "id\nann\nbob\ncy\ndee\n")
    draft = Draft("released").write(setup=f"VARIANT = {variants['ann']}")
    copied = ipynb.to_bytes(
        answer(draft, count=f"count = 3 * (VARIANT == {variants['ann']})").document
    )
    folder = folder_of(
        tmp_path, ann=copied, bob=copied, nickname=handed_in("right", variants["cy"])
    )
    rows = grade(folder)
    assert [rows[name]["q3"] for name in ("ann", "bob", "nickname")] == ["1", "0", "1"]
    assert "another student's variant, that of ann" in rows["bob"]["flags"]
    assert "that of cy, was used" in rows["nickname"]["flags"]
    assert rows["dee"]["status"] == "no submission"
    master.with_suffix(".secret.json").unlink()
    with pytest.raises(ValueError, match="--secret"):
        grade(folder)


def test_names_stay_text_and_files_stay_inside(master, grade, tmp_path):
    names = ["=1+1", "<b>Zoë</b>", "../x", "CON"]
    variants = released(master, tmp_path, "student\n" + "\n".join(names))
    files = {f"{name}.ipynb": handed_in("right", variants[name]) for name in names[:3]}
    rows = grade(zip_of(tmp_path, files))
    assert [rows[name]["score"] for name in ("'=1+1", *names[1:])] == ["4.5"] * 3 + ["0"]
    assert "&lt;b&gt;Zoë" in (summary := (tmp_path / "out/summary.html").read_text("utf-8"))
    assert not any("<b>" in page.read_text("utf-8") for page in tmp_path.rglob("*.html"))
    assert summary.count("feedback/") == len(list((tmp_path / "out/feedback").iterdir())) == 4
    assert len(list((tmp_path / "handout").iterdir())) == 4
    inputs = {"master.ipynb", "master.secret.json", "roster.csv", "download.zip"}
    assert {path.name for path in tmp_path.iterdir()} == inputs | {"handout", "out"}


def test_a_canvas_download_fills_a_canvas_gradebook(grade, tmp_path):
    files = {
        "doejane_11_502_work-1.ipynb": RIGHT,
        "doejane_11_501_work.ipynb": PARTLY,
        "roerich_LATE_12_503_my_2_3_work.ipynb": PARTLY,
        "poeed_13_504_work.pdf": b"%PDF",
        "__MACOSX/._x": b"",
    }
    export = (
        "\ufeffStudent,ID,Section,Quiz (7),Frozen (8),Current Score\r\n,,,Manual Posting,,\r\n"
        "    Points Possible,,,5.00,13.00,(read only)\r\n"
        '"Doe, Jane",11,"A",=2,{},007\r\n"Roe, Rich",12,A,,{},\r\n"Poe, Ed",13,A,1,2,\r\n'
    )
    (tmp_path / "export.csv").write_bytes(export.format("", "").encode())
    rows = grade(zip_of(tmp_path, files), gradebook=tmp_path / "export.csv")
    assert [(r["score"], r["late"]) for r in rows.values()] == [
        ("4.5", ""),
        ("3.5", "late"),
        ("0", ""),
    ]
    assert "Uploaded twice" in rows["11"]["flags"]
    assert (tmp_path / "out/gradebook.csv").read_bytes() == export.format(9, 7).encode()
    assert "scaled" in grade.report[-1]


@pytest.mark.parametrize(
    ("export", "late"),
    [
        (
            'Identifier,"Full name",Status,Grade,"Maximum Grade"\n'
            '"Participant 21","Zoë Ash","Submitted for grading - 2 hours late",{},6.50\n'
            '"Participant 22","Al Bo_Cy","Submitted for grading",{},6.50\n',
            "late",
        ),
        (
            "First name;Last name;ID number;Assignment: frozen (Real)\nZoë;Ash;;{}\nAl;Bo_Cy;x;{}",
            "",
        ),
    ],
    ids=["worksheet", "grade export"],
)
def test_a_moodle_download_fills_a_moodle_export(export, late, grade, tmp_path):
    files = {
        "Zoë Ash_21_assignsubmission_file_/work.ipynb": RIGHT,
        "Al Bo_Cy_22_assignsubmission_file/work.ipynb": RIGHT,
        "Al Bo_Cy_22_assignsubmission_file/notes.pdf": b"%PDF",
    }
    (tmp_path / "export.csv").write_bytes(export.format("", "-").encode())
    rows = grade(zip_of(tmp_path, files), gradebook=tmp_path / "export.csv")
    assert (rows["21"]["name"], rows["21"]["late"], rows["22"]["flags"]) == ("Zoë Ash", late, "")
    assert (tmp_path / "out/gradebook.csv").read_bytes() == export.format(4.5, 4.5).encode()


def test_another_assignments_column_is_never_overwritten(grade, tmp_path):
    (export := tmp_path / "export.csv").write_text("Student,ID,Quiz (7)\nAnn,ann,3\n")
    grade(folder := folder_of(tmp_path, ann=RIGHT, bob=RIGHT), gradebook=export)
    assert (
        tmp_path / "out/gradebook.csv"
    ).read_text() == "Student,ID,Quiz (7),frozen\nAnn,ann,3,4.5\n"
    assert "No single row matches bob" in grade.report[-1]
    with pytest.raises(ValueError, match="one of: Student; ID; Quiz"):
        grade(folder, gradebook=export, column="Exam")


def test_marks_survive_a_spreadsheet_and_a_regrade_that_runs_nothing(grade, tmp_path, monkeypatch):
    folder, sheet = folder_of(tmp_path, **{"007": RIGHT, "bob": RIGHT}), tmp_path / "out/marks.csv"
    assert grade(folder)["007"]["unmarked"] == "1"
    rows = list(csv.DictReader(sheet.read_text().splitlines()))
    assert "balance point" in rows[0]["answer"]

    def save(points):
        rows[0] |= {"student": "7", "points": points, "comment": "Très <i>bien"}
        with sheet.open("w", encoding="cp1252", newline="") as file:
            csv.writer(file, delimiter=";").writerows([rows[0], *(r.values() for r in rows[::-1])])

    monkeypatch.setattr(running, "run_cells", None)
    save("3")
    with pytest.raises(ValueError, match="row 3: points must be a number from 0 to 2"):
        grade(folder)
    save("1,5")
    assert [grade(folder)["007"]["score"] for _ in range(2)] == ["6", "6"]
    page = (tmp_path / "out/feedback/007.html").read_text("utf-8")
    assert "Très &lt;i&gt;bien" in page
    assert "secret" not in page
    (folder / "007.ipynb").unlink()
    assert grade(folder)["007"]["score"] == "6"
    folder_of(tmp_path, **{"007": RIGHT.replace(b"balance", b"tipping")})
    again = grade(folder)["007"]
    assert (again["score"], "has changed" in again["flags"]) == ("6", True)


@pytest.mark.kernel
def test_an_interrupted_run_resumes(master, tmp_path):
    gate, log = tmp_path / "gate", tmp_path / "log"
    note = f"import os, time\nopen({str(log)!r}, 'a').write('{{}}')\ncount = 3\n"
    waits = f"while not os.path.exists({str(gate)!r}): time.sleep(0.1)"
    sources = {"a": note.format("a"), "b": note.format("b") + waits}
    files = {
        n: ipynb.to_bytes(answer(Draft("released"), count=s).document) for n, s in sources.items()
    }
    command = [sys.executable, "-m", "simtools.cli", "grade", master, folder_of(tmp_path, **files)]
    command += ["--out", tmp_path / "out", "--jobs", "1"]
    listen = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background job ignores it
    with subprocess.Popen(command, preexec_fn=listen) as first:
        while first.poll() is None and not (log.exists() and "b" in log.read_text()):
            time.sleep(0.1)
        first.send_signal(signal.SIGINT)
    gate.touch()
    assert first.returncode != 0
    assert subprocess.run(command).returncode == 0
    assert log.read_text() == "abb"
    assert (tmp_path / "out/grades.csv").read_text().count(",1,6.5,graded") == 2


def test_a_master_gets_its_data_files_or_stops_everything(grade, master, tmp_path):
    draft = Draft("master")
    draft["imports"]["source"] += "\nopen('data.txt').read()"
    draft["count-check"]["source"] += "\nopen('data.txt').read()"
    draft.save(tmp_path, master.name)
    with pytest.raises(ValueError, match="master itself fails"):
        grade(folder_of(tmp_path, ann=RIGHT))
    (tmp_path / "data.txt").write_text("1")
    assert grade(tmp_path / "in")["ann"]["score"] == "4.5"


def test_a_large_or_broken_zip_is_refused_unread(grade, tmp_path, monkeypatch):
    monkeypatch.setattr(submissions, "LARGEST_ZIP", 10**6)
    with pytest.raises(ValueError, match="too large"):
        grade(download := zip_of(tmp_path, {"a.ipynb": bytes(2 * 10**6)}))
    download.write_bytes(download.read_bytes()[:100])
    with pytest.raises(ValueError, match="Download it again"):
        grade(download)
    assert not (tmp_path / "out").exists()


def test_the_options_of_the_commands_arrive(master, tmp_path, monkeypatch):
    limits_of_runs = []

    def recorded(cells, **options):
        limits_of_runs.append((options["limits"].timeout, options["limits"].megabytes))
        return run_in_process(cells, **options)

    def simtools(command):
        assert CliRunner().invoke(app, command, catch_exceptions=False).exit_code == 0

    monkeypatch.setattr(running, "run_cells", recorded)
    monkeypatch.chdir(tmp_path)
    Path("export.csv").write_text("ID,Frozen,Week 4\nann,,\n")
    simtools("release master.ipynb --out handout --roster export.csv --secret key.json")
    variant = read_class(master, Path("key.json")).variant("frozen", Person("ann"))
    folder_of(tmp_path, ann=handed_in("right", variant))
    command = "grade master.ipynb in --out out --secret key.json --timeout 7 --memory 900"
    simtools(f"{command} --gradebook export.csv --gradebook-column week4")
    assert Path("out/gradebook.csv").read_text() == "ID,Frozen,Week 4\nann,,4.5\n"
    simtools(command)
    assert limits_of_runs == [(7, 900)] * 2  # the master and Ann, once each
    simtools(f"{command} --fresh")
    assert limits_of_runs == [(7, 900)] * 4
    simtools("gradescope master.ipynb --out auto.zip --secret key.json --timeout 9")
    with zipfile.ZipFile("auto.zip") as archive:
        assert archive.read("run_autograder").endswith(b" 9.0\n")
        assert archive.read("assignment/master.secret.json") == Path("key.json").read_bytes()
