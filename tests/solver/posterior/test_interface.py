"""Whatever is a `Curve` has every measure: a trend, a season, a difference, or one that is not normal."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import smoothing
from smoothing.errors import InputError
from smoothing.solver.measures.measurable import Derived
from smoothing.solver.posterior.curve import Curve, Measurement

X = np.linspace(0, 10, 400)
NOISE = np.random.default_rng(0).normal(0, 0.02, (2, X.size))
BUMP = 2 * np.exp(-(((X - 6) / 0.5) ** 2) / 2)
BUMP_AREA, BUMP_SLOPE = (2 * np.pi) ** 0.5, 4 * np.exp(-0.5)


def assert_is_the_bump(curve):
    assert [peak.x for peak in curve.peaks() if peak.value > 1] == approx([6], abs=0.03)
    assert curve.integral(3, 9).value == approx(BUMP_AREA, rel=0.02)
    assert curve.mean_slope(2, 6).value == approx(0.5, abs=0.02)
    half = 0.5 * (2 * np.log(2)) ** 0.5
    assert [each.x for each in curve.crossings(1)] == approx([6 - half, 6 + half], abs=0.02)
    assert curve.peak_table()[0].area == approx(BUMP_AREA, rel=0.05)
    assert curve.fastest_rise()[:2] == approx((5.5, BUMP_SLOPE), abs=0.15)
    assert curve.fastest_fall()[:2] == approx((6.5, -BUMP_SLOPE), abs=0.15)


def test_the_trend_and_the_season_have_every_measure():
    fit = smoothing.fit(X, BUMP + np.sin(4 * np.pi * X) + NOISE[0], season=0.5)
    assert_is_the_bump(fit.trend)
    season = fit.season
    assert [each.x for each in season.peaks()] == approx([0.125, 0.375], abs=0.005)
    assert [each.x for each in season.crossings(0.5)] == approx([1 / 24, 5 / 24], abs=0.002)
    area = season.integral(0, 0.25)
    assert area.value == approx(1 / (2 * np.pi), abs=3 * area.stderr) and area.stderr < 1e-3
    assert season.fastest_fall()[:2] == approx((0.25, -4 * np.pi), rel=0.03)
    assert season.peak_table()[0].height == approx(1, abs=0.02)


def test_a_difference_has_every_measure_and_the_errors_of_both():
    one, other = smoothing.fit(X, np.sin(X) + BUMP + NOISE[0]), smoothing.fit(X, np.sin(X) + NOISE[1])
    difference = one - other
    assert_is_the_bump(difference)
    assert difference.stderr(X) == approx(np.hypot(one.stderr(X), other.stderr(X)))
    assert difference.draws(X[::40], 4000).std(axis=0) == approx(difference.stderr(X[::40]), rel=0.06)
    errors = [curve.integral(3, 9).stderr for curve in (difference, one, other)]
    assert errors[0] == approx(np.hypot(*errors[1:]))
    drawn = difference.plot().Curve.Difference
    assert drawn.dimension_values(1) == approx(np.interp(drawn.dimension_values(0), X, BUMP), abs=0.05)
    with pytest.raises(InputError, match="not independent"):
        _ = difference - one
    with pytest.raises(InputError, match="no range of x in common"):
        _ = one - smoothing.fit(X + 20, BUMP)


def test_series_that_start_on_different_days_are_subtracted_day_by_day():
    days, t = pd.date_range("2020-01-01", periods=100), np.arange(100.0)
    one, other = smoothing.fit(days, t + NOISE[0, :100]), smoothing.fit(days[20:], 50 + NOISE[1, :80])
    (crossing,) = (one - other).crossings(0)
    assert abs(crossing.x - days[50]) < pd.Timedelta("1h")


class Lognormal(Curve):
    """exp(x + Z), for one standard normal Z."""

    sites, period, scale, df = np.linspace(-5, 5, 50), None, 1.0, 1.0

    def with_error(self, x, nu):
        return np.exp(x + 0.5), np.exp(x + 0.5) * (np.e - 1) ** 0.5

    def deviations(self, x, nu, count, seed=0):
        return np.exp(x + np.random.default_rng(seed).normal(size=(count, 1))) - self.mean(x, nu)

    def weighted_sum(self, x, loads, integrate):
        return Measurement(*(float(loads @ part) for part in self.with_error(x, 0)))

    def band(self, x, nu, reach):
        return np.exp([x - reach, x + reach])

    def score(self, x, nu, value=0.0):
        return x - np.log(value)


def test_a_curve_that_is_not_normal_keeps_its_own_band_and_intervals():
    curve = Derived(Lognormal())
    assert curve.band(0.0) == approx(np.exp([-1.959964, 1.959964]))
    assert curve.crossings(np.e)[0][1:4] == approx((1, 1 - 1.959964, 1 + 1.959964))


def test_a_well_that_grows_and_then_dies_faster_has_both_rates():
    slope = np.where(X < 6, 0.42, -0.76) * np.sin(np.pi * np.where(X < 6, X / 6, (X - 6) / 4))
    y = np.cumsum(slope) * X[1] + NOISE[0] / 4
    fit = smoothing.fit(X, y, m=3)
    for rate, at, truth in ((fit.fastest_rise(), 3, 0.42), (fit.fastest_fall(), 8, -0.76)):
        assert rate.x == approx(at, abs=0.3) and rate.value == approx(truth, abs=3 * rate.stderr)
        assert rate.stderr == approx(fit.stderr(rate.x, 1))
    row = smoothing.fit_many(X, y[:, None], m=3).summary.iloc[0]
    assert row[["fastest_rise", "fastest_fall", "steepest"]].tolist() == approx(
        [0.42, -0.76, -0.76], abs=0.02
    )
    assert fit.fastest_rise(skip=[(1, 5)]).value == approx(0.21, abs=0.02)


@pytest.mark.parametrize("options", [{}, {"m": 1}, {"df": 40}])
def test_noise_on_a_plateau_is_no_fall(options):
    fit = smoothing.fit(X, np.tanh(X - 5) + NOISE[0], **options)
    assert fit.fastest_fall() is None and fit.fastest_rise().x == approx(5, abs=1)
    for flat in (np.full(X.size, 3.0), NOISE[0]):
        fit = smoothing.fit(X, flat, **options)
        assert (fit.fastest_rise(), fit.fastest_fall()) == (None, None)


def test_a_gap_that_hides_a_crossing_is_given():
    kept = np.abs(X - 5) > 2
    fit = smoothing.fit(X[kept], (X + NOISE[0])[kept])
    assert (fit.crossings(5), fit.crossed_gaps(2)) == ((), ())
    assert fit.crossed_gaps(5)[0] == approx((3, 7), abs=0.03)
