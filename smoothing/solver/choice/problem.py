"""Data and an engine, in the caller's units: the choice of λ, and the curves over it."""

from collections.abc import Callable
from math import frexp

import numpy as np

from smoothing.errors import InputError
from smoothing.solver.choice.noise_level import estimate_sigma
from smoothing.solver.choice.resolution import Resolution
from smoothing.solver.choice.rules import NO_TIES, RULES, RULES_WITH_SIGMA, Chooser, Ties
from smoothing.solver.choice.search import Ladder
from smoothing.solver.engines.contract import Engine, Posterior
from smoothing.solver.engines.dense.engine import Dense
from smoothing.solver.inputs.arrays import Array, check_sigma, real_number
from smoothing.solver.inputs.lazy import cached_property
from smoothing.solver.inputs.observations import Observations

FEW_TIES = 5  # with fewer, they alone put V's limit at λ = 0 below its minimum in over 1% of draws
ROUNDING = 8 * np.finfo(float).eps


class Problem:
    """Safe to share among threads. It remembers every criterion that it has evaluated."""

    has_slopes = True  # whether x is a line

    def __init__(
        self,
        data: Observations,
        build: Callable[[Array], Engine],
        centred: bool,
        chooser: Chooser | None = None,
    ) -> None:
        """`chooser` is that of another problem with the same data and model, if one has searched already."""
        self.data, self.n = data, data.n
        low, high = float(data.y[data.y.argmin()]), float(data.y[data.y.argmax()])  # quicker than min and max
        self.centre = low / 2 + high / 2 if centred else 0.0
        # A power of two, so that scaling rounds nothing.
        self.unit = float(2.0 ** frexp(max(high - self.centre, self.centre - low) / 2)[1])
        scaled = data.y - self.centre
        scaled /= self.unit
        rounding = ROUNDING * (max(-low, high) / self.unit + self.n**0.5)
        self.chooser: Chooser = chooser or Chooser(Ladder(build(scaled)), rounding)
        self.engine = self.chooser.engine

    @cached_property
    def _resolution(self) -> Resolution | None:
        return Resolution(self.engine) if isinstance(self.engine, Dense) else None

    def resolved(self, lam: float, rule: str | None = None) -> tuple[float, str | None]:
        if self._resolution is not None:
            self._resolution.check(lam, rule)
        return lam, rule

    def resolves(self, rule: str) -> bool:
        """Whether the engine has the digits to find this rule's λ."""
        return self._resolution is None or self._resolution.allows(self.choose(rule), rule)

    @property
    def s_range(self) -> tuple[float, float]:
        low, high = self.chooser.visible_range
        return max(low, self._resolution.least_s if self._resolution else 0.0), high

    def s(self, lams: Array) -> Array:
        """n·λ, held where df is within rounding of its limits."""
        low, high = self.engine.s_limits
        if (lams < self.engine.s_range[0] / self.n).any():
            low = self.chooser.ladder.interpolating_s
        return np.minimum(np.maximum(lams, low / self.n), high / self.n) * self.n

    def solve(self, lam: float) -> Posterior:
        return self.engine.solve(self.one_s(lam))

    def one_s(self, lam: float) -> float:
        low, high = self.engine.s_range
        return lam * self.n if low < lam * self.n < high else float(self.s(np.array(lam)))

    @property
    def df_range(self) -> tuple[int, int]:
        return self.engine.null_dimension, self.engine.rank

    @property
    def lam_range(self) -> tuple[float, float]:
        """From all but interpolation to all but the unpenalised limit."""
        low, high = self.s_range
        return low / self.n, high / self.n

    @property
    def notes(self) -> tuple[str, ...]:
        return self.data.notes

    @property
    def neighbours_show_noise(self) -> bool:
        """Whether neighbouring rows differ by little but independent noise."""
        return False

    @cached_property
    def noise_estimate(self) -> float:
        """An estimate of σ that does not depend on the λ of any one fit."""
        if self.neighbours_show_noise and not self._has_only_copies:
            return estimate_sigma(self.data.x, self.data.y / self.unit, self.data.weights) * self.unit
        scan = self.chooser.exact_scan(self.s(np.array([self.choose("reml")])))
        return float(np.sqrt(scan.rss / scan.residual_df)[0]) * self.unit

    def df_at(self, lam: float) -> float:
        if lam in (0, np.inf):
            return self.df_range[lam == 0]
        return float(self.chooser.ladder.scan(self.s(np.array([lam]))).df[0])

    @cached_property
    def ties(self) -> Ties:
        if self.engine.rank == self.n:
            return NO_TIES
        least = self.chooser.exact_scan(self.s(np.zeros(1)))
        return Ties(self.n - self.engine.rank, float(least.rss[0]))

    @property
    def _has_only_copies(self) -> bool:
        return self.ties.df > 0 and self.ties.rss <= 1e3 * self.n * self.chooser.rounding**2

    def is_owed_to_ties(self, df: float) -> bool:
        """Whether a fit owes much of its n − df to ties that say next to nothing of σ: few, or exact."""
        return (self.ties.df < FEW_TIES or self._has_only_copies) and 5 * self.ties.df > self.n - df

    def rests_on_ties(self, rule: str) -> bool:
        if rule not in ("gcv", "reml") or not self.ties.df or self.chooser.is_exact_at_limit:
            return False
        return self.is_owed_to_ties(self.df_at(self.chooser.choose(rule, 0.0) / self.n))

    def chooser_for(self, rule: str) -> Chooser:
        return self.chooser.of_means(self.ties) if self.rests_on_ties(rule) else self.chooser

    def has_band(self, lam: float) -> bool:
        """The prior's variance is σ̂² / nλ. At λ = 0 it has a limit only if σ̂ vanishes with λ."""
        return lam > 0 or self.engine.rank == self.n

    def choose(self, rule: str, sigma: float | None = None) -> float:
        """The λ that a rule picks, which may be 0 or ∞."""
        if rule not in RULES:
            raise InputError(f"lam must be a number from 0 to inf or one of {', '.join(RULES)}, got {rule!r}")
        level = self.assumed_sigma(sigma) / self.unit if rule in RULES_WITH_SIGMA else 0.0
        return self.chooser_for(rule).choose(rule, level) / self.n

    def assumed_sigma(self, sigma: float | None) -> float:
        return self.noise_estimate if sigma is None else check_sigma(sigma)

    def lam_for_df(self, df: float) -> float:
        low, high = self.df_range
        if isinstance(df, int | float) and high < df <= self.n:
            self.resolved(0.0)  # rounding may be what holds the rank down
        expected = f"from {low}, the unpenalised functions, to {high}, the count of distinct x"
        df = real_number("df", df, expected, lambda value: low <= value <= high)
        return self.chooser.s_for_df(df) / self.n

    def resolve(self, lam: float | str, df: float | None, sigma: float | None) -> tuple[float, str | None]:
        """The λ that the arguments of a fit ask for, and the rule that chose it, if one did."""
        if sigma is not None:
            check_sigma(sigma)
        if df is not None:
            if not (isinstance(lam, str) and lam == "gcv"):
                raise InputError(f"give lam or df, not both: got lam={lam!r} and df={df!r}")
            return self.resolved(self.lam_for_df(df))
        if isinstance(lam, str):
            return self.resolved(self.choose(lam, sigma), lam)
        expected = f"a number from 0 to inf or one of {', '.join(RULES)}"
        return self.resolved(real_number("lam", lam, expected, lambda value: value >= 0))
