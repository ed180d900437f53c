"""The residuals as the model sees them: they should look like independent normal draws."""

import numpy as np

from smoothing.solver.inputs.arrays import Array


def autocorrelation(values: Array, lags: int) -> Array:
    values = values / (np.abs(values).max() or 1.0)  # so that no product overflows or vanishes
    centred = values - values.mean()
    products = np.array([centred[lag:] @ centred[: len(centred) - lag] for lag in range(lags + 1)])
    return products / products[0] if products[0] else np.eye(lags + 1)[0]


def normal_quantiles(values: Array, scale: float) -> tuple[Array, Array]:
    from scipy.special import ndtri

    return ndtri((np.arange(len(values)) + 0.5) / len(values)), np.sort(values) / (scale or 1.0)
