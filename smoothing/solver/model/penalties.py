"""What a caller can say of the curve. Each is checked when it is made."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from math import prod
from typing import Any, ClassVar

import numpy as np

from smoothing.errors import InputError
from smoothing.solver.inputs.arrays import as_floats, real_number, unit_of, whole_number
from smoothing.solver.inputs.nodes import Nodes
from smoothing.solver.inputs.observations import Observations
from smoothing.solver.inputs.time_stamps import Clock
from smoothing.solver.model.covariances import KernelPrior, PeriodicPrior, Prior, ProcessPrior
from smoothing.solver.model.process import Process

HIGHEST_ORDER = 6
FASTEST_RATE = 1e6  # of L, over the span: the filter takes two steps for each unit


def length(name: str, value: Any, clock: Clock | None = None) -> float:
    """A positive distance along x. A duration becomes seconds, as time stamps do, unless x has a unit."""
    value = (clock or Clock(unit=unit_of(value))).distance(name, value)
    return real_number(name, value, "a positive, finite number", lambda number: 0 < number < np.inf)


class Penalty:
    """What the solver asks of any penalty. The answers here are those of ∫ (f⁽ᵐ⁾)² along a line."""

    kind: ClassVar[str]  # its name in `support.py`
    has_free_order: ClassVar[bool] = True

    @property
    def order(self) -> int:
        return self.m  # type: ignore[attr-defined]

    @property
    def given(self) -> "Penalty | None":
        """As the caller writes it."""
        return self

    @property
    def repeats_after(self) -> float | None:
        return None

    def with_order(self, m: int) -> "Penalty":
        return replace(self, m=m)  # type: ignore[type-var]

    def along(self, clock: Clock) -> "Penalty":
        """With its lengths in the numbers that x has become."""
        return self

    def sites(self, x: Any) -> tuple[Any, Any, Clock]:
        """The caller's x as the solver holds it, which of them are missing, and how they were converted."""
        sites, clock = Observations.positions(x)
        return sites, np.isnan(sites), clock

    def nodes(self, data: Observations) -> Nodes | None:
        """None where x is not a line, which leaves only the dense engine."""
        return Nodes.sort(data.x)

    def process(self, span: float) -> Process:
        return Process((0.0,) * self.order)

    def covariance(self, sites: Any, span: float) -> Prior:
        return ProcessPrior(self.process(span), sites, span)


@dataclass(frozen=True)
class Polynomial(Penalty):
    """The papers' penalty, which the caller asks for with `m` alone."""

    m: int
    kind = "polynomial"

    @property
    def given(self) -> None:
        return None


@dataclass(frozen=True)
class Periodic(Penalty):
    """A penalty for a curve that repeats exactly: ∫ (f⁽ᵐ⁾)² over one period.

    Parameters
    ----------
    period : float or duration
        The length of one cycle, in x's units.
    m : int
        The penalised derivative.

    Examples
    --------
    >>> x = np.linspace(0, 6, 200)
    >>> y = np.sin(x) + np.random.default_rng(0).normal(0, 0.02, 200)
    >>> fit = smoothing.fit(x, y, penalty=smoothing.Periodic(2 * np.pi))
    >>> print(f"{fit(2.5 * np.pi):.1f}")
    1.0
    """

    period: float
    m: int = 2
    _given: Any = field(default=None, init=False, repr=False, compare=False)
    kind = "periodic"

    def __post_init__(self) -> None:
        object.__setattr__(self, "_given", self.period)
        period = length("period", self.period)
        if unit_of(self.period) is None:  # a quantity waits for the unit of x
            object.__setattr__(self, "period", period)
        whole_number("m", self.m, 1, HIGHEST_ORDER)

    @property
    def repeats_after(self) -> float:
        return self.period

    def along(self, clock: Clock) -> "Periodic":
        return replace(self, period=length("period", self._given, clock))

    def nodes(self, data: Observations) -> Nodes | None:
        return Nodes.wrap(data.x, self.period) if data.n else super().nodes(data)

    def process(self, span: float) -> Process:
        return Process((0.0,) * self.m, periodic=True)

    def covariance(self, sites: Any, span: float) -> Prior:
        return PeriodicPrior(self.m, sites, span)


