"""Every option of `analyze` and `compare`, on each path that it takes, against SciPy's answer."""

import inspect
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import simtools as st
from simtools.cli.analyze import analyze, compare

# Every file below holds these values, one for each replication, if it is read as its options say.
A = np.array([3.1, 4.7, 2.2, 5.9, 4.4])
B = np.array([2.0, 4.1, 1.5, 4.8, 3.9])
LEVEL = 0.8


def table(header, rows_of_run):
    """`rows_of_run` is a template of one run's rows, from its number j and its value y."""

    def text(values):
        runs = (
            rows_of_run.format(
                j=j, y=y, less=y - 1, more=y + 1, two_more=y + 2, twice=2 * y, other=y * y + j
            )
            for j, y in enumerate(values, start=1)
        )
        return "\n".join([header, *runs]) + "\n"

    return text


def across(values):
    return f"a,b,c,d,e\n{','.join(map(str, values - 1))}\n{','.join(map(str, values + 1))}\n"


READINGS = {
    "": table("y", "{y}"),
    "--column y": table("x,y", "{other},{y}"),
    "--replication day --column y": table("day,y", "{j},{less}\n{j},{more}"),
    "--where ward=east": table("ward,y", "east,{y}\nwest,{other}"),
    "--where ward=east --where ward=west --where shift=day": table(
        "run,ward,shift,y",
        "{j},east,day,{less}\n{j},west,day,{more}\n{j},north,day,99\n{j},east,night,99",
    ),
    "--layout across": across,
    "--header-line 2 --column 7": table("5,6\n7,8", "{y},{other}"),
    "--header-line 0 --column 1": lambda values: "".join(f"{y}\n" for y in values),
    "--delimiter : --column y": table("x:y", "{other}:{y}"),
    "--delimiter tab --column y": table("x\ty", "1;2;{other}\t{y}"),
    "--warmup 2": table("run,y", "{j},99\n{j},50\n{j},{less}\n{j},{more}"),
    "--derive y=b-a --column y": table("a,b", "1,{more}"),
    "--where k!=b --where t>=2 --where t<4 --where note= --column y": table(
        "run,k,t,note,y",
        "{j},a,1,,99\n{j},a,2,,{less}\n{j},b,2,,99\n{j},c,3,,{more}\n{j},c,3,x,99\n{j},a,4,,99",
    ),
    "--clock t --warmup-time 2": table("run,t,y", "{j},5,{less}\n{j},1,99\n{j},2,{more}"),
    "--clock t --last": table("run,t,y", "{j},1,99\n{j},7,{y}\n{j},2,50"),
    "--entity who --event what --clock t --derive y=out-in": table(
        "run,who,what,t",
        "{j},p,in,1\n{j},q,in,0\n{j},q,out,{less}\n{j},r,in,3\n{j},p,out,{two_more}",
    ),
    "--derive y=d*x --column y --time-unit hours": table("x,d", "{twice},0:30:00"),
    "--time t": table("run,t,y", "{j},1,0\n{j},2,{twice}\n{j},4,0\n{j},5,99"),
    "--time t --start 2": table("run,t,y", "{j},0,99\n{j},1,{less}\n{j},3,{more}\n{j},4,99"),
    "--time t --end 2": table("run,t,y", "{j},0,{less}\n{j},1,{more}\n{j},3,99\n{j},4,99"),
}


def ends(result):
    return result["low"], result["high"]


def assert_t_interval(result, values):
    expected = stats.t.interval(LEVEL, len(values) - 1, np.mean(values), stats.sem(values))
    assert ends(result) == pytest.approx(expected)
    assert (result["level"], result["n"], result["df"]) == (LEVEL, len(values), len(values) - 1)


def assert_compared(found, a, b, *, paired=False, minimize=True):
    """With two systems, each comparison with the best comes from the one-sided t bounds."""
    test = stats.ttest_rel(b, a) if paired else stats.ttest_ind(b, a, equal_var=False)
    assert ends(found["difference"]) == pytest.approx(test.confidence_interval(LEVEL))
    low, high = test.confidence_interval(2 * LEVEL - 1)
    first, second = found["comparisons"]
    assert ends(second) == pytest.approx((min(low, 0), max(high, 0)))
    assert ends(first) == pytest.approx((min(-high, 0), max(-low, 0)))
    could_be_least = {"a": high >= 0, "b": low <= 0}
    could_be_most = {"a": low <= 0, "b": high >= 0}
    could_be_best = could_be_least if minimize else could_be_most
    assert set(found["candidates"]) == {name for name in "ab" if could_be_best[name]}
    assert found["conclusion"].startswith("With 80% confidence")


