"""Ciw's records, saved as a table: a row for each visit of a customer to a node.

Checked against data_record.py and node.py of Ciw 3.2, and against its output.
"""

from dataclasses import replace

import numpy as np

from simtools.files.names import listed, words
from simtools.files.table import Roles, Table

NAME = "Ciw"
_SIGNATURE = {"node", "arrival date", "waiting time", "service start date", "service time"}
_OUTPUTS = ("waiting time", "service time", "time blocked", "queue size at arrival")
_FIELDS = {
    *_SIGNATURE,
    *_OUTPUTS,
    *("id number", "i d number", "customer class", "original customer class", "service end date"),
    *("exit date", "destination", "queue size at departure", "server id", "record type"),
}
_ROUNDING = 1e-6
_FEW_CHANGES = 0.2  # from row to row, in a column that labels the runs


def recognizes_table(table: Table) -> bool:
    return set(map(words, table.names)) >= _SIGNATURE


def read_table(table: Table) -> Table:
    names = {words(name): name for name in table.names}
    if "record type" in names:
        table = _only_services(table, names["record type"])
    if "customer class" in names and table.cells[names["customer class"]].nunique() > 1:
        note = f"There are several customer classes: --by {names['customer class']} separates them."
        table = replace(table, notes=(*table.notes, note))
    labels: tuple[str, ...] = ()
    if _holds_several_runs(table, names):
        added = [name for name in table.names if words(name) not in _FIELDS]
        labels = tuple(name for name in added if _changes_seldom(table, name))
        doubt = (
            "A customer is in two places at once, so these are the records of several runs, and "
            "no column tells them apart. Add one with the number of the run."
        )
        table = table if labels else replace(table, doubts=(*table.doubts, doubt))
    roles = Roles(
        layout=NAME,
        by=(names["node"],) if table.cells[names["node"]].nunique() > 1 else (),
        clock=names["arrival date"],
        values=tuple(names[n] for n in _OUTPUTS if n in names and table.numbers(names[n]).any()),
        parameters=labels,
    )
    return replace(table, roles=roles)


def _only_services(table: Table, name: str) -> Table:
    """A customer who gave up also has a waiting time, and one who was interrupted has several."""
    types = table.labels(name)
    others = [str(kind) for kind in types.dropna().unique() if kind != "service"]
    if not others or not (types == "service").any():  # then the user has chosen already
        return table
    note = (
        f"Only completed services count: {(types != 'service').sum():,} of the {len(table):,} "
        f"records are of type {listed(others, ' or ')}. For those, give --layout wide and --where."
    )
    table = table.without(types != "service", "not a completed service")
    return replace(table, notes=(*table.notes, note))


def _holds_several_runs(table: Table, names: dict[str, str]) -> bool:
    """Ciw numbers the customers from 1 in each run, and within a run their visits never overlap."""
    customer = names.get("id number") or names.get("i d number")
    if customer is None or "exit date" not in names:
        return False
    customers, arrivals, exits = (
        table.numbers(name).to_numpy()
        for name in (customer, names["arrival date"], names["exit date"])
    )
    order = np.lexsort((exits, arrivals, customers))
    customers, arrivals, exits = customers[order], arrivals[order], exits[order]
    overlaps = arrivals[1:] < exits[:-1] - _ROUNDING * np.abs(exits[:-1])
    return bool((overlaps & (customers[1:] == customers[:-1])).any())


def _changes_seldom(table: Table, name: str) -> bool:
    """Whether the column has long stretches of one value, as the number of a run does."""
    changes = int(np.count_nonzero(np.diff(table.labels(name).cat.codes)))
    return 0 < changes <= _FEW_CHANGES * len(table)
