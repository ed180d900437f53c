"""The residuals as the model sees them: they should look like independent normal draws."""

import numpy as np

from smoothing.solver.curve.plan import Plan
from smoothing.solver.engines.dense.known_noise import noise_factor
from smoothing.solver.inputs.arrays import Array


def whitened(plan: Plan, residuals: Array, weights: Array | None) -> Array:
    """The usable rows' residuals in order of x, freed of their weights and their modelled correlation."""
    order = np.arange(len(residuals)) if plan.nodes is None else np.argsort(plan.data.x, kind="stable")
    if isinstance(plan.noise, np.ndarray):
        from scipy.linalg import solve_triangular

        return solve_triangular(noise_factor(plan.noise, plan.data), residuals, lower=True)[order]
    values = (residuals if weights is None else residuals * np.sqrt(weights))[order]
    if plan.rho:
        exponent = np.log(plan.rho) * plan.line.row_gaps / plan.line.median_gap
        values[1:] = (values[1:] - np.exp(exponent) * values[:-1]) / np.sqrt(-np.expm1(2 * exponent))
    return values


def autocorrelation(values: Array, lags: int) -> Array:
    values = values / (np.abs(values).max() or 1.0)  # so that no product overflows or vanishes
    centred = values - values.mean()
    products = np.array([centred[lag:] @ centred[: len(centred) - lag] for lag in range(lags + 1)])
    return products / products[0] if products[0] else np.eye(lags + 1)[0]


def normal_quantiles(values: Array, scale: float) -> tuple[Array, Array]:
    from scipy.special import ndtri

    return ndtri((np.arange(len(values)) + 0.5) / len(values)), np.sort(values) / (scale or 1.0)
