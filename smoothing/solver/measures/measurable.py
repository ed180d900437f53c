"""All that can be read off any `Curve`, for the caller's own x: values, bands, peaks, areas and crossings."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from smoothing.errors import InputError
from smoothing.solver.choice.estimate import Drawer, check_level, critical_value, plotted
from smoothing.solver.inputs.arrays import Array, check_span, real_number, whole_number
from smoothing.solver.inputs.time_stamps import Clock
from smoothing.solver.measures.crossings import crossed_gaps, crossings
from smoothing.solver.measures.features import Feature, Rate, confirmed, extremes, fastest
from smoothing.solver.measures.peak_table import PLACES, Peak, Rise, peak_table
from smoothing.solver.posterior.combination import Combination, Term, less
from smoothing.solver.posterior.curve import Curve, Measurement

GRID_POINTS = 1000

Columns = Mapping[str, Any] | None


def _refuse_overflow(curve: Curve, x: Array, values: Array) -> None:
    lost = ~np.isfinite(values).reshape(-1, len(x)).all(axis=0)
    lost &= (x < curve.sites[0]) | (x > curve.sites[-1])
    for column in getattr(curve, "columns", {}).values():
        lost &= ~np.isnan(column)
    if lost.any():
        raise InputError(
            f"x_new = {x[lost][0]:.6g} is too far from the data: the curve or its band grows beyond "
            "floating point there."
        )


class Measurable:
    """A curve with its uncertainty. Call it for its values or derivatives.

    A subclass gives `_curve`, `_clock`, `_drawer` and `m`. Derivatives below order m have a band.
    """

    if TYPE_CHECKING:

        @property
        def _curve(self) -> Curve: ...
        @property
        def _clock(self) -> Clock: ...
        @property
        def _drawer(self) -> Drawer | None: ...
        @property
        def m(self) -> int: ...

    def has_band(self, nu: int = 0) -> bool:
        """Tell whether a derivative has a standard error.

        Parameters
        ----------
        nu : int
            The order of the derivative. 0 is the curve itself.

        Returns
        -------
        bool
            True for orders below m, unless λ = 0 leaves the noise unknown.

        Examples
        --------
        >>> x = np.linspace(0, 6, 200)
        >>> fit = smoothing.fit(x, np.sin(x) + np.random.default_rng(0).normal(0, 0.02, 200))
        >>> print(fit.has_band(1), fit.has_band(2))
        True False
        """
        return nu < self.m and not np.isnan(self._curve.scale)

    @property
    def _judge(self) -> Curve:
        """A curve that follows the noise has a band too narrow to judge peaks by, and names a better one."""
        return self._curve

    def _rival(self) -> Curve:
        """How far its peaks lie from the curve's own counts as their error too."""
        return self._judge

    def _own_baseline(self) -> tuple[Curve, int]:
        """From which peaks are measured if none is given, and 1 if they point up. By default it is zero."""
        return Combination((), np.empty(0)), 1

    @property
    def _sources(self) -> tuple[object, ...]:
        """Two curves that share one are not independent."""
        return (self._curve,)

    @cached_property
    def _memory(self) -> dict[Hashable, Any]:
        return {}

    def _numbers(self, x_new: Any) -> tuple[Array, np.ndarray]:
        """The x as numbers, and which of them are known."""
        at = self._clock.numbers("x_new", x_new)
        if np.isinf(at).any():
            raise InputError("x_new must be finite or NaN, got an infinite value")
        return at, ~np.isnan(at)

    def _with_columns(self, columns: Mapping[str, Any], known: np.ndarray) -> Curve:
        raise InputError("columns is for a fit with a basis. This curve holds its regressors at their means.")

    def _at(self, x_new: Any, columns: Columns, compute: Callable[[Curve, Array], Any]) -> Array:
        """`compute`'s result, with its last axis in the shape of x. NaN gives NaN."""
        at, known = self._numbers(x_new)
        curve = self._with_columns(columns, known) if columns else self._curve
        with np.errstate(over="ignore", invalid="ignore"):
            values = np.asarray(compute(curve, at[known]))
        if self.m and not np.isfinite(values).all():
            _refuse_overflow(curve, at[known], values)
        result = np.full((*values.shape[:-1], *known.shape), np.nan)
        result[..., known] = values
        return result[()]

    def _order(self, nu: int, with_errors: bool = True) -> int:
        if whole_number("nu", nu, 0) and not self.m:
            raise InputError(f"nu must be 0: derivatives are not supported with a Kernel, got {nu}")
        if with_errors and nu and nu >= self.m:
            raise InputError(
                f"nu must be below m = {self.m} for a standard error, got {nu}: fit with m = {nu + 1} or more"
            )
        if nu:
            check_span(float(self._curve.sites[-1] - self._curve.sites[0]), nu, squared=with_errors)
        return nu

    def _with_error(self, x_new: Any, nu: int, columns: Columns) -> Array:
        nu = self._order(nu)
        return self._at(x_new, columns, lambda curve, x: curve.with_error(x, nu))

    def __call__(self, x_new: Any, nu: int = 0, *, columns: Columns = None) -> Array:
        """Evaluate the curve or a derivative. Beyond the data a spline is a polynomial of degree m − 1.

        Parameters
        ----------
        x_new : array_like
            Where to evaluate, as numbers or times like the fitted x.
        nu : int
            The order of the derivative. 0 is the curve itself.
        columns : dict, optional
            The regressors' values at `x_new`, by name. By default they are held at their means.

        Returns
        -------
        ndarray
            In the shape of `x_new`.

        Examples
        --------
        >>> x = np.linspace(0, 6, 200)
        >>> fit = smoothing.fit(x, np.sin(x) + np.random.default_rng(0).normal(0, 0.02, 200))
        >>> fit([np.pi / 2, 1.5 * np.pi]).round(1)
        array([ 1., -1.])
        """
        nu = self._order(nu, with_errors=False)
        return self._at(x_new, columns, lambda curve, x: curve.mean(x, nu))

    def stderr(self, x_new: Any, nu: int = 0, *, columns: Columns = None) -> Array:
        """The posterior standard error (Wahba 1978) of the curve, or of a derivative of order below m.

        Parameters
        ----------
        x_new : array_like
            Where to evaluate, as numbers or times like the fitted x.
        nu : int
            The order of the derivative. 0 is the curve itself.
        columns : dict, optional
            The regressors' values at `x_new`, by name. By default they are held at their means.

        Returns
        -------
        ndarray
            In the shape of `x_new`.

        Examples
        --------
        >>> x = np.linspace(0, 6, 200)
        >>> fit = smoothing.fit(x, np.sin(x) + np.random.default_rng(0).normal(0, 0.02, 200))
        >>> print(fit.stderr(3) < fit.sigma)
        True
        """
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
        """The Bayesian confidence band of the curve, or of a derivative of order below m.

        Parameters
        ----------
        x_new : array_like
            Where to evaluate, as numbers or times like the fitted x.
        nu : int
            The order of the derivative. 0 is the curve itself.
        level : float
            The probability that each interval covers, between 0 and 1.
        simultaneous : bool
            Whether the band covers the whole curve at once, over the data's range.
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
        >>> low, high = fit.band(3)
        >>> print(low < np.sin(3) < high)
        True
        """
        z, nu = critical_value(level), self._order(nu)
        if simultaneous:
            if (key := ("simultaneous", nu, level)) not in self._memory:
                self._memory[key] = self._curve.simultaneous_critical_value(nu, level, self.m > 0)
            z = max(z, self._memory[key])
        low, high = self._at(x_new, columns, lambda curve, x: curve.band(x, nu, z))
        return low, high

    def draws(
        self, x_new: Any, count: int = 20, nu: int = 0, seed: int = 0, *, columns: Columns = None
    ) -> Array:
        """Draw random curves from the posterior.

        Parameters
        ----------
        x_new : array_like
            Where to evaluate, as numbers or times like the fitted x.
        count : int
            The number of curves.
        nu : int
            The order of the derivative. 0 is the curve itself.
        seed : int
            The seed of the random numbers.
        columns : dict, optional
            The regressors' values at `x_new`, by name. By default they are held at their means.

        Returns
        -------
        ndarray
            One curve in each row.

        Examples
        --------
        >>> x = np.linspace(0, 6, 200)
        >>> fit = smoothing.fit(x, np.sin(x) + np.random.default_rng(0).normal(0, 0.02, 200))
        >>> fit.draws(x, count=5).shape
        (5, 200)
        """
        nu, count, seed = self._order(nu), whole_number("count", count, 1), whole_number("seed", seed, 0)
        return self._at(
            x_new, columns, lambda curve, x: curve.mean(x, nu) + curve.deviations(x, nu, count, seed)
        )

    def slope_sign(self, x_new: Any, level: float = 0.95, simultaneous: bool = False) -> np.ndarray:
        """Tell where the curve significantly rises or falls.

        Parameters
        ----------
        x_new : array_like
            Where to evaluate, as numbers or times like the fitted x.
        level : float
            The probability that each interval covers, between 0 and 1.
        simultaneous : bool
            Whether the band covers the whole curve at once, over the data's range.

        Returns
        -------
        ndarray
            1 where the slope's band lies above zero, −1 where it lies below, and 0 elsewhere.

        Examples
        --------
        >>> x = np.linspace(0, 6, 200)
        >>> fit = smoothing.fit(x, np.sin(x) + np.random.default_rng(0).normal(0, 0.02, 200))
        >>> fit.slope_sign([1, 3]).tolist()
        [1, -1]
        """
        low, high = self.band(x_new, 1, level, simultaneous)
        return (low > 0).astype(int) - (high < 0)

    def _features(self, nu: int, level: float) -> tuple[Feature, ...]:
        if nu >= self.m:
            raise InputError(f"Inflection points need m = 2 or more, and peaks m = 1, got m = {self.m}")
        self._order(nu)
        return self._placed(self._credible(nu, check_level(level)))

    def _placed(self, features: list[Feature]) -> tuple[Feature, ...]:
        shown = self._clock.shown
        return tuple(Feature._make([one.kind, *shown(np.array(one[1:4])), *one[4:]]) for one in features)

    def _credible(self, nu: int, level: float) -> list[Feature]:
        """A fit that follows the noise has a band too narrow to judge by, so the better model judges too."""
        own = extremes(self._curve, nu, level)
        if not own or (judge := self._judge) is self._curve:
            return own
        return confirmed(own, extremes(judge, nu, level), nu)

    def peaks(self, level: float = 0.95) -> tuple[Feature, ...]:
        """Find the peaks and troughs that stand out from the band.

        Parameters
        ----------
        level : float
            The probability that each interval covers, between 0 and 1.

        Returns
        -------
        tuple of Feature
            Each has a `kind`, a position `x` with its interval, and a `value`.

        Examples
        --------
        >>> x = np.linspace(0, 6, 200)
        >>> fit = smoothing.fit(x, np.sin(x) + np.random.default_rng(0).normal(0, 0.02, 200))
        >>> [(peak.kind, round(float(peak.x))) for peak in fit.peaks()]
        [('peak', 2), ('trough', 5)]
        """
        return self._features(0, level)

    def inflections(self, level: float = 0.95) -> tuple[Feature, ...]:
        """Find the inflection points: the extremes of the slope that stand out from its band.

        Parameters
        ----------
        level : float
            The probability that each interval covers, between 0 and 1.

        Returns
        -------
        tuple of Feature
            Each has a `kind`, a position `x` with its interval, and a `value`.

        Examples
        --------
        >>> x = np.linspace(0, 6, 200)
        >>> fit = smoothing.fit(x, np.sin(x) + np.random.default_rng(0).normal(0, 0.02, 200))
        >>> [point.kind for point in fit.inflections()]
        ['steepest fall']
        """
        return self._features(1, level)

    def peak_table(self, baseline: "Measurable | None" = None, level: float = 0.95) -> tuple[Peak, ...]:
        """Measure each peak's position, height, width and area.

        Parameters
        ----------
        baseline : Fit, optional
            The curve to measure from. By default a fit estimates its own baseline.
        level : float
            The probability that each interval covers, between 0 and 1.

        Returns
        -------
        tuple of Peak
            The most prominent first.

        Examples
        --------
        >>> x = np.linspace(0, 6, 200)
        >>> y = 1 + 5 * np.exp(-(((x - 3) / 0.2) ** 2)) + np.random.default_rng(0).normal(0, 0.02, 200)
        >>> peak = smoothing.fit(x, y).peak_table()[0]
        >>> print(f"{peak.x:.1f}, height {peak.height:.0f}")
        3.0, height 5
        """
        under, level = self._under(baseline), check_level(level)
        sign, shown = -1 if getattr(baseline, "direction", "") == "down" else 1, self._clock.shown
        if under is None:
            under, sign = self._own_baseline()
        if not self.has_band():
            raise InputError("A peak table needs a band, and tied x have none at λ = 0: raise λ.")
        return tuple(
            peak._replace(**{name: shown(np.array([getattr(peak, name)]))[0] for name in PLACES})
            for peak in peak_table(Rise(self._curve, under, sign), self._rival(), self._judge, level)
        )

    def _under(self, baseline: "Measurable | None", nu: int = 0) -> Curve | None:
        """Checks that this curve's derivative of order `nu` can be measured, from that baseline."""
        if not self.m:
            raise InputError("Measuring needs x on a line, and is not supported with a Kernel.")
        if baseline is None:
            return None
        if not isinstance(baseline, Measurable) or not baseline.m:
            raise InputError(f"baseline must be a Fit along x, got {baseline!r:.80}")
        if baseline._clock != self._clock:
            raise InputError("baseline must be fitted to the same kind of x, with the same first time stamp")
        if nu >= baseline.m:
            raise InputError(f"nu must be below the baseline's m = {baseline.m}, got {nu}")
        return baseline._curve

    def _between(self, a: Any, b: Any, baseline: "Measurable | None", integrate: bool) -> Measurement:
        curve, ends = less(self._curve, self._under(baseline)), []
        for name, end in (("a", a), ("b", b)):
            x = self._clock.numbers(name, end)
            if x.ndim or not np.isfinite(x):
                raise InputError(f"{name} must be one finite x, got {end!r:.80}")
            ends.append(float(x))
        if ends[0] == ends[1] and not integrate:
            raise InputError("a and b must differ for a mean slope. The slope at one x is fit(x, nu=1).")
        change = curve.weighted_sum(np.array(ends), np.array([-1.0, 1.0]), integrate)
        return change if integrate else change.over(ends[1] - ends[0])

    def integral(self, a: Any, b: Any, *, baseline: "Measurable | None" = None) -> Measurement:
        """The area ∫f from a to b. For times, it is in y times seconds.

        Parameters
        ----------
        a : float or time
            The start of the range.
        b : float or time
            The end of the range.
        baseline : Fit, optional
            A curve to subtract first.

        Returns
        -------
        Measurement
            Its `value`, and its exact posterior `stderr`.

        Examples
        --------
        >>> x = np.linspace(0, 6, 200)
        >>> fit = smoothing.fit(x, np.sin(x) + np.random.default_rng(0).normal(0, 0.02, 200))
        >>> print(f"{fit.integral(0, np.pi).value:.1f}")
        2.0
        """
        return self._between(a, b, baseline, integrate=True)

    def mean_slope(self, a: Any, b: Any, *, baseline: "Measurable | None" = None) -> Measurement:
        """The mean slope (f(b) − f(a)) / (b − a), including any step's jump.

        Parameters
        ----------
        a : float or time
            The start of the range.
        b : float or time
            The end of the range.
        baseline : Fit, optional
            A curve to subtract first.

        Returns
        -------
        Measurement
            Its `value`, and its exact posterior `stderr`.

        Examples
        --------
        >>> x = np.linspace(0, 6, 200)
        >>> fit = smoothing.fit(x, np.sin(x) + np.random.default_rng(0).normal(0, 0.02, 200))
        >>> print(f"{fit.mean_slope(np.pi / 2, 1.5 * np.pi).value:.1f}")
        -0.6
        """
        return self._between(a, b, baseline, integrate=False)

    def _level(self, value: float, nu: int, level: float, baseline: "Measurable | None") -> tuple[Any, ...]:
        self._under(None)
        under = self._under(baseline, self._order(nu))
        if not self.has_band(nu):
            raise InputError("Crossings need a band, and tied x have none at λ = 0: raise λ.")
        return self._curve, under, real_number("value", value), nu, check_level(level)

    def crossings(
        self, value: float = 0.0, nu: int = 0, level: float = 0.95, *, baseline: "Measurable | None" = None
    ) -> tuple[Feature, ...]:
        """Find where the curve, or a derivative, significantly crosses a value.

        Parameters
        ----------
        value : float
            The height to cross.
        nu : int
            The order of the derivative. 0 is the curve itself.
        level : float
            The probability that each interval covers, between 0 and 1.
        baseline : Fit, optional
            A curve to subtract first.

        Returns
        -------
        tuple of Feature
            Each has a `kind`, a position `x` with its interval, and a `value`.

        Examples
        --------
        >>> x = np.linspace(0, 6, 200)
        >>> fit = smoothing.fit(x, np.sin(x) + np.random.default_rng(0).normal(0, 0.02, 200))
        >>> [(point.kind, round(float(point.x), 1)) for point in fit.crossings(0.5)]
        [('rising', 0.5), ('falling', 2.6)]
        """
        return self._placed(crossings(*self._level(value, nu, level, baseline)))

    def crossed_gaps(
        self, value: float = 0.0, nu: int = 0, level: float = 0.95, *, baseline: "Measurable | None" = None
    ) -> tuple[tuple[Any, ...], ...]:
        """Find the long gaps in the data that hide a crossing, which `crossings` cannot locate.

        Parameters
        ----------
        value : float
            The height to cross.
        nu : int
            The order of the derivative. 0 is the curve itself.
        level : float
            The probability that each interval covers, between 0 and 1.
        baseline : Fit, optional
            A curve to subtract first.

        Returns
        -------
        tuple of pairs
            The two ends of each such gap.

        Examples
        --------
        >>> x = np.linspace(0, 6, 200)
        >>> fit = smoothing.fit(x, np.sin(x) + np.random.default_rng(0).normal(0, 0.02, 200))
        >>> fit.crossed_gaps(0.5)
        ()
        """
        gaps = crossed_gaps(*self._level(value, nu, level, baseline))
        return tuple(tuple(self._clock.shown(ends)) for ends in gaps)

    def _fastest(self, sign: int, level: float, baseline: "Measurable | None", skip: Any) -> Rate | None:
        curve, ranges = less(self._curve, self._under(baseline)), np.empty((0, 2))
        if np.size(skip):
            ranges = self._clock.numbers("skip", skip)
            if ranges.shape[1:] != (2,) or not (np.diff(ranges.ravel()) >= 0).all():
                raise InputError(f"skip must hold pairs of x, all in ascending order, got {skip!r:.80}")
        if (key := ("fastest", sign, check_level(level), baseline, ranges.tobytes())) not in self._memory:
            has_band = self.has_band(self._order(1, with_errors=False)) and (not baseline or baseline.m > 1)
            found = fastest(curve, sign, level, ranges, has_band)
            self._memory[key] = found and found._replace(x=self._clock.shown(np.array([found.x]))[0])
        return self._memory[key]

    def fastest_rise(
        self, level: float = 0.95, *, baseline: "Measurable | None" = None, skip: Any = ()
    ) -> Rate | None:
        """Find the greatest slope within the data.

        Parameters
        ----------
        level : float
            The probability that each interval covers, between 0 and 1.
        baseline : Fit, optional
            A curve to subtract first.
        skip : sequence of pairs
            Ranges of x to leave out. Long gaps in the data are always left out.

        Returns
        -------
        Rate or None
            Its `x`, `value` and `stderr`. None if there is no significant rise.

        Examples
        --------
        >>> x = np.linspace(0, 6, 200)
        >>> fit = smoothing.fit(x, np.sin(x) + np.random.default_rng(0).normal(0, 0.02, 200))
        >>> print(f"{fit.fastest_rise().value:.0f}")
        1
        """
        return self._fastest(1, level, baseline, skip)

    def fastest_fall(
        self, level: float = 0.95, *, baseline: "Measurable | None" = None, skip: Any = ()
    ) -> Rate | None:
        """Find the most negative slope within the data.

        Parameters
        ----------
        level : float
            The probability that each interval covers, between 0 and 1.
        baseline : Fit, optional
            A curve to subtract first.
        skip : sequence of pairs
            Ranges of x to leave out. Long gaps in the data are always left out.

        Returns
        -------
        Rate or None
            Its `x`, `value` and `stderr`. None if there is no significant fall.

        Examples
        --------
        >>> x = np.linspace(0, 6, 200)
        >>> fit = smoothing.fit(x, np.sin(x) + np.random.default_rng(0).normal(0, 0.02, 200))
        >>> print(f"{fit.fastest_fall().value:.0f}")
        -1
        """
        return self._fastest(-1, level, baseline, skip)

    def grid(self) -> np.ndarray:
        """Choose x values at which to draw the curve.

        Returns
        -------
        ndarray
            Ascending x over the data, close enough together to show every turn.

        Examples
        --------
        >>> x = np.linspace(0, 6, 200)
        >>> fit = smoothing.fit(x, np.sin(x) + np.random.default_rng(0).normal(0, 0.02, 200))
        >>> print(fit.grid()[[0, -1]])
        [0. 6.]
        """
        self._under(None)
        return self._clock.restore(self._curve.grid(int(max(GRID_POINTS, 6 * self._curve.df))))

    def plot(self, nu: int = 0) -> Any:
        """Plot the curve with its band and any data, or a derivative with its band.

        Parameters
        ----------
        nu : int
            The order of the derivative. 0 is the curve itself.

        Returns
        -------
        holoviews.Overlay
            For Bokeh or Matplotlib.

        Examples
        --------
        >>> x = np.linspace(0, 6, 200)
        >>> fit = smoothing.fit(x, np.sin(x) + np.random.default_rng(0).normal(0, 0.02, 200))
        >>> figure = fit.plot() + fit.plot(nu=1)
        """
        return plotted(self, self._order(nu, with_errors=False))

    def __sub__(self, other: "Measurable") -> "Derived":
        """Subtract another series, whose noise is taken as independent.

        Parameters
        ----------
        other : Fit
            The curve to subtract. A trend, a season or a difference also serves.

        Returns
        -------
        Derived
            The difference over the x that both cover, with bands and measures like a fit's.

        Examples
        --------
        >>> x = np.linspace(0, 6, 200)
        >>> y = np.sin(x) + np.random.default_rng(0).normal(0, 0.02, 200)
        >>> difference = smoothing.fit(x, y) - smoothing.fit(x, y[::-1])
        >>> print(f"{difference(1):.1f}")  # sin 1 − sin 5
        1.8
        """
        if not isinstance(other, Measurable):
            return NotImplemented
        self._under(None)
        other._under(None)
        if any(one is two for one in self._sources for two in other._sources):
            raise InputError("The two curves come from one fit, so their errors are not independent.")
        own, its = self._clock, other._clock
        if (own.is_time, own.origin is None, own.unit) != (its.is_time, its.origin is None, its.unit):
            raise InputError("A difference needs two curves with the same kind of x, in the same unit.")
        shift = 0.0 if own.origin is None else float(its.numbers("x", own.origin))
        curve = Combination.of(Term(1.0, self._curve), Term(-1.0, other._curve, shift))
        sources = (*self._sources, *other._sources)
        return Derived(curve, min(self.m, other.m), own, self._drawer, sources, "Difference")


@dataclass(frozen=True, eq=False, repr=False)
class Derived(Measurable):
    """A curve that has no rows of its own, such as the difference of two fits."""

    _curve: Curve
    m: int = 2
    _clock: Clock = Clock()  # noqa: RUF009
    _drawer: Drawer | None = None
    _sources: tuple[object, ...] = ()
    name: str = "Curve"

    def __repr__(self) -> str:
        return "{} from {} to {}".format(self.name, *self._clock.shown(self._curve.sites[[0, -1]]))
