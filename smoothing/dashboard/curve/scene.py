"""What the page shows: immutable results, already cut down to the size of a screen.

A part that did not change is the same object as in the scene before, so views compare by identity.
"""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass

from smoothing.dashboard.session.settings import Snapshot
from smoothing.data.dataset import Dataset
from smoothing.data.examples import Array
from smoothing.solver import Fit, Smoother


@dataclass(frozen=True, eq=False)
class Series:
    """Points or a curve, with the two edges of its band where it has one. x is in plot coordinates."""

    x: Array
    y: Array
    band: tuple[Array, Array] | None = None


@dataclass(frozen=True, eq=False)
class Bundle:
    """Curves over the same x, one in each row of `ys`."""

    x: Array
    ys: Array


@dataclass(frozen=True, eq=False)
class Stretches:
    """Ranges of x, each with the sign that the slope credibly has there."""

    starts: Array
    ends: Array
    signs: Array


@dataclass(frozen=True)
class Choice:
    """The λ that one criterion picks. `height` is where its mark sits on the plot of criteria."""

    lam: float
    df: float
    height: float
    inefficiency: float | None


@dataclass(frozen=True, eq=False)
class Comparison:
    """The criteria over λ and each one's choice, keyed by the solver's names. Free of the current λ."""

    lams: Array
    curves: Mapping[str, Array]
    choices: Mapping[str, Choice]
    variance: float


@dataclass(frozen=True, eq=False)
class Preview:
    """Approximate curves at a λ that has no exact scene yet. They are drawn, and nothing is read off them."""

    lam: float
    curve: Series
    derivative: Series


@dataclass(frozen=True, eq=False)
class Scene:
    """One consistent picture. `comparison` is None while it is still being computed for large data."""

    snapshot: Snapshot
    dataset: Dataset
    smoother: Smoother
    fit: Fit
    lam_range: tuple[float, float]
    noise_estimate: float
    points: Series
    excluded: Series
    curve: Series
    truth: Series | None
    derivative: Series
    true_derivative: Series | None
    residuals: Series | None
    outliers: Series | None
    prediction: Bundle | None
    draws: Bundle | None
    slopes: Stretches | None
    comparison: Comparison | None = None
    inefficiency: float | None = None

    @property
    def viewpoint(self) -> Hashable:
        """What is being looked at, and through which zoom. It stays the same while a slider moves."""
        return self.snapshot.source.subject, self.snapshot.window

    def within_range(self, lam: float) -> float:
        """The nearest λ that a logarithmic slider or axis can show: a rule may choose 0 or ∞."""
        low, high = self.lam_range
        return min(max(lam, low), high)
