"""What the page shows: immutable results, already cut down to the size of a screen.

A part that did not change is the same object as in the scene before, so views compare by identity.
"""

from collections.abc import Hashable
from dataclasses import dataclass

from smoothing.analysis.criteria import Comparison
from smoothing.analysis.measures import Measured
from smoothing.analysis.series import Bundle, Series, Stretches
from smoothing.dashboard.session.lam_range import WithLamRange
from smoothing.dashboard.session.settings import Snapshot
from smoothing.data.dataset import Dataset
from smoothing.solver import Fit, Smoother


@dataclass(frozen=True, eq=False)
class Preview:
    """Approximate curves at a λ that has no exact scene yet. They are drawn, and nothing is read off them."""

    lam: float
    curve: Series
    derivative: Series


@dataclass(frozen=True, eq=False)
class Scene(WithLamRange):
    """One consistent picture. `comparison` is None while it is still being computed for large data."""

    snapshot: Snapshot
    dataset: Dataset
    smoother: Smoother
    fit: Fit
    measured: Measured  # only its baseline has been computed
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
    overlaid: Series | None = None
    overlaid_derivative: Series | None = None
    baseline: Series | None = None
    baseline_fault: str = ""  # why there is none, though it is asked for
    through: Series | None = None
    trend: Series | None = None
    season: Series | None = None
    derivative_title: str = "Derivative"  # with a season, the derivative is the trend's
    comparison: Comparison | None = None
    inefficiency: float | None = None

    def less_baseline(self, label: str) -> str:
        return label if self.measured.subtracted is None else f"{label} − baseline"

    @property
    def viewpoint(self) -> Hashable:
        """What is being looked at, and through which zoom. It stays the same while a slider moves."""
        return self.snapshot.source.subject, self.snapshot.window
