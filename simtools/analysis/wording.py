"""What a study found, as lines of text."""

from collections.abc import Iterator, Sequence

from simtools.analysis.answers import Answer
from simtools.analysis.study import Study
from simtools.analysis.verdict import Contest, Verdict
from simtools.comparison.comparisons import row_titles
from simtools.core.estimate import Estimate
from simtools.files.cells import shown

_MOST_SYSTEMS_SHOWN = 20


def as_lines(done: Study, verdict: Verdict | None = None) -> list[str]:
    lines, answers = [*done.account, ""], done.answers
    systems = {one.logged.system for one in answers}
    if verdict and len(verdict.contests) == 1 and len(systems) > _MOST_SYSTEMS_SHOWN:
        leaders = [verdict.goal.standard, *_leaders(verdict.contests[0])]
        answers = [one for one in answers if one.logged.system in leaders]
        which = "best" if verdict.goal.standard is None else "first"
        lines.append(f"These are the {len(answers)} {which} of {len(systems):,}. --json has all.")
    lines += _results(answers)
    if verdict:
        for contest in verdict.contests:
            lines += _contest(contest, verdict)
        lines += ["", *verdict.comparisons._notes(), *verdict.conclusion]
    return lines


def _results(answers: Sequence[Answer]) -> Iterator[str]:
    said: dict[str, str] = {}
    for one in answers:
        yield f"{one.title}: {one.estimate._headline()}"
        for note in one.estimate._notes():
            yield (
                f"  {note.partition(':')[0]}: as for {said[note]}." if note in said else f"  {note}"
            )
            said.setdefault(note, one.title)


def _leaders(contest: Contest) -> list[object]:
    return list(row_titles(contest.comparisons))[:_MOST_SYSTEMS_SHOWN]


def _contest(contest: Contest, verdict: Verdict) -> Iterator[str]:
    found, standard = contest.comparisons, verdict.goal.standard
    is_alone = len(verdict.contests) == 1
    if contest.difference and is_alone and standard is None:
        first, second = (shown(one.logged.system) for one in contest.answers)
        yield from ["", f"{second} minus {first}: {Estimate._headline(contest.difference)}"]
    subject = contest.answers[0].statistic.name if is_alone else contest.title
    rival = "the best of the others" if standard is None else f"that of {shown(standard)}"
    yield from ["", f"Each {subject} minus {rival} ({found.method}):"]
    yield from (f"  {shown(label)}: {found[label]:brief}" for label in _leaders(contest))
    if len(found) > _MOST_SYSTEMS_SHOWN:
        yield f"  and {len(found) - _MOST_SYSTEMS_SHOWN:,} more"
