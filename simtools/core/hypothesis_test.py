"""The outcome of a statistical test."""

from dataclasses import dataclass

from simtools.core.digits import p_value
from simtools.core.result import Result


@dataclass(frozen=True, kw_only=True)
class HypothesisTest(Result):
    """A test statistic and its p-value.

    Attributes
    ----------
    statistic : float
        The test statistic.
    pvalue : float
        The probability of a statistic at least this extreme, if the hypothesis is true.
    n : int
        The number of observations used.
    method : str
        The name of the test.
    warnings : tuple of str
        What the user should know, in plain words.
    reliable : bool
        False when the data gives reason to distrust the p-value.

    Notes
    -----
    Taught in :doc:`Chapter 2 </book/randomness/random_numbers>`.

    Examples
    --------
    >>> import simtools as st
    >>> test = st.chi_square_test(st.Streams(1)["x"].uniform(size=1000))
    >>> print(test)
    chi-square test, n = 1,000: statistic 15.72, p = 0.073
    >>> print(test.pvalue < 0.05)
    False
    """

    statistic: float
    pvalue: float
    n: int
    method: str

    def _headline(self) -> str:
        statistic = f"statistic {self.statistic:.4g}"
        return f"{self.method}, n = {self.n:,}: {statistic}, {p_value(self.pvalue, 3)}"

    def _rows(self) -> list[tuple[str, str]]:
        return [
            ("Statistic", f"{self.statistic:.4g}"),
            ("p-value", p_value(self.pvalue, 3).lstrip("p =")),
            ("Method", f"{self.method}, n = {self.n:,}"),
        ]
