"""The third step of an analysis: the library's estimator for each statistic and shape of output."""

from dataclasses import dataclass, replace

import numpy as np

from simtools.analysis.conditions import rounding_of
from simtools.analysis.independence import ONE_RUN, repeated_runs, row_doubts
from simtools.analysis.logged import Logged
from simtools.analysis.question import Question, Statistic
from simtools.core.correlation import dependence_doubts
from simtools.core.estimate import Estimate
from simtools.core.series import Floats
from simtools.core.skewness import USE_SKEWED
from simtools.core.trace import Trace
from simtools.error.steady_state.mean import steady_state
from simtools.error.steady_state.quantile import steady_state_quantile
from simtools.error.steady_state.warm_up import warm_up_length
from simtools.estimators.means import mean
from simtools.estimators.pooled_quantiles import pooled_quantile
from simtools.estimators.probabilities import probability

_SLICES = 2**14  # of time, into which a state is cut for a steady-state analysis
_FEWEST_ROWS = 20
_ALL_OR_NONE = (
    "In every replication the share is 0 or 1, so the runs do not show how it varies. If the other "
    "outcome is rare, make more replications."
)


@dataclass(frozen=True, eq=False)
class Answer:
    logged: Logged
    statistic: Statistic
    estimate: Estimate
    # One for each replication, or the whole of a single run. For a quantile, they rise with
    # the share that lies above it.
    values: Floats
    doubts: tuple[str, ...]  # those of its warnings that also bear on a comparison
    is_one_run: bool = False

    @property
    def title(self) -> str:
        """A mean goes by the name of its output alone."""
        if self.statistic.kind == "mean":
            return self.logged.title
        return self.logged.scoped(self.statistic.of(self.logged.column), "for")


def answer(logged: Logged, statistic: Statistic, question: Question) -> Answer:
    if logged.refusal:
        raise ValueError(logged.refusal)
    if logged.all_runs == 1 and question.steady_state:
        return _from_one_run(logged, statistic, question.level)
    if logged.all_runs == 1 and _is_plainly_one_run(logged, statistic):
        note = "The rows are one run, so this is its long-run value, as if by --steady-state."
        return _from_one_run(
            replace(logged, notes=(*logged.notes, note)), statistic, question.level
        )
    if question.steady_state:
        logged = _settled(logged)
    return _from_replications(logged, statistic, question)


