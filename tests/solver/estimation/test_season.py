"""A trend and a season, against a dense solve and against known truths."""

from datetime import timedelta
from io import BytesIO

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from scipy.signal import lfilter

import smoothing
from smoothing import AR1, LSpline, Periodic, Step
from smoothing.data.samples import SAMPLES
from smoothing.solver.selection.periods import strong_period


def wave(x, period=1.0):
    return np.sin(2 * np.pi * x / period) + 0.5 * np.cos(4 * np.pi * x / period + 1)


def sample(n=200, sigma=0.2, seed=0, span=8):
    random = np.random.default_rng(seed)
    x = np.sort(random.uniform(0, span, n))
    return x, np.sin(x / 2) + wave(x) + random.normal(0, sigma, n)


def dense_parts(x, y, lam, noise, own, at):
    """The mean and variance, for σ = 1, of the trend, its slope and the season, by universal kriging."""
    span, t, u = np.ptp(x), (x - x[0]) / np.ptp(x), (at - x[0]) / np.ptp(x)
    s = len(x) * lam

    def kernel(a, b):
        low, high = np.minimum.outer(a, b), np.maximum.outer(a, b)
        return low**2 * (3 * high - low) / 6 / s

    def waves(x):
        return np.column_stack([f(2 * np.pi * k * x) for k in (1, 2) for f in (np.sin, np.cos)])

    free = np.column_stack([t**0, t, own(x), waves(x)])
    system = np.block([[kernel(t, t) + noise, free], [free.T, np.zeros((7, 7))]])
    slopes = np.where(u[:, None] < t, u[:, None] * (t - u[:, None] / 2), t**2 / 2) / s
    zeros, target = np.zeros((len(at), 4)), np.append(y, np.zeros(7))
    for rows, prior, scale in (
        (np.column_stack([kernel(u, t), u**0, u, own(at), zeros]), u**3 / 3 / s, 1),
        (np.column_stack([slopes, 0 * u, u**0, 0 * u, zeros]), u / s, span),
        (np.column_stack([0 * slopes, zeros[:, :3], waves(at)]), 0, 1),
    ):
        solved = np.linalg.solve(system, rows.T).T
        yield solved @ target / scale, (prior - (solved * rows).sum(axis=1)) / scale**2


@pytest.mark.parametrize("rho", [0.0, 0.5])
def test_each_part_and_its_error_agree_with_a_dense_solve(rho):
    (x, y), step, at = sample(120, 0.05), Step(4.2), np.linspace(0.2, 7.7, 23)
    weights = 1 + 0.5 * np.cos(x)
    weights /= weights.mean()
    fit = smoothing.fit(
        x, y + step(x), lam=1e-5, season=1, weights=weights, noise=AR1(rho), basis={"at": step}
    )
    noise = rho ** (np.abs(x[:, None] - x) / np.median(np.diff(x))) / np.sqrt(np.outer(weights, weights))
    assert fit.season.harmonics == 2 and fit.basis_names == ("at",) and fit.coefficients.shape == (1,)
    parts = (fit.trend, 0), (fit.trend, 1), (fit.season, 0)
    for (part, nu), (mean, variance) in zip(
        parts, dense_parts(x, y + step(x), 1e-5, noise, step, at), strict=True
    ):
        np.testing.assert_allclose(part(at, nu), mean, atol=1e-7)
        np.testing.assert_allclose(part.stderr(at, nu), fit.sigma * np.sqrt(variance), rtol=1e-6)
        np.testing.assert_allclose(part.band(at, nu)[1], mean + 1.959964 * part.stderr(at, nu), atol=1e-6)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.floats(1e-3, 1e3), st.floats(-1e3, 1e3), st.integers(0, 1000))
