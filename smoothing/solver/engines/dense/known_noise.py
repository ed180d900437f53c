"""A spline under noise of known covariance B (Kimeldorf and Wahba 1970).

A diagonal B is only weights, and goes to the filter. Otherwise the dense engine gives the criteria and
the variances. The curve itself is the ordinary spline of the pseudo-data f̂ + B⁻¹r, which has the same
normal equations, so the filter gives all its derivatives.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from smoothing.solver.engines.contract import Sweep, Truth
from smoothing.solver.engines.dense.engine import MOST_SITES, Dense, DensePosterior, Prior
from smoothing.solver.engines.filter.engine import Chain
from smoothing.solver.engines.filter.posterior import ChainPosterior
from smoothing.solver.engines.filter.system import Track
from smoothing.solver.inputs.arrays import Array, as_floats
from smoothing.solver.inputs.observations import Observations


def check_dense_size(what: str, n: int) -> None:
    if n > MOST_SITES:
        raise ValueError(f"{what} needs the dense solver, which takes up to {MOST_SITES:,} rows, got {n:,}")


def check_covariance(noise: Any, data: Observations) -> Array:
    """The usable rows' part of the caller's matrix."""
    if np.ndim(noise) != 2 or np.shape(noise) != (data.rows, data.rows):
        came = f"shape {np.shape(noise)}" if np.ndim(noise) else repr(noise)
        raise ValueError(
            f"noise must be AR1(…) or a {data.rows} by {data.rows} covariance matrix, got {came}"
        )
    check_dense_size("A noise covariance", data.n)
    matrix = np.array(data.keep(data.keep(as_floats("noise", noise)).T).T)
    if not np.isfinite(matrix).all() or np.abs(matrix - matrix.T).max() > 1e-8 * np.abs(matrix).max():
        raise ValueError("noise must be a finite, symmetric matrix")
    return matrix


def noise_factor(matrix: Array | None, data: Observations) -> Array:
    """The factor that `Dense` takes. Weights scale the noise's rows and columns."""
    scale = np.ones(data.n) if data.weights is None else data.weights**-0.5
    if matrix is None:
        return scale
    try:
        return scale[:, None] * np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError:
        least = np.linalg.eigvalsh(matrix)[0]
        raise ValueError(f"noise must be positive definite, but has the eigenvalue {least:.3g}") from None


def is_diagonal(matrix: Array) -> bool:
    """And positive, so that `noise_factor` is left to refuse the rest."""
    return np.count_nonzero(matrix) == len(matrix) and bool((np.diag(matrix) > 0).all())


class KnownVariances(Chain):
    """The filter with weights of any mean, which scales s."""

    def __init__(self, track: Track) -> None:
        super().__init__(track)
        mean = float(track.weights.sum()) / self.n
        self.s_range = self.s_range[0], self.s_range[1] * mean
        if self.layout.periodic:
            self.s_limits = self.s_limits[0], self.s_limits[1] * mean


class KnownNoise(Dense):
    """`ordinary(y)` is the filter for the same penalty under white noise."""

    def __init__(
        self,
        prior: Prior,
        x: Array,
        y: Array,
        noise: Array,
        basis: Array | None,
        ordinary: Callable[[Array], Chain],
    ) -> None:
        super().__init__(prior, x, y, noise, basis)
        self.ordinary = ordinary

    @cached_property
    def places(self) -> Array:
        """With a period, the phases."""
        nodes = self.ordinary(self.y).track.nodes
        return nodes.to_rows(nodes.x)[:, None]

    def solve(self, s: float) -> "KnownNoisePosterior":
        dense = super().solve(s)
        return KnownNoisePosterior(self, s, dense.rss, dense.df, dense.residual_df)

    def sweep(self, s: Array, truth: Truth | None) -> Sweep:
        sweep = super().sweep(s, truth)
        if truth is not None:
            flat = None if self.basis is None else 0 * self.basis
            for k, one in enumerate(s.tolist()):
                sweep.slope_error[k] = np.sum((self.solve(one).mean(self.sites, 1, flat) - truth.slopes) ** 2)
        return sweep


@dataclass(frozen=True, eq=False)
class KnownNoisePosterior(DensePosterior):
    engine: KnownNoise

    @cached_property
    def _curve(self) -> ChainPosterior:
        engine = self.engine
        pseudo_data = engine.y - self.residuals() + engine.whiten(self.white_residuals, transposed=True)
        return engine.ordinary(pseudo_data).solve(self.s)

    def mean(self, x: Array, nu: int, basis: Array | None = None) -> Array:
        return self._curve.mean(x, nu, basis)

    def pieces(self) -> tuple[Array, Array]:
        return self._curve.pieces()
