"""Areas and mean slopes against a dense solve, crossings against closed forms, and their coverage."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.integrate import quad
from scipy.linalg import expm

import smoothing
from smoothing import AR1, Kernel, LSpline, Periodic, Step

CELLS = 1000  # in the data's span of 1
GRID = np.arange(-300, 1301) / CELLS
ROWS = np.sort(np.r_[0, CELLS, np.random.default_rng(1).choice(np.arange(10, CELLS, 10), 58)])
X = ROWS / CELLS
Y = 3 + np.sin(7 * X) + np.random.default_rng(2).normal(0, 0.1, X.size)
RANGES = [(0.123, 0.77), (0.0, 1.0), (0.9, 0.2), (-0.25, 0.4), (0.5, 1.3), (1.1, 1.2), (0.401, 0.409)]


def driven(coefficients, stationary=False, multiples=lambda u: 1.0):
    """On GRID: the curve's response to each cell's white noise, and the solutions of Lf = 0."""
    m = len(coefficients) - 1
    drift = np.eye(m, k=1)
    drift[-1] -= coefficients[:-1]
    cells = len(GRID) + 2000 * stationary
    flows, step = [np.eye(m)], expm(drift / CELLS / 4)
    for _ in range(4 * cells):
        flows.append(flows[-1] @ step)
    flows = np.array(flows)[:, 0]
    u = np.arange(len(GRID) - cells, len(GRID), 0.5) + 0.25
    lags = (4 * (np.arange(len(GRID))[:, None] - u)).astype(int)
    responses = np.where(lags > 0, flows[np.abs(lags), -1], 0) * np.sqrt(
        multiples(GRID[0] + u / CELLS) / 2 / CELLS
    )
    return responses, flows[: 4 * len(GRID) : 4, : m * (not stationary)]


def fourier(period, m):
    k = 2 * np.pi * np.arange(1, 150)
    angles = np.outer(GRID / period, k)
    return np.hstack([np.cos(angles), np.sin(angles)]) * np.tile(2**0.5 / k**m, 2), np.ones((len(GRID), 1))


def dense(fit, prior, weights, noise=None, rows=ROWS, y=Y):
    """The mean and standard error of weights·f(GRID), by Wahba's bordered system."""
    (responses, free), s = prior, len(X) * fit.lam
    at, own = responses[rows + 300], weights @ responses
    kernel = at @ at.T / s + (np.eye(len(y)) if noise is None else noise)
    null, p = free[rows + 300], free.shape[1]
    right = np.r_[at @ own / s, weights @ free]
    solved = np.linalg.solve(np.block([[kernel, null], [null.T, np.zeros((p, p))]]), right)
    return solved[: len(y)] @ y, fit.sigma * np.sqrt(own @ own / s - solved @ right)


def functionals(a, b):
    """Simpson's and the trapezoid rule differ too little to matter here."""
    (i, j), area, slope = (round(end * CELLS) + 300 for end in (a, b)), *np.zeros((2, len(GRID)))
    area[min(i, j) : max(i, j) + 1] = np.sign(b - a) / CELLS
    area[[i, j]] /= 2
    slope[[i, j]] = -1 / (b - a), 1 / (b - a)
    return area, slope


def agree(fit, prior, **data):
    for a, b in RANGES:
        for found, weights in zip((fit.integral(a, b), fit.mean_slope(a, b)), functionals(a, b), strict=True):
            value, error = dense(fit, prior, weights, **data)
            assert found.stderr == pytest.approx(error, rel=1e-3), (a, b)
            assert found.value == pytest.approx(value, abs=5e-3 * error), (a, b)


