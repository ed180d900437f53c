"""The prior that a penalty stands for, seen on its own (Kimeldorf and Wahba 1970, Wahba 1978)."""

import numpy as np

from smoothing.solver.inputs.arrays import Array
from smoothing.solver.model.covariances import ProcessPrior
from smoothing.solver.model.penalties import Kernel, LSpline

UNIT_INTERVAL = np.array([0.0, 1.0])


def covariance(penalty: LSpline, t: Array) -> Array:
    """The covariance of f among points of t, when Lf is unit white noise."""
    return ProcessPrior(penalty.process(1.0), UNIT_INTERVAL, 1.0).own(t, 0)


def spectrum(penalty: LSpline, frequency: Array) -> Array:
    """1 / |L(2πiν)|²."""
    return 1 / np.abs(np.polyval([1, *penalty.process(1.0).coefficients[::-1]], 2j * np.pi * frequency)) ** 2


def sample_paths(matrix: Array, count: int, seed: int) -> Array:
    """Draws with this covariance, one in each row. They move smoothly as the covariance does."""
    values, vectors = np.linalg.eigh(matrix)
    root = vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T
    return np.random.default_rng(seed).standard_normal((count, len(matrix))) @ root


def proper_cubic_prior(xi: float) -> Kernel:
    """An integrated Wiener process from t = 0, plus a line whose two coefficients have the variance ξ."""

    def function(a: Array, b: Array) -> Array:
        early, late = np.minimum.outer(a, b), np.maximum.outer(a, b)
        return xi * (1 + np.outer(a, b)) + early**2 * (3 * late - early) / 6

    return Kernel(function)
