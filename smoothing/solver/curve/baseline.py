"""The curve under the peaks, as a fit."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from smoothing.solver.baseline.under_peaks import under_peaks
from smoothing.solver.curve.fit import Fit
from smoothing.solver.inputs.arrays import Array, frozen
from smoothing.solver.inputs.observations import Observations
from smoothing.solver.model.penalties import checked_penalty


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Baseline(Fit):
    """`n` counts the rows that show the baseline, but `fitted` and `residuals` go on under the peaks.

    It has no adviser: the gaps under the peaks, and the stiffness, are meant.
    """

    direction: str  # in which the peaks point: "up" or "down"
    _rows: Observations
    _long_run_sigma: float

    @classmethod
    def of(cls, x: Any, y: Any, weights: Any, width: Any, direction: str) -> "Baseline":
        sites, missing, clock = checked_penalty(2, None).sites(x)
        rows = Observations.of_sites(sites, missing, y, weights, clock)
        problem, lam, posterior, scale, sign = under_peaks(rows, width, direction)
        way = "up" if sign > 0 else "down"
        return cls(lam, None, None, problem, posterior, direction=way, _rows=rows, _long_run_sigma=scale)

    @property
    def _band_scale(self) -> float:
        return self._long_run_sigma

    @cached_property
    def x(self) -> Array:
        return self._rows.per_input_row(self._rows.x)

    @cached_property
    def y(self) -> Array:
        return self._rows.per_input_row(self._rows.y)

    @cached_property
    def fitted(self) -> Array:
        return self._rows.per_input_row(self._curve.mean(self._rows.x, 0))

    @cached_property
    def residuals(self) -> Array:
        return frozen(self.y - self.fitted)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        shown = f"{self.n:,} of {self._rows.n:,} rows show the baseline"
        return *self._rows.notes, f"The peaks are taken to point {self.direction}, and {shown}."
