"""What the criteria are on average, over independent noise about a known truth (Craven and Wahba §4)."""

from dataclasses import dataclass, replace
from math import pi, sin

import numpy as np

from smoothing.solver.fitting.smoother import Smoother
from smoothing.solver.inputs.arrays import Array

STEP = 1e-3  # in log s, for the slope of df
SEARCHED = 240  # values of λ on which an expected criterion's minimum is placed


@dataclass(frozen=True, eq=False)
class Expectation:
    """One entry for each λ. μ₁ = tr A / n, μ₂ = tr A² / n, and `left` is 1 − μ₁."""

    lams: Array
    sigma: float
    squared_bias: Array
    mu1: Array
    mu2: Array
    left: Array
    left_squared: Array  # tr (I − A)² / n

    @classmethod
    def of(cls, x: Array, truth: Array, sigma: float, m: int = 2, lams: Array | None = None) -> "Expectation":
        exact = Smoother(x, truth, m)
        lams = np.geomspace(*exact.lam_range, SEARCHED) if lams is None else lams
        below, scan, above = (exact.chooser.exact_scan(exact.s(lams) * np.exp(k * STEP)) for k in (-1, 0, 1))
        # Each eigenvalue a of A has the slope −a(1 − a) in log s, so df's slope gives tr A(I − A).
        mixed, n = (above.residual_df - below.residual_df) / (2 * STEP), exact.n
        traces = scan.df, scan.df - mixed, scan.residual_df, scan.residual_df - mixed
        return cls(lams, sigma, scan.rss * exact.unit**2 / n, *(trace / n for trace in traces))

    @property
    def variance(self) -> Array:
        return self.sigma**2 * self.mu2

    @property
    def error(self) -> Array:
        """ER, the expected true mean squared error."""
        return self.squared_bias + self.variance

    @property
    def gcv(self) -> Array:
        """EV."""
        return (self.squared_bias + self.sigma**2 * self.left_squared) / self.left**2

    @property
    def bound(self) -> Array:
        """h(λ) of Theorem 4.1, which |ER + σ² − EV| / ER stays below."""
        return (2 * self.mu1 + self.mu1**2 / self.mu2) / self.left**2

    @property
    def inefficiency(self) -> float:
        """I* of Theorem 4.2: ER where EV is least, over the least ER."""
        from scipy.interpolate import CubicSpline

        at = np.log(self.lams)
        fine = np.linspace(at[0], at[-1], 50 * len(at))
        error, gcv = (CubicSpline(at, values)(fine) for values in (self.error, self.gcv))
        return float(error[gcv.argmin()] / error.min())


def butterworth_gain(frequency: Array, lam: float, m: int) -> Array:
    """The gain on even x, far from the ends, for cycles over the span (Craven and Wahba §3)."""
    return 1 / (1 + lam * (2 * pi * frequency) ** (2 * m))


def approximate_df(lams: Array, m: int) -> Array:
    """Lemma 4.3 on even x: kₘ·λ^(−1/2m), with kₘ = (1/π) ∫ dx / (1 + x²ᵐ) over x > 0."""
    return lams ** (-1 / (2 * m)) / (2 * m * sin(pi / (2 * m)))


def equivalent_kernel(x: Array, at: float, lam: float, m: int) -> Array:
    """The weight of each y in the fit at `at`, which lies within the data."""
    # The posterior covariance is symmetric, so a faint row at `at` pulls on each x as that x does on it.
    faint, n = 1e-12, len(x)
    weights, pull = np.append(np.ones(n), faint), np.append(np.zeros(n), 1 / faint)
    plan = replace(Smoother(np.append(x, at), pull, m).plan, robust_factors=weights)
    return -plan.engine(pull).solve(n * lam).residuals()[:n]
