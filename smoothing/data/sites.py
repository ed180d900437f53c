"""Scattered data for a surface: from a table's columns, or drawn from a test surface."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import ceil, cos, radians

import numpy as np

from smoothing.data.dataset import RowFilter, numbers, y_columns
from smoothing.data.reading.deferred import pd
from smoothing.solver.inputs.arrays import Array, Indices, check_size, whole_number

LONGITUDE, LATITUDE = r"\b(lon|long|longitude|lng)\b", r"\b(lat|latitude)\b"
COORDINATE_NAMES = (
    (LONGITUDE, LATITUDE),
    (r"\b(east|easting)\b", r"\b(north|northing)\b"),
    (r"^x\b", r"^y\b"),
)
MOST_COLUMNS = 1000


@dataclass(frozen=True)
class SiteSelection:
    x: str
    y: str
    z: str
    weights: str | None = None
    weights_are: str = "weights"


@dataclass(frozen=True)
class Lattice:
    """Square cells. `origin` is the centre of the lower left one."""

    origin: tuple[float, float]
    step: float
    columns: int
    rows: int

    @property
    def axes(self) -> tuple[Array, Array]:
        return self.origin[0] + self.step * np.arange(self.columns), self.origin[1] + self.step * np.arange(
            self.rows
        )

    @property
    def points(self) -> Array:
        """The centres, with shape (rows, columns, 2) and the lowest row first."""
        return np.stack(np.meshgrid(*self.axes), axis=-1)


def _is_named(pattern: str, name: str) -> bool:
    return bool(re.search(pattern, name.lower().replace("_", " ")))


@dataclass(frozen=True, eq=False)
class Sites:
    """Complete rows in the table's order. `labels` name the two coordinates and z."""

    name: str
    points: Array
    z: Array
    labels: tuple[str, str, str] = ("a", "b", "z")
    weights: Array | None = None
    rows: Indices | None = None
    truth: Callable[[Array], Array] | None = None
    notes: tuple[str, ...] = ()

    @cached_property
    def bounds(self) -> tuple[Array, Array]:
        return self.points.min(axis=0), self.points.max(axis=0)

    @property
    def aspect(self) -> float:
        """The length on a map of one unit of the second coordinate, over that of the first."""
        for axis in (1, 0):
            south, north = (float(edge[axis]) for edge in self.bounds)
            is_map = _is_named(LONGITUDE, self.labels[1 - axis]) and _is_named(LATITUDE, self.labels[axis])
            if is_map and -90 <= south <= north <= 90:
                return max(cos(radians((south + north) / 2)), 0.05) ** (1 - 2 * axis)
        return 1.0

    def are_far(self, points: Array) -> np.ndarray:
        """Which points lie so far from every site that a map should leave them blank."""
        from scipy.spatial import KDTree

        low, high = self.bounds
        reach = float((high - low).max()) * max(0.05, 1.5 / len(self.z) ** 0.5)
        return KDTree(self.points, balanced_tree=False).query(points, distance_upper_bound=reach)[0] > reach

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


def guess_site_columns(frame: pd.DataFrame) -> tuple[str, str, str]:
    names = y_columns(frame)
    if len(names) < 3:
        raise ValueError(f"A surface needs three columns of numbers, and this table has {len(names)}.")
    if len(names) > 3 and (np.diff(numbers(frame, names[0])) == 1).all():  # row numbers
        names = names[1:]
    x, y = names[:2]
    for patterns in COORDINATE_NAMES:
        found = [next((name for name in names if _is_named(pattern, name)), "") for pattern in patterns]
        if all(found) and found[0] != found[1]:
            x, y = found
            break
    return x, y, next(name for name in names if name not in (x, y))


def select_sites(name: str, frame: pd.DataFrame, selection: SiteSelection) -> Sites:
    labels = selection.x, selection.y, selection.z
    if len(set(labels)) < 3:
        raise ValueError("A surface needs three different columns: two coordinates and a value.")
    rows, columns = RowFilter(len(frame)), {label: numbers(frame, label) for label in labels}
    rows.require(columns, "for a missing coordinate or value")
    weights = rows.weights(frame, selection.weights, selection.weights_are)
    rows.check_finite(columns)
    kept = np.flatnonzero(rows.kept)
    x, y, z = (values[kept] for values in columns.values())
    check_size(selection.z, z)  # V is always shown
    weights = None if weights is None else weights[kept]
    return Sites(name, np.column_stack([x, y]), z, labels, weights, kept, notes=tuple(rows.notes))