@dataclass(frozen=True)
class LSpline(Penalty):
    """The penalty ∫ (Lf)², which leaves the solutions of Lf = 0 unpenalised (Kimeldorf and Wahba 1970).

    Parameters
    ----------
    coefficients : sequence of float
        c₀, c₁, … of L = Σ cⱼ·Dʲ, in x's units.
    stationary : bool
        Whether f is instead a process of mean zero over the whole line. Every solution of Lf = 0 must then
        decay.

    Examples
    --------
    >>> x = np.linspace(0, 6, 200)
    >>> y = np.sin(x) + np.random.default_rng(0).normal(0, 0.02, 200)
    >>> sinusoid = smoothing.fit(x, y, lam=np.inf, penalty=smoothing.LSpline([1, 0, 1]))
    >>> print(f"{sinusoid(2.5 * np.pi):.1f}")
    1.0
    """

    coefficients: Sequence[float]
    stationary: bool = False
    kind, has_free_order = "lspline", False

    def __post_init__(self) -> None:
        values = as_floats("coefficients", self.coefficients)
        if values.ndim != 1 or not 2 <= len(values) <= HIGHEST_ORDER + 1 or not np.isfinite(values).all():
            raise InputError(
                f"coefficients must be 2 to {HIGHEST_ORDER + 1} finite numbers, the lowest derivative's "
                f"first, got {self.coefficients!r}"
            )
        if values[-1] == 0:
            raise InputError(f"coefficients must not end in zero, got {self.coefficients!r}")
        object.__setattr__(self, "coefficients", tuple(values.tolist()))
        roots = np.roots(values[::-1])
        if self.stationary and not (roots.real < -1e-9 * np.abs(roots)).all():
            raise InputError(
                "stationary=True needs every solution of Lf = 0 to decay, but L has a root with real part "
                f"{roots.real.max() + 0:.3g}"
            )

    @property
    def m(self) -> int:
        return len(self.coefficients) - 1

    def process(self, span: float) -> Process:
        *lower, highest = self.coefficients
        # One factor at a time, since a power of the span alone may overflow.
        scaled = tuple(prod([a / highest, *[span] * (self.m - j)]) for j, a in enumerate(lower))
        if not np.isfinite(scaled).all() or Process(scaled).rate > FASTEST_RATE:
            raise InputError(
                "L changes too fast for these data: its periods and time constants, in x's units, "
                f"must be above about {span / FASTEST_RATE:.3g}."
            )
        return Process(scaled, self.stationary)


@dataclass(frozen=True)
class Kernel(Penalty):
    """A penalty given by a prior covariance on any index set. x is then an array with one site in each row.

    Parameters
    ----------
    function : callable
        `function(a, b)` gives the covariances of two arrays of sites, with shape (len(a), len(b)).
    null : callable, optional
        `null(a)` gives the unpenalised functions as columns.

    Examples
    --------
    >>> x = np.linspace(0, 6, 200)
    >>> y = np.sin(x) + np.random.default_rng(0).normal(0, 0.02, 200)
    >>> gaussian = smoothing.Kernel(lambda a, b: np.exp(-np.subtract.outer(a, b) ** 2))
    >>> print(smoothing.fit(x, y, penalty=gaussian)([np.pi / 2]).round(1))
    [1.]
    """

    function: Callable[[Any, Any], Any]
    null: Callable[[Any], Any] | None = None
    kind, has_free_order = "kernel", False

    def __post_init__(self) -> None:
        if not callable(self.function) or not (self.null is None or callable(self.null)):
            raise InputError(f"function and null must be functions, got {self.function!r} and {self.null!r}")

    @property
    def order(self) -> int:
        return 0

    def sites(self, x: Any) -> tuple[Any, Any, Clock]:
        clock = Clock(unit=unit_of(x))
        sites = np.atleast_1d(Observations.any_sites("x", x, clock))
        missing = np.isnan(sites).reshape(len(sites), -1).any(axis=1) if sites.dtype.kind == "f" else False
        return sites, missing, clock

    def nodes(self, data: Observations) -> None:
        return None

    def covariance(self, sites: Any, span: float) -> Prior:
        return KernelPrior(self.function, self.null, sites)


def checked_penalty(m: Any, penalty: Any) -> Penalty:
    m = whole_number("m", m, 1, HIGHEST_ORDER)
    if penalty is None:
        return Polynomial(m)
    if not isinstance(penalty, Penalty):
        raise InputError(f"penalty must be Periodic(…), LSpline(…) or Kernel(…), got {penalty!r}")
    if m not in (2, penalty.order):  # 2 is the default, which cannot be told from a wish
        raise InputError(f"m = {m} disagrees with the penalty, which sets its own order: got {penalty!r}")
    return penalty
