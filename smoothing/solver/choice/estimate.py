"""What every kind of result has: the figures of the fit, and its values at the data."""

from dataclasses import dataclass
from decimal import Decimal
from statistics import NormalDist
from typing import Any, Protocol

import numpy as np

from smoothing.errors import InputError
from smoothing.solver.choice.problem import Problem
from smoothing.solver.choice.rules import RULES_WITH_SIGMA
from smoothing.solver.engines.contract import Posterior
from smoothing.solver.inputs.arrays import Array, frozen, real_number, times_square
from smoothing.solver.inputs.lazy import cached_property


def check_level(level: float) -> float:
    return real_number("level", level, "between 0 and 1", lambda value: 0 < value < 1)


def critical_value(level: float) -> float:
    """The standard errors on each side of a pointwise band."""
    return NormalDist().inv_cdf((1 + check_level(level)) / 2)


class Drawer(Protocol):
    """Draws a result. It is given from above, since the solver draws nothing."""

    def html(self, result: Any) -> str: ...
    def plot(self, result: Any, nu: int = 0) -> Any: ...


def plotted(result: Any, nu: int = 0) -> Any:
    if result._drawer is None:
        raise InputError("Only the results of the functions in `smoothing.__all__` have a plot.")
    return result._drawer.plot(result, nu)


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """`rule` names the rule that chose `lam`, if one did.

    Arrays have one entry for each input row, in input order, with NaN in the rows that were left out.
    """

    lam: float
    rule: str | None
    _given_sigma: float | None
    _problem: Problem
    _posterior: Posterior
    _drawer: Drawer | None = None

    def _repr_html_(self) -> str | None:
        return None if self._drawer is None else self._drawer.html(self)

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
        return times_square(self._scaled_gcv, self._problem.unit)

    @property
    def _scaled_gcv(self) -> float:
        posterior = self._posterior
        return self._problem.n * (posterior.rss / posterior.residual_df) / posterior.residual_df

    @property
    def sigma(self) -> float:
        """σ̂ = √(RSS / (n − df)), for a row of mean weight."""
        return 0.0 if self.lam == 0 and self._problem.engine.rank == self._problem.n else self._scale

    @property
    def _scale(self) -> float:
        # Not zero at λ = 0, where σ̂ vanishes as fast as the variance between the points grows.
        return (self._posterior.rss / self._posterior.residual_df) ** 0.5 * self._problem.unit

    @property
    def _band_scale(self) -> float:
        return self._scale if self._problem.has_band(self.lam) else np.nan

    @cached_property
    def roughness(self) -> float:
        """J, the penalty without its λ: by default ∫ (f⁽ᵐ⁾)² dt, with t = (x − min x) / span."""
        problem = self._problem
        s = problem.s(np.array([self.lam]))
        if self.lam == np.inf:
            return 0.0
        return times_square(float((problem.engine.scan(s).penalty / s)[0]), problem.unit)

    @cached_property
    def x(self) -> Array:
        given = self._problem.data.given
        return given.per_input_row(given.x)

    @cached_property
    def y(self) -> Array:
        given = self._problem.data.given
        return given.per_input_row(given.y)

    @cached_property
    def residuals(self) -> Array:
        if self._problem.data.given is not self._problem.data:
            return frozen(self.y - self.fitted)
        residuals = self._posterior.residuals()
        residuals *= self._problem.unit
        return self._problem.data.per_input_row(residuals)

    @cached_property
    def rms_residual(self) -> float:
        """The root mean square of `residuals`. A shape or points raise it, while σ̂ stays the free fit's."""
        unit = self._problem.unit  # so that no square overflows
        return float(np.sqrt(np.nanmean((self.residuals / unit) ** 2)) * unit)

    @cached_property
    def fitted(self) -> Array:
        fitted = self._posterior.residuals()
        fitted *= -self._problem.unit
        fitted += self._problem.data.y
        return self._problem.data.per_input_row(fitted)

    @cached_property
    def leverage(self) -> Array:
        """The diagonal of A."""
        return self._problem.data.shared_among_rows(self._posterior.leverage())

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """Plain sentences on whatever was left out or assumed."""
        problem = self._problem
        if self.rule not in RULES_WITH_SIGMA or self._given_sigma is not None:
            return problem.notes
        source = "neighbouring points" if problem.neighbours_show_noise else "the REML fit"
        return (
            *problem.notes,
            f"No sigma was given, so the rule assumes σ = {problem.noise_estimate:.4g}, "
            f"estimated from {source}.",
        )

    def _figures(self) -> str:
        chosen = f" by {self.rule}" if self.rule else ""
        try:
            gcv: float | Decimal = self.gcv
        except ValueError:  # beyond floating point, but it can still be written
            gcv = Decimal(self._scaled_gcv) * Decimal(self._problem.unit) ** 2
        return f"λ={self.lam:.4g}{chosen}, df={self.df:.2f}, σ̂={self.sigma:.4g}, V={gcv:.5g}"
