"""The results of the Measure card's tabs: their tables as text, and their marks in plot coordinates."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from smoothing.analysis.measures import PEAK_COLUMNS, Measured, Quantity
from smoothing.analysis.series import Series, Window
from smoothing.solver.choice.estimate import normal_reach
from smoothing.solver.curve.model_advice import smoother_model
from smoothing.solver.inputs.arrays import Array

MOST_LISTED = 400
MARGIN = 0.3  # of a peak, on each side, when it is zoomed to

Texts = tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Peaks:
    """Of `total` peaks, `passed` pass the filter. The first of those have `rows`, each with its zoom."""

    headers: Texts
    rows: tuple[Texts, ...]
    zooms: tuple[Window, ...]
    limits: tuple[list[float], ...]  # of each area
    marks: Series
    passed: int
    total: int
    held_back: bool
    notes: Texts


@dataclass(frozen=True, eq=False)
class OverRange:
    quantities: tuple[Quantity, ...]
    notes: Texts


@dataclass(frozen=True, eq=False)
class Crossings:
    """Each is marked on the curve, and at its level for the plot of the derivative of order `nu`."""

    levels: tuple[float, ...]
    nu: int
    headers: Texts
    rows: tuple[Texts, ...]
    total: int
    on_curve: Series
    at_level: Series


def on_curve(measured: Measured, x: Array, low: Array, high: Array) -> Series:
    """Marks on the curve as it is drawn, each with a bar along x."""
    dataset, under, y = measured.dataset, measured.subtracted, x
    if x.size:
        y = dataset.scales.shown_y(measured.fit(x) - (under(x) if under else 0.0))
    return Series(dataset.to_axis(x), y, (dataset.to_axis(low), dataset.to_axis(high)))


def places(features: tuple[Any, ...]) -> list[Array]:
    """The x of each, and the two ends of its interval."""
    return [np.array([getattr(each, name) for each in features]) for name in ("x", "x_low", "x_high")]


def peaks(measured: Measured) -> Peaks:
    dataset, fit, passed = measured.dataset, measured.fit, measured.peaks
    listed, units = passed[:MOST_LISTED], measured.units

    x, reach = np.array([(peak.x, normal_reach(0.95) * peak.x_stderr) for peak in listed]).reshape(-1, 2).T

    def zoom(peak: Any) -> Window:
        margin = MARGIN * (peak.right - peak.left)
        ends = np.clip([peak.left - margin, peak.right + margin], *dataset.x[[0, -1]])
        low, high = dataset.to_axis(ends).tolist()
        return low, high

    return Peaks(
        headers=tuple(f"{label}\n{units[name]}" for name, label in PEAK_COLUMNS.items()),
        rows=tuple(tuple(measured.peak_texts(peak).values()) for peak in listed),
        zooms=tuple(map(zoom, listed)),
        limits=tuple(dataset.to_axis(np.array([peak.left, peak.right])).tolist() for peak in listed),
        marks=on_curve(measured, x, x - reach, x + reach),
        passed=len(passed),
        total=len(measured.all_peaks),
        notes=measured.peak_notes,
        held_back=smoother_model(fit._problem, fit.df) is not None,
    )


def over_range(measured: Measured) -> OverRange:
    return OverRange(measured.over_range, measured.range_notes)


def crossings(measured: Measured) -> Crossings:
    dataset, request, found = measured.dataset, measured.request, measured.crossings
    listed = found[:MOST_LISTED]
    marks = on_curve(measured, *places(listed))
    return Crossings(
        levels=request.crossings,
        nu=request.crossing_order,
        headers=("Crossing", measured.crossed_by, dataset.shown_label, "95% interval"),
        rows=tuple((c.kind.capitalize(), f"{c.value:.10g}", *measured.crossing_texts(c)) for c in listed),
        total=len(found),
        on_curve=marks,
        at_level=Series(marks.x, np.array([crossing.value for crossing in listed]), marks.band),
    )
