"""The linear-time engine: square-root information filters along the sorted rows."""

from collections.abc import Sequence
from functools import partial, reduce
from math import exp, expm1, pi
from typing import Any

import numpy as np

from smoothing.solver.engines.contract import Scan, Sweep, Truth
from smoothing.solver.engines.filter import bins, passes, scan
from smoothing.solver.engines.filter.passes import LANES, MERGE_TOTALS, Variant
from smoothing.solver.engines.filter.posterior import FilterPosterior
from smoothing.solver.engines.filter.state import Layout
from smoothing.solver.engines.filter.system import System
from smoothing.solver.engines.filter.ties import untie
from smoothing.solver.engines.filter.triangle import packed_size
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.inputs.lazy import cached_property
from smoothing.solver.runtime.compiling import Recipe, compiled, is_loaded
from smoothing.solver.runtime.progress import checkpoint, counted
from smoothing.solver.runtime.threads import most_threads, spread

BLOCK = 16_384  # rows whose stored triangles, for eight λ, stay in the processor's cache
MOST_STORED = 36 * BLOCK  # entries for one λ: a larger state has shorter blocks
WORTH_HALVING = 200_000  # rows, from which two threads share one group of λ, in a kernel of its own
QUICK = 4000  # rows times variables
MERGE_BLOCK = 65_536
PASS = "Passing over the data"
SMALLEST_S, LARGEST_S = 1e-240, 1e150


