"""Dates and durations as numbers in a named unit."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from smoothing.data.deferred import pd
from smoothing.solver.arrays import Array

DAY = 86_400.0
TIME_UNITS = {  # in seconds
    "second": 1.0,
    "minute": 60.0,
    "hour": 3600.0,
    "day": DAY,
    "week": 7 * DAY,
    "month": 365.25 * DAY / 12,
    "year": 365.25 * DAY,
}
USUAL_UNITS = ("year", "day", "hour", "minute")
LEAST_UNITS_IN_SPAN = 5


@dataclass(frozen=True)
class TimeAxis:
    """x counts `unit`s since `origin`, which is None for durations."""

    unit: str
    origin: np.datetime64 | None

    @classmethod
    def measure(cls, column: pd.Series, unit: str | None) -> tuple[Array, TimeAxis]:
        """A column of times as numbers. By default the unit is the longest that suits its span."""
        if unit is not None and unit not in TIME_UNITS:
            raise ValueError(f"The unit of time must be one of {', '.join(TIME_UNITS)}, got {unit!r}")
        origin = None
        if column.dtype.kind == "M":
            column = column.dt.tz_convert(None) if column.dt.tz else column
            origin = column.min().to_datetime64().astype("M8[us]")
            column = column - origin
        seconds = column.to_numpy() / np.timedelta64(1, "s")
        if unit is None:
            span = (column.max() - column.min()) / pd.Timedelta(seconds=1)
            unit = next((u for u in USUAL_UNITS if span >= LEAST_UNITS_IN_SPAN * TIME_UNITS[u]), "second")
        return seconds / TIME_UNITS[unit], cls(unit, origin)

    @property
    def _origin_ms(self) -> float:
        return 0.0 if self.origin is None else float(self.origin.astype(np.int64)) / 1e3

    @property
    def _axis_per_unit(self) -> float:
        return TIME_UNITS[self.unit] * (1 if self.origin is None else 1e3)

    def to_axis(self, x: Array) -> Array:
        # To the microsecond, so that a range that ends at a row's own time includes the row.
        rounded = np.round(np.multiply(x, self._axis_per_unit), 6 if self.origin is None else 3)
        return np.asarray(rounded + self._origin_ms, dtype=float)

    def from_axis(self, coordinates: Array) -> Array:
        return np.asarray((coordinates - self._origin_ms) / self._axis_per_unit, dtype=float)

    def shown(self, x: Array) -> np.ndarray:
        if self.origin is None:
            return x
        microseconds = np.multiply(x, TIME_UNITS[self.unit] * 1e6)
        # Over centuries a float no longer holds microseconds, and midnight would become 23:59:59.999999.
        digits = -3 if np.abs(microseconds).max(initial=0) > 1e15 else 0
        return self.origin + np.round(microseconds, digits).astype("m8[us]")
