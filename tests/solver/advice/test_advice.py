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


def test_correlation_with_tied_x_offers_a_remedy_that_works():
    x, y = X.copy(), TRUTH + noise(0, 0.7)
    x[1] = x[0]
    fit = smoothing.fit(x, y)
    assert error(smoothing.fit(x, y, **advice(fit, "correlation").remedy)) < error(fit)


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


def test_filtered_noise_is_named_and_mended():
    y = TRUTH + np.convolve(noise(2), np.hanning(9) / 4, "same")
    fit = smoothing.fit(X, y)
    assert error(smoothing.fit(X, y, **advice(fit, "smooth").remedy)) < 0.6 * error(fit)


def test_data_without_noise_get_no_remedy():
    found = advice(smoothing.fit(X, np.exp(-(((X - 0.4) / 0.02) ** 2))), "smooth")
    assert "no noise" in found.message and not found.remedy


@pytest.mark.parametrize("truth", [np.sign(np.sin(20 * X + 0.1)), np.exp(-(((X - 0.4) / 0.015) ** 2))])
def test_noise_that_would_swallow_the_signal_is_never_offered_and_is_warned_against(truth):
    for seed in range(10):
        y = truth + noise(seed) / 10
        plain, asked = smoothing.fit(X, y), smoothing.fit(X, y, lam="reml", noise=smoothing.AR1())
        assert advice(plain, "correlation") is None
        if np.mean((asked.fitted - truth) ** 2) > 2 * np.mean((plain.fitted - truth) ** 2):
            mended = smoothing.fit(X, y, **asked.keywords | advice(asked, "swallowed").remedy)
            assert np.mean((mended.fitted - truth) ** 2) < np.mean((plain.fitted - truth) ** 2)


def test_a_lam_by_hand_that_leaves_structure_is_told_so():
    for df, least, most in ((3, 18, 20), (8, 0, 1)):
        fits = (smoothing.fit(X, TRUTH + noise(seed), df=df) for seed in range(20))
        assert least <= sum(bool(advice(fit, "structure")) for fit in fits) <= most


def test_peaks_of_the_noise_are_not_listed():
    fit = smoothing.fit(X, TRUTH + np.convolve(noise(2), np.hanning(9) / 4, "same"))
    peak, trough = fit.peaks()
    assert peak.x_low < 0.25 < peak.x_high and trough.x_low < 0.75 < trough.x_high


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
