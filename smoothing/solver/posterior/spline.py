"""One spline's normal posterior, as a `Curve`."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from math import factorial
from typing import Any

import numpy as np

from smoothing.errors import InputError
from smoothing.solver.engines.contract import CurvePosterior
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.model.basis import Basis, Step
from smoothing.solver.posterior.curve import Curve, Measurement
from smoothing.solver.posterior.quadrature import panel_edges, quadrature

UNKNOWN = 1e200  # a variance near which the filter's diffuse start would cap the result


@dataclass(frozen=True, eq=False)
class SplineCurve(Curve):
    posterior: CurvePosterior
    basis: Basis | None
    centre: float
    unit: float
    scale: float
    sites: Array
    period: float | None
    columns: Mapping[str, Array] = field(default_factory=dict)

    @property
    def df(self) -> float:
        return self.posterior.df

    @property
    def size(self) -> float:
        return abs(self.centre) + self.unit

    @property
    def steps(self) -> Array:
        if self.basis is None:
            return super().steps
        clock, places = self.basis.data.clock, (f.at for f in self.basis.functions if isinstance(f, Step))
        return np.array([at if clock.origin is None else clock.numbers("A step", at) for at in places], float)

    def _regressors(self, x: Array, nu: int) -> Array | None:
        return None if self.basis is None else self.basis.rows(x, nu, self.columns)

    def _restore(self, mean: Array, nu: int) -> Array:
        return mean * self.unit + (self.centre if nu == 0 else 0.0)

    def mean(self, x: Array, nu: int) -> Array:
        return self._restore(self.posterior.mean(x, nu, self._regressors(x, nu)), nu)

    def polynomial(self, m: int, span: float) -> Any:
        """A polynomial spline of order m as a `PPoly`, which is quicker at many more x than it has knots."""
        from scipy.interpolate import PPoly

        breaks = self.posterior.knots
        if not self.period:  # one more piece at each end carries the polynomial onwards
            breaks = np.concatenate([[breaks[0] - span], breaks, [breaks[-1] + span]])
        with np.errstate(over="ignore"):  # of variances, which are not used
            coefficients = np.array([self.mean(breaks[:-1], nu) / factorial(nu) for nu in range(2 * m)])
        if not self.period:
            coefficients[m:, -1] = 0
        return PPoly(coefficients[::-1], breaks, "periodic" if self.period else True)

    def with_error(self, x: Array, nu: int) -> tuple[Array, Array]:
        mean, variance = self.posterior.evaluate(x, nu, self._regressors(x, nu))
        return self._restore(mean, nu), np.sqrt(variance) * self.scale

    def deviations(self, x: Array, nu: int, count: int, seed: int = 0) -> Array:
        random = np.random.default_rng(seed)
        return self.posterior.deviations(x, nu, self._regressors(x, nu), count, random) * self.scale

    def without_steps(self) -> Curve:
        """Each step held at its mean, as a column is."""
        if self.basis is None:
            return self
        functions = tuple(None if isinstance(f, Step) else f for f in self.basis.functions)
        return replace(self, basis=replace(self.basis, functions=functions))

    def _basis_integrals(self, basis: Basis, x: Array, weights: Array) -> Array:
        if not np.ptp(x):
            return np.zeros(basis.values.shape[1])
        edges = panel_edges(self, np.unique(x))
        panels = quadrature(lambda at: basis.rows(at, 0, {}), edges)
        running = np.vstack([np.zeros(panels.shape[1]), np.cumsum(panels, axis=0)])
        return weights @ running[np.searchsorted(edges, x)]

    def weighted_sum(self, x: Array, weights: Array, integrate: bool) -> Measurement:
        row = None
        if (basis := self.basis) is not None:
            row = self._basis_integrals(basis, x, weights) if integrate else weights @ basis.rows(x, 0, {})
        with np.errstate(all="ignore"):
            mean, variance = self.posterior.weighted_sum(x, weights, integrate, row)
            of_constant = float(weights @ (x - x[0]) if integrate else weights.sum())
            value = mean * self.unit + self.centre * of_constant
            at_ends = self.posterior.evaluate(x[[0, -1]], 0, None if row is None else np.zeros((2, len(row))))
        if not np.isfinite([value, variance]).all() or not (at_ends[1] < UNKNOWN).all():
            raise InputError(
                "The range is too far from the data: the result grows beyond floating point there."
            )
        return Measurement(float(value), float(variance**0.5 * self.scale))
