"""One self-contained page, for someone who did not run the model."""

import base64
import io
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path
from typing import Any

import matplotlib as mpl
from jinja2 import Environment, PackageLoader
from matplotlib.figure import Figure

from simtools import __version__
from simtools.analysis import figures
from simtools.analysis.answers import Answer
from simtools.analysis.samples import BATCHES
from simtools.analysis.study import Study
from simtools.analysis.verdict import Contest, Verdict, sentences
from simtools.comparison.comparisons import row_titles
from simtools.core.digits import percent
from simtools.files.cells import shown
from simtools.files.writing import write_whole
from simtools.plots.style import STYLE

MOST_FIGURES = 12
_PAGES = Environment(loader=PackageLoader("simtools.analysis"), autoescape=True)
_STYLE: dict[Any, Any] = STYLE | {
    "font.size": 10.5,  # the report's figures are narrower than the book's
    # The browser draws the text, so that every script shows, and a dollar sign starts no formula.
    "svg.fonttype": "none",
    "text.parse_math": False,
}


@dataclass
class _Section:
    """One statistic of one output."""

    title: str
    answers: list[Answer]
    contests: list[Contest]
    figures: list[tuple[str, str]] = field(default_factory=list)


def write_report(
    path: Path,
    done: Study,
    verdict: Verdict | None,
    *,
    command: str,
    phrase: Callable[[str], str] = str,
) -> None:
    """`phrase` puts a message into the terms of whoever asked."""
    if path.suffix.lower() not in (".html", ".htm"):
        raise ValueError(f"A report must be an .html file, not {path}.")
    sections = list(_sections(done, verdict))
    with mpl.rc_context(_STYLE), warnings.catch_warnings(action="ignore"):  # of missing glyphs
        drawn = ((own, picture) for own in sections for picture in _figures(own, verdict))
        for own, (figure, caption) in islice(drawn, MOST_FIGURES):
            own.figures.append((_embedded(figure), caption))
        has_more_figures = next(drawn, None) is not None
    outputs: dict[str, list[_Section]] = {}
    for own in sections:
        outputs.setdefault(own.answers[0].logged.column, []).append(own)
    doubts: dict[str, list[str]] = {}
    for one in done.answers:
        for warning in one.estimate.warnings:
            doubts.setdefault(phrase(warning), []).append(one.title)
    page = _PAGES.get_template("report.html").render(
        answers=done.answers,
        refusals=done.refusals,
        question=done.question,
        verdict=verdict,
        findings=[text for one in verdict.contests for text in sentences(one)] if verdict else [],
        outputs=outputs,
        kinds={one.statistic.kind for one in done.answers},
        doubts=doubts,
        account="\n".join(map(phrase, done.account)),
        command=command,
        has_more_figures=has_more_figures,
        level=percent(done.question.level),
        most_figures=MOST_FIGURES,
        most_findings=figures.MOST_SYSTEMS,
        batches=BATCHES,
        phrase=phrase,
        row_titles=row_titles,
        shown=shown,
        version=__version__,
    )
    write_whole(path, page.encode("utf-8", "replace"))


def _sections(done: Study, verdict: Verdict | None) -> Iterator[_Section]:
    for (output, statistic), answers in figures.by_subject(done.answers).items():
        own = set(answers)
        contests = [one for one in verdict.contests if one.answers[0] in own] if verdict else []
        if verdict and len(contests) == 1:  # the standard or the best leads, so that it is drawn
            order = [verdict.goal.standard, *row_titles(contests[0].comparisons)]
            rank = {label: i for i, label in enumerate(order)}
            answers = sorted(answers, key=lambda one: rank.get(one.logged.system, len(rank)))
        yield _Section(statistic.of(output), answers, contests)


def _figures(section: _Section, verdict: Verdict | None) -> Iterator[figures.Captioned]:
    """A picture of each group's comparison would crowd out the rest, so a few groups get one."""
    contests = section.contests if len(section.contests) <= 3 else []
    comparisons = (figures.of_contest(one, verdict) for one in contests if verdict)
    return chain(comparisons, figures.of_results(section.answers))


def _embedded(figure: Figure) -> str:
    svg = io.BytesIO()
    figure.savefig(svg, format="svg", metadata={"Date": None})
    return "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()
