"""The double iteration: SOR sweeps and Newton steps in θ = log λ, on finer and finer grids.

docs/nested-grids.md lists each departure from the paper.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from smoothing.solver.engines.grid import bsplines
from smoothing.solver.engines.grid.refining import NEGLIGIBLE, hides_detail, tolerance_for_d
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.runtime.progress import checkpoint
from smoothing.solver.theory.nested_grid.level import Level, Score

FIRST_CELLS, MOST_CELLS = 12, 12 * 2**12
MOST_UPDATES = 200  # on one grid
Q_UPDATES, Q_TOLERANCE = 4, 0.02
LONGEST_STEP, SEARCH_STEP = 1.0, 0.5
BELOW_BALANCE, ABOVE_BALANCE = 9.0, 12.0  # below, θ no longer changes the fit; above, SOR stands still
SOLVED = 0.5  # of the tolerance on D


class Iterate(NamedTuple):
    cells: int
    theta: float
    score: Score
    work: int
    alpha: Array


@dataclass
class Iteration:
    """`t` runs from 0 to 1. `z` and the random `u` have had their least-squares lines taken out."""

    t: Array
    z: Array
    u: Array
    sweeps: int
    correction: bool
    by_differences: bool
    tolerance: float | None
    steps: list[Iterate] = field(default_factory=list)
    _curvature: float = 0.0  # by differences, once a minimum has been passed
    _measured_at: float = 0.0

    def run(self) -> str:
        """Fill `steps`, and return what kept the iteration from converging, if anything."""
        level = Level(self.t, self.z, self.u, FIRST_CELLS)
        unknowns, theta = np.zeros((5, FIRST_CELLS + 2)), level.balance
        while True:
            theta, converged = self._iterate(level, unknowns, theta)
            is_blind = self.tolerance is None and self._is_blind(level)
            if level.cells >= 4 * level.n or (
                level.cells > FIRST_CELLS and not is_blind and self._meets_d(level)
            ):
                break
            if not (converged or is_blind) and theta > level.balance + ABOVE_BALANCE - LONGEST_STEP:
                break  # finer grids would only be stiffer
            if level.cells >= MOST_CELLS:
                return "criterion D was still not met on the finest grid"
            unknowns = np.ascontiguousarray(unknowns @ bsplines.refinement(level.cells).T)
            level = Level(self.t, self.z, self.u, 2 * level.cells)
            # A grid that cannot see the signal takes it for noise, and its λ is no guide.
            theta = min(theta, level.balance + (0 if is_blind else ABOVE_BALANCE))
        return "" if converged else f"λ and the sweeps had not converged after {MOST_UPDATES} updates"

    def _iterate(self, level: Level, unknowns: Array, theta: float) -> tuple[float, bool]:
        """Update θ on one grid until criterion Q is met."""
        moves: list[float] = []
        longest, before = LONGEST_STEP, None
        for _ in range(MOST_UPDATES):
            checkpoint()
            work = level.sweep(unknowns, theta, self.sweeps, not self.by_differences)
            score = level.score(unknowns, theta)
            work += self.steps[-1].work if self.steps else 0
            self.steps.append(Iterate(level.cells, theta, score, work, unknowns[0].copy()))
            meets_q = len(moves) >= Q_UPDATES and np.abs(moves[-Q_UPDATES:]).sum() < Q_TOLERANCE
            if meets_q and self._is_solved(level):
                return theta, True

            curvature = self._differenced(before) if self.by_differences else score.curvature
            move = -score.slope / curvature if curvature > 0 else -np.sign(score.slope) * SEARCH_STEP
            if moves:  # the sweeps lag behind θ, and can set it swinging
                longest = longest / 2 if move * moves[-1] < 0 else min(1.2 * longest, LONGEST_STEP)
            move = float(np.clip(move, -longest, longest))
            offset = min(max(theta + move - level.balance, -BELOW_BALANCE), ABOVE_BALANCE)
            move = offset + level.balance - theta
            if self.correction:  # (37)
                unknowns[0] += move * unknowns[1]
            moves.append(move)
            theta, before = theta + move, self.steps[-1]
        return theta, False

    def _differenced(self, before: Iterate | None) -> float:
        """The curvature across the last minimum that θ stepped over, or 0 while there is none nearby."""
        now = self.steps[-1]
        if abs(now.theta - self._measured_at) > 2 * LONGEST_STEP:
            self._curvature = 0.0
        if self._curvature or not before or now.theta == before.theta:
            return self._curvature
        if before.score.slope * now.score.slope < 0:
            self._curvature = max((now.score.slope - before.score.slope) / (now.theta - before.theta), 0.0)
            self._measured_at = now.theta
        return self._curvature

    def _d_tolerance(self, level: Level) -> tuple[float, float]:
        """The fit's size, and its statistical error as a tolerance on D."""
        last = self.steps[-1]
        size, score = level.norm(last.alpha), last.score
        return size, tolerance_for_d(
            size, (score.rss / score.trace) ** 0.5, max(level.n - score.trace, 2), level.n
        )

    def _is_solved(self, level: Level) -> bool:
        last, (size, tolerance) = self.steps[-1], self._d_tolerance(level)
        return not size or level.distance_to_solution(last.alpha, last.theta) <= SOLVED * tolerance * size

    def _meets_d(self, level: Level) -> bool:
        alpha, (size, tolerance) = self.steps[-1].alpha, self._d_tolerance(level)
        d = level.norm(alpha - bsplines.coarse_part(alpha)) / size if size else 0.0  # (35)
        return d < (self.tolerance or tolerance)

    def _is_blind(self, level: Level) -> bool:
        residuals = self.z - level.design @ self.steps[-1].alpha
        return bool(residuals.std() > NEGLIGIBLE * self.z.std() and hides_detail(self.t[:, None], residuals))
