"""What a widget shows at one setting: a figure, a table, a sentence, or several of them."""

import base64
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

from matplotlib.figure import Figure

from simtools.plots.style import WIDTH

_MINUS = re.compile(r"(?<![^\s(\[])-(?=\d)")  # a hyphen that begins a number


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    stressed: Sequence[int] = ()  # the rows to set in bold


Piece = Figure | Table | str
Frame = Piece | tuple[Piece, ...]


def figure(height: float = 3.3, **layout: Any) -> tuple[Figure, Any]:
    """A figure of the book's width and its axes, unknown to pyplot so that no notebook shows it."""
    canvas = Figure(figsize=(WIDTH, height))
    return canvas, canvas.subplots(**layout)


def to_html(frame: Frame, alt: str) -> str:
    if isinstance(frame, tuple):
        return "".join(to_html(piece, alt) for piece in frame)
    if isinstance(frame, str):
        return f'<p class="st-readout">{_text(frame)}</p>'
    if isinstance(frame, Table):
        return _table_html(frame)
    svg = io.BytesIO()
    frame.savefig(svg, format="svg", metadata={"Date": None})
    source = "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()
    width, height = (round(100 * side) for side in frame.get_size_inches())
    return f'<img src="{source}" alt="{escape(alt)}" width="{width}" height="{height}">'


def _text(content: object) -> str:
    return escape(_MINUS.sub("−", str(content)))


def _table_html(table: Table) -> str:
    head = "".join(f'<th scope="col">{escape(title)}</th>' for title in table.header)
    body = "".join(
        ('<tr class="st-stressed">' if number in table.stressed else "<tr>")
        + "".join(f"<td>{_text(cell)}</td>" for cell in row)
        + "</tr>"
        for number, row in enumerate(table.rows)
    )
    return (
        '<div class="st-table" tabindex="0">'
        f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>"
    )
