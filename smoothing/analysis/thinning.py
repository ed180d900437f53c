"""Choose the points of a long series that a screen can show."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray


def thin(
    x: NDArray[np.float64], y: NDArray[np.float64], window: tuple[float, float], columns: int, fill: int = 0
) -> NDArray[np.intp]:
    """Return ascending indices of the points to draw within `window`, for ascending `x`.

    The lowest and highest point in each of `columns` equal strips are kept, so no spike is lost.
    Up to `fill` more, evenly spaced by rank, keep a cloud from looking hollow. When that would
    save nothing, every point in the window is kept.
    """
    first, stop = np.searchsorted(x, window[0], "left"), np.searchsorted(x, window[1], "right")
    if stop - first <= 2 * columns + fill:
        return np.arange(first, stop)
    edges = np.searchsorted(x, np.linspace(*window, columns + 1))
    edges[-1] = stop
    kept = np.linspace(first, stop - 1, fill).astype(np.intp).tolist()
    for start, end in pairwise(np.unique(edges)):
        strip = y[start:end]
        kept += [start + strip.argmin(), start + strip.argmax()]
    return np.unique(np.array(kept, dtype=np.intp))