LAGS = np.abs(X[:, None] - X)
MATRIX = 0.5 * np.eye(len(X)) + 0.5 * np.exp(-LAGS / 0.05)
PENALTIES = {
    "linear": ({"m": 1, "lam": 1e-3}, lambda: driven([0, 1])),
    "cubic": ({"lam": 1e-5}, lambda: driven([0, 0, 1])),
    "quintic": ({"m": 3, "lam": 1e-7}, lambda: driven([0, 0, 0, 1])),
    "sinusoid": ({"penalty": LSpline((0, 400, 0, 1)), "lam": 1e-8}, lambda: driven([0, 400, 0, 1])),
    "decay": ({"penalty": LSpline((3, 4, 1)), "lam": 1e-5}, lambda: driven([3, 4, 1])),
    "stationary": ({"penalty": LSpline((25, 10, 1), True), "lam": 1e-6}, lambda: driven([25, 10, 1], True)),
    "periodic": ({"penalty": Periodic(0.37), "lam": 1e-5}, lambda: fourier(0.37, 2)),
}


@pytest.mark.parametrize("name", PENALTIES)
def test_each_penalty_agrees_with_a_dense_solve_under_white_and_known_noise(name):
    options, prior = PENALTIES[name][0], PENALTIES[name][1]()
    agree(smoothing.fit(X, Y, **options), prior)
    agree(smoothing.fit(X, Y, noise=MATRIX, **options), prior, noise=MATRIX)


def test_weights_and_correlated_noise_agree_with_a_dense_solve():
    weights, prior = np.linspace(0.5, 1.5, len(X)), driven([0, 0, 1])
    agree(smoothing.fit(X, Y, weights=weights, lam=1e-5), prior, noise=np.diag(1 / weights))
    rows = np.arange(60) * 1000 // 59
    lags = np.abs(rows[:, None] - rows) / np.median(np.diff(rows))
    agree(smoothing.fit(rows / CELLS, Y, noise=AR1(0.6), lam=1e-5), prior, noise=0.6**lags, rows=rows)


@pytest.mark.parametrize("noise", [None, MATRIX])
def test_regressors_and_steps_agree_with_a_dense_solve(noise):
    responses, free = driven([0, 0, 1])
    free = np.column_stack([free, GRID >= 0.4555, np.cos(30 * GRID)])
    fit = smoothing.fit(X, Y, lam=1e-5, noise=noise, basis=[Step(0.4555), lambda x: np.cos(30 * x)])
    agree(fit, (responses, free), noise=noise)


def test_a_varying_lambda_agrees_with_a_dense_solve():
    y = Y + 3 * (X > 0.5)
    fit = smoothing.fit(X, y, adaptive=True)
    assert fit.adaptive
    agree(fit, driven([0, 0, 1], multiples=fit._problem.plan.flexibility.at), y=y)


def test_a_pinned_curve_agrees_with_a_dense_solve():
    fit = smoothing.fit(X, Y, lam=1e-5, through=[(0.305, 4.0)])
    noise = np.diag([*np.ones(len(X)), 0])
    agree(fit, driven([0, 0, 1]), noise=noise, rows=np.append(ROWS, 305), y=np.append(Y, 4.0))
    at_pin = fit.mean_slope(0.305, 0.8)
    assert at_pin.stderr == pytest.approx(fit.stderr(0.8) / 0.495)


def test_a_shape_gives_the_value_and_the_free_fit_the_error():
    y = np.maximum(X - 0.5, 0) + Y - 3 - np.sin(7 * X)
    fit, free = (smoothing.fit(X, y, lam=1e-6, shape=shape) for shape in ("increasing", None))
    for a, b in RANGES:
        assert fit.integral(a, b).value == pytest.approx(fit.to_ppoly().integrate(a, b), abs=1e-9)
        assert fit.integral(a, b).stderr == pytest.approx(free.integral(a, b).stderr)
        assert fit.mean_slope(a, b).value == pytest.approx((fit(b) - fit(a)) / (b - a), abs=1e-9)


