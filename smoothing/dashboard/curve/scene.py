"""What the page shows: immutable results, already cut down to the size of a screen.

A part that did not change is the same object as in the scene before, so views compare by identity.
"""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from smoothing.analysis.criteria import CriteriaCurves
from smoothing.analysis.measures import Measured
from smoothing.analysis.picture import Layer, Series
from smoothing.dashboard.session.settings import Snapshot
from smoothing.dashboard.session.stage import Unfitted
from smoothing.data.dataset import Dataset
from smoothing.solver import Fit, Smoother


@dataclass(frozen=True, eq=False)
class UnfittedCurve(Unfitted):
    snapshot: Snapshot
    dataset: Dataset
    layers: tuple[Layer, ...]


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
    measured: Measured  # only its baseline has been computed
    lam_range: tuple[float, float]
    noise_estimate: float
    layers: tuple[Layer, ...]  # of the fit's plot
    derivative_layers: tuple[Layer, ...]
    residuals: Series | None
    baseline_fault: str = ""  # why there is none, though it is asked for
    season: Series | None = None
    derivative_title: str = "Derivative"  # with a season, the derivative is the trend's
    comparison: CriteriaCurves | None = None
    inefficiency: float | None = None

    def drawn(self, key: str) -> Any:
        """The data of the layer with this key, or None."""
        return next((each.data for each in (*self.layers, *self.derivative_layers) if each.key == key), None)

    @property
    def points(self) -> Series:
        return self.drawn("points")

    @property
    def curve(self) -> Series:
        return self.drawn("fit")

    @property
    def derivative(self) -> Series:
        return self.drawn("derivative")

    def within_range(self, lam: float) -> float:
        """The nearest λ that a logarithmic slider or axis can show: a rule may choose 0 or ∞."""
        low, high = self.lam_range
        return min(max(lam, low), high)

    def less_baseline(self, label: str) -> str:
        return label if self.measured.subtracted is None else f"{label} − baseline"

    @property
    def viewpoint(self) -> Hashable:
        """What is being looked at, and through which zoom. It stays the same while a slider moves."""
        return self.snapshot.source.subject, self.snapshot.window
