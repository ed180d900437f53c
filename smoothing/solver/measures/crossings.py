"""Where the curve, or a derivative, passes from credibly one side of a level to credibly the other.

A crossing's interval is the stretch in which the band holds the level, so it covers as the band does, and
grows long where the curve lingers.
"""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np

from smoothing.solver.choice.estimate import critical_value
from smoothing.solver.inputs.arrays import Array, Indices
from smoothing.solver.measures import features
from smoothing.solver.measures.features import Feature
from smoothing.solver.posterior.combination import less
from smoothing.solver.posterior.curve import Curve

MOST_SITES = 20_000  # that join the search grid, for detail that df does not show
PARTS, ROUNDS = 16, 10  # of a bracket, which so shrinks to 10⁻¹² of its length

Score = Callable[[Array], Array]  # as `Curve.score`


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


def _sure(scores: Array, df: float, level: float) -> Indices:
    """The points that are credibly off the level. Each turn near it is a chance to seem so by luck."""
    chances = max(1.0, df * float(np.mean(np.abs(scores) <= 2 * critical_value(level))))
    return np.flatnonzero(np.abs(scores) > critical_value(level ** (1 / chances)))


def _within(score: Score, x: Array, df: float, level: float) -> list[tuple[int, float, float, float]]:
    """The direction, the place and the interval of each crossing along the grid."""
    scores, z = score(x), critical_value(level)
    sure = _sure(scores, df, level)
    changes = np.flatnonzero(np.diff(np.sign(scores[sure])))
    if not len(changes):
        return []
    signs, cells = np.sign(scores[sure[changes + 1]]), []
    for sign, start, stop in zip(signs, sure[changes], sure[changes + 1] + 1, strict=True):
        rise = sign * scores[start:stop]
        roots = np.flatnonzero((rise[:-1] < 0) & (rise[1:] >= 0))
        first, last = np.argmax(rise >= -z) - 1, np.flatnonzero(rise <= z)[-1]
        cells.append(start + np.array([roots[len(roots) // 2], max(first, 0), min(last, len(rise) - 2)]))

    directions, edges = np.repeat(signs, 3)[:, None], np.tile([0, -z, z], len(signs))[:, None]

    def has_passed(at: Array) -> np.ndarray:
        return directions * score(at.ravel()).reshape(at.shape) >= edges

    index = np.concatenate(cells)
    at, low, high = _boundaries(has_passed, x[index], x[index + 1]).reshape(-1, 3).T
    return list(
        zip(signs, at.tolist(), np.minimum(low, at).tolist(), np.maximum(high, at).tolist(), strict=True)
    )


def crossings(curve: Curve, under: Curve | None, value: float, nu: int, level: float) -> list[Feature]:
    """By position, within the data, and not in a gap that the curve does not bridge."""
    score, found = partial(less(curve, under).score, nu=nu, value=value), []
    for x in features.grid_with_sites(curve, MOST_SITES):
        first, last = x[0], x[-1]
        if curve.period is not None:  # a period on each side, so that the seam hides nothing
            x = np.concatenate([x[:-1] + turn * curve.period for turn in (-1, 0, 1)])
        for sign, at, low, high in _within(score, x, curve.df, level):
            if curve.period is None or first <= at < last:
                error = (high - low) / 2 / critical_value(level)
                kind = "rising" if sign > 0 else "falling"
                found.append(Feature(kind, at, low, high, error, value, 0.0))
    return found


def crossed_gaps(curve: Curve, under: Curve | None, value: float, nu: int, level: float) -> list[Array]:
    """The ends of each gap that the curve does not bridge, and leaves on the other side of the level."""
    grids, sides = features.search_grid(curve), []
    for x in grids if len(grids) > 1 else ():
        scores = less(curve, under).score(x, nu, value)
        if len(sure := _sure(scores, curve.df, level)):
            sides.append((x, scores[sure] > 0))
    return [
        np.array([x[-1], on[0]]) for (x, before), (on, after) in pairwise(sides) if before[-1] != after[0]
    ]
