"""Chapter 21: finding the few factors that matter, among many."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np
from scipy import stats

import simtools as st
from simtools.core.series import Floats
from simtools.plots.marks import mark_beyond
from simtools.plots.style import BLUE, GRAY, INK, RED, SKY, TRUTH, legend_above
from simtools.widgets.chapters.decisions import designs_ferry as ferry
from simtools.widgets.controls import Choice, Slider
from simtools.widgets.frames import Frame, figure
from simtools.widgets.widget import widget

PLANS = {
    "no job": [],
    "paint": ["paint"],
    "engine": ["engine"],
    "engine and shafts": ["engine", "shafts"],
    "engine, shafts and hull": ["engine", "shafts", "hull"],
}
JOBS_SHOWN = ["hull", "engine", "shafts", "paint", "docking", "rudder"]

Coded = dict[str, int]
TWENTY = {f"x{i}": (-1, 1) for i in range(1, 21)}
FIRST_LOOK, PAIR = 320, "x4 × x5"  # five rounds of 64 runs
# What each case adds to a mean in which x1, x2 and x3 have the main effects 2, -2 and 2.
EXTRAS: dict[str, Callable[[Coded], float]] = {
    "nothing": lambda x: 0,
    PAIR: lambda x: x["x4"] * x["x5"],
    "x1 × x2 × x3": lambda x: 3 * x["x1"] * x["x2"] * x["x3"],
}

# The first-order and the total variances of Ishigami's function, and of a factor that it ignores.
ALONE = np.array([(1 + np.pi**4 / 50) ** 2 / 2, 49 / 8, 0, 0])
TOGETHER = 8 * np.pi**8 / 22_500  # of the first and the third factor
IN_ALL = ALONE + TOGETHER * np.array([1, 0, 1, 0])
VARIANCE = ALONE.sum() + TOGETHER
RAW, CORRECTED = "as computed", "corrected by the dummy"


def _length_with(crews: set[str]) -> float:
    return ferry.true_mean(**{job: ferry.RANGES[job][0] for job in crews})


@widget(
    "Give some jobs their second crew first. What does the hull's second crew save then?",
    alt="Bars of the hours that a second crew saves on each of six jobs, and a dashed line at its "
    "price of 10 hours.",
    plan=Choice("Second crews on", list(PLANS), "no job"),
)
def where_you_start(plan: str) -> Frame:
    crews = set(PLANS[plan])
    saved = [_length_with(crews - {job}) - _length_with(crews | {job}) for job in JOBS_SHOWN]
    canvas, ax = figure(2.9)
    bars = ax.barh(JOBS_SHOWN, saved, color=[SKY if job in crews else BLUE for job in JOBS_SHOWN])
    ax.bar_label(bars, fmt="%.1f", padding=2, bbox={"fc": "white", "lw": 0, "pad": 0})
    ax.axvline(ferry.PRICE, label="price of a crew", zorder=2, **TRUTH)
    ax.set(xlabel="Hours that the job's second crew saves", xlim=(0, 41), ylim=(5.6, -0.6))
    legend_above(ax)
    gain = ferry.true_mean() - _length_with(crews) - ferry.PRICE * len(crews)
    outcome = f"{'gains' if gain > 0 else 'loses'} {abs(gain):.1f} hours"
    hired = f" A pale bar is a crew that is already hired. This plan {outcome}."
    return canvas, f"The hull's second crew saves {saved[0]:.1f} hours." + (hired if crews else "")


@cache
def _fraction(resolution: int) -> tuple[st.Design, Floats, Floats]:
    """A fraction of the ferry's factors, the weights that give its effects, and their biases."""
    points = st.design(ferry.RANGES, kind="fractional", resolution=resolution)
    signs = np.where(np.array(list(points)) == list(ferry.TODAY.values()), 1, -1)
    weights = 2 * signs.T / len(points)
    limits = weights @ [ferry.true_mean(**point) for point in points]
    return points, weights, limits - list(ferry.true_effects().values())


@widget(
    "Some estimates are far from the truth. Which helps: more replications, or more resolution?",
    alt="Intervals for the main effects of twenty jobs, with a mark at each true effect. A square "
    "marks any estimate that its aliases bias by more than an hour.",
    resolution=Slider("Resolution", [3, 4, 5], 3),
    n=Slider("Replications at each point", [10, 30, 100], 100),
)
def aliases_in_a_fraction(resolution: int, n: int) -> Frame:
    points, weights, biases = _fraction(resolution)
    systems = {point: partial(ferry.refit, **point) for point in points}
    runs = st.replicate_systems(systems, n, common=False, seed=1)
    effects = [st.mean(row) for row in weights @ np.array(list(runs.values()))]
    values, widths = np.array([(one.value, one.half_width) for one in effects]).T
    jobs, places, biased = list(ferry.TODAY), np.arange(20), np.abs(biases) > 1
    canvas, ax = figure(4.6)
    for rows, color, mark, label in [
        (~biased, BLUE, "o", "estimate"),
        (biased, RED, "s", "biased"),
    ]:
        if rows.any():
            bars = widths[rows]
            ax.errorbar(values[rows], places[rows], xerr=bars, fmt=mark, color=color, label=label)
    truth = list(ferry.true_effects().values())
    ax.plot(truth, places, "|", color=INK, markersize=11, mew=1.6, label="true effect", zorder=5)
    ax.axvline(0, color=GRAY, linewidth=0.6, zorder=0)
    ax.set_yticks(places, jobs)
    ax.set(xlabel="Main effect (hours)", xlim=(-15, 30), ylim=(19.7, -0.7))
    legend_above(ax)
    return canvas, (
        f"{len(points)} points and {n * len(points):,} independent runs, with 95% intervals. The "
        f"largest bias has a size of {np.abs(biases).max():.1f} hours."
    )


