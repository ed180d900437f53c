"""Finds the global optimum of a criterion over log s.

Every criterion is a mixture of logistic curves in log s, so none has a feature much narrower than
one e-fold. The search walks a fixed ladder of s, from coarse to fine, and drops each stretch that
a bound rules out. Its answer never depends on what an earlier search left in the cache.
"""

from collections.abc import Callable
from math import ceil, exp, log
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from smoothing.solver.engines.contract import Engine, Scan, Sweep
from smoothing.solver.engines.filter.passes import LANES
from smoothing.solver.inputs.arrays import Array, Indices
from smoothing.solver.inputs.lazy import cached_property

T = TypeVar("T", Scan, Sweep)

RUNG = 0.1875  # the finest step in log s
COARSE, MEDIUM = 32, 8  # in rungs
AT_LIMIT = 1e-3  # a df this near to its limit counts as the limit
MOST_DIPS = 4
FEW_ROWS = 200
TIE = 1e-10  # criteria that differ by less, relatively, are equal up to rounding
THOROUGH_UP_TO = 500  # rows. With more, the criteria are too regular to hide a dip on a slope.
ONE_ROUND = 16  # values of s that two threads scan at once
SPARE = [1, -2, 3, -4]  # rungs near the ends that can wait, since the bounds seldom need them
STENCIL = np.arange(-3, 4)
TO_POLYNOMIAL = np.linalg.inv(np.vander(STENCIL))
# From five medium rungs to half way between the fine ones, within a medium step of the middle.
QUARTIC = np.vander((np.arange(-MEDIUM, MEDIUM) + 0.5) / MEDIUM, 5) @ np.linalg.inv(
    np.vander(np.arange(-2, 3))
)


class Memo(Generic[T]):
    """Remembers a function of s that works on many values at once."""

    def __init__(self, function: Callable[[Array], T], kind: type[T]) -> None:
        self._function: Callable[[Array], T] = function
        self._kind: type[T] = kind
        self._known: dict[float, list[float]] = {}

    def __call__(self, s: Array) -> T:
        wanted = s.tolist()
        if new := [value for value in dict.fromkeys(wanted) if value not in self._known]:
            self._known.update(zip(new, np.array(self._function(np.array(new))).T.tolist(), strict=True))
        return self._kind(*np.array([self._known[value] for value in wanted]).T)


class Sample(NamedTuple):
    """Ascending rungs, their s, and the scan there."""

    rungs: Indices
    s: Array
    scan: Scan

    def part(self, places: slice | Indices) -> "Sample":
        return Sample(self.rungs[places], self.s[places], Scan(*[row[places] for row in self.scan]))


Score = Callable[[Sample], Array]


