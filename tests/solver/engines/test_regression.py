"""Any count of regressors, against a dense solve of the same penalised least squares."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import smoothing
from smoothing.solver.engines.filter import regression
from smoothing.solver.runtime import compiling


def dense(x, basis, noise, lam):
    """The hat matrix, the map from y to the coefficients, and their covariance (Wahba 1978, section 3)."""
    t = (x - x.min()) / np.ptp(x)
    low, high = np.minimum.outer(t, t), np.maximum.outer(t, t)
    inverse = np.linalg.inv(low**2 * (3 * high - low) / 6 / (len(x) * lam) + noise)
    null = np.column_stack([basis, np.ones(len(x)), t])
    covariance = np.linalg.inv(null.T @ inverse @ null)
    to_coefficients, count = covariance @ null.T @ inverse, basis.shape[1]
    hat = np.eye(len(x)) - noise @ (inverse - inverse @ null @ to_coefficients)
    return hat, to_coefficients[:count], covariance[:count, :count]


@pytest.mark.parametrize("kind", ["plain", "weights", "ties", "ar1", "not kept"])
@pytest.mark.parametrize("count", [1, 100])
def test_a_fit_with_regressors_agrees_with_a_dense_solve(count, kind, monkeypatch):
    random, n, lam = np.random.default_rng(count), 300, 1e-5
    x, basis = random.random(n).round(2 if kind == "ties" else 12), random.normal(size=(n, count))
    y = np.sin(6 * x) + basis @ random.normal(size=count) + random.normal(0, 0.1, n)
    weights = random.uniform(0.5, 2, n) if kind in ("weights", "ar1") else np.ones(n)
    noise, model = np.diag(weights.mean() / weights), {"basis": basis, "weights": weights}
    if kind == "ar1":
        lags = np.abs(x[:, None] - x) / np.median(np.diff(np.sort(x)))
        noise, model["noise"] = noise**0.5 @ 0.6**lags @ noise**0.5, smoothing.AR1(0.6)
    if kind == "not kept":
        monkeypatch.setattr(regression, "MOST_KEPT", 0)
    hat, to_coefficients, covariance = dense(x, basis, noise, lam)
    fit, criteria = smoothing.fit(x, y, lam=lam, **model), smoothing.criteria(x, y, lams=[lam], **model)
    columns = dict(zip(fit.basis_names, basis.T, strict=True))
    residuals = y - hat @ y
    rss, df = residuals @ np.linalg.solve(noise, residuals), np.trace(hat)
    sigma, precision = (rss / (n - df)) ** 0.5, np.linalg.solve(noise, np.eye(n) - hat)
    for found, wanted in [
        (fit.fitted, hat @ y),
        (fit(x, columns=columns), hat @ y),
        (fit.leverage, np.diag(hat)),
        (fit.coefficients, to_coefficients @ y),
        (fit.coefficient_stderr, sigma * np.diag(covariance) ** 0.5),
        (fit.stderr(x, columns=columns), sigma * np.diag(hat @ noise) ** 0.5),
        ([fit.df, fit.sigma, *criteria.gcv], [df, sigma, n * rss / (n - df) ** 2]),
        (criteria.loocv, np.mean((precision @ y / np.diag(precision)) ** 2 / np.diag(noise))),
    ]:
        assert_allclose(found, wanted, rtol=1e-8, atol=1e-8)


def test_another_count_of_regressors_or_harmonics_compiles_nothing():
    x, random = np.arange(200) / 12, np.random.default_rng(0)
    y = np.sign(np.sin(2 * np.pi * x)) + random.normal(0, 0.1, 200)

    def kernels(**model):
        smoothing.fit(x, y, **model).band(x)
        return len(compiling._kernels)

    assert (
        kernels(basis=random.normal(size=200))
        == kernels(basis=random.normal(size=(200, 37)))
        == kernels(season=1)
    )
