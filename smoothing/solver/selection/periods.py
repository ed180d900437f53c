"""Finds a period that the data keep from end to end, as they keep a season's, but not a wandering cycle's."""

import numpy as np

from smoothing.solver.inputs.arrays import Array
from smoothing.solver.inputs.durations import CYCLES, SECONDS_IN_UNIT
from smoothing.solver.model.season import Harmonics
from smoothing.solver.selection.facts import FEWEST_ROWS

MOST_ROWS, MOST_CELLS = 10_000, 2**17
FEWEST_CYCLES, FEWEST_IN_CYCLE = 4, 3
CANDIDATES, NEIGHBOURS = 3, 8
STANDS_OUT = 20.0  # a line's power over the median on either side of it
STRONG = 0.4  # of the variance about the trend, that the season explains
VISIBLE = 0.005  # of y's range, for the season's standard deviation
TERMS = 6


def _on_grid(t: Array, y: Array) -> Array:
    """The means of y in even cells of t, with empty cells bridged."""
    size = min(len(t), MOST_CELLS)
    cells = np.rint(t * (size - 1)).astype(int)
    counts = np.bincount(cells)
    places, means = (np.bincount(cells, values)[counts > 0] / counts[counts > 0] for values in (t, y))
    return np.interp(np.linspace(0, 1, size), places, means)


def _lines(even: Array) -> list[int]:
    """The counts of cycles at the strongest narrow peaks of the spectrum."""
    t = np.linspace(0, 1, len(even))
    power = np.abs(np.fft.rfft((even - np.polyval(np.polyfit(t, even, 2), t)) * np.hanning(len(t)))) ** 2
    # The window spreads a line over two counts on each side, and the parabola has emptied the first two.
    padded = np.concatenate([np.full(NEIGHBOURS + 3, np.nan), power[2:], np.full(NEIGHBOURS + 1, np.nan)])
    counts = np.arange(FEWEST_CYCLES, min(len(t) // FEWEST_IN_CYCLE + 1, len(power) - 2))
    peaks = counts[(power[counts] > power[counts - 1]) & (power[counts] >= power[counts + 1])]
    peaks = peaks[np.argsort(-power[peaks])][:200]
    beside = (peaks[:, None] + NEIGHBOURS + 1 + side * np.arange(2, NEIGHBOURS + 2) for side in (-1, 1))
    floor = np.maximum(*(np.nanmedian(padded[places], axis=1) for places in beside)) if peaks.size else 0.0
    return peaks[power[peaks] > STANDS_OUT * floor][:CANDIDATES].tolist()


class _Folding:
    """The rows less their running mean over one period, in which any season of that period cancels."""

    def __init__(self, t: Array, y: Array, even: Array, cycles: float) -> None:
        grid, half = np.linspace(0, 1, len(even)), 0.5 / cycles
        area = np.append(0, np.cumsum(even[1:] + even[:-1])) * grid[1] / 2
        inner = np.flatnonzero((t >= half) & (t <= 1 - half))
        # At random, since every k-th row could meet the cycle at one phase.
        rows = np.random.default_rng(0).permutation(inner)[:MOST_ROWS]
        self.t = t[rows]
        self.y = y[rows] - cycles * (
            np.interp(self.t + half, grid, area) - np.interp(self.t - half, grid, area)
        )
        self.terms = 2 * int(np.clip(len(even) / cycles // 2, 1, TERMS // 2))

    def left(self, cycles: float) -> float:
        """The share of the variance that a season leaves unexplained."""
        columns = np.column_stack([np.ones(len(self.t)), Harmonics(1 / cycles, 0.0, self.terms).rows(self.t)])
        fitted = columns @ np.linalg.lstsq(columns.T @ columns, columns.T @ self.y, rcond=1e-9)[0]
        return float(((self.y - fitted) ** 2).sum() / max(len(self.y) - self.terms - 1, 1) / self.y.var())

    def best_near(self, cycles: float) -> float:
        from scipy.optimize import minimize_scalar

        start = min((cycles + np.linspace(-0.8, 0.8, 17)).tolist(), key=self.left)
        return float(minimize_scalar(self.left, bounds=(start - 0.1, start + 0.1), method="bounded").x)


def _plainest(folding: _Folding, cycles: float, span: float, unit: str | None) -> float:
    """A calendar's period, or else the roundest, that does about as well as the best."""
    period, least = span / cycles, folding.left(cycles)
    calendar = [SECONDS_IN_UNIT[name] / SECONDS_IN_UNIT[unit] for name in CYCLES] if unit else []
    for plain in [*calendar, *(float(f"{period:.{digits}g}") for digits in range(1, 10))]:
        slack = 1 + 10 / len(folding.t) + (0.2 if plain in calendar else 0.02)
        if abs(span / plain - cycles) < 0.5 and folding.left(span / plain) <= slack * least + 1e-4:
            return plain
    return period


def strong_period(x: Array, y: Array, unit: str | None = None) -> float | None:
    """For ascending x, which count `unit`s if they are times."""
    if len(x) < FEWEST_ROWS or not (span := float(np.ptp(x))) or not np.ptp(y):
        return None
    t, y = (x - x[0]) / span, (y - y.min()) / np.ptp(y)
    even = _on_grid(t, y)
    for line in _lines(even):
        folding = _Folding(t, y, even, line)
        if len(folding.t) < FEWEST_ROWS / 2 or folding.y.std() < VISIBLE:
            continue
        cycles = folding.best_near(line)
        # The strongest line may be the second harmonic, as in traffic's two peaks a day.
        if cycles / 2 >= FEWEST_CYCLES:
            slower = _Folding(t, y, even, cycles / 2)
            rows = len(slower.t)
            if rows >= FEWEST_ROWS and slower.left(cycles / 2) < (0.7 - 10 / rows) * slower.left(cycles):
                folding, cycles = slower, slower.best_near(cycles / 2)
        if folding.left(cycles) < 1 - STRONG:
            return _plainest(folding, cycles, span, unit)
    return None
