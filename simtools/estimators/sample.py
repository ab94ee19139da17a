"""Taking in data that is meant to be independent."""

from numpy.typing import ArrayLike

from simtools.core.absent import first_present
from simtools.core.batching import batch_averages
from simtools.core.correlation import dependence_doubts
from simtools.core.labeled import index_of
from simtools.core.picking import group_labels
from simtools.core.runs import (
    Runs,
    describe_all,
    how_to_pick,
    in_pairs,
    seed_doubts,
    without_absent,
)
from simtools.core.series import Floats, as_series, bounded

_LARGEST_VALUE = 8e307  # so that the difference of two values does not overflow


def as_sample(x: ArrayLike, name: str, *, at_least: int) -> tuple[Floats, tuple[str, ...]]:
    """The values, and any doubt about their independence. Seeded runs are independent by design.

    Antithetic twins are not, so each pair becomes its average. Replications without a value are
    left out, with a doubt.
    """
    if not isinstance(x, Runs):
        values = bounded(as_series(x, name, at_least=at_least), _LARGEST_VALUE)
        return values, dependence_doubts(values)
    _refuse_groups(x, name)
    runs, absences = without_absent(x)
    doubts = seed_doubts(x) + absences
    if in_pairs(x):
        return batch_averages(as_series(runs, name, at_least=2 * at_least), 2), doubts
    return bounded(as_series(runs, name, at_least=at_least), _LARGEST_VALUE), doubts


def _refuse_groups(runs: Runs, name: str) -> None:
    first = first_present(runs.outputs)
    if index_of(first) is not None and (labels := group_labels(runs.outputs)):
        raise ValueError(
            f"{name} has {describe_all(runs.outputs)} for each replication. Pick one, as in "
            f"{how_to_pick(labels[0], first)}, or estimate all with st.bonferroni(runs). If the "
            "labels are not groups, reduce each series to one number, as with runs.map(np.mean)."
        )


def runs_per_value(data: object) -> int:
    """How many runs make one independent value: two if they are antithetic."""
    return 2 if in_pairs(data) else 1
