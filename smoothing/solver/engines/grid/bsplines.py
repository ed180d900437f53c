"""Uniform quadratic B-splines. A grid of N cells has N + 2 of them, and positions are counted in cells."""

from typing import Any

import numpy as np
from scipy import sparse

from smoothing.solver.inputs.arrays import Array, Indices

REFINEMENT = (1 / 4, 3 / 4, 3 / 4, 1 / 4)


def local(position: Array, cells: int, nu: int = 0) -> tuple[Indices, Array]:
    """Each position's first B-spline, and the derivatives of its three. Beyond the grid they are lines."""
    first = np.clip(np.floor(position), 0, cells - 1).astype(np.intp)
    u = position - first
    inside = np.clip(u, 0, 1)
    if nu == 0:
        last = inside * (u - inside / 2)  # u²/2 within the cell
        weights = np.empty((len(u), 3))
        weights[:, 0], weights[:, 1], weights[:, 2] = 0.5 - u + last, 0.5 + u - 2 * last, last
        return first, weights
    if nu == 1:
        return first, np.column_stack([inside - 1, 1 - 2 * inside, inside])
    return first, np.outer((u == inside) & (nu == 2), [1.0, -2.0, 1.0])


def design(position: Array, cells: int, nu: int = 0) -> Any:
    """P of the paper's (16), as a sparse matrix."""
    first, weights = local(position, cells, nu)
    columns = (first[:, None] + np.arange(3)).ravel()
    return sparse.csr_array(
        (weights.ravel(), columns, np.arange(0, weights.size + 1, 3)), (len(first), cells + 2)
    )


def gram(cells: int, nu: int) -> Any:
    """The integrals of products of derivatives. For nu = 2 it is the paper's QᵀQ."""
    nodes, weights = np.polynomial.legendre.leggauss(3)
    values = design((np.arange(cells)[:, None] + (nodes + 1) / 2).ravel(), cells, nu)
    return values.T @ sparse.diags_array(np.tile(weights / 2, cells)) @ values


def refinement(cells: int) -> Any:
    """Takes coefficients to the grid with twice the cells, where they give the same spline: (8)."""
    columns = np.repeat(np.arange(cells + 2), 4)
    rows = 2 * columns + np.tile(np.arange(-2, 2), cells + 2)
    kept = (rows >= 0) & (rows < 2 * cells + 2)
    return sparse.csc_array((np.tile(REFINEMENT, cells + 2)[kept], (rows[kept], columns[kept])))


def coarse_part(coefficients: Array) -> Array:
    """The least-squares restriction, along the first axis, to the grid with half the cells."""
    from scipy.sparse.linalg import splu

    finer = refinement(len(coefficients) // 2 - 1)
    return finer @ splu((finer.T @ finer).tocsc()).solve(finer.T @ coefficients)
