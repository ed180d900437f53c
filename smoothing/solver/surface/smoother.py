"""A surface-fitting problem, prepared once and then fitted at any λ."""

from functools import cached_property, partial
from typing import Any

import numpy as np

from smoothing.errors import InputError
from smoothing.solver.choice.criteria import Criteria
from smoothing.solver.choice.problem import Problem
from smoothing.solver.choice.rules import NO_TIES, Ties
from smoothing.solver.engines.dense.engine import BLOCK, Dense, DensePosterior, Probe
from smoothing.solver.inputs.arrays import Array, unit_of, whole_number
from smoothing.solver.inputs.means import Means
from smoothing.solver.inputs.observations import Observations
from smoothing.solver.inputs.time_stamps import Clock
from smoothing.solver.model.noise import INDEPENDENT
from smoothing.solver.model.support import MOST_SITES
from smoothing.solver.runtime.progress import counted
from smoothing.solver.surface.fit import Scaling, Surface, as_points, flattened
from smoothing.solver.surface.globe import Projection
from smoothing.solver.surface.thin_plate import ThinPlate

METHODS = ("auto", "exact", "grid")
EXACT_UP_TO = 3000  # rows
LARGEST_FACTOR = 40_000_000  # entries: a square grid of 256 cells a side
CELLS_FOR_A_SITE = 16  # beyond which a finer grid has no more data to follow


