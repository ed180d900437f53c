"""The baseline and the peak table, against curves whose parts are known."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from scipy.ndimage import gaussian_filter1d
from scipy.optimize import minimize_scalar
from scipy.stats import norm

import smoothing

X = np.linspace(0, 1, 2000)
CENTRES, HEIGHTS, SPREAD = np.array([0.12, 0.3, 0.5, 0.68, 0.87]), np.array([3, 4, 2.5, 5, 3.5]), 0.006
DRIFT = np.sin(2 * np.pi * X) + X
HALF_WIDTH, ROOT = np.sqrt(8 * np.log(2)), np.sqrt(2 * np.pi)


def bell(centre, spread, x=X):
    return np.exp(-(((x - centre) / spread) ** 2) / 2)


def five(x=X):
    return bell(CENTRES, SPREAD, x[:, None]) @ HEIGHTS


def noise(seed=0, sigma=0.05):
    return np.random.default_rng(seed).normal(0, sigma, len(X))


def measured(seed=0):
    return DRIFT + five() + noise(seed)


@pytest.mark.parametrize("drift", [DRIFT, 2 * (X - 0.4) ** 2, 3 * np.exp(-8 * X), 3 * bell(0.5, 0.2), 0 * X])
def test_the_baseline_is_the_drift_and_its_band_holds_it(drift):
    covered = []
    for seed in range(8):
        under = smoothing.baseline(X, drift + five() + noise(seed))
        assert abs(under.fitted - drift).max() < 0.1
        covered.append(abs(under.fitted - drift) < 1.96 * under.stderr(X))
    assert np.mean(covered) > 0.85


CROWD = np.random.default_rng(0).uniform([0.05, 0.3], [0.95, 3], (40, 2))
ABOVE = {
    "no noise": five(),
    "no peaks": noise(),
    "filtered noise": five() + gaussian_filter1d(noise(sigma=0.1), 3),
    "broad peaks too": five() + 1.5 * bell(0.77, 0.02) + noise(),
    "crowded": bell(CROWD[:, 0], 0.004, X[:, None]) @ CROWD[:, 1] + noise(sigma=0.02),
    "dips": five() - 2 * bell(0.2, SPREAD) - bell(0.72, SPREAD) + noise(),
    "a solvent's peak": five() + 500 * bell(0.05, 0.004) + noise(),
    "downward": noise() - five(),
}


@pytest.mark.parametrize("name", ABOVE)
def test_what_stands_on_the_drift_does_not_move_the_baseline(name):
    under = smoothing.baseline(X, DRIFT + ABOVE[name])
    assert abs(under.fitted - DRIFT).max() < 0.1
    assert under.direction == ("down" if name == "downward" else "up")


def test_filtered_noise_widens_the_band():
    """Both noises have the same σ, and a long mean of the filtered one has 2√π·3 times the variance."""
    smooth = gaussian_filter1d(noise(), 3)
    white, filtered = (
        smoothing.baseline(X, DRIFT + five() + e, width=0.04).stderr(X).mean()
        for e in (noise(sigma=smooth.std()), smooth)
    )
    assert filtered / white == pytest.approx((6 * np.pi**0.5) ** 0.5, rel=0.3)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.integers(0, 1000), st.integers(-20, 20), st.integers(-20, 20))
def test_units_and_the_order_of_rows_change_nothing(seed, x_power, y_power):
    y, order = measured(seed), np.random.default_rng(seed).permutation(len(X))
    other = smoothing.baseline(X[order] * 2.0**x_power, y[order] * 2.0**y_power)
    np.testing.assert_allclose(other.fitted / 2.0**y_power, smoothing.baseline(X, y).fitted[order], atol=1e-6)


def test_it_is_an_ordinary_fit_of_every_row():
    x = np.random.default_rng(0).random(len(X))
    y = x**2 + five(x) + noise()
    y[7] = np.nan
    under = smoothing.baseline(x, y, width=0.05)
    assert under.width == pytest.approx(0.05) and np.flatnonzero(np.isnan(under.residuals)).tolist() == [7]
    assert np.nanmax(abs(under.residuals - five(x) - noise())) < 0.05
    np.testing.assert_allclose(smoothing.fit(x, y, **under.keywords)(x), under(x))
    assert under.warnings[0] == "1 of 2,000 rows were left out for a missing value."


def test_a_wider_baseline_stays_near_the_drift_until_it_must_go_under_it():
    assert abs(smoothing.baseline(X, measured(), width=0.08).fitted - DRIFT).max() < 0.1
    assert np.mean(smoothing.baseline(X, measured(), width=0.5).fitted < DRIFT + 0.1) > 0.7


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"width": -1}, "width must be"),
        ({"direction": "left"}, "direction must be"),
        ({"x": X[:5], "y": X[:5]}, "at least 8 distinct x"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        smoothing.baseline(**{"x": X, "y": DRIFT} | arguments)


@pytest.mark.parametrize("method", [smoothing.fit, smoothing.auto])
def test_separate_peaks_have_their_own_figures(method):
    table, order = method(X, measured()).peak_table(), np.argsort(-HEIGHTS)
    np.testing.assert_allclose([peak.x for peak in table], CENTRES[order], atol=SPREAD / 10)
    np.testing.assert_allclose([peak.area for peak in table], HEIGHTS[order] * SPREAD * ROOT, rtol=0.03)
    np.testing.assert_allclose([peak.height for peak in table], HEIGHTS[order], rtol=0.05)
    np.testing.assert_allclose([peak.width for peak in table], SPREAD * HALF_WIDTH, rtol=0.05)


def test_the_errors_cover_the_truth():
    truth = np.column_stack(
        [CENTRES, HEIGHTS, HEIGHTS, np.full(5, SPREAD * HALF_WIDTH), HEIGHTS * SPREAD * ROOT]
    )
    tables = np.array([sorted(smoothing.fit(X, measured(seed)).peak_table()) for seed in range(20)])
    scores = (tables[..., 0:10:2] - truth) / tables[..., 1:10:2]
    assert (np.mean(abs(scores) < 1.96, axis=(0, 1)) > 0.88).all()
    assert (np.sqrt(np.mean(scores**2, axis=(0, 1))) > 0.4).all()


def test_an_area_and_its_error_are_those_of_the_exact_integral():
    fit, under = smoothing.fit(X, measured()), smoothing.baseline(X, measured())
    for peak in fit.peak_table(under):
        exact = fit.integral(peak.left, peak.right, baseline=under)
        assert peak.area == pytest.approx(exact.value, rel=1e-5)
        assert peak.area_stderr == pytest.approx(exact.stderr, rel=0.2)


def test_overlapping_peaks_are_parted_at_the_valley():
    def pair(x):
        return 3 * bell(0.48, 0.01, x) + 2 * bell(0.515, 0.01, x)

    valley = minimize_scalar(pair, bounds=(0.48, 0.515), options={"xatol": 1e-9})
    first, second = smoothing.fit(X, pair(X) + noise(sigma=0.005)).peak_table()
    assert first.right == second.left == pytest.approx(valley.x, abs=5e-4)
    left_part = 0.01 * ROOT * (3 * norm.cdf(valley.x, 0.48, 0.01) + 2 * norm.cdf(valley.x, 0.515, 0.01))
    assert first.area == pytest.approx(left_part, rel=0.02)
    assert second.prominence == pytest.approx(pair(0.515) - valley.fun, rel=0.02)


def test_one_broad_hump_is_a_peak_and_noise_on_a_drift_has_none():
    (peak,) = smoothing.fit(X, bell(0.5, 0.12) + X + noise(sigma=0.02)).peak_table()
    assert peak.area == pytest.approx(0.12 * ROOT, rel=0.03)
    assert not any(smoothing.fit(X, DRIFT + noise(seed)).peak_table() for seed in range(5))
    assert not smoothing.fit(X, np.tanh(10 * X - 5) + noise()).peak_table()


def test_downward_peaks_on_time_stamps():
    times = pd.date_range("2020-01-01", periods=len(X), freq="min", tz="Europe/Paris")
    deepest = smoothing.fit(times, -measured()).peak_table()[0]
    assert deepest.left < deepest.x < deepest.right and abs(deepest.x - times[1359]) < pd.Timedelta("2min")
    assert deepest.prominence > 0 and deepest.height == pytest.approx(-5, rel=0.05)
    assert deepest.area == pytest.approx(-5 * SPREAD * ROOT * 1999 * 60, rel=0.03)


def test_any_fit_can_be_the_baseline_and_nothing_else():
    fit = smoothing.fit(X, 1 + five() + noise())
    assert fit.peak_table(smoothing.fit(X, 0 * X))[0].height == pytest.approx(6, rel=0.05)
    with pytest.raises(ValueError, match="baseline must be a Fit"):
        fit.peak_table(0.0)


def test_a_quiet_chromatogram_keeps_all_its_peaks_under_auto():
    centres = np.array([0.42, 0.49, 0.55, 0.61, 0.66, 0.7])
    y = bell(centres, 0.008, X[:, None]) @ [170, 150, 800, 530, 300, 80] + gaussian_filter1d(noise(), 4)
    table = smoothing.auto(X, y).peak_table()
    np.testing.assert_allclose(sorted(peak.x for peak in table[:6]), centres, atol=1e-3)
