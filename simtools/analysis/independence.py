"""Signs that what was taken for independent replications is not."""

import numpy as np
from scipy.special import chdtri

from simtools.analysis.logged import Logged
from simtools.core.correlation import autocorrelation, dependence_doubts, deviations
from simtools.core.series import Floats

ONE_RUN = (
    "If the rows are one long run, give --steady-state, and if they are several, --replication."
)
_BATCHES, _FEWEST_IN_BATCH = 20, 5
_FALSE_ALARMS = 1e-4


def row_doubts(values: Floats) -> tuple[str, ...]:
    """Where rows of several entities alternate, neighbors say little, so stretches count too."""
    if dependence_doubts(values):
        r_1 = autocorrelation(values, lags=1)[1]
        finding = f"Neighboring rows are correlated (lag-1 autocorrelation {r_1:.2f})"
        if r_1 < 0:
            finding += ", as when several entities or systems take turns"
    elif _stretches_differ(values):
        finding = "Long stretches of rows differ more than chance allows"
    else:
        return ()
    return (f"{finding}. They are not independent, so the interval may be too narrow. {ONE_RUN}",)


def repeated_runs(logged: Logged) -> tuple[str, ...]:
    """Replications that are copies of each other, as when a seed was reused."""
    each = np.sort(logged.averages())
    tied = each[1:][np.diff(each) == 0]
    repeats = len(tied)
    if repeats in (0, len(each) - 1):  # if all are equal, the interval has said so
        return ()
    if len(each) == len(logged.values):
        # Single numbers tie by chance if they have few digits, or are shares of few.
        if 10 * repeats < len(each) or np.allclose(tied, tied.round(4), rtol=1e-12, atol=0):
            return ()
    else:
        runs = [run for run in logged.runs(logged.values) if len(np.unique(run[:1000])) > 3]
        repeats = len(runs) - len({run.tobytes() for run in runs})
    if not repeats:
        return ()
    return (
        f"{repeats:,} of the replications repeat another exactly. If a seed was reused, they are "
        "not independent: remove the copies.",
    )


def _stretches_differ(values: Floats) -> bool:
    """Among independent values, the batch means have 1/m of their variance."""
    m = len(values) // _BATCHES
    if m < _FEWEST_IN_BATCH:
        return False
    d = deviations(values[: m * _BATCHES])
    between = m * _BATCHES * d.reshape(_BATCHES, m).mean(axis=1).var()
    return bool(between > chdtri(_BATCHES - 1, _FALSE_ALARMS) * d.var())
