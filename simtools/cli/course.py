"""The commands for graded notebooks."""

from pathlib import Path
from typing import Annotated

import typer

from simtools.cli.console import say

Master = Annotated[Path, typer.Argument(help="The notebook with the solutions.")]
Timeout = Annotated[float, typer.Option(metavar="SECONDS", help="The time allowed for each cell.")]
Secret = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE", help="The file with your secret and roster, if not MASTER.secret.json."
    ),
]


def release(
    master: Master,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the students' copies.")],
    roster: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A CSV of students, who each get a variant.")
    ] = None,
    sitting: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="For an exam: a paper for this sitting. Repeatable."),
    ] = None,
    secret: Secret = None,
) -> None:
    """Make the students' copies of a graded notebook, or the papers and keys of an exam."""
    from simtools.core.extras import need_book_extra
    from simtools.course.master import read_master
    from simtools.course.release import release as write_copy
    from simtools.grading.variants import release_to_class

    if read_master(master).is_exam:
        need_book_extra("Printing an exam", "latex2mathml", "markdown_it", "mdit_py_plugins")
        from simtools.grading.exam_papers import release_exam

        say(release_exam(master, out, roster, sitting or [], secret))
    elif sitting:
        raise ValueError(f"--sitting is for an exam, and {master} is a graded notebook.")
    elif roster is None:
        say(f"Wrote {write_copy(master, out)}")
    else:
        say(release_to_class(master, out, roster, secret))


def grade(
    master: Master,
    submissions: Annotated[
        Path, typer.Argument(help="A folder of STUDENT.ipynb, or a Canvas or Moodle zip.")
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for grades and feedback.")],
    gradebook: Annotated[
        Path | None,
        typer.Option(metavar="EXPORT.csv", help="A Canvas or Moodle export to fill in."),
    ] = None,
    gradebook_column: Annotated[
        str | None, typer.Option(metavar="NAME", help="Its column for this assignment.")
    ] = None,
    gradebook_max: Annotated[
        float | None,
        typer.Option(metavar="POINTS", help="That column's maximum, if the export states none."),
    ] = None,
    timeout: Timeout = 60,
    memory: Annotated[
        int, typer.Option(metavar="MB", min=500, help="The memory allowed for each notebook.")
    ] = 2000,
    jobs: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="How many to run at once.")
    ] = None,
    fresh: Annotated[bool, typer.Option("--fresh", help="Rerun unchanged notebooks too.")] = False,
    secret: Secret = None,
) -> None:
    """Grade a class. This runs the students' code with your rights, and is no sandbox."""
    from simtools.course.execution import Limits
    from simtools.grading.whole_class import grade_class

    report = grade_class(
        master,
        submissions,
        out,
        limits=Limits(timeout, memory),
        gradebook=gradebook,
        column=gradebook_column,
        maximum=gradebook_max,
        jobs=jobs,
        fresh=fresh,
        secret=secret,
    )
    say("\n".join(report))


def gradescope(
    master: Master,
    out: Annotated[Path, typer.Option(metavar="FILE.zip", help="The autograder to write.")],
    timeout: Timeout = 60,
    secret: Secret = None,
) -> None:
    """Build a Gradescope autograder for a master."""
    from simtools.grading.gradescope import build

    build(master, out, timeout, secret)
    say(f"Wrote {out}. It holds the solutions, so give it to Gradescope alone.")


def check(
    notebook: Annotated[Path, typer.Argument(help="A graded notebook, saved with your answers.")],
    timeout: Timeout = 60,
    hidden: Annotated[
        bool, typer.Option("--hidden", help="Run the hidden tests too, for one of the book's own.")
    ] = False,
) -> None:
    """Run a graded notebook afresh, and say which questions pass their checks."""
    from simtools.course import verdicts
    from simtools.grading.self_study import check_in_full, master_for
    from simtools.publishing.copying import book_sources

    notebook = _located(notebook)
    master = master_for(notebook, book_sources() / "exercises" / "solutions")
    if hidden and master is None:
        raise ValueError(f"{notebook} is not one of the book's, so its hidden tests are not here.")
    say(f"Checking {notebook.resolve()}\n")
    if hidden and master:
        results, notes = check_in_full(notebook, master, timeout)
        scope = "The book's hidden tests were run too."
    else:
        results, notes = verdicts.check(notebook, timeout=timeout)
        scope = _what_remains(notebook, is_the_books=master is not None)
    for item in (*notes, *results):
        say(str(item))
    if {r.status for r in results} - {verdicts.Status.WRITTEN} == {verdicts.Status.UNANSWERED}:
        say("\nNothing is answered in this file. Is it the copy that you worked on, and saved?")
    passed = sum(result.status is verdicts.Status.PASSED for result in results)
    short = sum(result.fell_short for result in results)
    say(f"\n{scope}\nPassed {passed} of the {passed + short} questions that can be checked here.")
    if short:
        raise typer.Exit(1)


def _located(notebook: Path) -> Path:
    """A notebook tells its reader to type its bare name, and the terminal may be a folder above."""
    if notebook.exists() or notebook.parent != Path():
        return notebook
    places = [Path(folder, notebook) for folder in ("notebooks/exercises", "exercises")]
    found = [path for path in places if path.exists()]
    if len(found) > 1:
        raise ValueError(f"Give the one that you mean: {found[0]} or {found[1]}.")
    return found[0] if found else notebook.resolve()


def _what_remains(notebook: Path, *, is_the_books: bool) -> str:
    from simtools.course.markers import HIDDEN_TESTS
    from simtools.course.metadata import read_notebook

    cells = read_notebook(notebook).cells
    if any(f"BEGIN {HIDDEN_TESTS}" in cell.source for cell in cells if cell.role == "check"):
        return "This copy holds its hidden tests, and they were run too."
    if is_the_books:
        return (
            "Hidden tests remain, so a pass here is not yet a grade. If you are studying alone, "
            "add --hidden to run them."
        )
    return "Any hidden tests remain with your lecturer, so a pass here is not yet a grade."
