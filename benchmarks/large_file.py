"""Analyzing a million rows in each form, beside loading them with pandas, which is told the form.

Run: python -m benchmarks.large_file [FORM...]
"""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

RUNS, ROWS_EACH, ROUNDS = 50, 20_000, 5
GERMAN = {"sep": ";", "decimal": ","}


@dataclass(frozen=True)
class Form:
    saving: dict[str, Any] = field(default_factory=dict)  # for to_csv, and for read_csv too
    edit: Callable[[str], str] = str
    loading: dict[str, Any] = field(default_factory=dict)
    encoding: str = "utf-8"
    options: tuple[str, ...] = ()


def wrapped(text: str) -> str:
    return "".join(f'"{line}"\n' for line in text.splitlines())


FORMS = {
    "plain": Form(),
    "a quantile by group": Form(
        options=(
            *("--derive=w = wait / 60", "--column=w", "--by=kind", "--quantile=0.9"),
            *("--clock=arrival_time", "--warmup-time=500"),
        )
    ),
    "semicolons and decimal commas": Form(GERMAN),
    "a title": Form(edit=lambda text: "Results of the clinic\n\n" + text, loading={"skiprows": 2}),
    "Windows-1252": Form(edit=lambda text: text.replace("\n", "\r\n"), encoding="cp1252"),
    "all of those": Form(
        GERMAN, lambda text: ("Résultats\n" + text).replace("\n", "\r\n"), {"skiprows": 1}, "cp1252"
    ),
    "UTF-16 with tabs": Form({"sep": "\t"}, encoding="utf-16"),
    "spaces": Form({"sep": " "}),
    "every cell in quotes": Form({"quoting": 1}),
    "every line in quotes": Form(edit=wrapped, loading={"quoting": 3}),
    "a blank row after each": Form(edit=lambda text: text.replace("\n", "\n\n")),
    "a summary row": Form(edit=lambda text: text + "Mean,,,1.0,\n"),
}


def write(name: str, path: str) -> None:
    import numpy as np
    import pandas as pd

    draws, n, form = np.random.default_rng(1), RUNS * ROWS_EACH, FORMS[name]
    log = {
        "patient_id": np.tile(np.arange(ROWS_EACH), RUNS),
        "arrival_time": draws.exponential(size=(RUNS, ROWS_EACH)).cumsum(axis=1).ravel(),
        "kind": draws.choice(["walk-in", "réservé"], n),
        "wait": draws.exponential(size=n),
        "run": np.repeat(np.arange(RUNS), ROWS_EACH),
    }
    text = pd.DataFrame(log).to_csv(index=False, lineterminator="\n", **form.saving)
    Path(path).write_bytes(form.edit(text).encode(form.encoding))


def cost(*arguments: str) -> tuple[float, float]:
    """The seconds and the peak megabytes of a new Python process, on Linux."""
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, "-Wignore", *arguments], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{arguments} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def measure(name: str, path: str) -> str:
    form = FORMS[name]
    # In a process of its own, since a child's peak memory starts at its parent's.
    cost("-c", f"from benchmarks.large_file import write; write({name!r}, {path!r})")
    options = form.saving | form.loading | {"encoding": form.encoding}
    load = ["-c", f"import pandas; pandas.read_csv({path!r}, **{options!r})"]
    analyze = ["-m", "simtools.cli", "analyze", path, *form.options]
    rounds = [(cost(*load), cost(*analyze)) for _ in range(ROUNDS)]
    theirs, ours = (min(own) for own in zip(*rounds, strict=True))
    time_cells = f"{ours[0]:.2f} | {theirs[0]:.2f} | {ours[0] / theirs[0]:.1f}"
    return f"| {name} | {time_cells} | {ours[1]:.0f} | {ours[1] / theirs[1]:.1f} |"


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        # Both sides get compiled modules, as they would after an install.
        os.environ |= {"PYTHONPYCACHEPREFIX": folder, "PYTHONDONTWRITEBYTECODE": ""}
        for chosen in sys.argv[1:] or FORMS:
            print(measure(chosen, str(Path(folder, "log.csv"))), flush=True)
        (small := Path(folder, "small.csv")).write_text("wait\n1.5\n4\n2\n")
        starts = [cost("-m", "simtools.cli", "analyze", str(small)) for _ in range(ROUNDS)]
        print(f"A file of three rows: {min(starts)[0]:.2f} s")
