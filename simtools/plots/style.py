"""The book's one look: large type, little ink, and colors safe for color-blind readers."""

import sys
from collections.abc import Callable
from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.legend import Legend

# The Okabe-Ito palette. Blue is our data, red is what went wrong, and the truth is a dashed line.
BLUE = "#0072B2"
RED = "#D55E00"
GREEN = "#009E73"
PURPLE = "#CC79A7"
ORANGE = "#E69F00"
SKY = "#56B4E9"
COLORS = (BLUE, RED, GREEN, PURPLE, ORANGE, SKY)
INK = "#222222"
GRAY = "#8a8a8a"
TRUTH: dict[str, Any] = {"color": INK, "linestyle": "--", "linewidth": 1.3}
PUBLISHED: dict[str, Any] = {"color": RED, "marker": "D", "linestyle": "none", "zorder": 5}

# On a phone 390 pixels wide, type of this size in a figure of this width is 11 pixels high.
WIDTH = 6.0  # inches
TYPE = 12.5  # points
STYLE: dict[Any, Any] = {
    "figure.figsize": (WIDTH, 3.3),
    "figure.constrained_layout.use": True,
    "figure.labelsize": "medium",
    "figure.titlesize": "medium",
    "savefig.dpi": 200,
    "font.size": TYPE,
    "axes.prop_cycle": cycler(color=COLORS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GRAY,
    "axes.titlesize": "medium",
    "axes.titlelocation": "left",
    "axes.labelcolor": INK,
    "text.color": INK,
    "xtick.color": GRAY,
    "ytick.color": GRAY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "legend.frameon": False,
    "legend.handlelength": 1.3,
    "legend.handletextpad": 0.5,
    "legend.columnspacing": 1.0,
    "legend.labelspacing": 0.3,
    "legend.borderpad": 0.2,
    "lines.linewidth": 1.7,
    "lines.markersize": 5,
    "svg.hashsalt": "simtools",
}


def use_style() -> None:
    """Give every later figure the book's look, and in a notebook draw it as sharp SVG.

    Notes
    -----
    Taught in :doc:`Chapter 1 </book/randomness/experiment>`.

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> from simtools import plots
    >>> with plt.rc_context():  # without this block, the look stays
    ...     plots.use_style()
    ...     ax = plots.correlogram([1, 3, 2, 5, 4, 6], lags=3)
    ...
    """
    mpl.rcParams.update(STYLE)
    if _in_notebook():
        from matplotlib_inline.backend_inline import set_matplotlib_formats

        set_matplotlib_formats("svg", bbox_inches=None, metadata={"Date": None})


def _in_notebook() -> bool:
    if "ipykernel" not in sys.modules:
        return False
    from IPython.core.getipython import get_ipython

    return get_ipython() is not None


def axes_or_new(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot  # chooses a backend, which a caller with an Axes may not want

    return pyplot.subplots()[1]


def legend_above(ax: Axes, columns: int = 4) -> None:
    """A legend that can never hide data, in fewer columns if that many would be too wide."""

    def draw(ncols: int) -> Legend:
        return ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=ncols, borderaxespad=0.1)

    fit_legend(draw, columns, 0.86 * ax.figure.bbox.width)


def fit_legend(draw: Callable[[int], Legend], columns: int, room: float) -> None:
    """Draw a legend in this many columns, then in fewer, until `room` pixels hold it."""
    for fewer in range(columns, 0, -1):
        if draw(fewer).get_window_extent().width <= room:
            return
