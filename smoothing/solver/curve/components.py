"""The trend and the season of a fit, apart. Each is read as the fit is, from the same posterior."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, cast

import numpy as np

from smoothing.errors import InputError
from smoothing.solver.baseline.under_peaks import under_peaks
from smoothing.solver.choice.estimate import Drawer
from smoothing.solver.engines.filter.regression import RegressionPosterior
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.inputs.time_stamps import Clock
from smoothing.solver.measures.measurable import Measurable
from smoothing.solver.model.season import Harmonics, SeasonalBasis
from smoothing.solver.posterior.curve import Curve, Measurement
from smoothing.solver.posterior.spline import SplineCurve

PHASES = 4001  # at which one cycle is searched for its extremes


@dataclass(frozen=True, eq=False)
class SeasonCurve(SplineCurve):
    """The harmonics alone. Its `sites` span one cycle."""

    @property
    def harmonics(self) -> Harmonics:
        return cast(SeasonalBasis, self.basis).harmonics

    @property
    def df(self) -> float:
        return self.harmonics.terms

    @cached_property
    def moments(self) -> tuple[Array, Array]:
        """The coefficients, and a square root of their covariance for σ = 1."""
        posterior, own = cast(RegressionPosterior, self.posterior), slice(-self.harmonics.terms, None)
        variances, directions = np.linalg.eigh(posterior.coefficient_covariance()[own, own])
        return posterior.coefficients()[0][own] * self.unit, directions * np.sqrt(np.maximum(variances, 0))

    def combined(self, rows: Array) -> tuple[Array, Array]:
        """The mean and the standard error of each row's combination of the coefficients."""
        coefficients, root = self.moments
        return rows @ coefficients, np.linalg.norm(rows @ root, axis=-1) * self.scale

    def mean(self, x: Array, nu: int) -> Array:
        return self.with_error(x, nu)[0]

    def with_error(self, x: Array, nu: int) -> tuple[Array, Array]:
        return self.combined(self.harmonics.rows(x, nu))

    def deviations(self, x: Array, nu: int, count: int, seed: int = 0) -> Array:
        normals = np.random.default_rng(seed).standard_normal((count, self.harmonics.terms))
        return normals @ (self.harmonics.rows(x, nu) @ self.moments[1]).T * self.scale

    def weighted_sum(self, x: Array, weights: Array, integrate: bool) -> Measurement:
        row = weights @ self.harmonics.rows(x, -1 if integrate else 0)
        return Measurement(*map(float, self.combined(row)))

    def grid(self, count: int, sites: Array | None = None) -> Array:
        return np.linspace(self.sites[0], self.sites[-1], 40 * self.harmonics.count + 1)


def part_of(curve: SplineCurve, part: str) -> SplineCurve:
    """`part` is "trend" or "season". Anything else is the whole curve."""
    if not isinstance(basis := curve.basis, SeasonalBasis) or not part:
        return curve
    if part == "trend":
        return replace(curve, basis=replace(basis, muted=True))
    cycle = basis.harmonics.origin + np.array([0, basis.harmonics.period])
    return SeasonCurve(curve.posterior, basis, 0.0, curve.unit, curve.scale, cycle, basis.harmonics.period)


class Component(Measurable):
    _part: str
    _clock: Clock
    _drawer: Drawer | None
    _sources: tuple[object, ...] = ()
    m: int

    def __init__(self, whole: Any) -> None:
        self._whole, self.m = whole, whole.m
        self._clock, self._drawer, self._sources = whole._clock, whole._drawer, whole._sources

    @cached_property
    def _fit(self) -> Any:
        """A `Fit` whose curve is this part alone. Its rows and its figures are still the whole fit's."""
        if not isinstance(self._whole._problem.plan.basis, SeasonalBasis):
            raise InputError(f"This fit has no {self._part} of its own: fit with season=period.")
        return replace(self._whole, _part=self._part)

    @property
    def _curve(self) -> Any:
        return self._fit._curve

    def plot(self, nu: int = 0) -> Any:
        """Plot this part, or its derivative, with its band.

        Parameters
        ----------
        nu : int
            The order of the derivative. 0 is the curve itself.

        Returns
        -------
        holoviews.Overlay
            For Bokeh or Matplotlib.

        Examples
        --------
        >>> x = np.linspace(0, 6, 200)
        >>> y = x + np.sin(2 * np.pi * x) + np.random.default_rng(0).normal(0, 0.02, 200)
        >>> fit = smoothing.fit(x, y, season=1)
        >>> figure = fit.trend.plot() + fit.season.plot()
        """
        return self._fit.plot(nu)


class Trend(Component):
    """The fit less its season. It keeps the steps, and the regressors at their means."""

    _part = "trend"

    def _own_baseline(self) -> tuple[Curve, int]:
        rows = self._whole._problem.plan.data.given
        found = under_peaks(replace(rows, y=rows.y - self._whole.season._curve.mean(rows.x, 0)))
        return found.curve, found.sign


class FittedSeason(Component):
    """What repeats in each period. Its mean over a period is zero."""

    _part = "season"

    @property
    def period(self) -> float:
        """In x's units, or in seconds for times."""
        return self._curve.harmonics.period

    @property
    def harmonics(self) -> int:
        return self._curve.harmonics.count

    @cached_property
    def _extremes(self) -> Array:
        """The x of the highest and of the lowest point in the first cycle."""
        curve = self._curve
        x = np.linspace(curve.sites[0], curve.sites[1], PHASES)[:-1]
        values = curve.mean(x, 0)
        return x[[values.argmax(), values.argmin()]]

    @cached_property
    def _swing(self) -> tuple[Array, Array]:
        high, low = self._curve.harmonics.rows(self._extremes)
        return self._curve.combined(high - low)

    @property
    def swing(self) -> float:
        """From its lowest point to its highest."""
        return float(self._swing[0])

    @property
    def swing_stderr(self) -> float:
        return float(self._swing[1])

    @property
    def peak(self) -> Any:
        """The x of its highest point, in the data's first cycle."""
        return self._clock.shown(self._extremes)[0]

    @property
    def trough(self) -> Any:
        return self._clock.shown(self._extremes)[1]
