"""Values over a map, cut into coloured bands with a contour between each two."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from contourpy import contour_generator
from matplotlib.ticker import MaxNLocator
from scipy.ndimage import zoom

from smoothing.analysis.picture import Series
from smoothing.data.sites import Sites
from smoothing.solver.inputs.arrays import Array

BLANK = 255  # the band of a pixel that is far from every site
FEWEST_NODES = 24


@dataclass(frozen=True, eq=False)
class Relief:
    """Band k of `bands`, whose lowest row comes first, lies between levels k and k + 1.

    `values` are those at the nodes, which run from edge to edge of `box`, with NaN far from every site.
    """

    box: Array
    levels: Array
    bands: np.ndarray
    contours: Series
    values: Array
    why_blank: str = ""


class Canvas:
    """The nodes at which a box is computed, `count` of them along the longer side."""

    def __init__(self, sites: Sites, count: int, box: Array) -> None:
        self._sites, self.box = sites, box
        shares = (box[1] - box[0]) / (box[1] - box[0]).max()
        self.nodes = self._spread(np.maximum(np.round(count * shares).astype(int), FEWEST_NODES))
        self._far_nodes = sites.are_far(self.nodes)
        self._far_pixels = lru_cache(1)(lambda size: sites.are_far(self._spread(size)))

    def _spread(self, counts: Iterable[int]) -> Array:
        return np.stack(np.meshgrid(*map(np.linspace, *self.box, counts)), axis=-1)

    def relief(self, values: Array, most_bands: int, size: tuple[int, int]) -> Relief:
        """`size` is the picture's width and height in pixels. The colours span what it shows."""
        far_nodes, far_pixels = self._far_nodes, self._far_pixels(size)
        if far_pixels.all():
            return self.blank("No site is near this part of the map. Zoom out.")
        pixels = zoom(values, np.divide(far_pixels.shape, values.shape), order=1, mode="nearest")
        low, high = pixels[~far_pixels].min(), pixels[~far_pixels].max()
        if high - low <= 1e-9 * max(-low, high):  # level, but for rounding
            low, high = low - (abs(low) or 1), high + (abs(high) or 1)
            levels = np.array([low, high])
        else:
            levels = np.asarray(MaxNLocator(most_bands, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high))
        bands = np.where(far_pixels, BLANK, np.searchsorted(levels[1:-1], pixels)).astype(np.uint8)
        tracer = contour_generator(
            self.nodes[..., 0],
            self.nodes[..., 1],
            np.ma.array(values, mask=far_nodes),
            line_type="ChunkCombinedNan",
        )
        gap = np.full((1, 2), np.nan)
        lines = [tracer.lines(level)[0][0] for level in levels[1:-1]]
        path = np.vstack([gap, *(part for line in lines if line is not None for part in (line, gap))])
        return Relief(self.box, levels, bands, Series(*path.T.copy()), np.where(far_nodes, np.nan, values))

    def blank(self, reason: str) -> Relief:
        none, unknown = np.empty(0), np.full((2, 2), np.nan)
        return Relief(self.box, none, np.full((1, 1), BLANK, np.uint8), Series(none, none), unknown, reason)
