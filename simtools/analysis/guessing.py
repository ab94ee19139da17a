"""All that is guessed about the meaning of a table, from the names and patterns of its columns.

A role is proposed only on decisive evidence. On less, `doubts` tells the user.
"""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from simtools.analysis.grouping import combined_codes
from simtools.files.cells import first_cell, sample_of
from simtools.files.names import listed, words
from simtools.files.table import Table
from simtools.files.times import kind_of_time

_NUMBERED = r"( ?(number|num|no|nr|id|index|idx))?"
_RUN = r"(run|rep|repl|replication|replicate|replica|repetition|trial|seed|iteration|sim)"
_ENTITY = r"(entity|agent|customer|patient|job|case|vehicle|who)"
_OUTPUT = r"(statistic|stat|metric|measure|variable|output|kpi|response|key)"

# These match a name after words() has made it plain.
_NAMES = {
    "replication": rf"((sim|simulation|model|random|macro) ?)?{_RUN}{_NUMBERED}",
    "one replication": rf"({_RUN}|r){_NUMBERED} ?(?P<number>\d+)",
    "identifier": rf"(.* )?id|index|idx|row|unnamed \d+|{_ENTITY}({_NUMBERED}| name)",
    "clock": r"(.* )?(sim)?(time|clock|steps?|ticks?)( .*)?|t|now|timestamp",
    "counter": r"(.* )?(obs|observation|customer|period|hour|day|date|week|month|year)( .*)?",
    "duration": r"(.* )?(wait|delay|duration|sojourn|latency|stay|los|time (in|to|with)"
    r"|(waiting|q|queue|queueing|service|cycle|lead|flow|response|travel|activity) ?time)s?( .*)?",
    "output": rf"{_OUTPUT}( name)?",
    "value": r"values?|val|result",
    "system": rf"(scenario|policy|config|configuration|alternative|design( ?pt| point)?)"
    rf"({_NUMBERED}| name)",
    # As numbers these may be outputs: "system" is often the number of customers in it.
    "system, if text": rf"(system|model|experiment|resource|{_OUTPUT})( name)?|name",
    "part of a name": r"object name|data source|data item|statistic( type)?",
}
PARAMETER, NAMES_SYSTEM, CLOCK = "a parameter", "names the system", "the clock"
IDENTIFIER, COUNTS_ROWS = "an identifier", "counts the rows"
_ENOUGH_TO_JUDGE, _MOST_LEVELS, _FEWEST_ROWS = 20_000, 100, 6


def is_named(name: str, *roles: str) -> bool:
    return any(re.fullmatch(_NAMES[role], words(name)) for role in roles)


def may_hold_labels(name: str) -> bool:
    return is_named(name, "replication", "system") or words(name) in ("system", "name")


def layout_of(table: Table) -> str:
    """R1 and R2 may as well be two resources, so such short names need a third."""
    runs = numbered_runs(table)
    if len(runs) > (2 if all(len(words(name)) < 4 for name in runs) else 1):
        return "across"
    if _has_no_real_header(table) and _has_named_rows(table) and _rows_differ_in_scale(table):
        return "across"
    return "long" if name_fields(table) or "data item" in map(words, table.names) else "wide"


def numbered_runs(table: Table) -> dict[str, str]:
    """The columns that are headed as replications, with their numbers."""
    matches = {name: re.fullmatch(_NAMES["one replication"], words(name)) for name in table.names}
    found = {name: str(int(match["number"])) for name, match in matches.items() if match}
    has_labeled_rows = is_named(table.names[0], "output")
    return found or {name: name for name in table.names if has_labeled_rows and name.isdigit()}


def name_fields(table: Table) -> list[str]:
    """The columns that seem to say which output a row holds."""
    has_value = any(is_named(name, "value") for name in table.names)
    named = [name for name in table.names if is_named(name, "output") and table.is_text(name)]
    plain = [name for name in table.names if has_value and words(name) == "name"]
    return named or [name for name in plain if table.is_text(name) and not _is_entity(table, name)]


