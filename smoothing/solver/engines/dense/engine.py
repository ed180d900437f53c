"""The dense engine: any kernel and any noise covariance, with one decomposition for all λ.

It solves Wahba (1978, eq. 2.5) on the contrasts, the directions that no unpenalised function reaches.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from smoothing.errors import InputError
from smoothing.solver.engines.contract import Scan, Sweep, Truth
from smoothing.solver.engines.dense.eigen import eigh
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.model.covariances import Prior
from smoothing.solver.model.support import MOST_SITES
from smoothing.solver.runtime.blas import one_thread
from smoothing.solver.runtime.progress import checkpoint, counted

BLOCK = 512  # new sites evaluated at once
COLLINEAR = 1e-10


class Probe(NamedTuple):
    """Whatever an evaluation needs that does not depend on s, with a column for each site."""

    fixed: Array  # the unpenalised functions' share, in orthonormal coordinates
    overlap: Array  # fixedᵀ·overlap, made symmetric, corrects the prior covariance for that share
    modes: Array


class Dense:
    """`noise` is B's lower Cholesky factor, or its diagonal as a vector."""

    least_df_margin, largest_weight, is_quick = 1e-15, 1.0, False

    @one_thread()
    def __init__(self, prior: Prior, sites: Any, y: Array, noise: Array, basis: Array | None = None) -> None:
        self.prior, self.sites, self.y, self.noise, self.basis, self.n = prior, sites, y, noise, basis, len(y)
        null = self.whiten(self._null(sites, 0, basis))
        self.null_dimension = p = null.shape[1]
        self.q, self.r = np.linalg.qr(null)
        if p >= self.n or (np.abs(np.diag(self.r)) <= COLLINEAR * np.linalg.norm(null, axis=0)).any():
            raise InputError("The data cannot tell the unpenalised functions apart: leave one out.")

        kernel = self.whiten(self.whiten(prior.link(sites, 0)).T)
        checkpoint()
        size = float(np.linalg.norm(kernel))
        self.kernel_q = kernel @ self.q
        # Project the unpenalised directions out, and give them an eigenvalue that sorts first.
        half = self.kernel_q - self.q @ (self.q.T @ self.kernel_q - size * np.eye(p)) / 2
        kernel -= np.hstack([self.q, half]) @ np.hstack([half, self.q]).T
        values, vectors = eigh(kernel)
        self.floor = 4 * np.finfo(float).eps * size
        if values[p] < -1e-8 * size:
            raise InputError(f"The kernel is not a covariance: it has the eigenvalue {values[p]:.3g}.")
        self.values, self.vectors = np.where(values[p:] > self.floor, values[p:], 0.0), vectors[:, p:]
        self.rank = p + int(np.count_nonzero(self.values))
        if self.rank == p:
            raise InputError("The kernel adds nothing to the unpenalised functions at these sites.")
        self.white_y = self.whiten(y)
        self.z = self.vectors.T @ self.white_y
        least = float(self.values[self.n - self.rank])
        self.s_range = 1e-4 * least, 1e4 * float(self.values.sum())
        self.s_limits = 1e-18 * least, 1e18 * self.s_range[1]

    @cached_property
    def places(self) -> Array | None:
        """The sites as rows of coordinates, if they are numbers."""
        sites = np.asarray(self.sites)
        if sites.dtype.kind not in "fiu" or not np.isfinite(sites).all():
            return None
        return sites.reshape(self.n, -1).astype(float)

    @property
    def distinct(self) -> int:
        return self.n if self.places is None else len(np.unique(self.places, axis=0))

    def _null(self, sites: Any, nu: Any, basis: Array | None) -> Array:
        null = self.prior.null(sites, nu)
        return null if basis is None else np.hstack([null, basis])

    def whiten(self, columns: Array, transposed: bool = False) -> Array:
        from scipy.linalg import solve_triangular

        if self.noise.ndim == 1:
            return (columns.T / self.noise).T
        return solve_triangular(self.noise, columns, lower=True, trans=int(transposed), check_finite=False)

    def colour(self, columns: Array) -> Array:
        return (columns.T * self.noise).T if self.noise.ndim == 1 else self.noise @ columns

    def kept(self, s: Array) -> Array:
        """The eigenvalues of I − A, with a column for each s."""
        return s / (self.values[:, None] + s)

    def scan(self, s: Array) -> Scan:
        kept, ratios = self.kept(s), self.values[:, None] / s
        squares = self.z**2
        return Scan(
            squares @ kept**2,
            squares @ (kept**2 * ratios),
            self.null_dimension + (kept * ratios).sum(axis=0),
            kept.sum(axis=0),
            np.log1p(ratios).sum(axis=0),
        )

    @cached_property
    def _duals(self) -> Array:
        return self.whiten(self.vectors, transposed=True)

    def leverage(self, s: float) -> Array:
        kept = self.kept(np.array([s]))[:, 0]
        if self.noise.ndim == 1:
            return 1 - np.einsum("ij,ij,j->i", self.vectors, self.vectors, kept)
        return 1 - np.einsum("ij,ij,j->i", self.colour(self.vectors), self._duals, kept)

    def sweep(self, s: Array, truth: Truth | None) -> Sweep:
        scan, kept = self.scan(s), self.kept(s)
        white = self.vectors @ (kept * self.z[:, None])
        left_out = self.whiten(white, transposed=True) / (self._duals**2 @ kept)
        variances = self.noise**2 if self.noise.ndim == 1 else (self.noise**2).sum(axis=1)
        error, slope_error = np.zeros((2, len(s)))
        if truth is not None:
            error = (((self.y - truth.values)[:, None] - self.colour(white)) ** 2).sum(axis=0)
        return Sweep(scan.rss, scan.df, scan.residual_df, (1 / variances) @ left_out**2, error, slope_error)

    def fixed(self, sites: Any, nu: Any, basis: Array | None) -> Array:
        return np.linalg.solve(self.r.T, self._null(sites, nu, basis).T)

    def probe(self, fixed: Array, link: Array) -> Probe:
        """`link` is the whitened covariance of the data with the new sites."""
        rest = link - self.kernel_q @ fixed
        return Probe(fixed, self.q.T @ (link + rest), self.vectors.T @ rest)

    def solve(self, s: float) -> "DensePosterior":
        scan = self.scan(np.array([s]))
        return DensePosterior(self, s, float(scan.rss[0]), float(scan.df[0]), float(scan.residual_df[0]))


