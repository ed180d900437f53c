"""Dates and durations as numbers in a named unit."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from smoothing.errors import InputError
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.inputs.durations import SECONDS_IN_UNIT
from smoothing.solver.inputs.time_stamps import Clock

if TYPE_CHECKING:
    import pandas as pd

TIME_UNITS = SECONDS_IN_UNIT
USUAL_UNITS = ("year", "day", "hour", "minute")
LEAST_UNITS_IN_SPAN = 5
ZONES = "zones"  # the key in a frame's `attrs` of each column's zone, for times that are kept as written
AXIS_UNITS = "axis_units"  # and that of the unit in which a column of durations is drawn, if not seconds
ZONE_PATTERN = r"UTC([-+]\d{2,3}:\d\d)?"


def zone_name(minutes: int) -> str:
    """The zone that is so far ahead of UTC."""
    hours, rest = divmod(abs(minutes), 60)
    return f"UTC{'+' if minutes > 0 else '-'}{hours:02}:{rest:02}" if minutes else "UTC"


def minutes_ahead(zone: str | None) -> int:
    """The inverse of `zone_name`. Dates with no known zone are taken as UTC."""
    if zone is None or zone == "UTC":
        return 0
    hours, minutes = zone[4:].split(":")
    return (60 * int(hours) + int(minutes)) * (1 if zone[3] == "+" else -1)


def column_zone(frame: pd.DataFrame, name: str | None) -> str | None:
    return frame.attrs.get(ZONES, {}).get(name)


def column_axis_unit(table: pd.DataFrame | pd.Series, name: Hashable) -> str | None:
    return table.attrs.get(AXIS_UNITS, {}).get(name)


def usual_unit(seconds: Array) -> str:
    """The longest that suits the span."""
    span = np.fmax.reduce(seconds, initial=-np.inf) - np.fmin.reduce(seconds, initial=np.inf)
    return next((unit for unit in USUAL_UNITS if span >= LEAST_UNITS_IN_SPAN * TIME_UNITS[unit]), "second")


@dataclass(frozen=True)
class TimeAxis:
    """x counts `unit`s since `origin`, which is None for durations. `zone` is that of the dates, if known.

    Durations are drawn and typed in `axis_unit`, which stays when another `unit` is chosen.
    """

    unit: str
    origin: np.datetime64 | None
    zone: str | None = None
    axis_unit: str = "second"

    @classmethod
    def measure(cls, column: pd.Series, unit: str | None, zone: str | None = None) -> tuple[Array, TimeAxis]:
        """A column of times as numbers. By default the unit is the longest that suits its span."""
        if unit is not None and unit not in TIME_UNITS:
            raise InputError(f"The unit of time must be one of {', '.join(TIME_UNITS)}, got {unit!r}")
        origin = None
        if column.dtype.kind == "M":
            if column.dt.tz:
                column, zone = column.dt.tz_convert(None), "UTC"
            origin = column.min().to_datetime64().astype("M8[us]")
        seconds = Clock(True, origin).numbers("x", column.to_numpy())
        unit = unit or usual_unit(seconds)
        axis_unit = column_axis_unit(column, column.name) or cls.axis_unit
        return seconds / TIME_UNITS[unit], cls(unit, origin, zone, axis_unit)

    @property
    def _origin_ms(self) -> float:
        return 0.0 if self.origin is None else float(self.origin.astype(np.int64)) / 1e3

    @property
    def _axis_per_unit(self) -> float:
        seconds = TIME_UNITS[self.unit]
        return seconds / TIME_UNITS[self.axis_unit] if self.origin is None else seconds * 1e3

    def to_axis(self, x: Array) -> Array:
        # To the microsecond, so that a range that ends at a row's own time includes the row.
        if self.origin is None:
            seconds = np.round(np.multiply(x, TIME_UNITS[self.unit]), 6)
            return np.asarray(seconds / TIME_UNITS[self.axis_unit], dtype=float)
        return np.asarray(np.round(np.multiply(x, self._axis_per_unit), 3) + self._origin_ms, dtype=float)

    def duration_label(self, name: str) -> str:
        """For durations in plot coordinates."""
        return f"{name} ({'s' if self.axis_unit == 'second' else f'{self.axis_unit}s'})"

    def from_axis(self, coordinates: Array) -> Array:
        return np.asarray((coordinates - self._origin_ms) / self._axis_per_unit, dtype=float)

    def shown(self, x: Array) -> np.ndarray:
        if self.origin is None:
            return x
        microseconds = np.multiply(x, TIME_UNITS[self.unit] * 1e6)
        # Over centuries a float no longer holds microseconds, and midnight would become 23:59:59.999999.
        digits = -3 if np.abs(microseconds).max(initial=0) > 1e15 else 0
        return self.origin + np.round(microseconds, digits).astype("m8[us]")
