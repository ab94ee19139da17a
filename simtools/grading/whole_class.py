"""From a course site's download to grades, feedback and a gradebook."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

import joblib

from simtools.core.words import in_words
from simtools.course.execution import Limits
from simtools.course.master import read_assignment
from simtools.course.nbval_pool import NbvalPool
from simtools.course.notebook import Notebook
from simtools.course.verdicts import judge, notes
from simtools.experiment.progress import Progress
from simtools.files.writing import write_whole
from simtools.grading import likeness
from simtools.grading.companions import data_files
from simtools.grading.gathering import gather, read_download
from simtools.grading.gradebooks import Gradebook
from simtools.grading.handed_in import FOLDER, Archive
from simtools.grading.marks import MarkSheet
from simtools.grading.naming import Clues
from simtools.grading.reports import Grade, grade_of, possible, write_reports
from simtools.grading.running import Runner
from simtools.grading.student import GRADED, Work, assign_variants, run_work
from simtools.grading.variants import read_class, secret_path


def grade_class(
    master_path: Path,
    submissions: Path,
    out: Path,
    *,
    limits: Limits,
    gradebook: Path | None = None,
    column: str | None = None,
    maximum: float | None = None,
    jobs: int | None = None,
    fresh: bool = False,
    secret: Path | None = None,
) -> list[str]:
    """Grade everyone, and return what to tell the lecturer. Bad input stops it before any run."""
    master = read_assignment(master_path)
    group = read_class(master_path, secret)
    records = _records_folder(out, master, submissions, gradebook)
    if gradebook is None and (column or maximum is not None):
        raise ValueError("--gradebook-column and --gradebook-max need a --gradebook to fill in.")
    book = Gradebook(gradebook, master.assignment, column, maximum) if gradebook else None
    MarkSheet(out / "marks.csv", master)  # only to find its faults now
    archive = Archive(out)
    roster = group.students if group else ()
    clues = Clues(
        master.assignment,
        listed=(roster, book.people if book else ()),
        earlier={one.file: one.student for one in archive.versions.values()},
    )
    works, kept = gather(read_download(submissions, out, master, clues), archive, master, roster)
    ready = [work for work in works if work.status == GRADED]
    if group is None and 2 * sum(bool(work.claimed) for work in ready) > len(ready):
        raise ValueError(
            f"These notebooks were released with a roster, but {secret_path(master_path)} is "
            "missing. Put it back, or give its place with --secret."
        )
    assign_variants(works, master, group)
    with NbvalPool() as nbval:
        runner = Runner(nbval, limits, data_files(master, master_path), records, fresh)
        check_master(master, runner)
        records.mkdir(parents=True, exist_ok=True)
        archive.save()
        _run_all(ready, master, runner, jobs or joblib.cpu_count())
    flag_copies(ready, master)
    for work in works:
        work.late |= bool(book and book.says_late(work))
    marks = MarkSheet(out / "marks.csv", master)  # again, in case it was marked meanwhile
    warnings = marks.update(works)
    grades = [grade_of(work, master, marks.marks(work)) for work in works]
    write_reports(grades, master, out)
    report = [*_report(grades, kept, out), *warnings]
    if book:
        report += _fill(book, grades, master, out)
    elif (out / "gradebook.csv").exists():
        report.append(
            f"{out / 'gradebook.csv'} is from an earlier run. Add --gradebook to renew it."
        )
    return report


def check_master(master: Notebook, runner: Runner) -> None:
    """If the solutions fail here, so would every student."""
    outcomes = runner.outcomes(master.cells, {}, must_pass=True)
    if any(outcome.may_be_the_machine for outcome in outcomes.values()):
        outcomes = runner.outcomes(master.cells, {}, must_pass=True)
    for verdict in judge(master, outcomes):
        if verdict.fell_short:
            cause = [*notes(master, outcomes), verdict][0]  # a failed set-up comes first
            raise ValueError(
                f"The master itself fails, so nobody was graded. {cause}\nA data file must lie "
                "beside the master, and be named in its code or in a module that it imports. Or "
                "raise --timeout or --memory."
            )


def flag_copies(works: Sequence[Work], master: Notebook) -> None:
    by_id = {work.student.id: work for work in works}
    answers = {name: work.likeness for name, work in by_id.items()}
    for name, flag in likeness.flags(answers, likeness.likeness(master)):
        by_id[name].flags.append(flag)


def _records_folder(out: Path, master: Notebook, submissions: Path, gradebook: Path | None) -> Path:
    if out.resolve() == submissions.resolve() or out.is_file():
        raise ValueError(f"--out must be a folder of its own, which {out} is not.")
    if gradebook and gradebook.resolve() == (out / "gradebook.csv").resolve():
        raise ValueError(f"{gradebook} would be overwritten. Move your export out of {out}.")
    records = out / ".runs" / master.assignment
    if others := [path.name for path in records.parent.glob("*") if path != records]:
        raise ValueError(f"{out} holds the grades of {others[0]}. Choose another folder.")
    return records


def _run_all(works: Sequence[Work], master: Notebook, runner: Runner, jobs: int) -> None:
    with ThreadPoolExecutor(jobs) as pool, Progress("notebook") as progress:
        try:
            futures = [pool.submit(run_work, work, master, runner) for work in works]
            for done, future in enumerate(as_completed(futures), start=1):
                future.result()
                progress.report(done, len(works))
        except BaseException:
            runner.limits.cancel.set()
            pool.shutdown(cancel_futures=True)
            raise
    for work, future in zip(works, futures, strict=True):
        if not future.result():
            run_work(work, master, runner, alone=True)


def _fill(book: Gradebook, grades: Sequence[Grade], master: Notebook, out: Path) -> list[str]:
    done, warnings = book.fill(grades, possible(*master.questions))
    write_whole(out / "gradebook.csv", book.sheet.to_bytes())
    verb = "Mark those before you upload" if any(g.unmarked for g in grades) else "Upload"
    upload = f"{verb} {out / 'gradebook.csv'}. Students with no usable work are unchanged."
    return [done, upload, *warnings]


def _report(grades: Sequence[Grade], kept: Sequence[str], out: Path) -> list[str]:
    ran = sum(grade.work.status == GRADED for grade in grades)
    lines = [
        f"Graded {ran:,} of {len(grades):,}. See {out / 'summary.html'} and {out / 'grades.csv'}."
    ]
    if kept:
        lines.append(
            f"Not in this download, and kept from an earlier one: {in_words(kept)}. To drop a "
            f"student, delete their folder in {out / FOLDER}."
        )
    if flagged := sum(bool(grade.work.flags) for grade in grades):
        lines.append(f"Flagged for you to look at: {flagged:,}. The summary lists them first.")
    if unmarked := sum(grade.unmarked for grade in grades):
        lines.append(
            f"Written answers to mark, which count as 0 so far: {unmarked:,}. Fill in the points "
            f"in {out / 'marks.csv'}, and run this command again."
        )
    return lines
