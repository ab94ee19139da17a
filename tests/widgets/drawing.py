"""Drawing a widget's frames, and looking into their panels."""

from itertools import product

from simtools.widgets import catalog


def frame(name, **settings):
    """Always as a tuple of pieces. A control that is not named keeps its default."""
    widget = catalog.widgets()[name]
    defaults = {key: control.default for key, control in widget.controls.items()}
    pieces = widget.draw(**defaults | settings)
    return pieces if isinstance(pieces, tuple) else (pieces,)


def frames(name, **choices):
    """At every combination of `choices`. A control that is not named takes all of its values."""
    controls = catalog.widgets()[name].controls
    choices = {key: control.values for key, control in controls.items()} | choices
    for values in product(*choices.values()):
        yield frame(name, **dict(zip(choices, values, strict=True)))


def panels(name, **choices):
    return [ax for canvas, *_ in frames(name, **choices) for ax in canvas.axes]


def holds_its_data(ax):
    return all(ax.viewLim.contains(*corner) for corner in ax.dataLim.corners())


def arrowheads(ax, markers=("^", "v")):
    """Where along the x axis they stand."""
    return [x for line in ax.lines if line.get_marker() in markers for x in line.get_xdata()]
