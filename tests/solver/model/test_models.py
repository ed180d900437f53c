"""Penalties, noise and regressors: the filter against the dense solver, and both against closed forms."""

from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.optimize import minimize

import smoothing
from smoothing import AR1, Kernel, LSpline, Periodic, Step

N = 40
RANDOM = np.random.default_rng(0)
X = RANDOM.uniform(0, 10, N)
Y = np.sin(X) + RANDOM.normal(0, 0.2, N)
WEIGHTS = RANDOM.uniform(0.3, 3, N)
COVARIATE = RANDOM.normal(size=N)
AT = np.linspace(-1, 11, 13)
WHITE = np.eye(N) + 1e-100  # not diagonal, so it goes to the dense solver
MODELS = {
    "cubic": {},
    "periodic": {"penalty": Periodic(4.0)},
    "cycle": {"penalty": LSpline([0, 1.3, 0, 1])},
    "stationary": {"penalty": LSpline([4, 1, 1], stationary=True)},
    "basis": {"basis": [Step(5.0), COVARIATE]},
    "periodic with a trend": {
        "penalty": Periodic(4.0),
        "basis": [lambda x, nu=0: x if nu == 0 else 0 * x + (nu == 1)],
    },
}


def ar1_matrix(x, rho):
    return rho ** (np.abs(x[:, None] - x) / np.median(np.diff(np.sort(x))))


def cubic_kernel(a, b):
    early, late = np.minimum.outer(a, b), np.maximum.outer(a, b)
    return early**2 * (3 * late - early) / 6


def assert_same_fit(fit, other, tolerance=1e-7):
    for name in (
        "fitted",
        "leverage",
        "df",
        "gcv",
        "sigma",
        "roughness",
        "coefficients",
        "coefficient_stderr",
    ):
        np.testing.assert_allclose(
            getattr(fit, name), getattr(other, name), tolerance, tolerance, err_msg=name
        )
    for nu in range(3):
        np.testing.assert_allclose(fit(AT, nu), other(AT, nu), tolerance, tolerance)
    for nu in range(2):
        np.testing.assert_allclose(fit.stderr(AT, nu), other.stderr(AT, nu), tolerance)


@pytest.mark.parametrize("name", MODELS)
def test_the_filter_agrees_with_the_dense_solver(name):
    model = {"weights": WEIGHTS, **MODELS[name]}
    lam = smoothing.fit(X, Y, df=9, **model).lam
    assert_same_fit(smoothing.fit(X, Y, lam=lam, **model), smoothing.fit(X, Y, lam=lam, noise=WHITE, **model))
    lams = lam * np.logspace(-1, 2, 5)
    quick, dense = (smoothing.criteria(X, Y, 2, lams, 0.2, np.sin, noise=b, **model) for b in (None, WHITE))
    for curve in ("df", "gcv", "risk", "loocv", "reml", "error"):
        np.testing.assert_allclose(getattr(quick, curve), getattr(dense, curve), 1e-6, err_msg=curve)


@pytest.mark.parametrize("name", ["cubic", "stationary", "basis"])
@settings(max_examples=8, deadline=None, derandomize=True)
@given(rho=st.floats(0.01, 0.97))
def test_ar1_agrees_with_its_matrix(name, rho):
    model = {"weights": WEIGHTS, "lam": 1e-5, **MODELS[name]}
    assert_same_fit(
        smoothing.fit(X, Y, noise=AR1(rho), **model), smoothing.fit(X, Y, noise=ar1_matrix(X, rho), **model)
    )


def test_a_known_covariance_solves_the_bordered_system():
    t, factor = (X - X.min()) / np.ptp(X), np.random.default_rng(1).normal(size=(N, 2 * N))
    noise, null = factor @ factor.T / N, np.column_stack([t**0, t, COVARIATE])
    system = np.block([[cubic_kernel(t, t) + N * 1e-4 * noise, null], [null.T, np.zeros((3, 3))]])
    inverse = np.linalg.inv(system)
    solution = inverse[:, :N] @ Y
    fit = smoothing.fit(X, Y, lam=1e-4, noise=noise, basis={"dose": COVARIATE})
    np.testing.assert_allclose(fit.residuals, N * 1e-4 * noise @ solution[:N], atol=1e-9)
    assert fit.basis_names == ("dose",)
    assert fit.coefficients[0] == pytest.approx(solution[-1], 1e-8)
    assert fit.coefficient_stderr[0] == pytest.approx(
        fit.sigma * np.sqrt(-inverse[-1, -1] / (N * 1e-4)), 1e-8
    )
    np.testing.assert_allclose(fit(X, columns={"dose": COVARIATE}), fit.fitted, atol=1e-9)
    np.testing.assert_allclose(fit(X), fit.fitted - solution[-1] * (COVARIATE - COVARIATE.mean()), atol=1e-9)


