"""What the measures need of a curve, in the caller's units and on x that are already checked numbers."""

from abc import ABC, abstractmethod
from math import log, sqrt
from typing import NamedTuple

import numpy as np

from smoothing.solver.inputs.arrays import Array

BAND_DRAWS = 2000
POINTS_PER_DF, MOST_POINTS = 12, 1200  # of the grid on which a draw's largest excursion is sought
ROUNDING = 1e-13  # of a curve's size


class Measurement(NamedTuple):
    """An estimate and its standard error."""

    value: float
    stderr: float

    def less(self, other: "Measurement") -> "Measurement":
        """Subtract an independent measurement.

        Parameters
        ----------
        other : Measurement
            What to subtract.

        Returns
        -------
        Measurement
            The difference, with the errors added in quadrature.

        Examples
        --------
        >>> smoothing.Measurement(5.0, 3.0).less(smoothing.Measurement(1.0, 4.0))
        Measurement(value=4.0, stderr=5.0)
        """
        return Measurement(self.value - other.value, float(np.hypot(self.stderr, other.stderr)))

    def over(self, length: float) -> "Measurement":
        """Divide by an exact number.

        Parameters
        ----------
        length : float
            The divisor.

        Returns
        -------
        Measurement
            The quotient, with its standard error.

        Examples
        --------
        >>> smoothing.Measurement(5.0, 3.0).over(2)
        Measurement(value=2.5, stderr=1.5)
        """
        return Measurement(self.value / length, self.stderr / abs(length))


class Curve(ABC):
    """A distribution of curves. `nu` is the order of a derivative.

    A subclass gives the four abstract members. One whose values are not normal also gives `band` and `score`.
    """

    sites: Array  # where the data lie: ascending on a line, and within one period on a circle
    period: float | None
    scale: float  # the standard error of one row

    @property
    @abstractmethod
    def df(self) -> float:
        """About how many times the curve can turn."""

    @abstractmethod
    def with_error(self, x: Array, nu: int) -> tuple[Array, Array]:
        """The mean and the standard error."""

    @abstractmethod
    def deviations(self, x: Array, nu: int, count: int, seed: int = 0) -> Array:
        """Draws less the mean, one in each row."""

    @abstractmethod
    def weighted_sum(self, x: Array, weights: Array, integrate: bool) -> Measurement:
        """Σ weights·f(x), or Σ weights·∫ˣf with weights that sum to zero."""

    def mean(self, x: Array, nu: int) -> Array:
        return self.with_error(x, nu)[0]

    def band(self, x: Array, nu: int, z: float) -> Array:
        """The two quantiles that a normal distribution has `z` standard errors from its mean."""
        mean, error = self.with_error(x, nu)
        return np.array([mean - z * error, mean + z * error])

    def score(self, x: Array, nu: int, value: float = 0.0) -> Array:
        """The z for which Φ(z) is the chance that the curve lies above `value`. Rounding counts as error."""
        mean, error = self.with_error(x, nu)
        error = error + ROUNDING * (np.abs(mean) + (nu == 0) * self.size)
        return np.divide(mean - value, error, out=np.zeros_like(mean), where=error != 0)

    @property
    def size(self) -> float:
        """That of the numbers from which the values are computed."""
        return 0.0

    @property
    def steps(self) -> Array:
        """The x at which the curve jumps."""
        return np.empty(0)

    def without_steps(self) -> "Curve":
        return self

    def grid(self, count: int, sites: Array | None = None) -> Array:
        """Points that are denser where the data are, as the curve's detail is. `sites` may be a part."""
        sites = self.sites if sites is None else sites
        low, high = sites[0], sites[-1] if self.period is None else sites[0] + self.period
        knots = np.append(sites[: -1 : max(1, len(sites) // count)], high)
        position = (knots - low) / (high - low) + np.linspace(0, 1, len(knots))
        return np.unique(np.interp(np.linspace(0, 2, count), position, knots))

    def simultaneous_critical_value(self, nu: int, level: float, on_line: bool) -> float:
        """The `z` of the band that holds `level` of the whole curves."""
        x = self.grid(max(200, int(POINTS_PER_DF * self.df))) if on_line else self.sites
        part = x[max(0, (len(x) - MOST_POINTS) // 2) :][:MOST_POINTS]
        draws = np.abs(self.deviations(part, nu, BAND_DRAWS))
        errors = self.with_error(part, nu)[1]
        excursions = np.divide(draws, errors, out=np.zeros_like(draws), where=errors > 0).max(axis=1)
        # The chance of passing c is proportional to the length times exp(−c²/2).
        return sqrt(np.quantile(excursions, level) ** 2 + 2 * log(len(x) / len(part)))
