"""Times, masks, units and extreme scales give the fit of the same plain numbers, or a refusal."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import astropy.units as u
import numpy as np
import pandas as pd
import pint
import pytest
from astropy.table import Column, MaskedColumn
from astropy.utils.masked import Masked
from hypothesis import given, settings, strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import smoothing
from smoothing.solver.inputs.time_stamps import Clock

RANDOM = np.random.default_rng(0)
X = np.linspace(0, 1, 100)
Y = np.sin(2 * np.pi * X) + RANDOM.normal(0, 0.1, 100)
POINTS = RANDOM.random((60, 2))
Z = np.sin(4 * POINTS[:, 0]) + RANDOM.normal(0, 0.1, 60)
HIDDEN = np.arange(100) % 9 == 0
REGISTRY = pint.UnitRegistry()
QUANTITIES = pytest.mark.parametrize("quantity", [u.Quantity, REGISTRY.Quantity], ids=["astropy", "pint"])
MASKS = pytest.mark.parametrize("masked", [np.ma.array, Masked], ids=["numpy", "astropy"])


def test_three_centuries_in_nanoseconds():
    days = np.datetime64("1700-01-01") + np.round(X * 116_500).astype("m8[D]")
    step, later = np.datetime64("2000-01-01", "ns"), np.datetime64("2500-01-01")
    seconds = (days - days[0]).astype(float) * 86_400
    since = [(date.astype("M8[D]") - days[0]).astype(float) * 86_400 for date in (step, later)]
    plain = smoothing.fit(seconds, Y, basis=[smoothing.Step(since[0])])
    fit = smoothing.fit(days.astype("M8[ns]"), Y, basis=[smoothing.Step(step)])
    assert_array_equal(fit.x, seconds)
    assert_allclose(fit.coefficients, plain.coefficients)
    assert fit(later) == pytest.approx(plain(since[1]))
    found = [(peak.x.astype("M8[s]") - days[0]) / np.timedelta64(1, "s") for peak in fit.peaks()]
    assert len(found) == 2
    assert_allclose(found, [peak.x for peak in plain.peaks()], atol=2)


@settings(derandomize=True, deadline=None)
@given(st.lists(st.integers(-(2**63) + 1, 2**63 - 1), min_size=2, max_size=2), st.sampled_from(range(7)))
def test_seconds_between_any_two_stamps(ticks, power):
    unit = ("s", "ms", "us", "ns", "ps", "fs", "as")[power]
    ticks = ticks if power > 1 else [tick // 10_000 for tick in ticks]  # whole seconds that a float holds
    stamps = np.array(ticks).astype(f"M8[{unit}]")
    seconds = Clock(True, stamps[0]).numbers("x", stamps[1])
    assert seconds == pytest.approx((ticks[1] - ticks[0]) / 1000**power, rel=1e-15, abs=0)


def test_a_basis_function_is_given_far_dates_as_they_are():
    def year(t):
        return t.astype("M8[Y]").astype(float) ** 2

    stamps = pd.date_range("2000", periods=100, freq="90D").as_unit("ns").to_numpy()
    far = np.array(["1500-06-01", "2600-06-01"], "M8[D]")
    fit, coarse = (smoothing.fit(x, Y, basis=[year]) for x in (stamps, stamps.astype("M8[s]")))
    assert_allclose(fit(far), coarse(far))


@MASKS
@pytest.mark.parametrize("name", ["x", "stamps", "durations", "y", "weights", "basis"])
def test_masked_rows_are_left_out(masked, name):
    durations = np.arange(100).astype("m8[s]")
    x = {"stamps": np.datetime64("2020-01-01") + durations, "durations": durations}.get(name, X)
    columns = {"x": x, "y": Y, "weights": 1 + X, "basis": np.cos(40 * X)}
    key = name if name in columns else "x"
    fit = smoothing.fit(**columns | {key: masked(columns[key], mask=HIDDEN)})
    kept = smoothing.fit(**{key: column[~HIDDEN] for key, column in columns.items()})
    assert_array_equal(np.isnan(fit.fitted), HIDDEN)
    assert_allclose(fit.fitted[~HIDDEN], kept.fitted)
    assert_array_equal(np.isnan(fit(masked(x, mask=HIDDEN))), HIDDEN)


@MASKS
def test_masked_sites_are_left_out(masked):
    points = masked(POINTS, mask=np.c_[HIDDEN[:60], np.zeros(60, bool)])
    kernel = smoothing.Kernel(lambda a, b: np.exp(-np.linalg.norm(a[:, None] - b, axis=-1)))
    for fit in (
        smoothing.fit_surface(points, Z),
        smoothing.fit_surface(list(points), Z),
        smoothing.fit(points, Z, penalty=kernel),
    ):
        assert_array_equal(np.isnan(fit.fitted), HIDDEN[:60])


def test_a_mask_and_a_unit_together():
    for x in (Masked(X * u.s, HIDDEN), MaskedColumn(X, mask=HIDDEN, unit="s")):
        assert smoothing.fit(x, Y)(250 * u.ms) == pytest.approx(smoothing.fit(X[~HIDDEN], Y[~HIDDEN])(0.25))
    assert smoothing.fit(X * u.s, Y)(Column([250], unit="ms")) == pytest.approx(smoothing.fit(X, Y)(0.25))


@QUANTITIES
def test_quantities_are_converted_to_the_unit_of_x(quantity):
    def model(x, length, column):
        basis = {"step": smoothing.Step(length(0.505)), "load": column}
        penalty = smoothing.Periodic(length(1.25))
        return smoothing.fit(x, Y, width=length(0.05), penalty=penalty, basis=basis)

    load = np.cos(40 * X)
    expected = model(X, float, load)(0.25, columns={"load": 0.5})
    for length in (lambda s: quantity(s / 60, "min"), lambda s: timedelta(seconds=s)):
        fit = model(quantity(X * 1000, "ms"), length, quantity(load, "kg"))
        for at in (length(0.25), 250):
            assert fit(at, columns={"load": quantity(500, "g")}) == pytest.approx(expected)
    durations = smoothing.fit(pd.to_timedelta(X, unit="s"), Y, width=quantity(50, "ms"))
    assert durations(quantity(250, "ms")) == pytest.approx(smoothing.fit(X, Y, width=0.05)(0.25))


@QUANTITIES
def test_units_of_surfaces_and_truths(quantity):
    surface = smoothing.fit_surface(quantity(POINTS, "km"), Z)
    assert surface(quantity([250, 500], "m")) == pytest.approx(smoothing.fit_surface(POINTS, Z)([0.25, 0.5]))
    truth = np.sin(2 * np.pi * X)
    curves = smoothing.criteria(X, quantity(Y, "V"), truth=quantity(1000 * truth, "mV"))
    assert_allclose(curves.error, smoothing.criteria(X, Y, truth=truth).error)


@QUANTITIES
def test_units_that_cannot_be_converted_are_refused(quantity):
    for x, at in [
        (quantity(X, "s"), quantity(1, "m")),
        (quantity(X, "m"), timedelta(seconds=1)),
        (X, quantity(250, "ms")),
        (quantity(X, "s"), [quantity([1], "s"), quantity([1], "ms")]),
    ]:
        with pytest.raises(ValueError, match="x_new"):
            smoothing.fit(x, Y)(at)
    with pytest.raises(ValueError, match="period must be plain numbers"):
        smoothing.fit(X, Y, penalty=smoothing.Periodic(quantity(1, "s")))


@pytest.mark.parametrize("form", [pd.Series, pd.DatetimeIndex.to_pydatetime, list])
def test_results_keep_the_zone(form):
    stamps = pd.date_range("2024-07-01 08:00", periods=101, freq="6min", tz="Europe/Paris")
    fit = smoothing.fit(form(stamps), np.exp(-(np.linspace(-3, 3, 101) ** 2)), lam=1e-8)
    (peak,) = fit.peaks()
    assert abs(peak.x - datetime(2024, 7, 1, 11, tzinfo=UTC)) < timedelta(seconds=1)
    assert peak.x.utcoffset() == peak.x_low.utcoffset() == timedelta(hours=2)
    assert fit.origin + timedelta(seconds=fit.x[7]) == stamps[7]
    assert fit(peak.x.astimezone(ZoneInfo("Asia/Tokyo"))) == pytest.approx(peak.value)
    assert "Europe/Paris" in repr(fit)
    assert fit(datetime(2024, 7, 1, 11)) == pytest.approx(peak.value)  # no zone means UTC


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("a", "b"), [(1, 1e160), (1, 1e-300), (1e160, 1), (1e-300, 1)])
def test_extreme_scales_give_the_scaled_answer(a, b):
    y = Y + 3 * (np.arange(100) == 30)
    for robust in (False, True):
        plain, fit = smoothing.fit(X, y, robust=robust), smoothing.fit(a * X, b * y, robust=robust)
        assert_allclose(np.divide(fit.band(a * X), b), plain.band(X), atol=1e-5)
        assert_allclose(fit.autocorrelation(), plain.autocorrelation(), atol=1e-5)
        assert_allclose([peak.x / a for peak in fit.peaks()], [peak.x for peak in plain.peaks()], atol=1e-5)
        assert [item.kind for item in fit.advice()] == [item.kind for item in plain.advice()]
        assert "V=inf" not in repr(fit) and "V=0," not in repr(fit).replace(")", ",")
    plain, surface = smoothing.fit_surface(POINTS, Z), smoothing.fit_surface(a * POINTS, b * Z)
    assert_allclose(np.divide(surface.band(a * POINTS), b), plain.band(POINTS), atol=1e-5)
    truth = np.sin(2 * np.pi * X)
    ratio = smoothing.criteria(a * X, b * Y, truth=b * truth).inefficiency("gcv")
    assert ratio == pytest.approx(smoothing.criteria(X, Y, truth=truth).inefficiency("gcv"))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("scale", [1e160, 1e-300])
def test_figures_beyond_floating_point_are_refused(scale):
    for read in (
        lambda: smoothing.fit(X, scale * Y).gcv,
        lambda: smoothing.fit(X, scale * Y).roughness,
        lambda: smoothing.criteria(X, scale * Y).gcv,
        lambda: smoothing.criteria(X, scale * Y).loocv,
        lambda: smoothing.criteria(scale * X, Y, truth=np.zeros_like).slope_error,
        lambda: smoothing.nested_grid(X, scale * Y),
        lambda: smoothing.fit(scale * X, Y).stderr(0, nu=1),
        lambda: smoothing.fit(scale * X, Y).to_ppoly(),
        lambda: smoothing.fit(X, Y, basis=[scale * np.cos(40 * X)]),
    ):
        with pytest.raises(ValueError, match="in another unit"):
            read()


@pytest.mark.filterwarnings("error")
def test_a_decay_read_far_back_is_refused():
    fit = smoothing.fit(X, Y, penalty=smoothing.LSpline([0, 3, 1]))
    for read in (fit, fit.band, fit.draws, fit.prediction_interval):
        with pytest.raises(ValueError, match="-1000 is too far"):
            read([0.5, -1000])
    assert_array_equal(np.isnan(fit([-100, np.nan])), [False, True])
