"""One cycle of a fit's season, on an axis that follows the calendar where the period does."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property

import numpy as np

from smoothing.data.dataset import Dataset
from smoothing.data.formats import number, with_error
from smoothing.solver import Fit
from smoothing.solver.fitting.access import peak_position
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.inputs.durations import DAY, SECONDS_IN_UNIT, cycle_name

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
EPOCH, DAY_MS = datetime(1970, 1, 1), 1000 * DAY
FIRST_MONDAY = 4  # days from the epoch


@dataclass(frozen=True)
class Calendar:
    """A cycle as the first of its kind in 1970, in ms. `format` writes a place in it, for Bokeh."""

    label: str
    format: str
    ticks: Mapping[float, str] = field(default_factory=dict)
    start: float = 0.0


CALENDARS = {
    "year": Calendar(
        "Time of year",
        "%d %b",
        {(datetime(1970, k + 1, 1) - EPOCH).days * DAY_MS: name for k, name in enumerate(MONTHS)},
    ),
    "week": Calendar(
        "Day of the week",
        "%a %H:%M",
        {(FIRST_MONDAY + k) * DAY_MS: name for k, name in enumerate(WEEKDAYS)},
        FIRST_MONDAY * DAY_MS,
    ),
    "day": Calendar("Time of day", "%H:%M", {k * DAY_MS / 24: f"{k:02}:00" for k in range(0, 25, 6)}),
}


def period_text(dataset: Dataset, period: float) -> str:
    unit = dataset.time.unit if dataset.time else None
    if name := cycle_name(period, unit):
        return f"1 {name}"
    return f"{number(period, 6)} {dataset.length_unit}".strip()


@dataclass(frozen=True, eq=False)
class Cycle:
    """Under a logarithmic y the season multiplies the trend, and is shown as that factor."""

    dataset: Dataset
    fit: Fit

    @cached_property
    def calendar(self) -> Calendar | None:
        time = self.dataset.time
        name = cycle_name(self.fit.season.period, time.unit) if time and self.dataset.has_dates else None
        return CALENDARS.get(name or "")

    @cached_property
    def ends(self) -> tuple[float, float]:
        """Of the axis."""
        if self.calendar is None or self.dataset.time is None:
            return 0.0, self.fit.season.period
        length = self.fit.season.period * SECONDS_IN_UNIT[self.dataset.time.unit] * 1000
        return self.calendar.start, self.calendar.start + length

    @cached_property
    def _start(self) -> float:
        """An x at which the axis starts. Years are not all alike, so the mean New Year stands for them."""
        if self.calendar is None:
            return 0.0
        start = self.calendar.start + DAY_MS / 8 * (self.calendar is CALENDARS["year"])
        return float(self.dataset.from_axis(np.array(start))) % self.fit.season.period

    def x(self, count: int) -> Array:
        """Even x of the fit, from one end of the axis to the other."""
        return self._start + np.linspace(0, self.fit.season.period, count)

    @property
    def x_label(self) -> str:
        if self.calendar:
            return self.dataset.with_zone(self.calendar.label)
        name = "Time from the start" if self.dataset.has_dates else self.dataset.x_label
        return f"{self.dataset.scales.x_name(name)} modulo {period_text(self.dataset, self.ends[1])}"

    @property
    def y_label(self) -> str:
        return "Factor" if self.dataset.scales.log_y else self.dataset.y_label

    @cached_property
    def peak(self) -> str:
        """Where in the cycle it is highest."""
        (low, high), season = self.ends, self.fit.season
        place = low + (high - low) * ((peak_position(season) - self._start) / season.period % 1)
        if self.calendar is None:
            return f"at {number(place, 3)} {self.dataset.length_unit}".strip()
        moment = EPOCH + timedelta(milliseconds=float(place))
        if self.calendar is CALENDARS["year"]:
            return f"on {moment.day} {MONTHS[moment.month - 1]}"
        day = f"on {WEEKDAYS[moment.weekday()]} " if self.calendar is CALENDARS["week"] else ""
        return f"{day}at {moment:%H:%M}"

    @property
    def swing(self) -> str:
        scales, season = self.dataset.scales, self.fit.season
        value, error = np.array([season.swing, season.swing_stderr])
        shown = float(scales.continuous_y(value)), float(scales.shown_error(value, error))
        return ("a factor of " if scales.log_y else "") + with_error(*shown)

    @property
    def harmonics(self) -> str:
        count = self.fit.season.harmonics
        return f"{count} harmonic{'s' * (count > 1)}"

    @property
    def summary(self) -> str:
        return f"swing {self.swing}, highest {self.peak}, {self.harmonics}"
