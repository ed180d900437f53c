"""Scattered data for a surface: from a table's columns, or drawn from a test surface."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import ceil, cos, radians

import numpy as np

from smoothing.data.angles import nearest_turn
from smoothing.data.columns import numbers
from smoothing.data.coverage import Coverage
from smoothing.data.names import NO_SITE_NAMES, AxisName, SiteNames, name_and_unit
from smoothing.data.provenance import Provenance
from smoothing.data.reading.deferred import pd
from smoothing.data.row_filter import RowFilter
from smoothing.data.site_columns import are_longitude_and_latitude, check_longitude_first
from smoothing.data.units import per, with_unit
from smoothing.errors import InputError
from smoothing.solver.inputs.arrays import Array, Indices, check_size, whole_number
from smoothing.solver.surface.globe import check_degrees

MOST_COLUMNS = 1000
LEAST_SEAM = 90  # degrees of longitude with no site, for which a map is cut there


@dataclass(frozen=True)
class SiteSelection:
    x: str
    y: str
    z: str
    weights: str | None = None
    weights_are: str = "weights"
    geographic: bool = False


@dataclass(frozen=True)
class Lattice:
    """Square cells. `origin` is the centre of the lower left one."""

    origin: tuple[float, float]
    step: float
    columns: int
    rows: int

    @property
    def axes(self) -> tuple[Array, Array]:
        left, bottom = self.origin
        return left + self.step * np.arange(self.columns), bottom + self.step * np.arange(self.rows)

    @property
    def points(self) -> Array:
        """The centres, with shape (rows, columns, 2) and the lowest row first."""
        return np.stack(np.meshgrid(*self.axes), axis=-1)


@dataclass(frozen=True, eq=False)
class Sites:
    """Complete rows in the table's order. `headings` are those of the two coordinates and z.

    `written` holds the table's own coordinates, where `on_the_globe` has moved some by a whole turn.
    """

    name: str
    points: Array
    z: Array
    headings: tuple[str, str, str] = ("a", "b", "z")
    weights: Array | None = None
    rows: Indices | None = None
    truth: Callable[[Array], Array] | None = None
    notes: tuple[str, ...] = ()
    geographic: bool = False
    written: Array | None = None
    names: SiteNames = NO_SITE_NAMES
    provenance: Provenance = field(default_factory=Provenance)

    def named(self, names: SiteNames) -> Sites:
        return self if names == self.names else replace(self, names=names)

    @property
    def parts(self) -> list[tuple[str, str]]:
        """The name and the unit of x, y and z."""
        return [name_and_unit(heading, *own) for heading, own in zip(self.headings, self.names, strict=True)]

    @property
    def labels(self) -> tuple[str, ...]:
        """An axis that the user has not named keeps its heading, letter for letter."""
        axes = zip(self.headings, self.names, self.parts, strict=True)
        return tuple(heading if own == AxisName() else with_unit(*parts) for heading, own, parts in axes)

    @property
    def z_unit(self) -> str:
        return self.parts[2][1]

    def length_unit(self, axis: int | None = None) -> str:
        """Along one coordinate, or else in any direction. Empty if it is not known."""
        if self.geographic:
            return "km"
        units = {unit for k, (_, unit) in enumerate(self.parts[:2]) if axis in (None, k)}
        return units.pop() if len(units) == 1 else ""

    def slope_unit(self, axis: int | None = None) -> str:
        along = self.length_unit(axis)
        return per(self.z_unit, along) if along else ""

    def on_the_globe(self) -> Sites:
        """As longitude and latitude. Sites on both sides of the date line make one map, running past 180."""
        check_longitude_first(self.headings[:2])
        check_degrees(self.points)
        lon = self.points[:, 0]
        around = np.sort(lon % 360)
        gaps = np.diff(around, append=around[0] + 360)
        if gaps.max() < LEAST_SEAM or np.ptp(lon) < 360 - gaps.max() + 1e-6:
            return replace(self, geographic=True)
        middle = (around[gaps.argmax()] + gaps.max() / 2 + 180) % 360
        points = np.column_stack([nearest_turn(lon, middle - 360 * (middle > 270), 360), self.points[:, 1]])
        return replace(self, points=points, geographic=True, written=self.points)

    @cached_property
    def bounds(self) -> tuple[Array, Array]:
        return self.points.min(axis=0), self.points.max(axis=0)

    @property
    def aspect(self) -> float:
        """The length on a map of one unit of the second coordinate, over that of the first."""
        for axis in (1, 0):
            south, north = (float(edge[axis]) for edge in self.bounds)
            across, up = self.headings[1 - axis], self.headings[axis]
            is_map = self.geographic or are_longitude_and_latitude(across, up)
            if is_map and -90 <= south <= north <= 90:
                return max(cos(radians((south + north) / 2)), 0.05) ** (1 - 2 * axis)
        return 1.0

    def are_far(self, points: Array) -> np.ndarray:
        """Which points lie so far from every site that every map and every grid leaves them blank."""
        return self._coverage.excludes(points)

    @cached_property
    def _coverage(self) -> Coverage:
        return Coverage(self.points, self.geographic)

    def lattice(self, count: int) -> Lattice:
        """A grid that covers the sites, with `count` cells along the longer side."""
        low, high = self.bounds
        step = float((high - low).max()) / (whole_number("grid", count, 2, MOST_COLUMNS) - 1)
        columns, rows = (ceil(side / step - 1e-9) + 1 for side in high - low)
        return Lattice((float(low[0]), float(low[1])), step, columns, rows)


def hills(points: Array) -> Array:
    """The test surface, sin 6a · cos 4b on the unit square."""
    return np.sin(6 * points[..., 0]) * np.cos(4 * points[..., 1])


def draw_sites(n: int, sigma: float, seed: int) -> Sites:
    """The seed fixes the sites and one draw of unit noise, which `sigma` only scales."""
    random = np.random.default_rng(seed)
    points = random.random((n, 2))
    return Sites("sin 6a · cos 4b", points, hills(points) + sigma * random.standard_normal(n), truth=hills)


def select_sites(name: str, frame: pd.DataFrame, selection: SiteSelection) -> Sites:
    labels = selection.x, selection.y, selection.z
    if len(set(labels)) < 3:
        raise InputError("A surface needs three different columns: two coordinates and a value.")
    rows, columns = RowFilter(len(frame)), {label: numbers(frame, label) for label in labels}
    rows.require(columns, "for a missing coordinate or value")
    weights = rows.weights(frame, selection.weights, selection.weights_are)
    rows.check_finite(columns)
    kept = np.flatnonzero(rows.kept)
    x, y, z = (values[kept] for values in columns.values())
    check_size(selection.z, z)  # V is always shown
    weights = None if weights is None else weights[kept]
    points, provenance = np.column_stack([x, y]), Provenance.of(frame, (*labels, selection.weights))
    sites = Sites(name, points, z, labels, weights, kept, notes=tuple(rows.notes), provenance=provenance)
    return sites.on_the_globe() if selection.geographic and kept.size else sites
