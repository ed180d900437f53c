"""The fit at one s, anywhere: both filters are carried to the point, and merged there."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from smoothing.solver.engines.filter import passes
from smoothing.solver.engines.filter.draws import state_deviations
from smoothing.solver.engines.filter.state import advance, moves
from smoothing.solver.engines.filter.system import System
from smoothing.solver.engines.filter.totals import weighted_sum
from smoothing.solver.engines.filter.triangle import NO_INFORMATION, Triangle, dot
from smoothing.solver.inputs.arrays import Array, Indices
from smoothing.solver.runtime.compiling import compiled
from smoothing.solver.runtime.dual import Row
from smoothing.solver.runtime.progress import counted

BLOCK = 8192  # points evaluated at once, so that the temporaries stay in the processor's cache


@dataclass(frozen=True, eq=False)
class FilterPosterior:
    system: System
    s: float
    from_left: Array
    from_right: Array
    node_residuals: Array
    node_details: Callable[[], Array]  # each node's leverage and precision, found again if wanted
    rss: float
    df: float
    residual_df: float

    def residuals(self) -> Array:
        return self.system.nodes.to_rows(self.node_residuals)

    def leverage(self) -> Array:
        return self.system.nodes.to_rows(self.node_details()[:, 0])

    def precision(self) -> Array:
        """Of each row's prediction from the others: the diagonal of B⁻¹(I − A)."""
        return self.system.nodes.to_rows(self.node_details()[:, 1])

    def _in_period(self, x: Array) -> Array:
        if not self.system.layout.periodic:
            return x
        # A point that is already inside stays exactly where it is: it may be a knot.
        first, last = self.system.nodes.x[[0, -1]]
        return np.where((first <= x) & (x <= last), x, first + (x - first) % self.system.nodes.span)

    def mean(self, x: Array, nu: int, basis: Array | None = None) -> Array:
        return self.evaluate(x, nu, basis)[0]

    def evaluate(self, x: Array, nu: int, basis: Array | None = None) -> tuple[Array, Array]:
        mean, variance = np.empty((2, len(x)))
        x, span = self._in_period(x), np.float64(self.system.nodes.span)
        for start in counted("Reading off the fit", range(0, len(x), BLOCK)):
            part = slice(start, start + BLOCK)
            mean[part], variance[part] = self._evaluate(x[part], nu)
        return mean * span**-nu, variance * span**-nu * span**-nu

    def states(self, x: Array) -> tuple[Array, Array]:
        """The mean and variance of each variable of the state, in t, for x within the nodes."""
        nodes, index = self.system.nodes, self._intervals(x)
        triangle, _ = self.joined(
            index, (x - nodes.x[index]) / nodes.span, (nodes.x[index + 1] - x) / nodes.span
        )
        loadings = [triangle.loadings(row) for row in np.eye(triangle.size).tolist()]
        return np.transpose(triangle.mean()), np.transpose([triangle.covariance(a, a) for a in loadings])

    def coefficients(self) -> tuple[Array, Array]:
        return np.empty(0), np.empty(0)

    def deviations(
        self, x: Array, nu: int, basis: Array | None, count: int, random: np.random.Generator
    ) -> Array:
        layout = self.system.layout
        points, back = np.unique(self._in_period(x), return_inverse=True)
        states = state_deviations(self.system, self.s, points, count, random)
        return states[back, layout.value + nu].T / self.system.nodes.span**nu

    def weighted_sum(
        self, x: Array, weights: Array, integrate: bool, basis: Array | None
    ) -> tuple[float, float]:
        return weighted_sum(self.system, self.s, x, weights, integrate)

    def _read_off(self, x: Array, index: Indices, functionals: Array) -> Array:
        """The mean and the variance of a functional of the curve's state at each x within the nodes."""
        system, nodes, layout = self.system, self.system.nodes, self.system.layout
        steps, results = np.empty((len(x), 2, 1 + layout.table_columns)), np.empty((2, len(x)))
        after = steps[:, 0, 0] = (x - nodes.x[index]) / nodes.span
        before = steps[:, 1, 0] = (nodes.x[index + 1] - x) / nodes.span
        if layout.table_columns:
            steps[:, 0, 1:], steps[:, 1, 1:] = (
                system.table(after, index + 1),
                system.table(-before, index + 1),
            )
        known = (
            np.array([1 / self.s]),
            self.from_left,
            self.from_right,
            system.y,
            system.weights,
            system.design,
        )
        compiled(passes.read_off, passes.Variant(layout, 1))(
            (len(x), index, steps, functionals, results, *known)
        )
        return results

    def _evaluate(self, x: Array, nu: int) -> tuple[Array, Array]:
        nodes, layout, process = self.system.nodes, self.system.layout, self.system.process
        inside = np.minimum(np.maximum(x, nodes.x[0]), nodes.x[-1])
        index = self._intervals(inside)

        # Beyond the data Lf = 0, so the state at the nearer end is carried on.
        derivative = np.linalg.matrix_power(process.drift, nu)[0]
        rows, added_variance = derivative[None].repeat(len(x), axis=0), np.zeros(len(x))
        beyond = x != inside
        if beyond.any():
            distance = (x - inside)[beyond] / nodes.span
            # A stationary process looks the same backwards, with its odd derivatives turned over.
            turn = np.where(process.stationary & (distance < 0), -1.0, 1.0)
            flow, noise = process.transition(distance * turn)
            rows[beyond] = derivative @ flow * turn[:, None] ** (nu + np.arange(layout.m))
            multiples = self.system.multiples[index[beyond] + 1]
            added_variance[beyond] = derivative @ noise @ derivative * multiples / self.s

        mean, variance = self._read_off(inside, index, rows)
        if nu >= layout.m:
            return mean + np.where(beyond, 0.0, self._forced_part(inside, index, nu)), added_variance
        return mean, variance + added_variance

    def _intervals(self, x: Array) -> Indices:
        """For each x within the nodes, the node that starts its interval, which is never empty."""
        nodes = self.system.nodes.x
        return np.minimum(nodes.searchsorted(x, "right"), nodes.searchsorted(nodes[-1])) - 1

    def _carried(self, predictions: Array, index: Indices, gap: Array, sign: int) -> Triangle:
        system, layout = self.system, self.system.layout
        triangle = Triangle.unpack(list(predictions[index].T.copy()), layout.size)
        triangle.insert(
            [*layout.observation(list(system.design[index].T)), system.y[index]], system.weights[index]
        )
        advance(
            triangle,
            moves(layout, gap, sign, list(system.table(sign * gap, index + (sign > 0)).T), 1 / self.s),
        )
        return triangle

    def joined(self, index: Indices, after: Array, before: Array) -> tuple[Triangle, Triangle]:
        """All that is known `after` node `index` and `before` the next, and the right side's share."""
        triangle = self._carried(self.from_left, index, after, 1)
        right = self._carried(self.from_right, index + 1, before, -1)
        triangle.merge(right)
        return triangle, right

    def _pull(self, side: Triangle, state: Row) -> Array:
        """One side's information applied to the state's misfit, over s."""
        layout = self.system.layout
        pulls = [
            (weight - NO_INFORMATION) / self.s * (row[-1] - dot(row, state))
            for weight, row in zip(side.weights, side.rows, strict=True)
        ]
        curve = range(layout.value, layout.value + layout.m)
        return np.column_stack([dot([row[k] for row in side.rows], pulls) for k in curve])

    def _costate(self, index: Indices) -> tuple[Array, Array]:
        """The costate in each interval, and how far into the interval it was taken.

        Information magnifies the misfit's rounding error, so it is taken where there is least:
        in the middle, or beyond one of the two nodes.
        """
        system, gap = self.system, self.system.nodes.gaps[index + 1]
        triangle, right = self.joined(index, gap / 2, gap / 2)
        costate, offset, least = self._pull(right, triangle.mean()), gap / 2, right.weights[0]
        if system.layout.correlated:
            return costate, offset
        for sign, node, after, predictions in (
            (-1, index, 0 * gap, self.from_left),
            (1, index + 1, gap, self.from_right),
        ):
            side = Triangle.unpack(list(predictions[node].T), system.layout.size)
            pull = self._pull(side, self.joined(index, after, gap - after)[0].mean())
            pull[:, 0] += system.weights[node] * self.node_residuals[node] / self.s
            better = side.weights[0] < least
            costate[better], offset[better] = sign * pull[better], after[better]
            least = np.minimum(least, side.weights[0])
        return costate, offset

    def _forced_part(self, x: Array, index: Indices, nu: int) -> Array:
        """What Lf ≠ 0 adds to f⁽ᵛ⁾: state′ = F·state + e·eᵀ·costate, and costate′ = −Fᵀ·costate."""
        nodes, process, m = self.system.nodes, self.system.process, self.system.layout.m
        joint = np.block([[process.drift, np.diag(np.eye(m)[-1])], [np.zeros((m, m)), -process.drift.T]])
        costate, offset = self._costate(index)
        flow, _ = process.transition(offset - (x - nodes.x[index]) / nodes.span)
        forced = np.einsum("pi,pi->p", costate, flow @ np.linalg.matrix_power(joint, nu)[0, m:])
        return forced * self.system.multiples[index + 1]

    @property
    def knots(self) -> Array:
        return np.unique(self.system.nodes.x)
