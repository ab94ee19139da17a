"""Checking from a pilot that common random numbers help, and that they stay in step."""

from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import combinations
from math import inf
from typing import Any

import numpy as np

from simtools.core.frames import Columns, columns_of
from simtools.core.parameters import fraction, whole
from simtools.core.result import Result
from simtools.core.series import Floats
from simtools.core.words import in_words
from simtools.experiment.running import Systems, check_systems, one_number, run_on
from simtools.experiment.seed_watch import watches_streams
from simtools.experiment.workers import run_each
from simtools.randomness.keys import seed_or_fresh
from simtools.randomness.streams import Streams
from simtools.variance_reduction.gains import (
    FEWEST,
    Gain,
    gain_in_brief,
    jackknife_gain,
    leave_one_out,
)

_MOST_ROWS = 10
_ROUNDING = 1e-12  # a standard deviation below this share of the outputs' counts as none


@dataclass(frozen=True, kw_only=True)
class CommonNumbersCheck(Result):
    """The result of :func:`check_common_numbers`.

    ``to_frame()`` has a row for each pair, with its correlation and the fields of its gain.

    Attributes
    ----------
    correlations : dict
        For each pair of labels, the correlation of their outputs. It is 0 if either is constant.
    gains : dict
        For each pair, a :class:`Gain`: the variance that its difference would have if the systems
        were independent, over the variance that it has.
    uneven : dict
        The streams from which the systems drew unequal amounts, each with the share of the
        replications in which they did.
    n : int
        The number of replications of each system.
    seed : int or None
        The seed of the experiment, or None if the models ignored their streams.
    warnings : tuple of str
        Which pairs are hurt, and which streams may be out of step.
    reliable : bool
        False if common numbers clearly hurt some pair.

    Notes
    -----
    Taught in :doc:`Chapter 16 </book/variance_reduction/common_numbers>`.

    Examples
    --------
    >>> from functools import partial
    >>> import simtools as st
    >>> def cost(streams, S):
    ...     return st.models.inventory(streams, s=20, S=S, length=30).mean()
    ...
    >>> policies = {S: partial(cost, S=S) for S in (40, 45)}
    >>> pilot = st.check_common_numbers(policies, 200, seed=1)
    >>> print(f"{pilot.correlations[40, 45]:.2f}", pilot.uneven)
    0.78 {}
    """

    correlations: dict[tuple[Any, Any], float] = field(repr=False)
    gains: dict[tuple[Any, Any], Gain] = field(repr=False)
    uneven: dict[Hashable, float]
    n: int
    seed: int | None

    def _columns(self) -> Columns:
        rows = []
        for (a, b), gain in self.gains.items():
            checked = replace(
                gain,
                seed=self.seed,
                warnings=gain.warnings + self.warnings,
                reliable=gain.reliable and self.reliable,
            )
            pair = {"system": a, "versus": b, "correlation": self.correlations[a, b]}
            rows.append(pair | checked._record())
        return columns_of(rows)

    def _rows(self) -> list[tuple[str, str]]:
        weakest = sorted(self.gains, key=lambda pair: self.gains[pair].value)[:_MOST_ROWS]
        rows = []
        for a, b in weakest:
            gain = gain_in_brief(self.gains[a, b])
            rows.append((f"{a} − {b}", f"correlation {self.correlations[a, b]:.3f}, gain {gain}"))
        if len(self.gains) > len(rows):
            rows.append(("…", f"and {len(self.gains) - len(rows):,} pairs that gain more"))
        seed = "" if self.seed is None else f", seed {self.seed}"
        return [*rows, ("Pilot", f"{self.n:,} replications of each{seed}")]

    def _notes(self) -> list[str]:
        return list(self.warnings)


