"""Faults that users of other smoothers have reported, each with its right answer."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from numpy.polynomial import Polynomial
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import CubicSpline

import smoothing
from smoothing.solver import RULES

X = np.linspace(0, 1, 100)
Y = np.sin(2 * np.pi * X) + 0.1 * np.random.default_rng(0).normal(size=100)


def says(fit, words):
    return any(words in warning for warning in fit.warnings)


@pytest.mark.parametrize(
    ("stretch", "shift", "gain"),
    [(1e6, 0, 1), (1e-6, 0, 1), (1, 0, 1e6), (1, 0, 1e-6), (1, 1.7e9, 1), (1e-150, 0, 1e150)],
)
def test_units_do_not_matter(stretch, shift, gain):
    base, moved = smoothing.fit(X, Y), smoothing.fit(X * stretch + shift, Y * gain)
    tolerance = 1e-5 if shift else 1e-8  # the shift itself rounds x to 2e-7
    assert moved.df == pytest.approx(base.df, rel=tolerance)
    assert_allclose(moved.fitted / gain, base.fitted, atol=tolerance)


def test_refit_at_the_reported_lambda_is_identical():
    fit = smoothing.fit(X, Y)
    assert_array_equal(smoothing.fit(X, Y, lam=fit.lam).fitted, fit.fitted)


@pytest.mark.parametrize("m", range(1, 7))
@pytest.mark.parametrize("n", range(8))
def test_few_points(m, n):
    if n <= m:
        with pytest.raises(ValueError, match=f"at least {m + 1} points"):
            smoothing.fit(X[:n], Y[:n], m)
    else:
        fit = smoothing.fit(X[:n], Y[:n], m)
        assert m - 1e-9 <= fit.df <= n + 1e-9 and np.isfinite([*fit.fitted, fit.gcv, fit.sigma]).all()


def test_zero_lambda_interpolates():
    at = np.linspace(0, 1, 777)
    assert_allclose(smoothing.fit(X, Y, lam=0)(at), CubicSpline(X, Y, bc_type="natural")(at), atol=1e-12)


@pytest.mark.parametrize("lam", [1e30, 1e308, np.inf])
@pytest.mark.parametrize("m", [1, 2, 4])
def test_huge_lambda_is_the_polynomial(lam, m):
    assert_allclose(smoothing.fit(X, Y, m, lam).fitted, Polynomial.fit(X, Y, m - 1)(X), atol=1e-12)


@pytest.mark.parametrize("lam", [0, 1e-6])
def test_ties_give_the_fit_to_the_means(lam):
    y = np.random.default_rng(1).normal(size=(3, 100))
    tied = smoothing.fit(np.tile(X, 3), y.ravel(), lam=lam)
    assert_allclose(tied(X), smoothing.fit(X, y.mean(axis=0), lam=lam).fitted, atol=1e-11)


def test_near_ties_have_the_derivatives_of_ties():
    y, at = np.r_[Y, Y[10:90:7] + 0.1], X[:-1] + 0.004
    tied, near = (smoothing.fit(np.r_[X, X[10:90:7] + gap], y, lam=1e-6) for gap in (0, 1e-10))
    for nu in range(4):
        assert_allclose(near(at, nu), tied(at, nu), atol=1e-7 * np.abs(tied(at, nu)).max())


def test_far_beyond_the_data_is_a_straight_line():
    fit, far = smoothing.fit(X, Y), np.array([10, 1e3, 1e9])
    assert_allclose(fit(1 + far), fit(1) + fit(1, nu=1) * far)
    assert_allclose(fit(-far), fit(0) - fit(0, nu=1) * far)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("y", [np.zeros(100), np.full(100, 0.3), 1e9 + 0.7 * X])
def test_a_line_ends_at_the_boundary(y, rule):
    fit = smoothing.fit(X, y, lam=rule)
    assert fit.lam == np.inf and says(fit, "boundary")
    assert_allclose(fit.fitted, y, rtol=1e-15)


def test_no_noise_ends_at_the_boundary():
    fit = smoothing.fit(X, np.exp(3 * X))
    assert fit.lam == 0 and says(fit, "boundary")


def test_sigma_above_the_spread():
    fit = smoothing.fit(X, Y, lam="discrepancy", sigma=5)
    assert fit.df == pytest.approx(2) and says(fit, "polynomial")


def test_lengths_that_differ():
    with pytest.raises(ValueError, match="151 and 150"):
        smoothing.fit(np.arange(151), np.arange(150))


def test_falling_ball():
    time = np.linspace(0, 1, 60)
    height = 10 - 4.9 * time**2 + 0.001 * np.random.default_rng(0).normal(size=60)
    assert_allclose(smoothing.fit(time, height, m=3)(time, nu=2), -9.8, atol=0.3)


def test_mostly_equal_x():
    x = np.r_[np.full(80, 0.5), np.linspace(0, 1, 20)]
    assert 2 <= smoothing.fit(x, Y).df <= 21 + 1e-9
    with pytest.raises(ValueError, match="to 21, the count of distinct x"):
        smoothing.fit(x, Y, df=30)


def test_missing_rows_are_left_out_and_counted():
    x, y = X.copy(), Y.copy()
    x[3], y[[5, 8]] = np.nan, np.nan
    fit, kept = smoothing.fit(x, pd.Series(y, dtype="Float64")), np.isfinite(x + y)
    assert says(fit, "3 of 100 rows") and fit.n == 97
    assert_array_equal(fit.fitted[kept], smoothing.fit(x[kept], y[kept]).fitted)
    assert np.isnan(fit.fitted[~kept]).all()


def test_weights_have_no_scale():
    weights = 1 + X
    one, other = smoothing.fit(X, Y, weights=weights), smoothing.fit(X, Y, weights=1000 * weights)
    assert_allclose(one.fitted, other.fitted, atol=1e-9)


def test_bands_widen_where_the_data_are_poor():
    fit = smoothing.fit(X, Y, weights=np.where(X < 0.5, 0.1, 1.0) ** -2)
    assert fit.stderr(0.75) > 3 * fit.stderr(0.25)


@pytest.mark.parametrize("m", range(3, 7))
@pytest.mark.parametrize("lam", [1e-3, 1e12])
def test_polynomials_are_reproduced(m, lam):
    x = np.random.default_rng(m).random(10_000)
    y = Polynomial(np.arange(1, m + 1))(x)
    assert_allclose(smoothing.fit(x, y, m, lam).fitted, y, atol=1e-10)


@pytest.mark.parametrize(
    "stamps",
    [
        np.datetime64("2024-03-01T00:00:00") + np.arange(50),
        pd.Series(pd.date_range("2024-03-31 01:59:40", periods=50, freq="s", tz="Europe/Paris")),
        [datetime(2024, 3, 1, tzinfo=UTC) + timedelta(seconds=k) for k in range(50)],
        pd.to_timedelta(np.arange(50), unit="s"),
    ],
)
def test_time_stamps_give_a_slope_per_second(stamps):
    fit = smoothing.fit(stamps, np.arange(50))
    assert_allclose(fit(stamps, nu=1), 1)
    assert fit(stamps[7]) == pytest.approx(7)
    assert "per second" in repr(fit)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"y": np.r_[Y[:7], np.inf, Y[8:]]}, "y must be finite.*row 7"),
        ({"x": np.r_[-np.inf, X[1:]]}, "x must be finite.*row 0"),
        ({"x": ["a"] * 100}, "x must hold real numbers"),
        ({"y": Y + 1j}, "y must hold real numbers"),
        ({"y": np.c_[Y, Y]}, r"y must be one-dimensional.*\(100, 2\)"),
        ({"x": np.ones(100)}, "distinct x, got 1"),
        ({"m": 7}, "m must be.*1 to 6.*7"),
        ({"m": 2.5}, "m must be"),
        ({"lam": -1}, "lam must be.*-1"),
        ({"lam": np.nan}, "lam must be"),
        ({"lam": "aic"}, "lam must be.*gcv.*aic"),
        ({"lam": 1.0, "df": 5}, "not both"),
        ({"df": 1}, "df must be from 2"),
        ({"sigma": -1}, "sigma must be"),
        ({"weights": -X}, "weights must not be negative.*row 1"),
        ({"weights": X[:5]}, "100 and 5"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        smoothing.fit(**{"x": X, "y": Y, **arguments})


def test_standard_errors_stop_below_m():
    with pytest.raises(ValueError, match="nu must be below m = 2"):
        smoothing.fit(X, Y).stderr(0.5, nu=2)
