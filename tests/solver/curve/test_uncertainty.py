"""Draws, bands and the features of a curve."""

import numpy as np
import pytest

import smoothing
from smoothing import AR1, LSpline, Periodic, Step

RANDOM = np.random.default_rng(0)
X = np.sort(RANDOM.uniform(0, 10, 150))
Y = np.sin(X) + RANDOM.normal(0, 0.15, 150)
DRAWS = 20_000
AR1_MATRIX = 0.5 ** (np.abs(X[:, None] - X) / np.median(np.diff(X)))


@pytest.mark.parametrize(
    ("model", "noise"),
    [
        ({}, None),
        ({"penalty": Periodic(2 * np.pi)}, None),
        ({"penalty": LSpline([4, 1, 1], stationary=True)}, None),
        ({"basis": Step(5.0)}, None),
        ({}, AR1(0.5)),
    ],
)
@pytest.mark.parametrize("nu", [0, 1])
def test_draws_have_the_dense_posteriors_covariance(model, noise, nu):
    at = np.array([11, -1, 2, 2.2, 2.5, X[70], X[70], 4.9, 5.1, 6.2, 6.4])
    fit = smoothing.fit(X, Y, df=12, noise=noise, **model)
    white = np.eye(150) + 1e-100  # not diagonal, so it goes to the dense solver
    dense = smoothing.fit(X, Y, lam=fit.lam, noise=AR1_MATRIX if noise else white, **model)
    quick, slow = ((one.draws(at, DRAWS, nu) - fit(at, nu)) / fit.stderr(at, nu) for one in (fit, dense))
    chance = 5 * np.sqrt(2 / DRAWS)
    np.testing.assert_allclose(quick.mean(axis=0), 0, atol=chance)
    np.testing.assert_allclose(quick.var(axis=0), 1, atol=chance)
    np.testing.assert_allclose(np.cov(quick.T), np.cov(slow.T), atol=1.5 * chance)


def test_a_simultaneous_band_holds_its_share_of_whole_curves():
    fit, grid = smoothing.fit(X, Y), np.linspace(X[0], X[-1], 400)
    (low, high), draws = fit.band(grid, simultaneous=True), fit.draws(grid, 4000, seed=5)
    assert ((low <= draws) & (draws <= high)).all(axis=1).mean() == pytest.approx(0.95, abs=0.02)


def test_a_line_has_the_textbook_prediction_interval():
    fit, at = smoothing.fit(X, Y, lam=np.inf), np.array([0.0, 12.0])
    spread = 1 + 1 / 150 + (at - X.mean()) ** 2 / ((X - X.mean()) ** 2).sum()
    sigma = np.sqrt(np.polyfit(X, Y, 1, full=True)[1][0] / 148)
    np.testing.assert_allclose(
        fit.prediction_interval(at)[1] - fit(at), 1.959964 * sigma * np.sqrt(spread), 1e-6
    )


def test_the_features_of_a_sine():
    fit = smoothing.fit(X, Y, m=3)
    peaks, bends = fit.peaks(), fit.inflections()
    assert [peak.kind for peak in peaks] == ["peak", "trough", "peak"]
    assert [bend.kind for bend in bends][:2] == ["steepest fall", "steepest rise"]
    for features, truths, nu in ((peaks, (0.5, 1.5, 2.5), 1), (bends, (1, 2), 2)):
        for feature, truth in zip(features, truths, strict=False):
            assert feature.x_low < feature.x < feature.x_high
            assert abs(feature.x - truth * np.pi) < 3.5 * feature.x_stderr
            assert fit(feature.x, nu) == pytest.approx(0, abs=1e-5)
    for peak in peaks:  # the delta method
        assert peak.x_stderr == pytest.approx(fit.stderr(peak.x, 1) / abs(fit(peak.x, 2)), rel=0.15)
    assert fit.slope_sign([0.6, peaks[0].x, np.pi]).tolist() == [1, 0, -1]


@pytest.mark.parametrize(
    ("tilt", "kinds"), [(2, ["gentlest rise", "steepest rise"]), (-2, ["steepest fall", "gentlest fall"])]
)
def test_an_inflection_point_is_named_by_the_sign_of_its_slope(tilt, kinds):
    bends = smoothing.fit(X, Y + tilt * X, m=3).inflections()  # the slope is tilt + cos x
    assert [bend.kind for bend in bends][:2] == kinds


def test_a_peak_on_the_seam_is_found_once():
    x = np.linspace(0.05, 0.95, 80)
    peaks = smoothing.fit(
        x, np.cos(2 * np.pi * x) + np.random.default_rng(1).normal(0, 0.05, 80), penalty=Periodic(1)
    ).peaks()
    assert sorted(peak.kind for peak in peaks) == ["peak", "trough"]


def test_a_line_has_no_features():
    fit = smoothing.fit(X, 2 * X + 1)
    assert fit.peaks() == fit.inflections() == ()


def test_diagnostics_see_correlation_until_it_is_modelled():
    x = np.arange(2000.0)
    noise = np.linalg.cholesky(0.7 ** np.abs(x[:, None] - x)) @ np.random.default_rng(1).normal(size=2000)
    plain, modelled = (smoothing.fit(x, noise, lam=np.inf, noise=model) for model in (None, AR1(0.7)))
    np.testing.assert_allclose(plain.autocorrelation(3), 0.7 ** np.arange(4), atol=0.1)
    np.testing.assert_allclose(modelled.autocorrelation(3), [1, 0, 0, 0], atol=0.08)
    expected, observed = modelled.normal_quantiles()
    np.testing.assert_allclose(observed[100:-100], expected[100:-100], atol=0.15)


def test_a_step_is_no_peak():
    peaks = smoothing.fit(X, Y + 2 * (X >= 4), basis=Step(4)).peaks()
    np.testing.assert_allclose([peak.value for peak in peaks], [1, 1, 3], atol=0.2)
