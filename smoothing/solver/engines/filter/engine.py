"""The linear-time engine: square-root information filters along the sorted rows."""

from collections.abc import Callable, Sequence
from copy import copy
from functools import cached_property, partial
from math import expm1, log, pi

import numpy as np

from smoothing.solver.engines.contract import Scan, Sweep, Truth
from smoothing.solver.engines.filter import bins, passes
from smoothing.solver.engines.filter.passes import LANES, MERGE_TOTALS, Variant
from smoothing.solver.engines.filter.posterior import FilterPosterior
from smoothing.solver.engines.filter.state import Layout
from smoothing.solver.engines.filter.system import System
from smoothing.solver.engines.filter.ties import untie
from smoothing.solver.engines.filter.triangle import Triangle, packed_size
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.runtime.compiling import Recipe, compiled, is_loaded
from smoothing.solver.runtime.dual import Dual, Number, parts
from smoothing.solver.runtime.progress import checkpoint, counted
from smoothing.solver.runtime.threads import spread

BLOCK = 16_384  # rows whose stored triangles, for eight λ, stay in the processor's cache
MOST_STORED = 36 * BLOCK  # entries for one λ: a larger state has shorter blocks
MERGE_BLOCK = 65_536
PASS = "Passing over the data"
SMALLEST_S, LARGEST_S = 1e-240, 1e150


def _in_lanes(numbers: Sequence[Number], lanes: int) -> Array:
    state = np.empty((len(numbers), lanes))
    for row, number in zip(state, numbers, strict=True):
        row[:] = number
    return state


