"""Longitude and latitude in degrees, as places on a sphere and on a plane that keeps their distances."""

from dataclasses import dataclass

import numpy as np

from smoothing.errors import InputError
from smoothing.solver.inputs.arrays import Array

RADIUS = 6371.0088  # km: the Earth's mean
WIDEST = 60.0  # degrees of arc from the centre to a site, at which lengths are out by 15%
CENTRING_STEPS = 200
HULL_DIRECTIONS = 32


def check_degrees(points: Array) -> None:
    for axis, name, limit in ((0, "Longitude", 720), (1, "Latitude", 90)):
        if (beyond := np.abs(points[..., axis]) > limit).any():
            raise InputError(
                f"{name} must be in degrees, from −{limit} to {limit}, got {points[..., axis][beyond][0]:g}. "
                "Longitude is the first coordinate, and latitude the second."
            )


def directions(points: Array) -> Array:
    """Unit vectors from the Earth's centre. Every spelling of one place gives the same, so ties stay ties."""
    lon = np.radians(np.where(np.abs(points[..., 1]) == 90, 0, points[..., 0] % 360))
    lat = np.radians(points[..., 1])
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def places(vectors: Array) -> Array:
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))], axis=-1))


def compass(points: Array) -> Array:
    """The unit vectors to the east and to the north, with shape (..., 2, 3)."""
    lon, lat = np.radians(points[..., 0]), np.radians(points[..., 1])
    east = [-np.sin(lon), np.cos(lon), np.zeros_like(lon)]
    north = [-np.sin(lat) * np.cos(lon), -np.sin(lat) * np.sin(lon), np.cos(lat)]
    return np.stack([np.stack(east, axis=-1), np.stack(north, axis=-1)], axis=-2)


def _angles(vectors: Array, other: Array) -> Array:
    return 2 * np.arctan2(np.linalg.norm(vectors - other, axis=-1), np.linalg.norm(vectors + other, axis=-1))


def great_circle(ends: Array, count: int) -> tuple[Array, Array]:
    """Evenly spaced places along the shortest way between two, and their distances in km from the first."""
    check_degrees(ends)
    start, end = directions(ends)
    angle = float(_angles(start, end))
    if not 1e-12 < angle < np.pi - 1e-6:
        raise InputError("No one shortest way joins these ends: they are the same place, or opposite ones.")
    along = np.linspace(0, angle, count)
    return places(np.outer(np.sin(angle - along), start) + np.outer(np.sin(along), end)), RADIUS * along


def _centre(vectors: Array) -> Array:
    """Near that of the smallest cap that holds them all: ever shorter steps towards the furthest."""
    centre = vectors.mean(axis=0)
    turns = np.linspace(0, 2 * np.pi, HULL_DIRECTIONS, endpoint=False)
    outwards = np.column_stack([np.cos(turns), np.sin(turns)]) @ compass(places(centre))
    rim = vectors[[(vectors @ way).argmax() for way in outwards]]
    for step in range(CENTRING_STEPS):
        centre = centre + (rim[np.linalg.norm(rim - centre, axis=1).argmax()] - centre) / (step + 2)
    return places(centre)


@dataclass(frozen=True, eq=False)
class Projection:
    """Stereographic, in km. It keeps angles, so at each place a km counts the same in every direction.

    Its scale grows as 1/cos²(c/2) at an angle c from the centre. It is set as much too small there as it
    is too large at the furthest site, which is `extent` radians away.
    """

    centre: Array
    extent: float

    @classmethod
    def about(cls, points: Array) -> "Projection":
        check_degrees(points)
        vectors = directions(points)
        centre = _centre(vectors)
        extent = float(_angles(vectors, directions(centre)).max())
        if np.degrees(extent) > WIDEST:
            raise InputError(
                f"The sites span too much of the globe to be fitted by true distance: they reach "
                f"{RADIUS * extent:,.0f} km from their centre, and a flat map serves up to "
                f"{RADIUS * np.radians(WIDEST):,.0f} km. Fit one region at a time."
            )
        return cls(centre, extent)

    @property
    def distortion(self) -> float:
        """The most by which a length among the sites is out, as a fraction."""
        return float(1 / np.cos(self.extent / 2) - 1)

    def _parts(self, points: Array) -> tuple[Array, Array]:
        """The place as seen from straight above the centre, and the scale there."""
        check_degrees(points)
        vectors = directions(points)
        nearness = np.maximum(1 + vectors @ directions(self.centre), 1e-12)  # 0 at the antipode
        return vectors @ compass(self.centre).T, 2 * np.cos(self.extent / 2) / nearness

    def __call__(self, points: Array) -> Array:
        seen, scale = self._parts(points)
        return RADIUS * seen * scale[..., None]

    def east_and_north(self, points: Array, slopes: Array) -> Array:
        """Slopes along the plane's axes, as those for a true km to the east and to the north."""
        (seen, scale), ways = self._parts(points), compass(points)
        shrinking = (ways @ directions(self.centre)) * (scale / (2 * np.cos(self.extent / 2)))[..., None]
        steps = ways @ compass(self.centre).T - shrinking[..., None] * seen[..., None, :]
        return scale[..., None] * (steps * slopes[..., None, :]).sum(axis=-1)
