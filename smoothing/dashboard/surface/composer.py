"""Turns the surface's settings into scenes: first the fit, and then what takes longer."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from smoothing.analysis.picture import Series
from smoothing.dashboard.session.stage import Unfitted
from smoothing.dashboard.surface.contours import Canvas, Relief
from smoothing.dashboard.surface.window import USUAL_FRAME, Frame, drawn_box
from smoothing.data.angles import nearest_turn
from smoothing.data.names import NO_SITE_NAMES, SiteNames
from smoothing.data.sites import Sites
from smoothing.data.sources import DrawnSites, TableSites
from smoothing.errors import InputError
from smoothing.export.maps import SITES_DRAWN, near_sites
from smoothing.solver import Surface
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.surface.globe import great_circle
from smoothing.solver.surface.smoother import Raster, SurfaceSmoother

MAP_NODES = {"exact": 96, "grid": 160}
SECOND_MAP_NODES = 64  # an exact standard error keeps a row of n numbers for each node
CURVE_POINTS = {"exact": 100, "grid": 20}  # on the grid, each costs a factorisation
SECTION_POINTS = 200

View = tuple[tuple[float, ...], Frame]  # the corners of what a map draws, and its pixels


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
    window: tuple[float, ...] = ()
    frames: tuple[Frame, ...] = (USUAL_FRAME, USUAL_FRAME)
    names: SiteNames = NO_SITE_NAMES


@dataclass(frozen=True, eq=False)
class UnfittedSites(Unfitted):
    sites: Sites
    points: Series  # those that are drawn
    heights: Array


def _drawn_rows(sites: Sites) -> slice:
    return slice(None, None, 1 + (len(sites.z) - 1) // SITES_DRAWN)


def unfitted_sites(asked: SurfaceRequest) -> UnfittedSites:
    sites = asked.source.load().named(asked.names)
    drawn = _drawn_rows(sites)
    return UnfittedSites(sites, Series(*sites.points[drawn].T.copy()), sites.z[drawn].copy())


@dataclass(frozen=True, eq=False)
class Scores:
    """V and the true error R over λ. Free of the current λ."""

    gcv: Series
    error: Series | None
    noise_estimate: float | None


@dataclass(frozen=True, eq=False)
class SurfaceScene:
    """One consistent picture. A part that is None is still being computed.

    `ends` has a row for A and B, and `way` is the line between them. `points` are sites that are in view.
    """

    request: SurfaceRequest
    sites: Sites
    fit: Surface
    lam_range: tuple[float, float]
    ends: Array
    way: Series
    points: Series
    heights: Relief
    residuals: Series
    true_section: Series | None = None
    section: Series | None = None
    second_map: Relief | None = None
    scores: Scores | None = None

    @property
    def section_warning(self) -> str:
        """Only of a line that the visitor set."""
        if self.section is None or not self.request.line or not (blank := np.isnan(self.section.y)).any():
            return ""
        part = "The whole" if blank.all() else f"About {np.clip(blank.mean(), 0.01, 0.99):.0%} of the"
        return f"{part} section is far from every site, and is left blank as the map is. Move A or B."


class SurfaceComposer:
    """Remembers one prepared problem. Each of its steps runs again only when its arguments change."""

    def __init__(self, source: DrawnSites | TableSites, m: int, method: str, average_ties: bool) -> None:
        self.sites = sites = source.load()
        self._smoother = SurfaceSmoother(
            sites.points,
            sites.z,
            m,
            weights=sites.weights,
            method=method,
            average_ties=average_ties,
            geographic=sites.geographic,
        )
        self._drawn = _drawn_rows(sites)
        self._scored: list[tuple[float, float]] = []
        self._scores: Scores | None = None
        self._named = lru_cache(1)(sites.named)
        self._fit = lru_cache(1)(self._compute_fit)
        self._second_corners: tuple[float, ...] | None = None
        self._canvas = lru_cache(1)(self._lay_canvas)
        self._raster = lru_cache(1)(self._lay_raster)
        self._heights = lru_cache(1)(self._compute_heights)
        self._points = lru_cache(1)(self._pick_points)
        self._second_map = lru_cache(1)(self._compute_second_map)

    def scenes(self, asked: SurfaceRequest, overtaken: Callable[[], bool]) -> Iterator[SurfaceScene]:
        ends = self._ends(asked.line)
        way, distance = self._way(ends)
        first, second = (self._view(asked.window, frame) for frame in asked.frames)
        fit, residuals = self._fit(asked.lam, asked.sigma)
        scene = SurfaceScene(
            asked,
            self._named(asked.names),
            fit,
            self._smoother.lam_range,
            ends,
            self._drawn_way(way),
            self._points(first[0], second[0]),
            self._heights(fit, first),
            residuals,
            scores=self._scores,
        )
        if fit.method == "grid":
            yield scene
        section, truth = self._section(fit, way, distance)
        scene = replace(scene, section=section, true_section=truth)
        if fit.method == "exact" and self._second_corners not in (None, second[0]):
            yield scene  # standard errors at new nodes take far longer than the map
            if overtaken():
                return
        scene = replace(scene, second_map=self._second_map(fit, asked.second_map, second))
        self._second_corners = second[0]
        yield scene
        if self._scores is None:
            self._scores = self._score(overtaken)
            if self._scores is not None:
                yield replace(scene, scores=self._scores)

    @cached_property
    def _usual_ends(self) -> Array:
        """A slanting line through the thick of the sites, with round ends."""
        low, high = self.sites.bounds
        x, y = self.sites.points[self._drawn].T
        ends = np.column_stack([np.quantile(x, (0.05, 0.95)), np.quantile(y, (0.3, 0.7))])
        if (np.ptp(ends, axis=0) < 0.01 * (high - low)).all():  # most sites are in one place
            ends = np.array([low, high])
        return ends.round(2 - int(np.log10((high - low).min()) // 1))

    def _ends(self, line: tuple[float, ...]) -> Array:
        low, high = self.sites.bounds
        if not line:
            return self._usual_ends
        if len(line) != 4 or line[:2] == line[2:]:
            raise InputError("A section needs two different ends, each with an x and a y.")
        ends = np.reshape(line, (2, 2))
        if (np.abs(ends - (low + high) / 2) > 10 * (high - low).max()).any():
            raise InputError("An end of the section lies far off the map. Move it, or reset the line.")
        return ends

    def _way(self, ends: Array) -> tuple[Array, Array]:
        """The section's points, and their distances from A."""
        if self.sites.geographic:
            return great_circle(ends, SECTION_POINTS)
        points = np.linspace(ends[0], ends[1], SECTION_POINTS)
        return points, np.linalg.norm(points - ends[0], axis=1)

    def _drawn_way(self, way: Array) -> Series:
        if not self.sites.geographic:
            return Series(*way[[0, -1]].T.copy())
        lon = nearest_turn(way[:, 0], np.mean(self.sites.bounds, axis=0)[0], 360)
        seams = 1 + np.flatnonzero(np.abs(np.diff(lon)) > 180)
        return Series(np.insert(lon, seams, np.nan), np.insert(way[:, 1], seams, np.nan))

    def _view(self, window: tuple[float, ...], frame: Frame) -> View:
        box, pixels = drawn_box(self.sites, window, frame)
        return tuple(box.ravel().tolist()), pixels

    def _lay_canvas(self, corners: tuple[float, ...]) -> Canvas:
        return Canvas(self.sites, MAP_NODES[self._smoother.method], np.reshape(corners, (2, 2)))

    def _lay_raster(self, corners: tuple[float, ...]) -> tuple[Canvas, Raster]:
        canvas = Canvas(self.sites, SECOND_MAP_NODES, np.reshape(corners, (2, 2)))
        return canvas, Raster(self._smoother, canvas.nodes)

    def _pick_points(self, *corners: tuple[float, ...]) -> Series:
        points, edges = self.sites.points, np.reshape(corners, (-1, 2))
        points = points[((points >= edges.min(axis=0)) & (points <= edges.max(axis=0))).all(axis=1)]
        return Series(*points[:: 1 + max(len(points) - 1, 0) // SITES_DRAWN].T.copy())

    def _compute_fit(self, lam: float | str, sigma: float | None) -> tuple[Surface, Series]:
        fit = self._smoother.fit(lam, sigma=sigma)
        fit.advice()  # here, so that the event loop finds it ready
        return fit, Series(fit.fitted[self._drawn].copy(), fit.residuals[self._drawn].copy())

    def _compute_heights(self, fit: Surface, view: View) -> Relief:
        canvas = self._canvas(view[0])
        return canvas.relief(fit(canvas.nodes), 14, view[1])

    def _compute_second_map(self, fit: Surface, kind: str, view: View) -> Relief:
        canvas, raster = self._raster(view[0])
        values = (
            np.linalg.norm(fit.gradient(canvas.nodes), axis=-1) if kind == "slope" else raster.stderr(fit)
        )
        if not np.isfinite(values).all():
            return canvas.blank("The fit interpolates the data, so σ cannot be estimated. Raise λ.")
        return canvas.relief(values, 9, view[1])

    def _section(self, fit: Surface, way: Array, distance: Array) -> tuple[Series, Series | None]:
        truth = self.sites.truth
        heights, low, high = near_sites(
            self.sites, lambda at: np.column_stack([fit(at), *fit.band(at)]), way
        ).T
        return Series(distance, heights, (low, high)), Series(distance, truth(way)) if truth else None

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
