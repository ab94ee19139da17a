"""The package as a stranger gets it: in a new environment, with no checkout in reach."""

import json
import os
import re
import shutil
import subprocess
import sys

import pytest
import uv
import yaml

import run as script
from simtools import __version__
from simtools.publishing.contents import pages
from simtools.publishing.copying import copy_book

UV = [sys.executable, "-m", "uv"]
SOURCES = ["simtools", "book", "slides", "exercises", "README.md", "LICENSE", "pyproject.toml"]
CHAPTER = "estimators/one_run"


def run(*command, cwd=None, status=0):
    ours = ("PYTHON", "VIRTUAL_ENV", "JUPYTER", "SIMTOOLS")
    environment = {key: text for key, text in os.environ.items() if not key.startswith(ours)}
    folders = environment["PATH"].split(os.pathsep)
    environment["PATH"] = os.pathsep.join(f for f in folders if not f.startswith(sys.prefix))
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, errors="replace")
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr


@pytest.fixture
def repository(root, tmp_path):
    """The files as they are now, committed or not, with a lecturer's secret lying among them."""
    folder = tmp_path / "source"
    folder.mkdir()
    for name in (*SOURCES, "_config.yml", "_toc.yml", ".gitignore"):
        (shutil.copytree if (root / name).is_dir() else shutil.copy)(root / name, folder / name)
    (folder / "exercises/solutions/04_one_run.secret.json").write_text("{}")
    return folder


@pytest.fixture
def install(root, tmp_path):
    scripts = tmp_path / "environment" / ("Scripts" if os.name == "nt" else "bin")
    run(*UV, "venv", "--python", sys.executable, scripts.parent)

    def into_environment(requirement):
        pins = ["--constraint", root / "requirements.txt"]
        run(*UV, "pip", "install", "--python", scripts.parent, *pins, requirement)
        return scripts

    return into_environment


@pytest.mark.build
def test_the_plain_install_from_git_analyzes_and_says_how_to_get_the_rest(
    repository, install, tmp_path
):
    if not shutil.which("git"):
        pytest.skip("This needs git.")
    run("git", "init", cwd=repository)
    run("git", "add", ".", cwd=repository)
    identity = ["-c", "user.name=a", "-c", "user.email=a@example.org", "-c", "commit.gpgsign=no"]
    run("git", *identity, "commit", "-m", "Start", cwd=repository)
    simtools = install(f"git+{repository.as_uri()}") / "simtools"
    (tmp_path / "runs.csv").write_text("wait\n1\n5\n2\n4\n")
    analysis = run(simtools, "analyze", "runs.csv", "--json", "--report", "r.html", cwd=tmp_path)
    assert json.JSONDecoder().raw_decode(analysis)[0]["results"][0]["value"] == 3
    address = repository.as_uri().replace("file://", "file://localhost")
    advice = f'pip install "simtools-book[book] @ git+{address}@'
    assert advice in run(simtools, "init", "mine", "--solutions", cwd=tmp_path)
    exercises = tmp_path / "mine/exercises"
    assert advice in run(simtools, "check", "04_one_run.ipynb", cwd=exercises, status=2)
    grade = ["grade", "solutions/04_one_run.ipynb", ".", "--out", tmp_path / "out"]
    assert advice in run(simtools, *grade, cwd=exercises, status=2)


