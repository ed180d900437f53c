"""The loops over the data. Each is recorded for one `Variant` and compiled; a lane holds one λ.

Every kernel updates `state` in place, so that a pass can be cut into blocks and resumed.
"""

import inspect
from typing import NamedTuple

from smoothing.solver.engines.filter.state import Layout, advance, moves
from smoothing.solver.engines.filter.triangle import Triangle, dot, packed_size
from smoothing.solver.model.process import factor_covariance
from smoothing.solver.runtime.dual import Dual, Number, parts
from smoothing.solver.runtime.tracing import Index, Integers, Memory, Recorder

RECORDED = tuple(map(inspect.getmodule, (advance, Triangle, factor_covariance)))
LANES = 8
MERGE_TOTALS = ("rss", "df", "residual_df", "loocv", "error", "slope_error")


class Variant(NamedTuple):
    layout: Layout
    lanes: int
    backward: bool = False
    regressors: bool = False

    @property
    def variables(self) -> int:
        return self.layout.size


def _observe(
    triangle: Triangle, layout: Layout, i: Number, y: Memory, weights: Memory, design: Memory
) -> Number:
    """Add row i's equation, and return what it adds to the least sum of squares."""
    row = [*layout.observation(design.read(i, layout.design_columns)), *y.read(i, 1)]
    return triangle.insert(row, *weights.read(i, 1))


def predict(
    code: Recorder,
    variant: Variant,
    rows: Index,
    state: Memory,
    inverse_s: Memory,
    gaps: Memory,
    table: Memory,
    y: Memory,
    weights: Memory,
    design: Memory,
    predictions: Memory,
) -> None:
    """One pass that stores, for each row, what the rows before it say about its state."""
    layout, lanes, backward, _ = variant
    (scale,) = inverse_s.read(0, 1, lanes)
    with code.rows(rows, state, packed_size(layout.size), lanes, backward) as (i, carried):
        triangle = Triangle.unpack(carried, layout.size)
        sign = -1 if backward else 1
        advance(triangle, moves(layout, gaps[i], sign, table.read(i, layout.table_columns), scale))
        predictions.write(i, triangle.pack(), lanes)
        _observe(triangle, layout, i, y, weights, design)
        carried[:] = triangle.pack()


def merge(
    code: Recorder,
    variant: Variant,
    rows: Index,
    state: Memory,
    inverse_s: Memory,
    from_left: Memory,
    from_right: Memory,
    y: Memory,
    weights: Memory,
    design: Memory,
    counted: Memory,
    values: Memory,
    slopes: Memory,
) -> None:
    """Join both passes at each row, without the row itself, so that 1 − aᵢᵢ suffers no cancellation.

    With one lane, `values` and `slopes` receive the residuals, and pairs of a leverage and the precision of
    the prediction from the other rows. With more, they give the truth and its slope, whose errors are summed.
    """
    layout, lanes = variant.layout, variant.lanes
    size = packed_size(layout.size)
    with code.rows(rows, state, len(MERGE_TOTALS), lanes) as (i, totals):
        others, right = (
            Triangle.unpack(side.read(i, size, lanes), layout.size) for side in (from_left, from_right)
        )
        others.merge(right)
        (observed,), (weight,), (count,) = y.read(i, 1), weights.read(i, 1), counted.read(i, 1)
        columns = design.read(i, layout.design_columns)
        row, mean = layout.observation(columns), others.mean()
        loadings = others.loadings(row)
        surprise = observed - dot(row, mean)  # the leave-one-out residual
        variance = others.covariance(loadings, loadings)
        kept = 1 / (1 + weight * variance)
        precision = weight * kept
        if layout.correlated:
            noise = others.loadings(layout.functional([], noise=columns[0]))
            curve = others.loadings(layout.functional([1]))
            leverage, kept = (others.covariance(part, loadings) * precision for part in (curve, noise))
            residual = columns[0] * mean[0] + kept * surprise
            weight = count * (1 / (columns[0] * columns[0]))
        else:
            leverage, residual = variance * precision, kept * surprise
        terms = [residual * surprise * precision, leverage, count * kept, weight * surprise * surprise]

        if lanes == 1:
            values.write(i, [residual])
            slopes.write(i, [leverage, precision])
        else:
            fitted = observed - residual
            if layout.m > 1:
                link = others.covariance(others.loadings(layout.functional([0, 1])), loadings)
                slope = mean[layout.value + 1] + link * precision * surprise
            else:
                pull = right.weights[0] * (right.rows[0][-1] - fitted)
                slope = pull * inverse_s.read(0, 1, lanes)[0]
            misses = fitted - values.read(i, 1)[0], slope - slopes.read(i, 1)[0]
            terms += [count * miss * miss for miss in misses]
        totals[: len(terms)] = [total + term for total, term in zip(totals, terms, strict=False)]


