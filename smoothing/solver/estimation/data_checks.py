"""Signs that data are not one curve plus noise. None needs λ."""

from math import log, pi, sqrt

import numpy as np

from smoothing.solver.choice.noise_level import pseudo_residuals
from smoothing.solver.inputs.arrays import Array

TURN = 0.1  # of the span: x must go back by this much, and not just jitter
SHUFFLED = 0.15  # of the span: the median step of shuffled x is 0.29
TURNS_OF_ANGLES = {"360": 360.0, "2π": 2 * pi}
WRAPPING_JUMP = 0.85  # of a turn
FEWEST_FLIPS = 8  # fewer changes between two values are steps
POISSON_DISPERSIONS = (0.5, 3.0)  # variance over mean
SKEW_EVIDENCE = 2.5  # standard errors of the skewness


def sweeps_disagree(x: Array, y: Array) -> bool:
    """Whether x, in the order of measuring, turns back, and y then takes another path.

    Neighbours in time show the noise alone. Neighbours in x also show how far the sweeps lie apart.
    """
    steps, span = np.diff(x), np.ptp(x)
    if (steps >= 0).all() or (steps <= 0).all():
        return False
    retreat = min((np.maximum.accumulate(x) - x).max(), (x - np.minimum.accumulate(x)).max())
    onwards = np.sign(steps[:-1]) * np.sign(steps[1:]) > 0
    if retreat < TURN * span or onwards.sum() < 6 or np.median(np.abs(steps[:5000])) > SHUFFLED * span:
        return False
    y = (y - y[0]) / (np.ptp(y) or 1.0)
    order = np.argsort(x, kind="stable")
    in_time = np.mean(pseudo_residuals(x, y, None)[onwards] ** 2)
    in_x = np.mean(pseudo_residuals(x[order], y[order], None) ** 2)
    # By chance, the ratio of the two has a standard error of about 2/√n.
    return bool(in_x > 1e-20 + in_time * (1 + max(0.5, 8 / sqrt(onwards.sum()))))


def wrapping_turn(y: Array) -> str | None:
    """The full turn at which y, in order of x, seems to wrap, if it does."""
    low, high = y.min(), y.max()
    for name, turn in TURNS_OF_ANGLES.items():
        limit = turn * (1 + 1e-3)  # 2π may have been rounded up
        is_within = (low >= 0 and high <= limit) or max(-low, high) <= limit / 2
        if is_within and high - low > WRAPPING_JUMP * turn:
            steps = np.abs(np.diff(y))
            unwrapped = np.minimum(steps, turn - steps)
            if steps.max() > WRAPPING_JUMP * turn and unwrapped @ unwrapped < steps @ steps / 3:
                return name
    return None


def is_binary(y: Array) -> bool:
    """Whether y, in order of x, keeps changing between two values."""
    low, high = y.min(), y.max()
    return bool(((y == low) | (y == high)).all() and np.count_nonzero(np.diff(y)) >= FEWEST_FLIPS)


def is_counts(y: Array) -> bool:
    """Whether y, in order of x, holds whole numbers that scatter as Poisson's do, unevenly or near zero."""
    if y.min() < 0 or not 0 < y.max() < 2**53 or (y != np.round(y)).any():
        return False
    # The root of a count has the variance ¼, whatever its mean. Clipping keeps true outliers out of it.
    squares = np.diff(2 * np.sqrt(y + 3 / 8)) ** 2 / 2
    dispersion = np.minimum(squares, 16).mean() / min(1.0, sqrt(y.mean()))
    levels = [part.mean() for part in np.array_split(y, 8)]
    is_uneven = min(levels) < 5 or max(levels) > 2 * min(levels)
    return bool(POISSON_DISPERSIONS[0] < dispersion < POISSON_DISPERSIONS[1] and is_uneven)


def is_skewed(ordinary: Array, far: Array) -> bool:
    """Whether the ordinary residuals lean towards the far ones, which are then their tail."""
    centred = ordinary - ordinary.mean()
    if not (spread := centred.std()) or abs(side := np.sign(far).mean()) < 0.5:
        return False
    skewness = np.mean((centred / spread) ** 3) * np.sign(side)
    return bool(skewness > max(0.3, SKEW_EVIDENCE * sqrt(6 / len(centred))))


def outlier_threshold(n: int) -> float:
    """In σ: normal noise seldom reaches it even once."""
    return max(4.5, sqrt(2 * log(n)) + 1.5)
