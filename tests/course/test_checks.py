import sys
from contextlib import suppress
from functools import partial

import numpy as np
import pandas as pd
import pytest

import simtools as st
from simtools.course.checks import close, without


@pytest.mark.parametrize("answer", [None, ..., "1", np.nan, [1], [[1], 2], 1.001, {}, 1j, print])
def test_what_is_not_close(answer):
    assert close(answer, 1) is False


def test_a_tolerance_is_absolute():
    assert close(1005, 1000, within=5)
    assert not close(1005.0001, 1000, within=5)
    assert close(np.inf, np.inf)


@pytest.mark.parametrize(
    "disguised",
    [
        np.quantile,
        partial(np.quantile, method="weibull"),
        lambda x, q: np.percentile(x, 100 * q),
        lambda x, q: pd.Series(x).quantile(q),
        st.estimators.quantiles.quantile,
    ],
)
def test_a_forbidden_call_is_seen_even_if_errors_are_swallowed(disguised):
    with (
        pytest.raises(AssertionError, match="Write this one yourself"),
        without(np.quantile, np.percentile, "simtools"),
        suppress(BaseException),
    ):
        disguised([1.0, 2.0, 3.0], 0.5)


def test_other_calls_and_errors_are_left_alone():
    before = sys.getprofile()
    with pytest.raises(ZeroDivisionError), without(np.quantile, "num", "simtools", "not.installed"):
        _ = np.sort([2, 1]).tolist()[0] / 0
    assert sys.getprofile() is before


def test_what_cannot_be_watched_is_refused():
    with pytest.raises(ValueError, match="cannot be watched"), without(np.add):
        pass


@pytest.mark.parametrize(
    ("answer", "expected", "is_close"),
    [
        (0.667, 2 / 3, True),
        (0.67, 2 / 3, True),
        (0.66667, 2 / 3, True),
        (0.7, 2 / 3, False),
        (0.666, 2 / 3, False),  # cut off, and not rounded
        (0.6671234567891, 2 / 3, False),  # as near, but a different number
        (12300, 12345.6, True),
        (12000, 12345.6, False),
        (0.012, 0.01234, True),
        (0.01, 0.01234, False),
        (0, 0.0001, False),
        (-6.67, -20 / 3, True),
        (-6.7, -20 / 3, False),
        ((0.333, 0), (1 / 3, 0), True),
        (float("nan"), 1, False),
        (float("inf"), 1, False),
        (None, 1, False),
    ],
)
def test_sensible_rounding_is_accepted_on_request(answer, expected, is_close):
    assert close(answer, expected, rounded=True) is is_close
    assert not close(answer, expected)
