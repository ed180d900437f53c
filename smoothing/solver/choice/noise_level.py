"""An estimate of σ that needs no λ."""

import numpy as np

from smoothing.solver.inputs.arrays import Array

MAD_TO_SIGMA = 1.4826


def pseudo_residuals(x: Array, y: Array, weights: Array | None) -> Array:
    """Each inner point's distance from the line through its neighbours, scaled to the variance σ².

    The x are ascending. This is the estimator of Gasser, Sroka and Jennen-Steinmetz.
    """
    before, width = x[1:-1] - x[:-2], x[2:] - x[:-2]
    right = np.divide(before, width, out=np.full(len(width), 0.5), where=width > 0)
    variance = np.ones(len(y)) if weights is None else 1 / weights
    residuals = (1 - right) * (y[:-2] - y[1:-1]) + right * (y[2:] - y[1:-1])
    return residuals / np.sqrt((1 - right) ** 2 * variance[:-2] + right**2 * variance[2:] + variance[1:-1])


def estimate_sigma(x: Array, y: Array, weights: Array | None) -> float:
    if len(y) < 3:
        return float(np.std(y, ddof=1))
    order = np.argsort(x, kind="stable")
    residuals = pseudo_residuals(x[order], y[order], None if weights is None else weights[order])
    return float(np.sqrt(np.mean(residuals**2)))