def test_no_option_is_left_out():
    source = Path(__file__).read_text("utf-8")
    names = {*inspect.signature(analyze).parameters, *inspect.signature(compare).parameters}
    flags = {"--" + name.replace("_", "-") for name in names - {"files", "context"}}
    assert flags <= set(re.findall(r"--[a-z-]+", source))


@pytest.mark.parametrize("options", READINGS)
def test_analyze_reads_as_it_is_told(run, options):
    (found,) = run(f"analyze a.csv {options} --level 0.8 --json", a=READINGS[options](A))["results"]
    assert_t_interval(found, A)


@pytest.mark.parametrize("options", READINGS)
@pytest.mark.parametrize("pairing", ["", "--paired"])
def test_compare_reads_as_it_is_told(run, options, pairing):
    files = {"a": READINGS[options](A), "b": READINGS[options](B)}
    found = run(f"compare a.csv b.csv --minimize {pairing} {options} --level 0.8 --json", **files)
    for result, values in zip(found["results"], (A, B), strict=True):
        assert_t_interval(result, values)
    assert_compared(found, A, B, paired=bool(pairing))


@pytest.mark.parametrize("command", ["analyze", "compare --maximize"])
def test_a_sheet_and_a_column_of_systems(run, command):
    wanted = pd.DataFrame({"plan": ["a"] * 5 + ["b"] * 5, "y": [*A, *B]})
    with pd.ExcelWriter("book.xlsx") as book:
        wanted.assign(y=wanted["y"] ** 2).to_excel(book, sheet_name="old", index=False)
        wanted.to_excel(book, sheet_name="new", index=False)
    found = run(f"{command} book.xlsx --sheet new --system plan --level 0.8 --json")
    assert [result["system"] for result in found["results"]] == ["a", "b"]
    for result, values in zip(found["results"], (A, B), strict=True):
        assert_t_interval(result, values)


@pytest.mark.parametrize(("way", "best"), [("--minimize", "b"), ("--maximize", "a")])
def test_which_way_is_better(run, way, best):
    files = {"a": READINGS[""](A), "b": READINGS[""](B)}
    found = run(f"compare a.csv b.csv {way} --paired --level 0.8 --json", **files)
    assert_compared(found, A, B, paired=True, minimize=way == "--minimize")
    assert found["candidates"] == [best]
    assert "either" in run("compare a.csv b.csv --minimize --maximize")


def test_three_systems_share_the_level(run):
    files = {name: READINGS[""](y) for name, y in {"a": A, "b": B, "c": A + 20}.items()}
    found = run("compare a.csv b.csv c.csv --minimize --level 0.8 --json", **files)
    # Each of the two one-sided bounds may fail with probability 0.1.
    low, high = stats.ttest_ind(B, A, equal_var=False).confidence_interval(0.8)
    assert ends(found["comparisons"][1]) == pytest.approx((low, high))
    assert found["difference"] is None


@pytest.mark.parametrize("command", ["analyze a.csv", "compare a.csv b.csv --minimize"])
def test_the_text_and_the_report_have_the_level(run, command):
    files = {"a": READINGS[""](A), "b": READINGS[""](B)}
    printed = run(f"{command} --level 0.8 --report out.html", **files)
    low, high = stats.t.interval(LEVEL, 4, A.mean(), stats.sem(A))
    for text in (printed, Path("out.html").read_text("utf-8")):
        assert f"{low:.2f} to {high:.2f}" in text
        assert "80% interval" in text
        assert "95%" not in text


def noise(seed, *shape):
    return np.random.default_rng(seed).normal(size=shape)


def long_runs(runs, *, clock):
    """With a clock, each row holds for one unit of time."""
    rows = [(j, t, y) for j, run in enumerate(runs) for t, y in enumerate(run)]
    frame = pd.DataFrame(rows, columns=["run", "t", "y"])
    return frame[["run", "t", "y"] if clock else ["run", "y"]].to_csv(index=False)


