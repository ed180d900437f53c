"""A spline under noise of known covariance B (Kimeldorf and Wahba 1970).

The dense engine gives the criteria and the variances. The curve itself is the ordinary spline of the
pseudo-data f̂ + B⁻¹r, which has the same normal equations, so the filter gives all its derivatives.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from smoothing.solver.engines.contract import Sweep, Truth
from smoothing.solver.engines.dense.engine import Dense, DensePosterior
from smoothing.solver.engines.filter.engine import Filter
from smoothing.solver.engines.filter.posterior import FilterPosterior
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.model.covariances import INTEGRAL, Prior


class KnownNoise(Dense):
    """`ordinary(y)` is the filter for the same penalty under white noise."""

    def __init__(
        self,
        prior: Prior,
        x: Array,
        y: Array,
        noise: Array,
        basis: Array | None,
        ordinary: Callable[[Array], Filter],
    ) -> None:
        super().__init__(prior, x, y, noise, basis)
        self.ordinary = ordinary

    @cached_property
    def places(self) -> Array:
        """With a period, the phases."""
        nodes = self.ordinary(self.y).system.nodes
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
    def _curve(self) -> FilterPosterior:
        engine = self.engine
        pseudo_data = engine.y - self.residuals() + engine.whiten(self.white_residuals, transposed=True)
        return engine.ordinary(pseudo_data).solve(self.s)

    def mean(self, x: Array, nu: int, basis: Array | None = None) -> Array:
        return self._curve.mean(x, nu, basis)

    def weighted_sum(
        self, x: Array, weights: Array, integrate: bool, basis: Array | None
    ) -> tuple[float, float]:
        engine, nu = self.engine, INTEGRAL if integrate else 0
        null = np.append(weights @ engine.prior.null(x, nu), () if basis is None else basis)
        link = engine.whiten(engine.prior.link(x, nu) @ weights[:, None])
        probe = engine.probe(np.linalg.solve(engine.r.T, null[:, None]), link)
        _, variance = self.moments(probe, weights @ engine.prior.own(x, nu) @ weights)
        return self._curve.weighted_sum(x, weights, integrate, basis)[0], float(variance[0])

    @property
    def knots(self) -> Array:
        return self._curve.knots
