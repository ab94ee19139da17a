import pytest

from simtools.core.digits import p_value


@pytest.mark.parametrize(
    ("p", "written"),
    [(0, "p < 0.001"), (1e-132, "p < 0.001"), (0.001, "p = 0.001"), (0.0734, "p = 0.073")],
)
def test_a_p_value_is_written_without_an_exponent(p, written):
    assert p_value(p) == written
