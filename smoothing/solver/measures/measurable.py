"""All that can be read off any `Curve`, for the caller's own x: values, bands, peaks, areas and crossings."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from smoothing.errors import InputError
from smoothing.solver.choice.estimate import Drawer, check_level, normal_reach, plotted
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
        """The derivative of order `nu`. Beyond the data a spline is a polynomial of degree m − 1."""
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
            if (key := ("reach", nu, level)) not in self._memory:
                self._memory[key] = self._curve.simultaneous_reach(nu, level, self.m > 0)
            reach = max(reach, self._memory[key])
        low, high = self._at(x_new, columns, lambda curve, x: curve.band(x, nu, reach))
        return low, high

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
        shown = self._clock.shown
        return tuple(Feature._make([one.kind, *shown(np.array(one[1:4])), *one[4:]]) for one in features)

    def _credible(self, nu: int, level: float) -> list[Feature]:
        """A fit that follows the noise has a band too narrow to judge by, so the better model judges too."""
        own = extremes(self._curve, nu, level)
        if not own or (judge := self._judge) is self._curve:
            return own
        return confirmed(own, extremes(judge, nu, level), nu)

    def peaks(self, level: float = 0.95) -> tuple[Feature, ...]:
        """The peaks and troughs that stand out from the band, each with an interval for its position."""
        return self._features(0, level)

    def inflections(self, level: float = 0.95) -> tuple[Feature, ...]:
        """The same for the slope, whose extremes are the inflection points."""
        return self._features(1, level)

    def peak_table(self, baseline: "Measurable | None" = None, level: float = 0.95) -> tuple[Peak, ...]:
        """Each peak's size above the baseline, the most prominent first. With no baseline, one is found."""
        under, level = self._under(baseline), check_level(level)
        sign, shown = -1 if getattr(baseline, "direction", "") == "down" else 1, self._clock.shown
        if under is None:
            under, sign = self._own_baseline()
        if not self.has_band():
            raise InputError("A peak table needs a band, which tied rows do not leave at λ = 0: raise λ.")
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
        """∫f from a to b, with its exact posterior standard error. For times, it is in y times seconds."""
        return self._between(a, b, baseline, integrate=True)

    def mean_slope(self, a: Any, b: Any, *, baseline: "Measurable | None" = None) -> Measurement:
        """(f(b) − f(a)) / (b − a), with its exact posterior standard error. A step's jump counts."""
        return self._between(a, b, baseline, integrate=False)

    def _level(self, value: float, nu: int, level: float, baseline: "Measurable | None") -> tuple[Any, ...]:
        self._under(None)
        under = self._under(baseline, self._order(nu))
        if not self.has_band(nu):
            raise InputError("Crossings need a band, which tied rows do not leave at λ = 0: raise λ.")
        return self._curve, under, real_number("value", value), nu, check_level(level)

    def crossings(
        self, value: float = 0.0, nu: int = 0, level: float = 0.95, *, baseline: "Measurable | None" = None
    ) -> tuple[Feature, ...]:
        """Where the derivative of order `nu` is credibly "rising" or "falling" through `value`."""
        return self._placed(crossings(*self._level(value, nu, level, baseline)))

    def crossed_gaps(
        self, value: float = 0.0, nu: int = 0, level: float = 0.95, *, baseline: "Measurable | None" = None
    ) -> tuple[tuple[Any, ...], ...]:
        """The two ends of each long gap in the data that hides a crossing, which `crossings` cannot place."""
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
        """The greatest slope within the data, as `x`, `value` and `stderr`. None if no rise is credible.

        skip: pairs of x between which not to look. Long gaps in the data are always passed over.
        """
        return self._fastest(1, level, baseline, skip)

    def fastest_fall(
        self, level: float = 0.95, *, baseline: "Measurable | None" = None, skip: Any = ()
    ) -> Rate | None:
        """Likewise the most negative slope."""
        return self._fastest(-1, level, baseline, skip)

    def grid(self) -> np.ndarray:
        """Ascending x over the data, close enough together to show every turn of the curve."""
        self._under(None)
        return self._clock.restore(self._curve.grid(int(max(GRID_POINTS, 6 * self._curve.df))))

    def plot(self, nu: int = 0) -> Any:
        """Any data, the curve and its band, or a derivative and its band, as a HoloViews overlay."""
        return plotted(self, self._order(nu, with_errors=False))

    def __sub__(self, other: "Measurable") -> "Derived":
        """The difference of two series, over the x that both cover. Their noises are taken as independent."""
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
