"""Drawing an estimate with its interval, and the rows and the key that go with it."""

from collections.abc import Iterable, Sequence
from math import ceil, isfinite
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from simtools.core.digits import percent
from simtools.core.estimate import Estimate
from simtools.core.words import in_words
from simtools.plots.labels import short_labels
from simtools.plots.style import INK, axes_or_new, fit_legend

MARKERS = "osD^vP"
_POINTS_PER_INCH = 72
_TALLEST = 40  # inches
ROW = 0.26  # inches, for a name in the book's type
_AXIS = 0.7  # inches, for the ticks and the label below the rows
_KEY = 0.3  # inches, for one line of a key
_SMALLEST_TYPE = 5
_MOST_COLUMNS = 6
_LETTER_WIDTH = 0.6  # of the size of the type


def draw_estimate(
    ax: Axes, one: Estimate, place: float, *, color: str, marker: str = "o", upright: bool = False
) -> None:
    """A dot on a bar. If it is not reliable, the dot is hollow and the bar is dotted."""
    look: dict[str, Any] = {"color": color, "linestyle": "-" if one.reliable else ":"}

    def point(value: Any, across: Any) -> tuple[Any, Any]:
        return (across, value) if upright else (value, across)

    ends = [end if isfinite(end) else one.value for end in (one.low, one.high)]
    ax.plot(*point(ends, [place, place]), solid_capstyle="butt", **look)
    fill = color if one.reliable else "white"
    ax.plot(*point(one.value, place), marker=marker, color=color, markerfacecolor=fill, zorder=4)
    for edge, end in enumerate((one.low, one.high)):
        if not isfinite(end) and isfinite(one.value):  # an arrow to the edge, wherever that moves
            ax.annotate(
                "",
                xy=point(edge, place),
                xycoords=point("axes fraction", "data"),
                xytext=point(one.value, place),
                textcoords="data",
                arrowprops={"arrowstyle": "-|>", "shrinkB": 0, "linewidth": 1.3, **look},
            ).set_in_layout(False)


def mark_beyond(ax: Axes, x: ArrayLike, lows: ArrayLike, highs: ArrayLike) -> None:
    """An arrowhead on the edge of the panel, wherever a low is below it or a high above it."""
    bottom, top = ax.get_ylim()
    label = "goes on"
    for beyond, edge, marker in [(np.greater(highs, top), 1, "^"), (np.less(lows, bottom), 0, "v")]:
        if beyond.any():
            places = np.asarray(x)[beyond]
            ax.plot(
                places,
                np.full(len(places), edge),
                marker,
                color=INK,
                label=label,
                transform=ax.get_xaxis_transform(),
                clip_on=False,
                in_layout=False,
            )
            label = "_already in the legend"


def interval_words(estimates: Iterable[Estimate]) -> str:
    """Such as "95% intervals", by the levels that the estimates really have."""
    return f"{in_words(map(percent, sorted({one.level for one in estimates})))} intervals"


def doubt_key(estimates: Iterable[Estimate], color: str = INK) -> list[tuple[Artist, str]]:
    if all(one.reliable for one in estimates):
        return []
    sample = Line2D([], [], color=color, linestyle=":", marker="o", markerfacecolor="white")
    return [(sample, "not reliable")]


def key_above(ax: Axes, entries: Sequence[tuple[Artist, str]], *, share: float = 0.85) -> None:
    """A legend in as many columns as fit in this share of the width. Its labels stay text."""
    if not entries:
        return
    samples, names = zip(*entries, strict=True)

    def draw(columns: int) -> Legend:
        legend = ax.legend(
            samples,
            [""] * len(names),  # matplotlib would read meaning into a label that begins with _
            loc="lower right",
            bbox_to_anchor=(1, 1),
            ncols=columns,
            borderaxespad=0.1,
            handlelength=2,
            handletextpad=0.5,
        )
        for text, name in zip(legend.get_texts(), names, strict=True):
            text.set(text=name, parse_math=False)
        return legend

    fit_legend(draw, min(len(names), _MOST_COLUMNS), share * _inches(ax)[0] * ax.figure.dpi)


def letters_across(ax: Axes, share: float) -> int:
    """How many letters fit in this share of the width that the Axes and its labels have."""
    return int(share * _inches(ax)[0] * _POINTS_PER_INCH / (_LETTER_WIDTH * _label_size()))


def _label_size() -> float:
    return FontProperties(size=rcParams["ytick.labelsize"]).get_size_in_points()


def axes_for_rows(ax: Axes | None, rows: int, inches_each: float, *, besides: float = 0) -> Axes:
    """`ax`, or a new figure that is tall enough for the rows and for some inches `besides`."""
    if ax is not None:
        return ax
    ax = axes_or_new(None)
    figure: Any = ax.figure
    figure.set_figheight(min(_AXIS + _KEY + besides + max(rows * inches_each, 0.9), _TALLEST))
    figure.set_layout_engine("constrained")  # which makes room for the labels in any style
    return ax


def name_rows(ax: Axes, labels: Sequence[Any]) -> None:
    """From the top down, in type that fits. If none would, only every few rows are named.

    Draw the key first, since it takes height from the rows.
    """
    names = short_labels(
        [str(label) for label in labels], min(28, max(12, letters_across(ax, 0.4)))
    )
    height, key = _inches(ax)[1], ax.get_legend()
    around = _AXIS + (key.get_window_extent().height / ax.figure.dpi if key else 0)
    points = 0.8 * _POINTS_PER_INCH * max(height - around, height / 3) / len(names)
    step = ceil(_SMALLEST_TYPE / points)
    size = min(points * step, _label_size())
    ax.set_yticks(range(0, len(names), step), names[::step], parse_math=False, fontsize=size)
    ax.set_ylim(len(names) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)


def _inches(ax: Axes) -> tuple[float, float]:
    """The width and height of the part of the figure that belongs to `ax`."""
    width = ax.figure.bbox.width / ax.figure.dpi
    height = ax.figure.bbox.height / ax.figure.dpi
    cell = ax.get_subplotspec()
    if cell is None:
        return width * ax.get_position().width, height * ax.get_position().height
    rows, columns = cell.get_gridspec().get_geometry()
    return width * len(cell.colspan) / columns, height * len(cell.rowspan) / rows
