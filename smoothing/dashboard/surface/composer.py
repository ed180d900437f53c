"""Turns the surface's settings into scenes: first the fit, and then what takes longer."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from smoothing.analysis.series import Series
from smoothing.dashboard.session.lam_range import WithLamRange
from smoothing.dashboard.surface.contours import Canvas, Relief
from smoothing.data.sites import Sites
from smoothing.data.sources import DrawnSites, TableSites
from smoothing.export.maps import SITES_DRAWN
from smoothing.solver import Surface
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.surface.smoother import Raster, SurfaceSmoother

MAP_NODES = {"exact": 96, "grid": 160}
SECOND_MAP_NODES = 64  # an exact standard error keeps a row of n numbers for each node
CURVE_POINTS = {"exact": 100, "grid": 20}  # on the grid, each costs a factorisation
SECTION_POINTS = 200


@dataclass(frozen=True)
class SurfaceRequest:
    """Everything that a scene depends on. `lam` is a number or a rule's name."""

    source: DrawnSites | TableSites
    m: int
    method: str
    average_ties: bool
    lam: float | str
    sigma: float | None
    second_map: str
    line: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Scores:
    """V and the true error R over λ. Free of the current λ."""

    gcv: Series
    error: Series | None
    noise_estimate: float | None


@dataclass(frozen=True, eq=False)
class SurfaceScene(WithLamRange):
    """One consistent picture. A part that is None is still being computed. `ends` has a row for A and B."""

    request: SurfaceRequest
    sites: Sites
    fit: Surface
    lam_range: tuple[float, float]
    ends: Array
    points: Series
    heights: Relief
    residuals: Series
    true_section: Series | None = None
    section: Series | None = None
    second_map: Relief | None = None
    scores: Scores | None = None


class SurfaceComposer:
    """Remembers one prepared problem. Each of its steps runs again only when its arguments change."""

    def __init__(self, source: DrawnSites | TableSites, m: int, method: str, average_ties: bool) -> None:
        self.sites = sites = source.load()
        self._smoother = SurfaceSmoother(
            sites.points, sites.z, m, weights=sites.weights, method=method, average_ties=average_ties
        )
        self._canvas = Canvas(sites, MAP_NODES[self._smoother.method])
        self._second_canvas = Canvas(sites, SECOND_MAP_NODES)
        self._raster = Raster(self._smoother, self._second_canvas.nodes)
        self._drawn = slice(None, None, 1 + (len(sites.z) - 1) // SITES_DRAWN)
        self._points = Series(*sites.points[self._drawn].T.copy())
        self._scored: list[tuple[float, float]] = []
        self._scores: Scores | None = None
        self._fit = lru_cache(1)(self._compute_fit)
        self._second_map = lru_cache(1)(self._compute_second_map)

    def scenes(self, asked: SurfaceRequest, overtaken: Callable[[], bool]) -> Iterator[SurfaceScene]:
        ends = self._ends(asked.line)
        fit, heights, residuals = self._fit(asked.lam, asked.sigma)
        scene = SurfaceScene(
            asked,
            self.sites,
            fit,
            self._smoother.lam_range,
            ends,
            self._points,
            heights,
            residuals,
            scores=self._scores,
        )
        if fit.method == "grid":
            yield scene
        section, truth = self._section(fit, ends)
        second_map = self._second_map(fit, asked.second_map)
        scene = replace(scene, section=section, true_section=truth, second_map=second_map)
        yield scene
        if self._scores is None:
            self._scores = self._score(overtaken)
            if self._scores is not None:
                yield replace(scene, scores=self._scores)

    @cached_property
    def _usual_ends(self) -> Array:
        """A slanting line through the thick of the sites, with round ends."""
        low, high = self.sites.bounds
        ends = np.column_stack(
            [np.quantile(self._points.x, (0.05, 0.95)), np.quantile(self._points.y, (0.3, 0.7))]
        )
        if (np.ptp(ends, axis=0) < 0.01 * (high - low)).all():  # most sites are in one place
            ends = np.array([low, high])
        return ends.round(2 - int(np.log10((high - low).min()) // 1))

    def _ends(self, line: tuple[float, ...]) -> Array:
        low, high = self.sites.bounds
        if not line:
            return self._usual_ends
        if len(line) != 4 or line[:2] == line[2:]:
            raise ValueError("A section needs two different ends, each with an x and a y.")
        ends = np.reshape(line, (2, 2))
        if (np.abs(ends - (low + high) / 2) > 10 * (high - low).max()).any():
            raise ValueError("An end of the section lies far off the map. Move it, or reset the line.")
        return ends

    def _compute_fit(self, lam: float | str, sigma: float | None) -> tuple[Surface, Relief, Series]:
        fit = self._smoother.fit(lam, sigma=sigma)
        fit.advice()  # here, so that the event loop finds it ready
        residuals = Series(fit.fitted[self._drawn].copy(), fit.residuals[self._drawn].copy())
        return fit, self._canvas.relief(fit(self._canvas.nodes), 14), residuals

    def _compute_second_map(self, fit: Surface, kind: str) -> Relief | None:
        if kind == "slope":
            values = np.linalg.norm(fit.gradient(self._raster.points), axis=-1)
        else:
            values = self._raster.stderr(fit)
        # An interpolant leaves no residuals from which to estimate σ.
        return (
            self._second_canvas.relief(values, 9) if np.isfinite(values).all() else self._second_canvas.blank
        )

    def _section(self, fit: Surface, ends: Array) -> tuple[Series, Series | None]:
        points = np.linspace(ends[0], ends[1], SECTION_POINTS)
        distance, truth = np.linalg.norm(points - ends[0], axis=1), self.sites.truth
        return Series(distance, fit(points), fit.band(points)), Series(
            distance, truth(points)
        ) if truth else None

    @cached_property
    def _truth(self) -> Array | None:
        return self.sites.truth(self.sites.points) if self.sites.truth else None

    def _score(self, overtaken: Callable[[], bool]) -> Scores | None:
        """None if a newer request came first. The next call carries on."""
        smoother = self._smoother
        lams = np.geomspace(*smoother.lam_range, CURVE_POINTS[smoother.method])
        for lam in lams[len(self._scored) :]:
            if overtaken():
                return None
            at = smoother.criteria([lam], 1.0, self._truth)  # neither V nor R depends on σ
            self._scored.append((at.gcv[0], np.nan if at.error is None else at.error[0]))
        gcv, error = np.array(self._scored).T.copy()
        if self._truth is None:
            return Scores(Series(lams, gcv), None, smoother.noise_estimate)
        return Scores(Series(lams, gcv), Series(lams, error), None)
