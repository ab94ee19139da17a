"""Chapter 5: means, probabilities, quantiles."""

from functools import cache

import numpy as np
from scipy import stats

import simtools as st
from simtools.core.intervals import wilson_bounds
from simtools.core.series import Floats
from simtools.plots.style import BLUE, GREEN, RED, TRUTH, legend_above
from simtools.widgets.controls import Slider
from simtools.widgets.frames import Frame, Table, figure
from simtools.widgets.widget import widget

SAMPLES = 2000


@widget(
    "Add replications. Does any number of them make the Wald interval valid for rare events?",
    alt="The exact coverage of two 95% intervals against the true probability. That of the Wald "
    "interval falls far below 95% for the rarest events, while Wilson's stays much nearer.",
    n=Slider("Replications", [10, 20, 50, 100, 200, 500, 1000], 100),
)
def rare_event_coverage(n: int) -> Frame:
    p = np.geomspace(0.0005, 0.5, 500)[:, None]
    counts = np.arange(n + 1)
    share = counts / n
    margin = 1.96 * np.sqrt(share * (1 - share) / n)
    lows, highs = np.array([wilson_bounds(count, n, 0.95) for count in range(n + 1)]).T
    chances = stats.binom.pmf(counts, n, p)
    canvas, ax = figure()
    for label, low, high, color, width in [
        ("Wald", share - margin, share + margin, RED, 1.1),
        ("Wilson", lows, highs, BLUE, 1.8),
    ]:
        covered = (chances * ((low <= p) & (p <= high))).sum(axis=1)
        ax.semilogx(p[:, 0], 100 * covered, color=color, linewidth=width, label=label)
    ax.axhline(95, label="nominal level", **TRUTH)
    ax.set(xlabel="True probability", ylabel="Coverage (%)", ylim=(0, 102))
    ax.set_xticks([0.001, 0.01, 0.1, 0.5], ["0.001", "0.01", "0.1", "0.5"])
    legend_above(ax)
    return canvas


@cache
def _estimates_of_the_quantile(n: int) -> dict[str, Floats]:
    samples = st.Streams(1)["samples"].exponential(1, (SAMPLES, n))
    normal_fit = samples.mean(axis=1) + stats.norm.ppf(0.99) * samples.std(axis=1, ddof=1)
    return {
        "sample quantile": np.quantile(samples, 0.99, axis=1, method="weibull"),
        "normal fit": normal_fit,
    }


@widget(
    "Two estimators of a 0.99 quantile. Whose bias goes to zero as you add data?",
    alt="Two histograms of 2,000 estimates, against a dashed line at the true quantile: the "
    "sample quantile above, and the normal fit below.",
    n=Slider("Observations", [20, 50, 100, 200, 500, 1000, 2000], 200),
)
def bias_and_spread(n: int) -> Frame:
    truth = np.log(100)
    canvas, axes = figure(3.2, nrows=2, sharex=True)
    rows = []
    estimators = _estimates_of_the_quantile(n).items()
    for ax, color, (name, estimates) in zip(axes, (BLUE, GREEN), estimators, strict=True):
        counts, edges = np.histogram(np.minimum(estimates, 10), np.linspace(0, 10, 101))
        ax.stairs(counts / counts.max(), edges, fill=True, color=color)
        ax.axvline(truth, **TRUTH)
        ax.set(yticks=[], ylim=(0, 1.05), xlim=(0, 10), ylabel="Frequency")
        ax.text(0.99, 0.9, name, transform=ax.transAxes, ha="right", va="top")
        errors = estimates - truth
        figures = errors.mean(), errors.std(), np.sqrt(np.mean(errors**2))
        rows.append([name, *(f"{value:z.2f}".replace("-", "−") for value in figures)])
    axes[-1].set_xticks(range(0, 11, 2), ["0", "2", "4", "6", "8", "10 or more"])
    axes[-1].set_xlabel(f"Estimate, in {SAMPLES:,} samples (true value dashed)")
    return canvas, Table(["Estimator", "Bias", "Standard error", "Root MSE"], rows)
