import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator

import smoothing
from smoothing.solver import RULES, Raster, SurfaceSmoother
from smoothing.solver.engines.grid.mesh import Mesh

RANDOM = np.random.default_rng(0)
AT = RANDOM.uniform(0.05, 0.95, (30, 2))


def truth(points):
    return np.sin(6 * points[:, 0]) * np.cos(4 * points[:, 1])


def sample(n, seed=0):
    random = np.random.default_rng(seed)
    points = random.random((n, 2))
    return points, truth(points) + random.normal(0, 0.1, n)


def test_the_exact_spline_is_scipys_radial_one():
    (points, z), weights = sample(80), np.random.default_rng(1).uniform(0.5, 2, 80)
    side = np.ptp(points, axis=0).max()
    peer = RBFInterpolator(points / side, z, smoothing=8 * np.pi * 80e-5 * weights.mean() / weights)
    np.testing.assert_allclose(
        smoothing.fit_surface(points, z, lam=1e-5, weights=weights)(AT), peer(AT / side), atol=1e-9
    )


@pytest.mark.parametrize(("m", "method"), [(2, "exact"), (3, "exact"), (2, "grid")])
def test_gradients_and_standard_errors(m, method):
    points, z = sample(200)
    points *= [1, 3]
    smoother = SurfaceSmoother(points, z, m, method=method)
    fit = smoother.fit()
    differences = [(fit(AT + step) - fit(AT - step)) / 2e-6 for step in 1e-6 * np.eye(2)]
    np.testing.assert_allclose(fit.gradient(AT), np.transpose(differences), atol=1e-5)
    np.testing.assert_allclose(fit(points), fit.fitted, atol=1e-9)
    np.testing.assert_allclose(fit.stderr(points), fit.sigma * np.sqrt(fit.leverage), 1e-6)
    np.testing.assert_allclose(
        Raster(smoother, AT.reshape(5, 6, 2)).stderr(fit).ravel(), fit.stderr(AT), 1e-8
    )
    assert (fit.method, fit.m) == (method, m)


@pytest.mark.parametrize("m", [2, 3])
def test_the_penalty_is_the_integral_that_it_claims(m):
    """Far from the edges, a wave of frequency ω is damped by 1 / (1 + λ·ω^2m)."""
    axis = (np.arange(36) + 0.5) / 36
    points = np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2)
    wave, side = np.cos(points @ [24, 18] - 21), 35 / 36
    fit = smoothing.fit_surface(points, wave, m, lam=side**2 / (30 * side) ** (2 * m))
    assert fit([0.5, 0.5]) == pytest.approx(0.5, abs=2e-3)


def test_the_grid_agrees_with_the_exact_spline():
    (points, z), weights = sample(2000), np.random.default_rng(1).uniform(0.5, 2, 2000)
    exact, grid = (SurfaceSmoother(points, z, weights=weights, method=method) for method in ("exact", "grid"))
    errors = [np.mean((one.fit().fitted - truth(points)) ** 2) for one in (exact, grid)]
    assert errors[1] <= 1.2 * errors[0]
    slow, quick = exact.fit(2e-5), grid.fit(2e-5)
    inner = 0.2 + 0.6 * AT  # the grid's plate ends just beyond the sites, and the exact one never does
    np.testing.assert_allclose(quick(inner), slow(inner), atol=0.015)
    np.testing.assert_allclose(quick.stderr(inner), slow.stderr(inner), 0.08)
    assert quick.df == pytest.approx(slow.df, rel=0.1)
    assert quick.df == pytest.approx(quick.leverage.sum(), rel=0.1)


def test_the_grids_penalty_is_exact_for_a_quadratic():
    mesh = Mesh(0, (16, 8))
    _, a, b = mesh.planes().T
    coefficients = a**2 + 3 * a * b - 2 * b**2  # those of the same quadratic, but for a constant
    area = 16 * 8 * mesh.spacing**2
    assert coefficients @ mesh.penalty() @ coefficients == pytest.approx((2**2 + 2 * 3**2 + 4**2) * area)


@pytest.mark.parametrize("method", ["exact", "grid"])
def test_every_rule_and_both_limits(method):
    points, z = sample(300)
    smoother = SurfaceSmoother(points, z, method=method)
    for rule in RULES:
        assert np.mean((smoother.fit(rule, sigma=0.1).fitted - truth(points)) ** 2) < 0.004, rule
    plane = np.column_stack([np.ones(300), points])
    np.testing.assert_allclose(smoother.fit(np.inf).fitted, plane @ np.linalg.lstsq(plane, z)[0], atol=1e-4)
    assert smoother.fit(df=40).df == pytest.approx(40)
    rough = smoother.fit(0)
    assert np.abs(rough.residuals).max() < 1e-8 or "too coarse" in rough.warnings[0]


def test_repeated_sites_give_the_fit_to_their_means():
    points, z = sample(60)
    twice = smoothing.fit_surface(np.vstack([points, points]), np.concatenate([z + 0.3, z - 0.3]), lam=1e-5)
    np.testing.assert_allclose(twice(AT), smoothing.fit_surface(points, z, lam=1e-5)(AT), atol=1e-9)


@pytest.mark.parametrize("n", [150, 40_000])
def test_map_coordinates_give_the_same_surface(n):
    points, z = sample(n)
    near, far = smoothing.fit_surface(points, z), smoothing.fit_surface(5e6 + 1e3 * points, z)
    assert near.method == ("exact" if n == 150 else "grid")
    np.testing.assert_allclose(far(5e6 + 1e3 * AT), near(AT), atol=1e-6)


def test_detail_too_fine_for_the_first_grids_is_found():
    points, z = sample(40_000)
    ripple = np.sin(150 * points[:, 0])
    fit = smoothing.fit_surface(points * [1, 0.1], z + ripple)
    assert np.mean((fit.fitted - truth(points) - ripple) ** 2) < 0.002


@pytest.mark.parametrize("method", ["exact", "grid"])
def test_a_plane_is_reproduced_and_missing_rows_are_counted(method):
    points, _ = sample(50)
    z = 3 + points @ [1, -2]
    points[4, 1] = np.nan
    fit = smoothing.fit_surface(points, z, method=method)
    np.testing.assert_allclose(fit.gradient(AT), np.tile([1, -2], (30, 1)), atol=1e-9)
    assert "1 of 50" in fit.warnings[0]
    assert "boundary" in fit.warnings[1]


LINE, TURN = np.linspace(0, 1, 20), np.linspace(0, 6, 20)


@pytest.mark.parametrize(
    ("points", "options", "cause"),
    [
        (np.column_stack([LINE, 2 * LINE + 5e6]), {}, "collinear"),
        (np.ones((20, 2)), {"method": "grid"}, "collinear"),
        (np.column_stack([np.cos(TURN), np.sin(TURN)]), {"m": 3}, "conic"),
        (AT[:20], {"m": 3, "method": "grid"}, "not supported"),
        (AT[:19], {}, "19 and 20"),
        (np.ones((20, 3)), {}, "two columns"),
    ],
)
def test_bad_sites_are_named(points, options, cause):
    with pytest.raises(ValueError, match=cause):
        smoothing.fit_surface(points, LINE**2, **options)
