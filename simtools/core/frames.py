"""Building pandas tables. pandas is slow to import, so it is imported when one is asked for."""

from collections.abc import Mapping, Sequence
from typing import Any

Frame = Any  # a pandas DataFrame
Columns = Mapping[Any, Any]


def frame_of(columns: Columns) -> Frame:
    """A table of `columns`. Lists may hold labels, which stay as they are."""
    import pandas as pd

    table = pd.DataFrame(dict(enumerate(map(_column, columns.values()))))
    return table.set_axis(pd.Index(_column(list(columns)), tupleize_cols=False), axis="columns")


def columns_of(rows: Sequence[Columns]) -> dict[Any, list[Any]]:
    """The columns of `rows`, each a dict from the columns' names to its cells."""
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: [row.get(name) for row in rows] for name in names}


def stacked(tables: Sequence[Frame]) -> Frame:
    """One table below the other. A cell is missing where a table lacks the column."""
    import pandas as pd

    return pd.concat(tables, ignore_index=True)


def series_of(values: Any, labels: Any) -> Any:
    import pandas as pd

    return pd.Series(values, labels)


def _column(values: Any) -> Any:
    """pandas would turn the labels 1 and 2.5 into floats, and None beside text into NaN."""
    import pandas as pd

    if not isinstance(values, list):
        return values
    kinds = set(map(type, values))
    is_mixed = len({float if issubclass(kind, float) else kind for kind in kinds}) > 1
    return pd.Series(values, dtype=object if is_mixed else None)
