"""A quantile of all the observations together, with the runs as the independent units."""

from math import inf, sqrt
from typing import Any

import numpy as np

from simtools.core.estimate import Estimate
from simtools.core.intervals import t_quantile
from simtools.core.parameters import fraction
from simtools.core.runs import in_pairs, seed_doubts, seed_of
from simtools.estimators.pool import as_pool


def pooled_quantile(runs: Any, q: float, *, level: float = 0.95) -> Estimate:
    """The `q` quantile of all the observations together, with runs as the independent units."""
    q = fraction(q, "q")
    level = fraction(level, "level")
    pool = as_pool(runs)
    unit = pool.run // 2 if in_pairs(runs) else pool.run
    n = pool.n // 2 if in_pairs(runs) else pool.n
    cumulative = np.cumsum(pool.weights)

    def inverse(share: float) -> float:
        if not 0 < share < 1:
            return inf if share >= 1 else -inf
        return float(pool.values[np.searchsorted(cumulative, share * cumulative[-1])])

    value = inverse(q)
    sizes = np.bincount(unit, pool.weights, n)
    below = np.bincount(unit, pool.weights * (pool.values <= value), n)
    residuals = (below - sizes * below.sum() / sizes.sum()) / sizes.mean()
    reach = t_quantile(level, n - 1) * residuals.std(ddof=1) / sqrt(n) if n > 1 else inf
    low, high = inverse(q - reach), inverse(q + reach)
    doubts = seed_doubts(runs)
    if high - low == inf:
        doubts += ("There are too few runs to fix both ends of the interval. Make more.",)
    return Estimate(
        value=value,
        low=low,
        high=high,
        level=level,
        n=pool.n,
        method="pooled quantile",
        seed=seed_of(runs),
        warnings=doubts,
        reliable=not doubts,
    )