def in_command_terms(warnings: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(warning.replace(USE_SKEWED, "Give --method skewed") for warning in warnings)


def _is_plainly_one_run(logged: Logged, statistic: Statistic) -> bool:
    if logged.replications is None and logged.times is not None and not logged.is_state:
        return True
    return statistic.kind == "quantile" and (logged.replications is not None or logged.is_state)


def _counted(logged: Logged, statistic: Statistic) -> Logged:
    """A share is the mean of zeros and ones."""
    if statistic.kind not in ("above", "at most"):
        return logged
    is_above = logged.values > statistic.number + rounding_of(logged.values, statistic.number)
    events = is_above if statistic.kind == "above" else ~is_above
    return replace(logged, values=events.astype(float))


def _from_one_run(logged: Logged, statistic: Statistic, level: float) -> Answer:
    if statistic.kind == "quantile":
        run = _sampled(logged)
        found = steady_state_quantile(run, statistic.number, level=level)
        run = (run > found.value).astype(float)
    else:
        (run,) = _series(_counted(logged, statistic))
        found = steady_state(run, level=level)
    doubts = logged.doubts + (() if found.reliable else found.warnings)
    estimate = _annotated(found, logged.doubts, logged.notes)
    return Answer(logged, statistic, estimate, run, doubts, is_one_run=True)


def _from_replications(logged: Logged, statistic: Statistic, question: Question) -> Answer:
    is_by_rows = logged.replications is None and not logged.is_state
    each = replace(logged, starts=np.arange(len(logged.values))) if is_by_rows else logged
    if len(each.starts) < 2:
        is_whole_log = len(logged.values) > 1 and logged.all_runs == 1
        raise ValueError(
            f"{logged.title} has 1 replication, and an interval needs at least 2. "
            + (ONE_RUN if is_whole_log else "Make more, or give the other runs' files too.")
        )
    is_single = len(each.starts) == len(each.values)
    if statistic.kind == "quantile":
        runs = each.values if is_single else _runs(each)
        found = pooled_quantile(runs, statistic.number, level=question.level)
        values = _excess_above(each, found.value)
    else:
        values = _counted(each, statistic).averages()
        if is_single and statistic.kind != "mean":
            found = probability(values, level=question.level)
        else:
            found = mean(values, method=question.method, level=question.level)
        if not is_single and not logged.is_state:
            logged = _with_pooled_note(logged, np.average(values, weights=each.sizes), found)
        if not is_single and statistic.kind != "mean" and np.isin(values, (0, 1)).all():
            found = replace(found, warnings=(_ALL_OR_NONE,), reliable=False)

    # The estimators' own check of independence gives way to one that knows about rows.
    judged = each.values if is_single else values
    own = dependence_doubts(values)
    dependence = row_doubts(judged) if is_single else own
    if own and not set(own).isdisjoint(found.warnings):
        found = replace(found, warnings=tuple(w for w in found.warnings if w not in own))
    doubts = logged.doubts + repeated_runs(each) + dependence
    estimate = _annotated(found, doubts, logged.notes)
    if statistic.kind == "quantile" and not found.reliable:
        doubts += found.warnings  # since a comparison borrows the width of this interval
    return Answer(logged, statistic, estimate, values, doubts)


def _with_pooled_note(logged: Logged, pooled: float, found: Estimate) -> Logged:
    """If busy runs have more rows, the mean of all the rows is another quantity."""
    if not found.standard_error or abs(pooled - found.value) < found.standard_error / 2:
        return logged
    note = (
        "Each replication counts equally, though some have more rows. Over all the rows together "
        f"it is {found._digits()(pooled)}, and st.ratio gives the interval for that."
    )
    return replace(logged, notes=(*logged.notes, note))


def _annotated(found: Estimate, doubts: tuple[str, ...], notes: tuple[str, ...]) -> Estimate:
    warnings = (*doubts, *in_command_terms(found.warnings), *notes)
    return replace(found, warnings=warnings, reliable=found.reliable and not doubts)


def _runs(logged: Logged) -> list[Floats] | list[Trace]:
    if logged.times is None or not logged.is_state:
        return logged.runs(logged.values)
    logged.weights()  # refuses a run that lasts for no time
    runs = zip(logged.runs(logged.times), logged.runs(logged.values), strict=True)
    return [Trace(times, values, kind="state", end=times[-1]) for times, values in runs]


def _excess_above(logged: Logged, value: float) -> Floats:
    weights = logged.weights()
    sizes = np.add.reduceat(weights, logged.starts)
    above = np.add.reduceat(weights * (logged.values > value), logged.starts)
    return np.asarray((above - above.sum() / sizes.sum() * sizes) / sizes.mean())


def _series(logged: Logged) -> list[Floats]:
    """Each replication as a series. A state becomes its averages over equal slices of time."""
    _require_long_runs(logged)
    runs = logged.runs(logged.values)
    if logged.times is None:
        return runs
    pairs = zip(logged.runs(logged.times), runs, strict=True)
    if not logged.is_state:
        return [_by_step(*pair) for pair in pairs] if len(runs) == 1 else runs
    count, sliced = min(int(logged.sizes.min()), _SLICES), []
    for times, values in pairs:
        edges = np.linspace(times[0], times[-1], count + 1)
        area = np.append(0, np.cumsum(values[:-1] * np.diff(times)))
        sliced.append(np.diff(np.interp(edges, times, area)) / np.diff(edges))
    return sliced


def _by_step(times: Floats, values: Floats) -> Floats:
    """If every step has a row for each of several agents, their average is the observation."""
    _, counts = np.unique(times, return_counts=True)
    if counts.min() < counts.max() or len(counts) < _FEWEST_ROWS:
        return values
    return np.asarray(values.reshape(len(counts), -1).mean(axis=1))


def _sampled(logged: Logged) -> Floats:
    """One run's values. A state is looked at on an even grid, since averages would narrow it."""
    _require_long_runs(logged)
    if logged.times is None or not logged.is_state:
        return logged.values
    grid = np.linspace(logged.times[0], logged.times[-1], len(logged.times), endpoint=False)
    return logged.values[np.searchsorted(logged.times, grid, side="right") - 1]


def _require_long_runs(logged: Logged) -> None:
    if logged.sizes.min() < _FEWEST_ROWS:
        raise ValueError(
            f"--steady-state needs runs of at least {_FEWEST_ROWS} rows, which {logged.title} "
            "lacks."
        )
    if logged.is_state:
        logged.weights()  # refuses a run that lasts for no time


def _settled(logged: Logged) -> Logged:
    """Without the warm-up, which is found on the average of the runs, where it stands out best."""
    runs = _series(logged)
    shortest = min(map(len, runs))
    wanted = warm_up_length(np.mean([run[:shortest] for run in runs], axis=0))
    deleted = min(wanted, shortest // 2)
    unit = "slices of time" if logged.is_state else "rows"
    note = f"The first {deleted:,} {unit} of each run were deleted as a warm-up."
    doubts = () if wanted == deleted else ("The runs had not settled by their middle.",)
    kept = logged.after_share(deleted / shortest) if logged.is_state else logged.after_rows(deleted)
    return replace(kept, notes=(*kept.notes, note), doubts=kept.doubts + doubts)
