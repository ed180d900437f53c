"""Which rows belong to peaks, and how stiff the curve under them is. See "Baselines" in docs/method.md."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import log, sqrt
from typing import NamedTuple

import numpy as np

from smoothing.solver.baseline.typical_peaks import DRIFT, Peaks, residuals_at_width, typical_peaks
from smoothing.solver.choice.noise_level import MAD_TO_SIGMA, pseudo_residuals
from smoothing.solver.estimation import likelihood
from smoothing.solver.estimation.plan import Plan
from smoothing.solver.estimation.reweighting import MOST_ROUNDS, Working, reweight
from smoothing.solver.estimation.robust import TRUSTED, resolution
from smoothing.solver.inputs.arrays import Array, Indices
from smoothing.solver.inputs.means import Means

CELLS_IN_PEAK = 4  # across its width at half height: enough to show it, with less noise than the rows have
FEWEST_CELLS, FEWEST_KEPT = 200, 8  # for a median of the scatter, and for a curve with room for noise
LEAST_WIDTH = 0.5  # of the typical peak's: a narrower baseline would follow the peaks
AROUND = 10  # peak widths that show the level about a dip
TAILS = 0.25  # of a peak's visible length, on each side: a Gaussian seen out to 2.4 σ ends by 3.6 σ
LEFT_OUT = 1e-10  # a weight that pulls on nothing, and still gives the row a residual
LOWERINGS = 2  # each halves the cells that are missed, which leaves the lowest quarter
PLAIN_MANY, PLAIN_FEW = 1.5, 4.0  # times the largest noise, to rule out chance with many cells and with few
LEAST_FOOT = 0.1  # of a lone hump's width: one that rises straight from an end is drift


class Found(NamedTuple):
    """`kept` marks the rows that show the baseline, whose order is `m`."""

    kept: np.ndarray
    m: int
    width: float
    sign: int


def _runs(marked: np.ndarray) -> Indices:
    """The start and stop of each run of marked entries, as two rows."""
    return np.flatnonzero(np.diff(marked, prepend=False, append=False)).reshape(-1, 2).T


def _within(starts: Indices, stops: Indices, count: int) -> np.ndarray:
    opened, closed = (np.bincount(np.clip(ends, 0, count), minlength=count + 1) for ends in (starts, stops))
    return np.cumsum(opened - closed)[:-1] > 0


def _excursions(scores: Array, far: float, tails: float = 0.0) -> np.ndarray:
    """Each run above the scatter that somewhere passes `far`, with its tails."""
    starts, stops = _runs(scores > 1)
    passed = np.append(0, np.cumsum(scores > far))
    starts, stops = (ends[passed[stops] > passed[starts]] for ends in (starts, stops))
    margins = np.ceil(tails * (stops - starts)).astype(int)
    return _within(starts - margins, stops + margins, len(scores))


def _with_ends_of(before: np.ndarray, kept: np.ndarray) -> np.ndarray:
    """A stiff curve falls short of a steep end, which is no peak: it does not come down again."""
    is_inner = np.logical_or.accumulate(kept) & np.logical_or.accumulate(kept[::-1])[::-1]
    return np.where(is_inner, kept, before)


@dataclass(frozen=True, eq=False)
class Search:
    """`cells` are short means of the rows, in ascending order. `groups` gives each row's cell.

    No scatter is below `resolution`. If the `noise` is known, the curve's misfit is not taken for scatter.
    """

    cells: Plan
    groups: Indices
    peaks: Peaks
    resolution: float
    noise: float | None = None

    @classmethod
    def of(cls, plan: Plan, peaks: Peaks) -> "Search":
        size = max(1, int(min(peaks.rows / CELLS_IN_PEAK, plan.line.distinct / FEWEST_CELLS)))
        groups = plan.line.blocks(size)
        cells = plan.with_rows(Means.of_neighbours(plan.data, groups))
        return cls(cells, groups, peaks, resolution(plan) / size**0.5)

    @property
    def far(self) -> float:
        """The most σ that noise reaches in so many cells."""
        return sqrt(2 * log(self.cells.data.n))

    @property
    def least_width(self) -> float:
        return self.peaks.width * (LEAST_WIDTH if self.noise is None else 1)

    @cached_property
    def _roots(self) -> Array:
        data = self.cells.data
        return np.ones(data.n) if data.weights is None else data.weights**0.5

    @cached_property
    def is_dip(self) -> np.ndarray:
        """Cells far below the level about them. A valley among peaks is not: the level there is uneven."""
        from scipy.ndimage import median_filter

        y = self.cells.data.y
        in_peak = max(self.peaks.width / self.cells.line.median_gap, CELLS_IN_PEAK)
        window = int(min(AROUND * in_peak, len(y) / 2)) | 1
        medians = median_filter(y, window, mode="nearest")
        level = medians - residuals_at_width(self.cells.with_y(medians), self.peaks.width)
        falls = self.peaks.sign * (level - y) * self._roots
        usual = np.maximum(median_filter(np.abs(falls), window, mode="reflect"), np.median(np.abs(falls)))
        # Twice as far as for a peak, since a median of so few is rough.
        return _excursions(falls / np.maximum(MAD_TO_SIGMA * usual, self.resolution), 2 * self.far, TAILS)

    def start(self) -> np.ndarray:
        """Without the tall peaks, whose own residuals would otherwise pass for scatter."""
        tall = self.peaks.tall
        ends = np.searchsorted(self.cells.data.x, tall + np.diff(tall) * [-0.5, 0.5])
        kept = ~_within(ends[:, 0], ends[:, 1], self.cells.data.n)
        for start, stop in zip(ends[:-1, 1], ends[1:, 0], strict=True):
            if stop <= start:  # two that overlap leave their valley
                middle = (start + stop) // 2
                kept[max(middle - 1, 0) : middle + 1] = True
        kept &= ~self.is_dip
        return kept if kept.sum() >= FEWEST_KEPT else np.ones_like(kept)

    def scores(self, width: float, kept: np.ndarray) -> Array:
        """Each cell's rise above the curve through those kept, in units of the scatter."""
        data, span = self.cells.data, self.cells.line.span
        residuals = residuals_at_width(self.cells, width, np.where(kept, 1.0, LEFT_OUT))
        rises = self.peaks.sign * residuals * self._roots
        below = -rises[(rises < 0) & ~self.is_dip]  # where no peak adds to the scatter
        scatter = MAD_TO_SIGMA * np.median(below) if below.size else 0.0
        scatter = scatter if self.noise is None else self.noise
        # Even with no noise, the residuals are about the curve's own bend over one width.
        t = (data.x - data.x[0]) / span
        bends = np.abs(np.gradient(np.gradient(data.y - residuals, t), t))[kept]
        return rises / max(scatter, np.median(bends) * min(width / span, DRIFT) ** 2, self.resolution)

    def baseline_cells(self, width: float, start: np.ndarray, holds_ends: bool = True) -> np.ndarray:
        """The cells that show the baseline: fit, leave out what stands above, and repeat."""

        def working(kept: np.ndarray) -> Working:
            return Working(self.cells.data.y, np.where(kept, 1.0, LEFT_OUT))

        def update(scores: Array) -> Working | None:
            kept = ~(_excursions(scores, TRUSTED) | self.is_dip)
            kept = _with_ends_of(start, kept) if holds_ends else kept
            return working(kept) if kept.sum() >= FEWEST_KEPT else None

        scores = reweight(
            "the baseline",
            working(start),
            lambda present: self.scores(width, present.weights > LEFT_OUT),
            update,
            full_steps=MOST_ROUNDS,  # a cell is in or out
        ).fit
        kept = self._without_tails(scores)
        kept = _with_ends_of(start, kept) if holds_ends else kept
        return kept if kept.sum() >= FEWEST_KEPT else scores <= np.sort(scores)[FEWEST_KEPT - 1]

    def _without_tails(self, scores: Array) -> np.ndarray:
        kept = ~_excursions(scores, self.far, TAILS)
        # Between crowded peaks only the valleys show the baseline, so the tails never close one.
        for start, stop in _runs(~_excursions(scores, self.far)).T:
            if not kept[start:stop].any():
                kept[start:stop] = scores[start:stop] < 1
        return kept & ~self.is_dip

    def likeliest_width(self, kept: np.ndarray, m: int = 2) -> float:
        part = self.cells.with_order(m).part(np.flatnonzero(kept))
        share = min(part.problem().choose("reml") ** (1 / (2 * m)), 1.0)  # a polynomial, to the eye
        return max(share * part.line.span, self.least_width)

    def shows_a_peak(self, kept: np.ndarray) -> bool:
        """By the scatter between neighbours too, since few cells can lie close to their curve by chance."""
        data, width = self.cells.data, self.likeliest_width(kept)
        noise = MAD_TO_SIGMA * np.median(np.abs(pseudo_residuals(data.x, data.y, data.weights)))
        scores = np.minimum(self.scores(width, kept), replace(self, noise=noise).scores(width, kept))
        return bool(scores.max() > (PLAIN_FEW if data.n < FEWEST_CELLS else PLAIN_MANY) * self.far)

    def lowered(self, m: int, width: float, kept: np.ndarray) -> np.ndarray:
        """A curve that is too stiff for the cells kept goes under them, and not through them."""
        weights = np.where(kept, 1.0, LEFT_OUT)
        own = residuals_at_width(self.cells, self.likeliest_width(kept), weights) * self._roots
        strict = replace(self, cells=self.cells.with_order(m), noise=float(np.sqrt(np.mean(own[kept] ** 2))))
        for _ in range(LOWERINGS):
            is_above = _excursions(strict.scores(width, kept), self.far)
            if not (kept & is_above).any() or (kept & ~is_above).sum() < FEWEST_KEPT:
                break
            kept = kept & ~is_above
        return kept

    def widened(self, kept: np.ndarray) -> np.ndarray:
        """Broader peaks go too, if the rest is then twice as stiff and at least half of it stays."""
        width, trial = self.likeliest_width(kept), self.least_width
        while (trial := 2 * trial) < 2 * DRIFT * self.cells.line.span:
            if trial > width:
                fewer = self.baseline_cells(trial, kept)
                stiffer = self.likeliest_width(fewer)
                if stiffer > max(2 * width, trial / 2) and 2 * fewer.sum() > kept.sum():
                    kept, width = fewer, stiffer
        return self.baseline_cells(width, kept)


