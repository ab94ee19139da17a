"""The instructor's manual: the worked solutions that the site leaves out, as one file.

Those for book/part/page.md are in manual/part/page.md, each under its exercise's label.
"""

import re
from base64 import b64encode
from collections.abc import Iterator
from dataclasses import dataclass
from html import escape
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2
import yaml
from jupytext.myst import myst_to_notebook

from simtools.course.typesetting import to_html
from simtools.publishing import quoted
from simtools.publishing.assessment.exercises import described, exercises
from simtools.publishing.contents import Page, pages
from simtools.publishing.live import plain_markdown
from simtools.publishing.running.page_run import KeptRun
from simtools.publishing.running.side_by_side import run_all

HEADING = re.compile(r"^## (ex-[\w-]+)$", re.MULTILINE)


@dataclass(frozen=True)
class _Solved:
    number: str
    label: str
    title: str
    marks: str
    text: str
    solution: str


def manual_pages(root: Path) -> list[Page]:
    found = [
        Page(root / "manual" / f"{page.name}.md", page.name, page.chapter) for page in pages(root)
    ]
    return [page for page in found if page.path.is_file()]


def manual(root: Path) -> str:
    """Runs the solutions whose code has changed. Raises ValueError if one of them fails."""
    runs = {page.name: KeptRun(page.path, root, root / "_build") for page in manual_pages(root)}
    if not runs:
        raise ValueError(f"{root} has no folder manual. `simtools init --solutions` adds it.")
    run_all({name: run.renew for name, run in runs.items() if not run.kept.is_current()})
    chapters = [
        (page, list(_solved(page, runs[page.name], root)))
        for page in pages(root)
        if page.name in runs
    ]
    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    template = jinja2.Environment(loader=loader, autoescape=True).get_template("manual.html")
    mathjax = files("sphinx-mathjax-offline") / "static/mathjax/tex-svg-full.js"
    return template.render(
        config=yaml.safe_load((root / "_config.yml").read_text(encoding="utf-8")),
        chapters=chapters,
        mathjax=b64encode(mathjax.read_bytes()).decode(),
    )


def _solved(chapter: Page, last: KeptRun, root: Path) -> Iterator[_Solved]:
    plain = plain_markdown(chapter, root, linked=())

    def shown(markdown: str) -> str:
        return to_html(plain(markdown), formula=_for_mathjax)

    source = root / "manual" / f"{chapter.name}.md"
    run = last.read()
    if run.failure:
        raise ValueError(f"The code of {source} failed:\n{run.failure}")
    notebook = myst_to_notebook(quoted.with_numbers(source.read_text("utf-8"), run.numbers))
    run.fill_in(notebook)
    solutions = {"": ""}  # what comes before the first heading is only the set-up
    label = ""
    for cell in notebook.cells:
        if cell.cell_type == "code":
            solutions[label] += _cell(cell)
            continue
        first, *rest = HEADING.split(cell.source)
        solutions[label] += shown(first)
        for label, text in zip(rest[::2], rest[1::2], strict=True):
            solutions[label] = shown(text)
    for number, one in enumerate(exercises(chapter.text), 1):
        if one.label in solutions:
            yield _Solved(
                f"{chapter.chapter}.{number}",
                one.label,
                shown(one.title).strip().removeprefix("<p>").removesuffix("</p>"),
                described(one.difficulty, one.kind),
                shown(one.text),
                solutions[one.label],
            )


def _for_mathjax(tex: str, displayed: bool) -> str:
    start, end = (r"\[", r"\]") if displayed else (r"\(", r"\)")
    return f"{start}{escape(tex)}{end}"


def _cell(cell: Any) -> str:
    tags = cell.metadata.get("tags", [])
    if "remove-cell" in tags:
        return ""
    code = "" if "remove-input" in tags else f'<pre class="code">{escape(cell.source)}</pre>'
    return code + "".join(map(_output, cell.outputs))


def _output(output: Any) -> str:
    data = output.get("data", {})
    figure = '<img alt="The figure that this solution draws" src="data:{};base64,{}">'
    if "image/svg+xml" in data:
        return figure.format("image/svg+xml", b64encode(data["image/svg+xml"].encode()).decode())
    if "image/png" in data:
        return figure.format("image/png", data["image/png"])
    if "text/html" in data:
        return str(data["text/html"])
    return f"<pre>{escape(output.get('text') or data.get('text/plain', ''))}</pre>"
