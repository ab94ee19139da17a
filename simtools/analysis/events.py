"""An event log becomes a row for each entity, with the time of each event in a column."""

from dataclasses import replace

import numpy as np
import pandas as pd

from simtools.analysis.grouping import combined_codes, require_filled
from simtools.analysis.reshaping import require_numbers
from simtools.files.cells import shown
from simtools.files.names import folded
from simtools.files.table import Table

_MOST_EVENTS = 200


def event_names(table: Table, event: str) -> list[str]:
    names = [shown(label) for label in table.labels(event).dropna().unique()]
    if len(names) > _MOST_EVENTS:
        raise ValueError(
            f"{event!r} has {len(names):,} different events, and the limit is {_MOST_EVENTS}. Is "
            "it the right column?"
        )
    return names


def attributes(table: Table, entity: str, event: str) -> list[str]:
    """The columns that keep one value for each entity, such as its priority."""
    groups = table.cells.groupby(_entities(table, entity))
    others = [name for name in table.names if name not in (event, table.roles.clock)]
    return [name for name in others if groups[name].nunique().max() <= 1]


def by_entity(table: Table, entity: str, event: str, needed: list[str]) -> Table:
    """The clock becomes the time of the entity's first event."""
    clock = str(table.roles.clock)
    require_numbers(table, clock)
    entities, times = _entities(table, entity), table.numbers(clock).to_numpy()
    cells = table.cells[attributes(table, entity, event)].groupby(entities).first()
    cells[clock] = pd.Series(times).groupby(entities).min()
    events, wanted = table.labels(event), set(map(folded, needed))
    for label in events.dropna().unique():
        own, name = (events == label).to_numpy(), shown(label)
        again = pd.Series(entities[own], table.cells.index[own]).duplicated()
        if folded(name) in wanted and again.any():
            raise ValueError(
                f"On line {again.idxmax()}, an entity has its second {name!r}. Keep one visit of "
                "each with --where, or if several runs are logged, give --replication."
            )
        if name in (entity, clock, table.roles.replication, *table.roles.systems):
            raise ValueError(f"{name!r} is both an event and a column. Rename one of them.")
        cells[name] = pd.Series(times[own]).groupby(entities[own]).first()
    first_lines = table.cells.index[np.unique(entities, return_index=True)[1]]
    left_out = {name: "changes from event to event" for name in table.names if name not in cells}
    del left_out[event]
    return replace(
        table, cells=cells.set_axis(first_lines), left_out={**table.left_out, **left_out}
    )


def _entities(table: Table, entity: str) -> np.ndarray:
    """A number for each entity, in order of appearance. Each run has entities of its own."""
    keys = [name for name in (*table.roles.systems, table.roles.replication, entity) if name]
    for name in keys:
        require_filled(table.labels(name), name, "entity")
    return combined_codes(table, keys)
