"""A weighted sum of the curve's values, or of its integrals, with its exact variance, in one pass.

The pass carries the sum so far as gain·state + offset + an error that is independent of the state. What a
gap adds to ∫f is linear in the same noises that move the state, plus one of its own: ∫f is the process of
order m + 1 whose last m variables are the state.
"""

import inspect

import numpy as np

from smoothing.solver.engines.filter import passes
from smoothing.solver.engines.filter.state import Layout, advance, moves
from smoothing.solver.engines.filter.system import System
from smoothing.solver.engines.filter.triangle import Triangle, dot, packed_size
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.model.covariances import integrated
from smoothing.solver.runtime.compiling import compiled
from smoothing.solver.runtime.progress import counted
from smoothing.solver.runtime.tracing import Index, Memory, Recorder

RECORDED = (*passes.RECORDED, inspect.getmodule(passes.link))
BLOCK = 16_384


def total(
    code: Recorder,
    variant: passes.Variant,
    rows: Index,
    state: Memory,
    inverse_s: Memory,
    gaps: Memory,
    table: Memory,
    y: Memory,
    weights: Memory,
    design: Memory,
    terms: Memory,
) -> None:
    """After the triangle, `state` holds the gain, the offset and the error's variance.

    A node's `terms` multiply the curve's state before its noises, then those noises, and f at the node.
    """
    layout = variant.layout
    m, size, packed = layout.m, layout.size, packed_size(layout.size)
    (scale,) = inverse_s.read(0, 1)
    with code.rows(rows, state, packed + size + 2, 1) as (i, carried):
        triangle, (*gain, offset, spread) = Triangle.unpack(carried, size), carried[packed:]
        *added, at_node = terms.read(i, 2 * m + 1)
        for move in moves(layout, gaps[i], 1, table.read(i, layout.table_columns), scale):
            block, own = slice(move.first, move.first + len(move.back)), move.first == layout.value
            columns = zip(zip(*move.back, strict=True), added if own else [0], strict=False)
            gain[block] = [dot(gain[block], column) + term for column, term in columns]
            noises = zip(move.directions, advance(triangle, [move]), added[m:] if own else [0], strict=True)
            for direction, noise, term in noises:
                effect = dot(gain[move.first :], direction) - term
                share = effect * noise.variance
                gain = [old - share * pull for old, pull in zip(gain, noise.pull, strict=False)]
                offset, spread = offset + share * noise.pull[-1], spread + share * effect
        gain[layout.value] = gain[layout.value] + at_node
        passes._observe(triangle, layout, i, y, weights, design)
        carried[:] = *triangle.pack(), *gain, offset, spread


def _integral_terms(system: System, rows: slice) -> tuple[Array, Array]:
    """For the gaps into these nodes, the terms of ∫f dt, and the variance at s = 1 of its own noise."""
    process, gaps = integrated(system.process), system.nodes.gaps[rows]
    layout = Layout(process.m, system.layout.tabulated)
    (move,) = moves(layout, gaps, 1, list(process.table(gaps).T) if layout.tabulated else [], 1)
    terms = [*(-entry for entry in move.back[0][1:]), *(direction[0] for direction in move.directions[1:])]
    return np.column_stack(terms), move.variances[0] * system.multiples[rows]


def weighted_sum(
    system: System, s: float, x: Array, multipliers: Array, integrate: bool
) -> tuple[float, float]:
    """The mean and variance of Σ multipliers·f(x) or Σ multipliers·∫ˣf."""
    turns, layout, span = 0.0, system.layout, system.nodes.span
    if layout.periodic:
        whole, phases = np.divmod(x - system.nodes.x[0], span)
        turns, x = float(whole @ multipliers), np.minimum(system.nodes.x[0] + phases, system.nodes.x[-1])
    system = system.on(system.nodes.with_stops(np.unique(x)).in_steps(system.process.longest_step, layout.m))
    count, packed = len(system.nodes.x), packed_size(layout.size)
    at_nodes = np.bincount(np.searchsorted(system.nodes.x, x, "right") - 1, multipliers, count)
    on_gaps = (np.cumsum(at_nodes[::-1])[::-1] + turns) * span

    run, bridges = compiled(total, passes.Variant(layout, 1)), 0.0
    state = np.concatenate([system.boundary(s, 1).pack(), np.zeros(layout.size + 2)])
    for first in counted("Measuring", range(0, count, BLOCK)):
        rows = slice(first, min(first + BLOCK, count))
        terms = np.zeros((rows.stop - first, 2 * layout.m + 1))
        if not integrate:
            terms[:, -1] = at_nodes[rows]
        elif on_gaps[rows].any():
            added, variances = _integral_terms(system, rows)
            terms[:, :-1] = added * on_gaps[rows, None]
            bridges += float(variances @ on_gaps[rows] ** 2) / s
        run((rows.stop - first, state, np.array([1 / s]), *system.columns(rows, backward=False), terms))

    last, (*gain, offset, spread) = Triangle.unpack(list(state[:packed]), layout.size), state[packed:]
    if layout.periodic:
        last.merge(system.boundary(s, -1))
    loadings = last.loadings(gain)
    return float(dot(gain, last.mean()) + offset), float(
        last.covariance(loadings, loadings) + spread + bridges
    )