def rows_may_be_outputs(table: Table) -> bool:
    """Whether rows that would be taken for replications seem to be different quantities."""
    is_bare = _has_no_real_header(table)
    if _has_named_rows(table):
        return is_bare or _rows_differ_in_scale(table)
    return is_bare and len(table.names) > 4 and _rows_differ_in_scale(table, times=100)


def replication_column(table: Table, taken: Collection[str]) -> str | None:
    named = [name for name in table.names if name not in taken and is_named(name, "replication")]
    named = [name for name in named if table.cells[name].notna().mean() > 0.5]
    if len(named) > 1:
        counts = {name: table.labels(name).nunique() for name in named}
        named = [name for name in named if counts[name] > 1] or named[:1]
        together = len(table.cells[named].drop_duplicates())
        if any(counts[name] != together for name in named):
            if plain := [name for name in named if "rep" in words(name)]:
                return plain[0]
            raise ValueError(
                f"The replication could be {listed(named, ' or ')}. Give --replication."
            )
    return next(iter(named), None)


def system_columns(table: Table) -> tuple[str, ...]:
    named = [n for n in table.names if is_named(n, "system") or words(n) == "system"]
    named = [name for name in named if is_named(name, "system") or table.is_text(name)]
    return tuple(name for name in named if table.labels(name).nunique() > 1)


def why_no_output(table: Table, name: str) -> str | None:
    """What a column is, if it is no output."""
    if not table.cells[name].count():
        return "empty"
    if is_named(name, "system"):
        return NAMES_SYSTEM
    if name == "#" or is_named(name, "replication") or _is_entity(table, name):
        return IDENTIFIER
    if kind_of_time(table.cells[name]):
        return "times"
    is_text = table.is_text(name)
    if is_text and is_named(name, "system, if text"):
        return NAMES_SYSTEM
    if _is_parameter(table, name):
        return PARAMETER
    if is_text:
        return f"text, {first_cell(_first_text(table, name))}"
    return _why_numbers_are_no_output(table, name)


def is_clock(table: Table, name: str) -> bool:
    """Whether the column is named like a clock and runs like one: "time" may be an output."""
    if not is_named(name, "clock") or is_named(name, "duration") or table.is_text(name):
        return False
    steps, plain = _steps(table, name), words(name)
    exact = len(plain.split()) == 1 or "sim" in plain or "event" in plain
    if len(steps) <= (2 if exact else 8):
        return False
    moves = (steps > 0).mean() > 0.3 or (exact and (steps > 0).sum() > 2)
    return bool(moves and (steps >= 0).mean() > 0.9)


def panel_of(table: Table) -> tuple[str, str] | None:
    """A clock and an identifier, if there is a row for each entity at each of its steps."""
    top = table.cells.iloc[:_ENOUGH_TO_JUDGE]
    clocks = [n for n in table.names if is_named(n, "clock", "counter")]
    entities = [
        n for n in table.names if is_named(n, "identifier") and n != table.roles.replication
    ]
    runs = _run_columns(table)
    repeating = {
        n for n in clocks + entities if 2 * len(top[[*runs, n]].drop_duplicates()) <= len(top)
    }
    for clock, entity in ((c, e) for c in clocks for e in entities if c != e):
        if {clock, entity} <= repeating and not top.duplicated([*runs, clock, entity]).any():
            return clock, entity
    return None


def is_observation(table: Table, name: str, values: np.ndarray) -> bool:
    """Whether these values belong to entities, as waits do, and are not a state in time."""
    changes = np.abs(np.diff(values))
    if (values % 1 == 0).all() and values.max() > 1 and (changes <= 1).mean() > 0.8:
        return False  # a count that goes up and down by one
    if is_named(name, "duration"):
        return True
    top = table.cells.iloc[:_ENOUGH_TO_JUDGE]
    runs = _run_columns(table)
    entities = [
        n for n in table.names if not is_row_number(n) and n not in runs and _is_entity(table, n)
    ]
    return any(not top.duplicated([*runs, entity]).any() for entity in entities)


