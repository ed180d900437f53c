"""The forward pass that stores nothing, and gives every criterion that needs no fitted values.

Regressors never move, so they are no part of the state. Each is one more right-hand side of the state's
rotations, and what those leave of a row is rotated into the coefficients' own triangle. Both loops have a
length that is known only at run time, so one kernel serves any count of regressors.
"""

from collections.abc import Callable
from math import log

from smoothing.solver.engines.filter import passes
from smoothing.solver.engines.filter.passes import Variant
from smoothing.solver.engines.filter.state import SEAM, Move, advance, moves
from smoothing.solver.engines.filter.triangle import (
    NO_INFORMATION,
    Disturbance,
    Triangle,
    packed_size,
    rotation,
)
from smoothing.solver.runtime.dual import Dual, Number, Row, parts
from smoothing.solver.runtime.tracing import Index, Memory, Recorder

RECORDED = passes.RECORDED
TOTALS = 6  # q and its slope, the determinant's mantissa and exponent, df, and n − df
# A regressor's starting weight. Its entry can cancel to 0 while the slope in log s keeps a rounding error,
# and that slope over NO_INFORMATION would overflow.
VAGUE = 1e-60


def state_size(variables: int, lanes: int) -> int:
    return lanes * (2 * packed_size(variables) + TOTALS)


def scratch_shape(variables: int, columns: int, lanes: int) -> tuple[int, int, int, int]:
    """The coefficients' triangle, with its weights on the diagonal; a row on its way; the state's sides."""
    return columns + 1 + variables, columns, 2, lanes


class _Coefficients:
    """The least squares of the last of `columns` on the others, as duals in `scratch`."""

    def __init__(self, code: Recorder, scratch: Memory, columns: Index, lanes: int) -> None:
        self._code, self._scratch, self.columns, self._lanes = code, scratch, columns, lanes

    def __getitem__(self, place: tuple[Index, Index]) -> Dual:
        return Dual(*self._scratch.read(place[0] * self.columns + place[1], 2, self._lanes))

    def __setitem__(self, place: tuple[Index, Index], number: Number) -> None:
        self._scratch.write(place[0] * self.columns + place[1], parts(number), self._lanes)

    def insert(self, weight: Number) -> Number:
        """Rotate in the row on its way, and return what it adds to the least sum of squares."""
        code, row, left = self._code, self.columns, self._code.variables(2, self._lanes)
        left.write(0, parts(weight), self._lanes)
        with code.loop(self.columns - 1) as j:
            entry, weight = self[row, j], Dual(*left.read(0, 2, self._lanes))
            self[j, j], keep, gain = rotation(self[j, j], entry, weight)
            with code.repeat(self.columns - 1 - j) as offset:
                k = j + 1 + offset
                own, new = self[j, k], self[row, k]
                self[j, k], self[row, k] = keep * own + gain * new, new - entry * own
            left.write(0, parts(weight * keep), self._lanes)
        residual = self[row, self.columns - 1]
        return Dual(*left.read(0, 2, self._lanes)) * residual * residual


class _Pass:
    """The state's triangle and the totals, from the numbers that a loop carries."""

    def __init__(self, code: Recorder, size: int, carried: Row, coefficients: _Coefficients | None) -> None:
        self._code, self._coefficients = code, coefficients
        self.triangle = Triangle.unpack(list(map(Dual, carried[:-TOTALS:2], carried[1:-TOTALS:2])), size)
        q, q_slope, self.mantissa, self.exponent, self.df, self.residual_df = carried[-TOTALS:]
        self.q = Dual(q, q_slope)

    def carried(self) -> Row:
        numbers = [part for number in (*self.triangle.pack(), self.q) for part in parts(number)]
        return [*numbers, self.mantissa, self.exponent, self.df, self.residual_df]

    def add_pivot(self, pivot: Number, counts_for: int) -> None:
        """df and n − df are summed apart, as each loses its digits where the other is small."""
        value, slope = parts(pivot)
        share = slope * (1 / value) - counts_for
        self.df, self.residual_df = self.df - share, self.residual_df + share
        # A running product, its exponent set aside, costs far less than a logarithm.
        self.mantissa, shift = (self.mantissa * value).split_binary()
        self.exponent += shift

    def observe(
        self, step: list[Move], row: Row, weight: Number, side: Callable[[Index | int], Number]
    ) -> None:
        """Make the moves in `step`, and add the equation whose right-hand side in column j is `side(j)`."""
        if (coefficients := self._coefficients) is None:
            disturbances = advance(self.triangle, step)
            self.q += self.triangle.insert([*row, side(0)], weight)
        else:
            disturbances, weight = self._observe_each(coefficients, step, row, weight, side)
            self.q += coefficients.insert(weight)
        for disturbance in disturbances:
            self.add_pivot(disturbance.growth, 0)

    def _observe_each(
        self,
        coefficients: _Coefficients,
        step: list[Move],
        row: Row,
        weight: Number,
        side: Callable[..., Number],
    ) -> tuple[list[Disturbance], Number]:
        """The compiler moves the rotations themselves out of this loop, since no column changes them."""
        triangle, columns = self.triangle, coefficients.columns
        with self._code.repeat(columns) as j:
            for k, own in enumerate(triangle.rows):
                own[-1] = coefficients[columns + 1 + k, j]
            disturbances, equation = advance(triangle, step), [*row, side(j)]
            weight = triangle.eliminate(equation, weight)
            coefficients[columns, j] = equation[-1]
            for k, own in enumerate(triangle.rows):
                coefficients[columns + 1 + k, j], own[-1] = own[-1], 0
        return disturbances, weight


