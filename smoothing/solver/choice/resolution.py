"""How rough a fit the dense engine can be trusted with.

Its eigenvalues are all off by about `floor`, so a fit at s is off by about floor / s of its residuals.
Modes below the floor are not fitted at all, and the criteria are blind to any signal in them.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from smoothing.errors import InputError
from smoothing.solver.choice.search import MEDIUM, Ladder
from smoothing.solver.engines.dense.engine import Dense
from smoothing.solver.engines.dense.known_noise import KnownNoise
from smoothing.solver.inputs.arrays import Array

MARGIN = 300.0  # of s over the floor
CLEAR_GAP = 1e6  # of the least eigenvalue over the floor, to believe that the rest are truly zero
NEGLIGIBLE = 1e-6  # residuals, against y's range, that leave a rougher fit nothing to change
NEIGHBOURS = (2, 8, 32)
EVIDENT = 4.5  # standard errors
LEAST_GAIN, REML_GAIN = 1.0, 15.0  # in n·log V; REML needs more to leave a smooth fit
ROUGHEST = 0.9  # of the rank: nearer to interpolation, V is mostly chance


@dataclass(frozen=True, eq=False)
class Resolution:
    engine: Dense

    @cached_property
    def least_s(self) -> float:
        """Zero if every s can be trusted."""
        engine = self.engine
        least = engine.values[engine.n - engine.rank]
        if least > CLEAR_GAP * engine.floor and engine.prior.may_lack_rank:
            return 0.0
        if least > MARGIN * engine.floor and engine.rank >= engine.distinct:
            return 0.0
        s = MARGIN * engine.floor
        return 0.0 if np.abs(engine.solve(s).residuals()).max() < NEGLIGIBLE * np.ptp(engine.y) else s

    def _may_miss(self, rule: str | None) -> bool:
        """Whether a deeper minimum may lie out of reach. S only rises with s, so it has no such thing."""
        if not self.least_s or rule in (None, "discrepancy"):
            return False
        return self._gain_beyond > (REML_GAIN if rule == "reml" else LEAST_GAIN) or self._residuals_agree

    @cached_property
    def _gain_beyond(self) -> float:
        """What the white-noise filter, judged under this noise, gains in n·log V at a df out of reach."""
        engine = self.engine
        if not isinstance(engine, KnownNoise):
            return 0.0
        ladder = Ladder(chain := engine.ordinary(engine.y))
        most_df = engine.scan(np.array([self.least_s])).df[0]
        within = beyond = np.inf
        for s in ladder.s(np.arange(ladder.coarse[-1], ladder.coarse[0], -MEDIUM)).tolist():
            if (fit := chain.solve(s)).df > ROUGHEST * chain.rank:
                break
            score = np.sum(engine.whiten(fit.residuals()) ** 2) / fit.residual_df**2
            if fit.df <= most_df:
                within = min(within, score)
            else:
                beyond = min(beyond, score)
        return engine.n * float(np.log(within / beyond)) if 0 < beyond < within < np.inf else 0.0

    @cached_property
    def _residuals_agree(self) -> bool:
        """Whether the roughest fit that can be trusted leaves residuals that resemble their neighbours'."""
        engine = self.engine
        if (places := engine.places) is None:
            return False
        residuals = engine.solve(self.least_s).residuals()
        if engine.noise.ndim == 1:
            return _agreement(places, engine.whiten(residuals)) > EVIDENT
        from scipy.linalg import qr, solve_triangular

        # Whitened in order of place, or a smooth signal would come out in patches.
        order = np.lexsort(places.T)
        factor = engine.noise if (np.diff(order) > 0).all() else qr(engine.noise[order].T, mode="r")[0].T
        white = solve_triangular(factor, residuals[order], lower=True) * np.sign(np.diag(factor))
        return _agreement(places[order], white) > EVIDENT

    def allows(self, lam: float, rule: str | None) -> bool:
        return lam * self.engine.n >= self.least_s * (1 - 1e-9) and not self._may_miss(rule)

    def check(self, lam: float, rule: str | None = None) -> None:
        """Refuse a λ that is lost in rounding, or a rule's choice that may have missed a better one."""
        if self.allows(lam, rule):
            return
        engine, least = self.engine, self.least_s / self.engine.n
        df = engine.scan(np.array([self.least_s])).df[0]
        wanted = f"the λ that {rule} would choose" if rule else "so rough a fit"
        raise InputError(
            f"The dense solver cannot resolve {wanted}: rounding hides all below λ = {1.005 * least:.3g}, "
            f"where df is {df:.1f}. {engine.prior.remedy}, or give a larger λ."
        )


def _agreement(places: Array, values: Array) -> float:
    """Moran's statistic over each site's nearest neighbours, in standard errors, at its clearest scale."""
    from scipy.spatial import KDTree

    n = len(values)
    nearest = KDTree(places).query(places, min(n, NEIGHBOURS[-1] + 1))[1]
    products = values[:, None] * values[nearest] * (nearest != np.arange(n)[:, None])
    near = (products[:, : count + 1] for count in NEIGHBOURS)
    return max(float(part.sum() / (np.sqrt(2 * (part**2).sum()) or 1.0)) for part in near)