class Ladder:
    """Values of s, by rung, from interpolation (the lowest) to the unpenalised limit (the highest)."""

    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.scan: Callable[[Array], Scan] = engine.scan if engine.is_quick else Memo(engine.scan, Scan)
        # Rungs of `first` for each coarse one. On few rows, a second call would cost more than it saves.
        self.stride = COARSE // MEDIUM if engine.is_quick and engine.n <= FEW_ROWS else 1

    def s(self, rungs: np.ndarray | float) -> Array:
        return self.engine.s_range[1] * np.exp(RUNG * rungs)

    def rung(self, s: float) -> float:
        return (log(s) - log(self.engine.s_range[1])) / RUNG

    def df_margins(self, scan: Scan | Sweep, at: Any = ...) -> tuple[Array, Array]:
        """How far df is from interpolation, and from the unpenalised limit."""
        engine = self.engine
        return scan.residual_df[at] - (engine.n - engine.rank), scan.df[at] - engine.null_dimension

    def sample(self, rungs: Indices) -> Sample:
        return Sample(rungs, s := self.s(rungs), self.scan(s))

    @cached_property
    def first(self) -> Sample:
        """From the last coarse rung at one limit to the first at the other."""
        floor, ceiling = map(self.rung, self.engine.s_limits)
        low, high = -max(1, ceil(-self.rung(self.engine.s_range[0]) / COARSE)) * COARSE, 0
        stride = self.stride
        while True:
            rungs = np.arange(low, high + 1, COARSE // stride)
            if stride == 1 and 0 < (surplus := len(rungs) - ONE_ROUND) <= len(SPARE):
                rungs = np.delete(rungs, SPARE[:surplus])
            if stride == 1 and self.engine.is_quick:
                rungs = _filled(rungs.tolist())
            sample = self.sample(rungs)
            rough, smooth = (
                (margins < AT_LIMIT).nonzero()[0].tolist()
                for margins in self.df_margins(sample.scan, slice(None, None, stride))
            )
            if not rough and low - COARSE >= floor:
                low -= COARSE * min(8, int((low - floor) // COARSE))
            elif not smooth and high + COARSE <= ceiling:
                high += COARSE
            else:
                last = max(1, smooth[0] if smooth else (len(rungs) - 1) // stride)
                first = min(rough[-1] if rough else 0, last - 1)
                return sample.part(slice(first * stride, last * stride + 1))

    @property
    def coarse(self) -> Indices:
        """About every COARSE-th rung."""
        return self.first.rungs[:: self.stride]

    @property
    def interpolating_s(self) -> float:
        """The s that stands in for zero. Far below it, rounding would pass for a gap between tied x."""
        s = self.s(self.coarse[:1])
        # From here down, the margin is proportional to s.
        margin = np.clip(self.df_margins(self.scan(s))[0][0], 1e-9, AT_LIMIT)
        return max(float(s[0] * self.engine.least_df_margin / margin), self.engine.s_limits[0])

    def minima(self, score: Score, bound: Score | None = None) -> list[tuple[float, float]]:
        """The (s, score) of the deepest local minima, the global one first. A limit has s = 0 or ∞.

        `bound` gives, for each stretch between two rungs, a value that the score stays above there.
        """
        sample = self.first
        if self.stride == 1:
            is_open = bound(sample) <= score(sample).min() if bound else np.ones(len(sample.s) - 1, bool)
            sample = self._subdivided(sample, is_open)
        rungs, values = sample.rungs.tolist(), score(sample).tolist()
        is_thorough = bound is not None and self.engine.n <= THOROUGH_UP_TO
        stretches = _candidates(rungs, values, is_thorough)
        foreseen = len(stretches) == 1 and self._foreseen(score, rungs, values)
        found = foreseen or self._polished(score, stretches)
        for limit, value in ((np.inf, values[-1]), (0.0, values[0])):
            if value <= found[0][1] + TIE * abs(value):
                return [(limit, value), *found[1:]]
        return found

    def _subdivided(self, coarse: Sample, is_open: np.ndarray) -> Sample:
        """With the medium rungs of the open stretches too."""
        ends, places = coarse.rungs.tolist(), is_open.nonzero()[0].tolist()
        if not (between := [rung for k in places for rung in range(ends[k] + MEDIUM, ends[k + 1], MEDIUM)]):
            return coarse
        more = self.sample(np.array(between))
        order = (rungs := np.array(ends + between)).argsort()
        pairs = zip((coarse.s, *coarse.scan), (more.s, *more.scan), strict=True)
        s, *scan = [np.concatenate(pair)[order] for pair in pairs]
        return Sample(rungs[order], s, Scan(*scan))

    def _foreseen(self, score: Score, rungs: list[int], values: list[float]) -> list[tuple[float, float]]:
        """A lone minimum from eight rungs, if it lies where a quartic through the medium ones puts it."""
        dip = values.index(min(values))
        if not 2 <= dip < len(rungs) - 2 or rungs[dip + 2] - rungs[dip - 2] != 4 * MEDIUM:
            return []
        # A criterion climbs steeply on its smooth side, and this logarithm is nearer to a polynomial.
        rises = [value - values[dip] for value in values[dip - 2 : dip + 3]]
        floor = 9 * (rises[1] * rises[3]) ** 0.5 + 1e-300
        place = int((QUARTIC @ [log(rise + floor) for rise in rises]).argmin())
        sample = self.sample(np.arange(start := rungs[dip] - MEDIUM + place - 3, start + 8))
        fine = score(sample)
        return [self._vertex(sample, fine, best)] if (best := int(fine.argmin())) in (3, 4) else []

    def _polished(self, score: Score, stretches: list[tuple[int, int]]) -> list[tuple[float, float]]:
        """The least of each stretch of rungs, from a polynomial through its best rung and the neighbours."""
        sample = self.sample(np.concatenate([np.arange(low - 3, high + 4) for low, high in stretches]))
        values, found, start = score(sample), [], 3
        for low, high in stretches:
            best = start + int(values[start : start + high - low + 1].argmin())
            found.append(self._vertex(sample, values, best))
            start += high - low + len(STENCIL)
        return sorted(found, key=lambda minimum: minimum[1])

    def _vertex(self, sample: Sample, values: Array, best: int) -> tuple[float, float]:
        stencil = values[best - 3 : best + 4]
        rough, smooth = self.df_margins(sample.scan, best)
        if min(rough, smooth) < AT_LIMIT:
            return 0.0 if rough < AT_LIMIT else np.inf, float(stencil.min())
        offset, least = vertex_of_stencil(stencil)
        return float(sample.s[best]) * exp(RUNG * offset), least

    def polish(self, score: Score, dip: int, radius: int = 0) -> tuple[float, float]:
        """The minimum within `radius` rungs of a dip."""
        return self._polished(score, [(dip - radius, dip + radius)])[0]

    def root(self, excess: Callable[[Scan | Sweep], Array]) -> float:
        """The s at which `excess`, which rises with s, is zero. A limit has s = 0 or ∞."""
        rungs = self.coarse
        for stride in (4, 1):
            values = excess(self.scan(self.s(rungs)))
            if values[0] >= 0 or values[-1] <= 0:
                return self._root_near_limit(excess, rungs[0 if values[0] >= 0 else -1], values[0] >= 0)
            above = int((values > 0).argmax())
            rungs = np.arange(rungs[above - 1], rungs[above] + 1, stride)
        best = rungs[np.abs(excess(self.scan(self.s(rungs)))).argmin()]
        polynomial = (TO_POLYNOMIAL @ excess(self.scan(self.s(best + STENCIL)))).tolist()
        near = self.s(best + _root_within_a_rung(polynomial))
        # One exact value corrects what the polynomial missed.
        slope = _horner(_derivative(polynomial), self.rung(float(near)) - best)
        correction = excess(self.scan(np.array([near])))[0] / slope if slope > 0 else 0.0
        return float(near * np.exp(-RUNG * correction))

    def _root_near_limit(self, excess: Callable[[Scan | Sweep], Array], rung: int, is_rough: bool) -> float:
        """Past the ladder's ends a scan has no digits left, so complete fits are used."""

        def exact(log_s: float) -> float:
            return float(excess(self.engine.sweep(np.exp([log_s]), None))[0])

        from scipy.optimize import brentq

        near = log(float(self.s(np.array(rung)))) + (1 if is_rough else -1)
        far = float(np.clip(near + (-30 if is_rough else 30), *np.log(self.engine.s_limits)))
        if exact(near) * exact(far) >= 0:
            return 0.0 if is_rough else np.inf
        return float(np.exp(brentq(exact, near, far)))


def _filled(rungs: list[int]) -> Indices:
    """The last group's spare lanes take medium rungs from the middle, which the bounds seldom rule out."""
    middle = rungs[len(rungs) // 2]
    between = [rung for rung in range(middle, rungs[-1], MEDIUM)[: 2 * LANES] if rung not in rungs]
    return np.array(sorted(rungs + between[: -len(rungs) % LANES]))


def _candidates(rungs: list[int], values: list[float], is_thorough: bool) -> list[tuple[int, int]]:
    """The stretches of rungs round each dip that may be the deepest.

    A parabola through three samples dips below the middle one by at most a quarter of the rise, and twice
    that is allowed. A thorough search allows the whole rise, and looks on slopes too for a hidden dip.
    """
    least, last, dips, slopes = min(values), len(values) - 1, [], []
    neighbours = zip([values[1], *values], values, [*values[1:], values[-2]], strict=False)
    for k, (before, value, after) in enumerate(neighbours):
        if value <= before and value <= after:
            if value - (max(before, after) - value) / (1 if is_thorough else 2) <= least:
                dips.append(k)
        elif is_thorough and 6 * value - before - after < 4 * least * (1 - TIE):
            slopes.append(k)
    dips = sorted(dips, key=values.__getitem__)[:MOST_DIPS]
    apart = [k for k in slopes if all(abs(k - dip) > 1 for dip in dips)]
    return [(max(rungs[k] - MEDIUM, rungs[0]), min(rungs[k] + MEDIUM, rungs[last])) for k in dips + apart]


def vertex_of_stencil(values: Array) -> tuple[float, float]:
    """The offset in rungs, and the value, of the minimum of the polynomial through a stencil's values."""
    middle = values[len(STENCIL) // 2]
    polynomial = (TO_POLYNOMIAL @ (values - middle)).tolist()
    offset = _root_within_a_rung(_derivative(polynomial))
    return offset, float(middle + _horner(polynomial, offset))


def subdivide(rungs: Indices, is_open: np.ndarray | bool, wide: int, narrow: int) -> Indices:
    """Add every `narrow`-th rung within the open stretches that are at least `wide` rungs long."""
    stretches = np.flatnonzero((np.diff(rungs) >= wide) & is_open)
    return np.unique(np.concatenate([rungs, *(np.arange(rungs[k], rungs[k + 1], narrow) for k in stretches)]))


def _horner(polynomial: list[float], at: float) -> float:
    value = 0.0
    for coefficient in polynomial:
        value = value * at + coefficient
    return value


def _derivative(polynomial: list[float]) -> list[float]:
    return [coefficient * (len(polynomial) - 1 - k) for k, coefficient in enumerate(polynomial[:-1])]


def _root_within_a_rung(polynomial: list[float]) -> float:
    """Newton's method for the place where a polynomial rises through zero."""
    at, slope = 0.0, _derivative(polynomial)
    for _ in range(6):
        if (rate := _horner(slope, at)) <= 0:
            break
        before, at = at, min(1.0, max(-1.0, at - _horner(polynomial, at) / rate))
        if abs(at - before) < 1e-9:  # the next step would be its square
            break
    return at
