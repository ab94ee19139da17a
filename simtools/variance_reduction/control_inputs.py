"""Taking in an output, its controls and their means, in any of their forms."""

from collections.abc import Iterator, Mapping, ValuesView
from typing import Any, NamedTuple

import numpy as np

from simtools.core.absent import any_absent
from simtools.core.batching import batch_averages
from simtools.core.labeled import index_of
from simtools.core.pairing import aligned
from simtools.core.parameters import brief_repr, finite
from simtools.core.runs import Runs, by_name
from simtools.core.series import Floats, as_series
from simtools.estimators.sample import as_sample, runs_per_value


class Controlled(NamedTuple):
    """Independent values of the output and of each control, and the controls' names and means."""

    Y: Floats
    C: list[Floats]
    names: list[Any]
    means: Floats
    doubts: tuple[str, ...]


def as_controlled(y: Any, controls: Any, means: Any) -> Controlled:
    _refuse_absent(y, "y")
    Y, doubts = as_sample(y, "y", at_least=3)
    per_value = runs_per_value(y)
    named = _named(_listed(controls), len(Y) * per_value)
    titled = {f"the control {name!r}": control for name, control in named.items()}
    for title, control in titled.items():
        _refuse_other_runs(control, title, y)
        _refuse_absent(control, title)
    (_, *columns), order_doubts = aligned({"y": y} | titled)
    C = []
    for name, column in zip(named, columns, strict=True):
        values = as_series(column, f"The control {name!r}")
        if len(values) != len(Y) * per_value:
            raise ValueError(
                f"The control {name!r} has {len(values)} values, and y has {len(Y) * per_value}."
            )
        C.append(batch_averages(values, per_value))
    return Controlled(Y, C, list(named), _known_means(_listed(means), named), order_doubts + doubts)


def _listed(data: Any) -> Any:
    """A generator can be read only once, and a dict's values cannot be indexed."""
    return list(data) if isinstance(data, Iterator | ValuesView) else data


def _named(controls: Any, n: int) -> dict[Any, Any]:
    """Controls from n runs as a dict from names or positions to series."""
    controls = by_name(controls, "controls")
    if isinstance(controls, Mapping):
        named = dict(controls)
    elif isinstance(controls, list | tuple) and controls and _is_series(controls[0]):
        series = [_listed(one) for one in controls]
        by_rows = len(series) == n and len(series[0]) != n
        named = _columns(series) if by_rows else dict(enumerate(series))
    elif np.ndim(controls) == 2:
        table = np.asarray(controls)
        named = dict(enumerate(table.T if len(table) == n else table))
    else:
        named = {0: controls}
    if not named:
        raise ValueError("controls is empty. With no controls, use mean.")
    return named


def _is_series(item: Any) -> bool:
    return hasattr(item, "__len__") or isinstance(item, Iterator)


def _columns(rows: list[Any]) -> dict[Any, Any]:
    matched, _ = aligned({f"row {j} of the controls": row for j, row in enumerate(rows)})
    names = index_of(rows[0])
    columns = list(zip(*matched, strict=True))
    return dict(enumerate(columns) if names is None else zip(names, columns, strict=True))


def _refuse_absent(data: Any, title: str) -> None:
    if isinstance(data, Runs) and any_absent(data.outputs):
        raise ValueError(
            f"Some replications have no value of {title}, and a control's known mean does not hold "
            "for the others alone. Give each a value, or use st.mean."
        )


def _refuse_other_runs(control: Any, title: str, y: Any) -> None:
    both_runs = isinstance(control, Runs) and isinstance(y, Runs)
    if both_runs and (control.seed, control.replications) != (y.seed, y.replications):
        raise ValueError(
            f"y comes from other replications than {title}. Return both from one model."
        )


def _known_means(means: Any, named: dict[Any, Any]) -> Floats:
    """Labeled means are matched to the controls' keys, or else to the names of their Series."""
    if hasattr(means, "columns"):  # a table of one row, or of one column
        means = means.iloc[0] if len(means) == 1 else means.squeeze()
    keys = list(named)
    series_names = [getattr(control, "name", None) for control in named.values()]
    if _has_labels(means, keys, series_names):
        means = dict(zip(index_of(means), means, strict=True))
    if isinstance(means, Mapping):
        matching = [names for names in (keys, series_names) if set(names) <= set(means)]
        means = [means[name] for name in matching[0]] if matching else means
    if isinstance(means, Mapping) or np.size(means) != len(named):
        raise ValueError(
            f"means must give one mean for each of the controls {keys}, not {brief_repr(means)}."
        )
    return np.array([finite(mean, "A control's mean") for mean in np.ravel(means).tolist()])


def _has_labels(means: Any, keys: list[Any], series_names: list[Any]) -> bool:
    """Whether both `means` and the controls have labels that are more than 0, 1, 2, ..."""
    index = index_of(means)
    if index is None:
        return False
    if not index.is_unique:
        raise ValueError(f"means has a label more than once, in {brief_repr(index.tolist())}.")
    positions = list(range(len(keys)))
    if index.tolist() == positions:
        return set(keys) == set(positions)
    return keys != positions or None not in series_names or set(index) == set(positions)
