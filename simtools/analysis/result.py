"""What `analyze` returns. The modules that need pandas or matplotlib are imported when used."""

import os
from dataclasses import dataclass, field, replace
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from simtools.analysis.keywords import as_call, in_keywords, with_keywords
from simtools.comparison.comparisons import Comparisons
from simtools.core.digits import percent
from simtools.core.frames import Columns, columns_of
from simtools.core.result import Result

if TYPE_CHECKING:
    from simtools.analysis.inputs import Source
    from simtools.analysis.study import Study
    from simtools.analysis.verdict import Verdict

_MOST_ROWS = 60

AnyResult = TypeVar("AnyResult", bound=Result)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Analysis(Result):
    """The results of :func:`analyze`, with an account of how the data was understood.

    ``to_frame()`` has a row for each result, with its output, system, group and statistic, and the
    fields of :class:`Estimate`.

    Attributes
    ----------
    warnings : tuple of str
        What the user should know about any of the results.
    reliable : bool
        False if any of the results is not reliable.

    Notes
    -----
    Taught in :doc:`Chapter 18 </book/practice/study>`.

    Examples
    --------
    >>> import simtools as st
    >>> days = st.replicate(st.models.bank, 100, seed=1)
    >>> late = st.analyze(days, column="delay", above=5)
    >>> print(late.to_frame()[["statistic", "n"]], late.reliable)
           statistic    n
    0  share above 5  100 True
    """

    _study: "Study" = field(compare=False)
    _sources: "list[Source]" = field(compare=False)

    def compare(
        self, *, minimize: bool | None = None, standard: Any = None, paired: bool | None = None
    ) -> Comparisons:
        """Each system against the best of the others, or against a standard.

        Parameters
        ----------
        minimize : bool, optional
            Whether less is better. It must be given, unless there is a standard.
        standard : label, optional
            The system to compare with. Without one, there must be just one output.
        paired : bool, optional
            Whether the systems shared their random numbers. Runs know, and so does a file from
            :func:`save_runs`. Other data is taken as independent.

        Returns
        -------
        Comparisons
            Intervals that all hold together. The keys are the systems, or with several outputs,
            statistics or groups, pairs such as ``("mean of wait (priority = urgent)", "new")``.

        Notes
        -----
        It applies :func:`compare_with_best` or :func:`compare_with_standard`. Several groups share
        the error rate equally.

        Taught in :doc:`Chapter 18 </book/practice/study>`.

        Examples
        --------
        >>> import simtools as st
        >>> costs = {"old": [8, 9, 8, 7], "new": [2, 4, 3, 3]}
        >>> print(f"{st.analyze(costs).compare(standard='old')['new']:brief}")
        -5.0 ± 1.4
        """
        found = self._verdict(minimize, standard, paired)[1].comparisons
        gaps = {key: self._in_keywords(gap) for key, gap in found.items()}
        return replace(self._in_keywords(found), _estimates=gaps)

    def plot(self, *, ax: Any = None) -> Any:
        """The intervals: the systems side by side, or a profile if there are groups.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw, if there is one output and statistic. Without one, a new figure is made.

        Returns
        -------
        Axes or list of Axes
            One for each output and statistic, and a list if there are several.

        Notes
        -----
        Taught in :doc:`Chapter 18 </book/practice/study>`.

        Examples
        --------
        >>> import simtools as st
        >>> ax = st.analyze({"old": [8, 9, 8, 7], "new": [2, 4, 3, 3]}).plot()
        """
        from simtools.analysis.figures import plot

        return plot(self._study.answers, ax)

    def report(
        self,
        path: str | os.PathLike[str],
        *,
        minimize: bool | None = None,
        standard: Any = None,
        paired: bool | None = None,
    ) -> None:
        """Write one self-contained page, for someone who did not run the model.

        Parameters
        ----------
        path : str or Path
            The .html file to write. One that exists is replaced.
        minimize : bool, optional
            As in :meth:`compare`. With this or `standard`, the page leads with that comparison.
        standard : label, optional
            As in :meth:`compare`.
        paired : bool, optional
            As in :meth:`compare`.

        Notes
        -----
        Taught in :doc:`Chapter 18 </book/practice/study>`.

        Examples
        --------
        >>> import simtools as st
        >>> from tempfile import TemporaryDirectory
        >>> found = st.analyze({"old": [8, 9, 8, 7], "new": [2, 4, 3, 3]})
        >>> with TemporaryDirectory() as folder:
        ...     found.report(f"{folder}/costs.html", minimize=True, standard="old")
        ...
        """
        from simtools.analysis.report import write_report

        goal = {"minimize": minimize, "standard": standard, "paired": paired}
        given = [f"{name}={value!r}" for name, value in goal.items() if value is not None]
        done, verdict = self._verdict(minimize, standard, paired) if given else (self._study, None)
        files = [source.name for source in self._sources if source.name]
        data = repr(files[0] if len(files) == 1 else files) if files else "data"
        arguments = ", ".join([repr(os.fspath(path)), *given])
        command = f"{as_call(done.question, data)}.report({arguments})"
        write_report(Path(path), done, verdict, command=command, phrase=self._phrased)

    def __str__(self) -> str:
        from simtools.analysis.wording import as_lines

        return "\n".join(map(self._phrased, as_lines(self._study)))

    __repr__ = __str__

    def _verdict(
        self, minimize: bool | None, standard: Any, paired: bool | None
    ) -> "tuple[Study, Verdict]":
        from simtools.analysis.study import study
        from simtools.analysis.verdict import Goal, verdict_of

        with in_keywords(has_lines=bool(self._sources[0].name)):
            goal = Goal(minimize=minimize, standard=standard, paired=paired)
            done = self._study
            if all(one.logged.system is None for one in done.answers):  # a column may name them
                done = study(self._sources, done.question, comparing=True)
            return done, verdict_of(done, goal)

    def _phrased(self, text: str) -> str:
        return with_keywords(text, has_lines=bool(self._sources[0].name))

    def _in_keywords(self, result: AnyResult) -> AnyResult:
        return replace(result, warnings=tuple(map(self._phrased, result.warnings)))

    def _columns(self) -> Columns:
        from simtools.analysis.tables import rows_of

        columns = columns_of(rows_of(self._study))
        return columns | {"warnings": [self._phrased(text) for text in columns["warnings"]]}

    def _rows(self) -> list[tuple[str, str]]:
        answers = self._study.answers
        rows = [
            (one.title, f"{one.estimate:brief}" + ("" if one.estimate.reliable else " ⚠"))
            for one in answers[:_MOST_ROWS]
        ]
        if len(answers) > len(rows):
            rows.append(("…", f"and {len(answers) - len(rows):,} more"))
        least, most = (f"{end(one.estimate.n for one in answers):,}" for end in (min, max))
        sizes = least if least == most else f"{least} to {most}"
        return [*rows, ("Intervals", f"{percent(self._study.question.level)} each, n = {sizes}")]

    def _repr_html_(self) -> str:
        account = escape("\n".join(map(self._phrased, self._study.account)))
        reading = f"<details><summary>How the data was read</summary><pre>{account}</pre></details>"
        return f'{super()._repr_html_()}<div class="tex2jax_ignore mathjax_ignore">{reading}</div>'


def analysis_of(done: "Study", sources: "list[Source]") -> Analysis:
    found = Analysis(
        warnings=(
            *dict.fromkeys(text for one in done.answers for text in one.estimate.warnings),
            *done.refusals,
        ),
        reliable=all(one.estimate.reliable for one in done.answers),
        _study=done,
        _sources=sources,
    )
    return found._in_keywords(found)
