"""The state's layout, its move from one x to the next, and the equation that a data row gives."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from math import factorial
from typing import NamedTuple

from smoothing.solver.engines.filter.triangle import Disturbance, Triangle
from smoothing.solver.model.process import factor_covariance
from smoothing.solver.runtime.dual import Number, Row

SEAM = 1e100  # the weight, relative to s, that ties the two ends of a period together


class Layout(NamedTuple):
    """The state is (AR(1) noise, f, f′, …, f⁽ᵐ⁻¹⁾, the state at a periodic seam)."""

    m: int
    tabulated: bool = False  # whether steps come from a table, rather than the polynomial's closed form
    correlated: bool = False
    periodic: bool = False
    adaptive: bool = False  # whether each step has its own multiple of the curve's variance
    held: int = 0  # the order of a derivative that some nodes observe in place of f, or 0

    @property
    def value(self) -> int:
        """The position of f."""
        return int(self.correlated)

    @property
    def size(self) -> int:
        return self.value + self.m * (1 + self.periodic)

    @property
    def table_columns(self) -> int:
        return 2 * self.correlated + self.tabulated * (self.m**2 + self.m * (self.m + 1) // 2) + self.adaptive

    @property
    def design_columns(self) -> int:
        return self.correlated + (self.held > 0)

    def functional(self, derivatives: Sequence[Number], noise: Number = 0) -> Row:
        """The row that combines the state's parts with these coefficients. Missing ones are zero."""
        row = [noise] * self.value + list(derivatives)
        return row + [0] * (self.size - len(row))

    def observation(self, design: Sequence[Number]) -> Row:
        """`design` holds the noise's scale, and 1 where the derivative is observed."""
        derivatives = [1 - design[-1], *[0] * (self.held - 1), design[-1]] if self.held else [1]
        return self.functional(derivatives, design[0] if self.correlated else 0)


class Move(NamedTuple):
    """Old variables from column `first` on are `back` times the new, less noise of G·diag(q)·Gᵀ."""

    first: int
    back: list[Row]
    directions: list[Row]  # the columns of the unit upper triangular G, each down to its diagonal
    variances: Row


@cache
def _unit_noise(m: int) -> tuple[list[Row], Row]:
    """The exact factors of the integrated Wiener process's covariance after one unit of t."""
    orders = range(m - 1, -1, -1)
    return factor_covariance(
        [[Fraction(1, factorial(i) * factorial(j) * (i + j + 1)) for j in orders] for i in orders]
    )


def _polynomial_move(first: int, m: int, gap: Number, sign: int) -> Move:
    powers: Row = [1]
    for _ in range(2 * m - 1):
        powers.append(powers[-1] * gap)

    def term(coefficient: Fraction, power: int) -> Number:
        return powers[power] if coefficient == 1 else powers[power] * float(coefficient)

    directions, variances = _unit_noise(m)
    return Move(
        first,
        [
            [term(Fraction((-sign) ** (j - i), factorial(j - i)), j - i) if j >= i else 0 for j in range(m)]
            for i in range(m)
        ],
        [[term(g * sign ** (k - i), k - i) for i, g in enumerate(directions[k])] for k in range(m)],
        [term(variances[k], 2 * (m - k) - 1) for k in range(m)],
    )


def moves(layout: Layout, gap: Number, sign: int, table: Sequence[Number], inverse_s: Number) -> list[Move]:
    """The moves across `gap`, to the right for sign 1 and to the left for −1."""
    m, entries = layout.m, iter(table)

    def take(count: int) -> Row:
        return [next(entries) for _ in range(count)]

    noise = [Move(0, [take(1)], [[1]], take(1))] if layout.correlated else []
    if layout.tabulated:
        curve = Move(layout.value, [take(m) for _ in range(m)], [[*take(k), 1] for k in range(m)], take(m))
    else:
        curve = _polynomial_move(layout.value, m, gap, sign)
    if layout.adaptive:
        inverse_s = inverse_s * next(entries)
    return [*noise, curve._replace(variances=[variance * inverse_s for variance in curve.variances])]


def advance(triangle: Triangle, step: Sequence[Move]) -> list[Disturbance]:
    disturbances = []
    for move in step:
        triangle.substitute(move.first, move.back)
        for direction, variance in zip(move.directions, move.variances, strict=True):
            disturbances.append(triangle.disturb([0] * move.first + direction, variance))
    return disturbances
