"""The results of OMNeT++ runs, from any of its formats, as one long table.

A row is a scalar, a field of a statistic, or a value of a vector. Only the last has a time.
"""

import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from simtools.files.names import listed
from simtools.files.table import Roles, Table

NAME = "OMNeT++"
FIELDS = ("count", "mean", "stddev", "min", "max", "sum")
_SYSTEMS = ("configname", "iterationvars")
_OTHER_LABELS = ("experiment", "strategy", "measurement")
_ITEM = ["type", "module", "name"]
_OWN_COLUMNS = {"run", "repetition", *_SYSTEMS, *_ITEM, "interpolation", "time", "value", "output"}
_HELD = ("sample-hold", "backward-sample-hold")
_VARIABLE = re.compile(r"\$(\w+)=(.*?)(?=, \$\w+=|$)")


@dataclass
class Run:
    attributes: dict[str, str] = field(default_factory=dict)
    variables: dict[str, str] = field(default_factory=dict)

    def settings(self) -> dict[str, str]:
        """The iteration variables. Before version 5.1, one attribute listed them all."""
        found = self.variables or dict(_VARIABLE.findall(self.attributes.get("iterationvars", "")))
        if not self.attributes.keys() & set(_SYSTEMS):  # other programs write this format too
            found = found | {n: v for n, v in self.attributes.items() if n in _OTHER_LABELS}
        return {f"${n}" if n in _OWN_COLUMNS else n: value for n, value in found.items()}


class Results:
    """Collects what a reader finds. `modes` has a vector's interpolation by run, module, name."""

    def __init__(self) -> None:
        self.modes: dict[tuple[str, str, str], str] = {}
        self.skipped: dict[str, list[int]] = {}
        self._runs: dict[str, Run] = {}
        self._scalars: list[tuple[Any, ...]] = []
        self._vectors: list[tuple[tuple[str, str, str], NDArray[Any], NDArray[Any], Any]] = []

    def run(self, run: str) -> Run:
        return self._runs.setdefault(run, Run())

    def skip(self, line: int, reason: str) -> None:
        self.skipped.setdefault(reason, []).append(line)

    def add_scalar(self, line: int, run: str, module: str, name: str, value: float) -> None:
        self._scalars.append((run, "scalar", module, name, "", line, value))

    def add_statistic(
        self, line: int, run: str, module: str, name: str, fields: dict[str, float]
    ) -> None:
        for part in (part for part in FIELDS if part in fields):
            # With no observations, some versions write 0 for the mean.
            is_defined = part in ("count", "sum") or fields.get("count") != 0
            value = fields[part] if is_defined else np.nan
            self._scalars.append((run, "statistic", module, f"{name}:{part}", "", line, value))

    def add_vector(
        self, lines: ArrayLike, key: tuple[str, str, str], times: ArrayLike, values: ArrayLike
    ) -> None:
        """`key` is the run, the module and the name."""
        times, values = np.asarray(times, float), np.asarray(values, float)
        if len(times):
            self._vectors.append((key, times, values, np.broadcast_to(lines, len(times))))

    def table(self) -> Table:
        if not self._scalars and not self._vectors:
            raise ValueError(
                "This OMNeT++ file holds no scalars, statistics or vector values. Check that "
                "recording is on, and that the run reached its end."
            )
        described = [row[:5] for row in self._scalars]
        counts = [1] * len(described)
        lines = [np.array([row[5] for row in self._scalars], int)]
        values = [np.array([row[6] for row in self._scalars], float)]
        times = [np.full(len(described), np.nan)]
        for key, own_times, own_values, own_lines in self._vectors:
            mode = self.modes.get(key, "")
            described.append((key[0], "vector", *key[1:], mode))
            counts.append(len(own_times))
            lines.append(own_lines)
            times.append(own_times)
            values.append(_held_forward(own_values, mode))
        items = pd.DataFrame(described, columns=["run", *_ITEM, "interpolation"])
        runs = self._run_facts(items["run"].unique())
        items = items.join(runs, on="run").apply(_in_order_of_appearance)
        cells = items.iloc[np.repeat(np.arange(len(items)), counts)].set_axis(np.concatenate(lines))
        cells = cells.assign(time=np.concatenate(times), value=np.concatenate(values))
        is_numbered = any("repetition" in run.attributes for run in self._runs.values())
        # A file of several repetitions is an experiment in itself, which may be compared to others.
        joins = runs["repetition"].nunique() == 1
        roles = Roles(
            layout=NAME,
            replication="repetition" if is_numbered else "run",
            systems=tuple(name for name in _SYSTEMS if joins or runs[name].nunique() > 1),
            name_field="output",
            values=("value",),
            parameters=tuple(name for name in runs if name not in _OWN_COLUMNS),
            joins=joins,
        )
        if not self._vectors:
            cells = cells.drop(columns=["interpolation", "time"])
        return with_outputs_named(Table(cells=cells, roles=roles, skipped=self.skipped))

    def _run_facts(self, names: Any) -> pd.DataFrame:
        facts = {}
        for name in names:
            run = self.run(name)
            facts[name] = {
                "repetition": run.attributes.get("repetition") or name,
                **{label: run.attributes.get(label) or "(none)" for label in _SYSTEMS},
                **run.settings(),
            }
        return pd.DataFrame.from_dict(facts, orient="index")


