"""The table that ties each chapter's objectives to the questions that assess them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import yaml

from simtools.publishing.assessment.exercises import exercises
from simtools.publishing.contents import Page

MARKER = "% The table of objectives goes here."
TIES = "book/teaching/objectives.yml"
_BOX = re.compile(r"^:class: objectives\n(.*?)^:::$", re.MULTILINE | re.DOTALL)


@dataclass(frozen=True)
class Objective:
    text: str
    assessed_by: list[str]  # such as "ex-shuffle", "notebook 2" and "midterm 3"


def objectives(page: Page) -> list[Objective]:
    """In the file of ties, an objective is named by its first words."""
    root = page.path.parents[page.name.count("/") + 1]
    ties = _ties(root).get(page.name, {})
    items = re.split(r"^- ", "".join(_BOX.findall(page.text)), flags=re.MULTILINE)[1:]
    texts = [" ".join(item.split()).rstrip(";.") for item in items]
    return [
        Objective(text, [one for start in ties if text.startswith(start) for one in ties[start]])
        for text in texts
    ]


def _ties(root: Path) -> dict[str, dict[str, list[str]]]:
    return dict(yaml.safe_load((root / TIES).read_text(encoding="utf-8")))


def objectives_table(pages: Sequence[Page]) -> str:
    rows = ["| A student can | Exercises | Notebook | Exams |", "|---" * 4 + "|"]
    for page in (page for page in pages if page.chapter):
        rows.append(f"| **[{page.chapter}. {page.title}](../{page.name}.md)** | | | |")
        for objective in objectives(page):
            ties = objective.assessed_by
            notebook = [tie.split()[1] for tie in ties if tie.startswith("notebook ")]
            exams = [tie for tie in ties if not tie.startswith(("ex-", "notebook "))]
            cells = [", ".join(cell) for cell in (_exercise_links(page, ties), notebook, exams)]
            rows.append(f"| {objective.text} | {' | '.join(cells)} |")
    return "\n".join(rows)


def _exercise_links(page: Page, labels: list[str]) -> list[str]:
    links = []
    for number, exercise in enumerate(exercises(page.text), 1):
        link = f'<a href="../{page.name}.html#{exercise.label}">{page.chapter}.{number}</a>'
        if exercise.label in labels:
            links.append(link if exercise.is_solved else f"<b>{link}</b>")
    return links
