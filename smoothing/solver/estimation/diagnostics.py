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


def has_structure(values: Array) -> bool:
    """Whether sums of neighbouring values, at any length, vary far more than independent ones would."""
    variance = values @ values / len(values)
    while variance and len(values) >= 16:
        values = (values[:-1:2] + values[1::2]) / np.sqrt(2)
        # Four standard errors of a mean square, and never less than a quarter.
        if values @ values / len(values) > variance * (1 + max(0.25, 4 * np.sqrt(2 / len(values)))):
            return True
    return False
