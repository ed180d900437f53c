"""The area under a curve and its change over a range, with their exact posterior standard errors."""

from collections.abc import Callable
from math import hypot
from typing import NamedTuple

import numpy as np

from smoothing.errors import InputError
from smoothing.solver.curve.posterior import Curve
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.model.basis import Basis, Step

FIRST_PANELS, MOST_PANELS, HALVINGS = 2000, 200_000, 50
ROUGH = 1e4  # times the tolerance: what may be left when the halving has to end
UNKNOWN = 1e200  # a variance near which the filter's diffuse start would cap the result


class Measurement(NamedTuple):
    value: float
    stderr: float

    def less(self, other: "Measurement") -> "Measurement":
        """As if the two were independent."""
        return Measurement(self.value - other.value, hypot(self.stderr, other.stderr))

    def over(self, length: float) -> "Measurement":
        return Measurement(self.value / length, self.stderr / abs(length))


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
        misses = np.abs(left + right - whole)
        split = (misses > tolerance * sizes / len(sums)).any(axis=1)
        if halving == HALVINGS - 1 or 2 * split.sum() > MOST_PANELS:
            if (misses.sum(axis=0) > ROUGH * tolerance * sizes).any():
                raise InputError("The curve turns too often in this range to be integrated: shorten it.")
            split[:] = False
        np.add.at(sums, owners[~split], (left + right)[~split])
        if not split.any():
            break
        low, high = np.append(low[split], middle[split]), np.append(middle[split], high[split])
        whole, owners = np.vstack([left[split], right[split]]), np.tile(owners[split], 2)
    return sums


def _step_places(basis: Basis) -> list[Array]:
    clock, steps = basis.data.clock, (f for f in basis.functions if isinstance(f, Step))
    return [step.at if clock.origin is None else clock.numbers("A step", step.at) for step in steps]


def panel_edges(curve: Curve, x: Array, count: int = FIRST_PANELS) -> Array:
    """The ascending x, with enough points between them to see the curve's detail, and each of its steps."""
    places = [] if curve.basis is None else _step_places(curve.basis)
    inner = np.concatenate([curve.grid(count), np.linspace(x[0], x[-1], 65), np.array(places, float)])
    return np.union1d(x, inner[(x[0] < inner) & (inner < x[-1])])


def _basis_integrals(curve: Curve, basis: Basis, x: Array, loads: Array) -> Array:
    if not np.ptp(x):
        return np.zeros(basis.values.shape[1])
    edges = panel_edges(curve, np.unique(x))
    panels = quadrature(lambda at: basis.rows(at, 0, {}), edges)
    running = np.vstack([np.zeros(panels.shape[1]), np.cumsum(panels, axis=0)])
    return loads @ running[np.searchsorted(edges, x)]


def weighted_sum(curve: Curve, x: Array, loads: Array, integrate: bool) -> Measurement:
    """Σ loads·f(x), or Σ loads·∫ˣf with loads that sum to zero."""
    basis = None
    if curve.basis is not None:
        basis = (
            _basis_integrals(curve, curve.basis, x, loads)
            if integrate
            else loads @ curve.basis.rows(x, 0, {})
        )
    with np.errstate(all="ignore"):
        mean, variance = curve.posterior.weighted_sum(x, loads, integrate, basis)
        value = mean * curve.unit + curve.centre * float(loads @ (x - x[0]) if integrate else loads.sum())
        at_ends = curve.posterior.evaluate(
            x[[0, -1]], 0, None if basis is None else np.zeros((2, len(basis)))
        )[1]
    if not np.isfinite([value, variance]).all() or not (at_ends < UNKNOWN).all():
        raise InputError("The range is too far from the data: the result grows beyond floating point there.")
    return Measurement(float(value), float(variance**0.5 * curve.scale))


def between(curve: Curve, under: Curve | None, a: float, b: float, integrate: bool) -> Measurement:
    """∫f or the change in f from a to b, less the same of the curve `under` it."""
    ends = np.array([a, b]), np.array([-1.0, 1.0]), integrate
    own = weighted_sum(curve, *ends)
    return own if under is None else own.less(weighted_sum(under, *ends))