def test_a_kernel_of_ones_own_gives_the_cubic_spline():
    t = (X - X.min()) / np.ptp(X)
    own = smoothing.fit(t, Y, penalty=Kernel(cubic_kernel, lambda a: np.column_stack([a**0, a])))
    spline = smoothing.fit(t, Y)
    assert own.lam == pytest.approx(spline.lam, 1e-5)
    grid = np.linspace(0, 1, 9)
    np.testing.assert_allclose(own.band(grid), spline.band(grid), atol=1e-6)


def test_a_kernel_works_on_words():
    words = ["ash", "oak", "oak", "elm", "ash", "ash"]
    y = np.array([1.0, 4, 6, 9, 2, 3])
    fit = smoothing.fit(words, y, lam=1 / 6, penalty=Kernel(lambda a, b: a[:, None] == b))
    np.testing.assert_allclose(fit(["ash", "oak", "elm", "fir"]), [6 / 4, 10 / 3, 9 / 2, 0], atol=1e-12)


def test_rho_maximises_the_restricted_likelihood():
    random = np.random.default_rng(1)
    x = np.sort(random.uniform(0, 1, 120))
    y = np.sin(6 * x) + 0.2 * np.linalg.cholesky(ar1_matrix(x, 0.6)) @ random.normal(size=120)
    t = (x - x[0]) / np.ptp(x)
    contrasts = np.linalg.qr(np.column_stack([t**0, t]), "complete")[0][:, 2:]

    def deviance(point):
        covariance = (
            contrasts.T
            @ (cubic_kernel(t, t) / (120 * np.exp(point[0])) + ar1_matrix(x, point[1]))
            @ contrasts
        )
        z = contrasts.T @ y
        return 118 * np.log(z @ np.linalg.solve(covariance, z)) + np.linalg.slogdet(covariance)[1]

    best = minimize(deviance, [-10, 0.5], method="Nelder-Mead", bounds=[(-20, 0), (0.01, 0.99)]).x
    fit = smoothing.fit(x, y, noise=AR1(), lam="reml")
    assert (fit.noise.rho, np.log(fit.lam)) == pytest.approx((best[1], best[0]), abs=0.005)


@pytest.mark.parametrize(
    ("coefficients", "free"),
    [([0, 0.7, 1], lambda x: 3 - 2 * np.exp(-0.7 * x)), ([0, 0, 9, 0, 1], lambda x: x + np.sin(3 * x + 1))],
)
def test_the_null_space_of_l_passes_untouched(coefficients, free):
    np.testing.assert_allclose(
        smoothing.fit(X, free(X), lam=1e3, penalty=LSpline(coefficients))(AT), free(AT), atol=1e-8
    )


@pytest.mark.parametrize("name", ["periodic", "cycle", "stationary"])
def test_lam_zero_interpolates(name):
    np.testing.assert_allclose(smoothing.fit(X, Y, lam=0, **MODELS[name])(X), Y, atol=1e-8)


def test_d_squared_is_the_cubic_spline():
    assert_same_fit(smoothing.fit(X, Y, lam=1e-5, penalty=LSpline([0, 0, 3])), smoothing.fit(X, Y, lam=1e-5))


def test_a_periodic_fit_closes_across_the_seam():
    x = np.linspace(0, 1, 100, endpoint=False)
    fit = smoothing.fit(
        x, np.sin(2 * np.pi * x) + np.random.default_rng(1).normal(0, 0.1, 100), penalty=Periodic(1)
    )
    around = np.linspace(0, 1, 401)
    for nu in range(3):
        np.testing.assert_allclose(fit(around - 1e-10, nu), fit(around + 1 + 1e-10, nu), atol=1e-5)
    np.testing.assert_allclose(fit.to_ppoly()(around + 3), fit(around), atol=1e-10)


def test_whole_periods_apart_is_a_tie():
    x = np.arange(120) / 10
    y = np.cos(2 * np.pi * x) + np.random.default_rng(1).normal(0, 0.1, 120)
    fit = smoothing.fit(x, y, lam=0, penalty=Periodic(1))
    np.testing.assert_allclose(fit(x[:10]), y.reshape(12, 10).mean(axis=0), atol=1e-9)


