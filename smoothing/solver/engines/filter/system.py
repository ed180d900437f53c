"""Everything that the filter reads on its way, none of which depends on λ."""

from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from smoothing.solver.engines.filter.state import Layout
from smoothing.solver.engines.filter.triangle import NO_INFORMATION, Triangle
from smoothing.solver.inputs.arrays import Array, Indices
from smoothing.solver.inputs.nodes import Nodes
from smoothing.solver.model.process import Process, factor_covariance
from smoothing.solver.model.profiles import Flexibility
from smoothing.solver.runtime.dual import Number, parts

EXACT = 1e60  # the weight of y = f + noise, once the noise is part of the state
SEAM = 1e100  # the weight, relative to s, that ties the two ends of a period together
# A regressor's starting weight. Its entry can cancel to 0 while the slope in log s keeps a rounding error,
# and that slope over NO_INFORMATION would overflow.
VAGUE = 1e-60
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

    @cached_property
    def layout(self) -> Layout:
        process = self.process
        basis = 0 if self.row_basis is None else self.row_basis.shape[1]
        correlated, adaptive = self.decay is not None, self.flexibility is not None
        return Layout(process.m, not process.is_polynomial, correlated, process.periodic, basis, adaptive)

    def with_y(self, y: Array) -> "System":
        """The same for another y, in input order. Nothing that it has worked out depends on y."""
        twin = copy(self)
        object.__setattr__(twin, "y", self.nodes.from_rows(y))
        return twin

    def with_flexibility(self, logs: Array) -> "System":
        """The same, with these logs for the gaps between its nodes. It keeps what it has worked out."""
        system, multiples = replace(self, flexibility=Flexibility(self.nodes.x, logs)), np.exp(logs)
        known = {name: getattr(self, name) for name in ("counted", "weights", "design", "rank")}
        vars(system).update(known, multiples=np.concatenate([multiples[:1], multiples, multiples[-1:]]))
        return system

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
        """For each node, the scale of its correlated noise and its values of the basis."""
        design = np.ones((len(self.nodes.x), self.layout.design_columns))
        if self.layout.correlated and self.row_weights is not None:
            design[:, 0] = self.nodes.from_rows(self.row_weights**-0.5, fill=1.0)
        if self.row_basis is not None:
            design[:, self.layout.value :] = self.nodes.from_rows(self.row_basis)
        return design

    @cached_property
    def rank(self) -> int:
        """The distinct positions, and the basis functions that can tell tied rows apart."""
        distinct = self.nodes.distinct
        if self.row_basis is None or distinct == len(self.nodes.order):
            return distinct
        within_ties = np.diff(self.row_basis[self.nodes.order], axis=0)[self.nodes.row_gaps == 0]
        return distinct + int(np.linalg.matrix_rank(within_ties))

    @property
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
        return self.flexibility.at(np.append(self.nodes.x[0], self.nodes.x))

    def table(self, h: Array, gaps: Indices | slice) -> Array:
        """The tabulated part of the signed steps `h`, which lie within these of `nodes.gaps`."""
        columns = [np.empty((len(h), 0))]
        if self.decay is not None:
            exponent = np.clip(self.decay * h, -FORGOTTEN, FORGOTTEN)
            columns += [np.exp(exponent)[:, None], np.abs(np.expm1(-2 * exponent))[:, None]]
        if self.layout.tabulated:
            columns.append(self.process.table(h))
        if self.layout.adaptive:
            columns.append(self.multiples[gaps, None])
        return np.hstack(columns)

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
        return tuple(column[rows] for column in (gaps, table, self.y, self.weights, self.design))

    @cached_property
    def _regressor_sizes(self) -> Array:
        return np.empty(0) if self.row_basis is None else np.mean(self.row_basis**2, axis=0)

    def boundary(self, s: Number, sign: int) -> Triangle:
        """What is known before the first node of a pass to the right (sign 1) or the left (−1)."""
        layout = self.layout
        triangle, first, m = Triangle.empty(layout.size), layout.value, layout.m
        for j, size in enumerate(self._regressor_sizes, layout.size - layout.basis):
            triangle.weights[j] = NO_INFORMATION + size * VAGUE * np.minimum(parts(s)[0], 1.0)
        if layout.periodic:
            for j in range(first, first + m):
                triangle.weights[j], triangle.rows[j][j + m] = s * SEAM, -1.0
        if sign > 0 and layout.correlated:
            triangle.weights[0] = 1.0
        if sign > 0 and self.process.stationary:
            directions, variances = factor_covariance(self.process.stationary_covariance.tolist())
            whitening = np.linalg.inv([[*column, *[0] * (m - len(column))] for column in directions]).T
            for j in range(m):
                triangle.weights[first + j] = s * (1 / variances[j])
                triangle.rows[first + j][first + j + 1 : first + m] = whitening[j, j + 1 :].tolist()
        return triangle