@pytest.mark.parametrize(
    "options", [{"season": 0.05}, {"filtered_noise": 4}, {"robust": True}, {"basis": "column"}]
)
def test_other_models_agree_with_their_own_curve_and_draws(options):
    random, x = np.random.default_rng(3), np.linspace(0, 1, 600)
    options = {"basis": {"z": random.normal(2, 1, x.size)}} if "basis" in options else options
    fit = smoothing.fit(x, x**2 + np.sin(40 * np.pi * x) + random.normal(0, 0.1, x.size), lam=1e-5, **options)
    grid = np.linspace(0.21, 0.48, 801)
    draws = fit.draws(grid, 4000)
    area, slope = fit.integral(0.21, 0.48), fit.mean_slope(0.21, 0.48)
    assert area.value == pytest.approx(quad(fit, 0.21, 0.48, limit=200)[0], abs=1e-7)
    assert area.stderr == pytest.approx(
        (draws[:, 1:] + draws[:, :-1]).mean(axis=1).std() * 0.27 / 2, rel=0.05
    )
    assert slope.stderr == pytest.approx((draws[:, -1] - draws[:, 0]).std() / 0.27, rel=0.05)


def test_an_empty_range_has_no_area_with_a_basis():
    fit = smoothing.fit(X, Y, lam=1e-5, basis=[Step(0.4555)])
    assert fit.integral(0.3, 0.3) == (0, 0)


def test_an_infinite_lambda_gives_the_regression_line_and_zero_the_interpolant():
    line = smoothing.fit(X, Y, lam=np.inf)
    (slope, level), covariance = np.polyfit(X, Y, 1, cov=True)
    row = np.array([(0.9**2 - 0.2**2) / 2, 0.7])
    assert line.mean_slope(0.2, 0.9) == pytest.approx((slope, covariance[0, 0] ** 0.5))
    assert line.integral(0.2, 0.9) == pytest.approx((row @ [slope, level], (row @ covariance @ row) ** 0.5))
    x = np.linspace(0, 1, 60)
    assert smoothing.fit(x, Y, m=1, lam=0).integral(0, 1).value == pytest.approx((Y[1:] + Y[:-1]).mean() / 2)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(1, 4), st.floats(-8, 8), st.floats(-8, 8), st.floats(-0.5, 1.5), st.floats(-0.5, 1.5))
def test_areas_follow_the_units_and_the_spline(m, log_x, log_y, a, b):
    wide, tall = 10**log_x, 10**log_y
    plain, scaled = smoothing.fit(X, Y, m=m, df=8), smoothing.fit((X + 5) * wide, Y * tall, m=m, df=8)
    area = plain.integral(a, b)
    assert area.value == pytest.approx(plain.to_ppoly().integrate(a, b), abs=1e-8)
    found = np.array(scaled.integral((a + 5) * wide, (b + 5) * wide)) / wide / tall
    assert found == pytest.approx(area, rel=1e-5, abs=1e-9)


def test_time_stamps_are_measured_in_seconds():
    stamps = np.datetime64("2020-01-01T00:00:00") + ROWS.astype("m8[s]")
    fit = smoothing.fit(stamps, Y, lam=1e-5, basis=[Step(stamps[30])])
    plain = smoothing.fit(ROWS, Y, lam=1e-5, basis=[Step(ROWS[30])])
    assert fit.integral(stamps[5], stamps[50]) == pytest.approx(plain.integral(ROWS[5], ROWS[50]))
    assert fit.mean_slope(stamps[5], stamps[50]) == pytest.approx(plain.mean_slope(ROWS[5], ROWS[50]))
    seconds = (fit.crossings(2.5)[0].x - stamps[0]) / np.timedelta64(1, "s")
    assert seconds == pytest.approx(plain.crossings(2.5)[0].x)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda fit: fit.integral(0, np.inf), "b must be one finite x"),
        (lambda fit: fit.integral([0, 1], 1), "a must be one finite x"),
        (lambda fit: fit.integral(0, 1e200), "too far from the data"),
        (
            lambda _: smoothing.fit(X, Y, penalty=LSpline((0, 50, 1))).integral(-100, 0),
            "too far from the data",
        ),
        (lambda fit: fit.mean_slope(0.5, 0.5), "must differ"),
        (lambda fit: fit.crossings(np.nan), "value must be a finite number"),
        (lambda fit: fit.crossings(nu=2), "m = 3 or more"),
        (lambda fit: fit.crossings(baseline=1.0), "baseline must be a Fit"),
        (
            lambda _: smoothing.fit(X, Y, penalty=Kernel(lambda a, b: np.exp(-abs(a[:, None] - b)))).integral(
                0, 1
            ),
            "Kernel",
        ),
    ],
)
def test_what_cannot_be_measured_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call(smoothing.fit(X, Y))


