"""Intervals for several outputs, which share their chance of an error."""

from dataclasses import replace
from typing import Any

from simtools.core.digits import percent
from simtools.core.estimate import Estimate, columns_by_label
from simtools.core.frames import Columns
from simtools.core.result import Tabular


class JointEstimates(dict[Any, Estimate], Tabular):
    """A dict from each output's name to its estimate, with a table of them."""

    def _columns(self) -> Columns:
        return columns_by_label("output", self)

    def __repr__(self) -> str:
        lines = (f"{name}: {estimate}" for name, estimate in self.items())
        return "\n".join(lines)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))


def level_of_each(level: float, k: int) -> float:
    """By Bonferroni's inequality, k intervals at this level all hold with probability `level`."""
    return 1 - (1 - level) / k


def held_jointly(estimates: dict[Any, Any], level: float) -> JointEstimates:
    jointly = f", one of {len(estimates)} that hold jointly at {percent(level)}"
    return JointEstimates(
        (name, replace(one, method=one.method + jointly)) for name, one in estimates.items()
    )
