"""What the user asks of their results. Each field is an option of the commands."""

from dataclasses import dataclass
from typing import Any, Literal

from simtools.core.parameters import brief_repr, finite, fraction, one_of, whole
from simtools.core.skewness import METHODS, Method

LAYOUTS = ("wide", "long", "across", "systems")
SECONDS_IN = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400}


@dataclass(frozen=True)
class Statistic:
    kind: Literal["mean", "quantile", "above", "at most"] = "mean"
    number: float = 0

    @property
    def name(self) -> str:
        if self.kind == "quantile":
            return f"{self.number:.10g} quantile"
        return "mean" if self.kind == "mean" else f"share {self.kind} {self.number:.10g}"

    def of(self, output: str) -> str:
        """As in "share of wait above 30"."""
        if self.kind in ("mean", "quantile"):
            return f"{self.name} of {output}"
        return f"share of {output} {self.kind} {self.number:.10g}"


@dataclass(frozen=True, kw_only=True)
class Question:
    # The form of a file
    layout: str | None = None
    sheet: str | None = None
    header_line: int | None = None
    delimiter: str | None = None
    time_unit: str | None = None
    # Which rows and columns
    column: tuple[str, ...] = ()
    derive: tuple[str, ...] = ()
    where: tuple[str, ...] = ()
    entity: str | None = None
    event: str | None = None
    # Which grouping
    replication: str | None = None
    system: tuple[str, ...] = ()
    by: tuple[str, ...] = ()
    # Which part of each run
    clock: str | None = None
    time: str | None = None  # a clock, by which the outputs are also weighted
    start: float | None = None
    end: float | None = None
    warmup: int = 0
    warmup_time: float | None = None
    last: bool = False
    # Which statistic
    quantile: tuple[float, ...] = ()
    above: tuple[float, ...] = ()
    at_most: tuple[float, ...] = ()
    steady_state: bool = False
    method: Method = "t"
    level: float = 0.95

    def __post_init__(self) -> None:
        self._check_values()
        self._check_combinations()

    @property
    def statistics(self) -> list[Statistic]:
        asked = [
            *(Statistic("quantile", q) for q in self.quantile),
            *(Statistic("above", limit) for limit in self.above),
            *(Statistic("at most", limit) for limit in self.at_most),
        ]
        return list(dict.fromkeys(asked)) or [Statistic()]

    @property
    def begins(self) -> float | None:
        """The time on the clock before which nothing counts."""
        return self.start if self.warmup_time is None else self.warmup_time

    def _check_values(self) -> None:
        for role in ("replication", "clock", "time", "entity", "event", "sheet"):
            if not isinstance(name := getattr(self, role), str | None):
                raise ValueError(f"--{role} must be one name, as text, not {brief_repr(name)}.")
        whole(self.warmup, "--warmup")
        fraction(self.level, "--level")
        one_of(self.method, "--method", METHODS)
        if self.layout is not None:
            one_of(self.layout, "--layout", LAYOUTS)
        if self.time_unit is not None:
            one_of(self.time_unit, "--time-unit", tuple(SECONDS_IN))
        if self.header_line is not None:
            whole(self.header_line, "--header-line")
        if self.delimiter is not None and (len(self.delimiter) != 1 or self.delimiter in '"\n\r'):
            raise ValueError(f"--delimiter must be one character, not {self.delimiter!r}.")
        for q in self.quantile:
            fraction(q, "--quantile")
        limits = [("--above", x) for x in self.above] + [("--at-most", x) for x in self.at_most]
        times = [("--start", self.start), ("--end", self.end), ("--warmup-time", self.warmup_time)]
        for option, value in limits + times:
            if value is not None:
                finite(value, option)

    def _check_combinations(self) -> None:
        if self.begins is not None and self.end is not None and self.begins >= self.end:
            first = "--start" if self.warmup_time is None else "--warmup-time"
            raise ValueError(f"--end ({self.end:g}) must be later than {first} ({self.begins:g}).")
        if self.start is not None and self.warmup_time is not None:
            raise ValueError("--start and --warmup-time both say when to begin. Give one of them.")
        if self.clock is not None and self.time is not None:
            raise ValueError(
                "Give --clock for observations, such as waits, or --time for a state, such as the "
                "length of a queue, but not both."
            )
        if self.last and self.steady_state:
            raise ValueError("--last takes one row of each run, so --steady-state cannot apply.")
        if (self.entity or self.event) and not (self.entity and self.event and self.clock):
            raise ValueError("An event log needs all of --entity, --event and --clock.")


def several(given: Any) -> tuple[Any, ...]:
    """An option that may be repeated, given as one value, as a collection, or not at all."""
    if given is None:
        return ()
    return tuple(given) if hasattr(given, "__len__") and not isinstance(given, str) else (given,)


def names(given: Any) -> tuple[str, ...]:
    return tuple(str(name) for name in several(given))


def conditions(where: Any) -> tuple[str, ...]:
    """In Python, `where` may also be a dict from a column to one value or several."""
    if hasattr(where, "dtype"):
        raise ValueError(
            '--where takes conditions such as "wait>5". To use a mask, pass data[mask].'
        )
    if not hasattr(where, "items"):
        return names(where)
    return tuple(
        f"`{name}`={'' if value is None else value}"
        for name, values in where.items()
        for value in several(values) or [None]
    )