def test_a_crossing_lies_on_the_curve_and_its_interval_ends_on_the_band():
    fit = smoothing.fit(X, Y, m=3)
    for value, nu, truth in (
        (3.5, 0, np.array([1, 5]) * np.pi / 42),
        (0.0, 1, np.array([1, 3]) * np.pi / 14),
    ):
        found = fit.crossings(value, nu, level=0.9)[:2]
        assert [each.x for each in found] == pytest.approx(truth, abs=0.02)
        for each in found:
            low, high = fit.band([each.x_low, each.x_high], nu, 0.9)
            ends = (high[0], low[1]) if each.kind == "rising" else (low[0], high[1])
            assert (fit(each.x, nu), *ends) == pytest.approx([value] * 3, abs=1e-8)
            assert (each.kind == "rising") == (fit(each.x, nu + 1) > 0)


def test_a_curve_that_lingers_at_the_level_crosses_once_and_noise_seldom_does():
    random, x = np.random.default_rng(4), np.linspace(-2, 2, 400)
    fit = smoothing.fit(x, x - np.clip(x, -1, 1) + random.normal(0, 0.05, x.size), df=30)
    assert np.count_nonzero(np.diff(np.sign(fit.fitted))) > 3
    (crossing,) = fit.crossings()
    assert crossing.x_low < -0.9 < 0.9 < crossing.x_high
    assert sum(bool(smoothing.fit(x, random.normal(size=x.size), df=60).crossings()) for _ in range(40)) <= 2


def test_no_crossing_lies_in_an_unbridged_gap_and_a_seam_hides_none():
    random, x = np.random.default_rng(5), np.r_[np.linspace(0, 1, 50), np.linspace(4, 5, 50)]
    fit = smoothing.fit(x, x + random.normal(0, 0.02, 100))
    assert (len(fit.crossings(0.5)), len(fit.crossings(2.5))) == (1, 0)
    x = np.linspace(0.02, 0.98, 80)
    cycle = smoothing.fit(x, np.sin(2 * np.pi * x) + random.normal(0, 0.05, 80), penalty=Periodic(1))
    assert sorted((each.x + 0.25) % 1 for each in cycle.crossings()) == pytest.approx([0.25, 0.75], abs=0.01)
    assert smoothing.fit(x, np.full(80, 0.1)).crossings(0.1) == ()


@pytest.mark.parametrize(
    ("curve", "a", "b", "at"),
    [
        (lambda x: 1 / (1 + np.exp(-12 * (x - 0.5))), 0.2, 0.7, 0.45),
        (lambda x: np.sin(2 * np.pi * x) + x, 0.1, 0.55, 0.6),
    ],
)
def test_intervals_cover_90_to_99_percent(curve, a, b, at):
    random, x, covered = np.random.default_rng(0), np.linspace(0, 1, 100), []
    truths = quad(curve, a, b)[0], (curve(b) - curve(a)) / (b - a)
    for _ in range(300):
        fit = smoothing.fit(x, curve(x) + random.normal(0, 0.1, x.size))
        values, errors = np.transpose([fit.integral(a, b), fit.mean_slope(a, b)])
        crossed = any(each.x_low <= at <= each.x_high for each in fit.crossings(curve(at)))
        covered.append([*(np.abs(values - truths) <= 1.96 * errors), crossed])
    shares = np.mean(covered, axis=0)
    assert ((shares >= 0.90) & (shares <= 0.99)).all(), shares
