import math

import pytest

from smoothing.data.formats import number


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
