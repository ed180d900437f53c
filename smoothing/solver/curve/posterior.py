"""A fitted curve in the caller's units, on x that are already checked numbers."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from math import log, sqrt

import numpy as np

from smoothing.solver.engines.contract import CurvePosterior
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.model.basis import Basis, Step

BAND_DRAWS = 2000
POINTS_PER_DF, MOST_POINTS = 12, 1200  # of the grid on which a draw's largest excursion is sought


@dataclass(frozen=True, eq=False)
class Curve:
    """`sites` are where the data lie: ascending on a line, and within one period on a circle."""

    posterior: CurvePosterior
    basis: Basis | None
    centre: float
    unit: float
    scale: float
    sites: Array
    period: float | None
    columns: Mapping[str, Array] = field(default_factory=dict)

    def _regressors(self, x: Array, nu: int) -> Array | None:
        return None if self.basis is None else self.basis.rows(x, nu, self.columns)

    def _restore(self, mean: Array, nu: int) -> Array:
        return mean * self.unit + (self.centre if nu == 0 else 0.0)

    def mean(self, x: Array, nu: int) -> Array:
        return self._restore(self.posterior.mean(x, nu, self._regressors(x, nu)), nu)

    def by_pieces(self, x: Array) -> Array:
        """A polynomial spline's values, quickly, at many more x than it has knots."""
        from scipy.interpolate import PPoly

        breaks, coefficients = self.posterior.pieces()
        return self._restore(PPoly(coefficients, breaks)(x), 0)

    def with_error(self, x: Array, nu: int) -> tuple[Array, Array]:
        mean, variance = self.posterior.evaluate(x, nu, self._regressors(x, nu))
        return self._restore(mean, nu), np.sqrt(variance) * self.scale

    def band(self, x: Array, nu: int, reach: float) -> Array:
        mean, error = self.with_error(x, nu)
        return np.array([mean - reach * error, mean + reach * error])

    def deviations(self, x: Array, nu: int, count: int, seed: int = 0) -> Array:
        random = np.random.default_rng(seed)
        return self.posterior.deviations(x, nu, self._regressors(x, nu), count, random) * self.scale

    def without_steps(self) -> "Curve":
        """Each step held at its mean, as a column is."""
        if self.basis is None:
            return self
        functions = tuple(None if isinstance(f, Step) else f for f in self.basis.functions)
        return replace(self, basis=replace(self.basis, functions=functions))

    def grid(self, count: int) -> Array:
        """Points that are denser where the data are, as the curve's detail is."""
        low, high = self.sites[0], self.sites[-1] if self.period is None else self.sites[0] + self.period
        step = max(1, len(self.sites) // count)
        knots = np.append(self.sites[:-1:step], high)
        position = (knots - low) / (high - low) + np.linspace(0, 1, len(knots))
        return np.unique(np.interp(np.linspace(0, 2, count), position, knots))

    def simultaneous_reach(self, nu: int, level: float, on_line: bool) -> float:
        """The standard errors on each side that hold `level` of the posterior's whole curves."""
        x = self.grid(max(200, int(POINTS_PER_DF * self.posterior.df))) if on_line else self.sites
        part = x[max(0, (len(x) - MOST_POINTS) // 2) :][:MOST_POINTS]
        draws = np.abs(self.deviations(part, nu, BAND_DRAWS))
        errors = self.with_error(part, nu)[1]
        excursions = np.divide(draws, errors, out=np.zeros_like(draws), where=errors > 0).max(axis=1)
        # The chance of passing c is proportional to the length times exp(−c²/2).
        return sqrt(np.quantile(excursions, level) ** 2 + 2 * log(len(x) / len(part)))
