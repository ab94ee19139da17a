"""The formats of simulation tools, each recognized by its signature and read strictly.

A dialect with a syntax of its own has `recognizes(head)` and `read(text)`. One that is a plain
table with known columns has `recognizes_table(table)` and `read_table(table)`. Either returns a
`Table` whose `roles` say what the format fixes.
"""

from types import ModuleType

from simtools.files.dialects import (
    arena,
    ciw,
    jaamsim,
    jaamsim_logs,
    netlogo,
    omnetpp,
    omnetpp_csv,
    omnetpp_results,
    sumo,
    xvg,
)
from simtools.files.table import Table

OF_TEXT: tuple[ModuleType, ...] = (
    netlogo,
    omnetpp,
    omnetpp_csv,
    jaamsim_logs,
    jaamsim,
    arena,
    sumo,
    xvg,
)
OF_TABLES: tuple[ModuleType, ...] = (netlogo, sumo, ciw)


def joined(table: Table) -> Table:
    """Finish a table that was put together from several files whose roles have `joins`."""
    if table.roles.layout == omnetpp_results.NAME:
        return omnetpp_results.with_outputs_named(table)
    return table
