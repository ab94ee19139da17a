"""Independent replications of one model, or of several systems."""

from collections.abc import Mapping
from typing import Any

from simtools.core.parameters import brief_repr, true_or_false, whole
from simtools.core.runs import Runs
from simtools.experiment.resuming import Plan, RunsSoFar, run_up_to, shared_seed
from simtools.experiment.running import Model, Systems, check_callable, check_systems


def replicate(
    model: Model,
    n: int,
    *,
    antithetic: bool = False,
    resume: Runs | None = None,
    seed: int | None = None,
    n_jobs: int = 1,
) -> Runs:
    """Run `n` independent replications of `model`.

    Replication j gets ``Streams(seed, j)``, so any one of them can be rerun alone.

    Parameters
    ----------
    model : callable
        A function ``model(streams)`` that returns a number, a one-dimensional series, a
        :class:`Trace`, a pandas DataFrame such as a log, or a dict of those. A dict or a pandas
        Series may lack a group in some replications. Bind other parameters with
        ``functools.partial`` or a lambda.
    n : int
        The number of runs, including any that are resumed.
    antithetic : bool, default False
        If True, the `n` runs are n/2 independent pairs, and the second of each pair gets 1 − u
        for every uniform u of the first. The estimators then allow for the pairing.
    resume : Runs, optional
        Earlier runs of this model, which are kept and brought up to `n` in all, with their own
        seed. Any gaps are filled. After an error, Ctrl-C or the death of a worker, the exception's
        attribute ``finished`` holds the runs to resume from. Half an antithetic pair is kept for
        resuming, but is not among its outputs.
    seed : int, optional
        The experiment's seed. Without one, a fresh seed is drawn and kept in the result.
    n_jobs : int, default 1
        The number of worker processes, or -1 for every core. The result does not depend on it.

    Returns
    -------
    Runs
        The output of each run, in order, together with the design.

    Notes
    -----
    If the output varies although the model does not use its streams, there is a warning, and the
    runs have ``seeded=False``. Reading ``streams.seed`` or ``streams.replication``, or taking a
    generator, counts as use. A model that uses its streams and other random numbers too cannot be
    detected.

    Taught in :doc:`Chapter 1 </book/randomness/experiment>`. Antithetic pairs are in
    :doc:`Chapter 17 </book/variance_reduction/techniques>`, and resuming is in
    :doc:`Chapter 18 </book/practice/study>`.

    References
    ----------
    Goldsman (2007), sections 5.1 and 6.3. Nelson (2001), sections 4 and 5.

    Examples
    --------
    >>> import simtools as st
    >>> def demand(streams):
    ...     return streams["demand"].poisson(25)
    ...
    >>> pilot = st.replicate(demand, 5, seed=1)
    >>> print(pilot)
    <Runs: 5 replications with seed 1: 16, 31, 26, 30, 23>
    >>> print(f"{st.mean(st.replicate(demand, 100, resume=pilot)):brief}")
    24.3 ± 1.1
    """
    check_callable(model)
    n = whole(n, "n", at_least=1)
    seed = shared_seed(seed, [] if resume is None else [resume])
    if true_or_false(antithetic, "antithetic") and n % 2 == 1:
        raise ValueError(f"n counts runs, so for antithetic pairs it must be even, not {n}.")
    so_far = RunsSoFar(Plan(model, seed, antithetic=antithetic), resume)
    run_up_to(n, [so_far], n_jobs, finished=so_far.runs)
    return so_far.runs()[:n]


def replicate_systems(
    systems: Systems,
    n: int,
    *,
    common: bool = True,
    resume: Mapping[Any, Runs] | None = None,
    seed: int | None = None,
    n_jobs: int = 1,
) -> dict[Any, Runs]:
    """Run `n` replications of each of several systems.

    The runs remember whether their random numbers were common, so a comparison knows whether they
    are paired. A system's numbers do not depend on the other systems or their order.

    Parameters
    ----------
    systems : dict
        A dict from labels to models, each as for :func:`replicate`.
    n : int
        The number of replications of each system, including any that are resumed.
    common : bool, default True
        If True, replication j of every system gets the same ``Streams(seed, j)``, so the runs are
        paired. If False, each label goes into the streams, and the systems are independent.
    resume : dict, optional
        Earlier runs by label, which are kept and brought up to `n`, with their own seed. It may
        lack new systems, and any gaps are filled. After an error, Ctrl-C or the death of a worker,
        the exception's attribute ``finished`` holds the dict to resume from.
    seed : int, optional
        The experiment's seed. Without one, a fresh seed is drawn and kept in the result.
    n_jobs : int, default 1
        The number of worker processes, or -1 for every core. The result does not depend on it.

    Returns
    -------
    dict
        The :class:`Runs` of each system, under its label.

    Notes
    -----
    Taught in :doc:`Chapter 13 </book/comparison/differences>` and
    :doc:`Chapter 16 </book/variance_reduction/common_numbers>`.

    References
    ----------
    Nelson (1992), section 5, for common random numbers.

    Examples
    --------
    >>> import simtools as st
    >>> systems = {
    ...     "slow": lambda streams: streams["service"].exponential(2),
    ...     "fast": lambda streams: streams["service"].exponential(1),
    ... }
    >>> runs = st.replicate_systems(systems, 5, seed=1)
    >>> print(round(runs["slow"][0], 3), round(runs["fast"][0], 3))
    1.389 0.694
    """
    check_systems(systems, true_or_false(common, "common"), at_least=1)
    earlier = {} if resume is None else resume
    if not isinstance(earlier, Mapping):
        raise ValueError(f"resume must be a dict from labels to runs, not {brief_repr(resume)}.")
    n = whole(n, "n", at_least=1)
    seed = shared_seed(seed, list(earlier.values()))
    so_far = {}
    for label, model in systems.items():
        plan = Plan(model, seed, label=(label,), system=None if common else label)
        so_far[label] = RunsSoFar(plan, earlier.get(label))

    def finished() -> dict[Any, Runs]:
        return {label: system.runs() for label, system in so_far.items()}

    run_up_to(n, list(so_far.values()), n_jobs, finished=finished)
    return {label: runs[:n] for label, runs in finished().items()}