def test_the_parts_add_up_and_repeat_whatever_the_unit_and_order_of_x(unit, shift, seed):
    x, y = sample(sigma=0.05)
    mixed, at = np.random.default_rng(seed).permutation(len(x)), np.linspace(-1, 9, 30)
    fit, moved = (
        smoothing.fit(x, y, season=1),
        smoothing.fit((x[mixed] + shift) * unit, y[mixed], season=unit),
    )
    np.testing.assert_allclose(moved.season((at + shift + 3) * unit), fit.season(at), atol=1e-5)
    for nu in (0, 1):
        np.testing.assert_allclose(fit.trend(at, nu) + fit.season(at, nu), fit(at, nu), atol=1e-9)


def test_the_bands_cover_and_correlated_noise_adds_no_harmonics():
    x, covered, counts = np.arange(240) / 24, [], []
    for seed in range(40):
        noise = lfilter([1], [1, -0.6], np.random.default_rng(seed).normal(0, 0.2, len(x)))
        fit = smoothing.fit(x, np.sin(x / 2) + wave(x) + noise, season=1, noise=AR1(), lam="reml")
        bands = (fit.trend.band(x), np.sin(x / 2)), (fit.season.band(x), wave(x))
        covered.append([np.mean((low < truth) & (truth < high)) for (low, high), truth in bands])
        counts.append(fit.season.harmonics)
    assert np.mean(np.equal(counts, 2)) >= 0.9
    assert (np.abs(np.mean(covered, axis=0) - 0.945) < 0.045).all()


@pytest.mark.parametrize("dates", [False, True])
def test_quarters_have_a_level_each_and_no_alias(dates):
    x = pd.date_range("2000", periods=40, freq="QS") if dates else np.arange(40) / 4
    pattern = np.tile([3.0, -2, 1, -2], 10)
    y = pattern + np.arange(40) / 10 + np.random.default_rng(0).normal(0, 0.05, 40)
    fit = smoothing.fit(x, y, season="1 year" if dates else 1)
    np.testing.assert_allclose(fit.season(x), pattern, atol=0.1)
    assert fit.season.harmonics == 2 and fit.season.swing < 6


@pytest.mark.parametrize(
    "options", [{"robust": True}, {"adaptive": True}, {"varying_noise": True}, {"m": "auto"}], ids=str
)
def test_other_methods_see_past_the_season(options):
    x, y = sample(400, 0.05)
    y += {
        "robust": 20.0 * (np.arange(400) % 40 == 7),
        "adaptive": 3.0 * (x > 4.4),
        "varying_noise": np.random.default_rng(1).normal(0, 0.5, 400) * (x > 5),
        "m": 0,
    }[next(iter(options))]
    fit = smoothing.fit(x, y, season=1, lam="reml", **options)
    np.testing.assert_allclose(fit.season(x), wave(x), atol=0.03)
    assert all(getattr(fit, name) for name in options)
    np.testing.assert_array_equal(smoothing.fit(x, y, **fit.keywords).fitted, fit.fitted)


@pytest.mark.parametrize(
    "options, message",
    [
        ({"season": 30}, "at least 2 cycles"),
        ({"season": 0.3}, "2 points in each cycle"),
        ({"season": np.array([5, 7])}, "one period"),
        ({"season": 0}, "season must be a positive"),
        ({"season": "1 year"}, "x holds plain numbers"),
        ({"season": 5, "penalty": Periodic(5)}, "season is not supported with Periodic"),
        ({"season": 5, "filtered_noise": 2}, "not supported with filtered_noise"),
        ({"season": 5, "noise": np.eye(200)}, "not supported with a noise covariance"),
        ({"season": 5, "shape": "increasing"}, "not supported with regressors, steps or a season"),
        ({"season": 5, "through": [(0, 0)]}, "not supported with through"),
        ({"season": 5, "basis": lambda x: np.sin(0.4 * np.pi * x)}, "cannot be told from"),
        ({"season": 5, "penalty": LSpline([0, (0.4 * np.pi) ** 2, 0, 1])}, "cannot be told from"),
    ],
)
def test_what_cannot_be_fitted_says_why(options, message):
    with pytest.raises(ValueError, match=message):
        smoothing.fit(np.arange(200) / 4, sample()[1], **options)


