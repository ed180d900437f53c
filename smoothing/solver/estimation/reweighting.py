"""Iteratively reweighted smoothing: fit, derive new working values and weights from that fit, and repeat."""

from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from smoothing.solver.inputs.arrays import Array
from smoothing.solver.runtime.progress import counted

F = TypeVar("F")
MOST_ROUNDS = 50


class Working(NamedTuple):
    """The values that one round smooths, and their positive weights."""

    values: Array
    weights: Array

    def distance(self, other: "Working") -> float:
        return float(
            max(np.abs(self.values - other.values).max(), np.abs(self.weights - other.weights).max())
        )

    def halfway(self, other: "Working") -> "Working":
        """Weights span many orders of magnitude, so theirs is the geometric mean."""
        return Working(self.values / 2 + other.values / 2, np.sqrt(self.weights * other.weights))


class Reweighted(NamedTuple, Generic[F]):
    """The last fit, what it proposed, and a note for the user if the loop did not converge."""

    fit: F
    working: Working
    notes: tuple[str, ...] = ()


def reweight(
    subject: str,
    start: Working,
    fit: Callable[[Working], F],
    update: Callable[[F], Working | None],
    tolerance: float = 0.0,
    full_steps: int = 3,
) -> Reweighted[F]:
    """Iterate until no value or weight moves by more than `tolerance`, or `update` returns None.

    Steps after the first `full_steps` are halved, which damps an oscillation such as two neighbours taking
    turns as the outlier. An exact cycle ends the loop too. `subject` names what is estimated.
    """
    working, visited = start, set[int]()
    for round_number in counted(f"Estimating {subject}", range(MOST_ROUNDS)):
        present = fit(working)
        proposed = update(present) or working
        if working.distance(proposed) <= tolerance:
            return Reweighted(present, proposed)
        visited.add(_fingerprint(working))
        working = proposed if round_number < full_steps else working.halfway(proposed)
        if _fingerprint(working) in visited:
            return Reweighted(present, working)
    note = f"The estimate of {subject} had not converged after {MOST_ROUNDS} rounds, so the last one is used."
    return Reweighted(present, working, (note,))


def _fingerprint(working: Working) -> int:
    return hash((working.values.tobytes(), working.weights.tobytes()))
