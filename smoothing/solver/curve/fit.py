"""The result of fitting a curve."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from math import log10, pi
from typing import TYPE_CHECKING, Any, Protocol, cast

import numpy as np

from smoothing.errors import InputError
from smoothing.solver.baseline.under_peaks import own_baseline
from smoothing.solver.choice.advice import Advice
from smoothing.solver.choice.estimate import Estimate, critical_value
from smoothing.solver.curve import constraints
from smoothing.solver.curve.components import FittedSeason, Trend, part_of
from smoothing.solver.engines.contract import CurvePosterior, Posterior
from smoothing.solver.estimation import diagnostics
from smoothing.solver.estimation.curve_problem import CurveProblem
from smoothing.solver.estimation.robust import MARKED_BELOW
from smoothing.solver.inputs.arrays import Array, as_floats, frozen, times_square, whole_number
from smoothing.solver.inputs.lazy import cached_property
from smoothing.solver.inputs.means import Means
from smoothing.solver.inputs.observations import Observations
from smoothing.solver.inputs.time_stamps import Clock
from smoothing.solver.inputs.units import in_unit
from smoothing.solver.measures.measurable import Columns, Measurable
from smoothing.solver.model.noise import AR1
from smoothing.solver.model.penalties import Penalty
from smoothing.solver.posterior.curve import Curve
from smoothing.solver.posterior.spline import SplineCurve

if TYPE_CHECKING:
    from scipy.interpolate import PPoly


class Adviser(Protocol):
    """Judges a fit, by trying other models if need be. It is given from above, as the `Drawer` is."""

    def advice(self, fit: "Fit", nu: int) -> tuple[Advice, ...]: ...

    def smoother_model(self, fit: "Fit") -> CurveProblem | None:
        """The model to judge peaks by, if the fit follows correlated or filtered noise."""


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Estimate, Measurable):
    """A smoothing spline. Call it for its values or derivatives: `fit(x_new, nu=0)`.

    For times, derivatives are per second. Away from the data rows, a column of the basis is held at
    its mean, unless `columns` gives its values by name.
    """

    _problem: CurveProblem
    reasons: tuple[str, ...] = ()  # why `auto` or `suggest` chose this model, in plain sentences
    _free: Posterior | None = None  # before a shape or points moved the fit
    _part: str = ""  # "trend" or "season", in the fit behind a `Component`
    _adviser: Adviser | None = None

    @property
    def keywords(self) -> dict[str, Any]:
        """With these, `smoothing.fit(x, y, **keywords)` repeats this fit."""
        sigma = {} if self._given_sigma is None else {"sigma": self._given_sigma}
        return {**self._problem.arguments, "lam": self.rule or self.lam, **sigma}

    @property
    def block(self) -> int:
        """The rows in each mean, with `filtered_noise`. Otherwise 1."""
        return self._problem.plan.block

    @cached_property
    def _unaveraged(self) -> Observations:
        """The rows that went into the means of filtered noise, or else those that were fitted."""
        data = self._problem.plan.data
        return data.source if self.block > 1 and isinstance(data, Means) else data

    @property
    def n(self) -> int:
        return self._unaveraged.n

    @cached_property
    def fitted(self) -> Array:
        if self.block == 1:
            return super().fitted
        problem, rows = self._problem, self._unaveraged
        if (basis := problem.plan.basis) is None and problem.plan.process.is_polynomial and self.m < 5:
            return rows.per_input_row(self._curve.polynomial(self.m, problem.plan.line.span)(rows.x))
        values = self._curve.posterior.mean(rows.x, 0, basis.unaveraged if basis else None)
        return rows.per_input_row(values * problem.unit + problem.centre)

    @cached_property
    def sigma(self) -> float:
        """σ̂ = √(RSS / (n − df)), for a row of mean weight. Filtered noise adds the spread within a mean."""
        means, rows, problem = self._problem.plan.data, self._unaveraged, self._problem
        if self.block == 1 or not isinstance(means, Means):
            return super().sigma
        residuals = rows.keep(self.residuals) / problem.unit
        within = (residuals - means.average(residuals)[means.groups]) ** 2 / self._variances(rows.x)
        weights = problem.robust_weights[means.groups] * (1.0 if rows.weights is None else rows.weights)
        return float(np.hypot(super().sigma, np.sqrt(np.mean(within * weights)) * problem.unit))

    def _variances(self, x: Array) -> Array:
        profile = self._problem.plan.noise_profile
        return np.ones(len(x)) if profile is None else profile.at(x)

    def sigma_at(self, x_new: Any) -> Array:
        """The standard deviation of the noise, for a row of mean weight. With `varying_noise` it follows x.

        Parameters
        ----------
        x_new : array_like
            Where to evaluate, as numbers or times like the fitted x.

        Returns
        -------
        ndarray
            In the shape of `x_new`.

        Examples
        --------
        >>> x = np.linspace(0, 6, 200)
        >>> fit = smoothing.fit(x, np.sin(x) + np.random.default_rng(0).normal(0, 0.02, 200))
        >>> print(f"{fit.sigma_at(3):.2f}")
        0.02
        """
        return self._at(x_new, None, lambda _, x: self.sigma * np.sqrt(self._variances(x)))

    def width_at(self, x_new: Any) -> Array:
        """The local smoothing width, in x's units. With `adaptive` it changes from one x to the next.

        Parameters
        ----------
        x_new : array_like
            Where to evaluate, as numbers or times like the fitted x.

        Returns
        -------
        ndarray
            In the shape of `x_new`.

        Examples
        --------
        >>> x = np.linspace(0, 6, 200)
        >>> fit = smoothing.fit(x, np.sin(x) + np.random.default_rng(0).normal(0, 0.02, 200))
        >>> fit.width_at([1, 2, 3]).shape
        (3,)
        """
        if self.lam == np.inf:
            return self.sigma_at(x_new) * 0 + np.inf
        return self._at(x_new, None, lambda _, x: self._problem.width_at(self.lam, x))

    @property
    def adaptive(self) -> bool:
        """Whether λ varies along x. Evenly smooth data keep one λ, even if it was asked for."""
        return self._problem.plan.flexibility is not None

    @property
    def varying_noise(self) -> bool:
        return self._problem.plan.noise_profile is not None

    @property
    def has_season(self) -> bool:
        return self._problem.plan.methods.season is not None

    @cached_property
    def trend(self) -> Trend:
        """With `season`, the curve without it: `fit.trend(x_new, nu=0)`, with `.stderr` and `.band`."""
        return Trend(self)

    @cached_property
    def season(self) -> FittedSeason:
        """Likewise the season alone, with its `period`, `harmonics`, `swing`, `peak` and `trough`."""
        return FittedSeason(self)

    @property
    def shape(self) -> str | None:
        return self._problem.plan.methods.shape

    @property
    def constrained(self) -> bool:
        """Whether it has a shape or points to pass through. `sigma` and `gcv` are then the free fit's."""
        return bool(self.shape or self.through)

    @property
    def through(self) -> tuple[tuple[Any, Any], ...]:
        return self._problem.plan.methods.through

    @cached_property
    def roughness(self) -> float:
        """J, the penalty without its λ: by default ∫ (f⁽ᵐ⁾)² dt, with t = (x − min x) / span."""
        if self._free is None:
            return super().roughness
        return times_square(constraints.roughness(self._problem, self._posterior), self._problem.unit)

    @property
    def m(self) -> int:
        """The penalty's order, or 0 for a `Kernel`."""
        return self._problem.m

    @property
    def penalty(self) -> Penalty | None:
        return self._problem.plan.penalty.given

    @property
    def noise(self) -> AR1 | Array | None:
        return self._problem.plan.noise.given

    @property
    def origin(self) -> Any:
        """For time stamps, the earliest, in their zone: `x` counts the seconds since. Otherwise None."""
        clock = self._problem.data.clock
        return None if clock.origin is None else clock.shown(np.zeros(1))[0]

    @property
    def rho(self) -> float | None:
        """The correlation of AR(1) noise, given or estimated. None for any other noise."""
        return getattr(self.noise, "rho", None)

    @property
    def robust(self) -> bool:
        return bool(self._problem.plan.methods.robust)

    @cached_property
    def robust_weights(self) -> Array:
        """The factor, at most 1, by which a robust fit lowered each row's weight."""
        return self._problem.data.per_input_row(self._problem.robust_weights)

    @cached_property
    def outliers(self) -> np.ndarray:
        return frozen(self.robust_weights < MARKED_BELOW)

    @cached_property
    def width(self) -> float | None:
        """The equivalent smoothing width, in x's units. None where the fit is no filter along x."""
        return self._problem.width(self.lam)

    @property
    def cutoff(self) -> float | None:
        """The frequency at which the gain is ½, in cycles for each unit of x."""
        return None if self.width is None else 1 / (2 * pi * self.width) if self.width else np.inf

    @property
    def basis_names(self) -> tuple[str, ...]:
        return self._curve.basis.names if self._curve.basis else ()

    @cached_property
    def _coefficients(self) -> tuple[Array, Array]:
        mean, variance = self._curve.posterior.coefficients() if self.basis_names else np.empty((2, 0))
        named = slice(len(self.basis_names))  # a season's follow them
        return frozen(mean[named] * self._problem.unit), frozen(np.sqrt(variance[named]) * self._scale)

    @property
    def coefficients(self) -> Array:
        return self._coefficients[0]

    @property
    def coefficient_stderr(self) -> Array:
        return self._coefficients[1]

    def advice(self, nu: int = 0) -> tuple[Advice, ...]:
        """Say what looks wrong with the fit, or with a derivative, and what to do.

        Parameters
        ----------
        nu : int
            The order of the derivative. 0 is the curve itself.

        Returns
        -------
        tuple of Advice
            Each has a `kind`, a `message`, and as its `remedy` the keywords to change.

        Examples
        --------
        >>> x = np.linspace(0, 6, 200)
        >>> y = np.sin(x) + np.random.default_rng(0).normal(0, 0.02, 200)
        >>> any(advice.remedy for advice in smoothing.fit(x, y + 5 * (x == x[50])).advice())
        True
        """
        return self._adviser.advice(self, whole_number("nu", nu, 0)) if self._adviser else ()

    def has_band(self, nu: int = 0) -> bool:
        """Tell whether a derivative has a standard error.

        Parameters
        ----------
        nu : int
            The order of the derivative. 0 is the curve itself.

        Returns
        -------
        bool
            True for orders below m, except at λ = 0 with tied rows.

        Examples
        --------
        >>> x = np.linspace(0, 6, 200)
        >>> fit = smoothing.fit(x, np.sin(x) + np.random.default_rng(0).normal(0, 0.02, 200))
        >>> print(fit.has_band(1), fit.has_band(2))
        True False
        """
        return nu < max(self.m, 1) and self._problem.has_band(self.lam)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Plain sentences on whatever was left out, assumed, or looks wrong."""
        return (*self.notes, *(found.message for found in self.advice()))

    @cached_property
    def _curve(self) -> SplineCurve:
        problem, plan = self._problem, self._problem.plan
        sites = plan.data.x if plan.nodes is None else plan.nodes.rows_x
        period = plan.penalty.repeats_after
        shape = plan.shape
        shaped = partial(constraints.ShapedCurve, points=plan.points)
        kind = SplineCurve if shape is None else partial(shaped, shape=shape)
        whole = kind(
            cast(CurvePosterior, self._posterior),
            plan.basis,
            problem.centre,
            problem.unit,
            self._band_scale,
            sites,
            period,
        )
        return part_of(whole, self._part)

    @property
    def _clock(self) -> Clock:
        return self._problem.data.clock

    def _numbers(self, x_new: Any) -> tuple[Array, np.ndarray]:
        if self.m:
            return super()._numbers(x_new)
        at = self._problem.data.any_sites("x_new", x_new, self._clock)
        if not at.ndim or at.shape[1:] != self._curve.sites.shape[1:]:
            expected = f"sites of shape {self._curve.sites.shape[1:]}, one in each row"
            raise InputError(f"x_new must hold {expected}, got shape {at.shape}")
        return at, np.ones(len(at), dtype=bool)

    def _with_columns(self, columns: Mapping[str, Any], known: np.ndarray) -> Curve:
        basis, checked = self._curve.basis, {}
        for name, values in columns.items():
            if basis is None or name not in basis.names or basis.functions[basis.names.index(name)]:
                raise InputError(f"columns must name columns of the basis, got {name!r}")
            if np.shape(values) not in ((), known.shape):
                raise InputError(f"{name} must have the shape {known.shape} of x_new, got {np.shape(values)}")
            checked[name] = np.broadcast_to(in_unit(name, values, basis.units[name]), known.shape)[known]
        return replace(self._curve, columns=checked)

    def prediction_interval(
        self, x_new: Any, level: float = 0.95, weights: Any = 1.0, *, columns: Columns = None
    ) -> tuple[Array, Array]:
        """The interval in which a new observation, with its own noise, would fall.

        Parameters
        ----------
        x_new : array_like
            Where to evaluate, as numbers or times like the fitted x.
        level : float
            The probability that each interval covers, between 0 and 1.
        weights : array_like
            The new rows' weights, relative to the mean weight.
        columns : dict, optional
            The regressors' values at `x_new`, by name. By default they are held at their means.

        Returns
        -------
        low, high : ndarray
            The lower and upper edge.

        Examples
        --------
        >>> x = np.linspace(0, 6, 200)
        >>> fit = smoothing.fit(x, np.sin(x) + np.random.default_rng(0).normal(0, 0.02, 200))
        >>> low, high = fit.prediction_interval(3)
        >>> print(f"{high - low:.1f}")
        0.1
        """
        variances = as_floats("weights", weights)
        if not (variances > 0).all():
            raise InputError(f"weights must be positive, got {weights!r:.80}")
        if (stated := self._problem.plan.noise.variances) is not None:
            variances = variances / stated.mean()
        mean, error = self._with_error(x_new, 0, columns)
        half_width = critical_value(level) * np.hypot(error, self.sigma_at(x_new) / np.sqrt(variances))
        return mean - half_width, mean + half_width

    @cached_property
    def _judge(self) -> Curve:
        if self._adviser is None or (better := self._adviser.smoother_model(self)) is None:
            return self._curve
        lam = better.choose("reml")
        return Fit(lam, "reml", None, better, better.solve(lam))._curve

    def _rival(self) -> Curve:
        """The curve plus the smooth of its residuals (Tukey's twicing), which shows what it rounds off."""
        curve, plan = self._curve, self._problem.plan
        if self._judge is not curve or self.constrained or plan.basis is not None or self.lam == 0:
            return self._judge
        problem = plan.with_y(plan.data.y + curve.posterior.residuals() * curve.unit).problem()
        posterior: Any = problem.engine.solve(float(self._problem.s(np.array(self.lam))))
        return replace(curve, posterior=posterior, centre=problem.centre, unit=problem.unit)

    def _own_baseline(self) -> tuple[Curve, int]:
        found = own_baseline(self._problem)
        return found.curve, found.sign

    @property
    def _sources(self) -> tuple[object, ...]:
        return (self._posterior,)

    @cached_property
    def _whitened(self) -> Array:
        plan = self._problem.plan
        # Without the robust factors, so that outliers show as they are.
        residuals = self._posterior.residuals() * self._problem.unit
        return plan.noise.whiten(residuals, replace(plan, robust_factors=None).weighted, plan.nodes)

    def autocorrelation(self, lags: int | None = None) -> Array:
        """The residuals' autocorrelation in order of x, after the weights and the noise model.

        Parameters
        ----------
        lags : int, optional
            The greatest lag. By default it is 10·log₁₀ n.

        Returns
        -------
        ndarray
            A value for each lag, from 0.

        Examples
        --------
        >>> x = np.linspace(0, 6, 200)
        >>> fit = smoothing.fit(x, np.sin(x) + np.random.default_rng(0).normal(0, 0.02, 200))
        >>> print(fit.autocorrelation(5)[0].round(6))
        1.0
        """
        lags = min(self._problem.n - 1, int(10 * log10(self._problem.n))) if lags is None else lags
        return diagnostics.autocorrelation(self._whitened, whole_number("lags", lags, 0, self._problem.n - 1))

    def normal_quantiles(self) -> tuple[Array, Array]:
        """The points of a normal Q-Q plot of the residuals.

        Returns
        -------
        expected, observed : ndarray
            The quantiles of normal noise, and those of the standardised residuals.

        Examples
        --------
        >>> x = np.linspace(0, 6, 200)
        >>> fit = smoothing.fit(x, np.sin(x) + np.random.default_rng(0).normal(0, 0.02, 200))
        >>> print(np.corrcoef(*fit.normal_quantiles())[0, 1].round(1))
        1.0
        """
        return diagnostics.normal_quantiles(
            self._whitened, (self._posterior.rss / self._problem.n) ** 0.5 * self._problem.unit
        )

    def to_ppoly(self) -> "PPoly":
        """Convert to SciPy's piecewise polynomial.

        Returns
        -------
        scipy.interpolate.PPoly
            The same curve, beyond the data too. For time stamps its x is seconds since the earliest.

        Examples
        --------
        >>> x = np.linspace(0, 6, 200)
        >>> fit = smoothing.fit(x, np.sin(x) + np.random.default_rng(0).normal(0, 0.02, 200))
        >>> np.allclose(fit.to_ppoly()(x), fit(x))
        True
        """
        if self._curve.basis or not self.m or not self._problem.plan.process.is_polynomial:
            raise InputError(
                "to_ppoly is not supported with an LSpline, a Kernel or a basis, such as a season: "
                "they are not polynomials"
            )
        self._order(2 * self.m - 1, with_errors=False)
        return self._curve.polynomial(self.m, self._problem.plan.line.span)

    def __repr__(self) -> str:
        clock = self._problem.data.clock
        extras = [
            *([type(self.penalty).__name__] if self.penalty else []),
            *([f"ρ={self.rho:.3g}"] if self.rho is not None else []),
            *(name for name in ("adaptive", "varying_noise") if getattr(self, name)),
            *([f"season, harmonics={self.season.harmonics}"] if self.has_season else []),
            *([self.shape] if self.shape else []),
            *([f"through {len(self.through)}"] if self.through else []),
            *([f"rms_residual={self.rms_residual:.4g}"] if self.constrained else []),
            *([f"means of {self.block}"] if self.block > 1 else []),
            *([f"outliers={self.outliers.sum()}"] if self.robust else []),
            *(["derivatives per second"] if clock.is_time else []),
            *(f"x in {name}" for name in (clock.zone, clock.unit) if name is not None),
        ]
        return f"Fit({', '.join([f'n={self.n}, m={self.m}', self._figures(), *extras])})"
