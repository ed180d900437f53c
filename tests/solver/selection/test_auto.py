"""`auto` finds the model that made the data, and `suggest` shows the other scales."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.interpolate import CubicSpline, make_interp_spline
from scipy.signal import lfilter

import smoothing
from smoothing.data.samples import SAMPLES
from smoothing.solver.fitting.smoother import Smoother
from smoothing.solver.runtime.progress import Stopped, watching
from smoothing.solver.selection.search import ModelSearch

X = np.linspace(0, 1, 600)
WAVE = np.sin(4 * np.pi * X)
PEAKS = np.exp(-(((X[:, None] - [0.3, 0.7]) / [0.008, 0.1]) ** 2)).sum(axis=1)


def white(random):
    return random.normal(size=X.size)


def correlated(random):
    return lfilter([0.7], [1, -0.7], white(random))


def resampled(random):
    return CubicSpline(X[::4], white(random)[::4])(X)


def spiky(random):
    return white(random) + 15 * (random.uniform(size=X.size) < 0.02) * np.sign(white(random))


# The truth, the noise, the keywords beside m and lam, and the error allowed over the best cubic spline's.
CASES = {
    "even": (WAVE, white, set(), 1.25),
    "peaks": (PEAKS, white, {"adaptive"}, 0.5),
    "steps": (np.sign(WAVE + 1e-9), white, {"adaptive"}, 0.2),
    "correlated": (WAVE, correlated, {"noise"}, 1.25),
    "correlated peaks": (PEAKS, correlated, {"noise", "adaptive"}, 0.7),
    "resampled": (WAVE, resampled, {"filtered_noise"}, 1.25),
    "growing": (WAVE, lambda random: (0.1 + 2 * X**2) * white(random), {"varying_noise"}, 1.25),
    "outliers": (WAVE, spiky, {"robust"}, 0.4),
}
REASONS = {
    "adaptive": "λ varies along x",
    "noise": "errors are correlated",
    "filtered_noise": "the fit is to means of",
    "varying_noise": "noise varies along x",
    "robust": "Outliers are down-weighted",
}


@pytest.mark.parametrize(("truth", "noise", "parts", "allowed"), CASES.values(), ids=CASES)
def test_the_model_that_made_the_data_is_found(truth, noise, parts, allowed):
    ratios, covered, found = [], [], 0
    for seed in range(5):
        y = truth + 0.05 * noise(np.random.default_rng(seed))
        fit = smoothing.auto(X, y)
        chosen = set(fit.keywords) - {"m", "lam"} - ({"noise"} if fit.block > 1 else set())
        found += chosen == parts
        ratios.append(np.mean((fit.fitted - truth) ** 2) / smoothing.criteria(X, y, truth=truth).error.min())
        covered.append(np.mean(np.abs(fit.fitted - truth) <= 1.96 * fit.stderr(X)))
    assert found >= 4 and np.median(ratios) < allowed and np.mean(covered) > 0.85
    np.testing.assert_array_equal(smoothing.fit(X, y, **fit.keywords).fitted, fit.fitted)
    said = " ".join(fit.reasons)
    assert {part for part, words in REASONS.items() if words in said} == set(fit.keywords) - {"m", "lam"}
    assert f"(m = {fit.m})" in said and f"{fit.df:,.1f} degrees of freedom" in said


def test_a_reason_claims_only_what_was_tested():
    random = np.random.default_rng(0)
    x = np.repeat(np.arange(12.0), 20)
    said = " ".join(smoothing.auto(x, x + (1 + 5 * x) * random.normal(size=x.size)).reasons)
    assert "too few distinct x to test the noise" in said and "scatter is of about one size" not in said
    assert "scatter is of about one size" in " ".join(smoothing.auto(X, WAVE + 0.05 * white(random)).reasons)


@pytest.mark.parametrize("step", [4, 8])
@pytest.mark.parametrize("degree", [1, 3])
def test_filtered_noise_finds_the_same_count_as_auto(step, degree):
    for seed in range(5):
        measured = np.arange(0, X.size + step, step)
        noise = make_interp_spline(measured, np.random.default_rng(seed).normal(size=measured.size), degree)
        y = WAVE + 0.05 * noise(np.arange(X.size))
        assert smoothing.fit(X, y, filtered_noise=True).block == smoothing.auto(X, y).block > 1


def test_filtered_noise_averages_ar1_noise_unless_the_model_has_it():
    y = WAVE + 0.05 * correlated(np.random.default_rng(0))
    assert smoothing.fit(X, y, filtered_noise=True, noise=smoothing.AR1()).block == 1
    assert smoothing.fit(X, y, filtered_noise=True).block >= 4  # means of 2 rows have ρ = 0.6


def test_the_search_gives_every_trial_with_its_score_or_its_veto():
    search = ModelSearch(Smoother(X, WAVE + 0.05 * resampled(np.random.default_rng(0))).plan)
    outcomes, chosen = search.outcomes, search.chosen
    on_rows = [outcome for outcome in outcomes if outcome.trial.plan.block == 1]
    assert on_rows and all("too few degrees of freedom" in outcome.veto for outcome in on_rows)
    rivals = [each for each in outcomes if each.trial.plan.block == chosen.block and not each.veto]
    assert min(rivals, key=lambda outcome: outcome.score).trial is chosen.trial


@pytest.mark.parametrize("y", [PEAKS, np.floor(3 * X + 0.1), np.sin(380 * X), 2 * X])
def test_data_without_noise_keep_their_shape_and_are_told_so(y):
    fit, between = smoothing.auto(X, y), (X[1:] + X[:-1]) / 2
    assert "no noise" in fit.reasons[0]
    np.testing.assert_allclose(fit.fitted, y, atol=0.01)
    assert y.min() - 0.02 < fit(between).min() and fit(between).max() < y.max() + 0.02


def test_rain_keeps_its_mean():
    x = np.arange(1000.0)
    for seed in range(3):
        random = np.random.default_rng(seed)
        is_wet = lfilter([0.6], [1, -0.8], random.normal(size=x.size)) > 0.3 + 0.8 * np.sin(x / 58)
        rain = is_wet * random.gamma(0.7, 9, x.size).round(1)
        assert smoothing.auto(x, rain).fitted.mean() == pytest.approx(rain.mean(), rel=0.15)


def test_a_loose_cycle_that_is_most_of_y_is_not_averaged_away():
    sunspots = smoothing.read_table(SAMPLES["sunspots"].content).frame
    fit = smoothing.auto(sunspots.iloc[:, 0], sunspots.iloc[:, 1])
    assert fit.residuals.var() < 0.1 * fit.y.var()


def test_many_rows_of_white_noise_are_not_called_filtered():
    x = np.linspace(0, 1, 20_000)
    fit = smoothing.auto(x, np.sin(9 * x) + np.random.default_rng(0).normal(0, 0.1, x.size))
    assert set(fit.keywords) == {"m", "lam"} and fit.sigma == pytest.approx(0.1, rel=0.02)


def test_repeats_weights_gaps_and_dates_are_taken():
    y = WAVE + 0.05 * white(np.random.default_rng(0))
    y[9] = np.nan
    days = np.datetime64("2020-01-01") + np.arange(X.size)
    x, y, weights = (np.tile(column, 2) for column in (days, y, 1 + X))
    fit = smoothing.auto(x, y, weights)
    assert fit.keywords["average_ties"] and fit.df < 25
    np.testing.assert_allclose(smoothing.fit(x, y, **fit.keywords)(days), fit(days), atol=1e-9)


def test_a_cycle_on_a_trend_is_offered_at_both_scales():
    x, random = np.linspace(0, 1, 2000), np.random.default_rng(0)
    trend, cycle = 3 * x**2, 0.5 * np.sin(2 * np.pi * 45 * x)
    y = trend + cycle + random.normal(0, 0.1, x.size)
    fits = smoothing.suggest(x, y)
    assert fits[0].keywords == smoothing.auto(x, y).keywords and len(fits) <= 4
    for scale in (trend, trend + cycle):
        assert min(np.sqrt(np.mean((fit.fitted - scale) ** 2)) for fit in fits) < 0.06


def test_one_scale_gives_one_suggestion():
    assert len(smoothing.suggest(X, WAVE + 0.05 * white(np.random.default_rng(0)))) == 1


def test_the_choice_reports_progress_and_can_be_stopped():
    stages = []
    with pytest.raises(Stopped), watching(stages.append, lambda: len(stages) > 3):
        smoothing.auto(X, PEAKS + 0.05 * resampled(np.random.default_rng(0)))
    assert any(stage and stage.name == "Choosing the model" for stage in stages)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.integers(0, 400), st.floats(-1e3, 1e3, width=32)), min_size=2, max_size=120))
def test_any_rows_give_finite_fits_or_a_clear_error(rows):
    x, y = np.array(rows).T
    if len(set(x)) < 2:
        with pytest.raises(ValueError, match="distinct x"):
            smoothing.auto(x, y)
        return
    for fit in smoothing.suggest(x, y):
        assert np.isfinite(fit.fitted).all() and fit.reasons
