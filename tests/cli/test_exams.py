"""Releasing an exam, on the small one that the teaching pages give."""

import re
from pathlib import Path

import pytest
from bs4 import BeautifulSoup

from simtools.course import ipynb
from simtools.course.__main__ import main as author
from simtools.course.text import from_text

PAGE = (Path(__file__).parents[2] / "book/teaching/exams.md").read_text("utf-8")
(QUIZ,) = re.findall(r"```text\n(%% raw.*?)```", PAGE, re.S)
CLASS = "id,name\n" + "".join(f"s{i},Student {i}\n" for i in range(30))


@pytest.fixture
def write(run):
    def write(text=QUIZ):
        Path("quiz.txt").write_text(text, "utf-8")
        Path("quiz.ipynb").write_bytes(ipynb.to_bytes(from_text(Path("quiz.txt"), "quiz")))

    write()
    return write


def words(path):
    return " ".join(BeautifulSoup(Path(path).read_bytes(), "html.parser").body.get_text().split())


def half_widths(folder):
    found = (re.search(r"half-width of (\d+) minutes", words(p)) for p in sorted(folder.iterdir()))
    return [int(match[1]) for match in found]


def test_each_student_gets_a_paper_without_answers_and_the_key_that_fits_it(run, write):
    assert "Wrote 30 papers" in run("release quiz.ipynb --out out --roster ids.csv", ids=CLASS)
    papers = sorted(Path("out/papers").iterdir())
    assert len(set(half_widths(Path("out/papers")))) > 10
    for path, half_width in zip(papers, half_widths(Path("out/papers")), strict=True):
        key = words(Path("out/keys", path.name))
        assert f"{100 * half_width**2:,}. Two points for the square" in key
        assert f"Key to paper {re.search(r'Paper (.{6})', words(path))[1]}" in key
        assert not re.search("Two points|needed|VARIANT", path.read_text("utf-8"))
    assert words("out/all-papers.html").count("page 1 of 4") == 30
    assert "Two points" not in words("out/all-papers.html")


def test_the_numbers_follow_the_secret_and_a_longer_roster_changes_none(run, write):
    run("release quiz.ipynb --out a --roster ids.csv", ids=CLASS)
    first = half_widths(Path("a/papers"))
    run("release quiz.ipynb --out a --roster ids.csv --sitting resit", ids=CLASS + "zed,Zed\n")
    assert half_widths(Path("a/papers"))[:30] == first
    run("release quiz.ipynb --out b --roster ids.csv --secret other.json", ids=CLASS)
    assert half_widths(Path("b/papers")) != first


def test_even_a_single_sitting_takes_its_numbers_from_the_secret(run, write):
    for number in range(8):
        run(f"release quiz.ipynb --out {number} --secret {number}.json")
    assert len({half_widths(Path(f"{number}/papers"))[0] for number in range(8)}) > 1
    assert "Name ID" in words("0/papers/sitting-1.html")


def test_the_key_to_a_paper_that_may_be_printed_is_never_replaced(run, write):
    run("release quiz.ipynb --out out")
    before = Path("out/keys/sitting-1.html").read_bytes()
    assert run("release quiz.ipynb --out out").startswith("Wrote")
    write(QUIZ.replace("(2, 42)", "(50, 90)").replace("200_000", "1e9"))
    assert "may belong to an exam that was already printed" in run("release quiz.ipynb --out out")
    assert Path("out/keys/sitting-1.html").read_bytes() == before


def test_an_attached_picture_is_in_the_paper_and_a_missing_one_is_named(run, write):
    write(QUIZ.replace("# A quiz", "# A quiz\n\n![A plan](attachment:the%20plan.png)"))
    assert "the plan.png, which is not attached" in run("release quiz.ipynb --out out")
    master = ipynb.read(Path("quiz.ipynb"))
    master["cells"][2]["attachments"] = {"the plan.png": {"image/png": "AAAA"}}
    Path("quiz.ipynb").write_bytes(ipynb.to_bytes(master))
    run("release quiz.ipynb --out out")
    assert 'src="data:image/png;base64,AAAA"' in Path("out/papers/sitting-1.html").read_text(
        "utf-8"
    )


def test_a_name_stays_text(run, write):
    run("release quiz.ipynb --out out --roster ids.csv", ids="id,name\n../a,<b>$x$ {value}`1`\n")
    for kind in ("papers", "keys"):
        (path,) = Path("out", kind).iterdir()
        assert "<b>$x$ {value}`1` ../a" in words(path)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("< 200_000", "< 0", "(plan-is-clear) fails with AssertionError('Too large"),
        ("{value}`half_width`", "{value}`needed`", "name 'needed' is not defined"),
        ("About how many", "{value}`needed`", "name 'needed' is not defined"),
        ("= int(", "= __import__('random').random() + int(", "other numbers than the paper"),
        ("points=0", "points=1", "in an exam only a task can"),
        ("%% raw", "%% markdown", "only as a raw cell"),
        ("EXAM PAPER", "Exam paper", "only as a raw cell"),
        ("VARIANT = 0\n", "", "needs a locked cell with a line VARIANT = 0"),
    ],
)
def test_an_unsound_exam_gives_no_paper(run, write, old, new, message):
    write(QUIZ.replace(old, new))
    assert message in run("release quiz.ipynb --out out")
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("release quiz.ipynb --out out --sitting a --sitting A", "a name of its own"),
        ("release quiz.ipynb --out .", "would be among the handouts"),
        ("release quiz.ipynb --out quiz.txt", "is a file"),
        ("grade quiz.ipynb . --out out", "marked by hand"),
        ("gradescope quiz.ipynb --out out.zip", "marked by hand"),
        ("check quiz.ipynb", "marked by hand"),
    ],
)
def test_a_command_that_makes_no_sense_says_why(run, write, command, message):
    assert message in run(command)


def test_a_notebook_with_such_a_heading_is_still_a_notebook_and_has_no_sittings(run, write):
    write(QUIZ.replace("%% raw", "%% markdown").replace("{value}", ""))
    assert "quiz.ipynb" in run("release quiz.ipynb --out out")
    assert Path("out/quiz.ipynb").is_file()
    assert "--sitting is for an exam" in run("release quiz.ipynb --out out --sitting a")


def test_a_rehearsal_finds_an_unfair_variant_and_an_answer_that_is_known_ahead(write, capsys):
    assert author(["rehearse", "quiz.ipynb", "--variants", "50"]) == 0
    write(QUIZ.replace("< 200_000", "< 100_000").replace("{value}`needed:,`", "Many"))
    assert author(["rehearse", "quiz.ipynb", "--variants", "50"]) == 1
    report = capsys.readouterr().out
    assert "Too large to be realistic" in report
    assert "(how-many) has the same answer in every variant" in report