@dataclass(frozen=True, eq=False)
class DensePosterior:
    engine: Dense
    s: float
    rss: float
    df: float
    residual_df: float

    @cached_property
    def _inverse(self) -> Array:
        values = self.engine.values
        # Near interpolation, a mode that the kernel does not reach would only magnify rounding.
        return np.where((values > 0) | (self.s > 1e6 * self.engine.floor), 1 / (values + self.s), 0.0)

    @cached_property
    def white_residuals(self) -> Array:
        engine = self.engine
        return engine.vectors @ (engine.kept(np.array([self.s]))[:, 0] * engine.z)

    @cached_property
    def _weights(self) -> tuple[Array, Array]:
        """The multiples of the kernel's sections, and of the unpenalised functions."""
        engine = self.engine
        white = engine.vectors @ (self._inverse * engine.z)
        fixed = engine.q.T @ engine.white_y - engine.kernel_q.T @ white
        return engine.whiten(white, transposed=True), fixed

    def residuals(self) -> Array:
        return self.engine.colour(self.white_residuals)

    def leverage(self) -> Array:
        return self.engine.leverage(self.s)

    def moments(self, probe: Probe, prior_variance: Array | float) -> tuple[Array, Array]:
        engine, (fixed, overlap, modes) = self.engine, probe
        mean = (engine.q.T @ engine.white_y) @ fixed + (self._inverse * engine.z) @ modes
        explained = (fixed * overlap).sum(axis=0) + np.einsum("j,jp,jp->p", self._inverse, modes, modes)
        return mean, np.maximum(prior_variance - explained, 0) / self.s + (fixed**2).sum(axis=0)

    def _blocks(self, x: Any, nu: Any, basis: Array | None) -> Iterator[tuple[slice, Array, Array]]:
        for start in counted("Reading off the fit", range(0, len(x), BLOCK)):
            part = slice(start, start + BLOCK)
            fixed = self.engine.fixed(x[part], nu, None if basis is None else basis[part])
            yield part, fixed, self.engine.prior.link(x[part], nu)

    def mean(self, x: Any, nu: Any, basis: Array | None = None) -> Array:
        mean, (sections, unpenalised) = np.empty(len(x)), self._weights
        for part, fixed, link in self._blocks(x, nu, basis):
            mean[part] = sections @ link + unpenalised @ fixed
        return mean

    def evaluate(self, x: Any, nu: Any, basis: Array | None = None) -> tuple[Array, Array]:
        engine, (mean, variance) = self.engine, np.empty((2, len(x)))
        for part, fixed, link in self._blocks(x, nu, basis):
            probe = engine.probe(fixed, engine.whiten(link))
            mean[part], variance[part] = self.moments(probe, engine.prior.variance(x[part], nu))
        return mean, variance

    def coefficients(self) -> tuple[Array, Array]:
        engine = self.engine
        count = 0 if engine.basis is None else engine.basis.shape[1]
        fixed = np.linalg.inv(engine.r.T)[:, engine.null_dimension - count :]
        return self.moments(engine.probe(fixed, np.zeros((engine.n, count))), 0.0)

    @one_thread()
    def deviations(
        self, x: Any, nu: int, basis: Array | None, count: int, random: np.random.Generator
    ) -> Array:
        engine = self.engine
        if len(x) > MOST_SITES:
            raise InputError(f"The dense solver draws at up to {MOST_SITES:,} points, got {len(x):,}")
        fixed, overlap, modes = engine.probe(
            engine.fixed(x, nu, basis), engine.whiten(engine.prior.link(x, nu))
        )
        explained = (fixed.T @ overlap + overlap.T @ fixed) / 2 + modes.T @ (self._inverse[:, None] * modes)
        values, vectors = eigh((engine.prior.own(x, nu) - explained) / self.s + fixed.T @ fixed)
        return random.standard_normal((count, len(x))) @ (vectors * np.sqrt(np.maximum(values, 0))).T