def _narrow(search: Search, width: float | None) -> np.ndarray:
    """Under a width that is given, but one that repeats the least to rounding finds the same cells."""
    kept = search.baseline_cells(min(width or np.inf, search.least_width), search.start(), holds_ends=False)
    return kept if width is not None and width < 0.99 * search.least_width else search.widened(kept)


def _broad(plan: Plan, sign: int | None) -> tuple[Search, np.ndarray] | None:
    """With no narrow peak, the curve's own humps are the peaks: several, or one with a foot on each side."""
    search = Search.of(plan, typical_peaks(plan, sign, broad=True))
    if not len(tall := search.peaks.tall) or search.peaks.width < 2 * DRIFT * plan.line.span:
        return None
    best = likelihood.best(search.cells)
    sigma = (best.solve().rss / max(best.problem.n - best.df, 1)) ** 0.5 * best.problem.unit
    search = replace(search, noise=sigma)
    x = search.cells.data.x
    kept = search.baseline_cells(search.least_width, np.ones(len(x), dtype=bool), holds_ends=False)
    feet = [(kept & side).sum() for side in (x < tall[0, 0], x > tall[0, 1])]
    in_peak = np.count_nonzero((tall[0, 0] < x) & (x < tall[0, 1]))
    return (search, kept) if len(tall) > 1 or min(feet) >= max(2, int(LEAST_FOOT * in_peak)) else None


def find(plan: Plan, sign: int | None, width: float | None) -> Found:
    search = Search.of(plan, typical_peaks(plan, sign))
    kept = _narrow(search, width)
    if not search.shows_a_peak(kept):
        search, kept = _broad(plan, sign) or (search, kept)
    # A quintic bridges a smooth drift better, but swings where the baseline is as rough as it may be.
    widths = {m: search.likeliest_width(kept, m) for m in (2, 3)}
    is_straight = widths[2] > search.cells.line.span / 4  # about half a df beyond the line
    is_smooth = min(widths[3], width or np.inf) > search.least_width
    m = 3 if is_smooth and not is_straight and search.noise is None else 2
    if width is not None and width > widths[m]:
        kept = search.lowered(m, width, kept)
    return Found(kept[search.groups], m, width or widths[m], search.peaks.sign)
