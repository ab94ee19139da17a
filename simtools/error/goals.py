"""The outputs that a sequential procedure is to estimate, each with its own target."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from simtools.core.parameters import brief_repr
from simtools.core.picking import Output
from simtools.error.planning import Target

Outputs = Output | list[Output] | Mapping[Any, Output]
Precision = float | Mapping[Any, float] | None


class Goal(NamedTuple):
    name: Any
    output: Output
    target: Target


def are_several(output: Outputs) -> bool:
    """A tuple is one key, as it is in a dict."""
    return isinstance(output, list | Mapping)


def goals_of(output: Any, half_width: Precision, relative: Precision) -> list[Goal]:
    named = _named(output) if are_several(output) else {output: output}
    for argument, precision in [("half_width", half_width), ("relative", relative)]:
        if isinstance(precision, Mapping) and not precision.keys() <= named.keys():
            raise ValueError(
                f"{argument} names {brief_repr(list(precision))}, but output is "
                f"{brief_repr(output)}. Give output a list or a dict with each of those names."
            )
    goals = []
    for name, one in named.items():
        wanted = [p.get(name) if isinstance(p, Mapping) else p for p in (half_width, relative)]
        if wanted == [None, None] and len(named) > 1:
            raise ValueError(f"Say how precise {name!r} must be: give it a half_width or relative.")
        goals.append(Goal(name, one, Target(*wanted)))
    return goals


def _named(outputs: list[Output] | Mapping[Any, Output]) -> dict[Any, Output]:
    if isinstance(outputs, Mapping):
        named = dict(outputs)
    else:
        named = {getattr(one, "__name__", one): one for one in outputs}
    if not named or len(named) < len(outputs):
        raise ValueError(
            f"output must give each of its outputs its own name, but is {brief_repr(outputs)}. Use "
            "a list of keys, or a dict from names to functions."
        )
    return named
