"""The functions that users call."""

from typing import Any

from smoothing.solver.curves import Criteria
from smoothing.solver.result import Fit
from smoothing.solver.smoother import Smoother


def fit(
    x: Any,
    y: Any,
    m: int = 2,
    lam: float | str = "gcv",
    *,
    df: float | None = None,
    weights: Any = None,
    sigma: float | None = None,
) -> Fit:
    """Fit the f that minimises (1/n) Σ wᵢ (yᵢ − f(tᵢ))² + λ ∫ (f⁽ᵐ⁾)² dt, with t = (x − min x) / span.

    x: numbers or times, in any order, ties allowed. Rows with a NaN are left out and counted.
    m: the penalised derivative, from 1 to 6. The default gives a cubic spline.
    lam: a number from 0 to inf, or a rule: "gcv", "risk", "discrepancy", "loocv" or "reml".
    df: the degrees of freedom to aim for, instead of `lam`.
    weights: inverse variances, of any scale.
    sigma: the noise level that "risk" and "discrepancy" assume.
    """
    return Smoother(x, y, m, weights=weights).fit(lam, df=df, sigma=sigma)


def criteria(
    x: Any,
    y: Any,
    m: int = 2,
    lams: Any = None,
    sigma: float | None = None,
    truth: Any = None,
    *,
    weights: Any = None,
) -> Criteria:
    """The curves V, R̂, S, V₀ and df over λ, and with a truth also R and R_D.

    lams: by default, from interpolation to the polynomial limit.
    sigma: the noise level for R̂. By default it is estimated from neighbouring points.
    truth: a function truth(x) or truth(x, nu), or the true value for each row.
    """
    return Smoother(x, y, m, weights=weights).criteria(lams, sigma, truth)