def _groups(s: Array) -> Array:
    """`s` in rows of one value for each lane, padded with repeats."""
    return np.resize(s, (-(-len(s) // LANES), LANES))


def _blocks(nodes: int, size: int) -> list[slice]:
    return [slice(start, min(start + size, nodes)) for start in range(0, nodes, size)]


def is_compiled(m: int) -> bool:
    """Whether this process has run all that a polynomial spline of order m and its criteria need."""
    variants = [Variant(Layout(m), lanes, backward) for lanes in (1, LANES) for backward in (False, True)]
    needed: list[tuple[Recipe, Variant]] = [(passes.predict, variant) for variant in variants]
    needed += [(passes.merge, variants[0]), (passes.merge, variants[2]), (passes.scan, variants[2])]
    return all(is_loaded(*kernel) for kernel in needed)


class Filter:
    def __init__(self, system: System) -> None:
        self.system, self.layout = system, system.layout
        self.n = len(system.nodes.order)
        self.null_dimension = system.process.null_dimension + self.layout.basis
        self.rank = system.rank
        self.least_df_margin, self.largest_weight = 1e-15, 1.0
        if system.decay is not None:  # the noise is a difference of the state's larger parts
            self.least_df_margin, self.largest_weight = 1e-8, -1 / expm1(-2 * system.decay * system.least_gap)

        m, typical_gap, least_gap = self.layout.m, 1 / self.rank, system.least_gap
        smoothest = 4e3 * self.n * system.process.largest_variance
        resolving = 1e-3 * system.least_weight / pi ** (2 * m)
        # The closest pair is resolved when its slope is; only a cluster of m + 1 needs least_gap^(2m−1).
        pair = least_gap if m == 1 else least_gap**2 * typical_gap ** (2 * m - 3)
        self.s_range = max(resolving * pair, SMALLEST_S), smoothest
        # Closing a periodic loop cancels terms of size s, which sets a lower ceiling.
        ceiling = 1e13 * smoothest if self.layout.periodic else LARGEST_S
        self.s_limits = max(1e-14 * resolving * least_gap ** (2 * m - 1), SMALLEST_S), ceiling
        if system.flexibility is not None:
            least, most = np.exp([system.flexibility.logs.min(), system.flexibility.logs.max()])
            self.s_range = max(self.s_range[0] * least, SMALLEST_S), smoothest * most
            self.s_limits = max(self.s_limits[0] * least, SMALLEST_S), ceiling

    def _run(self, recipe: Callable[..., None], variant: Variant, rows: int, *arrays: Array) -> None:
        checkpoint()
        compiled(recipe, variant)(rows, tuple([array.reshape(-1) for array in arrays]))

    @cached_property
    def _untied(self) -> tuple[System, Array]:
        return untie(self.system)

    def _scan_states(self, padded: Array) -> Array:
        """The start of a scan for each group of lanes."""
        boundary = self._untied[0].boundary(Dual(padded, padded), 1)
        start = [part for number in boundary.pack() for part in parts(number)]
        state = _in_lanes([*start, 0, 0, 1, 0, 0, 0], len(padded))
        return state.reshape(len(state), -1, LANES).transpose(1, 0, 2).copy()

    def scan(self, s: Array) -> Scan:
        system, groups = self._untied[0], _groups(s)
        states, nodes = self._scan_states(groups.ravel()), len(system.y)
        inverses, variant = 1 / groups, Variant(self.layout, LANES)
        blocks = [(rows.stop - rows.start, system.columns(rows, False)) for rows in _blocks(nodes, BLOCK)]

        def scan_group(g: int) -> None:
            for count, columns in counted(PASS, blocks):
                self._run(passes.scan, variant, count, states[g], inverses[g], *columns)

        spread(scan_group, range(len(groups)), nodes)
        return self._scan_result(states, s)

    def _scan_result(self, states: Array, s: Array) -> Scan:
        (system, within_ties), layout = self._untied, self.layout
        nodes, size = len(system.y), packed_size(layout.size)
        state = states.transpose(1, 0, 2).reshape(states.shape[1], -1)[:, : len(s)]
        last = Triangle.unpack([Dual(*state[2 * k : 2 * k + 2]) for k in range(size)], layout.size)
        q, penalty, mantissa, exponent, df, residual_df = state[2 * size :]
        if layout.periodic:
            q, penalty = parts(Dual(q, penalty) + last.merge(system.boundary(Dual(s, s), -1)))
        for *regressors, y in within_ties.tolist():
            q, penalty = parts(Dual(q, penalty) + last.insert([*layout.functional([], regressors), y], 1.0))
        # The last triangle's pivots complete the determinant. See "The curves over λ" in docs/method.md.
        unknowns = layout.size - layout.value
        last_df = unknowns - sum(weight.slope / weight.value for weight in last.weights)
        log_determinant = (
            np.log(mantissa)
            + exponent * log(2)
            + sum(np.log(weight.value) for weight in last.weights)
            - (unknowns - self.null_dimension) * np.log(s)
            + self.system.log_jacobian
        )
        residual_df = residual_df - last_df - (nodes - self.n)
        return Scan(np.maximum(q - penalty, 0), penalty, df + last_df, residual_df, log_determinant)

    def _start(self, s: Array, sign: int) -> Array:
        return _in_lanes(self.system.boundary(s, sign).pack(), len(s))

    def _predict(self, s: Array, state: Array, rows: slice, backward: bool, out: Array) -> None:
        columns = self.system.columns(rows, backward)
        variant = Variant(self.layout, len(s), backward)
        self._run(passes.predict, variant, rows.stop - rows.start, state, 1 / s, *columns, out)

    def _merge(self, s: Array, rows: slice, left: Array, right: Array, values: Array, slopes: Array) -> Array:
        system, totals = self.system, np.zeros((len(MERGE_TOTALS), len(s)))
        columns = [column[rows] for column in (system.y, system.weights, system.design, system.counted)]
        variant = Variant(self.layout, len(s))
        self._run(
            passes.merge,
            variant,
            rows.stop - rows.start,
            totals,
            1 / s,
            left,
            right,
            *columns,
            values,
            slopes,
        )
        return totals

    @cached_property
    def _no_truth(self) -> Truth:
        return Truth(self.system.y, self.system.y)

    def sweep(self, s: Array, truth: Truth | None) -> Sweep:
        rows_at_once = min(BLOCK, MOST_STORED // packed_size(self.layout.size))
        nodes, blocks = self.system.nodes, _blocks(len(self.system.y), rows_at_once)
        if truth is not None:
            truth = Truth(nodes.from_rows(truth.values), nodes.from_rows(truth.slopes * nodes.span))

        def sweep_group(group: Array) -> Array:
            # Only each block's first triangle is kept, and the block is filtered again on the way back.
            left, right = np.empty((2, blocks[0].stop, packed_size(self.layout.size), LANES))
            starts = [self._start(group, 1)]
            for rows in blocks[:-1]:
                starts.append(starts[-1].copy())
                self._predict(group, starts[-1], rows, False, left)
            state, totals = self._start(group, -1), np.zeros((len(MERGE_TOTALS), LANES))
            for rows, start in counted(PASS, list(zip(blocks, starts, strict=True))[::-1]):
                self._predict(group, start, rows, False, left)
                self._predict(group, state, rows, True, right)
                totals += self._merge(
                    group, rows, left, right, *(part[rows] for part in truth or self._no_truth)
                )
            return totals

        totals = np.hstack(spread(sweep_group, list(_groups(s)), self.n))[:, : len(s)]
        with np.errstate(all="ignore"):  # at an extreme span, which `Criteria.slope_error` refuses
            totals[-1] /= np.float64(nodes.span) ** 2
        totals[0] = np.maximum(totals[0], 0)  # with correlated noise its terms have either sign
        return Sweep(*totals)

    def solve(self, s: float) -> FilterPosterior:
        one, nodes = np.array([s]), len(self.system.y)

        def run_pass(sign: int) -> Array:
            predictions = np.empty((nodes, packed_size(self.layout.size)))
            state = self._start(one, sign)
            for rows in counted(PASS, _blocks(nodes, MERGE_BLOCK)[::sign]):
                self._predict(one, state, rows, sign < 0, predictions[rows])
            return predictions

        left, right = spread(run_pass, (1, -1), nodes)
        residuals, totals = self._join(one, left, right, for_leverage=False)
        return self._posterior(s, left, right, residuals, totals[:, 0])

    def _posterior(
        self, s: float, left: Array, right: Array, residuals: Array, totals: Array
    ) -> FilterPosterior:
        rss, df, residual_df = totals[:3].tolist()
        leverage = partial(self._leverage, np.array([s]), left, right)  # found again if wanted
        return FilterPosterior(
            self.system, s, left, right, residuals, leverage, max(rss, 0.0), df, residual_df
        )

    def with_y(self, y: Array) -> "Filter":
        """For another y, in input order, with all else that has been worked out."""
        twin = copy(self)
        twin.system = self.system.with_y(y)
        for name in ("_untied", "_no_truth"):
            vars(twin).pop(name, None)
        return twin

    def binned(self) -> "BinnedFilter | None":
        found = bins.binned(self.system)
        return found and BinnedFilter(self, *found)

    def shares(self, s: float) -> tuple[Array, Array, float]:
        """For each gap between two nodes, its share of the penalty s·J and of the df. And q = RSS + s·J."""
        one, nodes = np.array([s]), len(self.system.y)
        right, shares = np.empty((nodes, packed_size(self.layout.size))), np.empty((nodes, 2))
        state = self._start(one, -1)
        for rows in _blocks(nodes, MERGE_BLOCK)[::-1]:
            self._predict(one, state, rows, True, right[rows])
        state = np.append(self._start(one, 1), 0.0)
        for rows in _blocks(nodes, MERGE_BLOCK):
            arrays = state, 1 / one, *self.system.columns(rows, False), right[rows], shares[rows]
            self._run(passes.share, Variant(self.layout, 1), rows.stop - rows.start, *arrays)
        return np.maximum(shares[1:, 0], 0), np.maximum(shares[1:, 1], 0), float(state[-1])

    def _join(self, s: Array, left: Array, right: Array, for_leverage: bool) -> tuple[Array, Array]:
        """Each node's residual or leverage, and the totals."""
        column = np.empty(len(left))

        def join_block(rows: slice) -> Array:
            outputs = [np.empty(rows.stop - rows.start)]
            outputs.insert(for_leverage, column[rows])
            return self._merge(s, rows, left[rows], right[rows], *outputs)

        return column, np.sum(spread(join_block, _blocks(len(left), MERGE_BLOCK), len(left)), axis=0)

    def _leverage(self, s: Array, left: Array, right: Array) -> Array:
        return self._join(s, left, right, for_leverage=True)[0]


def scan_each(filters: Sequence[Filter], s: Array) -> Scan:
    """Each filter at its own row of `s`. They have no ties and differ in y alone."""
    first, count = filters[0], s.shape[1]
    padded = np.pad(s, ((0, 0), (0, -count % LANES)), mode="edge")
    states, inverses = first._scan_states(padded.ravel()), 1 / padded.reshape(-1, LANES)
    nodes, groups = len(first.system.y), padded.shape[1] // LANES
    gaps, table, _, weights, design = (
        column.reshape(-1) for column in first.system.columns(slice(nodes), False)
    )
    run, flat = compiled(passes.scan, Variant(first.layout, LANES)), states.reshape(len(states), -1)
    for k, one in enumerate(filters):
        checkpoint()
        for g in range(k * groups, (k + 1) * groups):
            run(nodes, (flat[g], inverses[g], gaps, table, one.system.y, weights, design))
    return Scan(
        *(part.reshape(padded.shape)[:, :count] for part in first._scan_result(states, padded.ravel()))
    )


def solve_each(filters: Sequence[Filter], s: Array) -> list[FilterPosterior]:
    """`solve` for short filters that differ in y alone, each at its own s, without the cost of each call."""
    first, posteriors = filters[0], []
    system, nodes, layout = first.system, len(first.system.y), first.layout
    passes_made = [
        (compiled(passes.predict, Variant(layout, 1, sign < 0)), first._start(s, sign).T.copy(), columns)
        for sign in (1, -1)
        for columns in [[column.reshape(-1) for column in system.columns(slice(nodes), sign < 0)]]
    ]
    merge, inverses = compiled(passes.merge, Variant(layout, 1)), 1 / s[:, None]
    shared, leverages = (system.weights, system.design.reshape(-1), system.counted), np.empty(nodes)
    for k, one in enumerate(filters):
        y, sides = one.system.y, np.empty((2, nodes, packed_size(layout.size)))
        flat, residuals, totals = sides.reshape(2, -1), np.empty(nodes), np.zeros(len(MERGE_TOTALS))
        for side, (run, starts, (gaps, table, _, weights, design)) in zip(flat, passes_made, strict=True):
            run(nodes, (starts[k], inverses[k], gaps, table, y, weights, design, side))
        merge(nodes, (totals, inverses[k], *flat, y, *shared, residuals, leverages))
        posteriors.append(one._posterior(float(s[k]), sides[0], sides[1], residuals, totals))
    return posteriors


class KnownVariances(Filter):
    """The filter with weights of any mean, which scales s."""

    def __init__(self, system: System) -> None:
        super().__init__(system)
        mean = float(system.weights.sum()) / self.n
        self.s_range = self.s_range[0], self.s_range[1] * mean
        if self.layout.periodic:
            self.s_limits = self.s_limits[0], self.s_limits[1] * mean


class BinnedFilter(Filter):
    """The bins' means, with the scatter within them added back. Only its scans stand for the rows."""

    def __init__(self, rows: Filter, means: System, within: float, variance: float) -> None:
        super().__init__(means)
        self._within, self.variance = within, variance
        self._means = Filter(means)
        self.n, self.s_range = rows.n, (self.s_range[0], rows.s_range[1])
        # Where even x of this density all but interpolate, and random x keep nine tenths of their df.
        m = self.layout.m
        self.unresolving_s = (1 / rows.rank) ** (2 * m - 1) / (pi / 2) ** (2 * m) / 3000
        if bins.close_pairs_differ(rows.system, variance):
            self.unresolving_s = 0.0

    def scan(self, s: Array) -> Scan:
        scan = self._means.scan(s)
        return scan._replace(
            rss=scan.rss + self._within, residual_df=scan.residual_df + (self.n - self._means.n)
        )
