"""The search on many rows: candidates from binned data, confirmed on the exact criterion in one pass.

Three things rule out a deeper minimum elsewhere. The bins show every fit that is smooth on their scale.
Rougher fits gain nothing, since the detail within the bins is white noise. Near interpolation, where a few
close pairs decide, those pairs differ, or else exact bounds hold. If one fails, the ladder is searched.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from smoothing.solver.choice.search import MEDIUM, ONE_ROUND, STENCIL, Ladder, Sample, Score, subdivide
from smoothing.solver.engines.contract import Binned, Scan
from smoothing.solver.inputs.arrays import Array, Indices

BINS_PER_DF = 8
CLOSE = 3.0  # in n·log of a criterion: the bins cannot rank two minima that are nearer than this
Formula = Callable[[Scan, Scan], Array]


@dataclass(frozen=True, eq=False)
class Shortcut:
    exact: Ladder
    bins: Binned

    @cached_property
    def _near_interpolation(self) -> Array:
        """Rungs from interpolation up to where the close pairs no longer decide. None on even x."""
        if not self.bins.unresolving_s:
            return np.empty(0)
        low, high = (self.exact.rung(s) for s in (self.exact.engine.s_range[0], self.bins.unresolving_s))
        if low > high - ONE_ROUND:
            return np.empty(0)
        # Closer together at the top, where the criterion is lowest and a bound has the least to spare.
        shares = np.linspace(0, 1, ONE_ROUND - len(STENCIL)) ** 1.5
        return self.exact.s(np.unique((high + (low - high) * shares).round()))

    def _descend(self, score: Score, rung: int) -> tuple[float, float] | None:
        for _ in range(4):
            rungs: Indices = rung + STENCIL
            if (best := int(rungs[score(self.exact.sample(rungs)).argmin()])) == rung:
                return self.exact.polish(score, rung)
            rung = best
        return None

    def minima(
        self, candidates: list[tuple[float, float]], formula: Formula
    ) -> list[tuple[float, float]] | None:
        """From the bins' own minima, the best first. None if they prove nothing."""
        exact, rough, n = self.exact, self._near_interpolation, self.exact.engine.n
        close = [s for s, value in candidates if value - candidates[0][1] <= CLOSE * self.bins.variance / n]
        if not all(0 < s < np.inf for s in close):
            return None
        if (self.bins.scan(np.array(close)).df * BINS_PER_DF > self.bins.rank).any():
            return None
        rungs = [round(exact.rung(s)) for s in close]
        exact.scan(np.concatenate([*(exact.s(rung + STENCIL) for rung in rungs), rough]))

        def score(sample: Sample) -> Array:
            return formula(sample.scan, sample.scan)

        found = [self._descend(score, rung) for rung in rungs]
        minima = sorted((minimum for minimum in found if minimum), key=lambda minimum: minimum[1])
        if len(minima) < len(found):
            return None
        return minima if self._is_least(minima[0][1], formula) else None

    def _is_least(self, value: float, formula: Formula) -> bool:
        """Against the fits near interpolation. Where a bound is too loose, finer steps are taken."""
        exact, s = self.exact, self._near_interpolation
        if len(s) < 2 or not (is_open := formula(exact.scan(s[:-1]), exact.scan(s[1:])) <= value).any():
            return True
        rungs = np.array([round(exact.rung(one)) for one in s])
        scan = exact.scan(exact.s(subdivide(rungs, is_open, 1, MEDIUM)))
        return bool(formula(scan, scan).min() > 2 * value)
