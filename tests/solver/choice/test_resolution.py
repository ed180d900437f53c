"""The dense solver gives the right fit or a refusal, and never a wrong one."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import smoothing
from smoothing import AR1, Kernel, Periodic
from smoothing.solver import Smoother

LONG = np.linspace(0, 200, 800)
TWO_RUNS = np.r_[np.linspace(0, 10, 60), np.linspace(1000, 1010, 60)]


def noisy(values):
    return values + np.random.default_rng(0).normal(0, 0.1, len(values))


def ar1_matrix(x, rho):
    return rho ** (np.abs(x[:, None] - x) / np.median(np.diff(np.sort(x))))


def gaussian(length):
    return Kernel(lambda a, b: np.exp(-(((a[:, None] - b) / length) ** 2)))


@pytest.mark.parametrize("scale", [1.0, 1e-18, 1e12])
@pytest.mark.parametrize(
    ("x", "model"),
    [(LONG, {"m": 5}), (TWO_RUNS, {"m": 4}), (LONG[:300], {"penalty": Periodic(24 * np.pi, 3)})],
)
def test_a_diagonal_covariance_gives_the_weighted_fit(x, model, scale):
    y, variances = noisy(np.sin(x)), 1 + np.arange(len(x)) % 3
    plain = smoothing.fit(x, y, weights=1 / variances, **model)
    fit = smoothing.fit(x, y, noise=np.diag(scale * variances), **model)
    assert fit.df == pytest.approx(plain.df, rel=1e-4)
    assert_allclose([fit.fitted, fit(x)], [plain.fitted] * 2, atol=1e-5)
    assert_allclose(fit.stderr(x), plain.stderr(x), rtol=1e-4)


@pytest.mark.parametrize("rule", ["gcv", "reml"])
@pytest.mark.parametrize(("x", "m"), [(LONG[:400], 6), (TWO_RUNS, 4)])
def test_a_full_covariance_beyond_the_arithmetic_is_refused(x, m, rule):
    x = np.random.default_rng(1).permutation(x)
    with pytest.raises(ValueError, match=r"cannot resolve.*Lower the order"):
        smoothing.fit(x, noisy(np.sin(3 * x)), m, rule, noise=ar1_matrix(x, 0.3))


@pytest.mark.parametrize("m", [3, 4, 6])
def test_the_roughest_fit_allowed_is_the_filters(m):
    x, y = LONG[:400] / 10, noisy(np.sin(LONG[:400] / 10))
    dense = Smoother(x, y, m, noise=ar1_matrix(x, 0.3))
    exact = Smoother(x, y, m, noise=AR1(0.3))
    assert dense.fit("reml").df == pytest.approx(exact.fit("reml").df, rel=1e-3)
    least = dense.lam_range[0]
    fit, right = dense.fit(least), exact.fit(least)
    assert_allclose([fit.fitted, fit(x)], [right.fitted] * 2, atol=1e-3)  # a hundredth of σ
    assert_allclose(fit.stderr(x), right.stderr(x), rtol=0.01)
    for ask in (lambda: dense.fit(least / 2), lambda: dense.fit(df=399), lambda: dense.criteria([least / 2])):
        with pytest.raises(ValueError, match="give a larger λ"):
            ask()


@pytest.mark.parametrize(
    ("x", "m", "signal"),
    [(LONG[:250], 6, 0.1 * np.sin(3 * LONG[:250])), (TWO_RUNS[::5], 4, np.sin(TWO_RUNS[::5]))],
)
def test_a_faint_or_thinly_sampled_signal_is_not_missed(x, m, signal):
    with pytest.raises(ValueError, match="cannot resolve"):
        smoothing.fit(x, noisy(signal), m, noise=ar1_matrix(x, 0.1))


def test_the_automatic_order_is_one_that_can_be_resolved():
    x = LONG[:300]
    fit = smoothing.fit(x, noisy(np.sin(x)), "auto", noise=ar1_matrix(x, 0.1))
    assert np.std(fit(x) - np.sin(x)) < 0.06


def test_a_periodic_spline_and_a_kernel_are_refused_alike():
    x, y = LONG[:400], noisy(np.sin(3 * LONG[:400]))
    with pytest.raises(ValueError, match="Lower m"):
        smoothing.fit(x, y, penalty=Periodic(32 * np.pi, 6), noise=ar1_matrix(x, 0.3))
    with pytest.raises(ValueError, match="rougher kernel"):
        smoothing.fit(x, y, penalty=gaussian(30))


def test_kernels_of_low_rank_still_fit():
    x = np.linspace(0, 6, 200)
    assert np.std(smoothing.fit(x, noisy(np.sin(x)), penalty=gaussian(2))(x) - np.sin(x)) < 0.03
    assert_allclose(smoothing.fit(x, np.sin(x), penalty=gaussian(1))(x), np.sin(x), atol=1e-5)
    line = smoothing.fit(x, np.sin(x), lam=0, penalty=Kernel(lambda a, b: 1 + np.outer(a, b)))
    assert_allclose(line.fitted, np.polyval(np.polyfit(x, np.sin(x), 1), x), atol=1e-9)


def test_a_surface_on_two_distant_groups_is_refused_at_m_3():
    near = np.random.default_rng(2).uniform(0, 1, (300, 2))
    z, far = noisy(np.sin(8 * near[:, 0]) * np.cos(6 * near[:, 1])), np.arange(300)[:, None] % 2
    with pytest.raises(ValueError, match="Use m = 2"):
        smoothing.fit_surface(near + 1000 * far, z, m=3)
    assert smoothing.fit_surface(near + 1000 * far, z).sigma < 0.13
    assert smoothing.fit_surface(near, z, m=3).sigma < 0.13
