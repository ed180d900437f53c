"""Draws from the filter's posterior: one pass over the data, and then a walk back along the points."""

import numpy as np

from smoothing.solver.engines.filter import passes
from smoothing.solver.engines.filter.system import System
from smoothing.solver.engines.filter.triangle import Triangle, packed_size
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.runtime.compiling import compiled
from smoothing.solver.runtime.progress import checkpoint

BLOCK = 65_536  # rows between two checkpoints


def _roots(covariances: Array) -> Array:
    """R with R·Rᵀ equal to each matrix. They may be singular, and their variables differ in scale."""
    scale = np.sqrt(np.diagonal(covariances, axis1=1, axis2=2))[:, :, None]
    divisor = np.where(scale > 0, scale, 1.0)
    values, vectors = np.linalg.eigh(covariances / divisor / divisor.transpose(0, 2, 1))
    return scale * vectors * np.sqrt(np.maximum(values, 0))[:, None, :]


def _links(system: System, s: float, ends: list[int]) -> tuple[Array, Array, Triangle]:
    """For each stretch of nodes, the gain and covariance of its first state given its last."""
    size, packed = system.layout.size, packed_size(system.layout.size)
    run = compiled(passes.link, passes.Variant(system.layout, 1))
    fresh = np.concatenate([np.eye(size).ravel(), np.zeros(size * size)])
    state, inverse_s = np.concatenate([system.boundary(s, 1).pack(), fresh]), np.array([1 / s])
    links = np.empty((len(ends), 2, size, size))
    for link, start, stop in zip(links, [0, *ends[:-1]], ends, strict=True):
        state[packed:] = fresh
        for first in range(start, stop, BLOCK):
            checkpoint()
            rows = slice(first, min(first + BLOCK, stop))
            run((rows.stop - first, state, inverse_s, *system.columns(rows, backward=False)))
        link[:] = state[packed:].reshape(link.shape)
    last = Triangle.unpack(state[:packed].tolist(), size)
    if system.layout.periodic:
        last.merge(system.boundary(s, -1))
    return links[:, 0], links[:, 1], last


def state_chain(system: System, s: float, x: Array) -> tuple[Array, Array]:
    """For each ascending x, the gain and covariance of its state given the next. The last x is the last node.

    The covariances end with that of the last state itself.
    """
    nodes = system.nodes.with_stops(x)
    gains, covariances, last = _links(system.on(nodes), s, np.searchsorted(nodes.x, x, "right").tolist())
    loadings = [last.loadings(row) for row in np.eye(last.size).tolist()]
    own = [[last.covariance(one, other) for other in loadings] for one in loadings]
    return gains[1:], np.concatenate([covariances[1:], [own]])


def state_deviations(system: System, s: float, x: Array, count: int, random: np.random.Generator) -> Array:
    """Draws of the state less its mean at the ascending, distinct x, as (point, variable, draw)."""
    nodes = system.nodes.with_stops(x).in_steps(system.process.longest_step, system.process.m)
    ends = [*np.searchsorted(nodes.x, x, "right").tolist(), len(nodes.x)]
    gains, covariances, last = _links(system.on(nodes), s, ends)
    roots, states = _roots(covariances), random.standard_normal((len(ends), last.size, count))
    errors = states[-1] / np.sqrt(last.weights)[:, None]
    states[-1] = Triangle(
        last.weights, [[*row[:-1], e] for row, e in zip(last.rows, errors, strict=True)]
    ).mean()
    for k in reversed(range(len(x))):
        checkpoint()
        states[k] = gains[k + 1] @ states[k + 1] + roots[k + 1] @ states[k]
    return states[:-1]