class SurfaceSmoother(Problem):
    has_slopes = False

    def __init__(
        self,
        points: Any,
        z: Any,
        m: int = 2,
        *,
        weights: Any = None,
        method: str = "auto",
        average_ties: bool = False,
        geographic: bool = False,
    ) -> None:
        clock = Clock(unit=unit_of(points))
        self.m, points = whole_number("m", m, 2, 3), as_points("points", points, clock.unit)
        if points.ndim != 2:
            raise InputError(f"points must have the shape (n, 2), got {points.shape}")
        if np.shape(z)[:1] != (len(points),):
            raise InputError(f"points and z must have the same length, got {len(points)} and {np.size(z)}")
        data = Observations.of_sites(points, np.isnan(points[:, 0] + points[:, 1]), z, weights, clock, "z")
        data = Means.of_ties(data) if average_ties else data
        if data.n <= (polynomials := self.m * (self.m + 1) // 2):
            problem = f"m = {self.m} needs at least {polynomials + 1} sites, got {data.n}."
            raise InputError(" ".join([problem, *data.notes]))
        self.method = _method(method, self.m, data.n)

        if geographic and clock.unit is not None and str(clock.unit) not in ("deg", "degree", "°"):
            raise InputError(f"Longitude and latitude must be in degrees, got the unit {clock.unit}")
        self.projection = Projection.about(data.x) if geographic else None
        # NumPy is many times quicker down a contiguous column.
        sites = np.asfortranarray(flattened(data.x, self.projection))
        low, high = sites.min(axis=0), sites.max(axis=0)
        self.scaling = Scaling(low / 2 + high / 2, float((high - low).max()) or 1.0)
        sites = self.scaling.scaled(sites)
        _check_spread(sites, self.m, np.abs(self.scaling.middle).max() / self.scaling.side)
        self.cells: tuple[int, int] | None = None
        self._unresolved = False
        if self.method == "grid":
            self._refine(data, sites)
        else:
            exact = partial(Dense, ThinPlate(self.m, sites), sites, noise=INDEPENDENT.factor(data))
            super().__init__(data, exact, centred=True)

    def _refine(self, data: Observations, sites: Array) -> None:
        """Halve the cells until GCV's fit meets criterion D. Every λ then uses that grid."""
        from smoothing.solver.engines.grid.engine import Grid
        from smoothing.solver.engines.grid.mesh import Mesh

        mesh = Mesh.over(sites)
        while True:
            mesh, finer = mesh.finer(), mesh.finer().finer()
            super().__init__(data, partial(Grid, mesh, sites, weights=data.weights), centred=True)
            assert isinstance(self.engine, Grid)
            best = self.engine.solve(float(self.s(np.array(self.choose("gcv")))))
            if self.chooser.is_exact_at_limit or best.is_fine_enough():
                break
            if finer.size * finer.offsets[-1] > LARGEST_FACTOR or mesh.size > CELLS_FOR_A_SITE * data.n:
                self._unresolved = True
                break
        self.cells = mesh.cells[::-1] if mesh.long else mesh.cells

    @property
    def ties(self) -> Ties:
        """The grid's engine does not know its rank, so there the sites are compared."""
        return super().ties if self.method == "exact" else self._tied_sites

    @cached_property
    def _tied_sites(self) -> Ties:
        data, means = self.data, Means.of_ties(self.data)
        if means is data:
            return NO_TIES
        scatter = (data.y - data.keep(means.per_input_row(means.y))) / self.unit
        return Ties(data.n - means.n, float(np.average(scatter**2, weights=data.weights)) * data.n)

    def criteria(self, lams: Any = None, sigma: float | None = None, truth: Any = None) -> Criteria:
        return Criteria.of(self, lams, sigma, truth)

    @property
    def notes(self) -> tuple[str, ...]:
        coarse = "The finest grid does not meet criterion D: some fine detail is smoothed away."
        return (*self.data.notes, coarse) if self._unresolved else self.data.notes

    def fit(
        self, lam: float | str = "gcv", *, df: float | None = None, sigma: float | None = None
    ) -> Surface:
        lam, rule = self.resolve(lam, df, sigma)
        posterior = self.solve(lam)
        return Surface(
            lam,
            rule,
            sigma,
            self,
            posterior,
            m=self.m,
            method=self.method,
            cells=self.cells,
            _scaling=self.scaling,
            _projection=self.projection,
        )


def _method(method: str, m: int, n: int) -> str:
    if method not in METHODS:
        raise InputError(f"method must be one of {', '.join(METHODS)}, got {method!r}")
    if method == "auto":
        method = "exact" if n <= EXACT_UP_TO or m == 3 else "grid"
    if method == "grid" and m == 3:
        raise InputError(
            "m = 3 is not supported on the grid, whose quadratic pieces have no third derivative"
        )
    if method == "exact" and n > MOST_SITES:
        other = "m = 2 on the grid" if m == 3 else 'method="grid"'
        raise InputError(
            f"The exact thin plate spline takes up to {MOST_SITES:,} rows, got {n:,}: use {other}"
        )
    return method


def _check_spread(sites: Array, m: int, offset: float) -> None:
    """`offset` is the coordinates' size against their spread, which sets their rounding."""
    least = 1e-7 + 1e-14 * offset
    for order in range(2, m + 1):
        sizes = np.linalg.svd(np.linalg.qr(ThinPlate(order, sites).null(sites, 0), "r"), compute_uv=False)
        if sizes[-1] <= least * sizes[0]:
            shape = "one line (collinear)" if order == 2 else "one conic, such as a circle or two lines"
            remedy = "Fit a curve along it instead." if order == 2 else "Use m = 2."
            raise InputError(f"The sites all lie on {shape}, so they do not determine a surface. {remedy}")


class Raster:
    """Fixed points, at which one smoother's fits are read again and again as λ moves."""

    def __init__(self, smoother: SurfaceSmoother, points: Array) -> None:
        self._smoother, self.points = smoother, points

    @cached_property
    def _probes(self) -> list[Probe]:
        smoother, engine = self._smoother, self._smoother.engine
        sites = smoother.scaling.scaled(flattened(self.points.reshape(-1, 2), smoother.projection))
        assert isinstance(engine, Dense)
        return [
            engine.probe(engine.fixed(part, 0, None), engine.whiten(engine.prior.link(part, 0)))
            for part in counted(
                "Finding the standard errors", np.split(sites, range(BLOCK, len(sites), BLOCK))
            )
        ]

    def stderr(self, fit: Surface) -> Array:
        """`fit.stderr(points)`. For an exact fit, only the first call costs n² for each point."""
        if not isinstance(fit._posterior, DensePosterior):
            return fit.stderr(self.points)
        variances = np.concatenate([fit._posterior.moments(probe, 0.0)[1] for probe in self._probes])
        return np.sqrt(variances).reshape(self.points.shape[:-1]) * fit._band_scale
