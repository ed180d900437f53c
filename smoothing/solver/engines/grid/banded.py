"""The entries of a banded matrix's inverse that lie in its band, from its Cholesky factor (Takahashi)."""

import numpy as np
from scipy.linalg import solve_triangular

from smoothing.solver.inputs.arrays import Array
from smoothing.solver.runtime.progress import counted


def near_inverse(factor: Array, offsets: list[int]) -> Array:
    """Entry (i, k) is the inverse's (i + offsets[k], i). `factor` is in LAPACK's lower band form."""
    depth, size = factor.shape
    result, below = np.zeros((size, len(offsets))), np.zeros((0, 0))
    # Blocks as deep as the band make the factor block bidiagonal, so the work is all matrix products.
    for start in counted("Finding the standard errors", range(0, size, depth)[::-1]):
        count = min(depth, size - start)
        columns = np.arange(count)
        panel = np.zeros((2 * depth, count))
        panel[np.arange(depth)[:, None] + columns, columns] = factor[:, start : start + count]
        inverse = solve_triangular(panel[:count], np.eye(count), lower=True, check_finite=False)
        gain = panel[count : count + len(below)] @ inverse
        across = -below @ gain
        below = inverse.T @ inverse - gain.T @ across
        panel[:] = 0
        panel[:count], panel[count : count + len(across)] = below, across
        result[start : start + count] = panel[np.add.outer(columns, offsets), columns[:, None]]
    return result
