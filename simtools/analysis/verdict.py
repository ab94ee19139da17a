"""Which system could be the best, or how each stands against a standard."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from simtools.analysis.answers import Answer, in_command_terms
from simtools.analysis.samples import samples_of
from simtools.analysis.study import Study
from simtools.comparison.comparisons import Comparisons, row_titles
from simtools.comparison.differences import Difference, difference
from simtools.comparison.simultaneous import compare_with_standard
from simtools.comparison.with_best import compare_with_best
from simtools.core.digits import percent, rounder
from simtools.core.estimate import Estimate
from simtools.core.parameters import true_or_false
from simtools.core.skewness import USE_SKEWED
from simtools.core.words import in_words
from simtools.files.cells import shown
from simtools.files.names import find_column, folded, listed

_MOST_SENTENCES = 25

AnyResult = TypeVar("AnyResult", Comparisons, Difference)


@dataclass(frozen=True, kw_only=True)
class Goal:
    minimize: bool | None
    standard: Any = None
    paired: bool | None = None  # None leaves it to the data, and otherwise means no

    def __post_init__(self) -> None:
        if self.minimize is None and self.standard is None:
            raise ValueError("Say which way is better: give either --minimize or --maximize.")
        for name, value in {"minimize": self.minimize, "paired": self.paired}.items():
            if value is not None:
                true_or_false(value, name)


@dataclass(frozen=True)
class Contest:
    """The systems' comparison in one statistic of one output, within one group."""

    answers: Sequence[Answer]
    comparisons: Comparisons
    findings: list[str]  # sentences that hold with the confidence of the whole verdict
    difference: Difference | None  # the second of two systems minus the first

    @property
    def title(self) -> str:
        return _title(self.answers[0])


@dataclass(frozen=True)
class Verdict:
    goal: Goal
    contests: list[Contest]
    comparisons: Comparisons  # of all the contests together

    @property
    def conclusion(self) -> list[str]:
        """A line for each finding."""
        return _conclusion(self.contests, self.comparisons.level)


def verdict_of(done: Study, goal: Goal) -> Verdict:
    """The contests share the error rate, so that all of their findings hold at once."""
    systems = list(dict.fromkeys(one.logged.system for one in done.answers))
    if len(systems) < 2:
        raise ValueError(
            "There is only one system. Give a file for each, or the column that names them as "
            "--system, or --layout systems if each has a column of its own."
        )
    paired = bool(done.paired) if goal.paired is None else goal.paired
    goal = replace(goal, standard=_standard(goal.standard, systems), paired=paired)
    fields = _fields(done.answers, goal)
    open_fields = [answers for answers in fields if _is_open(answers, goal)]
    if not open_fields:
        raise ValueError("The systems have no output and group in common, so nothing is compared.")
    level = done.question.level
    level_each = 1 - (1 - level) / len(open_fields) if len(open_fields) > 1 else level
    contests = [_contest(answers, goal, done, level_each) for answers in open_fields]
    left = [_title(answers[0]) for answers in fields if not _is_open(answers, goal)]
    notes = (f"Too few systems have {listed(left, most=4)} to be compared there.",) if left else ()
    return Verdict(goal, contests, _together(contests, level, notes))


def _standard(wanted: Any, systems: list[Any]) -> Any:
    if wanted is None:
        return None
    labels = {shown(label): label for label in systems}
    return labels[find_column(shown(wanted), list(labels), "--standard", "system")]


def _fields(answers: Sequence[Answer], goal: Goal) -> list[list[Answer]]:
    """The answers that are to be compared with each other. Files may spell a header differently."""
    spellings = {(one.logged.system, one.logged.column) for one in answers}
    is_exact = len({(system, folded(column)) for system, column in spellings}) < len(spellings)
    fields: dict[Any, list[Answer]] = {}
    outputs = {}
    for one in answers:
        output = one.logged.column if is_exact else folded(one.logged.column)
        outputs[output] = one.logged.column
        group = tuple(label for _, label in one.logged.group)
        fields.setdefault((output, one.statistic, group), []).append(one)
    if len(outputs) > 1 and goal.standard is None:
        raise ValueError(
            f"Say which output to compare, with --column: {listed([*outputs.values()])}."
        )
    return list(fields.values())


def _is_open(answers: list[Answer], goal: Goal) -> bool:
    systems = [one.logged.system for one in answers]
    return len(systems) > 1 and (goal.standard is None or goal.standard in systems)


def _title(one: Answer) -> str:
    group = f" ({one.logged.group_title})" if one.logged.group else ""
    return one.statistic.of(one.logged.column) + group


def _contest(answers: list[Answer], goal: Goal, done: Study, level: float) -> Contest:
    samples, notes = samples_of(answers, bool(goal.paired))
    data = dict(zip((one.logged.system for one in answers), samples, strict=True))
    method = "t" if answers[0].statistic.kind == "quantile" else done.question.method
    options: dict[str, Any] = {"paired": goal.paired, "level": level}
    options["method"] = "skewed" if method == "skewed" else "bonferroni"
    if goal.standard is None:
        found = compare_with_best(data, minimize=bool(goal.minimize), **options)
        findings = [_about_the_best(found, answers[0])]
    else:
        found = compare_with_standard(data, goal.standard, **options)
        findings = [_against(label, gap, answers[0], goal) for label, gap in found.items()]
    found = _annotated(found, answers, notes if done.paired is None or goal.paired else ())
    if len(samples) > 2:
        return Contest(answers, found, findings, None)
    gap = difference(samples[1], samples[0], paired=goal.paired, method=method, level=level)
    return Contest(answers, found, findings, _annotated(gap, answers, ()))


