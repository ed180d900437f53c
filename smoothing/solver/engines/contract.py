"""The contract between the search for λ and whatever solves the penalised least squares.

An engine works in s = n·λ, on y that the caller has centred and scaled, with rows in input order.
"""

from typing import Any, NamedTuple, Protocol

from numpy.random import Generator

from smoothing.solver.inputs.arrays import Array


class Scan(NamedTuple):
    """What the restricted likelihood and its slope give, with one entry for each s."""

    rss: Array
    penalty: Array  # s·J, so that q = rss + penalty
    df: Array
    residual_df: Array
    log_determinant: Array  # up to a constant


class Sweep(NamedTuple):
    """Sums over the rows of a complete fit, with one entry for each s."""

    rss: Array
    df: Array
    residual_df: Array
    loocv: Array
    error: Array
    slope_error: Array


class Truth(NamedTuple):
    """The true curve and its slope at the data."""

    values: Array
    slopes: Array


class Posterior(Protocol):
    """The fit at one s. Variances are for σ = 1."""

    @property
    def rss(self) -> float: ...

    @property
    def df(self) -> float: ...

    @property
    def residual_df(self) -> float: ...

    def residuals(self) -> Array: ...

    def leverage(self) -> Array: ...

    def mean(self, x: Array, nu: Any, basis: Array | None = None) -> Array:
        """A derivative, plus the coefficients times the rows of `basis`."""

    def evaluate(self, x: Array, nu: Any, basis: Array | None = None) -> tuple[Array, Array]:
        """The same with its variance, for a derivative that has one."""


class CurvePosterior(Posterior, Protocol):
    def coefficients(self) -> tuple[Array, Array]:
        """The means and variances of the basis's coefficients."""

    def deviations(self, x: Array, nu: int, basis: Array | None, count: int, random: Generator) -> Array:
        """Joint draws of a derivative less its mean, one in each row."""

    def weighted_sum(
        self, x: Array, weights: Array, integrate: bool, basis: Array | None
    ) -> tuple[float, float]:
        """The mean and variance of Σ weights·f(x), plus `basis` times the coefficients.

        With `integrate` an antiderivative takes f's place, and the weights sum to zero.
        """

    @property
    def knots(self) -> Array: ...


class Engine(Protocol):
    n: int
    null_dimension: int
    rank: int  # df at λ = 0
    is_quick: bool  # whether a scan costs little more than the call, so that none is worth remembering
    s_range: tuple[float, float]  # a first guess of where df comes within 0.001 of its two limits
    s_limits: tuple[float, float]  # no s outside these is ever needed
    least_df_margin: float  # how near df can come to interpolation before residuals lose their digits
    largest_weight: float  # by which RSS can magnify the rounding of y

    def scan(self, s: Array) -> Scan: ...

    def sweep(self, s: Array, truth: Truth | None) -> Sweep: ...

    def solve(self, s: float) -> Posterior: ...


class Binned(Engine, Protocol):
    """Stands in for an engine of many rows, as if each row lay at the mean x of its bin.

    An engine may offer one by `binned()`, which gives None if the rows are few or bins would hide any signal.
    """

    variance: float  # of the white noise within the bins
    unresolving_s: (
        float  # above it, the rows' typical gap and not their closest pairs shapes V. 0 if none do.
    )
