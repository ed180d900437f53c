"""What is known about a state, as weighted equations, and the rotations that update it.

A triangle holds the equations `U·state ≈ z` with weights D, U being unit upper triangular, so the
information matrix is UᵀDU. Only this factor is ever carried. The rotations are Givens's, in
Gentleman's form without square roots. The code runs alike on NumPy arrays and on traced values.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from smoothing.solver.runtime.dual import Number, Row, is_constant

NO_INFORMATION = 1e-280  # the diffuse start: far below any real weight, and it spares a 0/0 test


def dot(left: Sequence[Number], right: Sequence[Number]) -> Number:
    """The inner product over the shorter length, skipping structural zeros."""
    pairs = zip(left, right, strict=False)
    return sum(a * b for a, b in pairs if not (is_constant(a, 0) or is_constant(b, 0)))


def packed_size(size: int) -> int:
    return size * (size + 3) // 2


def rotation(own_weight: Number, entry: Number, weight: Number) -> tuple[Number, Number, Number]:
    """A pivot's new weight, and the shares of its own row and of the new row in the result."""
    weighted = weight * entry
    total = own_weight + weighted * entry
    inverse = 1 / total
    return total, own_weight * inverse, weighted * inverse


@dataclass
class Disturbance:
    """What one noise component did: given the new state, it was N(variance·pull·state, variance)."""

    growth: Number  # the factor by which the determinant grew
    variance: Number
    pull: Row


class Triangle:
    def __init__(self, weights: list[Number], rows: list[Row]) -> None:
        self.weights, self.rows = weights, rows  # each row ends with its entry of z
        self.size = len(weights)

    @classmethod
    def empty(cls, size: int) -> "Triangle":
        return cls([NO_INFORMATION] * size, [[int(j == k) for k in range(size + 1)] for j in range(size)])

    @classmethod
    def unpack(cls, numbers: Sequence[Number], size: int) -> "Triangle":
        weights, rows, at = [], [], 0
        for j in range(size):
            weights.append(numbers[at])
            rows.append([0] * j + [1, *numbers[at + 1 : at + 1 + size - j]])
            at += 1 + size - j
        return cls(weights, rows)

    def pack(self) -> list[Number]:
        return [number for j, row in enumerate(self.rows) for number in (self.weights[j], *row[j + 1 :])]

    def insert(self, row: Row, weight: Number) -> Number:
        """Add one equation, and return what it adds to the least sum of squares."""
        row = list(row)
        return self.eliminate(row, weight) * row[-1] * row[-1]

    def eliminate(self, row: Row, weight: Number) -> Number:
        """Add one equation, leave its residual in the row's last place, and return that residual's weight."""
        for j in range(self.size):
            weight = self._rotate(j, row, weight)
        return weight

    def merge(self, other: "Triangle") -> Number:
        return sum(self.insert(row, weight) for row, weight in zip(other.rows, other.weights, strict=True))

    def _rotate(self, j: int, row: Row, weight: Number) -> Number:
        """Clear entry j of `row` against row j, and return the weight that is left to it."""
        entry, own = row[j], self.rows[j]
        if is_constant(entry, 0):
            return weight
        total, keep, gain = rotation(self.weights[j], entry, weight)
        for k in range(j + 1, self.size + 1):
            own[k], row[k] = dot((keep, gain), (own[k], row[k])), row[k] - entry * own[k]
        self.weights[j], row[j] = total, 0
        return weight * keep

    def substitute(self, first: int, matrix: Sequence[Row]) -> None:
        """Change variables: from column `first` on, the old ones are `matrix` times the new."""
        stop = first + len(matrix)
        columns = list(zip(*matrix, strict=True))
        for row in self.rows[:stop]:
            row[first:stop] = [dot(row[first:stop], column) for column in columns]
        for j in range(first, stop):
            row = self.rows[j]
            for above in range(first, j):
                self.weights[j] = self._rotate(above, row, self.weights[j])
            if not is_constant(row[j], 1):
                # NO_INFORMATION enters as an equation, so a row fades with it over a long decay.
                weighted = self.weights[j] * row[j]
                self.weights[j] = weighted * row[j] + NO_INFORMATION
                gain = weighted * (1 / self.weights[j])
                row[j:] = [1, *(entry * gain for entry in row[j + 1 :])]

    def disturb(self, direction: Row, variance: Number) -> Disturbance:
        """Add noise along `direction` to the state. Working upwards keeps the triangle (Bierman)."""
        growth: Number = 1
        remaining = variance
        pull: Row = [0] * (self.size + 1)
        for j in reversed(range(len(direction))):
            row = self.rows[j]
            entry = dot(row, direction)
            weighted, share = self.weights[j] * entry, remaining * entry
            grown = growth + variance * (weighted * entry)
            inverse = 1 / grown
            for k in range(j, self.size + 1):
                old = row[k]
                if not is_constant(pull[k], 0):
                    row[k] = old - share * pull[k]
                pull[k] = pull[k] + weighted * old
            self.weights[j] = self.weights[j] * (growth * inverse)
            growth, remaining = grown, variance * inverse
        return Disturbance(growth, remaining, pull)

    def mean(self) -> Row:
        state: Row = [0] * self.size
        for j in reversed(range(self.size)):
            state[j] = self.rows[j][-1] - dot(self.rows[j][j + 1 : -1], state[j + 1 :])
        return state

    def loadings(self, functional: Row) -> Row:
        """U⁻ᵀ·functional: how the functional depends on each equation's independent error."""
        result: Row = []
        for j in range(self.size):
            result.append(functional[j] - dot([row[j] for row in self.rows[:j]], result))
        return result

    def covariance(self, left: Row, right: Row) -> Number:
        """The covariance of two functionals, from their loadings."""
        return dot([a * (1 / weight) for a, weight in zip(left, self.weights, strict=True)], right)
