"""Angles that wrap, made continuous.

Adding up the shortest steps slips a whole turn, for good, wherever noise carries one reading half a turn
from the last. So each reading is put on the turn nearest to the circular mean of its neighbours.
"""

from math import pi

import numpy as np

from smoothing.solver.inputs.arrays import Array

HALF_WIDTHS = (1, 2, 4, 8, 16, 32)  # a mean takes in twice as many rows on each side


def wrapped(angles: Array, turn: float, low: float) -> Array:
    """On the turn that starts at `low`."""
    return angles - turn * np.floor((angles - low) / turn)


def nearest_turn(angles: Array, guide: Array, turn: float) -> Array:
    return angles + turn * np.round((guide - angles) / turn)


def unwrapped(angles: Array, turn: float) -> Array:
    """The same angles, in order of x, each moved by whole turns. The first stays as it is."""
    phases = angles * (2 * pi / turn)
    steps = wrapped(np.diff(phases), 2 * pi, -pi)
    is_plain = np.abs(np.diff(steps)).max(initial=0) < pi / 2
    guide = np.unwrap(phases) if is_plain else _mean_direction(phases, steps)
    turns = np.round((guide - phases) / (2 * pi))
    return angles + turn * (turns - turns[0])


def _mean_direction(phases: Array, steps: Array) -> Array:
    """The running mean that best predicts each reading from the others, with or without a steady spin."""
    best, guide = -np.inf, phases
    for spin in (0.0, float(np.angle(np.exp(1j * steps).sum()))):
        drift = spin * np.arange(phases.size)
        phasors = np.exp(1j * (phases - drift))
        for half_width in HALF_WIDTHS:
            sums = _running_sum(_running_sum(np.pad(phasors, 2 * half_width), half_width), half_width)
            others = sums - (2 * half_width + 1) * phasors
            agreement = np.sum((others * phasors.conj()).real / np.maximum(np.abs(others), 1e-9))
            if agreement > best:
                best, guide = agreement, np.unwrap(np.angle(sums)) + drift
    return guide


def _running_sum(values: np.ndarray, half_width: int) -> np.ndarray:
    totals = np.concatenate([[0], np.cumsum(values)])
    return totals[2 * half_width + 1 :] - totals[: -2 * half_width - 1]
