"""The likeliest path of a Gaussian Markov chain that obeys linear inequalities, in linear time.

With the chain δₖ = Gₖδₖ₊₁ + noise of covariance Qₖ, and the inequalities w = b + Cδ ≥ 0, it solves

    δₖ − Gₖδₖ₊₁ = Qₖpₖ,    pₖ − Gₖ₋₁ᵀpₖ₋₁ = (Cᵀμ)ₖ,    μ ≥ 0,    μᵀw = 0

by Mehrotra's interior point method. The equations are banded, and invert no Q, which may be singular.
"""

from typing import NamedTuple

import numpy as np

from smoothing.solver.inputs.arrays import Array
from smoothing.solver.runtime.progress import checkpoint

MOST_STEPS = 150
SLACK = 1e-13  # of each inequality, for each unit of μ: without it, those that repeat another are singular
TOLERANCE, ACCEPTABLE = 1e-10, 1e-6


class Path(NamedTuple):
    states: Array
    binds: np.ndarray  # for each inequality
    cost: float  # δᵀΣ⁻¹δ


class _Equations:
    """The unknowns are (δ, p, μ) for each link in turn. Only the diagonal of the μ changes between steps."""

    def __init__(self, gains: Array, covariances: Array, rows: Array) -> None:
        links, count, size = len(rows), rows.shape[1], gains.shape[1]
        self.length = (block := 2 * size + count) * links + 2 * size
        starts = block * np.arange(links + 1)[:, None]
        self.states, costates = starts + np.arange(size), starts + size + np.arange(size)
        self.multipliers = starts[:-1] + 2 * size + np.arange(count)
        self.reach = block - 1
        self.band = np.zeros((3 * self.reach + 1, self.length), order="F")
        self._put(costates, costates, -covariances)
        self._put(costates, self.states, np.eye(size))
        self._put(costates[:-1], self.states[1:], -gains)
        self._put(self.multipliers, np.hstack([self.states[:-1], self.states[1:]]), -rows)

    def _put(self, rows: np.ndarray, columns: np.ndarray, values: Array) -> None:
        i, j = rows[:, :, None], columns[:, None, :]
        self.band[2 * self.reach + i - j, j] = self.band[2 * self.reach + j - i, i] = values

    def factor(self, softness: Array) -> None:
        from scipy.linalg.lapack import dgbtrf

        self.band[2 * self.reach, self.multipliers] = -softness
        self.factors, self.pivots, _ = dgbtrf(self.band, self.reach, self.reach)

    def solve(self, targets: Array) -> tuple[Array, Array]:
        """δ and μ with Cδ + softness·μ = targets."""
        from scipy.linalg.lapack import dgbtrs

        right = np.zeros(self.length)
        right[self.multipliers] = -targets
        solution = dgbtrs(self.factors, self.reach, self.reach, right, self.pivots)[0]
        return solution[self.states], solution[self.multipliers]


def _longest_step(*pairs: tuple[Array, Array]) -> float:
    """The share of each change, up to all of it, that leaves every value positive."""
    return 1 / max(1.0, *(float((-change / values).max()) for values, change in pairs))


def likeliest_path(gains: Array, covariances: Array, rows: Array, margins: Array) -> Path | None:
    """`rows[k]` acts on states k and k + 1, joined. `covariances` ends with that of the last state itself.

    States and rows should be scaled to standard errors of about 1. None if no path obeys the inequalities.
    """
    equations, size = _Equations(gains, covariances, rows), -float(margins.min())
    margins, states = margins / size, np.zeros(covariances.shape[:2])
    multipliers, slacks = np.zeros(margins.shape), np.maximum(margins, 1.0)
    # The steps are short until the duals reach their size, so they start at that of a crude correction.
    equations.factor(np.full(margins.shape, 1e4 * SLACK))
    duals = np.abs(equations.solve(np.maximum(-margins, 0))[1]).max() / slacks
    best, least_error = None, ACCEPTABLE
    for _ in range(MOST_STEPS):
        checkpoint()
        moved = np.einsum("kij,kj->ki", rows, np.hstack([states[:-1], states[1:]]))
        misses, unpaid = slacks - margins - moved, duals - multipliers
        gap, cost, largest = (slacks * duals).mean(), float((multipliers * moved).sum()), duals.max()
        equations.factor(softness := slacks / duals + SLACK / max(largest, 1.0))
        wanted = -slacks * duals
        for is_trial in (True, False):
            change, paid = equations.solve(misses + wanted / duals + softness * unpaid)
            dual_change = paid - unpaid
            slack_change = (wanted - slacks * dual_change) / duals
            step = _longest_step((slacks, slack_change), (duals, dual_change))
            if is_trial:
                binds = slack_change / slacks < dual_change / duals  # whichever falls faster ends at zero
                reached = ((slacks + step * slack_change) * (duals + step * dual_change)).mean()
                wanted += gap * (reached / gap) ** 3 - step * slack_change * dual_change
        unmet = np.abs(misses / (1 + slacks)).max(), np.abs(unpaid).max() / largest
        if (error := max(*unmet, gap * slacks.size / max(cost, 1e-3))) < least_error:
            best, least_error = Path(states * size, binds, cost * size**2), error
        elif best is not None or not np.isfinite(error):  # rounding has ended the progress
            break
        if error < TOLERANCE:
            break
        step *= 0.995
        states, multipliers = states + step * change, multipliers + step * paid
        slacks, duals = slacks + step * slack_change, duals + step * dual_change
    return best
