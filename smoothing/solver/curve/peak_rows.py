"""Which rows belong to peaks, and how stiff the curve under them is. See "The baseline" in docs/method.md."""

from dataclasses import dataclass, replace
from math import log, sqrt
from typing import NamedTuple

import numpy as np

from smoothing.solver.curve import likelihood
from smoothing.solver.curve.plan import Plan
from smoothing.solver.curve.robust import MAD_TO_SIGMA, resolution
from smoothing.solver.inputs.arrays import Array, Indices
from smoothing.solver.inputs.means import Means
from smoothing.solver.runtime.progress import counted

DRIFT = 1 / 40  # of the span: this width takes off whatever rises and falls only a few times
CLEARLY_SKEWED = 0.5  # less is commonly called symmetric
CELLS_IN_PEAK = 4  # across its width at half height: enough to show it, with less noise than the rows have
FEWEST_CELLS, FEWEST_KEPT = 200, 8
TAILS = 0.25  # of a peak's visible length, on each side: a Gaussian seen out to 2.4 σ ends by 3.6 σ
LEFT_OUT = 1e-10  # a weight that pulls on nothing, and still gives the row a residual
MOST_ROUNDS = 40
START = 0.5


class Peaks(NamedTuple):
    """`sign` is 1 if they point up. The typical one is `width` wide at half height, or `rows` distinct x."""

    sign: int
    width: float
    rows: float


def _means(plan: Plan, size: int) -> tuple[Plan, Indices]:
    """Means of `size` neighbouring x, in ascending order, and the mean that each row is in."""
    groups = plan.line.blocks(size)
    return plan.with_rows(Means.of_neighbours(plan.data, groups)), groups


def _misses(plan: Plan, width: float, factors: Array | None = None) -> Array:
    problem = replace(plan, robust_factors=factors).problem()
    lam = min(width / plan.line.span, 1e9) ** (2 * plan.m) * (1.0 if factors is None else factors.mean())
    return problem.engine.solve(float(problem.s(np.array(lam)))).residuals() * problem.unit


def typical_peaks(plan: Plan, sign: int | None) -> Peaks:
    from scipy.signal import find_peaks

    rows = _means(plan, 1)[0]
    rough = _misses(rows, DRIFT * rows.line.span)
    rough /= np.abs(rough).max() or 1.0
    if sign is None:
        sign = -1 if np.mean(rough**3) < -CLEARLY_SKEWED * np.mean(rough**2) ** 1.5 else 1
    best = likelihood.best(replace(rows, data=replace(rows.data, y=rough)))
    smooth = rough - best.solve().residuals() * best.problem.unit
    _, found = find_peaks(sign * smooth, prominence=0.05, width=0)
    if not len(found["widths"]):
        return Peaks(sign, DRIFT * rows.line.span, DRIFT * rows.data.n)
    left, right = (
        np.interp(found[side], np.arange(len(rough)), rows.data.x) for side in ("left_ips", "right_ips")
    )
    order = np.argsort(right - left)
    votes = np.cumsum((found["prominences"] ** 4 / found["widths"])[order])
    middle = order[np.searchsorted(votes, votes[-1] / 2)]
    return Peaks(sign, float((right - left)[middle]), float(found["widths"][middle]))


def _runs(marked: np.ndarray) -> Indices:
    """The start and stop of each run of marked entries, as two rows."""
    return np.flatnonzero(np.diff(marked, prepend=False, append=False)).reshape(-1, 2).T


def _excursions(scores: Array, far: float, tails: float) -> np.ndarray:
    """Each run above the scatter that somewhere passes `far`, with its tails."""
    starts, stops = _runs(scores > 1)
    passed = np.append(0, np.cumsum(scores > far))
    starts, stops = (ends[passed[stops] > passed[starts]] for ends in (starts, stops))
    margins, count = np.ceil(tails * (stops - starts)).astype(int), len(scores)
    opened = np.bincount(np.maximum(starts - margins, 0), minlength=count + 1)
    closed = np.bincount(np.minimum(stops + margins, count), minlength=count + 1)
    return np.cumsum(opened - closed)[:-1] > 0


@dataclass(frozen=True, eq=False)
class Search:
    """`cells` are short means of the rows, in ascending order."""

    cells: Plan
    peaks: Peaks

    def _scores(self, width: float, factors: Array) -> Array:
        """Each cell's rise above the curve, in units of the scatter below it, where no peak adds any."""
        weights = self.cells.data.weights
        rises = (
            self.peaks.sign * _misses(self.cells, width, factors) * (1.0 if weights is None else weights**0.5)
        )
        below = -rises[rises < 0]
        return rises / max(MAD_TO_SIGMA * np.median(below) if below.size else 0.0, self._least_scatter)

    @property
    def _least_scatter(self) -> float:
        return resolution(self.cells)

    @property
    def _far(self) -> float:
        return sqrt(2 * log(self.cells.data.n))

    def settled(self, width: float, factors: Array) -> tuple[Array, Array]:
        far, seen = self._far, set()
        for _ in counted("Finding the baseline", range(MOST_ROUNDS)):
            scores = self._scores(width, factors)
            is_peak = _excursions(scores, 2.5, 0.0)
            if (~is_peak).sum() < FEWEST_KEPT or (
                key := is_peak.tobytes() + (scores < -far).tobytes()
            ) in seen:
                break
            seen.add(key)
            factors = np.where(is_peak, LEFT_OUT, far / np.maximum(-scores, far))
        return factors, scores

    def kept(self, scores: Array) -> np.ndarray:
        far = self._far
        bare = _excursions(scores, far, 0.0)
        kept = ~(_excursions(scores, far, TAILS) | _excursions(-scores, far, TAILS))
        # Between crowded peaks only the valleys show the baseline, so the tails never close one.
        for start, stop in _runs(~bare).T:
            if not kept[start:stop].any():
                kept[start:stop] = np.abs(scores[start:stop]) < 1
        return kept if kept.sum() >= FEWEST_KEPT else scores <= np.sort(scores)[:FEWEST_KEPT][-1]

    def likeliest_width(self, kept: np.ndarray) -> float:
        part = self.cells.part(np.flatnonzero(kept))
        return part.line.span * part.problem().choose("reml") ** (1 / (2 * part.m))


def find(plan: Plan, peaks: Peaks, width: float | None) -> tuple[np.ndarray, float]:
    """Which rows show the baseline, and its width."""
    cells, groups = _means(
        plan, max(1, int(min(peaks.rows / CELLS_IN_PEAK, plan.line.distinct / FEWEST_CELLS)))
    )
    search, least = Search(cells, peaks), START * peaks.width
    factors, scores = search.settled(width or least, np.ones(cells.data.n))
    kept = search.kept(scores)
    if width is None:
        for _ in range(2):
            width = max(search.likeliest_width(kept), least)
            factors, scores = search.settled(width, np.where(kept, 1.0, LEFT_OUT))
            kept = search.kept(scores)
        width = max(search.likeliest_width(kept), least)
    return kept[groups], width