def test_times_take_durations_and_dates():
    x = np.datetime64("2024-01-01") + np.arange(96).astype("m8[h]")
    y = np.sin(np.arange(96) * np.pi / 12) + 2.0 * (np.arange(96) >= 48)
    fit = smoothing.fit(x, y, penalty=Periodic(timedelta(days=1)), basis=Step(np.datetime64("2024-01-03")))
    assert fit.coefficients[0] == pytest.approx(2)
    assert smoothing.fit(x, y, width=timedelta(hours=2)).width == pytest.approx(7200)


def test_auto_takes_the_order_with_the_least_v():
    scores = {m: smoothing.fit(X, Y, m).gcv for m in range(1, 7)}
    assert smoothing.fit(X, Y, "auto").m == min(scores, key=scores.get)
    assert smoothing.fit(X, X**2, "auto").m == 3


@pytest.mark.parametrize("model", [{}, {"m": 3}, {"noise": AR1(0.6)}, {"penalty": LSpline([0, 0.7, 1])}])
def test_a_wave_at_the_cutoff_is_halved(model):
    x = np.linspace(0, 40, 8001)
    fit = smoothing.fit(x, np.sin(2 * np.pi * 1.5 * x), cutoff=1.5, **model)
    assert np.abs(fit.fitted[3000:5000]).max() == pytest.approx(0.5, abs=1e-3)
    assert (fit.cutoff, fit.width) == pytest.approx((1.5, 1 / (3 * np.pi)))


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        ({"penalty": Periodic(3), "noise": AR1(0.5)}, "not supported with a Periodic"),
        ({"robust": True, "noise": AR1()}, "not supported with correlated"),
        ({"m": "auto", "penalty": LSpline([1, 1])}, "not supported with LSpline"),
        ({"m": 3, "penalty": Periodic(3, m=4)}, "disagrees"),
        ({"noise": np.eye(3)}, "40 by 40"),
        ({"noise": -WHITE}, "positive definite"),
        ({"noise": np.triu(np.ones((N, N)))}, "symmetric"),
        ({"noise": WHITE, "width": 1}, "not supported"),
        ({"basis": {"twice": 2 * X}}, "twice.* cannot be told"),
        ({"basis": [Step(99)]}, "cannot be told"),
        ({"basis": [np.ones(3)]}, "same length"),
        ({"penalty": LSpline([1e9, 1])}, "too fast"),
        ({"penalty": Kernel(lambda a, b: -np.exp(-np.abs(a[:, None] - b)))}, "not a covariance"),
        ({"lam": 1.0, "width": 2.0}, "lam and width"),
    ],
)
def test_what_cannot_be_done_is_named(model, cause):
    with pytest.raises(ValueError, match=cause):
        smoothing.fit(X, Y, **model)


def test_more_refusals():
    with pytest.raises(ValueError, match="tied x"):
        smoothing.fit(X.round(), Y, noise=AR1())
    with pytest.raises(ValueError, match="repeat"):
        smoothing.fit(np.arange(N), Y, penalty=LSpline([np.pi**2, 0, 1]))
    with pytest.raises(ValueError, match="decay"):
        LSpline([1, 0, 1], stationary=True)
    with pytest.raises(ValueError, match="4,000"):
        smoothing.fit(np.arange(4001.0), np.arange(4001.0), penalty=Kernel(cubic_kernel))


def test_a_prior_that_forgets_between_the_points_shrinks_each_alone():
    rate = 1e4  # thousands of time constants lie between neighbours
    x = np.arange(8.0)
    fit = smoothing.fit(x, Y[:8], lam=1e-6, penalty=LSpline([rate, 1], stationary=True))
    variance = 1 / (2 * rate * 7)
    np.testing.assert_allclose(fit(x), Y[:8] * variance / (variance + 8e-6), 1e-9)


def test_ar1_keeps_the_limit_of_v_at_lam_zero():
    fits = [smoothing.fit(X, Y, lam=0, noise=noise) for noise in (AR1(0.6), ar1_matrix(X, 0.6))]
    assert fits[0].gcv == pytest.approx(fits[1].gcv, 1e-3)


@settings(max_examples=20, deadline=None, derandomize=True)
@given(sites=st.integers(8, 30), seed=st.integers(0, 999), periodic=st.booleans())
def test_ties_among_the_first_rows_leave_the_criteria_whole(sites, seed, periodic):
    x = np.repeat(np.arange(sites), 2)
    y = np.random.default_rng(seed).normal(size=len(x))
    model = {"m": 5, "penalty": Periodic(sites, 5) if periodic else None}
    curves = smoothing.criteria(x, y, lams=np.logspace(-16, 2, 96), **model)
    fits = [smoothing.fit(x, y, lam=lam, **model) for lam in curves.lams[::4]]
    np.testing.assert_allclose(curves.gcv[::4], [fit.gcv for fit in fits], 1e-7)
