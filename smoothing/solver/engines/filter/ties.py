"""Tied rows as one row each, for the pass that gives the criteria.

A repeated equation cancels to rounding against the first. That is harmless to a fit, but while part
of the state is still unknown it spoils the slopes in log s.
"""

import numpy as np

from smoothing.solver.engines.filter.system import System
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.inputs.nodes import Nodes

NO_TIES = np.empty((0, 1))


def untie(system: System) -> tuple[System, Array]:
    """The system of each tie's mean, and equations in (coefficients, y) for the spread within the ties."""
    nodes, regressors = system.nodes, system.row_basis is not None
    if nodes.distinct == len(nodes.order) or system.has_pins:
        return system, NO_TIES
    is_first = np.concatenate([[True], nodes.row_gaps > 0])
    starts, rows = np.flatnonzero(is_first), slice(None) if nodes.places is None else nodes.places
    weights, columns = system.weights[rows], system.sides[rows]
    totals = np.add.reduceat(weights, starts)
    means = np.add.reduceat(columns * weights[:, None], starts) / totals[:, None]
    spread = (columns - means[np.cumsum(is_first) - 1]) * np.sqrt(weights)[:, None]

    merged = Nodes(nodes.rows_x[starts], nodes.span, np.arange(len(starts)))
    if nodes.places is not None:
        merged = merged.with_stops(np.delete(nodes.x, nodes.places))
    basis = means[:, :-1] if regressors else None
    return System(
        system.process, merged, merged.from_rows(means[:, -1]), totals, basis, None, system.flexibility
    ), np.ascontiguousarray(np.linalg.qr(spread, "r"))
