"""Chapter 2: random numbers and streams."""

from functools import cache
from itertools import combinations, product

import numpy as np

import simtools as st
from simtools import plots
from simtools.core.series import Floats
from simtools.plots.style import BLUE, GRAY
from simtools.widgets.controls import Choice, Slider
from simtools.widgets.frames import Frame, figure
from simtools.widgets.widget import widget

POINTS = 3000
REPLICATIONS, NUMBERS_USED, TRIALS = 20, 100, 1000


@cache
def _triples(generator: str) -> Floats:
    randu = st.LCG(a=65539, m=2**31, seed=1)
    source = randu if generator == "RANDU" else st.Streams(1)["cube"]
    return np.asarray(source.uniform(size=3 * POINTS)).reshape(POINTS, 3)


@widget(
    "Each dot is three successive numbers. Turn the cube slowly.",
    alt="The outline of a cube that holds 3,000 dots, seen from the chosen angle. The three "
    "coordinates of each dot are three successive numbers of the generator.",
    angle=Slider(
        "Turn", [0, 10, 20, 30, 40, 48, 52, 55, 56.5, 57.7, 59, 61, 65, 70, 80], 20, "{:g}°"
    ),
    generator=Choice("Generator", ["RANDU", "a simtools stream"], "RANDU"),
)
def turn_the_cube(angle: float, generator: str) -> Frame:
    # From this height the planes 9x - 6y + z = k are edge-on at a turn of 57.7 degrees.
    turn, tilt = np.radians([angle, 15])
    depth = np.array([np.cos(turn) * np.cos(tilt), np.sin(turn) * np.cos(tilt), np.sin(tilt)])
    across = np.array([-np.sin(turn), np.cos(turn), 0])
    camera = np.column_stack([across, np.cross(depth, across)])
    canvas, ax = figure(4.2)
    for a, b in combinations(np.array(list(product([0, 1], repeat=3))), 2):
        if np.abs(a - b).sum() == 1:
            ax.plot(*((np.array([a, b]) - 0.5) @ camera).T, color=GRAY, linewidth=1)
    centered = _triples(generator) - 0.5
    sizes = 2.5 + 2.5 * centered @ depth  # nearer dots are larger
    ax.scatter(*(centered @ camera).T, s=sizes, color=BLUE, linewidths=0, rasterized=True)
    ax.set(xlim=(-0.75, 0.75), ylim=(-0.68, 0.68), aspect=1, xticks=[], yticks=[])
    ax.set(xlabel="First and second number, turned", ylabel="Third number")
    ax.spines[:].set_visible(False)
    return canvas


@cache
def _overlap_study(gap: int) -> st.Coverage:
    def experiment(seed: int) -> st.Estimate:
        sequence = st.Streams(seed)["one sequence"].uniform(size=REPLICATIONS * gap + NUMBERS_USED)
        return st.mean([sequence[j * gap :][:NUMBERS_USED].sum() for j in range(REPLICATIONS)])

    return st.coverage(experiment, NUMBERS_USED / 2, trials=TRIALS, seed=1)


@widget(
    "Each replication uses 100 numbers. How far apart must they start?",
    alt="Above, the stretch of the sequence that each of six replications uses. Below, forty "
    "intervals against the true value, with a count of those that cover and those that miss.",
    gap=Slider("Gap between starts", [1, 5, 10, 25, 50, 75, 100, 150], 10),
)
def overlapping_streams(gap: int) -> Frame:
    study = _overlap_study(gap)
    canvas, (top, bottom) = figure(4.3, nrows=2, height_ratios=[2, 3])
    shown = np.arange(6)
    top.barh(shown + 1, NUMBERS_USED, left=shown * gap, color=BLUE, height=0.7)
    top.set(xlim=(0, 860), xlabel="Place in the generator's sequence", ylabel="Replication")
    top.set(yticks=[1, 6], ylim=(6.6, 0.4))
    plots.intervals(study.results[:40], study.truth, ax=bottom)
    bottom.set(xlabel="Experiment", ylabel="Total (hours)", ylim=(42, 58))
    return canvas, (
        f"In {TRIALS:,} experiments of 20 replications, the 95% interval had a coverage of "
        f"{study:brief}."
    )
