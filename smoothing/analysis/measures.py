"""What is measured on a fit, in the user's units, for the page, the command and the exports alike."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from math import ceil, floor
from typing import Any, TypeVar

import numpy as np

from smoothing.analysis.measure_options import OFF, SUBTRACTED, Measures
from smoothing.analysis.range_measures import (
    Quantity,
    area_unit,
    fitted_ends,
    over_range,
    range_notes,
    x_unit_or_name,
)
from smoothing.analysis.step import Step
from smoothing.data.dataset import Dataset
from smoothing.data.formats import supported
from smoothing.data.time_axis import TIME_UNITS
from smoothing.errors import InputError
from smoothing.solver import Feature, Fit, Peak
from smoothing.solver.curve.baseline import Baseline

T = TypeVar("T")

CLEAR_RISE = 5.0  # times σ̂
MOST_TURNS = 200  # of an angle: each takes a search of its own for crossings
PEAK_COLUMNS = {
    "x": "At",
    "prominence": "Prominence",
    "height": "Height",
    "width": "Width at half height",
    "area": "Area",
}


@dataclass(frozen=True, eq=False)
class Measured:
    """The answers to `request`. Each is computed when it is read, and may raise a `ValueError` of its own.

    Those that share a `memory` do not compute a part again while its inputs are the same. Places and their
    errors are in the units of `dataset.x`, as the fit's are.
    """

    dataset: Dataset
    fit: Fit
    request: Measures = field(default_factory=Measures)
    memory: dict[Hashable, Step[Any]] = field(default_factory=dict)

    def _part(self, function: Callable[..., T], *arguments: Any) -> T:
        return self.memory.setdefault(function, Step(function))(self.dataset, *arguments)

    @property
    def baseline(self) -> Fit | None:
        """It depends on the data alone, so a move of λ keeps it."""
        if self.request.baseline == OFF:
            return None
        if reason := baseline_obstacle(self.dataset, self.request.baseline):
            raise InputError(reason)
        return self._part(_baseline, self.request.baseline_width, self.request.peak_direction)

    @property
    def subtracted(self) -> Fit | None:
        return self.baseline if self.request.baseline == SUBTRACTED else None

    @property
    def over_range(self) -> tuple[Quantity, ...]:
        """The area and the mean slope, and on log scales the mean of the plotted slope too."""
        between = self.request.between
        return self._part(over_range, self.fit, between, self.subtracted) if between else ()

    @property
    def range_text(self) -> str:
        """Such as "2.5 to 4"."""
        dataset = self.dataset
        ends = dataset.shown(fitted_ends(dataset, self.request.between))
        if not dataset.has_dates:
            unit = dataset.length_unit if dataset.time else dataset.x_parts[1]
            return "{:.10g} to {:.10g}".format(*ends) + f" {unit}" * bool(unit)
        dates = np.datetime_as_string((ends + np.timedelta64(500, "us")).astype("M8[ms]"), "auto")
        return dataset.with_zone(" to ".join(dates).replace("T", " "))

    @property
    def range_notes(self) -> tuple[str, ...]:
        between = self.request.between
        return tuple(range_notes(self.dataset, self.fit, between)) if between else ()

    @property
    def crossings(self) -> tuple[Feature, ...]:
        """In ascending x. The `value` of each is its level."""
        levels, nu = self.request.crossings, self.request.crossing_order
        return self._part(_crossings, self.fit, levels, nu, self.subtracted) if levels else ()

    @property
    def crossed_by(self) -> str:
        """The name of what crosses the levels."""
        nu, dataset = self.request.crossing_order, self.dataset
        name = dataset.derivative_label(nu, longest=40) if nu else dataset.y_label
        name = "the trend’s " * bool(nu and self.fit.has_season) + name
        return name + " less the baseline" * (self.request.baseline == SUBTRACTED)

    @property
    def all_peaks(self) -> tuple[Peak, ...]:
        return self._part(_peaks, self.fit, self.baseline)

    @property
    def peaks(self) -> tuple[Peak, ...]:
        """Those that pass the filter, the most prominent first."""
        peaks, share = self.all_peaks, self.request.least_prominence or 0.0
        return tuple(peak for peak in peaks if peak.prominence >= share * peaks[0].prominence)

    @property
    def peak_notes(self) -> tuple[str, ...]:
        """Says so if the baseline has taken the curve's tallest rise for drift."""
        from scipy.signal import find_peaks

        peaks, x = self.all_peaks, self.dataset.x
        if self.fit.has_season or any(peak.height < 0 for peak in peaks):
            return ()
        tops, found = find_peaks(self.fit.fitted, prominence=CLEAR_RISE * self.fit.sigma)
        if not len(tops):
            return ()
        at, rise = float(x[tops[found["prominences"].argmax()]]), found["prominences"].max()
        if any(peak.left <= at <= peak.right or peak.prominence >= rise for peak in peaks):
            return ()
        return (
            f"The broad rise at {self.place(at, float(np.ptp(x)) / 100)} is taken for drift, and is not "
            "listed. If it is a peak, show the baseline and give it a larger width.",
        )

    @property
    def units(self) -> dict[str, str]:
        """Of the peak table's columns. On a log x, a peak is measured along it."""
        dataset = self.dataset
        y, x = dataset.y_unit or dataset.y_label, x_unit_or_name(dataset)
        at, along = (dataset.zone or "") if dataset.has_dates else x, "decade" if dataset.scales.log_x else x
        return {"x": at, "prominence": y, "height": y, "width": along, "area": area_unit(dataset, along)}

    def place(self, x: float, error: float) -> str:
        return written_place(self.dataset, x, error)

    def peak_texts(self, peak: Peak) -> dict[str, str]:
        """A row of the table, by the keys of `PEAK_COLUMNS`."""
        dataset, pairs = self.dataset, peak._asdict()
        texts = {name: supported(pairs[name], pairs[f"{name}_stderr"]) for name in PEAK_COLUMNS}
        if dataset.has_dates:
            return texts | {"x": self.place(peak.x, peak.x_stderr)}
        return texts | {"x": supported(*_shown_place(dataset, peak.x, peak.x_stderr))}

    def crossing_texts(self, crossing: Feature) -> tuple[str, str]:
        """Its place, and its 95% interval."""
        at, low, high = (self.place(x, crossing.x_stderr) for x in crossing[1:4])
        return at, f"{low} to {high}"


