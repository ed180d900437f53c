import math

import pytest

from smoothing.dashboard.wording import derivative_caveat
from smoothing.data.wording import number


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0, "0"),
        (0.012345, "0.0123"),
        (12345.6, "12,300"),
        (1.236e-7, "1.24×10⁻⁷"),
        (9.999e-5, "1.00×10⁻⁴"),
        (2e12, "2.00×10¹²"),
        (math.inf, "∞"),
        (math.nan, "–"),
        (None, "–"),
    ],
)
def test_numbers_have_three_figures(value, text):
    assert number(value) == text


@pytest.mark.parametrize(
    ("m", "nu", "words"),
    [(2, 2, "zero at both ends"), (2, 3, "step function"), (2, 4, "zero between"), (1, 1, "step function")],
)
def test_a_derivative_too_high_for_m_is_explained_with_the_remedy(m, nu, words):
    assert words in derivative_caveat(m, nu)
    assert f"m = {nu + 1}" in derivative_caveat(m, nu)
    assert derivative_caveat(nu + 1, nu) == ""