def names_things(table: Table, name: str, runs: list[str]) -> bool:
    """Whether a state's rows log several things side by side, and not one in several periods."""
    labels = pd.Series(table.labels(name).cat.codes.to_numpy())
    rows = pd.DataFrame({"label": labels, "time": table.numbers(str(table.roles.clock)).to_numpy()})
    steps = rows.groupby(combined_codes(table, runs)).diff().dropna()
    switches = steps[steps["label"] != 0]
    return bool(not 0 < 4 * len(switches) < len(steps) or (switches["time"] < 0).any())


def things_taking_turns(table: Table, rows: np.ndarray, values: np.ndarray) -> str | None:
    """A column within whose labels a state moves far more smoothly than from row to row."""
    state = pd.Series(values)
    for name in table.left_out:
        if name in table.names and (table.is_text(name) or is_named(name, "identifier")):
            steps = state.groupby(table.labels(name).cat.codes.to_numpy()[rows]).diff().abs()
            if (
                steps.count() > max(len(rows) / 2, 10)
                and steps.mean() < 0.7 * state.diff().abs().mean()
            ):
                return name
    return None


def _run_columns(table: Table) -> list[str]:
    roles = table.roles
    return [name for name in (roles.replication, roles.name_field, *roles.systems) if name]


def is_row_number(name: str) -> bool:
    return bool(re.fullmatch(r"index|idx|row|unnamed \d+", words(name)))


def _first_text(table: Table, name: str) -> pd.Series:
    near_top = table.top(_MOST_LEVELS).text(name)
    return near_top if len(near_top) else table.text(name)


def _why_numbers_are_no_output(table: Table, name: str) -> str | None:
    if is_clock(table, name):
        return CLOCK
    if len(table.text(name)):
        return None  # an output with a fault, which is refused later
    numbers = table.numbers(name)
    if np.isinf(numbers).any():
        return f"infinite on line {np.isinf(numbers).idxmax()}"
    if _counts_rows(table, name):
        return COUNTS_ROWS
    return "has only one value" if numbers.count() < 2 else None


def _is_entity(table: Table, name: str) -> bool:
    """Whether the column says who a row is about: by its name, or as customer0, customer1 do."""
    if is_named(name, "identifier"):
        return True
    labels = set(sample_of(table.cells[name])) if table.is_text(name) else set()
    stems = {re.sub(r"\d+", "", label) for label in labels}
    is_many = len(labels) > 4 * len(stems) and (
        len(labels) > 20 or is_named(min(stems), "identifier")
    )
    return is_many and not any(is_named(stem, "system") or not stem[:1].isalpha() for stem in stems)


def _has_named_rows(table: Table) -> bool:
    """Whether the first column gives each row a name of its own, and not a number or a date."""
    first = table.cells.iloc[:, 0]
    if len(table) > 2 * _MOST_LEVELS or not table.is_text(table.names[0]) or not first.is_unique:
        return False
    stems = {re.sub(r"\d+", "", str(cell)) for cell in first}
    is_id = is_named(table.names[0], "counter", "identifier") and not is_row_number(table.names[0])
    return 2 * len(stems) > len(table) > 1 and not is_id


def _has_no_real_header(table: Table) -> bool:
    """Whether the columns are only numbered, as 1, 2, 3 or V1, V2, V3."""
    return len(table.names) > 1 and all(re.fullmatch(r"[VX]?\d+", n) for n in table.names[1:])