def _shown_place(dataset: Dataset, x: float, error: float) -> tuple[float, float]:
    at = np.array(x)
    return float(dataset.shown(at)), float(dataset.scales.shown_x_error(at, np.array(error)))


def written_place(dataset: Dataset, x: float, error: float) -> str:
    """A place on the fit's x as the user knows it, to about the second figure of its error."""
    shown = dataset.shown(np.array(x))
    if dataset.time is None or not dataset.has_dates:
        return supported(*_shown_place(dataset, x, error), with_error=False)
    seconds = error * TIME_UNITS[dataset.time.unit]
    unit = "D" if seconds > 86_400 else "m" if seconds > 60 else "s" if seconds > 1 else "ms"
    half = np.ones((), f"m8[{unit}]").astype("m8[us]") // 2
    return str((shown + half).astype(f"M8[{unit}]")).replace("T", " ")


def baseline_obstacle(dataset: Dataset, use: str) -> str:
    """Why the baseline cannot be used so, or nothing."""
    if use != OFF and dataset.scales.turn:
        return "An angle has no baseline. Turn the baseline off, or put y on a linear scale."
    if use == SUBTRACTED and dataset.scales.log_y:
        return "A log y cannot show what is left above the baseline. Show the baseline, or use a linear y."
    return ""


def _baseline(dataset: Dataset, width: float | None, direction: str) -> Fit:
    return Baseline.of(dataset.x, dataset.y, dataset.weights, width, direction)


def fitted_levels(dataset: Dataset, level: float, nu: int) -> list[float]:
    """Derivatives stay on the fit's scale. An angle has the level once in each turn."""
    scales = dataset.scales
    if not np.isfinite(level):
        raise InputError(f"A level must be a finite number, got {level}.")
    if nu or not (scales.log_y or scales.turn):
        return [level]
    if not (turn := scales.turn):
        if level <= 0:
            raise InputError(f"On a log y, a level must be above zero, got {level:g}.")
        return [float(scales.fitted_y(np.array(level)))]
    turns = range(ceil((dataset.y.min() - level) / turn), floor((dataset.y.max() - level) / turn) + 1)
    if len(turns) > MOST_TURNS:
        raise InputError(f"Crossings are found over up to {MOST_TURNS} turns, got {len(turns):,}. Fit fewer.")
    return [level + k * turn for k in turns]


def _crossings(
    dataset: Dataset, fit: Fit, levels: tuple[float, ...], nu: int, under: Fit | None
) -> tuple[Feature, ...]:
    if nu >= fit.m:
        raise InputError(f"Crossings by the derivative of order {nu} need m = {nu + 1} or more, got {fit.m}.")
    curve = fit.trend if nu and fit.has_season else fit  # as the plot of the derivative shows
    found = (
        crossing._replace(value=level)
        for level in set(levels)
        for fitted in fitted_levels(dataset, level, nu)
        for crossing in curve.crossings(fitted, nu, baseline=under)
        if not dataset.is_blank(np.array(crossing.x))
    )
    return tuple(sorted(found, key=lambda crossing: crossing.x))


def _peaks(dataset: Dataset, fit: Fit, baseline: Fit | None) -> tuple[Peak, ...]:
    if dataset.scales.y != "linear":
        raise InputError("The heights, widths and areas of peaks need y on a linear scale.")
    return tuple(peak for peak in fit.peak_table(baseline) if not dataset.is_blank(np.array(peak.x)))
