"""How λ and σ vary along x, once they have been found from the data."""

from dataclasses import dataclass

import numpy as np

from smoothing.solver.inputs.arrays import Array


@dataclass(frozen=True, eq=False)
class Flexibility:
    """Between two neighbouring `edges`, λ is divided by the exponential of that gap's entry in `logs`.

    Beyond the edges the outer gaps' values go on. `stiffness` is the τ that it was found with, and
    `df` the degrees of freedom that its own shape took.
    """

    edges: Array
    logs: Array
    stiffness: float = 0.0
    df: float = 0.0

    def log_at(self, x: Array) -> Array:
        return self.logs[np.searchsorted(self.edges[1:-1], x, "right")]

    def at(self, x: Array) -> Array:
        return np.exp(self.log_at(x))


@dataclass(frozen=True, eq=False)
class NoiseProfile:
    """The noise's variance, up to a factor. Its logarithm is linear between the `knots`, and level beyond."""

    knots: Array
    logs: Array

    def at(self, x: Array) -> Array:
        return np.exp(np.interp(x, self.knots, self.logs))
