"""Shapes and points to pass through, against dense solves in B-splines."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from scipy.interpolate import BSpline
from scipy.linalg import solve_triangular
from scipy.optimize import isotonic_regression, lsq_linear

import smoothing
from smoothing import AR1, Kernel, LSpline, Periodic, Step

GRID = np.linspace(0, 1, 2001)
SHAPES = {
    "increasing": (1, 1, lambda x: 1 / (1 + np.exp(-25 * (x - 0.5)))),
    "decreasing": (1, -1, lambda x: np.exp(-12 * x)),
    "convex": (2, 1, lambda x: 3 * np.maximum(x - 0.5, 0)),
    "concave": (2, -1, lambda x: np.minimum(4 * x, 1)),
    "nonnegative": (0, 1, lambda x: np.exp(-(((x - 0.5) / 0.1) ** 2))),
}


def data(shape="increasing", n=41, seed=0, sigma=0.1):
    x = np.linspace(0, 1, n)
    return x, SHAPES[shape][2](x) + np.random.default_rng(seed).normal(0, sigma, n)


class Dense:
    """The objective is |R·c − z|², up to a constant, for the coefficients c of B-splines."""

    def __init__(self, x, y, m, lam, knots, precision=None, repeats=1):
        knots = np.r_[[0] * 2 * m, np.repeat(knots[1:-1], repeats), [1] * 2 * m]
        self.basis = BSpline(knots, np.eye(len(knots) - 2 * m), 2 * m - 1)
        edges, (nodes, weights) = np.unique(knots), np.polynomial.legendre.leggauss(m)
        half = np.diff(edges)[:, None] / 2
        at = (edges[:-1, None] + half * (1 + nodes)).ravel()
        self.bend = np.sqrt(half * weights).reshape(-1, 1) * self.basis(at, m)
        root = np.eye(len(x)) if precision is None else np.linalg.cholesky(precision).T
        self.design = root @ self.basis(x)
        q, self.r = np.linalg.qr(np.vstack([self.design, np.sqrt(len(x) * lam) * self.bend]))
        self.z = q[: len(x)].T @ root @ y

    def whitened(self, rows):
        return solve_triangular(self.r, rows.T, trans="T")

    def programme(self, rows):
        """The coefficients with rows·c ≥ 0, by the dual."""
        dual = self.whitened(rows)
        dual /= np.linalg.norm(dual, axis=0)
        multipliers = lsq_linear(dual, -self.z, (0, np.inf), "bvls", tol=1e-14).x
        return solve_triangular(self.r, self.z + dual @ multipliers)


@pytest.mark.parametrize(
    "shape, m, rho",
    [
        *((shape, 2, 0) for shape in SHAPES),
        ("increasing", 1, 0),
        ("increasing", 3, 0),
        ("convex", 3, 0),
        ("increasing", 2, 0.5),
    ],
)
def test_a_shape_agrees_with_a_dense_quadratic_programme(shape, m, rho):
    (x, y), (order, sign, _) = data(shape), SHAPES[shape]
    model = {"m": m, "width": 0.025, "noise": AR1(rho) if rho else None}
    fit, free = smoothing.fit(x, y, shape=shape, **model), smoothing.fit(x, y, **model)
    precision = np.linalg.inv(rho ** np.abs(np.subtract.outer(*[np.arange(len(x))] * 2)))
    dense = Dense(x, y, m, fit.lam, np.linspace(0, 1, 161), precision, repeats=min(m, 2))
    best = dense.programme(sign * dense.basis(np.linspace(0, 1, 801), order))
    expected = dense.basis(GRID) @ best
    assert np.abs(free(GRID) - expected).max() > 0.01
    np.testing.assert_allclose(fit(GRID), expected, atol=3e-4)
    np.testing.assert_allclose(fit.fitted, fit(x), atol=1e-12)
    np.testing.assert_allclose(fit.to_ppoly()([-0.2, 0.3, 1.2]), fit([-0.2, 0.3, 1.2]), atol=1e-9)
    assert fit.roughness == pytest.approx(((dense.bend @ best) ** 2).sum(), rel=0.01)
    assert (fit.lam, fit.sigma, fit.gcv) == (free.lam, free.sigma, free.gcv)


def test_a_logistic_curve_never_falls_and_gains_from_its_shape():
    errors, covered, truth = [], [], SHAPES["increasing"][2](GRID)
    for seed in range(40):
        x, y = data(n=100, seed=seed)
        fit = smoothing.fit(x, y, shape="increasing")
        low, high = fit.band(GRID)
        assert (np.diff([fit(GRID), low, high]) >= 0).all() and fit.band(GRID, 1)[0].min() >= 0
        assert (low <= fit(GRID)).all() and (fit(GRID) <= high).all()
        assert "conflict" not in [advice.kind for advice in fit.advice()]
        errors.append([np.mean((curve(GRID) - truth) ** 2) for curve in (fit, smoothing.fit(x, y))])
        covered.append(np.mean((low <= truth) & (truth <= high)))
    shaped, free = np.median(errors, axis=0)
    assert shaped < free and np.mean(covered) > 0.93


@pytest.mark.parametrize("shape", ["increasing", "convex", "nonnegative"])
def test_df_is_how_far_the_fit_follows_y(shape):
    x, y = data(shape, n=25)
    y -= 0.1
    fit = smoothing.fit(x, y, df=10, shape=shape)
    moved = [smoothing.fit(x, y + 1e-3 * row, lam=fit.lam, shape=shape).fitted @ row for row in np.eye(25)]
    assert fit.df == pytest.approx((moved - fit.fitted).sum() / 1e-3, abs=0.5) and fit.df < 9.5
    assert fit.leverage.sum() == pytest.approx(fit.df)


def test_with_no_smoothing_an_increasing_fit_is_the_isotonic_regression():
    x, y = data()
    fit = smoothing.fit(x, y, lam=0, shape="increasing")
    np.testing.assert_allclose(fit.fitted, isotonic_regression(y).x, atol=1e-4)
    assert "so small a λ" in " ".join(fit.warnings)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.sampled_from(list(SHAPES)), st.integers(0, 99), st.floats(2.01, 20), st.floats(-6, 6))
def test_any_data_keep_the_shape_between_the_rows(shape, seed, df, power):
    random, (order, sign, _) = np.random.default_rng(seed), SHAPES[shape]
    x, y, unit = random.random(40).round(2), random.normal(size=40).cumsum(), 10**power
    fit = smoothing.fit(x * unit, y / unit, df=df, weights=random.uniform(0.2, 5, 40), shape=shape)
    assert (sign * fit(np.linspace(x.min(), x.max(), 5001) * unit, order)).min() * unit ** (order + 1) > -1e-9


def test_data_that_have_the_shape_keep_their_fit():
    x, y = data()
    np.testing.assert_array_equal(
        smoothing.fit(x, y + 1, shape="nonnegative").fitted, smoothing.fit(x, y + 1).fitted
    )


@pytest.mark.parametrize(
    "model",
    [{"adaptive": True}, {"robust": True}, {"varying_noise": True}, {"filtered_noise": 4}, {"m": "auto"}],
)
def test_both_combine_with_what_is_found_from_the_data(model):
    x, y = data(n=400)
    y += x > 0.8
    fit = smoothing.fit(x, y, shape="increasing", through=np.array([[0.0, 0.0]]), **model)
    assert abs(fit(0.0)) < 1e-8 and np.diff(fit(GRID)).min() >= 0 and fit.band(GRID)[0].min() > -1e-8
    assert np.std(fit.fitted - y) < 0.13
    np.testing.assert_array_equal(smoothing.fit(x, y, **fit.keywords).fitted, fit.fitted)


@pytest.mark.parametrize("m, rho", [(1, 0), (2, 0), (3, 0), (2, 0.6)])
def test_points_condition_the_posterior_and_leave_lam_width_and_sigma(m, rho):
    (x, y), points = data(), np.array([[0, 0], [0.512, 0.45], [1, 1]])
    model = {"m": m, "noise": AR1(rho) if rho else None}
    fit, free = smoothing.fit(x, y, through=points, **model), smoothing.fit(x, y, **model)
    assert (fit.lam, fit.width, fit.sigma) == (free.lam, free.width, free.sigma)

    at = np.array([0.01, 0.33, 0.5, 0.52, 0.99])
    precision = np.linalg.inv(rho ** np.abs(np.subtract.outer(*[np.arange(len(x))] * 2)))
    dense = Dense(x, y, m, fit.lam, np.unique(np.r_[x, at, 0.512]), precision)
    pinned, read = dense.whitened(dense.basis(points[:, 0])), dense.whitened(dense.basis(at))
    inverse = np.linalg.pinv(pinned)
    rest = np.eye(len(pinned)) - pinned @ inverse
    best = solve_triangular(dense.r, rest @ dense.z + inverse.T @ points[:, 1])
    for nu in range(2 * m - 1):
        expected = dense.basis(at, nu) @ best
        np.testing.assert_allclose(fit(at, nu), expected, atol=1e-7 * np.abs(expected).max())
    np.testing.assert_allclose(fit.stderr(at), free.sigma * np.linalg.norm(rest @ read, axis=0), rtol=1e-7)
    assert fit.df == pytest.approx(((rest @ dense.whitened(dense.design)) ** 2).sum(), rel=1e-7)
    assert fit.roughness == pytest.approx(((dense.bend @ best) ** 2).sum(), rel=1e-6)
    np.testing.assert_allclose(fit.draws(points[:, 0], 3), [points[:, 1]] * 3, atol=1e-7)


@pytest.mark.parametrize(
    "model",
    [
        {"lam": 0},
        {"lam": np.inf},
        {"penalty": Periodic(1.1)},
        {"penalty": LSpline((0, 5, 1))},
        {"basis": [Step(0.3)]},
        {"shape": "increasing"},
        {"shape": "nonnegative"},
    ],
)
def test_the_curve_meets_its_points_within_and_beyond_the_data(model):
    points = np.array([[-0.21, 0], [0.1, 0], [0.5, 0.5], [1.33, 1]])
    fit = smoothing.fit(*data(), through=points, **model)
    np.testing.assert_allclose(fit(points[:, 0]), points[:, 1], atol=1e-7)
    assert fit.stderr(points[:, 0]).max() < 1e-7


def test_points_take_time_stamps():
    days, y = pd.date_range("2024-01-01", periods=41), data()[1]
    assert smoothing.fit(days, y, through=[(days[3], 0.25)])(days[3]) == pytest.approx(0.25)


@pytest.mark.parametrize("known", [{"shape": "decreasing"}, {"through": [(0.9, 0.2)]}])
def test_data_that_contradict_what_is_known_get_a_warning(known):
    (advice,) = (found for found in smoothing.fit(*data(), **known).advice() if found.kind == "conflict")
    assert smoothing.fit(*data(), **known | advice.remedy).df == smoothing.fit(*data()).df


@pytest.mark.parametrize(
    "keywords, message",
    [
        ({"shape": "wavy"}, "shape must be one of"),
        ({"shape": "convex", "m": 1}, "not supported with m = 1"),
        ({"shape": "convex", "basis": [Step(0.5)]}, "not supported with regressors"),
        ({"shape": "convex", "penalty": Periodic(2)}, "not supported with Periodic"),
        ({"through": [(0, 0)], "noise": np.eye(41)}, "not supported with a noise covariance"),
        ({"through": [(0, 0)], "penalty": Kernel(np.minimum.outer)}, "not supported with Kernel"),
        ({"through": (0, 0)}, "must list pairs"),
        ({"through": [(0, np.nan)]}, "finite numbers"),
        ({"through": [([0, 1], 0)]}, "finite numbers"),
        ({"through": [(0, 0), (0, 1)]}, "both 0 and 1"),
        ({"through": [(0, 1), (1, 0)], "shape": "increasing"}, "No increasing curve passes"),
        ({"through": [(0, 0), (0.5, 1), (1, 0)], "shape": "convex"}, "No convex curve passes"),
    ],
)
def test_what_cannot_be_done_is_refused_with_its_cause(keywords, message):
    with pytest.raises(ValueError, match=message):
        smoothing.fit(*data(), **keywords)


def test_zipped_points_hold_every_series():
    x, y = data()
    fits = smoothing.fit_many(x, np.column_stack([y, y + 1]), through=zip([0.5], [3.0], strict=True))
    assert [fit(0.5) for fit in fits.values()] == pytest.approx([3.0, 3.0])
