"""What the rows show before any model is fitted to them."""

from functools import cached_property
from math import exp, sqrt

import numpy as np

from smoothing.solver.choice.noise_level import pseudo_residuals
from smoothing.solver.estimation import data_checks, robust
from smoothing.solver.estimation.plan import Plan
from smoothing.solver.posterior.gaps import PLAIN_SHARE

FEWEST_ROWS = 30  # with fewer, nothing can be said about the noise


class Facts:
    """Each is worked out when it is first asked for."""

    def __init__(self, plan: Plan) -> None:
        self._plan, self._y = plan, plan.data.y[plan.line.order]
        self.has_few_rows = plan.line.distinct < FEWEST_ROWS

    @cached_property
    def is_counts(self) -> bool:
        return data_checks.is_counts(self._y)

    @cached_property
    def is_binary_or_rare(self) -> bool:
        """0/1 data or rare counts, in which a run of zeros is neither a flat nor a quiet stretch."""
        return data_checks.is_binary(self._y) or (self.is_counts and bool(np.median(self._y) <= 1))

    @cached_property
    def has_even_scatter(self) -> bool:
        """Whether neighbours differ about as much in each sixth of the rows."""
        plan, y = self._plan, self._y / (np.ptp(self._y) or 1.0)
        weights = None if plan.data.weights is None else plan.data.weights[plan.line.order]
        sizes = np.abs(pseudo_residuals(plan.line.rows_x, y, weights))
        stretches = np.array_split(sizes, max(2, min(6, len(sizes) // 15)))
        levels = [np.quantile(stretch, 0.7) for stretch in stretches]
        # The log of such a quantile has a standard error of about 1.2/√n.
        return bool(max(levels) <= min(levels) * exp(4 / sqrt(len(stretches[0]))))

    @cached_property
    def has_far_rows(self) -> bool:
        return bool(robust.first_scores(self._plan).max() > data_checks.outlier_threshold(len(self._y)))

    @property
    def has_long_gap(self) -> bool:
        return self._plan.line.distinct > FEWEST_ROWS and bool(self._plan.line.row_gaps.max() > PLAIN_SHARE)

    @property
    def is_piecewise_constant(self) -> bool:
        return bool(np.mean(np.diff(self._y) == 0) > 0.5)
