"""What every export is made from."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from smoothing.analysis.measure_options import SUBTRACTED, Measures
from smoothing.analysis.measures import Measured
from smoothing.analysis.memo import Memo
from smoothing.analysis.model import Model
from smoothing.analysis.picture import Picture, Shown, Window
from smoothing.data.dataset import Dataset
from smoothing.solver import AR1, Criteria, Fit, Smoother
from smoothing.solver.inputs.arrays import Array


def _extent(values: Array) -> Window:
    return float(values.min()), float(values.max())


@dataclass(frozen=True, eq=False)
class Analysis:
    """A fit of `model` to a dataset. `sigma` is the assumed noise level."""

    dataset: Dataset
    fit: Fit
    smoother: Smoother
    sigma: float | None = None
    model: Model = field(default_factory=Model)
    shown: Shown = field(default_factory=Shown)
    measures: Measures = field(default_factory=Measures)
    memory: dict[Hashable, Memo[Any]] = field(default_factory=dict)  # of what has been measured already

    @cached_property
    def measured(self) -> Measured:
        return Measured(self.dataset, self.fit, self.measures, self.memory)

    def picture(self, nu: int = 0) -> Picture:
        baseline, subtract = self.measured.baseline, self.measures.baseline == SUBTRACTED
        return Picture(self.dataset, self.fit, self.shown, nu, baseline=baseline, subtract=subtract)

    @property
    def rho(self) -> float | None:
        return self.fit.noise.rho if isinstance(self.fit.noise, AR1) else None

    @property
    def n_fitted(self) -> int:
        """The n of λ, V and the diagnostics. With filtered noise it counts means, and `fit.n` rows."""
        return self.smoother.n

    @cached_property
    def width_range(self) -> Window | None:
        """The least and the greatest smoothing width, if λ varies along x."""
        return _extent(self.fit.width_at(self.dataset.x)) if self.fit.adaptive else None

    @cached_property
    def sigma_range(self) -> Window | None:
        """Likewise for the noise level."""
        return _extent(self.fit.sigma_at(self.dataset.x)) if self.fit.varying_noise else None

    @cached_property
    def order_criteria(self) -> dict[int, Criteria]:
        return {m: problem.criteria() for m, problem in self.smoother.orders.items()}

    @cached_property
    def criteria(self) -> Criteria:
        return self.smoother.criteria(sigma=self.sigma, truth=self.dataset.truth)