def _held_forward(values: NDArray[Any], mode: str) -> NDArray[Any]:
    """A state holds until the next time, so one that held since the last is moved up a row."""
    return np.append(values[1:], values[-1]) if mode == "backward-sample-hold" else values


def _in_order_of_appearance(column: pd.Series) -> pd.Series:
    codes, labels = pd.factorize(column)
    return pd.Series(pd.Categorical.from_codes(codes, labels), column.index)


def with_outputs_named(table: Table) -> Table:
    """Names depend on all the rows, so this is done again when several files have been joined."""
    kinds = table.cells.groupby(_ITEM, sort=False, observed=True).ngroup().to_numpy()
    items = table.cells.iloc[np.unique(kinds, return_index=True)[1]].reset_index(drop=True)
    outputs = _output_names(items[_ITEM].astype(str))
    codes, labels = pd.factorize(outputs)
    table = table.with_column("output", pd.Categorical.from_codes(codes[kinds], labels))
    modes = items.get("interpolation", pd.Series("", items.index))
    unsure = outputs[(items["type"] == "vector") & ~modes.isin([*_HELD, "none"])]
    notes = (
        f"The file does not mark {listed(list(unsure), most=3)} as a state, so each recorded "
        "value counts once. For a state, such as a queue's length, give --time time.",
    )
    clock = "time" if "time" in table.names else None
    return replace(
        table,
        roles=replace(table.roles, clock=clock, states=tuple(outputs[modes.isin(_HELD)])),
        notes=notes if len(unsure) else (),
        column_doubts=_repeated_runs(table),
    )


def _output_names(items: pd.DataFrame) -> pd.Series:
    """The result's name, with its module and then its type where they are needed."""
    is_shared = items.duplicated(["type", "name"], keep=False)
    names = items["name"].mask(is_shared, items["module"] + "." + items["name"])
    clashes = names.duplicated(keep=False) & (items["type"] != "scalar")
    return names.mask(clashes, names + " (" + items["type"] + ")")


def _repeated_runs(table: Table) -> dict[str, str]:
    """A doubt if two runs that recorded the same output would pass for one replication."""
    place = [*_SYSTEMS, "repetition", "output"]
    runs = table.cells[[*place, "run"]].drop_duplicates()
    again = runs[runs.duplicated(place)]
    if again.empty:
        return {}
    return {
        "repetition": f"Run {again['run'].iloc[0]} has the same configuration, variables and "
        "repetition as another, and the two were averaged as one replication. If their seeds "
        "differ give --replication run, and if their settings differ, analyze them apart."
    }
