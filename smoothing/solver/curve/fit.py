"""The result of fitting a curve."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from math import log10, pi
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from smoothing.errors import InputError
from smoothing.solver.choice.advice import Advice, on_stated_sigma
from smoothing.solver.choice.estimate import Estimate, check_level, normal_reach, plotted
from smoothing.solver.curve import advice, constraints, diagnostics, model_advice
from smoothing.solver.curve.components import Season, Trend, part_of
from smoothing.solver.curve.crossings import crossings
from smoothing.solver.curve.features import Feature, confirmed, extremes
from smoothing.solver.curve.peak_table import PLACES, Peak, Rise, peak_table, sharpened
from smoothing.solver.curve.posterior import Curve
from smoothing.solver.curve.ranges import Measurement, between
from smoothing.solver.curve.robust import MARKED_BELOW
from smoothing.solver.curve.settling import Settled
from smoothing.solver.curve.under_peaks import own_baseline
from smoothing.solver.engines.contract import CurvePosterior, Posterior
from smoothing.solver.inputs.arrays import (
    Array,
    as_floats,
    check_span,
    frozen,
    real_number,
    times_square,
    whole_number,
)
from smoothing.solver.inputs.means import Means
from smoothing.solver.inputs.observations import Observations
from smoothing.solver.inputs.units import in_unit
from smoothing.solver.model.noise import AR1
from smoothing.solver.model.penalties import Penalty

if TYPE_CHECKING:
    from scipy.interpolate import PPoly


Columns = Mapping[str, Any] | None


def _refuse_overflow(curve: Curve, x: Array, values: Array) -> None:
    lost = ~np.isfinite(values).reshape(-1, len(x)).all(axis=0)
    lost &= (x < curve.sites[0]) | (x > curve.sites[-1])
    for column in curve.columns.values():
        lost &= ~np.isnan(column)
    if lost.any():
        raise InputError(
            f"x_new = {x[lost][0]:.6g} is too far from the data: the curve or its band grows beyond "
            "floating point there."
        )


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Estimate):
    """A smoothing spline. Call it for its values or derivatives: `fit(x_new, nu=0)`.

    For times, derivatives are per second. Away from the data rows, a column of the basis is held at
    its mean, unless `columns` gives its values by name.
    """

    _problem: Settled
    _reaches: dict[tuple[int, float], float] = field(default_factory=dict)
    reasons: tuple[str, ...] = ()  # why `auto` or `suggest` chose this model, in plain sentences
    _free: Posterior | None = None  # before a shape or points moved the fit
    _part: str = ""  # "trend" or "season", in the fit behind a `Component`

    @property
    def keywords(self) -> dict[str, Any]:
        """With these, `smoothing.fit(x, y, **keywords)` repeats this fit."""
        sigma = {} if self._given_sigma is None else {"sigma": self._given_sigma}
        return self._problem.arguments | {"lam": self.rule or self.lam} | sigma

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
            return rows.per_input_row(self._curve.by_pieces(rows.x))
        values = self._curve.posterior.mean(rows.x, 0, basis.unaveraged if basis else None)
        return rows.per_input_row(values * problem.unit + problem.centre)

    @cached_property
    def sigma(self) -> float:
        """σ̂ = √(RSS / (n − df)), for a row of mean weight. Filtered noise adds the spread within a mean."""
        means, rows, problem = self._problem.plan.data, self._unaveraged, self._problem
        if self.block == 1 or not isinstance(means, Means):
            return super().sigma
        misses = rows.keep(self.residuals) / problem.unit
        within = (misses - means.average(misses)[means.groups]) ** 2 / self._variances(rows.x)
        weights = problem.robust_weights[means.groups] * (1.0 if rows.weights is None else rows.weights)
        return float(np.hypot(super().sigma, np.sqrt(np.mean(within * weights)) * problem.unit))

    def _variances(self, x: Array) -> Array:
        profile = self._problem.plan.noise_profile
        return np.ones(len(x)) if profile is None else profile.at(x)

    def sigma_at(self, x_new: Any) -> Array:
        """The noise level of a row of mean weight. With `varying_noise` it follows x."""
        return self._at(x_new, None, lambda _, x: self.sigma * np.sqrt(self._variances(x)))

    def width_at(self, x_new: Any) -> Array:
        """The smoothing width, in x's units. With `adaptive` it has one value for each gap between two x."""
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
    def season(self) -> Season:
        """Likewise the season alone, with its `period`, `harmonics`, `swing`, `peak` and `trough`."""
        return Season(self)

    @property
    def shape(self) -> str | None:
        return self._problem.plan.methods.shape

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
        """What looks wrong with the fit, or with its derivative of order `nu`, and the remedies."""
        problem, free = self._problem, self._free or self._posterior
        found = (
            constraints.on_conflict(problem, self._posterior, free) if self._free else None,
            advice.on_gaps(problem, self._curve),
            *advice.on_fit(problem, self.lam, self.rule, free, whole_number("nu", nu, 0)),
            on_stated_sigma(problem, self._given_sigma, self.sigma),
        )
        return tuple(filter(None, found))

    def has_band(self, nu: int = 0) -> bool:
        """Whether the derivative of order `nu` has a standard error. At λ = 0, tied rows leave it NaN."""
        return nu < max(self.m, 1) and self._problem.has_band(self.lam)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Plain sentences on whatever was left out, assumed, or looks wrong."""
        return (*self.notes, *(found.message for found in self.advice()))

    @cached_property
    def _curve(self) -> Curve:
        problem, plan = self._problem, self._problem.plan
        sites = plan.data.x if plan.nodes is None else plan.nodes.rows_x
        period = plan.penalty.repeats_after
        shape = plan.shape
        kind = Curve if shape is None else partial(constraints.ShapedCurve, shape=shape, points=plan.points)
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

    def _at(self, x_new: Any, columns: Columns, compute: Callable[[Curve, Array], Any]) -> Array:
        """`compute`'s result, with its last axis in the shape of x. NaN gives NaN."""
        if not self.m:
            at = self._problem.data.any_sites("x_new", x_new, self._problem.data.clock)
            if not at.ndim or at.shape[1:] != self._curve.sites.shape[1:]:
                expected = f"sites of shape {self._curve.sites.shape[1:]}, one in each row"
                raise InputError(f"x_new must hold {expected}, got shape {at.shape}")
            known = np.ones(len(at), dtype=bool)
        else:
            at = self._problem.data.clock.numbers("x_new", x_new)
            if np.isinf(at).any():
                raise InputError("x_new must be finite or NaN, got an infinite value")
            known = ~np.isnan(at)
        curve = self._curve if not columns else replace(self._curve, columns=self._columns(columns, known))
        with np.errstate(over="ignore", invalid="ignore"):
            values = np.asarray(compute(curve, at[known]))
        if self.m and not np.isfinite(values).all():
            _refuse_overflow(curve, at[known], values)
        result = np.full((*values.shape[:-1], *known.shape), np.nan)
        result[..., known] = values
        return result[()]

    def _columns(self, columns: Mapping[str, Any], known: np.ndarray) -> dict[str, Array]:
        basis, checked = self._curve.basis, {}
        for name, values in columns.items():
            if basis is None or name not in basis.names or basis.functions[basis.names.index(name)]:
                raise InputError(f"columns must name columns of the basis, got {name!r}")
            if np.shape(values) not in ((), known.shape):
                raise InputError(f"{name} must have the shape {known.shape} of x_new, got {np.shape(values)}")
            checked[name] = np.broadcast_to(in_unit(name, values, basis.units[name]), known.shape)[known]
        return checked

    def _order(self, nu: int, with_errors: bool = True) -> int:
        if whole_number("nu", nu, 0) and not self.m:
            raise InputError(f"nu must be 0: derivatives are not supported with a Kernel, got {nu}")
        if with_errors and nu and nu >= self.m:
            raise InputError(
                f"nu must be below m = {self.m} for a standard error, got {nu}: fit with m = {nu + 1} or more"
            )
        if nu:
            check_span(self._problem.plan.line.span, nu, squared=with_errors)
        return nu

    def _with_error(self, x_new: Any, nu: int, columns: Columns) -> Array:
        nu = self._order(nu)
        return self._at(x_new, columns, lambda curve, x: curve.with_error(x, nu))

    def __call__(self, x_new: Any, nu: int = 0, *, columns: Columns = None) -> Array:
        """The derivative of order `nu`. Beyond the data the fit is a polynomial of degree m − 1."""
        nu = self._order(nu, with_errors=False)
        return self._at(x_new, columns, lambda curve, x: curve.mean(x, nu))

    def stderr(self, x_new: Any, nu: int = 0, *, columns: Columns = None) -> Array:
        """The posterior standard error (Wahba 1978) of a derivative of order below m."""
        return self._with_error(x_new, nu, columns)[1]

    def band(
        self,
        x_new: Any,
        nu: int = 0,
        level: float = 0.95,
        simultaneous: bool = False,
        *,
        columns: Columns = None,
    ) -> tuple[Array, Array]:
        """The lower and upper edge. A simultaneous band holds the whole curve over the data's range."""
        reach, nu = normal_reach(level), self._order(nu)
        if simultaneous:
            if (nu, level) not in self._reaches:
                self._reaches[nu, level] = self._curve.simultaneous_reach(nu, level, self.m > 0)
            reach = max(reach, self._reaches[nu, level])
        low, high = self._at(x_new, columns, lambda curve, x: curve.band(x, nu, reach))
        return low, high

    def prediction_interval(
        self, x_new: Any, level: float = 0.95, weights: Any = 1.0, *, columns: Columns = None
    ) -> tuple[Array, Array]:
        """Where a new observation with fresh noise would fall. `weights` are relative to the mean weight."""
        variances = as_floats("weights", weights)
        if not (variances > 0).all():
            raise InputError(f"weights must be positive, got {weights!r:.80}")
        if (stated := self._problem.plan.noise.variances) is not None:
            variances = variances / stated.mean()
        mean, error = self._with_error(x_new, 0, columns)
        reach = normal_reach(level) * np.hypot(error, self.sigma_at(x_new) / np.sqrt(variances))
        return mean - reach, mean + reach

    def draws(
        self, x_new: Any, count: int = 20, nu: int = 0, seed: int = 0, *, columns: Columns = None
    ) -> Array:
        """Curves from the posterior, one in each row."""
        nu, count, seed = self._order(nu), whole_number("count", count, 1), whole_number("seed", seed, 0)
        return self._at(
            x_new, columns, lambda curve, x: curve.mean(x, nu) + curve.deviations(x, nu, count, seed)
        )

    def slope_sign(self, x_new: Any, level: float = 0.95, simultaneous: bool = False) -> np.ndarray:
        """1 where the slope's band lies above zero, −1 where it lies below, and 0 elsewhere."""
        low, high = self.band(x_new, 1, level, simultaneous)
        return (low > 0).astype(int) - (high < 0)

    def _features(self, nu: int, level: float) -> tuple[Feature, ...]:
        if nu >= self.m:
            raise InputError(f"Inflection points need m = 2 or more, and peaks m = 1, got m = {self.m}")
        self._order(nu)
        return self._placed(self._credible(nu, check_level(level)))

    def _placed(self, features: list[Feature]) -> tuple[Feature, ...]:
        shown = self._problem.data.clock.shown
        return tuple(Feature._make([one.kind, *shown(np.array(one[1:4])), *one[4:]]) for one in features)

    def _credible(self, nu: int, level: float) -> list[Feature]:
        """A fit that follows the noise has a band too narrow to judge by, so the better model judges too."""
        own = extremes(self._curve, nu, level)
        if not own or (judge := self._judge) is self._curve:
            return own
        return confirmed(own, extremes(judge, nu, level), nu)

    @cached_property
    def _judge(self) -> Curve:
        if (better := model_advice.smoother_model(self._problem, self.df)) is None:
            return self._curve
        lam = better.choose("reml")
        return Fit(lam, "reml", None, better, better.engine.solve(float(better.s(np.array(lam)))))._curve

    def peak_table(self, baseline: "Fit | None" = None, level: float = 0.95) -> tuple[Peak, ...]:
        """Each peak's size above the baseline, the most prominent first. With no baseline, one is found."""
        under, level = self._under(baseline), check_level(level)
        sign, clock = -1 if getattr(baseline, "direction", "") == "down" else 1, self._problem.data.clock
        if under is None:
            found = own_baseline(self._problem)
            under, sign = found.curve, found.sign
        if not self.has_band():
            raise InputError("A peak table needs a band, which tied rows do not leave at λ = 0: raise λ.")
        curve, judge = self._curve, self._judge
        rival = sharpened(curve, self._problem, self.lam) if judge is curve else judge
        return tuple(
            peak._replace(**{name: clock.shown(np.array([getattr(peak, name)]))[0] for name in PLACES})
            for peak in peak_table(Rise(curve, under, sign), rival, judge, level)
        )

    def peaks(self, level: float = 0.95) -> tuple[Feature, ...]:
        """The peaks and troughs that stand out from the band, each with an interval for its position."""
        return self._features(0, level)

    def inflections(self, level: float = 0.95) -> tuple[Feature, ...]:
        """The same for the slope, whose extremes are the inflection points."""
        return self._features(1, level)

    def _under(self, baseline: "Fit | None") -> Curve | None:
        """Checks that this fit can be measured, from that baseline."""
        if not self.m:
            raise InputError("Measuring needs x on a line, and is not supported with a Kernel.")
        if baseline is None:
            return None
        if not isinstance(baseline, Fit) or not baseline.m:
            raise InputError(f"baseline must be a Fit along x, got {baseline!r:.80}")
        if baseline._problem.data.clock != self._problem.data.clock:
            raise InputError("baseline must be fitted to the same kind of x, with the same first time stamp")
        return baseline._curve

    def _ends(self, a: Any, b: Any) -> list[float]:
        ends = []
        for name, end in (("a", a), ("b", b)):
            x = self._problem.data.clock.numbers(name, end)
            if x.ndim or not np.isfinite(x):
                raise InputError(f"{name} must be one finite x, got {end!r:.80}")
            ends.append(float(x))
        return ends

    def integral(self, a: Any, b: Any, *, baseline: "Fit | None" = None) -> Measurement:
        """∫f from a to b, with its exact posterior standard error. For times, it is in y times seconds."""
        under, (start, stop) = self._under(baseline), self._ends(a, b)
        return between(self._curve, under, start, stop, integrate=True)

    def mean_slope(self, a: Any, b: Any, *, baseline: "Fit | None" = None) -> Measurement:
        """(f(b) − f(a)) / (b − a), with its exact posterior standard error. A step's jump counts."""
        under, (start, stop) = self._under(baseline), self._ends(a, b)
        if start == stop:
            raise InputError("a and b must differ for a mean slope. The slope at one x is fit(x, nu=1).")
        return between(self._curve, under, start, stop, integrate=False).over(stop - start)

    def crossings(
        self, value: float = 0.0, nu: int = 0, level: float = 0.95, *, baseline: "Fit | None" = None
    ) -> tuple[Feature, ...]:
        """Where the derivative of order `nu` is credibly "rising" or "falling" through `value`."""
        under, nu = self._under(baseline), self._order(nu)
        if baseline is not None and nu >= baseline.m:
            raise InputError(f"nu must be below the baseline's m = {baseline.m}, got {nu}")
        if not self.has_band(nu):
            raise InputError("Crossings need a band, which tied rows do not leave at λ = 0: raise λ.")
        return self._placed(
            crossings(self._curve, under, real_number("value", value), nu, check_level(level))
        )

    @cached_property
    def _whitened(self) -> Array:
        plan = self._problem.plan
        # Without the robust factors, so that outliers show as they are.
        residuals = self._posterior.residuals() * self._problem.unit
        return plan.noise.whiten(residuals, replace(plan, robust_factors=None).weighted, plan.nodes)

    def autocorrelation(self, lags: int | None = None) -> Array:
        """The residuals' autocorrelation from lag 0, in order of x, after the weights and the noise model."""
        lags = min(self._problem.n - 1, int(10 * log10(self._problem.n))) if lags is None else lags
        return diagnostics.autocorrelation(self._whitened, whole_number("lags", lags, 0, self._problem.n - 1))

    def normal_quantiles(self) -> tuple[Array, Array]:
        """The quantiles that normal noise would have, and those of the standardised residuals."""
        return diagnostics.normal_quantiles(
            self._whitened, (self._posterior.rss / self._problem.n) ** 0.5 * self._problem.unit
        )

    def to_ppoly(self) -> "PPoly":
        """The same curve, beyond the data too. For time stamps its x is seconds since the earliest."""
        from scipy.interpolate import PPoly

        if self._curve.basis or not self.m or not self._problem.plan.process.is_polynomial:
            raise InputError(
                "to_ppoly is not supported with an LSpline, a Kernel or a basis, such as a season: "
                "they are no polynomials"
            )
        self._order(2 * self.m - 1, with_errors=False)
        with np.errstate(over="ignore"):  # of variances, which are not used
            breaks, coefficients = self._curve.posterior.pieces()
        coefficients = coefficients * self._problem.unit
        coefficients[-1] += self._problem.centre
        return PPoly(coefficients, breaks, "periodic" if self._curve.period else True)

    def plot(self, nu: int = 0) -> Any:
        """The data, the curve and its band, or a derivative and its band, as a HoloViews overlay."""
        return plotted(self, self._order(nu, with_errors=False))

    def __repr__(self) -> str:
        clock = self._problem.data.clock
        extras = [
            *([type(self.penalty).__name__] if self.penalty else []),
            *([f"ρ={self.rho:.3g}"] if self.rho is not None else []),
            *(name for name in ("adaptive", "varying_noise") if getattr(self, name)),
            *([f"season, harmonics={self.season.harmonics}"] if self.has_season else []),
            *([self.shape] if self.shape else []),
            *([f"through {len(self.through)}"] if self.through else []),
            *([f"means of {self.block}"] if self.block > 1 else []),
            *([f"outliers={self.outliers.sum()}"] if self.robust else []),
            *(["derivatives per second"] if clock.is_time else []),
            *(f"x in {name}" for name in (clock.zone, clock.unit) if name is not None),
        ]
        return f"Fit({', '.join([f'n={self.n}, m={self.m}', self._figures(), *extras])})"
