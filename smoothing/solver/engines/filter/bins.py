"""Many rows as a few thousand means. They give nearly the same criteria, if the rest is white noise."""

from math import sqrt

import numpy as np

from smoothing.solver.engines.filter.system import System
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.inputs.nodes import Nodes

FEWEST_ROWS, MOST_BINS = 30_000, 4096
FINE_OCTAVES = 3  # in which neighbours are so close that the signal's slope adds nothing to their difference
CLOSE_SHARE, SAFETY = 0.02, 25.0
BY_CHANCE = 4.5  # standard errors


def _halved(sums: Array) -> Array:
    return sums[:-1:2] + sums[1::2]


def _square(values: Array) -> float:
    return float(np.einsum("i,i", values, values)) / len(values)


def _scatter(x: Array | None, sums: Array, weights: Array | float) -> float:
    """The variance of one row that neighbouring means show: in pairs, or with x about a line."""
    means = sums / weights
    if not isinstance(weights, np.ndarray):
        variances = np.broadcast_to(1 / weights, len(sums))
        if x is None:
            return _square(means[:-1:2] - means[1::2]) * weights / 2
    else:
        variances = 1 / weights
    if x is None:
        return _square((means[:-1:2] - means[1::2]) / np.sqrt(_halved(variances)))
    right = (x[1:-1] - x[:-2]) / np.maximum(x[2:] - x[:-2], np.finfo(float).tiny)
    misses = (1 - right) * means[:-2] + right * means[2:] - means[1:-1]
    return _square(
        misses / np.sqrt((1 - right) ** 2 * variances[:-2] + right**2 * variances[2:] + variances[1:-1])
    )


def white_level(system: System, size: int) -> float | None:
    """The noise's variance, if no octave of detail within bins of `size` rows holds more than the finest."""
    x, weights = system.nodes.x, 1.0 if system.row_weights is None else system.weights
    sums, finest = system.y if system.row_weights is None else system.y * weights, 0.0
    for octave in range(size.bit_length() - 1):
        middles = x[2**octave // 2 :: 2**octave][: len(sums)] if octave >= FINE_OCTAVES else None
        variance = _scatter(middles, sums, weights)
        finest = finest if octave else variance
        # Each estimate has about one df for two means.
        if not 0 < variance <= finest * (1 + BY_CHANCE * sqrt(4 / len(sums) + 4 / len(x))):
            return None
        sums, weights = _halved(sums), _halved(weights) if isinstance(weights, np.ndarray) else 2 * weights
    return finest


def close_pairs_differ(system: System, variance: float) -> bool:
    """Whether the closest pairs plainly keep V high near interpolation. Above m = 2, triples decide instead.

    With k degrees of freedom left, V is about n/k times the mean square of the k closest pairs.
    """
    gaps, n = system.nodes.row_gaps, len(system.y)
    if system.layout.m > 2 or system.row_weights is not None:
        return False
    close = np.flatnonzero(gaps < np.quantile(gaps[:: n // 10_000], CLOSE_SHARE))
    close = close[np.argsort(gaps[close])]
    squares = (system.y[close + 1] - system.y[close]) ** 2 / 2 / variance * n / SAFETY
    counts = np.arange(1, len(close) + 1)
    # The very closest each stand alone, since their neighbours' gaps may put any of them first.
    return bool(len(close) and (squares[:16] > 1).all() and (np.cumsum(squares) > counts**2).all())


def binned(system: System) -> tuple[System, float, float] | None:
    """The system of the bins' means, the sum of squares within the bins, and the noise's variance."""
    nodes, layout = system.nodes, system.layout
    if (
        len(nodes.x) < FEWEST_ROWS
        or nodes.places is not None
        or layout.table_columns
        or system.row_basis is not None
    ):
        return None
    size = 2 ** (len(nodes.x) // MOST_BINS).bit_length()
    # Means also weaken a wave that is only a few bins long.
    if (variance := white_level(system, 4 * size)) is None:
        return None
    starts, is_weighted = np.arange(0, len(nodes.x), size), system.row_weights is not None
    x, y = nodes.x - nodes.x[0], system.y
    weighted_x, weighted_y = (x * system.weights, y * system.weights) if is_weighted else (x, y)
    totals = np.add.reduceat(system.weights, starts) if is_weighted else np.diff(starts, append=len(x)) * 1.0
    places, means = (np.add.reduceat(column, starts) / totals for column in (weighted_x, weighted_y))
    if (np.diff(places) <= 0).any():
        return None
    within = float(np.einsum("i,i", weighted_y, y) - np.einsum("i,i,i", totals, means, means))
    return (
        System(system.process, Nodes(places, nodes.span, np.arange(len(starts))), means, totals),
        within,
        variance,
    )
