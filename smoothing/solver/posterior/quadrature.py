"""Integrals along a curve, panel by panel."""

from collections.abc import Callable

import numpy as np

from smoothing.errors import InputError
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.posterior.curve import Curve

FIRST_PANELS, MOST_PANELS, HALVINGS = 2000, 200_000, 50
ROUGH = 1e4  # times the tolerance: what may be left when the halving has to end


def quadrature(function: Callable[[Array], Array], edges: Array, tolerance: float = 1e-10) -> Array:
    """For each panel between the ascending `edges`, a row of the integrals of the function's columns.

    SciPy's adaptive rules call for a few points at a time, which thousands of panels cannot afford.
    """
    nodes, weights = np.polynomial.legendre.leggauss(6)

    def gauss(low: Array, high: Array) -> Array:
        half = (high - low)[:, None] / 2
        values = function((low[:, None] + half * (1 + nodes)).ravel())
        return half * (weights @ values.reshape(len(low), len(nodes), -1))

    low, high, owners = edges[:-1], edges[1:], np.arange(len(edges) - 1)
    whole = gauss(low, high)
    sizes, sums = np.abs(whole).sum(axis=0), np.zeros_like(whole)
    for halving in range(HALVINGS):
        middle = low / 2 + high / 2
        left, right = gauss(low, middle), gauss(middle, high)
        errors = np.abs(left + right - whole)
        split = (errors > tolerance * sizes / len(sums)).any(axis=1)
        if halving == HALVINGS - 1 or 2 * split.sum() > MOST_PANELS:
            if (errors.sum(axis=0) > ROUGH * tolerance * sizes).any():
                raise InputError("The curve turns too often in this range to be integrated: shorten it.")
            split[:] = False
        np.add.at(sums, owners[~split], (left + right)[~split])
        if not split.any():
            break
        low, high = np.append(low[split], middle[split]), np.append(middle[split], high[split])
        whole, owners = np.vstack([left[split], right[split]]), np.tile(owners[split], 2)
    return sums


def panel_edges(curve: Curve, x: Array, count: int = FIRST_PANELS) -> Array:
    """The ascending x, with enough points between them to see the curve's detail, and each of its steps."""
    inner = np.concatenate([curve.grid(count), np.linspace(x[0], x[-1], 65), curve.steps])
    return np.union1d(x, inner[(x[0] < inner) & (inner < x[-1])])
