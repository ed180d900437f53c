"""Values over a map, cut into coloured bands with a contour between each two."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from contourpy import contour_generator
from matplotlib.ticker import MaxNLocator
from scipy.ndimage import grey_opening, zoom

from smoothing.analysis.series import Series
from smoothing.data.sites import Sites
from smoothing.solver.inputs.arrays import Array

BLANK = 255  # the band of a pixel that is far from every site
PIXELS = 480  # along the longer side
SPECK = 9  # pixels: a blank that is narrower than this is filled in
FEWEST_NODES = 24


@dataclass(frozen=True, eq=False)
class Relief:
    """Band k of `bands`, whose lowest row comes first, lies between levels k and k + 1.

    `values` are those at the nodes, which run from edge to edge, with NaN far from every site.
    """

    levels: Array
    bands: np.ndarray
    contours: Series
    values: Array


class Canvas:
    """The nodes at which a map is computed, `count` of them along the longer side."""

    def __init__(self, sites: Sites, count: int) -> None:
        self._sites = sites
        self.nodes = self._spread(count, FEWEST_NODES)

    def _spread(self, count: int, fewest: int) -> Array:
        low, high = self._sites.bounds
        counts = np.maximum(np.round(count * (high - low) / (high - low).max()).astype(int), fewest)
        return np.stack(np.meshgrid(*map(np.linspace, low, high, counts)), axis=-1)

    @cached_property
    def _far(self) -> tuple[np.ndarray, np.ndarray]:
        """The blank nodes, and the blank pixels."""
        far = self._sites.are_far(self._spread(PIXELS, PIXELS // 4))
        far = grey_opening(far, size=SPECK)
        return zoom(far, np.divide(self.nodes.shape[:2], far.shape), order=0, mode="nearest"), far

    def relief(self, values: Array, most_bands: int) -> Relief:
        far_nodes, far_pixels = self._far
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
        return Relief(levels, bands, Series(*path.T.copy()), np.where(far_nodes, np.nan, values))

    @cached_property
    def blank(self) -> Relief:
        none, unknown = np.empty(0), np.full((2, 2), np.nan)
        return Relief(none, np.full((1, 1), BLANK, np.uint8), Series(none, none), unknown)