def _rows_differ_in_scale(table: Table, times: float = 3) -> bool:
    """Whether the numbers vary far more from row to row than along each row."""
    if len(table) > 2 * _MOST_LEVELS:
        return False
    rows = pd.DataFrame({name: table.numbers(name) for name in table.names}).dropna(
        axis=1, how="all"
    )
    sizes = rows.abs().median(axis=1)
    is_wide = sizes.max() > times * sizes[sizes > 0].min()
    if rows.shape[1] < 3:
        return bool(is_wide and sizes.max() > 100 * sizes[sizes > 0].min())
    return bool(is_wide and rows.mean(axis=1).std() > 5 * rows.std(axis=1).median())


def _steps(table: Table, name: str, *, within_runs: bool = True) -> pd.Series:
    """The changes from row to row within replications, near the top of the table."""
    top = table.top(_ENOUGH_TO_JUDGE)
    numbers, replication = top.numbers(name), table.roles.replication
    if within_runs and replication:
        return numbers.groupby(top.labels(replication).cat.codes.to_numpy()).diff().dropna()
    return numbers.diff().dropna()


def _counts_rows(table: Table, name: str) -> bool:
    steps = _steps(table, name)
    steps = steps if len(steps) else _steps(table, name, within_runs=False)
    enough = 2 if table.numbers(name).iloc[0] in (0, 1) else 4
    return bool(len(steps) > enough and (steps == 1).all())


def _is_parameter(table: Table, name: str) -> bool:
    """Whether the column is set by the loops of an experiment, as no output would be by chance."""
    cells = table.cells[name]
    if is_named(name, "counter") or len(set(sample_of(cells))) > _MOST_LEVELS or cells.hasnans:
        return False
    if not table.is_text(name) and 3 < len(cells) <= _MOST_LEVELS and not is_named(name, "clock"):
        steps = table.numbers(name).diff().to_numpy()[1:]
        counts_up = steps[0] == 1 and table.numbers(name).iloc[0] in (0, 1)
        if np.isfinite(steps).all() and steps[0] and np.allclose(steps, steps[0], 1e-9, 0):
            return not counts_up  # a sweep, with one row for each setting
    levels = pd.factorize(cells)[0]
    counts, changes = np.bincount(levels), np.flatnonzero(np.diff(levels))
    if len(cells) < _FEWEST_ROWS or not 1 < len(counts) <= len(cells) / 2 or is_clock(table, name):
        return False
    if table.roles.replication:
        ends = np.flatnonzero(np.diff(table.labels(table.roles.replication).cat.codes))
        if 3 * (len(ends) + 1) <= 2 * len(cells) and np.isin(changes, ends).all():
            return len(counts) <= (len(ends) + 1) / 2  # fixed while each run of several rows lasts
    is_balanced = counts.min() == counts.max()
    if len(changes) == len(counts) - 1:  # a block for each setting
        return bool(is_balanced or counts.min() >= max(8, counts.max() / 4))
    if len(counts) >= 10 and _counts_rows(table, name):
        return False
    if (repeats := _repeats_runs(table, name)) is not None:
        return repeats
    if is_balanced and counts.min() >= 5 and (len(counts) > 2 or table.is_text(name)):
        return True
    period = len(counts) * (int(changes[0]) + 1)
    is_cycle = len(levels) % period == 0 and (levels[period:] == levels[:-period]).all()
    is_cycle = is_cycle and np.ptp(np.diff(changes, prepend=-1)) == 0
    return bool(is_cycle)


def _repeats_runs(table: Table, name: str) -> bool | None:
    """Whether each run, or each entity of a run, occurs once for each of the column's values."""
    named = [n for n in table.names if is_named(n, "identifier") and not is_row_number(n)]
    keys = list(dict.fromkeys(_run_columns(table) + named))
    if table.roles.replication is None:
        return None
    top = table.cells.iloc[:_ENOUGH_TO_JUDGE]
    if not top.duplicated(keys).any():  # then it describes the entities, if there are any
        return False if named and top.duplicated(_run_columns(table)).any() else None
    is_in_most_runs = top.groupby(name)[keys[0]].nunique().min() >= 0.8 * top[keys[0]].nunique()
    return True if is_in_most_runs and not top.duplicated([*keys, name]).any() else None
