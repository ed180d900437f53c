"""What a caller can say of the curve and its noise. Each is checked when it is made."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from smoothing.solver.inputs.arrays import Array, as_floats, real_number, unit_of, whole_number
from smoothing.solver.inputs.time_stamps import Clock

HIGHEST_ORDER = 6


def length(name: str, value: Any, clock: Clock | None = None) -> float:
    """A positive distance along x. A duration becomes seconds, as time stamps do, unless x has a unit."""
    value = (clock or Clock(unit=unit_of(value))).distance(name, value)
    return real_number(name, value, "a positive, finite number", lambda number: 0 < number < np.inf)


@dataclass(frozen=True)
class Periodic:
    """A curve that repeats after `period`, in x's units, with the penalty ∫ (f⁽ᵐ⁾)² over one period."""

    period: float
    m: int = 2
    _given: Any = field(default=None, init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "_given", self.period)
        period = length("period", self.period)
        if unit_of(self.period) is None:  # a quantity waits for the unit of x
            object.__setattr__(self, "period", period)
        whole_number("m", self.m, 1, HIGHEST_ORDER)

    def _along(self, clock: Clock) -> "Periodic":
        return replace(self, period=length("period", self._given, clock))


@dataclass(frozen=True)
class LSpline:
    """The penalty ∫ (Lf)², with L = Σ coefficients[j]·Dʲ in x's units (Kimeldorf and Wahba 1970).

    The solutions of Lf = 0 go unpenalised. With `stationary`, f is instead a process of mean zero
    over the whole line, which needs every such solution to decay.
    """

    coefficients: Sequence[float]
    stationary: bool = False

    def __post_init__(self) -> None:
        values = as_floats("coefficients", self.coefficients)
        if values.ndim != 1 or not 2 <= len(values) <= HIGHEST_ORDER + 1 or not np.isfinite(values).all():
            raise ValueError(
                f"coefficients must be 2 to {HIGHEST_ORDER + 1} finite numbers, the lowest derivative's "
                f"first, got {self.coefficients!r}"
            )
        if values[-1] == 0:
            raise ValueError(f"coefficients must not end in zero, got {self.coefficients!r}")
        object.__setattr__(self, "coefficients", tuple(values.tolist()))
        roots = np.roots(values[::-1])
        if self.stationary and not (roots.real < -1e-9 * np.abs(roots)).all():
            raise ValueError(
                "stationary=True needs every solution of Lf = 0 to decay, but L has a root with real part "
                f"{roots.real.max() + 0:.3g}"
            )

    @property
    def m(self) -> int:
        return len(self.coefficients) - 1


@dataclass(frozen=True)
class Kernel:
    """A prior covariance on any index set. x is then an array with one site in each row.

    `function(a, b)` gives the covariances of two such arrays, with shape (len(a), len(b)).
    `null(a)` gives the unpenalised functions as columns.
    """

    function: Callable[[Any, Any], Any]
    null: Callable[[Any], Any] | None = None

    def __post_init__(self) -> None:
        if not callable(self.function) or not (self.null is None or callable(self.null)):
            raise ValueError(f"function and null must be functions, got {self.function!r} and {self.null!r}")


@dataclass(frozen=True)
class AR1:
    """Noise whose correlation is ρ^(|Δx| / median gap). With no `rho`, REML estimates it."""

    rho: float | None = None

    def __post_init__(self) -> None:
        if self.rho is not None:
            rho = real_number("rho", self.rho, "from 0 up to, but not, 1", lambda value: 0 <= value < 1)
            object.__setattr__(self, "rho", rho)


@dataclass(frozen=True)
class Step:
    """A function for `basis`: 0 before `at`, and 1 from there on."""

    at: Any

    def __call__(self, x: np.ndarray, nu: int = 0) -> Array:
        own = Clock.of(self.at)
        clock = own if x.dtype.kind == "M" else Clock(own.is_time, unit=own.unit)
        return np.where(clock.numbers("x", x) >= clock.numbers("A step's position", self.at), nu == 0, 0.0)

    def _along(self, clock: Clock) -> "Step":
        """The same step for the x that a basis function is given, which have lost their unit and zone."""
        if clock.origin is None:
            return Step(clock.distance("A step's position", self.at))
        clock.numbers("A step's position", self.at)  # refuses what cannot be placed among the stamps
        return self


Penalty = Periodic | LSpline | Kernel
