"""The report card's tables for the procedures that work on replications."""

from collections.abc import Iterable

from simtools.widgets.chapters.reference.report_card import HEADER, shown, stored
from simtools.widgets.controls import Choice, Slider
from simtools.widgets.frames import Frame, Table
from simtools.widgets.widget import widget

Row = dict[str, str]


def intervals() -> list[Row]:
    """Every interval from replications, on every population."""
    return stored("replications.csv") + stored("metamodels.csv")


def pooled() -> list[Row]:
    """The pooled quantile, on every kind of run."""
    return stored("pooled.csv")


def selections() -> list[Row]:
    return stored("selection.csv")


def formulas() -> list[Row]:
    """Metamodels whose formula is right, and wrong."""
    return stored("metamodel_shapes.csv")


def _procedures(rows: Iterable[Row]) -> list[str]:
    return list(dict.fromkeys(row["procedure"] for row in rows))


@widget(
    "Choose your procedure. On which outputs does it miss in silence?",
    procedure=Choice("Procedure", _procedures(intervals()), "mean"),
    n=Slider("Replications", [10, 30, 100], 30),
)
def report_card_replications(procedure: str, n: int) -> Frame:
    rows = [row for row in intervals() if (row["procedure"], row["n"]) == (procedure, str(n))]
    table = Table(["Population", *HEADER[1:]], [shown(row, row["population"]) for row in rows])
    visible = [row for row in rows if row["population"] != "rare disaster"]
    worst = max(int(row["silent"]) / int(row["runs"]) for row in visible)
    return table, (
        f"With {n} replications, at most {worst:.1%} miss in silence, apart from the rare disaster."
    )


@widget(
    "Choose a quantile. How many runs does it take before few samples are flagged?",
    q=Slider("Quantile", [0.5, 0.9, 0.95, 0.99], 0.9),
    n=Slider("Replications", [5, 10, 20, 40, 100], 20),
)
def report_card_pooled(q: float, n: int) -> Frame:
    case = f"pooled_quantile, {q}", str(n)
    rows = [row for row in pooled() if (row["procedure"], row["n"]) == case]
    header = ["Kind of run", *HEADER[1:-1], "Samples"]
    return Table(header, [shown(row, row["population"]) for row in rows])


@widget(
    "Choose a procedure. How much does a larger first stage help?",
    procedure=Choice("Procedure", _procedures(selections()), "select_best, kn"),
)
def report_card_selection(procedure: str) -> Frame:
    header = ["Outputs", "First stage", "Silently wrong", "Flagged", "Right", "Median cost"]
    rows = []
    for row in selections():
        if row["procedure"] == procedure:
            name, silent, flagged, right, *_ = shown(row, row["population"])
            cost = f"{float(row['width']):,.0f}"
            rows.append([name, f"{int(row['n']):,}", silent, flagged, right, cost])
    return Table(header, rows)
