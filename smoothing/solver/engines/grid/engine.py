"""The engine for large surfaces: a banded Cholesky factor for each s, and a stochastic trace."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.linalg import cho_solve_banded, cholesky_banded

from smoothing.solver.engines.contract import Scan, Sweep, Truth
from smoothing.solver.engines.grid import bsplines
from smoothing.solver.engines.grid.banded import near_inverse
from smoothing.solver.engines.grid.mesh import Mesh
from smoothing.solver.engines.grid.refining import hides_detail, tolerance_for_d
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.runtime.blas import one_thread
from smoothing.solver.runtime.progress import checkpoint, counted

PLANES = 3


class Grid:
    """The plane is taken out of y and of the random vectors, where it would only cost digits."""

    null_dimension, least_df_margin, largest_weight, is_quick = PLANES, 1e-15, 1.0, False

    @one_thread()
    def __init__(self, mesh: Mesh, sites: Array, y: Array, weights: Array | None) -> None:
        self.mesh, self.sites, self.n, self.rank = mesh, sites, len(y), len(y)
        self.weights = np.ones(self.n) if weights is None else weights
        columns = np.vstack([np.ones(self.n), sites.T]).T
        moments = (columns.T * self.weights) @ columns
        plane = np.linalg.solve(moments, (self.weights * y) @ columns)
        self.y, self.z, self.plane = y, y - columns @ plane, mesh.planes() @ plane
        self.z_squared = float(self.weights @ self.z**2)

        # The trace's relative error falls as df grows, so a finer grid needs fewer vectors.
        probes = int(np.clip(2**16 // mesh.size, 4, 24))
        signs = np.random.default_rng(0).integers(0, 2**31, self.n)
        self.data, self.targets = mesh.gather(sites, self.weights, self.z, signs, probes)
        overlap = mesh.planes().T @ self.targets
        flat = np.linalg.solve(moments, overlap)
        self.targets -= self.data @ (mesh.planes() @ flat)
        lengths = self.n - (overlap * flat).sum(axis=0)[1:]
        self.targets[:, 1:] *= np.sqrt((self.n - PLANES) / lengths.sum())
        self.penalty = mesh.penalty()
        self._diagonals = [(k, self.data.diagonal(k), self.penalty.diagonal(k)) for k in mesh.offsets]

        self.s_range = 0.05 * mesh.spacing**2, 10.0 * self.n
        # Beyond these the normal equations would lose their last digits.
        self.s_limits = 1e-6 * mesh.spacing**2, self.n * max(10.0, 1e9 * mesh.spacing**4)

    def factor(self, s: float) -> Array:
        checkpoint()
        bands = np.zeros((self.mesh.offsets[-1] + 1, self.mesh.size), order="F")
        for k, data, penalty in self._diagonals:
            bands[k, : len(data)] = data + s * penalty
        return cholesky_banded(bands, overwrite_ab=True, lower=True, check_finite=False)

    @one_thread()
    def solve(self, s: float) -> "GridPosterior":
        factor = self.factor(s)
        solutions = cho_solve_banded((factor, True), self.targets, check_finite=False)
        alpha, explained = solutions[:, 0].copy(), (solutions * self.targets).sum(axis=0)
        penalty = s * float(alpha @ (self.penalty @ alpha))
        rss = max(self.z_squared - explained[0] - penalty, 1e-15 * self.z_squared)
        df = min(PLANES + float(explained[1:].sum()), self.n - 1e-9)
        log_determinant = 2 * float(np.log(factor[0]).sum()) - (self.mesh.size - PLANES) * np.log(s)
        return GridPosterior(self, s, alpha, float(rss), penalty, df, self.n - df, log_determinant)

    def scan(self, s: Array) -> Scan:
        fits = [self.solve(one) for one in counted("Solving on the grid", s.tolist())]
        return Scan(*(np.array([getattr(fit, name) for fit in fits]) for name in Scan._fields))

    def sweep(self, s: Array, truth: Truth | None) -> Sweep:
        rows = []
        for fit in map(self.solve, s.tolist()):
            residuals = fit.residuals()
            loocv = self.weights @ (residuals / np.maximum(1 - fit.leverage(), 1e-12)) ** 2
            error = 0.0 if truth is None else np.sum((self.y - residuals - truth.values) ** 2)
            rows.append((fit.rss, fit.df, fit.residual_df, loocv, error, 0.0))
        return Sweep(*np.array(rows).T)

    def norm(self, coefficients: Array) -> float:
        return float(np.sqrt(max(coefficients @ (self.data @ coefficients), 0.0) / self.n))


@dataclass(frozen=True, eq=False)
class GridPosterior:
    engine: Grid
    s: float
    alpha: Array  # without the plane
    rss: float
    penalty: float
    df: float
    residual_df: float
    log_determinant: float

    @cached_property
    @one_thread()
    def _covariances(self) -> Array:
        return near_inverse(self.engine.factor(self.s), self.engine.mesh.offsets)

    def residuals(self) -> Array:
        return self.engine.z - self.engine.mesh.values(self.alpha, self.engine.sites)

    def leverage(self) -> Array:
        return self.engine.weights * self.engine.mesh.variances(self._covariances, self.engine.sites)

    def mean(self, x: Array, nu: Any, basis: Array | None = None) -> Array:
        return self.engine.mesh.values(self.alpha + self.engine.plane, x, nu or (0, 0))

    def evaluate(self, x: Array, nu: Any, basis: Array | None = None) -> tuple[Array, Array]:
        return self.mean(x, nu), self.engine.mesh.variances(self._covariances, x)

    def is_fine_enough(self) -> bool:
        """Criterion D: whether the grid with half the cells holds all but a trifle of this fit."""
        engine, alpha = self.engine, self.alpha.reshape(self.engine.mesh.shape)
        detail = engine.norm((alpha - bsplines.coarse_part(bsplines.coarse_part(alpha).T).T).ravel())
        size, sigma = engine.norm(self.alpha), (self.rss / self.residual_df) ** 0.5
        allowed = size and size * tolerance_for_d(size, sigma, self.df, engine.n)
        if detail > allowed:
            return False
        return sigma <= allowed or not hides_detail(engine.sites, self.residuals() * np.sqrt(engine.weights))
