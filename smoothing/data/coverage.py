"""The ground that scattered sites cover. A surface is drawn and exported only there."""

from functools import cached_property

import numpy as np

from smoothing.solver.inputs.arrays import Array
from smoothing.solver.surface.globe import Projection

LEAST_RADIUS = 0.05  # of the longer side of the sites' box
SPACINGS = 1.5  # the radius around sparse sites, in the spacing of as many on a square grid
CELLS, SPECK = 256, 5  # a blank narrower than SPECK of these cells along the longer side is filled in


class Coverage:
    """All within a radius of a site, and the specks between. For geographic sites, by true distance."""

    def __init__(self, sites: Array, geographic: bool) -> None:
        from scipy.spatial import KDTree

        self._projection = Projection.about(sites) if geographic else None
        flat = sites if self._projection is None else self._projection(sites)
        self._low, self._sides = flat.min(axis=0), np.ptp(flat, axis=0)
        self._radius = float(self._sides.max()) * max(LEAST_RADIUS, SPACINGS / len(sites) ** 0.5)
        self._tree = KDTree(flat, balanced_tree=False)

    def _beyond_radius(self, flat: Array) -> np.ndarray:
        return self._tree.query(flat, distance_upper_bound=self._radius)[0] > self._radius

    @cached_property
    def _wide_blanks(self) -> np.ndarray:
        """Over the sites' box, a little too wide, so that the distance itself draws each edge."""
        from scipy.ndimage import grey_dilation, grey_opening

        counts = np.ceil(CELLS * self._sides / self._sides.max()).astype(int) + 1
        cells = np.moveaxis(np.indices(counts), 0, -1) * self._sides.max() / CELLS
        return grey_dilation(grey_opening(self._beyond_radius(self._low + cells), size=SPECK), size=SPECK)

    def excludes(self, points: Array) -> np.ndarray:
        far = np.zeros(points.shape[:-1], bool)
        if self._projection is not None:
            far = np.abs(points[..., 1]) > 90  # a grid's last row can pass the pole
            points = self._projection(np.where(far[..., None], self._projection.centre, points))
        cells = np.round((points - self._low) * CELLS / self._sides.max())
        inside = np.clip(cells, 0, np.subtract(self._wide_blanks.shape, 1)).astype(int)
        doubtful = self._wide_blanks[inside[..., 0], inside[..., 1]] | (inside != cells).any(axis=-1)
        far[doubtful] |= self._beyond_radius(points[doubtful])
        return far
