import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from numpy.testing import assert_allclose

import smoothing
from smoothing.data.examples import EXAMPLES, draw
from smoothing.solver import RULES, Smoother
from tests.solver.rational import RationalSpline


class Spectral:
    """The criteria from a dense eigendecomposition, for evenly spread x."""

    def __init__(self, x, y, m):
        t, self.n, self.m = (x - x.min()) / np.ptp(x), len(x), m
        kernel = (-1) ** m * np.abs(t[:, None] - t) ** (2 * m - 1) / (2 * np.prod(np.arange(1, 2 * m)))
        contrasts = np.linalg.qr(np.vander(t, m), mode="complete")[0][:, m:]
        self.eigenvalues, vectors = np.linalg.eigh(contrasts.T @ kernel @ contrasts)
        self.vectors = contrasts @ vectors
        self.z = y @ self.vectors

    def curves(self, lams, sigma):
        n = self.n
        kept = 1 / (1 + self.eigenvalues / (n * np.array(lams, ndmin=1)[:, None]))
        rss, room = kept**2 @ self.z**2, kept.sum(axis=1)
        residuals, diagonal = (kept * self.z) @ self.vectors.T, kept @ self.vectors.T**2
        return {
            "df": n - room,
            "gcv": n * rss / room**2,
            "risk": rss / n - sigma**2 + 2 * sigma**2 * (n - room) / n,
            "discrepancy": rss / n,
            "loocv": np.mean((residuals / diagonal) ** 2, axis=1),
            "reml": kept @ self.z**2 / (n - self.m) / np.exp(np.log(kept).mean(axis=1)),
        }


@pytest.mark.parametrize("m", [1, 2])
def test_curves_match_a_dense_solve(m):
    x, y = draw("II", 50, 0.1, 0)
    curves = smoothing.criteria(x, y, m, sigma=0.1)
    for name, want in Spectral(x, y, m).curves(curves.lams, 0.1).items():
        assert_allclose(getattr(curves, name), want, rtol=1e-7, err_msg=name)
    assert curves.df[0] > 49.5 and curves.df[-1] < m + 0.05
    assert curves.error is None and curves.slope_error is None


@settings(derandomize=True, max_examples=40, deadline=None)
@given(
    seed=st.integers(0, 10**6),
    n=st.sampled_from([12, 60, 600]),
    m=st.integers(1, 2),
    teeth=st.floats(1, 40),
    height=st.floats(0, 0.4),
)
def test_each_rule_finds_the_global_minimum(seed, n, m, teeth, height):
    x = np.linspace(0, 1, n)
    triangle = np.abs(x * teeth % 1 - 0.5)
    y = 3 * x + np.sin(4 * x) + height * triangle + 0.05 * np.random.default_rng(seed).normal(size=n)
    dense, smoother = Spectral(x, y, m), Smoother(x, y, m)
    lams = np.geomspace(1e-6 * (np.pi * n) ** (-2 * m), 1e6, 1500)
    scanned = dense.curves(lams, 0.05)
    for rule in ("gcv", "risk", "loocv", "reml"):
        chosen = np.clip(smoother.choose(rule, 0.05), lams[0], lams[-1])
        assert dense.curves(chosen, 0.05)[rule][0] <= scanned[rule].min() + 1e-7 * 0.05**2, rule


@pytest.mark.parametrize("sigma", [1e-9, 0.01, 0.1, 0.5])
def test_discrepancy_rule_meets_sigma(sigma):
    x, y = draw("II", 14, 0.1, 0)
    fit = smoothing.fit(x, y, lam="discrepancy", sigma=sigma)
    assert RationalSpline(x, y, 2, fit.lam).rss / 14 == pytest.approx(sigma**2, rel=1e-6)


@pytest.mark.parametrize("m", [1, 2, 4])
@pytest.mark.parametrize("share", [0, 1e-7, 0.3, 0.9, 1 - 1e-7, 1])
def test_target_df(m, share):
    x, y = draw("II", 14, 0.1, 0, "random")
    df = m + share * (14 - m)
    fit = smoothing.fit(x, y, m, df=df)
    assert fit.df == pytest.approx(df, abs=1e-8)
    assert RationalSpline(x, y, m, min(fit.lam, 1e30)).df == pytest.approx(df, abs=1e-8)


@pytest.mark.parametrize("m", [1, 2, 3])
def test_true_errors(m):
    truth = EXAMPLES["waves"]
    x, y = draw("waves", 15, 0.3, 0, "random")
    exact = RationalSpline(x, y, m, 0.03 ** (2 * m))
    curves = smoothing.criteria(x, y, m, [0.03 ** (2 * m)], truth=truth)
    assert curves.error[0] == pytest.approx(np.mean((exact(x) - truth(x)) ** 2))
    assert curves.slope_error[0] == pytest.approx(np.mean((exact(x, 1) - truth(x, 1)) ** 2))
    assert smoothing.criteria(x, y, m, curves.lams, truth=truth(x)).error == curves.error
    plain = smoothing.criteria(x, y, m, curves.lams, truth=lambda at: truth(at))
    assert_allclose(plain.slope_error, curves.slope_error, rtol=1e-4)


def test_inefficiency_is_against_the_least_error():
    x, y = draw("I", 50, 0.1, 0)
    curves = smoothing.criteria(x, y, lams=np.geomspace(1e-9, 1e-3, 3000), truth=EXAMPLES["I"])
    error = np.mean((smoothing.fit(x, y).fitted - EXAMPLES["I"](x)) ** 2)
    assert curves.inefficiency("gcv") == pytest.approx(error / curves.error.min(), rel=1e-5)


def test_v_at_interpolation_is_its_limit():
    x, y = draw("II", 12, 0.1, 0)
    limit = RationalSpline(x, y, 2, 1e-40).gcv
    assert smoothing.fit(x, y, lam=0).gcv == pytest.approx(limit, rel=1e-8)
    assert smoothing.criteria(x, y, lams=[0]).gcv[0] == pytest.approx(limit, rel=1e-8)


def test_a_choice_does_not_depend_on_earlier_ones():
    x, y = draw("III", 2000, 0.1, 0, "random")
    used = Smoother(x, y)
    assert used.criteria().gcv.min() > 0
    for rule in RULES:
        assert used.choose(rule) == Smoother(x, y).choose(rule)


def test_missing_sigma_is_estimated_and_said():
    x, y = draw("II", 5000, 0.1, 0, "random")
    assert smoothing.criteria(x, y).sigma == pytest.approx(0.1, rel=0.05)
    assert any("No sigma was given" in warning for warning in smoothing.fit(x, y, lam="risk").warnings)
