"""What every export is made from."""

from dataclasses import dataclass
from functools import cached_property

from smoothing.data.dataset import Dataset
from smoothing.solver import Criteria, Fit, Smoother


@dataclass(frozen=True, eq=False)
class Analysis:
    """A fit to a dataset. `sigma` is the assumed noise level, and `nu` the derivative of interest."""

    dataset: Dataset
    fit: Fit
    smoother: Smoother
    sigma: float | None = None
    nu: int = 1

    @cached_property
    def criteria(self) -> Criteria:
        return self.smoother.criteria(sigma=self.sigma, truth=self.dataset.truth)
