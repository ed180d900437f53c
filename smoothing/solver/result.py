"""The result of a fit."""

from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from typing import TYPE_CHECKING, Any

import numpy as np

from smoothing.solver.arrays import Array, real_number, whole_number
from smoothing.solver.engine import Posterior
from smoothing.solver.rules import RULES_WITH_SIGMA

if TYPE_CHECKING:
    from scipy.interpolate import PPoly

    from smoothing.solver.smoother import Smoother


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """A smoothing spline. Call it for its values or derivatives: `fit(x_new, nu=0)`.

    `rule` names the rule that chose `lam`, if one did. Arrays have one entry for each input row, in
    input order, with NaN in the rows that were left out. For times, derivatives are per second.
    """

    lam: float
    rule: str | None
    _given_sigma: float | None
    _problem: "Smoother"
    _posterior: Posterior

    @property
    def m(self) -> int:
        return self._problem.m

    @property
    def n(self) -> int:
        """The number of rows used."""
        return self._problem.n

    @property
    def df(self) -> float:
        """The degrees of freedom, tr A."""
        return self._posterior.df

    @property
    def gcv(self) -> float:
        """V = n·RSS / (n − df)², or its limit at λ = 0."""
        posterior, unit = self._posterior, self._problem.unit
        return self.n * (posterior.rss / posterior.residual_df) / posterior.residual_df * unit * unit

    @property
    def sigma(self) -> float:
        """σ̂ = √(RSS / (n − df)), for a row of mean weight."""
        return 0.0 if self.lam == 0 and self._problem.engine.rank == self.n else self._scale

    @property
    def _scale(self) -> float:
        # Not zero at λ = 0, where σ̂ vanishes as fast as the variance between the points grows.
        return (self._posterior.rss / self._posterior.residual_df) ** 0.5 * self._problem.unit

    @cached_property
    def roughness(self) -> float:
        """J = ∫ (f⁽ᵐ⁾)² dt, with t = (x − min x) / span."""
        problem = self._problem
        s = problem.s(np.array([self.lam]))
        return 0.0 if self.lam == np.inf else float((problem.engine.scan(s).penalty / s)[0]) * problem.unit**2

    @cached_property
    def x(self) -> Array:
        return self._problem.data.per_input_row(self._problem.data.x)

    @cached_property
    def y(self) -> Array:
        return self._problem.data.per_input_row(self._problem.data.y)

    @cached_property
    def residuals(self) -> Array:
        residuals = self._posterior.residuals()
        residuals *= self._problem.unit
        return self._problem.data.per_input_row(residuals)

    @cached_property
    def fitted(self) -> Array:
        data = self._problem.data
        return data.per_input_row(data.y - data.keep(self.residuals))

    @cached_property
    def leverage(self) -> Array:
        """The diagonal of A."""
        return self._problem.data.per_input_row(self._posterior.leverage())

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Plain sentences on whatever was left out, assumed, or looks wrong."""
        problem = self._problem
        notes = list(problem.data.notes)
        if self.rule in RULES_WITH_SIGMA and self._given_sigma is None:
            notes.append(
                f"No sigma was given, so the rule assumes σ = {problem.noise_estimate:.4g}, "
                "estimated from neighbouring points."
            )
        if self.rule and self.lam == 0:
            notes.append("The optimum is at a boundary, λ = 0: the curve interpolates the data.")
        if self.rule and self.lam == np.inf:
            notes.append(
                "The optimum is at a boundary, λ = ∞: "
                f"the curve is the least-squares polynomial of degree {self.m - 1}."
            )
        return tuple(notes)

    def _evaluate(self, x: Any, nu: int) -> tuple[Array, Array]:
        """The mean and standard error, each of the shape of x. NaN gives NaN."""
        problem = self._problem
        at = problem.data.clock.numbers("x_new", x)
        if np.isinf(at).any():
            raise ValueError("x_new must be finite or NaN, got an infinite value")
        known = ~np.isnan(at)
        mean, error = np.full(at.shape, np.nan), np.full(at.shape, np.nan)
        values, variance = self._posterior.evaluate(at[known], nu)
        mean[known] = values * problem.unit + (problem.centre if nu == 0 else 0.0)
        if variance is not None:
            error[known] = np.sqrt(variance) * self._scale
        return mean[()], error[()]

    def _order_with_errors(self, nu: int) -> int:
        if whole_number("nu", nu, 0) >= self.m:
            raise ValueError(
                f"nu must be below m = {self.m} for a standard error, got {nu}: fit with m = {nu + 1} or more"
            )
        return nu

    def __call__(self, x_new: Any, nu: int = 0) -> Array:
        """The derivative of order `nu`. Beyond the data the fit is a polynomial of degree m − 1."""
        return self._evaluate(x_new, whole_number("nu", nu, 0))[0]

    def stderr(self, x_new: Any, nu: int = 0) -> Array:
        """The posterior standard error (Wahba 1978) of a derivative of order below m."""
        return self._evaluate(x_new, self._order_with_errors(nu))[1]

    def band(self, x_new: Any, nu: int = 0, level: float = 0.95) -> tuple[Array, Array]:
        """The lower and upper edge of the pointwise band."""
        level = real_number("level", level, "between 0 and 1", lambda value: 0 < value < 1)
        mean, error = self._evaluate(x_new, self._order_with_errors(nu))
        reach = NormalDist().inv_cdf((1 + level) / 2) * error
        return mean - reach, mean + reach

    def to_ppoly(self) -> "PPoly":
        """The same curve, beyond the data too. For time stamps its x is seconds since the earliest."""
        from scipy.interpolate import PPoly

        breaks, coefficients = self._posterior.pieces()  # type: ignore[attr-defined]
        coefficients = coefficients * self._problem.unit
        coefficients[-1] += self._problem.centre
        return PPoly(coefficients, breaks)

    def __repr__(self) -> str:
        chosen = f" by {self.rule}" if self.rule else ""
        time = ", derivatives per second" if self._problem.data.clock.is_time else ""
        figures = f"df={self.df:.2f}, σ̂={self.sigma:.4g}, V={self.gcv:.5g}"
        return f"Fit(n={self.n}, m={self.m}, λ={self.lam:.4g}{chosen}, {figures}{time})"
