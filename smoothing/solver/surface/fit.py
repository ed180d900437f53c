"""The result of fitting a surface."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from smoothing.errors import InputError
from smoothing.solver.choice.advice import Advice, on_interpolation, on_stated_sigma, on_ties
from smoothing.solver.choice.estimate import Estimate, critical_value, plotted
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.inputs.units import in_unit
from smoothing.solver.surface.globe import Projection

FURTHEST = 1e50  # in sides of the bounding box: a variance grows with the fourth power
NOTABLE_DISTORTION = 0.05


def as_points(name: str, points: Any, unit: Any) -> Array:
    array = in_unit(name, points, unit)
    if array.shape[-1:] != (2,):
        raise InputError(f"{name} must have two columns, one for each coordinate, got shape {array.shape}")
    if (infinite := np.isinf(array).any(axis=-1)).any():
        raise InputError(
            f"{name} must be finite or NaN, got inf in row {infinite.argmax()} (counting from 0)"
        )
    return array


def flattened(points: Array, projection: Projection | None) -> Array:
    return points if projection is None else projection(points)


class Scaling(NamedTuple):
    """Takes the sites' bounding box to one whose longer side is 1, about the origin."""

    middle: Array
    side: float

    def scaled(self, points: Array) -> Array:
        return (points - self.middle) / self.side


