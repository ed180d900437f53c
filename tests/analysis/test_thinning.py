import numpy as np
from hypothesis import given, settings, strategies as st

from smoothing.analysis.thinning import thin


def test_few_points_are_all_kept_up_to_the_windows_edges():
    x = np.arange(10.0)
    assert thin(x, x, (2, 6), columns=100).tolist() == [2, 3, 4, 5, 6]


def test_a_window_without_points_is_empty():
    x = np.arange(1000.0)
    assert thin(x, x, (3.2, 3.8), columns=10).size == 0


def test_tied_x_keep_their_extremes():
    y = np.sin(np.arange(1000.0))
    assert set(thin(np.ones(1000), y, (1, 1), columns=10)) == {y.argmin(), y.argmax()}


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    seed=st.integers(0, 999),
    n=st.integers(1, 3000),
    columns=st.integers(1, 40),
    fill=st.integers(0, 50),
    low=st.floats(-0.5, 0.9),
    width=st.floats(0.01, 2),
)
def test_every_strip_keeps_its_extremes_within_the_budget(seed, n, columns, fill, low, width):
    generator = np.random.default_rng(seed)
    x, y = np.sort(generator.random(n) ** 3), generator.standard_cauchy(n)
    kept = thin(x, y, (low, low + width), columns, fill)

    inside = np.flatnonzero((low <= x) & (x <= low + width))
    assert kept.size <= 2 * columns + fill
    assert np.all(np.diff(kept) > 0)
    assert set(kept) <= set(inside)
    strips = ((x[inside] - low) / width * columns).astype(int)
    for strip in np.unique(strips):
        rows = inside[strips == strip]
        assert {rows[y[rows].argmin()], rows[y[rows].argmax()]} <= set(kept)