def deleted_from(result):
    (note,) = (text for text in result["warnings"] if "deleted as a warm-up" in text)
    return int(note.split()[2])


def with_a_transient(runs):
    runs[..., :10] += 50
    return runs


@pytest.mark.parametrize("command", ["analyze", "compare --minimize"])
@pytest.mark.parametrize("warmup", [0, 30])
def test_the_steady_state_of_one_run(run, command, warmup):
    a = with_a_transient(noise(1, 1000))
    b = noise(2, 1000)
    files = {"a": READINGS[""](a), "b": READINGS[""](b)}
    options = f"--steady-state --warmup {warmup} --level 0.8 --json"
    found = run(f"{command} a.csv b.csv {options}", **files)
    for result, series in zip(found["results"], (a, b), strict=True):
        expected = st.steady_state(series[warmup:], level=LEVEL)
        assert ends(result) == pytest.approx((expected.low, expected.high))
        assert (result["level"], result["deleted"]) == (LEVEL, expected.deleted)
        t = stats.t.ppf(0.9, result["df"])  # the correction for skewness is small here
        assert result["half_width"] == pytest.approx(t * result["standard_error"], rel=0.05)


@pytest.mark.parametrize("pairing", ["", "--paired"])
def test_single_runs_are_compared_by_20_batch_means(run, pairing):
    a = with_a_transient(noise(1, 1000))
    b = noise(2, 1000)
    files = {"a": READINGS[""](a), "b": READINGS[""](b)}
    options = f"--minimize {pairing} --steady-state --level 0.8 --json"
    found = run(f"compare a.csv b.csv {options}", **files)
    deleted = [result["deleted"] for result in found["results"]]
    assert deleted[0] >= 10 > deleted[1]
    if pairing:
        deleted = [max(deleted)] * 2
    kept = [y[-((1000 - d) // 20) * 20 :] for y, d in zip((a, b), deleted, strict=True)]
    means = [y.reshape(20, -1).mean(axis=1) for y in kept]
    assert_compared(found, *means, paired=bool(pairing))


@pytest.mark.parametrize(
    "command", ["analyze", "compare --minimize", "compare --minimize --paired"]
)
@pytest.mark.parametrize("clock", ["", "--time t"])
def test_the_steady_state_of_several_runs(run, command, clock):
    systems = {"a": with_a_transient(noise(3, 4, 200)), "b": with_a_transient(noise(4, 4, 200))}
    files = {name: long_runs(runs, clock=bool(clock)) for name, runs in systems.items()}
    found = run(f"{command} a.csv b.csv --steady-state {clock} --level 0.8 --json", **files)
    means = []
    for result, runs in zip(found["results"], systems.values(), strict=True):
        d = deleted_from(result)
        assert 10 <= d <= 100
        weights = np.arange(200) >= d
        if clock:  # row i holds from time i to i + 1, and d of 200 slices of (0, 199) are deleted
            weights = np.append(np.clip(np.arange(1, 200) - d * 199 / 200, 0, 1), 0)
        means.append(np.average(runs, axis=1, weights=weights))
        assert_t_interval(result, means[-1])
    if command != "analyze":
        assert_compared(found, *means, paired="--paired" in command)


def test_the_steady_state_of_one_state(run):
    y = noise(5, 1000)
    log = long_runs([y], clock=True)
    (found,) = run("analyze a.csv --steady-state --time t --level 0.8 --json", a=log)["results"]
    assert (found["deleted"], found["value"]) == (0, pytest.approx(y[:-1].mean()))
    t = stats.t.ppf(0.9, found["df"])
    assert found["half_width"] == pytest.approx(t * found["standard_error"], rel=0.05)


def test_the_method_reaches_every_interval_and_its_warning_names_the_option(run):
    tail = stats.lognorm(0.8).ppf((np.random.default_rng(1).permutation(30) + 0.5) / 30)
    calm = np.random.default_rng(2).normal(2, 0.2, 30)
    files = {"a": READINGS[""](calm), "b": READINGS[""](tail)}
    for command in ("analyze b.csv", "compare a.csv b.csv --minimize"):
        printed = run(command, **files)
        assert "Give --method skewed" in printed
        assert "method=" not in printed
        assert "--steady-state" not in printed

    found = run("compare a.csv b.csv --minimize --method Skewed --json --report out.html")
    assert ends(found["results"][1]) == pytest.approx(ends(vars(st.mean(tail, method="skewed"))))
    gap = st.difference(tail, calm, paired=False, method="skewed")
    assert ends(found["difference"]) == pytest.approx((gap.low, gap.high))
    assert "skewed" in found["comparisons"][0]["method"]
    assert found["reliable"]
    assert "--method must be" in run("analyze b.csv --method bca")


def test_skew_that_paired_systems_share_does_not_flag_their_comparison(run):
    tail = stats.lognorm(0.8).ppf((np.random.default_rng(1).permutation(30) + 0.5) / 30)
    other = tail + np.random.default_rng(2).normal(1, 0.1, 30)
    files = {"a": READINGS[""](tail), "b": READINGS[""](other)}
    found = run("compare a.csv b.csv --minimize --paired --json", **files)
    assert (found["results"][0]["reliable"], found["reliable"]) == (False, True)


def clinic_log(seed, runs=25):
    """Waits by priority, with a level of its own for each run."""
    draws = np.random.default_rng(seed)
    run = np.repeat(np.arange(runs), draws.integers(60, 90, runs))
    wait = draws.gamma(3, 2, len(run)) + draws.normal(5, 1, runs)[run]
    return pd.DataFrame({"run": run, "priority": draws.choice(["u", "r"], len(run)), "wait": wait})


@pytest.mark.parametrize("command", ["analyze", "compare --minimize"])
def test_shares_by_group_and_their_csv(run, command):
    logs = {"a": clinic_log(1), "b": clinic_log(2)}
    files = {name: log.to_csv(index=False) for name, log in logs.items()}
    options = "--by priority --above 12 --at-most 9 --level 0.8 --csv out.csv --json"
    results = run(f"{command} a.csv b.csv {options}", **files)["results"]
    assert len(results) == 8
    for result in results:
        log = logs[result["system"]].query(f"priority == '{result['by']['priority']}'")
        events = {"share above 12": log["wait"] > 12, "share at most 9": log["wait"] <= 9}
        assert_t_interval(result, events[result["statistic"]].groupby(log["run"]).mean())
    saved = pd.read_csv("out.csv")
    assert saved["high"][:8].tolist() == [result["high"] for result in results]
    assert saved["priority"][:8].tolist() == [result["by"]["priority"] for result in results]
    assert len(saved) == (8 if command == "analyze" else 16)
    assert "would overwrite" in run(f"{command} a.csv b.csv --csv a.csv")


def test_a_quantile_is_that_of_all_the_rows(run):
    log = clinic_log(3)
    (found,) = run("analyze a.csv --quantile 0.9 --level 0.8 --json", a=log.to_csv(index=False))[
        "results"
    ]
    assert found["value"] == np.quantile(log["wait"], 0.9, method="inverted_cdf")
    expected = st.pooled_quantile(log.groupby("run")["wait"], 0.9, level=LEVEL)
    assert (*ends(found), found["n"]) == (expected.low, expected.high, 25)


@pytest.mark.parametrize("pairing", ["", "--paired"])
def test_each_system_against_a_standard(run, pairing):
    files = {name: READINGS[""](y) for name, y in {"a": A, "b": B, "c": A[::-1] + 20}.items()}
    found = run(f"compare a.csv b.csv c.csv --standard A {pairing} --level 0.8 --json", **files)
    for gap, y in zip(found["comparisons"], (B, A[::-1] + 20), strict=True):
        test = stats.ttest_rel(y, A) if pairing else stats.ttest_ind(y, A, equal_var=False)
        assert ends(gap) == pytest.approx(test.confidence_interval(0.9))
        assert (gap["minus"], gap["level"]) == ("a", LEVEL)
    assert "c differs from a: the mean of y is higher by 20" in found["conclusion"]
    assert "c is worse than a" in run("compare a.csv c.csv --standard a --minimize")
    assert "c is better than a" in run("compare a.csv c.csv --standard a --maximize")
    assert "The systems are 'a', 'c'" in run("compare a.csv c.csv --standard zzz")