@dataclass(frozen=True, eq=False, repr=False)
class Surface(Estimate):
    """A thin plate spline. Call it on an array whose last axis holds the two coordinates."""

    m: int = field(kw_only=True)
    method: str = field(kw_only=True)  # "exact" or "grid"
    cells: tuple[int, int] | None = field(kw_only=True)  # the grid's, along each coordinate
    _scaling: Scaling = field(kw_only=True)
    _projection: Projection | None = field(default=None, kw_only=True)

    @property
    def geographic(self) -> bool:
        """Whether the points are longitude and latitude, fitted by true distance."""
        return self._projection is not None

    @property
    def distortion(self) -> float | None:
        """For a geographic fit, the most by which a length among the sites is out, as a fraction."""
        return None if self._projection is None else self._projection.distortion

    @cached_property
    def _advice(self) -> tuple[Advice, ...]:
        problem, found = self._problem, []
        if self.rule and self.lam == np.inf:
            shape = "plane" if self.m == 2 else "quadratic"
            message = f"The optimum is at a boundary, λ = ∞: the surface is the least-squares {shape}."
            found.append(Advice("boundary", message))
        if self.cells and (self.lam == 0 or self.df > self.cells[0] * self.cells[1] / 3):
            message = "The grid is too coarse for so small a λ: the exact spline would be rougher."
            found.append(Advice("grid", message))
        if self.distortion and self.distortion > NOTABLE_DISTORTION:
            message = (
                f"The sites span so much of the globe that distances are out by up to {self.distortion:.0%}: "
                "the rim is smoothed less than the middle."
            )
            found.append(Advice("distortion", message))
        common = (
            on_ties(problem, "site"),
            None if self.cells else on_interpolation(problem, self.lam, self.df, self.rule, "surface"),
            on_stated_sigma(problem, self._given_sigma, self.sigma),
        )
        return *(advice for advice in common if advice), *found

    def advice(self) -> tuple[Advice, ...]:
        """Say what looks wrong with the surface, and what to do.

        Returns
        -------
        tuple of Advice
            Each has a `kind`, a `message`, and as its `remedy` the keywords to change.

        Examples
        --------
        >>> points = np.random.default_rng(0).random((50, 2))
        >>> surface = smoothing.fit_surface(points, points[:, 0] ** 2, df=10)
        >>> surface.advice()
        ()
        """
        return self._advice

    @property
    def warnings(self) -> tuple[str, ...]:
        return *self.notes, *(advice.message for advice in self._advice)

    def _at(self, points: Any, compute: Callable[[Array], Array]) -> Array:
        points = as_points("points", points, self._problem.data.clock.unit)
        known = ~np.isnan(points).any(axis=-1)
        result = np.full(known.shape, np.nan)
        with np.errstate(over="ignore", invalid="ignore"):
            sites = self._scaling.scaled(flattened(points[known], self._projection))
        if (np.abs(sites) > FURTHEST).any():
            raise InputError("points lie too far from the data: the surface there is beyond floating point")
        result[known] = compute(sites)
        return result[()]

    def __call__(self, points: Any) -> Array:
        """Evaluate the surface.

        Parameters
        ----------
        points : array_like
            The sites, with the two coordinates along the last axis.

        Returns
        -------
        ndarray
            A value for each site.

        Examples
        --------
        >>> points = np.random.default_rng(0).random((50, 2))
        >>> surface = smoothing.fit_surface(points, points @ [2, 3])
        >>> surface([[0, 1], [1, 1]]).round(2)
        array([3., 5.])
        """
        scaled = self._at(points, lambda sites: self._posterior.mean(sites, 0))
        return scaled * self._problem.unit + self._problem.centre

    def gradient(self, points: Any) -> Array:
        """The slopes along the two coordinates, or per km east and north.

        Parameters
        ----------
        points : array_like
            The sites, with the two coordinates along the last axis.

        Returns
        -------
        ndarray
            In the shape of `points`.

        Examples
        --------
        >>> points = np.random.default_rng(0).random((50, 2))
        >>> surface = smoothing.fit_surface(points, points @ [2, 3])
        >>> surface.gradient([0.5, 0.5]).round(2)
        array([2., 3.])
        """
        slopes = [self._at(points, partial(self._posterior.mean, nu=nu)) for nu in ((1, 0), (0, 1))]
        flat = np.stack(slopes, axis=-1) * self._problem.unit / self._scaling.side
        if self._projection is None:
            return flat
        return self._projection.east_and_north(
            as_points("points", points, self._problem.data.clock.unit), flat
        )

    def stderr(self, points: Any) -> Array:
        """The posterior standard error (Wahba 1978).

        Parameters
        ----------
        points : array_like
            The sites, with the two coordinates along the last axis.

        Returns
        -------
        ndarray
            A value for each site.

        Examples
        --------
        >>> points = np.random.default_rng(0).random((50, 2))
        >>> surface = smoothing.fit_surface(points, np.random.default_rng(1).normal(size=50), df=5)
        >>> inside, outside = surface.stderr([[0.5, 0.5], [2, 2]])
        >>> print(inside < outside)
        True
        """
        variances = self._at(points, lambda sites: self._posterior.evaluate(sites, 0)[1])
        return np.sqrt(variances) * self._band_scale

    def band(self, points: Any, level: float = 0.95) -> tuple[Array, Array]:
        """The pointwise Bayesian confidence band.

        Parameters
        ----------
        points : array_like
            The sites, with the two coordinates along the last axis.
        level : float
            The probability that each interval covers, between 0 and 1.

        Returns
        -------
        low, high : ndarray
            The lower and upper edge.

        Examples
        --------
        >>> points = np.random.default_rng(0).random((50, 2))
        >>> surface = smoothing.fit_surface(points, np.random.default_rng(1).normal(size=50), df=5)
        >>> low, high = surface.band([0.5, 0.5])
        >>> print(low < 0 < high)
        True
        """
        mean, half_width = self(points), critical_value(level) * self.stderr(points)
        return mean - half_width, mean + half_width

    def plot(self) -> Any:
        """Plot a map of the surface, with its contours and the sites.

        Returns
        -------
        holoviews.Overlay
            For Bokeh or Matplotlib.

        Examples
        --------
        >>> points = np.random.default_rng(0).random((50, 2))
        >>> surface = smoothing.fit_surface(points, np.random.default_rng(1).normal(size=50), df=5)
        >>> figure = surface.plot()
        """
        return plotted(self)

    def __repr__(self) -> str:
        method = "exact" if self.cells is None else "grid of {} by {} cells".format(*self.cells)
        geographic = ", geographic" if self.geographic else ""
        return f"Surface(n={self.n}, m={self.m}, {self._figures()}, {method}{geographic})"
