"""A widget for a running notebook: ipywidgets controls, and a frame drawn on demand."""

from collections.abc import Callable
from functools import partial
from html import escape
from importlib.resources import files
from typing import Any

import ipywidgets
from IPython.display import display

from simtools.widgets.controls import Choice, Control, Seeds
from simtools.widgets.widget import Widget

_ADVICE = "To move this widget, choose Run > Run All Cells in the menu."
# A widget lives in its kernel, and JupyterLab shows an error for one that was saved. These rules
# hide the output of a widget that does not answer, and show the still copy that follows it.
_STOPPED = (
    ".jp-OutputArea-child:has(+ * .st-still):not(:has(.st-live:not(.jupyter-widgets-disconnected)))"
)
_STAND_IN = (
    f"{_STOPPED} {{ display: none !important; }}"
    f"{_STOPPED} + * .st-still {{ display: block !important; }}"
)


class _SavedWithAStill(ipywidgets.VBox):  # type: ignore[misc]
    """A box that leaves its first frame in the notebook, for when its kernel has gone."""

    still = ""

    def _ipython_display_(self) -> None:
        # A notebook that is not trusted shows this copy, since it allows no widget and no style.
        instead = {"text/html": self.still, "text/plain": _ADVICE}
        display(self._repr_mimebundle_() | instead, raw=True)
        hidden = f'<div class="st-still" hidden="hidden">{self.still}</div>'
        display({"text/html": f"<style>{_style()}{_STAND_IN}</style>{hidden}"}, raw=True)


def live_box(widget: Widget, heading: str) -> Any:
    settings: dict[str, Any] = {}
    frame = ipywidgets.HTML(widget.render())
    frame.add_class("st-frame")

    def change(key: str, value: Any) -> None:
        settings[key] = value
        frame.value = widget.render(**settings)

    controls = [_control(control, partial(change, key)) for key, control in widget.controls.items()]
    top = ipywidgets.HTML(f"<style>{_style()}</style>{heading}")
    box = _SavedWithAStill([top, *controls, frame])
    box.add_class("st-widget").add_class("st-live")
    box.still = (
        f'<div class="st-widget mathjax_ignore">{heading}<p><b>{escape(_ADVICE)}</b></p>'
        f'<div class="st-frame">{frame.value}</div></div>'
    )
    return box


def _style() -> str:
    return files("simtools.widgets").joinpath("assets/widget.css").read_text(encoding="utf-8")


def _control(control: Control, change: Callable[[Any], None]) -> Any:
    if isinstance(control, Seeds):
        return _seed_button(control, change)
    options = {
        "options": list(zip(control.texts, control.values, strict=True)),
        "value": control.default,
        "description": control.label,
        "style": {"description_width": "initial"},
        "layout": {"width": "auto", "max_width": "32em"},
    }
    if isinstance(control, Choice):
        element = ipywidgets.Dropdown(**options)
    else:
        element = ipywidgets.SelectionSlider(continuous_update=False, **options)
    element.observe(lambda event: change(event["new"]), "value")
    return element


def _seed_button(control: Seeds, change: Callable[[Any], None]) -> Any:
    seed = control.default
    button = ipywidgets.Button(description=control.label)
    readout = ipywidgets.Label(control.template.format(seed))

    def next_seed(_: object) -> None:
        nonlocal seed
        seed += 1
        readout.value = control.template.format(seed)
        change(seed)

    button.on_click(next_seed)
    return ipywidgets.HBox([button, readout])
