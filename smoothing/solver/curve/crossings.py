"""Where the curve, or a derivative, passes from credibly one side of a level to credibly the other.

A crossing's interval is the stretch in which the band holds the level, so it covers as the band does, and
grows long where the curve lingers.
"""

from collections.abc import Callable

import numpy as np

from smoothing.solver.choice.estimate import normal_reach
from smoothing.solver.curve import features
from smoothing.solver.curve.features import Feature
from smoothing.solver.curve.posterior import Curve
from smoothing.solver.inputs.arrays import Array

MOST_SITES = 20_000  # that join the search grid, for detail that df does not show
ROUNDING = 1e-13  # of the curve's size
PARTS, ROUNDS = 16, 10  # of a bracket, which so shrinks to 10⁻¹² of its length

Excess = Callable[[Array], tuple[Array, Array]]  # over the level, and its standard error


def _boundaries(has_passed: Callable[[Array], np.ndarray], low: Array, high: Array) -> Array:
    """In each bracket, where `has_passed` turns true. It is given a row of x for each."""
    rows = np.arange(len(low))
    for _ in range(ROUNDS):
        x = np.linspace(low, high, PARTS + 1, axis=-1)
        passed = has_passed(x[:, 1:])
        passed[:, -1] = True
        first = passed.argmax(axis=1)
        low, high = x[rows, first], x[rows, first + 1]
    return high


def _within(excess: Excess, x: Array, df: float, level: float) -> list[tuple[int, float, float, float]]:
    """The direction, the place and the interval of each crossing along the grid."""
    (mean, errors), reach = excess(x), normal_reach(level)
    # Each of the curve's turns near the level is a chance for its band to leave the level by luck.
    chances = max(1.0, df * float(np.mean(np.abs(mean) <= 2 * reach * errors)))
    sure = np.flatnonzero(np.abs(mean) > normal_reach(level ** (1 / chances)) * errors)
    changes = np.flatnonzero(np.diff(np.sign(mean[sure])))
    if not len(changes):
        return []
    signs, cells = np.sign(mean[sure[changes + 1]]), []
    for sign, start, stop in zip(signs, sure[changes], sure[changes + 1] + 1, strict=True):
        rise, margin = sign * mean[start:stop], reach * errors[start:stop]
        roots = np.flatnonzero((rise[:-1] < 0) & (rise[1:] >= 0))
        first, last = np.argmax(rise >= -margin) - 1, np.flatnonzero(rise <= margin)[-1]
        cells.append(start + np.array([roots[len(roots) // 2], max(first, 0), min(last, len(rise) - 2)]))

    directions, edges = np.repeat(signs, 3)[:, None], np.tile([0, -reach, reach], len(signs))[:, None]

    def has_passed(at: Array) -> np.ndarray:
        mean, errors = (part.reshape(at.shape) for part in excess(at.ravel()))
        return directions * mean >= edges * errors

    index = np.concatenate(cells)
    at, low, high = _boundaries(has_passed, x[index], x[index + 1]).reshape(-1, 3).T
    return list(
        zip(signs, at.tolist(), np.minimum(low, at).tolist(), np.maximum(high, at).tolist(), strict=True)
    )


def crossings(curve: Curve, under: Curve | None, value: float, nu: int, level: float) -> list[Feature]:
    """By position, within the data, and not in a gap that the curve does not bridge."""

    def excess(x: Array) -> tuple[Array, Array]:
        mean, errors = curve.with_error(x, nu)
        errors = errors + ROUNDING * (np.abs(mean) + (nu == 0) * (abs(curve.centre) + curve.unit))
        if under is not None:
            floor, doubt = under.with_error(x, nu)
            mean, errors = mean - floor, np.hypot(errors, doubt)
        return mean - value, errors

    found, sites = [], curve.sites[:: len(curve.sites) // MOST_SITES + 1]
    for grid in features.search_grid(curve):
        first, last = grid[0], grid[-1]
        x = np.union1d(grid, sites[(first < sites) & (sites < last)])
        if curve.period is not None:  # a period on each side, so that the seam hides nothing
            x = np.concatenate([x[:-1] + turn * curve.period for turn in (-1, 0, 1)])
        for sign, at, low, high in _within(excess, x, curve.posterior.df, level):
            if curve.period is None or first <= at < last:
                error = (high - low) / 2 / normal_reach(level)
                kind = "rising" if sign > 0 else "falling"
                found.append(Feature(kind, at, low, high, error, value, 0.0))
    return found
