"""Checking one's own notebook against a master's hidden tests too."""

from pathlib import Path

from simtools.course import ipynb
from simtools.course.master import read_master
from simtools.course.verdicts import Verdict, run_and_judge
from simtools.grading.rebuilding import asked_for, rebuild
from simtools.grading.recognition import assignments_named, claimed_variant, recognize


def master_for(notebook: Path, masters: Path) -> Path | None:
    """The master of this notebook's assignment, if it is in that folder."""
    names = assignments_named(ipynb.read(notebook))
    return next((path for path in sorted(masters.glob("*.ipynb")) if path.stem in names), None)


def check_in_full(path: Path, master_path: Path, timeout: float) -> tuple[list[Verdict], list[str]]:
    """The notebook is rebuilt as for grading, and runs in its own folder."""
    master = read_master(master_path)
    document = ipynb.read(path)
    seen = recognize(document, master)
    rebuilt = rebuild(master.with_variant(claimed_variant(document) or 0), seen)
    return run_and_judge(rebuilt.notebook, path.parent, timeout, asked_for(master))
