"""Schruben's cusum, and its on-line update."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from simtools.core.batching import batch_averages
from simtools.core.frames import Columns
from simtools.core.parameters import whole
from simtools.core.result import Result
from simtools.core.series import Floats, as_series, bounded

_LARGEST_VALUE = 1e280  # so that sums of sums do not overflow


@dataclass(frozen=True, kw_only=True, eq=False)
class Cusum(Result):
    """The result of :func:`cusum`. ``to_frame()`` has a row for each sum.

    Attributes
    ----------
    values : ndarray
        The sums after 0, 1, ..., b batches. The first and the last are 0.
    mean : float
        The mean of those batches.
    batch_size : int
        The number of observations in a batch.

    Notes
    -----
    Taught in :doc:`Chapter 7 </book/initial_bias/warmup>`.

    Examples
    --------
    >>> import simtools as st
    >>> sums = st.cusum([0, 3, 4, 5], batch_size=1)
    >>> print(sums.mean, sums.values.max())
    3.0 3.0
    """

    values: Floats = field(repr=False)
    mean: float
    batch_size: int
    _unbatched: Floats = field(repr=False)

    def extend(self, more: ArrayLike) -> "Cusum":
        r"""The cusum of the run so far followed by `more`, without the earlier observations.

        Parameters
        ----------
        more : array_like
            The run's next observations. Those that do not fill a batch wait for the next call.

        Returns
        -------
        Cusum
            A new cusum. This one is not changed.

        Notes
        -----
        When new batches move the mean from :math:`\bar Z` to :math:`\bar Z'`, the j-th sum moves
        j times as far:

        .. math:: C_j' = C_j + j\,(\bar Z' - \bar Z).

        Taught in :doc:`Chapter 7 </book/initial_bias/warmup>`.

        References
        ----------
        Nelson (2001), section 7.2.2.

        Examples
        --------
        >>> import simtools as st
        >>> so_far = st.cusum([0, 3], batch_size=1)
        >>> print(so_far.extend([4, 5]).values)
        [0. 3. 3. 2. 0.]
        """
        added = bounded(as_series(more, "more", at_least=0), _LARGEST_VALUE)
        series = np.append(self._unbatched, added)
        z = batch_averages(series, self.batch_size) - self.mean
        b = len(self.values) - 1
        shift = float(z.sum()) / (b + len(z))  # of the mean
        earlier = self.values + shift * np.arange(b + 1)
        later = earlier[-1] + np.cumsum(shift - z)
        values = np.append(earlier, later)
        values[-1] = 0  # which it is, but for rounding
        unbatched = series[len(z) * self.batch_size :]
        return replace(self, values=values, mean=self.mean + shift, _unbatched=unbatched)

    def _columns(self) -> Columns:
        return {"batches": np.arange(len(self.values)), "value": self.values} | self._record()

    def _rows(self) -> list[tuple[str, str]]:
        peak = int(np.abs(self.values).argmax())
        return [
            ("Peak", f"{self.values[peak]:.4g}, after {peak * self.batch_size:,} observations"),
            ("Method", f"cusum of {len(self.values) - 1:,} batches of {self.batch_size}"),
        ]


def cusum(x: ArrayLike, *, batch_size: int = 5) -> Cusum:
    r"""The running sums of how far each batch average lies below their mean.

    It shows a biased start in a single run. A start that is too low lifts the sums early, and one
    that is too high sinks them.

    Parameters
    ----------
    x : array_like
        One run's observations, in order and with their warm-up.
    batch_size : int, default 5
        The number of observations in a batch, m. A last, partial batch is left out.

    Returns
    -------
    Cusum
        The sums, which can be extended as the run goes on.

    Notes
    -----
    With the batch means :math:`Z_i`,

    .. math:: C_j = \sum_{i=1}^{j} (\bar Z - Z_i).

    Taught in :doc:`Chapter 7 </book/initial_bias/warmup>`.

    References
    ----------
    Schruben's plot, as given by Nelson (2001), section 7.2.2.

    Examples
    --------
    >>> import simtools as st
    >>> print(st.cusum([0, 3, 4, 5], batch_size=1).values)
    [0. 3. 3. 2. 0.]
    """
    m = whole(batch_size, "batch_size", at_least=1)
    series = bounded(as_series(x, at_least=m), _LARGEST_VALUE)
    origin = float(series.mean())  # which changes no sum, and keeps the digits under a large offset
    z = batch_averages(series, m) - origin
    values = np.append(0, np.cumsum(z.mean() - z))
    values[-1] = 0  # which it is, but for rounding
    unbatched = series[len(z) * m :].copy()
    return Cusum(values=values, mean=origin + float(z.mean()), batch_size=m, _unbatched=unbatched)