def scan(
    code: Recorder,
    variant: Variant,
    rows: Index,
    groups: Index,
    is_first: Index,
    is_last: Index,
    s_values: Memory,
    results: Memory,
    state: Memory,
    scratch: Memory,
    gaps: Memory,
    table: Memory,
    sides: Memory,
    weights: Memory,
    design: Memory,
    columns: Index,
    start: Memory,
    constants: Memory,
    ties: Index,
    within_ties: Memory,
) -> None:
    """For each group of s, a block of rows. The last block writes a `Scan`'s five rows to `results`.

    `sides` and `within_ties` have a column for each regressor, and then y. `start` holds the first triangle
    at s = 0 and its slope in s. After three constants come the regressors' mean squares.
    """
    layout, size, lanes = variant.layout, variant.layout.size, variant.lanes
    count = 2 * packed_size(size) + TOTALS
    coefficients = _Coefficients(code, scratch, columns, lanes) if variant.regressors else None
    log_jacobian, power_of_s, rows_less_nodes = constants.read(0, 3)

    with code.loop(groups) as group:
        (s,) = s_values.read(group, 1, lanes)
        inverse_s = 1 / s
        with code.when(is_first):
            at_zero, slopes = (start.read(k, packed_size(size)) for k in (0, 1))
            first = [part for a, b in zip(at_zero, slopes, strict=True) for part in (a + b * s, b * s)]
            state.write(0, [*first, 0, 0, 1, 0, 0, 0], lanes)
            if coefficients:
                with code.repeat(columns + 1 + size) as j, code.repeat(columns) as k:
                    coefficients[j, k] = 0
                with code.loop(columns - 1) as j:
                    coefficients[j, j] = NO_INFORMATION + constants[j + 3] * VAGUE * s.clip(None, 1)

        with code.rows(rows, state, count, lanes) as (i, carried):
            now = _Pass(code, size, carried, coefficients)
            step = moves(layout, gaps[i], 1, table.read(i, layout.table_columns), Dual(inverse_s, -inverse_s))
            row = layout.observation(design.read(i, layout.design_columns))
            before, now.residual_df = now.residual_df, 1
            now.observe(step, row, weights[i], lambda j: sides[i * columns + j if coefficients else i])
            now.residual_df += before
            carried[:] = now.carried()

        with code.when(is_last):
            now = _Pass(code, size, state.read(0, count, lanes), coefficients)
            for order in range(layout.m if layout.periodic else 0):
                seam = [int(k == order) - int(k == order + layout.m) for k in range(size)]
                now.observe([], seam, Dual(s, s) * SEAM, lambda _: 0)
            # The last pivots complete the determinant. See "The curves over λ" in docs/method.md.
            for variable, weight in enumerate(now.triangle.weights):
                now.add_pivot(weight, int(variable >= layout.value))
            state.write(0, now.carried(), lanes)
            with code.rows(ties, state, count, lanes) as (i, carried):
                now = _Pass(code, size, carried, None)
                if coefficients:
                    with code.repeat(columns) as j:
                        coefficients[columns, j] = within_ties[i * columns + j]
                now.q += coefficients.insert(1.0) if coefficients else within_ties[i] * within_ties[i]
                carried[:] = now.carried()
            if coefficients:
                with code.rows(columns - 1, state, count, lanes) as (j, carried):
                    now = _Pass(code, size, carried, None)
                    now.add_pivot(coefficients[j, j], 1)
                    carried[:] = now.carried()

            q, penalty, mantissa, exponent, df, residual_df = state.read(0, count, lanes)[-TOTALS:]
            log_determinant = mantissa.log() + exponent * log(2) - power_of_s * s.log() + log_jacobian
            figures = (q - penalty).clip(0, None), penalty, df, residual_df + rows_less_nodes, log_determinant
            for field, figure in enumerate(figures):
                results.write(groups * field + group, [figure], lanes)
