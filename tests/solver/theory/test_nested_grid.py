import numpy as np
import pytest
from scipy.interpolate import BSpline

import smoothing
from smoothing.data.examples import EXAMPLES
from smoothing.solver.engines.grid import bsplines
from smoothing.solver.theory.nested_grid.level import Level

WAVES = EXAMPLES["waves"]


def sample(n, seed):
    x = np.linspace(0, 360, n)
    return x, WAVES(x) + np.random.default_rng(seed).normal(0, 0.5, n)


@pytest.mark.parametrize("nu", [0, 1, 2])
def test_the_basis_is_scipys_and_refining_keeps_the_spline(nu):
    coefficients, at = np.random.default_rng(0).normal(size=9), np.linspace(0.01, 6.99, 50)
    spline = BSpline(np.arange(-2.0, 10), coefficients, 2)(at, nu)
    np.testing.assert_allclose(bsplines.design(at, 7, nu) @ coefficients, spline, atol=1e-12)
    finer = bsplines.refinement(7) @ coefficients
    np.testing.assert_allclose(2**nu * bsplines.design(2 * at, 14, nu) @ finer, spline, atol=1e-12)
    np.testing.assert_allclose(bsplines.coarse_part(finer), finer, atol=1e-12)


@pytest.mark.parametrize("theta", [-17.0, -14.0, -11.0])
def test_the_derivatives_of_gcv_match_differences(theta):
    x, y = sample(101, 0)
    u = np.random.default_rng(1).choice([-1.0, 1.0], 101)
    level, step = Level(x / 360, y, u, 24), 1e-3
    basis = BSpline.design_matrix(x / 15, np.arange(-2.0, 27), 2).toarray()
    bends = np.diff(np.eye(26), 2, axis=0)

    def gcv(at):
        influence = basis @ np.linalg.solve(
            basis.T @ basis + 101 * np.exp(at) * 24**3 * bends.T @ bends, basis.T
        )
        return 101 * np.sum((y - influence @ y) ** 2) / (99 - u @ influence @ u) ** 2

    unknowns = np.zeros((5, 26))
    level.sweep(unknowns, theta, 5000, second=True)
    score, (below, here, above) = level.score(unknowns, theta), (gcv(theta + k * step) for k in (-1, 0, 1))
    expected = here, (above - below) / (2 * step), (above - 2 * here + below) / step**2
    assert (score.gcv, score.slope, score.curvature) == pytest.approx(expected, 1e-5)


@pytest.mark.parametrize(
    ("n", "seeds", "options"),
    [
        (101, 100, {}),
        (101, 40, {"correction": False}),
        (101, 40, {"curvature": "differences"}),
        (100_000, 5, {}),
    ],
)
def test_it_converges_to_about_the_exact_splines_error(n, seeds, options):
    converged, ratios = [], []
    for seed in range(seeds):
        x, y = sample(n, seed)
        fit = smoothing.nested_grid(x, y, seed=seed, **options)
        converged.append(fit.converged)
        ratios.append(
            np.mean((fit(x) - WAVES(x)) ** 2) / np.mean((smoothing.fit(x, y).fitted - WAVES(x)) ** 2)
        )
    assert np.mean(converged) >= 0.95
    assert np.median(ratios) <= 1.3


def test_a_signal_too_fine_for_the_first_grids_is_found():
    random = np.random.default_rng(0)
    x = random.random(3000)
    fit = smoothing.nested_grid(x, np.sin(400 * x) + random.normal(0, 0.3, 3000))
    assert np.mean((fit.fitted - np.sin(400 * x)) ** 2) < 0.02


def test_the_history_and_the_units():
    x, y = sample(101, 0)
    fit, scaled = smoothing.nested_grid(x, y), smoothing.nested_grid(1e9 + x * 1e3, 5 * y + 7 + x)
    grids, work = np.transpose([(update.grid, update.work) for update in fit.history])
    assert set(grids[1:] / grids[:-1]) == {1, 2}
    assert (np.diff(work) > 0).all()
    assert fit.gcv == pytest.approx(101 * np.sum(fit.residuals**2) / (101 - fit.df) ** 2)
    np.testing.assert_allclose(scaled.fitted, 5 * fit.fitted + 7 + x, atol=1e-6)
    np.testing.assert_allclose(fit([400, 500], nu=1), fit(360, nu=1))


def test_a_stall_is_reported():
    fit = smoothing.nested_grid(*sample(400, 0), tolerance=1e-12, sweeps=1)
    assert not fit.converged
    assert "did not converge" in fit.warnings[0]


def test_too_few_points_are_refused():
    with pytest.raises(ValueError, match="at least 5"):
        smoothing.nested_grid([1, 2, 3], [1, 2, 3])
