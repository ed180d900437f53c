"""Each piece of advice comes when it should, stays away when it should, and its remedy works."""

import numpy as np
import pytest
from scipy.signal import lfilter

import smoothing

X = np.linspace(0, 1, 200)
TRUTH = np.sin(2 * np.pi * X)


def noise(seed, rho=0.0):
    return lfilter([0.2 * np.sqrt(1 - rho**2)], [1, -rho], np.random.default_rng(seed).normal(size=300))[100:]


def advice(fit, kind, nu=0):
    return next((found for found in fit.advice(nu) if found.kind == kind), None)


def error(fit):
    return np.mean((fit.fitted - TRUTH) ** 2)


def test_clean_data_are_seldom_doubted():
    fits = [smoothing.fit(X, TRUTH + noise(seed)) for seed in range(40)]
    assert sum(bool(fit.warnings) for fit in fits) <= 4


def test_correlated_noise_is_named_and_mended():
    gains = []
    for seed in range(12):
        y = TRUTH + noise(seed, 0.7)
        fit = smoothing.fit(X, y)
        found = advice(fit, "correlation")
        assert found.message in fit.warnings
        assert fit.noise is None
        mended = smoothing.fit(X, y, **found.remedy)
        assert advice(mended, "correlation") is None
        gains.append(error(fit) / error(mended))
    assert np.median(gains) > 2


def test_correlation_with_tied_x_offers_no_remedy_that_fails():
    x = X.copy()
    x[1] = x[0]
    found = advice(smoothing.fit(x, TRUTH + noise(0, 0.7)), "correlation")
    assert "tied" in found.message
    assert not found.remedy


@pytest.mark.parametrize("rule", ["gcv", "reml", "loocv"])
def test_outliers_are_named_marked_and_resisted(rule):
    clean, rows = TRUTH + noise(1), [0, 30, 31, 32, 90, 150]
    y = clean.copy()
    y[rows] += [3, 2, 2, 2, -1e4, 2]
    found = advice(smoothing.fit(X, y, lam=rule), "outliers")
    fit = smoothing.fit(X, y, lam=rule, **found.remedy)
    assert np.flatnonzero(fit.outliers).tolist() == rows
    without = smoothing.fit(np.delete(X, rows), np.delete(clean, rows), lam=rule)
    np.testing.assert_allclose(fit.fitted, without(X), atol=0.03)
    assert fit.sigma == pytest.approx(without.sigma, rel=0.05)


def test_one_spike_in_exact_data_is_ignored():
    y = 2 * X
    y[77] = 50
    np.testing.assert_allclose(smoothing.fit(X, y, robust=True).fitted, 2 * X, atol=1e-6)


def test_filtered_data_are_called_smooth():
    y = TRUTH + np.convolve(noise(2), np.hanning(9) / 4, "same")
    found = advice(smoothing.fit(X, y), "smooth")
    assert smoothing.fit(X, y, **found.remedy).df == pytest.approx(20, rel=0.1)


def test_a_second_minimum_is_one_that_a_dense_scan_finds():
    x, found = X[::5], 0
    for seed in range(40):
        y = (TRUTH + noise(seed))[::5]
        fit = smoothing.fit(x, y)
        if other := advice(fit, "second_minimum"):
            found += 1
            lam = other.remedy["lam"]
            near = smoothing.criteria(x, y, lams=[lam / 1.3, lam, lam * 1.3]).gcv
            assert near[1] == near.min()
            assert fit.gcv <= near[1] <= 1.05 * fit.gcv
    assert found


def test_a_falling_ball_needs_the_third_order():
    t = np.linspace(0, 1, 100)
    misses = []
    for seed in range(21):
        height = 10 - 4.9 * t**2 + np.random.default_rng(seed).normal(0, 0.002, 100)
        fit = smoothing.fit(t, height)
        assert advice(fit, "derivative", nu=1) is None
        found = advice(fit, "derivative", nu=2)
        assert "zero at both ends" in found.message
        misses.append(np.abs(smoothing.fit(t, height, **found.remedy)(t, nu=2) + 9.8).max())
    assert np.median(misses) < 0.1
