"""Finds the global optimum of a criterion over log s.

Every criterion is a mixture of logistic curves in log s, so none has a feature much narrower than
one e-fold. The search walks a fixed ladder of s, from coarse to fine, and drops each stretch that
a bound rules out. Its answer never depends on what an earlier search left in the cache.
"""

from collections.abc import Callable
from functools import cached_property
from math import ceil, log
from typing import Generic, TypeVar

import numpy as np

from smoothing.solver.engines.contract import Engine, Scan, Sweep
from smoothing.solver.inputs.arrays import Array, Indices

T = TypeVar("T", Scan, Sweep)

RUNG = 0.1875  # the finest step in log s
COARSE, MEDIUM = 32, 8  # in rungs
AT_LIMIT = 1e-3  # a df this near to its limit counts as the limit
TIE = 1e-10  # criteria that differ by less, relatively, are equal up to rounding
THOROUGH_UP_TO = 500  # rows; for more, only dips that may be the deepest get the finest step
ONE_ROUND = 16  # values of s that two threads scan at once
SPARE = [1, -2, 3, -4]  # rungs near the ends that can wait, since the bounds seldom need them
STENCIL = np.arange(-3, 4)
TO_POLYNOMIAL = np.linalg.inv(np.vander(STENCIL))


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


class Ladder:
    """Values of s, by rung, from interpolation (the lowest) to the unpenalised limit (the highest)."""

    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.scan = Memo(engine.scan, Scan)

    def s(self, rungs: np.ndarray | float) -> Array:
        return self.engine.s_range[1] * np.exp(RUNG * rungs)

    def rung(self, s: float) -> float:
        return (log(s) - log(self.engine.s_range[1])) / RUNG

    def df_margins(self, scan: Scan | Sweep) -> tuple[Array, Array]:
        """How far df is from interpolation, and from the unpenalised limit."""
        engine = self.engine
        return scan.residual_df - (engine.n - engine.rank), scan.df - engine.null_dimension

    @cached_property
    def coarse(self) -> Indices:
        """About every COARSE-th rung, from the last at one limit to the first at the other."""
        floor, ceiling = (self.rung(s) for s in self.engine.s_limits)
        low, high = -max(1, ceil(-self.rung(self.engine.s_range[0]) / COARSE)) * COARSE, 0
        while True:
            rungs = np.arange(low, high + 1, COARSE)
            if 0 < (surplus := len(rungs) - ONE_ROUND) <= len(SPARE):
                rungs = np.delete(rungs, SPARE[:surplus])
            rough, smooth = (margin < AT_LIMIT for margin in self.df_margins(self.scan(self.s(rungs))))
            if not rough.any() and low - COARSE >= floor:
                low -= COARSE * min(8, int((low - floor) // COARSE))
            elif not smooth.any() and high + COARSE <= ceiling:
                high += COARSE
            else:
                first = np.flatnonzero(rough).max(initial=0)
                last = np.flatnonzero(smooth).min(initial=len(rungs) - 1)
                return rungs[min(first, last - 1) : last + 1] if last else rungs[:2]

    @property
    def interpolating_s(self) -> float:
        """The s that stands in for zero. Far below it, rounding would pass for a gap between tied x."""
        s = self.s(self.coarse[:1])
        # From here down, the margin is proportional to s.
        margin = np.clip(self.df_margins(self.scan(s))[0][0], 1e-9, AT_LIMIT)
        return max(float(s[0] * self.engine.least_df_margin / margin), self.engine.s_limits[0])

    def minima(
        self, score: Callable[[Array], Array], bound: Callable[[Array, Array], Array] | None = None
    ) -> list[tuple[float, float]]:
        """The (s, score) of the deepest local minima, the global one first. A limit has s = 0 or ∞.

        `bound(low, high)` must not exceed the score anywhere between those values of s.
        """
        rungs = self.coarse
        thorough = bound is not None and self.engine.n <= THOROUGH_UP_TO
        for wide, narrow in ((COARSE, MEDIUM), (MEDIUM, 1))[: 1 + thorough]:
            s = self.s(rungs)
            rungs = subdivide(rungs, bound is None or bound(s[:-1], s[1:]) <= score(s).min(), wide, narrow)

        values = score(self.s(rungs))
        padded = np.concatenate([values[1:2], values, values[-2:-1]])
        rise = np.maximum(padded[:-2], padded[2:]) - values
        is_dip = (values <= padded[:-2]) & (values <= padded[2:])
        # A parabola through three samples dips below the middle one by at most a quarter of the rise.
        dips = rungs[is_dip & (values - rise / 2 <= values.min())]
        found = [
            self.polish(score, dip, 1 if thorough else MEDIUM)
            for dip in dips[np.argsort(score(self.s(dips)))][:4]
        ]
        found.sort(key=lambda minimum: minimum[1])
        for limit, value in ((np.inf, values[-1]), (0.0, values[0])):
            if value <= found[0][1] + TIE * abs(value):
                return [(limit, float(value)), *found[1:]]
        return found

    def polish(self, score: Callable[[Array], Array], dip: int, radius: int) -> tuple[float, float]:
        """The minimum near a dip, from a polynomial through the best rung and its neighbours."""
        rungs = np.arange(max(dip - radius, self.coarse[0]), min(dip + radius, self.coarse[-1]) + 1)
        return self.polish_at(score, int(rungs[score(self.s(rungs)).argmin()]))

    def polish_at(self, score: Callable[[Array], Array], best: int) -> tuple[float, float]:
        stencil = self.s(best + STENCIL)
        values = score(stencil)
        rough, smooth = np.array(self.df_margins(self.scan(stencil)))[:, len(STENCIL) // 2] < AT_LIMIT
        if rough or smooth:
            return 0.0 if rough else np.inf, float(values.min())
        offset, least = vertex_of_stencil(values)
        return float(self.s(best + offset)), least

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
        at = min(1.0, max(-1.0, at - _horner(polynomial, at) / rate))
    return at
