"""Collecting runs so that an experiment can be extended, and loses nothing when it stops."""

import warnings
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import Any

from simtools.core.outputs import in_one_order, vary, with_whole_logs
from simtools.core.parameters import brief_repr, whole
from simtools.core.runs import NOT_SEEDED, Runs
from simtools.core.words import in_words
from simtools.experiment.forms import form_of, refuse_unrelated_keys, warn_of_changed_keys
from simtools.experiment.progress import Progress
from simtools.experiment.running import Model, checked_run, how_to_rerun
from simtools.experiment.workers import each_result
from simtools.randomness.keys import seed_or_fresh
from simtools.randomness.streams import Streams

Job = tuple[int, int]  # a system's index, and a run's position


@dataclass
class Plan:
    """All that a worker needs to make any run of one system."""

    model: Model
    seed: int
    label: tuple[Hashable, ...] = ()  # for messages, as in run_on
    system: Hashable = None  # for the streams: None if the random numbers are common
    antithetic: bool = False

    def streams(self, position: int) -> Streams:
        """The streams of the run at `position`. Antithetic twins are neighbors."""
        if self.antithetic:
            is_twin = position % 2 == 1
            return Streams(self.seed, position // 2, system=self.system, antithetic=is_twin)
        return Streams(self.seed, position, system=self.system)

    def how_to_rerun(self, position: int) -> str:
        return how_to_rerun(self.streams(position), self.label)


class RunsSoFar:
    """One system's outputs by position, beginning with any `earlier` runs. There may be gaps."""

    def __init__(self, plan: Plan, earlier: Runs | None) -> None:
        self.plan = plan
        self.outputs = {} if earlier is None else _by_position(earlier, plan)
        self._resumed = set(self.outputs)  # their positions
        self._form = form_of(self._first()) if self._resumed else None
        self._earlier_seeded = earlier is None or earlier.seeded
        self._always_used_streams = True

    def add(self, position: int, output: Any, used_streams: bool) -> None:
        form = form_of(output)
        if self._form is None:
            self._form = form
        elif form != self._form:
            first, this = (self.plan.streams(j).replication for j in (min(self.outputs), position))
            error = ValueError(
                f"The model returned {self._form} in replication {first}, but {form} in "
                f"replication {this}. Every replication must return the same outputs."
            )
            error.add_note(self.plan.how_to_rerun(position))
            raise error
        self.outputs[position] = output
        if not used_streams:
            self._always_used_streams = False

    def salvage(self, arrived: dict[int, tuple[Any, bool]]) -> None:
        """Add the runs that workers finished out of turn, but none of an odd form."""
        outputs = self.outputs | {j: output for j, (output, _) in sorted(arrived.items())}
        forms = {j: form_of(output) for j, output in outputs.items()}
        if forms and not self._resumed:  # the odd one may have been the first
            self._form = Counter(forms.values()).most_common(1)[0][0]
        self.outputs = {j: output for j, output in outputs.items() if forms[j] == self._form}
        if not all(used_streams for _, used_streams in arrived.values()):
            self._always_used_streams = False

    def check_keys(self) -> None:
        earlier = [self.outputs[j] for j in self._resumed]
        new = [output for j, output in self.outputs.items() if j not in self._resumed]
        refuse_unrelated_keys(earlier + new)
        warn_of_changed_keys(earlier, new)

    def is_seeded(self) -> bool:
        """Until it turns to its streams, a seeded model does the same in every replication."""
        if not self._earlier_seeded:
            return False
        return self._always_used_streams or not vary(list(self.outputs.values()))

    def runs(self) -> Runs:
        positions = sorted(self.outputs)
        lone_twins = {}
        if self.plan.antithetic:
            lone_twins = {j: self.outputs[j] for j in positions if _twin(j) not in self.outputs}
            positions = [j for j in positions if j not in lone_twins]
            replications = tuple(position // 2 for position in positions)
            twins = tuple(position % 2 == 1 for position in positions)
        else:
            replications = tuple(positions)
            twins = ()
        outputs, _ = in_one_order([self.outputs[position] for position in positions])
        runs = Runs(
            outputs=tuple(with_whole_logs(outputs)),
            seed=self.plan.seed,
            replications=replications,
            system=self.plan.system,
            antithetic=twins,
            seeded=self.is_seeded(),
        )
        runs._lone_twins.update(lone_twins)
        return runs

    def _first(self) -> Any:
        return self.outputs[min(self.outputs)]


def run_up_to(
    n: int, systems: Sequence[RunsSoFar], n_jobs: int, *, finished: Callable[[], Any]
) -> None:
    """Give every system its first `n` runs. Any exception, or Ctrl-C, carries ``finished()``."""
    # The systems take turns, so that an interruption leaves about as many runs of each.
    jobs = [
        (index, position)
        for position in range(n)
        for index, system in enumerate(systems)
        if position not in system.outputs
    ]
    plans = [system.plan for system in systems]
    arrived: dict[int, tuple[Any, bool]] = {}
    results = each_result(
        partial(_run_job, plans), jobs, n_jobs, rerun=partial(_how_to_rerun, plans), arrived=arrived
    )
    try:
        with Progress("replication") as progress, closing(results):
            for number, (output, used_streams) in enumerate(results):
                index, position = jobs[number]
                systems[index].add(position, output, used_streams)
                progress.report(number + 1, len(jobs))
        for system in systems:
            system.check_keys()
        _warn_if_not_seeded(systems)  # here, since a warning can be turned into an error
    except BaseException as error:
        _salvage(systems, {jobs[number]: result for number, result in arrived.items()})
        vars(error)["finished"] = finished()
        total = sum(len(system.outputs) for system in systems)
        if total > 0:
            error.add_note(
                f"The {total:,} finished runs are in this exception's attribute `finished` "
                "(sys.last_value.finished in a notebook). Pass that as resume= to go on. An "
                "analysis of them alone is biased if the runs that fail or are slow have other "
                "outputs than the rest."
            )
        raise


def shared_seed(given: int | None, earlier: Sequence[Any]) -> int:
    """The seed on which the caller and all `earlier` runs agree, or a fresh one if none has any."""
    if not all(isinstance(runs, Runs) for runs in earlier):
        raise ValueError(f"resume must hold runs, not {brief_repr(earlier[0])}.")
    seeds = {runs.seed for runs in earlier}
    if given is not None:
        seeds.add(whole(given, "seed"))
    if len(seeds) > 1:
        raise ValueError(f"There are several seeds, {sorted(seeds)}. Resumed runs keep their own.")
    return seed_or_fresh(seeds.pop() if seeds else None)


def _run_job(plans: Sequence[Plan], job: Job) -> tuple[Any, bool]:
    """The run's output, and whether it used its streams."""
    index, position = job
    plan = plans[index]
    streams = plan.streams(position)
    return checked_run(plan.model, streams, plan.label), streams._were_used()


def _how_to_rerun(plans: Sequence[Plan], job: Job) -> str:
    index, position = job
    return plans[index].how_to_rerun(position)


def _salvage(systems: Sequence[RunsSoFar], arrived: dict[Job, tuple[Any, bool]]) -> None:
    by_system: list[dict[int, tuple[Any, bool]]] = [{} for _ in systems]
    for (index, position), result in arrived.items():
        by_system[index][position] = result
    for system, results in zip(systems, by_system, strict=True):
        system.salvage(results)


def _warn_if_not_seeded(systems: Sequence[RunsSoFar]) -> None:
    unseeded = [system.plan for system in systems if not system.is_seeded()]
    if unseeded:
        labels = [repr(label) for plan in unseeded for label in plan.label]
        where = f"In {in_words(labels)}: " if labels else ""
        warnings.warn(where + NOT_SEEDED, stacklevel=4)  # at the user's call of replicate


def _by_position(earlier: Runs, plan: Plan) -> dict[int, Any]:
    positions = list(earlier.replications)
    if earlier.antithetic:
        pairs = zip(earlier.replications, earlier.antithetic, strict=True)
        positions = [2 * number + int(is_twin) for number, is_twin in pairs]
    outputs = dict(zip(positions, earlier.outputs, strict=True)) | earlier._lone_twins
    antithetic = bool(earlier.antithetic or earlier._lone_twins)
    if earlier.system != plan.system or (outputs and antithetic != plan.antithetic):
        raise ValueError(
            "resume must be runs that were made with the same antithetic and common as now."
        )
    return outputs


def _twin(position: int) -> int:
    return position + 1 if position % 2 == 0 else position - 1