@pytest.mark.build
def test_the_wheel_with_its_extra_lays_out_builds_checks_and_grades(
    root, repository, install, tmp_path
):
    run(*UV, "build", "--wheel", "--out-dir", tmp_path / "dist", repository)
    shutil.rmtree(repository)
    (wheel,) = (tmp_path / "dist").glob("*.whl")
    scripts, mine = install(f"simtools-book[book] @ {wheel.as_uri()}"), tmp_path / "my course"
    assert list(scripts.parent.rglob("*.secret.json")) == []
    run(scripts / "simtools", "init", mine, "--solutions", cwd=tmp_path)
    for page in pages(root):
        assert (mine / "book" / f"{page.name}.md").read_bytes() == page.path.read_bytes()
    assert (mine / "notebooks" / f"{CHAPTER}.ipynb").is_file()

    checked = run(scripts / "simtools", "check", "exercises/04_one_run.ipynb", cwd=mine, status=1)
    assert "not answered yet" in checked
    master = "exercises/solutions/04_one_run.ipynb"
    run(scripts / "simtools", "release", master, "--out", "in", cwd=mine)
    assert "Graded 1 of 1" in run(
        scripts / "simtools", "grade", master, "in", "--out", "o", cwd=mine
    )

    # The pages are the same bytes as those built from the checkout, so one chapter will do.
    toc = {"format": "jb-book", "root": "book/welcome"}
    toc["parts"] = [{"caption": "One", "numbered": 1, "chapters": [{"file": f"book/{CHAPTER}"}]}]
    (mine / "_toc.yml").write_text(yaml.safe_dump(toc))
    run(scripts / "jupyter-book", "build", mine, cwd=tmp_path)
    for kind in ("book", "slides"):
        assert "st-widget" in (mine / f"_build/html/{kind}/{CHAPTER}.html").read_text("utf-8")


@pytest.mark.build
@pytest.mark.parametrize("python", [script.OLDEST_PYTHON, script.NEWEST_PYTHON], ids=script.dotted)
@pytest.mark.parametrize("system", ["windows", "aarch64-apple-darwin", "x86_64-manylinux_2_28"])
def test_the_first_command_finds_a_wheel_for_every_pin(root, tmp_path, monkeypatch, python, system):
    monkeypatch.setattr(script, "PYTHON", sys.executable)
    monkeypatch.delenv(script.COMPILE_SWITCH, raising=False)
    elsewhere = ["--python-version", script.dotted(python), "--python-platform", system]
    command = script.install_command(uv.find_uv_bin())
    run(*command, *elsewhere, "--target", tmp_path, "--dry-run", cwd=root)


def test_solutions_come_only_when_asked_for_and_changes_are_kept(tmp_path):
    (tmp_path / "_config.yml").write_text("title: Mine")
    assert copy_book(tmp_path, solutions=False) == ["_config.yml"]
    assert (tmp_path / "exercises/04_one_run.ipynb").is_file()
    assert not any((tmp_path / one).exists() for one in ("exercises/solutions", "manual", "exams"))
    copy_book(tmp_path, solutions=True)
    assert (tmp_path / "manual/estimators/one_run.md").is_file()
    assert (tmp_path / "exams/midterm.ipynb").is_file()
    assert (tmp_path / "exercises/solutions/04_one_run.ipynb").is_file()
    assert (tmp_path / "_config.yml").read_text() == "title: Mine"


def test_every_file_that_a_page_offers_is_laid_out(tmp_path):
    copy_book(tmp_path, solutions=False)
    offered = [
        page.path.parent / target
        for page in pages(tmp_path)
        for target in re.findall(r"\{download\}`[^`<]*<([^>]+)>`", page.text)
    ]
    assert len(offered) >= 17
    assert [path for path in offered if not path.is_file()] == []


def test_the_citation_is_of_this_version(root):
    assert yaml.safe_load((root / "CITATION.cff").read_text("utf-8"))["version"] == __version__


@pytest.mark.build
def test_the_ciw_example_runs_as_printed(root, tmp_path):
    """Ciw is no dependency, since it installs a package named tests, which would hide others."""
    run(*UV, "pip", "install", "--target", tmp_path, "--no-deps", "ciw==3.2.7", "networkx")
    chapter = (root / "book/practice/study.md").read_text(encoding="utf-8")
    (example,) = re.findall(r"```python\n(import ciw.*?)```", chapter, re.S)
    check = """
assert stations.reliable and st.replicate(in_ciw, 1, seed=7)[0].equals(visits[0])
assert stations.to_frame()["value"].round().tolist() == [19, 26]
"""
    code = f"import pandas as pd\nimport simtools as st\n{example}{check}"
    assert "waiting_time (node = 2)" in run(sys.executable, "-c", code, cwd=tmp_path)
