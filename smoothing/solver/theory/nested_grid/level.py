"""One grid of the nested-grid iteration: its equations, their SOR sweeps, and gcv's derivatives.

Numbers in brackets are the paper's equations. θ is log λ, and a prime is a derivative in θ.
"""

from typing import NamedTuple

import numpy as np

from smoothing.solver.engines.grid import bsplines
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.runtime.compiling import compiled
from smoothing.solver.runtime.tracing import Index, Memory, Recorder

FLOPS_PER_ROW = 12
LINES = 2  # the unpenalised functions, which were taken out of z and u


def _sor_sweeps(
    code: Recorder,
    _: None,
    sweeps: Index,
    size: Index,
    omega: Memory,
    bands: Memory,
    target: Memory,
    x: Memory,
) -> None:
    """`bands` and `x` have two rows of zeros at each end."""
    with code.loop(sweeps), code.loop(size) as row:
        i, rest = row + 2, target[row]
        for k in (1, 2):
            rest = rest - bands[(i - k) * 3 + k] * x[i - k] - bands[i * 3 + k] * x[i + k]
        x[i] += omega[0] * (rest / bands[i * 3] - x[i])


def _sor(bands: Array, solution: Array, target: Array, sweeps: int, relaxation: float) -> None:
    """`bands[k, i]` is the symmetric matrix's entry (i, i + k)."""
    padded_bands, padded = np.zeros((len(solution) + 4, 3)), np.zeros(len(solution) + 4)
    padded_bands[2:-2], padded[2:-2] = bands.T, solution
    compiled(_sor_sweeps)((sweeps, len(solution), np.array([relaxation]), padded_bands, target, padded))
    solution[:] = padded[2:-2]


class Score(NamedTuple):
    rss: float
    trace: float  # Tr = tr (I − A)
    gcv: float
    slope: float
    curvature: float


class Level:
    """An `unknowns` array holds α, α′, α″, b and b′ as its rows."""

    def __init__(self, t: Array, z: Array, u: Array, cells: int) -> None:
        self.cells, self.n = cells, len(t)
        self.design = bsplines.design(t * cells, cells)
        self.data = self.design.T @ self.design
        self.roughness = self.n * cells**3 * bsplines.gram(cells, 2)  # with the n that (15) drops
        self.targets, self.z_squared = (self.design.T @ z, self.design.T @ u), float(z @ z)
        self._bands = np.array(
            [[np.pad(matrix.diagonal(k), (0, k)) for k in range(3)] for matrix in (self.data, self.roughness)]
        )
        self.balance = float(np.log(self.data.trace() / self.roughness.trace()))  # θ that weighs both alike

    def sweep(self, unknowns: Array, theta: float, sweeps: int, second: bool) -> int:
        """Improve the unknowns in place, α″ and b′ only if `second`. Returns the flops spent."""
        alpha, alpha1, alpha2, b, b1 = unknowns
        bands = self._bands[0] + np.exp(theta) * self._bands[1]
        # As the penalty comes to outweigh the data, SOR needs more sweeps and more over-relaxation.
        stiffness = float(np.exp(max(theta - self.balance, 0.0) / 2))
        sweeps, relaxation = sweeps * max(1, round(stiffness / 4)), 2 / (1 + 1 / (1 + stiffness))
        _sor(bands, alpha, self.targets[0], sweeps, relaxation)  # (17)
        v1 = self.data @ alpha - self.targets[0]
        _sor(bands, alpha1, v1, sweeps, relaxation)  # (28)
        _sor(bands, b, self.targets[1], sweeps, relaxation)  # (31)
        if second:
            _sor(bands, alpha2, 2 * (self.data @ alpha1) - v1, sweeps, relaxation)  # (29)
            _sor(bands, b1, -np.exp(theta) * (self.roughness @ b), sweeps, relaxation)  # (32)
        return (5 if second else 3) * (sweeps + 1) * FLOPS_PER_ROW * (self.cells + 2)

    def score(self, unknowns: Array, theta: float) -> Score:
        alpha, alpha1, alpha2, b, b1 = unknowns
        v1, bent = self.data @ alpha - self.targets[0], np.exp(theta) * (self.roughness @ b)
        rss = max(self.z_squared + alpha @ (v1 - self.targets[0]), 1e-15 * self.z_squared, 1e-300)
        trace = max(self.n - LINES - self.targets[1] @ b, 1e-9)
        # (25), (26), (33) and (34), each over R or Tr, give the derivatives of log gcv.
        rss1, rss2 = 2 * v1 @ alpha1 / rss, 2 * (v1 @ alpha2 + alpha1 @ (self.data @ alpha1)) / rss
        trace1, trace2 = b @ bent / trace, (b + 2 * b1) @ bent / trace
        gcv, growth = self.n * rss / trace**2, rss1 - 2 * trace1
        bend = growth**2 + rss2 - rss1**2 - 2 * (trace2 - trace1**2)
        return Score(*map(float, (rss, trace, gcv, gcv * growth, gcv * bend)))

    def norm(self, coefficients: Array) -> float:
        """A spline's root mean square at the data."""
        return float(np.sqrt(max(coefficients @ (self.data @ coefficients), 0.0) / self.n))

    def distance_to_solution(self, alpha: Array, theta: float) -> float:
        """How far the sweeps still are from the answer of (17). It only judges them, and moves nothing."""
        from scipy.linalg import solveh_banded

        bands = self._bands[0] + np.exp(theta) * self._bands[1]
        return self.norm(alpha - solveh_banded(bands, self.targets[0], lower=True))