def _padded(s: Array) -> Array:
    """`s` with its last value repeated, to fill whole groups of lanes."""
    if not len(s) % LANES:
        return np.ascontiguousarray(s, float)
    padded = np.empty(-(-len(s) // LANES) * LANES)
    padded[: len(s)], padded[len(s) :] = s, s[-1]
    return padded


def _blocks(nodes: int, size: int) -> list[slice]:
    return [slice(start, min(start + size, nodes)) for start in range(0, nodes, size)]


def is_compiled(m: int) -> bool:
    """Whether this process has run all that a polynomial spline of order m and its criteria need."""
    variants = [Variant(Layout(m), lanes, backward) for lanes in (1, LANES) for backward in (False, True)]
    needed: list[tuple[Recipe, Variant]] = [(passes.predict, variant) for variant in variants]
    needed += [(passes.merge, variants[0]), (passes.merge, variants[2]), (scan.scan, variants[2])]
    needed += [(passes.read_off, variants[0])]
    return all(is_loaded(*kernel) for kernel in needed)


class Filter:
    """With `known_variances` the weights may have any mean, which scales s. See also `filter_for`."""

    def __init__(self, system: System, known_variances: bool = False) -> None:
        self.system, self.layout = system, system.layout
        self.n = len(system.nodes.order)
        self.regressors = 0 if system.row_basis is None else system.row_basis.shape[1]
        self.null_dimension = system.process.null_dimension + self.regressors
        self.rank = system.rank
        self._scan_block = max(1, 16 * BLOCK // max(16, self.regressors**2))  # rows between checkpoints
        self.is_quick = len(system.y) * self.layout.size * (1 + self.regressors) <= QUICK
        self.least_df_margin, self.largest_weight = 1e-15, 1.0
        if system.decay is not None:  # the noise is a difference of the state's larger parts
            self.least_df_margin, self.largest_weight = 1e-8, -1 / expm1(-2 * system.decay * system.least_gap)

        m, typical_gap, least_gap = self.layout.m, 1 / self.rank, system.least_gap
        smoothest = (
            4e3
            * (float(system.weights.sum()) if known_variances else self.n)
            * system.process.largest_variance
        )
        resolving = 1e-3 * system.least_weight / pi ** (2 * m)
        # The closest pair is resolved when its slope is; only a cluster of m + 1 needs least_gap^(2m−1).
        pair = least_gap if m == 1 else least_gap**2 * typical_gap ** (2 * m - 3)
        self.s_range = max(resolving * pair, SMALLEST_S), smoothest
        # Closing a periodic loop cancels terms of size s, which sets a lower ceiling.
        ceiling = 1e13 * smoothest if self.layout.periodic else LARGEST_S
        self.s_limits = max(1e-14 * resolving * least_gap ** (2 * m - 1), SMALLEST_S), ceiling
        if system.flexibility is not None:
            least, most = exp(system.flexibility.logs.min()), exp(system.flexibility.logs.max())
            self.s_range = max(self.s_range[0] * least, SMALLEST_S), smoothest * most
            self.s_limits = max(self.s_limits[0] * least, SMALLEST_S), ceiling

    def _run(self, recipe: Recipe, variant: Variant, *arguments: Any) -> None:
        checkpoint()
        compiled(recipe, variant)(arguments)

    @cached_property
    def _scan_inputs(self) -> tuple[tuple[Array, ...], tuple[Any, ...]]:
        """The scan's last arguments: those with a row for each node, and the rest."""
        (system, within_ties), layout = untie(self.system), self.layout
        gaps, table, _, weights, design = system.columns(slice(None), False)
        power_of_s = layout.size - layout.value - system.process.null_dimension
        constants = [self.system.log_jacobian, power_of_s, self.n - len(system.y)]
        if self.regressors:
            constants += np.mean(system.regressors**2, axis=0).tolist()
        rest = self.regressors + 1, system.start(1), np.array(constants), len(within_ties), within_ties
        return (gaps, table, system.sides, weights, design), rest

    def _scan_groups(self, s: Array, results: Array, lanes: int = LANES) -> Array:
        """Several groups of s only if the nodes fit in one block. Returns the last group's scratch."""
        (columns, rest), size = self._scan_inputs, self.layout.size
        memory = (
            np.empty(scan.state_size(size, lanes)),
            np.empty(scan.scratch_shape(size, self.regressors + 1, lanes)),
        )
        variant, nodes = Variant(self.layout, lanes, False, self.regressors > 0), len(columns[2])
        if nodes <= self._scan_block:
            self._run(scan.scan, variant, nodes, len(s) // lanes, 1, 1, s, results, *memory, *columns, *rest)
            return memory[1]
        for rows in counted(PASS, _blocks(nodes, self._scan_block)):
            counts, block = (rows.stop - rows.start, 1), [column[rows] for column in columns]
            ends = rows.start == 0, rows.stop == nodes
            self._run(scan.scan, variant, *counts, *ends, s, results, *memory, *block, *rest)
        return memory[1]

    def scan(self, s: Array) -> Scan:
        padded, nodes = _padded(s), len(self.system.y)
        if nodes <= self._scan_block:
            self._scan_groups(padded, results := np.empty((5, len(padded))))
        else:
            is_halved = len(s) <= LANES and nodes >= WORTH_HALVING and most_threads() > 1
            lanes = LANES // 2 if is_halved else LANES
            groups = np.empty((-(-len(s) // lanes), 5, lanes))
            pairs = list(zip(padded.reshape(-1, lanes), groups, strict=False))
            spread(lambda pair: self._scan_groups(*pair, lanes), pairs, nodes)
            results = np.hstack(list(groups))
        results = results[:, : len(s)]
        return Scan(results[0], results[1], results[2], results[3], results[4])  # quicker than unpacking

    def _start(self, s: Array, sign: int) -> Array:
        start = self.system.start(sign)
        return start[0, :, None] + start[1, :, None] * s

    def _predict(self, s: Array, state: Array, rows: slice, backward: bool, out: Array) -> None:
        columns = self.system.columns(rows, backward)
        variant = Variant(self.layout, len(s), backward)
        self._run(passes.predict, variant, rows.stop - rows.start, state, 1 / s, *columns, out)

    def _merge(self, s: Array, rows: slice, left: Array, right: Array, values: Array, slopes: Array) -> Array:
        system, totals = self.system, np.zeros((len(MERGE_TOTALS), len(s)))
        columns = system.y[rows], system.weights[rows], system.design[rows], system.counted[rows]
        arrays = totals, 1 / s, left, right, *columns, values, slopes
        self._run(passes.merge, Variant(self.layout, len(s)), rows.stop - rows.start, *arrays)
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

        totals = np.hstack(spread(sweep_group, list(_padded(s).reshape(-1, LANES)), self.n))[:, : len(s)]
        with np.errstate(all="ignore"):  # at an extreme span, which `Criteria.slope_error` refuses
            totals[-1] /= np.float64(nodes.span) ** 2
        totals[0] = np.maximum(totals[0], 0)  # with correlated noise its terms have either sign
        return Sweep(*totals)

    def solve(self, s: float) -> FilterPosterior:
        one, nodes = np.array([s]), len(self.system.y)
        blocks = _blocks(nodes, MERGE_BLOCK)

        def run_pass(sign: int) -> Array:
            start = self.system.start(sign)
            predictions, state = np.empty((nodes, start.shape[1])), start[0] + start[1] * s
            for rows in counted(PASS, blocks[::sign]):
                self._predict(one, state, rows, sign < 0, predictions[rows])
            return predictions

        left, right = spread(run_pass, (1, -1), nodes)
        residuals = np.empty(nodes)

        def join(rows: slice) -> Array:
            details = np.empty((rows.stop - rows.start, 2))
            return self._merge(one, rows, left[rows], right[rows], residuals[rows], details)

        rss, df, residual_df = reduce(np.add, spread(join, blocks, nodes))[:3, 0].tolist()
        details = partial(self._details, one, left, right)
        return FilterPosterior(
            self.system, s, left, right, residuals, details, max(rss, 0.0), df, residual_df
        )

    def _details(self, s: Array, left: Array, right: Array) -> Array:
        details = np.empty((len(left), 2))

        def join(rows: slice) -> None:
            self._merge(s, rows, left[rows], right[rows], np.empty(rows.stop - rows.start), details[rows])

        spread(join, _blocks(len(left), MERGE_BLOCK), len(left))
        return details

    def with_y(self, y: Array) -> "Filter":
        """For another y, in input order, with all else that has been worked out."""
        return self.with_system(self.system.with_y(y))

    def with_system(self, system: System) -> "Filter":
        """For a system of the same layout and size. `s_range` and `s_limits` stay as they are."""
        twin = type(self).__new__(type(self))
        vars(twin).update(vars(self), system=system)
        for name in ("_scan_inputs", "_no_truth"):
            vars(twin).pop(name, None)
        return twin

    def binned(self) -> "BinnedFilter | None":
        found = bins.binned(self.system)
        return found and BinnedFilter(self, *found)

    def shares(self, s: float) -> tuple[Array, Array, float]:
        """For each gap between two nodes, its share of the penalty s·J and of the df. And q = RSS + s·J."""
        one, nodes = np.array([s]), len(self.system.y)
        right, shares = np.empty((nodes, packed_size(self.layout.size))), np.empty((nodes, 2))
        state, blocks = self._start(one, -1), _blocks(nodes, MERGE_BLOCK)
        for rows in blocks[::-1]:
            self._predict(one, state, rows, True, right[rows])
        state = np.concatenate([self._start(one, 1), [[0.0]]])
        for rows in blocks:
            arrays = state, 1 / one, *self.system.columns(rows, False), right[rows], shares[rows]
            self._run(passes.share, Variant(self.layout, 1), rows.stop - rows.start, *arrays)
        return np.maximum(shares[1:, 0], 0), np.maximum(shares[1:, 1], 0), float(state[-1, 0])


def scan_each(filters: Sequence[Filter], s: Array) -> Scan:
    """Each short filter at its own row of `s`. They have no ties or regressors, and differ in y alone."""
    first, count = filters[0], s.shape[1]
    padded = np.pad(s, ((0, 0), (0, -count % LANES)), mode="edge")
    results, size = np.empty((len(filters), 5, padded.shape[1])), first.layout.size
    (gaps, table, _, weights, design), rest = first._scan_inputs
    memory = np.empty(scan.state_size(size, LANES)), np.empty(scan.scratch_shape(size, 1, LANES))
    run, counts = (
        compiled(scan.scan, Variant(first.layout, LANES)),
        (len(weights), padded.shape[1] // LANES, 1, 1),
    )
    for one, own_s, own in zip(filters, padded, results, strict=True):
        checkpoint()
        run((*counts, own_s, own, *memory, gaps, table, one.system.y, weights, design, *rest))
    return Scan(*results[:, :, :count].transpose(1, 0, 2))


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
        means = self._means.scan(s)
        residual_df = means.residual_df + (self.n - self._means.n)
        return means._replace(rss=means.rss + self._within, residual_df=residual_df)
