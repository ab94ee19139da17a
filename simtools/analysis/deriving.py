"""Adding a derived column to a table."""

from dataclasses import replace

import numpy as np
import pandas as pd

from simtools.analysis.conditions import labels_like
from simtools.analysis.expressions import Derivation
from simtools.analysis.reshaping import require_numbers
from simtools.core.series import Floats
from simtools.files.cells import shown
from simtools.files.names import find_column, folded
from simtools.files.table import Table


def with_derived(table: Table, new: Derivation) -> Table:
    if new.name in table.names:
        raise ValueError(f"--derive would replace the column {new.name!r}. Choose another name.")
    field, columns = table.roles.name_field, set(map(folded, table.names))
    if field and table.roles.values and not columns.issuperset(map(folded, new.operands)):
        return _with_derived_rows(table, new, field)
    used = {operand: find_column(operand, table.names, "--derive") for operand in new.operands}
    for name in used.values():
        require_numbers(table, name)
    values = new.of(lambda name: table.numbers(used[name]).to_numpy())
    doubts = [table.column_doubts.get(name) for name in used.values()]
    doubts += [_placeholder_doubt(table, name, new.name, values) for name in used.values()]
    table = table.with_column(new.name, values)
    if doubt := next(filter(None, doubts), None):
        return replace(table, column_doubts={**table.column_doubts, new.name: doubt})
    return table


def _placeholder_doubt(table: Table, operand: str, name: str, values: Floats) -> str | None:
    """A time of 0 or -1 often means "not yet", and makes a duration negative."""
    negative = values < 0
    if not 0 < 2 * negative.sum() < len(values):
        return None
    numbers = table.numbers(operand).to_numpy()
    code = numbers[negative][0]
    is_time = len(np.unique(numbers[~negative][:1000])) > 10  # and no switch or small count
    if code not in (0, -1) or (numbers[negative] != code).any() or not is_time:
        return None
    return (
        f"{name!r} is negative only where {operand!r} is {code:g}, as on line "
        f'{table.cells.index[negative.argmax()]}. If that means "not yet", give --where '
        f'"{operand}!={code:g}".'
    )


def _with_derived_rows(table: Table, new: Derivation, field: str) -> Table:
    """In a long table the operands are outputs, which are matched by system and replication."""
    roles, value = table.roles, table.roles.values[0]
    outputs = [shown(label) for label in table.labels(field).dropna().unique()]
    if new.name in outputs:
        raise ValueError(f"--derive would replace the output {new.name!r}. Choose another name.")
    keys = [name for name in (roles.replication, *roles.systems, *roles.by, roles.clock) if name]
    operands, rows = {}, table
    for operand in new.operands:
        name = find_column(operand, outputs, "--derive", "known output")
        rows = table.only(table.labels(field).isin(labels_like(table, field, name)))
        require_numbers(rows, value)
        if len(new.operands) == 1:
            operands[operand] = rows.numbers(value).reset_index(drop=True)
        elif not keys or rows.cells.duplicated(keys).any():
            raise ValueError(
                f"--derive needs one value of {name!r} in each replication of each system. If "
                "columns tell its rows apart, give them as --replication, --system or --by."
            )
        else:
            index = pd.MultiIndex.from_frame(rows.cells[keys].astype(str).fillna(""))
            operands[operand] = rows.numbers(value).set_axis(index)
    matched = pd.DataFrame(operands).reindex(operands[new.operands[-1]].index)
    added = rows.cells.assign(**{field: new.name, value: new.of(matched.__getitem__).to_numpy()})
    return replace(table, cells=pd.concat([table.cells, added]))
