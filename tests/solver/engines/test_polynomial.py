import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import quad
from scipy.interpolate import make_smoothing_spline

import smoothing
from smoothing.data.examples import EXAMPLES
from smoothing.solver import Smoother
from tests.solver.rational import RationalSpline


def noisy(n, seed=0):
    generator = np.random.default_rng(seed)
    x = generator.uniform(2, 7, n)
    return x, np.sin(2 * x) + 0.2 * generator.normal(size=n)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    m=st.integers(1, 4), width=st.floats(-2.5, 1), seed=st.integers(0, 10**6), closeness=st.integers(2, 17)
)
def test_matches_exact_arithmetic_on_any_mesh(m, width, seed, closeness):
    generator = np.random.default_rng(seed)
    x = generator.random(8)
    x = np.r_[x, x[:3] + 10.0**-closeness]
    y, weights, lam = generator.normal(size=11), 10 ** generator.uniform(-2, 2, 11), 10 ** (2 * m * width)
    fit, exact = smoothing.fit(x, y, m, lam, weights=weights), RationalSpline(x, y, m, lam, weights)
    curves = smoothing.criteria(x, y, m, [lam], weights=weights)
    assert_allclose(fit.residuals, exact.residuals, atol=1e-9)
    assert_allclose(fit.leverage, exact.leverage, atol=1e-9)
    assert_allclose([curves.df[0], curves.gcv[0], curves.loocv[0]], [exact.df, exact.gcv, exact.loocv], 1e-8)


@pytest.mark.parametrize("m", [1, 2, 3, 4])
@pytest.mark.parametrize("width", [0, 0.05, 5])
def test_every_derivative_anywhere(m, width):
    x, y = noisy(12)
    at = np.r_[0.5, np.sort(x)[:-1] + 1e-9, np.sort(x)[1:] - 1e-9, 4.4, 9.0]
    fit, exact = smoothing.fit(x, y, m, width ** (2 * m)), RationalSpline(x, y, m, width ** (2 * m))
    pieces = fit.to_ppoly()
    for nu in range(2 * m):
        want = exact(at, nu)
        assert_allclose(fit(at, nu), want, atol=1e-7 * np.abs(want).max())
        assert_allclose(pieces(at, nu), want, atol=1e-7 * np.abs(want).max())
    assert not fit(at, 2 * m).any()


def test_lambda_converts_to_scipys():
    x, y = np.linspace(2, 7, 40), noisy(40)[1]
    theirs = make_smoothing_spline(x, y, lam=40 * 1e-5 * 5**3)
    assert_allclose(smoothing.fit(x, y, lam=1e-5).fitted, theirs(x), atol=1e-10)


@pytest.mark.parametrize("lam", [0, 1e-6, 1e6])
def test_roughness_is_the_integral(lam):
    x, y = noisy(10)
    exact, span = RationalSpline(x, y, 2, lam), np.ptp(x)
    integral = quad(lambda at: exact([at], 2)[0] ** 2, x.min(), x.max(), points=x, epsabs=0)[0]
    assert smoothing.fit(x, y, lam=lam).roughness == pytest.approx(integral * span**3, rel=1e-7)


def test_band_is_a_normal_quantile_of_standard_errors():
    fit = smoothing.fit(*noisy(30))
    low, high = fit.band([3.0, 5.0], nu=1, level=0.9)
    assert_allclose((high - low) / 2, 1.6448536269514722 * fit.stderr([3.0, 5.0], nu=1))
    assert_allclose((high + low) / 2, fit([3.0, 5.0], nu=1))


def test_output_has_the_shape_of_the_input():
    fit = smoothing.fit(*noisy(30))
    assert fit(3.0).shape == ()
    assert fit(np.full((2, 3), 3.0)).shape == (2, 3)
    assert fit([]).shape == (0,)
    assert np.isnan(fit([3.0, np.nan])).tolist() == [False, True]


def test_result_is_immutable_and_owns_its_data():
    x, y = noisy(30)
    fit, before = smoothing.fit(x, y), smoothing.fit(x, y).fitted
    y[:] = 0
    assert_array_equal(fit.fitted, before)
    warnings, copy = fit.warnings, pickle.loads(pickle.dumps(fit))
    assert_array_equal(copy(x), fit(x))
    assert (copy.warnings, copy.advice()) == (warnings, fit.advice())
    with pytest.raises(AttributeError):
        fit.lam = 1
    with pytest.raises(ValueError, match="read-only"):
        fit.fitted[0] = 1


def test_a_million_random_points():
    generator, truth = np.random.default_rng(0), EXAMPLES["III"]
    x = generator.random(1_000_000)
    fit = smoothing.fit(x, truth(x) + 0.1 * generator.normal(size=x.size))
    assert np.mean((fit.fitted - truth(x)) ** 2) < 2e-6


def test_blocked_sweep_agrees_with_the_definitions():
    x, y = noisy(40_000)
    fit = smoothing.fit(x, y, lam=1e-6)
    curves = smoothing.criteria(x, y, lams=[1e-6], truth=lambda at: np.sin(2 * at))
    assert curves.loocv[0] == pytest.approx(np.mean((fit.residuals / (1 - fit.leverage)) ** 2), rel=1e-10)
    assert curves.error[0] == pytest.approx(np.mean((fit.fitted - np.sin(2 * x)) ** 2), rel=1e-8)


def test_threads_change_nothing(monkeypatch):
    x, y = noisy(70_000)
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    alone = smoothing.fit(x, y)
    monkeypatch.setenv("NUMBA_NUM_THREADS", "5")
    shared = Smoother(x, y)
    with ThreadPoolExecutor(4) as pool:
        for fit in pool.map(lambda _: shared.fit(), range(4)):
            assert (fit.lam, fit.df) == (alone.lam, alone.df)
            assert_array_equal(fit.fitted, alone.fitted)


@pytest.mark.parametrize("m", [2, 3, 4, 6])
def test_interpolation_through_ties_and_near_ties(m):
    x, y = noisy(19)
    x[5:15] = np.r_[x[:5], x[:5] + 1e-12]
    fit, exact = smoothing.fit(x, y, m, lam=0), RationalSpline(x, y, m, 1e-200)
    assert fit.df == pytest.approx(14)
    assert_allclose(fit([3, 5]), exact([3, 5]), rtol=1e-8)
