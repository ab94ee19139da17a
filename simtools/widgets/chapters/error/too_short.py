"""Chapter 12's widgets: the test for an initial transient, a run's flag, and a false plateau."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

import simtools as st
from simtools import plots
from simtools.core.series import Floats
from simtools.models.queues import single_server_waits
from simtools.plots.style import BLUE, GRAY, RED, SKY, TRUTH, legend_above
from simtools.widgets.controls import Choice, Seeds, Slider
from simtools.widgets.frames import Frame, figure
from simtools.widgets.widget import widget


def _long_tailed_queue(streams: st.Streams, length: int) -> Floats:
    gaps = streams["arrivals"].exponential(2, length)
    return single_server_waits(gaps, streams["service"].lognormal(1, 3, length))


class _System(NamedTuple):
    model: Callable[..., Floats]
    truth: float | None = None
    limits: tuple[tuple[float, float], ...] = ()  # of the two panels, whatever the length


_QUEUE = partial(st.models.mm1, service_rate=1)
SYSTEMS = {
    "queue at 0.8": _System(partial(_QUEUE, arrival_rate=0.8), 4, ((0, 55), (2, 7))),
    "queue at 0.9, 200 waiting": _System(
        partial(_QUEUE, arrival_rate=0.9, initial=200), 9, ((0, 220), (0, 25))
    ),
    "queue at 0.5, long-tailed": _System(_long_tailed_queue, 5, ((0, 950), (0, 15))),
    "queue at 1.05": _System(partial(_QUEUE, arrival_rate=1.05)),  # outgrows any fixed limits
    "inventory": _System(
        partial(st.models.inventory, s=20, S=40),
        st.models.exact.inventory_cost(s=20, S=40),
        ((0, 260), (116, 121)),
    ),
}
_CRYSTAL = _System(st.models.uptake, 50, ((0, 70), (35, 55)))


@widget(
    "Reduce the bias at the start. How small must it be before the test fails to detect it?",
    alt="Above, a noisy series, with any deleted part shaded. Below, the standardized cusum of its "
    "first half, and the limits at −3 and 3.",
    bias=Slider("Bias at the start (sd)", [0, 0.25, 0.5, 1, 2], 1),
    seed=Seeds(),
)
def out_of_line(bias: float, seed: int) -> Frame:
    n, steps = 2000, np.arange(1, 2001)
    series = st.Streams(seed)["y"].normal(size=n) + bias * np.exp(-steps / 100)
    lengths, deleted = steps[: n // 2], st.steady_state(series).deleted
    excess = np.cumsum(series - series.mean())[: n // 2]
    canvas, (top, bottom) = figure(3.6, nrows=2, sharex=True)
    top.plot(steps, series, color=SKY, linewidth=0.4)
    top.axvspan(0, deleted, color=GRAY, alpha=0.3, linewidth=0, zorder=3, label="deleted")
    top.set(ylabel="Output", ylim=(-4, 6))
    legend_above(top)
    bottom.plot(lengths, excess / np.sqrt(lengths * (1 - lengths / n)), color=BLUE)
    bottom.hlines([-3, 3], 0, n, color=RED, linewidth=1)
    bottom.set(xlabel="Observation", ylabel="Standardized\ncusum", ylim=(-5, 16))
    bottom.set(xticks=range(0, n + 1, 500), yticks=[-3, 3, 9, 15])
    bottom.xaxis.set_major_formatter("{x:,.0f}")
    canvas.align_ylabels()
    left = bias * np.exp(-steps[deleted:] / 100).mean() * np.sqrt(n - deleted)
    return canvas, f"{deleted} are deleted. The bias that is left is {left:.2f} standard errors."


def _verdict(system: _System, seed: int, length: int) -> Frame:
    series = system.model(st.Streams(seed), length=length)
    found = st.steady_state(series)
    canvas, axes = figure(3.5, nrows=2, sharex=True)
    for ax, limits in zip(axes, system.limits, strict=False):
        ax.set_ylim(limits)
    if system.truth is not None:
        axes[1].axhline(system.truth, label="truth", **TRUTH)
    plots.steady_state(series, axes=axes)
    canvas.align_ylabels()
    verdict = "It passes." if found.reliable else " ".join(found.warnings)
    return canvas, f"{found:brief}. {verdict}"


@widget(
    "Lengthen the run. From what length does each system keep passing, and which never does?",
    alt="Above, a run with its batch means and any deleted part. Below, the interval after each "
    "twelfth of the run, with a cross if it is flagged and a dot if it passes.",
    system=Choice("System", list(SYSTEMS), "queue at 0.8"),
    length=Slider("Length", [2000, 10_000, 50_000, 250_000], 250_000, "{:,}"),
)
def the_verdict(system: str, length: int) -> Frame:
    return _verdict(SYSTEMS[system], 1, length)


@widget(
    "Each run is level for a while. Does anything in it show that the level will change?",
    alt="Above, the amount of gas in the crystal during one run. Below, the interval after each "
    "twelfth of the run, and a dashed line at the true mean of 50.",
    length=Slider("Length", [5000, 20_000, 80_000, 320_000], 20_000, "{:,}"),
    seed=Seeds(values=range(1, 5)),
)
def false_plateau(length: int, seed: int) -> Frame:
    return _verdict(_CRYSTAL, seed, length)
