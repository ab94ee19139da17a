"""Splitting a long table, or a pandas groupby, into the data of each system or output."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from simtools.core.frames import Frame
from simtools.core.logs import is_frame
from simtools.core.parameters import brief_repr
from simtools.core.table_rows import (
    by_replication,
    is_tidy,
    replication_column,
    unnamed_replication_doubts,
)
from simtools.core.words import in_words

Groups = dict[Any, Any]  # from a label to the positions of its rows

_TABLE_UNSEEN = (
    "This groupby does not show the table that it came from, so several rows may belong to one "
    "replication, and would not be independent. Group the table itself, as in "
    "table.groupby('system')['wait'], or give the Series an index named 'replication'."
)
LOST_STATES = (
    "The table has times, but does not say which outputs are states, so none was weighted by time. "
    "pandas drops that record when tables are joined. Set table.attrs['states'] to their names, or "
    "to () if there are none."
)


@dataclass(frozen=True)
class Split:
    """For each label, a value for each replication. `paired` is None if nothing tells."""

    data: dict[Any, Any]
    paired: bool | None = None
    doubts: tuple[str, ...] = ()


def is_groupby(x: Any) -> bool:
    return hasattr(type(x), "ngroups")


def is_long(table: Any) -> bool:
    """Whether `table` names the system in a column, and so has no column for each system."""
    if not is_frame(table) or "system" not in table:
        return False
    has_our_columns = "value" in table or replication_column(table) is not None
    return has_our_columns or table["system"].dtype.kind not in "iuf"


def by_system(table: Frame, output: Any) -> Split:
    return _split(table, groups_of(table, ["system"]), output, keys=["system"])


def by_output(table: Frame, output: Any) -> Split:
    """Every output of every system. A label holds the system only if there are several."""
    keys = ["system"] if "system" in table and table["system"].nunique(dropna=False) > 1 else []
    if is_tidy(table):
        if output is not None:
            table = _rows_of_output(table, output)
        return _split(table, groups_of(table, [*keys, "output"]), None, keys=keys)
    names = _numeric_columns(table, ["system"]) if output is None else [output]
    groups = groups_of(table, keys)
    splits = {name: _split(table, groups, name, keys=keys) for name in names}
    data = {
        (label, name) if keys else name: split.data[label]
        for label in groups
        for name, split in splits.items()
    }
    return Split(data, None, tuple(doubt for split in splits.values() for doubt in split.doubts))


def as_one_system(table: Frame, label: Any, output: Any) -> Split:
    if "system" in table and table["system"].nunique() > 1:
        raise ValueError(
            f"The table of {label!r} holds several systems. Keep one, as in "
            "table[table['system'] == name], or pass the whole table to st.compare_all_pairs."
        )
    return _split(table, {label: np.arange(len(table))}, output, keys=["system"])


def by_group(grouped: Any, output: Any) -> Split:
    groups = {_plain(label): rows for label, rows in grouped.indices.items() if len(rows)}
    given = grouped.keys if isinstance(grouped.keys, list) else [grouped.keys]
    keys = [getattr(key, "name", key) for key in given if not isinstance(key, np.ndarray)]
    if is_frame(grouped.obj):
        if output is None and not is_tidy(grouped.obj):  # as in groupby("system")[["wait"]]
            output = _only_numeric_column(grouped.head(0), keys)
        return _split(grouped.obj, groups, output, keys=keys)
    name = grouped.obj.name
    table = _table_behind(grouped)
    if table is not None:
        if output not in (None, name) and not is_tidy(table):
            raise ValueError(f"The groupby has picked {name!r} already. Leave out output=.")
        return _split(table, groups, name if output is None else output, keys=keys)
    table = grouped.obj.to_frame("value")
    split = _split(table, groups, "value", keys=keys)
    is_labeled = replication_column(_with_index_columns(table)) is not None
    return Split(split.data, None, split.doubts + (() if is_labeled else (_TABLE_UNSEEN,)))


def groups_of(table: Frame, keys: list[str]) -> Groups:
    """In the order in which they first appear."""
    if not keys or ("system" in keys and table["system"].isna().all()):
        return {None: np.arange(len(table))}
    for key in keys:
        if table[key].isna().any():
            raise ValueError(f"Some rows have no {key}. Give them one, or leave them out.")
    found = table.groupby(keys, sort=False, observed=True).indices.items()
    return {_plain(label): rows for label, rows in sorted(found, key=lambda item: item[1][0])}


def _split(table: Frame, groups: Groups, output: Any, *, keys: list[Any]) -> Split:
    if callable(output):
        raise ValueError(
            "For a table, output must name a column or an output. Compute it first, as with "
            "table.assign(wait=table['start'] - table['arrival'])."
        )
    attrs = table.attrs
    table = _with_index_columns(table)
    parts = {label: table.iloc[rows] for label, rows in groups.items()}
    column = "value"
    if not is_tidy(table):
        column = _column(table, output, keys)
    elif output is not None and (output != "value" or (table["output"] == output).any()):
        parts = {label: _rows_of_output(rows, output, label) for label, rows in parts.items()}
    data = {
        label: by_replication(rows, column, attrs.get("states", ()), _owner(label))
        for label, rows in parts.items()
    }
    doubts = (*attrs.get("doubts", ()), *unnamed_replication_doubts(list(parts.values()), column))
    if is_tidy(table) and "states" not in attrs and "time" in table and table["time"].count():
        doubts += (LOST_STATES,)
    paired = attrs.get("paired")
    if not paired and _share_a_system(list(parts.values())):
        paired = None  # the systems may be independent, but two parts of one system are not
    return Split(data, paired, doubts)


def _rows_of_output(rows: Frame, output: Any, label: Any = None) -> Frame:
    found = rows[rows["output"] == output]
    if len(found) == 0:
        raise ValueError(
            f"{_owner(label)} has no output {output!r}. Choose from "
            f"{brief_repr(rows['output'].unique().tolist())}."
        )
    return found


def _owner(label: Any) -> str:
    return "The table" if label is None else f"The data of {label!r}"


def _column(table: Frame, output: Any, keys: list[Any]) -> Any:
    if output is None:
        return _only_numeric_column(table, keys)
    if output not in table:
        raise ValueError(f"There is no column {output!r}. Choose from {brief_repr(list(table))}.")
    return output


def _only_numeric_column(table: Frame, keys: list[Any]) -> Any:
    names = _numeric_columns(table, keys)
    if len(names) > 1:
        raise ValueError(f"Say which column with output=: {in_words(map(repr, names), 'or')}.")
    return names[0]


def _numeric_columns(table: Frame, keys: list[Any]) -> list[Any]:
    design = [*keys, replication_column(table), "antithetic"]
    names = [name for name, x in table.items() if x.dtype.kind in "biuf" and name not in design]
    if not names:
        raise ValueError(f"No output of the table holds numbers. It has {brief_repr(list(table))}.")
    return names


def _share_a_system(parts: list[Frame]) -> bool:
    systems = [name for rows in parts if "system" in rows for name in rows["system"].unique()]
    return len(set(map(repr, systems))) < len(systems)


def _with_index_columns(table: Frame) -> Frame:
    """A named index may hold the replication, just as a column may."""
    for name in table.index.names:
        if name is not None and name not in table:
            table = table.copy(deep=False)
            table[name] = table.index.get_level_values(name)
    return table


def _table_behind(grouped: Any) -> Frame | None:
    """The table of ``table.groupby(...)[column]``. pandas keeps it, though not in public."""
    groupings = getattr(getattr(grouped, "_grouper", None), "groupings", None) or [None]
    table: Any = getattr(groupings[0], "obj", None)
    column = grouped.obj
    if is_frame(table) and column.name in table and table[column.name].equals(column):
        return table
    return None


def _plain(label: Any) -> Any:
    if isinstance(label, tuple):
        return tuple(map(_plain, label))
    return label.item() if isinstance(label, np.number | np.bool_) else label