def test_an_l_spline_can_be_the_trend():
    x, y = sample(sigma=0.05)
    fit = smoothing.fit(x, y, season=1, penalty=LSpline([0, 0.1, 1]))
    np.testing.assert_allclose(fit.season(x), wave(x), atol=0.03)
    assert fit.warnings == ()


def test_a_fit_without_a_season_has_no_parts():
    with pytest.raises(ValueError, match="fit with season="):
        smoothing.fit(*sample()).trend([1.0])


def test_areas_include_the_season_and_the_trends_slope_does_not():
    fit = smoothing.fit(*sample(), season=1)
    x = np.linspace(1, 3.3, 20_001)
    assert fit.integral(1, 3.3).value == pytest.approx(np.trapezoid(fit(x), x), abs=1e-6)
    assert fit.trend.mean_slope(1, 3.3).value == pytest.approx(np.diff(fit.trend([1, 3.3]))[0] / 2.3)


def test_a_trend_quicker_than_the_season_is_named_and_mended():
    x, y = sample()
    (advice,) = (a for a in smoothing.fit(x, y, season=1, cutoff=3).advice() if a.kind == "quick_trend")
    assert smoothing.fit(x, y, season=1, **advice.remedy).cutoff == pytest.approx(0.5)


def test_a_suggested_trend_leaves_smooth_weather_to_the_noise():
    x = np.arange(1200) / 40
    weather = lfilter([1], np.poly([0.8] * 3), np.random.default_rng(0).normal(0, 0.008, len(x)))
    fit = smoothing.suggest(x, wave(x) + x / 10 + weather)[-1]
    assert fit.season.period == 1 and fit.cutoff == pytest.approx(0.5) and fit.rho > 0.9
    np.testing.assert_allclose(fit.season(x), wave(x), atol=0.15)


def test_criteria_and_many_series_take_a_season():
    x, y = sample()
    fit, fits = smoothing.fit(x, y, season=1), smoothing.fit_many(x, np.column_stack([y, 2 * y]), season=1)
    assert smoothing.criteria(x, y, season=1).choice("gcv") == pytest.approx(fit.lam)
    assert [one.season.swing / fit.season.swing for one in fits.values()] == pytest.approx([1, 2])


def test_co2_is_suggested_a_year_and_has_its_known_figures():
    x, y = (column for _, column in pd.read_csv(BytesIO(SAMPLES["co2"].content), parse_dates=[0]).items())
    fit = smoothing.suggest(x, y)[-1]
    assert fit.season.period == timedelta(days=365.25).total_seconds() and fit.rho > 0.3
    assert fit.season.swing == pytest.approx(6.3, abs=0.15) and pd.Timestamp(fit.season.peak).month == 5
    rise = np.diff(fit.trend(np.array(["1990", "2000"], "M8[D]")))[0] / 10
    assert rise == pytest.approx(1.52, abs=0.01) and fit.warnings == ()


@pytest.mark.parametrize(
    "period, unit, found", [(7.02, "day", 7.02), (7, "day", 7), (12, None, 12), (9.37, None, 9.37)]
)
def test_a_period_is_rounded_only_where_the_data_agree(period, unit, found):
    random = np.random.default_rng(0)
    x = np.sort(random.uniform(0, 700, 1500))
    y = np.sin(x / 100) * 5 + wave(x, period) + random.normal(0, 0.3, len(x))
    assert strong_period(x, y, unit) == pytest.approx(found, rel=1e-12)


def test_noise_and_a_wandering_cycle_have_no_period():
    for seed in range(30):
        noise = np.random.default_rng(seed).normal(size=300)
        assert [strong_period(np.arange(300.0), y) for y in (noise, noise.cumsum())] == [None, None]
    assert strong_period(*pd.read_csv(BytesIO(SAMPLES["sunspots"].content)).to_numpy(float).T) is None
