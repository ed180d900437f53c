"""The criteria for λ as formulas, and the choice that each makes."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from smoothing.solver.choice.search import COARSE, MEDIUM, Ladder, Memo, Sample, subdivide
from smoothing.solver.choice.shortcut import Shortcut
from smoothing.solver.engines.contract import Engine, Scan, Sweep, Truth
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.inputs.lazy import cached_property

RULES = ("gcv", "risk", "discrepancy", "loocv", "reml")
RULES_WITH_SIGMA = ("risk", "discrepancy")
TRUE_ERRORS = ("error", "slope_error")
SCAN_NEEDS = 1e-4  # of df short of interpolation: with less, RSS = q − s·q′ has lost too many digits


def criterion(rule: str, n: int, null_dimension: int, sigma: float, misfit: Scan, size: Scan) -> Array:
    """A criterion, with the terms that rise with s from `misfit` and those that fall from `size`."""
    if rule == "gcv":  # Craven and Wahba (1.9)
        return n * misfit.rss / size.residual_df**2
    if rule == "risk":  # (1.8)
        return misfit.rss / n - sigma**2 + 2 * sigma**2 * size.df / n
    if rule == "discrepancy":
        return misfit.rss / n
    # The restricted likelihood with σ profiled out, as a variance: yᵀ(I − A)y / det⁺(I − A)^(1/(n − p)).
    contrasts = n - null_dimension
    return (misfit.rss + misfit.penalty) / contrasts * np.exp(size.log_determinant / contrasts)


class Ties(NamedTuple):
    """The residual degrees of freedom, and the sum of squares, that are left even at λ = 0."""

    df: int = 0
    rss: float = 0.0


NO_TIES = Ties()


@dataclass(frozen=True, eq=False)
class Chooser:
    """An engine's criteria over s, in the engine's units of y.

    A residual below `rounding` cannot be told from the error of storing y. The criteria leave `ties` out.
    """

    ladder: Ladder
    rounding: float
    ties: Ties = NO_TIES
    _minima: dict[tuple[str, float], list[tuple[float, float]]] = field(default_factory=dict, init=False)

    @property
    def engine(self) -> Engine:
        return self.ladder.engine

    def of_means(self, ties: Ties) -> "Chooser":
        """The criteria of each tie's mean, with the sum of its weights, which gives the same fits."""
        return replace(self, ties=ties)

    def sweeps(self, truth: Truth | None) -> Memo[Sweep]:
        return Memo(partial(self.engine.sweep, truth=truth), Sweep)

    @cached_property
    def plain_sweeps(self) -> Memo[Sweep]:
        return self.sweeps(None)

    def exact_scan(self, s: Array) -> Scan:
        """A scan that is right for any s, however near to interpolation."""
        scan = self.ladder.scan(s)
        if (close := self.ladder.df_margins(scan)[0] < SCAN_NEEDS).any():
            scan.rss[close], scan.df[close], scan.residual_df[close] = self.plain_sweeps(s[close])[:3]
        return scan

    @cached_property
    def smoothest_log_determinant(self) -> float:
        """Taken off the others, which an engine gives only up to a constant that may overflow."""
        return float(self.ladder.first.scan.log_determinant[-1])

    def formula(self, rule: str, sigma: float, misfit: Scan, size: Scan) -> Array:
        engine = self.engine
        if rule == "reml":
            size = size._replace(log_determinant=size.log_determinant - self.smoothest_log_determinant)
        if self.ties.df:
            misfit = misfit._replace(rss=np.maximum(misfit.rss - self.ties.rss, self.rounding**2))
            size = size._replace(residual_df=np.maximum(size.residual_df - self.ties.df, 1e-30))
        return criterion(rule, engine.n - self.ties.df, engine.null_dimension, sigma, misfit, size)

    def score(self, rule: str, sigma: float, s: Array) -> Array:
        scan = self.ladder.scan(s)
        return self.formula(rule, sigma, scan, scan)

    @cached_property
    def _on_bins(self) -> tuple[Shortcut, "Chooser"] | None:
        bins = self.engine.binned() if hasattr(self.engine, "binned") else None
        return None if bins is None else (Shortcut(self.ladder, bins), Chooser(Ladder(bins), self.rounding))

    def _sample_score(self, rule: str, sigma: float, sample: Sample) -> Array:
        return self.formula(rule, sigma, sample.scan, sample.scan)

    def minima(self, rule: str, sigma: float = 0.0) -> list[tuple[float, float]]:
        if (rule, sigma) not in self._minima:
            self._minima[rule, sigma] = self._search(rule, sigma)
        return self._minima[rule, sigma]

    def _search(self, rule: str, sigma: float) -> list[tuple[float, float]]:
        if self._on_bins and rule == "gcv" and not self.ties.df:
            shortcut, bins = self._on_bins
            if found := shortcut.minima(bins.minima(rule), partial(bins.formula, rule, 0.0)):
                return found

        def bound(sample: Sample) -> Array:
            low, high = (Scan(*[row[ends] for row in sample.scan]) for ends in (slice(-1), slice(1, None)))
            least = self.formula(rule, sigma, low, high)
            if rule != "gcv":
                return least
            # RSS grows at most as s², and n − df as s. That bound is the closer one near interpolation.
            return np.maximum(
                least, self.formula(rule, sigma, high, low) * (sample.s[:-1] / sample.s[1:]) ** 2
            )

        return self.ladder.minima(partial(self._sample_score, rule, sigma), bound)

    @cached_property
    def is_exact_at_limit(self) -> bool:
        """Whether the unpenalised functions alone fit the data, so that the criteria are only rounding."""
        if self._on_bins and self._on_bins[0].bins.variance > 1e3 * self.rounding**2:
            return False
        engine, rss = self.engine, self.ladder.first.scan.rss[-1]
        return bool(rss <= (engine.n + engine.largest_weight) * self.rounding**2)

    def choose(self, rule: str, sigma: float) -> float:
        if self.is_exact_at_limit:
            return np.inf
        if rule == "discrepancy":
            return self.ladder.root(lambda scan: scan.rss - self.engine.n * sigma**2) if sigma else 0.0
        if rule == "loocv":
            return self.least(lambda s: self.plain_sweeps(s).loocv)
        return self.minima(rule, sigma)[0][0]

    def rival_of_gcv(self) -> float | None:
        """The s of a second minimum of V that is nearly as deep, and gives a clearly different curve."""
        if self.is_exact_at_limit:
            return None
        ladder, (best, least) = self.ladder, self.minima("gcv")[0]
        if self._on_bins and 0 < best < np.inf:
            bins = self._on_bins[1]
            # Bins that put the best minimum in the same place would show a rival too.
            if 0.5 < bins.minima("gcv")[0][0] / best < 2 and bins.rival_of_gcv() is None:
                return None
        # A difference in n·log V below about 3 is no evidence.
        ceiling = least * (1 + min(0.05, 3 / self.engine.n))
        rungs = ladder.coarse
        for wide, narrow in ((COARSE, MEDIUM), (MEDIUM, 2)):
            s = ladder.s(rungs)
            is_open = self.formula("gcv", 0.0, ladder.scan(s[:-1]), ladder.scan(s[1:])) <= ceiling
            rungs = subdivide(rungs, is_open, wide, narrow if self.engine.n <= 20_000 else MEDIUM)
        s = ladder.s(rungs)
        scan = ladder.scan(s)
        values, own = self.formula("gcv", 0.0, scan, scan), min(int(np.searchsorted(s, best)), len(s) - 1)
        for k in np.argsort(values)[: np.count_nonzero(values <= ceiling)]:
            ridge = values[min(k, own) : max(k, own) + 1].max()
            if ridge > values[k] * (1 + 1e-3) and abs(np.log((1 + scan.df[k]) / (1 + scan.df[own]))) > 0.4:
                return ladder.polish(partial(self._sample_score, "gcv", 0.0), rungs[k], 2)[0]
        return None

    def least(self, score: Callable[[Array], Array]) -> float:
        return self.ladder.minima(lambda sample: score(sample.s))[0][0]

    def s_for_df(self, df: float) -> float:
        if df in (self.engine.null_dimension, self.engine.rank):
            return 0.0 if df == self.engine.rank else np.inf
        return self.ladder.root(lambda scan: df - scan.df)

    @cached_property
    def visible_range(self) -> tuple[float, float]:
        """The stretch of s over which the fit visibly changes."""
        ladder = self.ladder
        rough, smooth = np.maximum(ladder.df_margins(ladder.first.scan), 1e-12)[:, :: ladder.stride]
        df_span = self.engine.rank - self.engine.null_dimension
        # The log-odds of df is close to linear in log s.
        rungs = np.interp(np.log([0.005, df_span / 0.02]), np.log(rough / smooth), ladder.coarse)
        low, high = ladder.s(rungs)
        return float(low), float(high)