def read_off(
    code: Recorder,
    variant: Variant,
    points: Index,
    intervals: Integers,
    steps: Memory,
    functionals: Memory,
    results: Memory,
    inverse_s: Memory,
    from_left: Memory,
    from_right: Memory,
    y: Memory,
    weights: Memory,
    design: Memory,
) -> None:
    """Carries both passes to each point, and writes the mean and then the variance of a functional there.

    A point has two rows of `steps`, from the node on each side: the gap, and then its row of the table.
    """
    layout, size = variant.layout, packed_size(variant.layout.size)
    with code.loop(points) as point:
        sides = []
        for k, (sign, predictions) in enumerate(((1, from_left), (-1, from_right))):
            node = intervals[point] + k
            triangle = Triangle.unpack(predictions.read(node, size), layout.size)
            _observe(triangle, layout, node, y, weights, design)
            gap, *table = steps.read(point * 2 + k, 1 + layout.table_columns)
            advance(triangle, moves(layout, gap, sign, table, inverse_s[0]))
            sides.append(triangle)
        joined, functional = sides[0], layout.functional(functionals.read(point, layout.m))
        joined.merge(sides[1])
        loadings = joined.loadings(functional)
        results[point] = dot(functional, joined.mean())
        results[points + point] = joined.covariance(loadings, loadings)


def share(
    code: Recorder,
    variant: Variant,
    rows: Index,
    state: Memory,
    inverse_s: Memory,
    gaps: Memory,
    table: Memory,
    y: Memory,
    weights: Memory,
    design: Memory,
    from_right: Memory,
    shares: Memory,
) -> None:
    """A forward pass that sums q, and stores each step's share of the penalty and of the df.

    They are the slopes of −q and of the log-determinant in the log of that one step's variance.
    """
    layout = variant.layout
    size = packed_size(layout.size)
    (scale,) = inverse_s.read(0, 1)
    with code.rows(rows, state, size + 1, 1) as (i, carried):
        triangle = Triangle.unpack(carried[:size], layout.size)
        step = moves(layout, gaps[i], 1, table.read(i, layout.table_columns), Dual(scale, scale))
        pivots = [disturbance.growth for disturbance in advance(triangle, step)]
        misfit = _observe(triangle, layout, i, y, weights, design)
        carried[:] = *(parts(number)[0] for number in triangle.pack()), carried[size] + parts(misfit)[0]
        misfit += triangle.merge(Triangle.unpack(from_right.read(i, size), layout.size))
        df = sum(slope * (1 / value) for value, slope in map(parts, pivots + triangle.weights))
        shares.write(i, [-parts(misfit)[1], df])


def link(
    code: Recorder,
    variant: Variant,
    rows: Index,
    state: Memory,
    inverse_s: Memory,
    gaps: Memory,
    table: Memory,
    y: Memory,
    weights: Memory,
    design: Memory,
) -> None:
    """A forward pass that also carries how an earlier state's error depends on the present one's.

    After the triangle, `state` holds two matrices: earlier = gain·present + noise of covariance `spread`.
    """
    layout = variant.layout
    size, packed = layout.size, packed_size(layout.size)
    (scale,) = inverse_s.read(0, 1)
    with code.rows(rows, state, packed + 2 * size * size, 1) as (i, carried):
        triangle = Triangle.unpack(carried, size)
        matrices = [carried[at : at + size] for at in range(packed, len(carried), size)]
        gain, spread = matrices[:size], matrices[size:]
        for move in moves(layout, gaps[i], 1, table.read(i, layout.table_columns), scale):
            block = slice(move.first, move.first + len(move.back))
            for row in gain:
                row[block] = [dot(row[block], column) for column in zip(*move.back, strict=True)]
            for direction, noise in zip(move.directions, advance(triangle, [move]), strict=True):
                effects = [dot(row[move.first :], direction) for row in gain]
                for j, effect in enumerate(effects):
                    share = effect * noise.variance
                    spread[j] = [old + share * other for old, other in zip(spread[j], effects, strict=True)]
                    gain[j] = [old - share * pull for old, pull in zip(gain[j], noise.pull, strict=False)]
        _observe(triangle, layout, i, y, weights, design)
        carried[:] = *triangle.pack(), *(number for row in gain + spread for number in row)
