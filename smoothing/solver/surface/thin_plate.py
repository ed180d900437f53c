"""The thin plate penalty's kernel in the plane (Wahba 1978), for the dense engine."""

from dataclasses import dataclass
from math import perm, pi
from typing import Any

import numpy as np

from smoothing.solver.inputs.arrays import Array
from smoothing.solver.model.covariances import Prior

# E(r) = CONSTANTS[m]·r^(2m−2)·log r² is the fundamental solution of (−Δ)ᵐ.
CONSTANTS = {2: 1 / (16 * pi), 3: -1 / (256 * pi)}


@dataclass(frozen=True, eq=False)
class ThinPlate(Prior):
    """`nu` is 0, or (1, 0) or (0, 1) for a first derivative."""

    m: int
    data: Array
    remedy = "Use m = 2, fit distant groups of sites separately, merge sites that nearly coincide"

    def between(self, a: Array, b: Array, nu_a: Any, nu_b: Any) -> Array:
        from scipy.spatial.distance import cdist

        squares, power = cdist(a, b, "sqeuclidean"), self.m - 1
        values = np.log(squares + 1e-300)
        if nu_b:
            axis = nu_b.index(1)
            values = (power * values + 1) * (2 * (b[:, axis] - a[:, axis, None]))
            power -= 1
        for _ in range(power):
            values *= squares
        values *= CONSTANTS[self.m]
        return values

    def variance(self, sites: Array, nu: Any) -> Array:
        return np.zeros(len(sites))

    def null(self, sites: Array, nu: Any) -> Array:
        (a, b), (da, db) = sites.T, nu or (0, 0)
        powers = [(i, j) for i in range(self.m) for j in range(self.m - i)]
        return np.column_stack(
            [perm(i, da) * perm(j, db) * a ** max(i - da, 0) * b ** max(j - db, 0) for i, j in powers]
        )
