"""Everything that the filter reads on its way, none of which depends on λ."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from smoothing.solver.engines.filter.state import SEAM, Layout
from smoothing.solver.engines.filter.triangle import Triangle
from smoothing.solver.inputs.arrays import Array, Indices, frozen
from smoothing.solver.inputs.lazy import cached_property
from smoothing.solver.inputs.nodes import Nodes
from smoothing.solver.model.process import Process, factor_covariance
from smoothing.solver.model.profiles import Flexibility
from smoothing.solver.runtime.dual import Number

EXACT = 1e60  # the weight of y = f + noise, once the noise is part of the state
FORGOTTEN = 40.0  # correlations are held above exp(−FORGOTTEN), so that a step can be inverted


@dataclass(frozen=True, eq=False)
class System:
    """A process and data on nodes. `decay` is the AR(1) noise's rate in t, if the noise is correlated."""

    process: Process
    nodes: Nodes
    y: Array  # on the nodes; the next two are in input order
    row_weights: Array | None = None
    row_basis: Array | None = None
    decay: float | None = None
    flexibility: Flexibility | None = None
    has_pins = False

    @cached_property
    def layout(self) -> Layout:
        process = self.process
        correlated, adaptive = self.decay is not None, self.flexibility is not None
        return Layout(process.m, not process.is_polynomial, correlated, process.periodic, adaptive)

    def with_y(self, y: Array) -> "System":
        """The same for another y, in input order. Nothing that it has worked out depends on y."""
        return self._twin(y=self.nodes.from_rows(y))

    def for_column(self, column: Array) -> "System":
        """The same without regressors, for a column on the nodes in place of y."""
        return self._twin(y=column, row_basis=None, rank=self.nodes.distinct)

    def _twin(self, **changes: Any) -> "System":
        twin = type(self).__new__(type(self))  # `copy` takes as long as a pass over fifty rows
        vars(twin).update(vars(self), **changes)
        return twin

    def with_multiples(self, multiples: Array) -> "System":
        """For a system with a flexibility: the same with these multiples for the gaps between its nodes."""
        forward, backward = self._forward_table.copy(), self._backward_table.copy()
        forward[1:, -1] = backward[:-1, -1] = multiples
        return self._twin(_forward_table=forward, _backward_table=backward)

    def with_decay(self, decay: float) -> "System":
        """For a system with correlated noise: the same with another rate."""
        twin = self._twin(decay=decay)
        for name in ("_forward_table", "_backward_table", "log_jacobian"):
            vars(twin).pop(name, None)
        return twin

    def on(self, nodes: Nodes) -> "System":
        """The same data, with other stops."""
        return replace(self, nodes=nodes, y=nodes.from_rows(self.nodes.to_rows(self.y)))

    @cached_property
    def counted(self) -> Array:
        """1 at a data row, and 0 at a stop."""
        ones = np.ones(len(self.nodes.order))
        return ones if self.nodes.places is None else self.nodes.from_rows(ones)

    @cached_property
    def weights(self) -> Array:
        if self.layout.correlated:
            return EXACT * self.counted
        return self.counted if self.row_weights is None else self.nodes.from_rows(self.row_weights)

    @cached_property
    def design(self) -> Array:
        """For each node, the scale of its correlated noise."""
        design = np.empty((len(self.nodes.x), self.layout.design_columns))
        design.fill(1.0)
        if self.layout.correlated and self.row_weights is not None:
            design[:, 0] = self.nodes.from_rows(self.row_weights**-0.5, fill=1.0)
        return design

    @cached_property
    def regressors(self) -> Array:
        """On the nodes."""
        assert self.row_basis is not None
        return self.nodes.from_rows(self.row_basis)

    @property
    def sides(self) -> Array:
        """A column for each regressor, and then y."""
        return self.y[:, None] if self.row_basis is None else np.column_stack([self.regressors, self.y])

    def weighted(self, residuals: Array) -> Array:
        """B⁻¹r, in input order, for the noise's covariance B."""
        if self.decay is None:
            return residuals if self.row_weights is None else residuals * self.row_weights
        roots, order = 1.0 if self.row_weights is None else np.sqrt(self.row_weights), self.nodes.order
        values, exponent = (residuals * roots)[order], -self.decay * self.nodes.row_gaps
        values[1:] = (values[1:] - np.exp(exponent) * values[:-1]) / -np.expm1(2 * exponent)
        values[:-1] -= np.exp(exponent) * values[1:]
        weighted = np.empty(len(order))
        weighted[order] = values
        return weighted * roots

    @cached_property
    def rank(self) -> int:
        """The distinct positions, and the basis functions that can tell tied rows apart."""
        distinct = self.nodes.distinct
        if self.row_basis is None or distinct == len(self.nodes.order):
            return distinct
        within_ties = np.diff(self.row_basis[self.nodes.order], axis=0)[self.nodes.row_gaps == 0]
        return distinct + int(np.linalg.matrix_rank(within_ties))

    @cached_property
    def least_gap(self) -> float:
        least = self.nodes.row_gaps.min(initial=1.0)
        if least == 0:
            least = self.nodes.row_gaps.min(initial=1.0, where=self.nodes.row_gaps > 0)
        return float(least)

    @property
    def least_weight(self) -> float:
        return 1.0 if self.row_weights is None else float(self.row_weights.min())

    @cached_property
    def multiples(self) -> Array:
        """Of the curve's variance, for each of `nodes.gaps`."""
        if self.flexibility is None:
            return np.broadcast_to(1.0, len(self.nodes.gaps))
        return self.flexibility.at(np.concatenate([self.nodes.x[:1], self.nodes.x]))

    def table(self, h: Array, gaps: Indices | slice) -> Array:
        """The tabulated part of the signed steps `h`, which lie within these of `nodes.gaps`."""
        if not self.layout.table_columns:
            return np.empty((len(h), 0))
        columns = []
        if self.decay is not None:
            exponent = np.minimum(np.maximum(self.decay * h, -FORGOTTEN), FORGOTTEN)
            columns += [np.exp(exponent)[:, None], np.abs(np.expm1(-2 * exponent))[:, None]]
        if self.layout.tabulated:
            columns.append(self.process.table(h))
        if self.layout.adaptive:
            columns.append(self.multiples[gaps, None])
        return np.concatenate(columns, axis=1)

    @cached_property
    def _forward_table(self) -> Array:
        return self.table(self.nodes.gaps[:-1], slice(-1))

    @cached_property
    def _backward_table(self) -> Array:
        return self.table(-self.nodes.gaps[1:], slice(1, None))

    @cached_property
    def log_jacobian(self) -> float:
        """Makes the log-determinant comparable between correlations, independence among them."""
        if not self.layout.correlated:
            return 0.0 if self.row_weights is None else -float(np.log(self.row_weights).sum())
        # The filter's unknown is the last noise, not the first, and each row has the weight EXACT.
        return -2 * float(np.log(self._forward_table[:, 0]).sum()) - len(self.nodes.order) * float(
            np.log(EXACT)
        )

    def columns(self, rows: slice, backward: bool) -> tuple[Array, ...]:
        """The kernels' gaps, table, y, weights and design for a stretch of nodes."""
        gaps = self.nodes.gaps[1:] if backward else self.nodes.gaps
        table = self._backward_table if backward else self._forward_table
        return gaps[rows], table[rows], self.y[rows], self.weights[rows], self.design[rows]

    def boundary(self, s: Number, sign: int) -> Triangle:
        """What is known before the first node of a pass to the right (sign 1) or the left (−1)."""
        at_zero, slopes = self.start(sign).tolist()
        return Triangle.unpack([a + b * s for a, b in zip(at_zero, slopes, strict=True)], self.layout.size)

    def start(self, sign: int) -> Array:
        """The same, packed. It is linear in s, and the two rows are its value at 0 and its slope."""
        return _start(self.layout, self.process, sign)


@lru_cache(256)
def _start(layout: Layout, process: Process, sign: int) -> Array:
    def packed(s: float) -> list[float]:
        triangle, first, m = Triangle.empty(layout.size), layout.value, layout.m
        if layout.periodic:
            for j in range(first, first + m):
                triangle.weights[j], triangle.rows[j][j + m] = s * SEAM, -1.0
        if sign > 0 and layout.correlated:
            triangle.weights[0] = 1.0
        if sign > 0 and process.stationary:
            directions, variances = factor_covariance(process.stationary_covariance.tolist())
            whitening = np.linalg.inv([[*column, *[0] * (m - len(column))] for column in directions]).T
            for j in range(m):
                triangle.weights[first + j] = s / variances[j]
                triangle.rows[first + j][first + j + 1 : first + m] = whitening[j, j + 1 :].tolist()
        return triangle.pack()

    return frozen(np.array([packed(0.0), np.subtract(packed(1.0), packed(0.0))]))