def _annotated(found: AnyResult, answers: list[Answer], notes: tuple[str, ...]) -> AnyResult:
    own: tuple[str, ...] = found.warnings
    is_reliable = found.reliable
    if answers[0].statistic.kind == "quantile":  # whose samples already allow for their skew
        own = tuple(warning for warning in own if USE_SKEWED not in warning)
        is_reliable = is_reliable or not own
    doubts: tuple[str, ...] = _doubts(answers)
    warnings = doubts + in_command_terms(own) + notes
    return replace(found, warnings=warnings, reliable=is_reliable and not doubts)


def _doubts(answers: list[Answer]) -> tuple[str, ...]:
    """Among many systems a few look odd by chance, but a doubt about the data is never chance."""
    doubtful = [one for one in answers if one.doubts and one.estimate.half_width]
    if 10 * len(doubtful) <= len(answers):
        doubtful = []
    first = [*(one for one in answers if one.logged.doubts), *doubtful][:1]
    return tuple(f"In {shown(one.logged.system)}: {one.doubts[0]}" for one in first)


def _about_the_best(found: Comparisons, one: Answer) -> str:
    """The library's conclusion, without its level, and about this statistic."""
    finding = found.conclusion.partition(" confidence, ")[2]
    for best in ("smallest", "largest"):
        finding = finding.replace(f"the {best} mean", f"the {best} {one.statistic.name}", 1)
    return finding


def _against(label: Any, gap: Estimate, one: Answer, goal: Goal) -> str:
    digits = rounder(gap.value, gap.half_width)
    subject, standard = f"the {one.statistic.of(one.logged.column)}", shown(goal.standard)
    if gap.covers(0):
        return (
            f"{shown(label)} is not shown to differ from {standard}: {subject} is at most "
            f"{digits(abs(gap.low))} lower, and at most {digits(gap.high)} higher."
        )
    least, most = sorted(map(abs, (gap.low, gap.high)))
    side = "lower" if gap.value < 0 else "higher"
    size = f"{subject} is {side} by {digits(abs(gap.value))} ({digits(least)} to {digits(most)})"
    if goal.minimize is None:
        return f"{shown(label)} differs from {standard}: {size}."
    merit = "better" if (gap.value < 0) == goal.minimize else "worse"
    return f"{shown(label)} is {merit} than {standard}: {size}."


def _together(contests: list[Contest], level: float, notes: tuple[str, ...]) -> Comparisons:
    """With several contests, a key is a pair of the contest's title and the system."""
    first, is_alone = contests[0].comparisons, len(contests) == 1
    warnings = (*_warnings(contests), *notes)
    estimates, titles, candidates = {}, {}, []
    for contest in contests:
        own = contest.comparisons
        keys = {label: label if is_alone else (contest.title, label) for label in own}
        for label, gap in own.items():
            estimates[keys[label]] = replace(
                gap, level=level, reliable=own.reliable, warnings=own.warnings
            )
        for label, title in row_titles(own).items():
            titles[keys[label]] = title if is_alone else f"{contest.title}: {title}"
        candidates += [keys[label] for label in own.candidates or ()]
    return replace(
        first,
        level=level,
        conclusion=" ".join(_conclusion(contests, level)),
        candidates=None if first.candidates is None else tuple(candidates),
        warnings=warnings,
        reliable=all(one.comparisons.reliable for one in contests),
        _estimates=estimates,
        _titles=titles,
    )


def _warnings(contests: list[Contest]) -> list[str]:
    """Each once, with the contests that it is about, unless it is about all."""
    titles: dict[str, list[str]] = {}
    for contest in contests:
        for warning in contest.comparisons.warnings:
            titles.setdefault(warning, []).append(contest.title)
    return [
        warning if len(own) == len(contests) else f"For the {in_words(own)}: {warning}"
        for warning, own in titles.items()
    ]


def sentences(contest: Contest) -> list[str]:
    """The findings, each of which says what it is about."""
    logged = contest.answers[0].logged
    lead = f"Where {logged.group_title}, " if logged.group else ""
    return [lead + finding for finding in contest.findings]


def _conclusion(contests: list[Contest], level: float) -> list[str]:
    sure = f"With {percent(level)} confidence"
    said = [sentence for contest in contests for sentence in sentences(contest)]
    if len(said) == 1 and not contests[0].answers[0].logged.group:
        return [f"{sure}, {said[0]}"]
    more = len(said) - _MOST_SENTENCES
    ending = [f"There are {more:,} more."] if more > 1 else said[_MOST_SENTENCES:]
    return [f"{sure}, all of these hold:", *said[:_MOST_SENTENCES], *ending]