@watches_streams
def check_common_numbers(
    systems: Systems,
    n: int,
    *,
    output: str | Callable[[Any], float] | None = None,
    level: float = 0.95,
    seed: int | None = None,
    n_jobs: int = 1,
) -> CommonNumbersCheck:
    r"""Run a pilot with common random numbers, and report what they gain.

    It also counts the numbers that each system takes from each stream. Unequal counts are harmless
    if one system merely goes on for longer, and harmful if it skips a draw in mid-run. Equal counts
    do not prove that the draws were put to the same use. A stream that only one system touches is
    not reported.

    Parameters
    ----------
    systems : dict
        A model for each label, at least two.
    n : int
        The number of replications of each system. It is at least 10, and hundreds are wise.
    output : str or callable, optional
        The key, or the function, that takes one number from what the model returns.
    level : float, default 0.95
        The confidence level, 1 − α, of each gain's interval.
    seed : int, optional
        The experiment's seed. Without one, a fresh seed is drawn and kept in the result.
    n_jobs : int, default 1
        The number of worker processes, or -1 for every core. The result does not depend on it.

    Returns
    -------
    CommonNumbersCheck
        Each pair's correlation and gain, and the streams that were used unevenly. It has
        ``reliable=False`` if the whole interval of some gain lies below 1. A gain that rests on a
        few extreme runs is itself marked as not reliable.

    Notes
    -----
    With common numbers, the differences :math:`D_j = Y_{1j} - Y_{2j}` have the variance

    .. math:: \sigma_1^2 + \sigma_2^2 - 2\rho\,\sigma_1\sigma_2.

    Independent systems would have :math:`\rho = 0`, so the gain is estimated by

    .. math:: G = (S_1^2 + S_2^2) / S_D^2.

    Its interval is the jackknife's for the logarithm, as in :func:`variance_ratio`, with one
    replication of both systems left out at a time.

    Taught in :doc:`Chapter 16 </book/variance_reduction/common_numbers>`.

    References
    ----------
    This is the covariance check of Nelson (1992), section 5.

    Examples
    --------
    >>> from functools import partial
    >>> import simtools as st
    >>> def cost(streams, S):
    ...     return st.models.inventory(streams, s=20, S=S, length=30).mean()
    ...
    >>> policies = {S: partial(cost, S=S) for S in (40, 45)}
    >>> pilot = st.check_common_numbers(policies, 200, seed=1)
    >>> print(f"{pilot.gains[40, 45]:brief}")
    4.49 (3.63 to 5.54)
    """
    check_systems(systems, True)
    n = whole(n, "n", at_least=FEWEST)
    seed = seed_or_fresh(seed)
    level = fraction(level, "level")
    models = {label: one_number(model, output) for label, model in systems.items()}
    pilot = run_each(partial(_replication, models, seed), range(n), n_jobs)
    outputs = dict(zip(systems, np.array([values for values, _ in pilot]).T, strict=True))
    times_uneven = Counter(name for _, names in pilot for name in names)

    correlations = {}
    gains = {}
    for a, b in combinations(systems, 2):
        correlations[a, b], gains[a, b] = _correlation_and_gain(outputs[a], outputs[b], level)
    hurt = [f"{a} − {b}" for (a, b), gain in gains.items() if gain.high < 1]

    warnings = []
    if hurt:
        warnings.append(f"Common numbers hurt {in_words(hurt)}. Use common=False for those.")
    if times_uneven:
        shares = [f"{name!r} (in {count / n:.0%})" for name, count in times_uneven.most_common()]
        warnings.append(
            f"The systems drew unequal amounts from {in_words(shares)}. If one skips a draw in "
            "mid-run, everything after it is out of step."
        )
    return CommonNumbersCheck(
        correlations=correlations,
        gains=gains,
        uneven={name: count / n for name, count in times_uneven.items()},
        n=n,
        seed=seed,
        warnings=tuple(warnings),
        reliable=not hurt,
    )


def _correlation_and_gain(a: Floats, b: Floats, level: float) -> tuple[float, Gain]:
    """Only ratios of standard deviations are squared, so that nothing overflows."""
    sd_a, changes_a = leave_one_out(a)
    sd_b, changes_b = leave_one_out(b)
    sd_common, changes_common = leave_one_out(a - b)
    if sd_a == 0 or sd_b == 0:
        return 0.0, jackknife_gain(1.0, np.ones(len(a)), level=level)
    # Var(a − b) = σa² + σb² − 2ρ σa σb, solved for ρ.
    rho = (sd_a / sd_b + sd_b / sd_a - (sd_common / sd_a) * (sd_common / sd_b)) / 2

    sd_independent = float(np.hypot(sd_a, sd_b))
    ratio = (sd_independent / sd_common) ** 2 if sd_common > _ROUNDING * sd_independent else inf
    share_a = (sd_a / sd_independent) ** 2
    share_b = (sd_b / sd_independent) ** 2
    changes = (share_a * changes_a + share_b * changes_b) / changes_common
    return float(np.clip(rho, -1, 1)), jackknife_gain(ratio, changes, level=level)


def _replication(systems: Systems, seed: int, number: int) -> tuple[list[float], list[Hashable]]:
    """Each system's output, and the names of the streams that were used unevenly."""
    values = []
    amounts: dict[Hashable, set[int]] = {}
    for label, model in systems.items():
        streams = Streams(seed, number)
        values.append(run_on(model, streams, (label,)))
        for name, amount in streams._usage().items():
            amounts.setdefault(name, set()).add(amount)
    return values, [name for name, seen in amounts.items() if len(seen) > 1]