def _test_model(streams: st.Streams, extra: str, **x: int) -> float:
    noise: float = streams[f"noise {x['x1']}"].exponential(2)  # not shared by a mirrored pair
    return x["x1"] - x["x2"] + x["x3"] + EXTRAS[extra](x) + noise


def _progress(found: st.Screening, look: int, budget: int) -> list[str]:
    if found.undecided:
        return [f"After {found.n:,} runs, {len(found.undecided)} of the 20 are not settled."]
    stop = f"It stops after {found.n:,} runs, and reports {', '.join(sorted(found.important))}."
    unneeded = [f"So it never takes look {look}."] if found.n < budget else []
    return [stop, *unneeded, *found.warnings]


@widget(
    "Three of twenty factors have a main effect. Step through the looks: when may we stop?",
    alt="Twenty intervals for main effects, with dashed lines at the threshold of plus and minus "
    "1, and bands that reach to 0.5 and to 1.5. Each interval's marker shows whether its factor "
    "is settled.",
    look=Slider("Look", [1, 2, 3, 4], 1),
    extra=Choice("Add to the mean", list(EXTRAS), "nothing"),
)
def screening_look_by_look(look: int, extra: str) -> Frame:
    budget = FIRST_LOOK * 2 ** (look - 1)
    model = partial(_test_model, extra=extra)
    found = st.screen(model, TWENTY, threshold=1, budget=budget, seed=1)
    values, widths = np.array([(one.value, one.half_width) for one in found.effects.values()]).T
    places, unsettled = np.arange(1, 21), np.isin(list(TWENTY), found.undecided)
    canvas, ax = figure()
    ax.axhspan(-1.5, 1.5, color=GRAY, alpha=0.15, linewidth=0)
    ax.axhspan(-0.5, 0.5, color=GRAY, alpha=0.25, linewidth=0)
    ax.hlines([-1, 1], 0, 21, label="threshold", **TRUTH)
    kinds = [(~unsettled, BLUE, "o", "settled"), (unsettled, RED, "s", "not settled")]
    for rows, color, mark, label in kinds:
        if rows.any():
            ax.errorbar(
                places[rows], values[rows], widths[rows], fmt=mark, color=color, label=label
            )
    ax.set(xlabel="Factor", ylabel="Main effect", xlim=(0, 21), ylim=(-6, 6))
    ax.set_xticks([1, 5, 10, 15, 20])
    legend_above(ax)
    mark_beyond(ax, places, values - widths, values + widths)
    said = _progress(found, look, budget)
    if extra == PAIR:
        said.append(f"The term {PAIR} cancels in every mirrored pair, so it moves no interval.")
    if np.max(np.abs(values) + widths) > ax.get_ylim()[1]:
        said.append("An arrowhead marks an interval that goes on beyond the plot.")
    return canvas, " ".join(said)


@widget(
    "Add noise to Ishigami's function. How important does a dummy factor seem to be?",
    alt="Two panels of bars, for the first-order and the total indices of three factors and a "
    "dummy. A mark shows each index's true value, without noise.",
    sd=Slider("Standard deviation of the noise", [1, 3, 5, 8], 5),
    r=Slider("Replications at each point", [1, 4, 16], 1),
    indices=Choice("Indices", [RAW, CORRECTED], RAW),
)
def noisy_indices(sd: float, r: int, indices: str) -> Frame:
    streams = st.Streams(1)

    def average(x: Floats) -> Floats:
        mean = np.sin(x[0]) * (1 + 0.1 * x[2] ** 4) + 7 * np.sin(x[1]) ** 2
        noisy: Floats = mean + sd / np.sqrt(r) * streams["noise"].normal(size=len(mean))
        return noisy

    uniforms = [stats.uniform(-np.pi, 2 * np.pi)] * 4
    found = stats.sobol_indices(func=average, n=8192, dists=uniforms, rng=streams.generator("x"))
    first, total = found.first_order, found.total_order
    dummy = total[-1]
    if indices == CORRECTED:
        first, total = first / (1 - dummy), (total - dummy) / (1 - dummy)
    canvas, axes = figure(ncols=2, sharey=True)
    names = ["$x_1$", "$x_2$", "$x_3$", "dummy"]
    panels = [("First-order", first, ALONE), ("Total", total, IN_ALL)]
    for ax, (title, values, truth) in zip(axes, panels, strict=True):
        ax.bar(names, values, color=SKY)
        ax.plot(names, truth / VARIANCE, "_", color=INK, markersize=26, mew=2, label="no noise")
        ax.set(title=title, ylim=(-0.15, 1))
    axes[0].set_ylabel("Index")
    axes[0].legend(loc="upper right", markerscale=0.6)
    return canvas, (
        f"The noise is {sd**2 / (r * VARIANCE + sd**2):.0%} of the variance of an average. As "
        f"computed from 8,192 pairs of points, the dummy's total index is {dummy:.2f}."
    )
