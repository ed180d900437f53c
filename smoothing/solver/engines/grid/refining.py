"""When a grid is fine enough: the paper's criterion D, and a check on what the grid cannot see."""

import numpy as np

from smoothing.solver.inputs.arrays import Array

SHARE_OF_ERROR = 0.3  # of the fit's own statistical error, for the detail that the last refinement added
NEGLIGIBLE = 1e-4  # as D, where there is next to no noise
SITES_IN_A_CELL = 4
EVIDENCE = 5.0  # standard deviations


def tolerance_for_d(size: float, sigma: float, df: float, n: int) -> float:
    """`size` is the fit's root mean square."""
    return max(SHARE_OF_ERROR * sigma * (df / n) ** 0.5 / size, NEGLIGIBLE) if size else np.inf


def hides_detail(sites: Array, residuals: Array) -> bool:
    """Whether close neighbours miss alike. D is also small on a grid too coarse to see the signal at all."""
    cells = int((len(sites) / SITES_IN_A_CELL) ** (1 / sites.shape[1])) + 1
    low, span = sites.min(axis=0), np.ptp(sites, axis=0)
    cell = ((sites - low) * (cells * (1 - 1e-12) / span)).astype(np.intp) @ cells ** np.arange(sites.shape[1])
    sums, squares, fourths = (
        np.bincount(cell, part) for part in (residuals, residuals**2, (residuals**2) ** 2)
    )
    products, variance = (sums**2 - squares).sum(), 2 * (squares**2 - fourths).sum()
    return bool(products > EVIDENCE * np.sqrt(max(variance, 0.0)) > 0)
