import pytest

from simtools.course.execution import Limits
from simtools.grading.handed_in import chosen_from
from simtools.grading.naming import Clues
from simtools.grading.people import Person
from simtools.grading.running import Runner
from simtools.grading.student import GRADED, open_work, run_work
from simtools.grading.submissions import uploads_in
from tests.grading.cohort import KINDS, MASTER, TIMEOUT, handed_in

# These try the kernel, its limits or what it reports. The rest try how a notebook is rebuilt.
NEED_A_KERNEL = {
    *("right", "partly-right", "fails-hidden", "untouched", "pasted-output", "nbval-markers"),
    *("endless", "endless-function", "exit", "input", "kills-kernel", "floods", "greedy"),
    *("slow", "warns", "spy", "helpers", "hoards", "hoards-quietly", "takes-close"),
}


@pytest.mark.parametrize(
    "kind",
    [pytest.param(k, marks=pytest.mark.kernel) if k in NEED_A_KERNEL else k for k in KINDS],
)
def test_it_gets_what_it_deserves_and_learns_no_secret(kind, nbval, tmp_path):
    (tmp_path / "a.ipynb").write_bytes(handed_in(kind, 7))
    with uploads_in(tmp_path, skip=tmp_path / "out", clues=Clues()) as uploads:
        work = open_work(Person("a"), chosen_from(uploads, MASTER), MASTER)
    if work.status == GRADED:
        work.variant = 7
        limits = Limits(TIMEOUT if "endless" in kind else 60, 2000)
        run_work(work, MASTER, Runner(nbval, limits, []), alone=True)
    assert sum(score.points for score in work.scores.values()) == KINDS[kind].score
    # On a busy machine, an endless loop cannot be told from a cell that had no turn.
    flags = [flag for flag in work.flags if "endless" not in kind or "processor" not in flag]
    assert KINDS[kind].flag in " ".join(flags)
    assert bool(flags) == bool(KINDS[kind].flag)
    feedback = " ".join(score.feedback for score in work.scores.values())
    assert "BEGIN" not in feedback
    assert ("secret" in feedback) == (kind == "fails-hidden")  # that is its author's message
    assert {"fails-hidden": "A hidden test failed: secret", "partly-right": "Count again."}.get(
        kind, ""
    ) in feedback
