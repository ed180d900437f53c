"""The area and the mean slope over a range, in the user's units on whatever scales the fit was made."""

from collections.abc import Callable, Iterator
from math import log
from typing import Any, NamedTuple

import numpy as np

from smoothing.data.dataset import Dataset
from smoothing.data.formats import supported
from smoothing.data.units import per, times
from smoothing.errors import InputError
from smoothing.solver.fitting.access import curve_of
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.measures.measurable import Measurable
from smoothing.solver.posterior.curve import Measurement
from smoothing.solver.posterior.quadrature import panel_edges, quadrature

PANELS = 400  # in each, an area's error weighs the curve evenly
TOLERANCE = 1e-7


class Quantity(NamedTuple):
    """`name` is its key in JSON. `unit` falls back on the columns' names."""

    name: str
    label: str
    value: float
    stderr: float
    unit: str
    curve: str
    x: float | None = None

    @property
    def text(self) -> str:
        return supported(self.value, self.stderr)


def x_unit_or_name(dataset: Dataset) -> str:
    return dataset.x_unit or dataset.x_label


def area_unit(dataset: Dataset, along: str) -> str:
    known = dataset.y_unit and along in (dataset.x_unit, "decade")
    return times(dataset.y_unit, along) if known else f"{dataset.y_unit or dataset.y_label} × {along}"


def fitted_ends(dataset: Dataset, between: tuple[float, ...]) -> Array:
    """The range on the fit's x, ascending."""
    if len(between) != 2 or between[0] == between[1] or not np.isfinite(between).all():
        raise InputError("A range needs two different, finite values of x.")
    if dataset.scales.log_x and min(between) <= 0:
        raise InputError(f"On a log x, a range must lie above zero, and this one starts at {min(between):g}.")
    return np.sort(dataset.from_axis(np.array(between, dtype=float)))


def _area(dataset: Dataset, fit: Measurable, ends: Array) -> Measurement:
    """∫y dx. Under a log y its error is to first order."""
    scales, curve = dataset.scales, curve_of(fit)
    if scales.is_linear:
        return fit.integral(*ends)

    def area_and_weight(x: Array) -> Array:
        y, stretch = scales.continuous_y(curve.mean(x, 0)), log(10) * 10**x if scales.log_x else 1.0
        return np.column_stack([y * stretch, stretch * (y * scales.log_unit if scales.log_y else y * 0 + 1)])

    edges = panel_edges(curve, np.linspace(ends[0], ends[1], PANELS + 1), PANELS)
    with np.errstate(over="ignore", invalid="ignore"):
        areas, weights = quadrature(area_and_weight, edges, TOLERANCE).T
        multipliers = -np.diff(weights / np.diff(edges), prepend=0.0, append=0.0)
    return Measurement(float(areas.sum()), curve.weighted_sum(edges, multipliers, integrate=True).stderr)


def _mean_slope(dataset: Dataset, fit: Measurable, ends: Array) -> Measurement:
    scales, values = dataset.scales, fit(ends)
    multipliers = scales.shown_error(values, np.array([-1.0, 1.0]))
    error = curve_of(fit).weighted_sum(ends, multipliers, integrate=False).stderr
    rise, run = np.diff([scales.continuous_y(values), 10**ends if scales.log_x else ends])[:, 0].tolist()
    return Measurement(rise, error).over(run)


def slope_unit(dataset: Dataset) -> str:
    """On the fit's scales."""
    scales, x = dataset.scales, x_unit_or_name(dataset)
    known = dataset.derivative_unit(1) if dataset.y_unit else ""
    return known or f"{scales.y_name(dataset.y_label)} per {'decade' if scales.log_x else x}"


def over_range(
    dataset: Dataset,
    curves: tuple[tuple[str, str, Measurable], ...],
    between: tuple[float, ...],
    baseline: Measurable | None,
    is_subtracted: bool,
) -> tuple[Quantity, ...]:
    """`curves` has the name, the words and the curve to measure, and then those of any trend beside it."""
    (name, of, fit), *trends = curves
    ends, scales, under = fitted_ends(dataset, between), dataset.scales, baseline if is_subtracted else None
    y, x, above = dataset.y_label, x_unit_or_name(dataset), " above the baseline"
    found = []

    def add(key: str, label: str, measure: Callable[..., Measurement], unit: str, floor: Any) -> None:
        result = measure(dataset, fit, ends)
        if floor is not None:
            label, result = label + above, result.less(measure(dataset, floor, ends))
        found.append(Quantity(key, label, *result, unit, name))

    if not scales.turn:
        is_shown = baseline is not None and not is_subtracted
        add("area", f"Area{of}" + (" from zero" if is_shown else ""), _area, area_unit(dataset, x), under)
        if is_shown:
            add("area_above_baseline", f"Area{of}", _area, area_unit(dataset, x), baseline)
    unit = per(dataset.y_unit, x) if dataset.y_unit and dataset.x_unit else f"{y} per {x}"
    add("mean_slope", f"Mean slope{of}", _mean_slope, unit, under)
    label, unit = f"Mean {scales.derivative_name(1).lower() or 'slope'}", slope_unit(dataset)
    if scales.log_x or scales.log_y:
        add("mean_rate", label + of, lambda _, curve, ends: curve.mean_slope(*ends), unit, under)
    found += (
        Quantity("trend_slope", label + of, *trend.mean_slope(*ends), unit, name)
        for name, of, trend in trends
    )
    return tuple(found)


def range_notes(dataset: Dataset, fit: Measurable, between: tuple[float, ...]) -> Iterator[str]:
    (start, stop), (first, last) = fitted_ends(dataset, between), dataset.x[[0, -1]]
    slack = 1e-9 * (last - first)
    if (start < first - slack or stop > last + slack) and curve_of(fit).period is None:
        yield "The range reaches beyond the data, where the curve is extrapolated."
    if ((dataset.gaps[:, 0] < stop) & (start < dataset.gaps[:, 1])).any():
        yield "The range includes a blank gap, where the curve has no data to support it."
    if dataset.scales.turn:
        yield "An angle has no area, since 0° and 360° are the same. Its mean slope includes whole turns."
