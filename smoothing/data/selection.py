"""From a table and a choice of columns and rows to the points that are fitted."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from smoothing.data.angles import unwrapped
from smoothing.data.columns import ROW_NUMBER, checked_column, numbers, x_columns
from smoothing.data.dataset import Dataset
from smoothing.data.provenance import Provenance
from smoothing.data.reading.deferred import pd
from smoothing.data.row_filter import RowFilter
from smoothing.data.scales import Scales
from smoothing.data.time_axis import TimeAxis, column_zone
from smoothing.errors import InputError
from smoothing.solver.inputs.arrays import Array, check_size


@dataclass(frozen=True)
class Selection:
    """Which columns and rows to fit. An x of None is the row number.

    `x_range` is in plot coordinates (see `Dataset.to_axis`), and `excluded` counts the frame's rows from 0.
    `excluded_in` pairs a column with the rows that are left out only while it is y.
    """

    x: str | None
    y: str
    weights: str | None = None
    weights_are: str = "weights"
    x_range: tuple[float, float] | None = None
    excluded: tuple[int, ...] = ()
    time_unit: str | None = None
    covariates: tuple[str, ...] = ()
    x_scale: str = "linear"
    y_scale: str = "linear"
    longest_gap: float | None = None
    excluded_in: tuple[tuple[str, tuple[int, ...]], ...] = ()

    @property
    def columns(self) -> tuple[str, ...]:
        """All that have a part in the fit."""
        return tuple(name for name in (self.x, self.y, self.weights, *self.covariates) if name is not None)

    @property
    def left_out(self) -> tuple[int, ...]:
        """The rows that y loses by hand."""
        return self.excluded + dict(self.excluded_in).get(self.y, ())


def x_values(frame: pd.DataFrame, x: str | None, time_unit: str | None) -> tuple[Array, TimeAxis | None]:
    if x is None:
        return np.arange(1.0, len(frame) + 1), None
    column = checked_column(frame, x, x_columns(frame))
    if column.dtype.kind in "Mm":
        return TimeAxis.measure(column, time_unit, column_zone(frame, x))
    return numbers(frame, x), None


def select(name: str, frame: pd.DataFrame, selection: Selection) -> Dataset:
    (x, time), y = x_values(frame, selection.x, selection.time_unit), numbers(frame, selection.y)
    x_label = ROW_NUMBER if selection.x is None else selection.x
    scales = Scales(selection.x_scale, selection.y_scale)
    if scales.log_x and time is not None:
        if time.origin is not None:
            raise InputError(
                f"“{x_label}” holds dates, which have no zero and so no log scale. Use a linear x."
            )
        x, x_label, time = time.to_axis(x), time.duration_label(x_label), None
    if selection.longest_gap is not None and not 0 < selection.longest_gap < np.inf:
        raise InputError(f"The longest gap to draw across must be positive, got {selection.longest_gap:g}.")
    rows, columns = RowFilter(len(frame)), {x_label: x, selection.y: y}
    rows.require(columns, "for a missing x or y")
    if not rows.kept.any():
        raise InputError(f"No row has a value for both “{x_label}” and “{selection.y}”.")
    if selection.x_range is not None:
        coordinates, (low, high) = x if time is None else time.to_axis(x), selection.x_range
        rows.drop((coordinates < low) | (coordinates > high), "by the x range")
    if scales.log_x:
        rows.require_positive(x_label, x)
    if scales.log_y:
        rows.require_positive(selection.y, y)
    by_hand = rows.drop(np.isin(np.arange(len(frame)), selection.left_out), "by hand")
    weights = rows.weights(frame, selection.weights, selection.weights_are)
    if selection.y in selection.covariates:
        raise InputError(f"“{selection.y}” is y, so it cannot also be a regressor.")
    covariates = {column: numbers(frame, column) for column in selection.covariates}
    for column, values in covariates.items():
        rows.require({column: values}, f"for a missing “{column}”")
    rows.check_finite(columns | covariates)
    check_size(selection.y, scales.fitted_y(y[rows.kept]))  # V is always shown

    order = np.flatnonzero(rows.kept)
    order = order[np.argsort(x[order], kind="stable")]
    dataset = Dataset(
        name,
        x[order],
        y[order],
        (float(x[order[0]]), float(x[order[-1]])),
        x_label,
        selection.y,
        notes=tuple(rows.notes),
        weights=None if weights is None else weights[order],
        rows=order,
        excluded=(x[by_hand], y[by_hand]),
        time=time,
        covariates={column: values[order] for column, values in covariates.items()},
        table_rows=len(frame),
        longest_gap=selection.longest_gap,
        provenance=Provenance.of(frame, selection.columns),
    )
    return on_scales(dataset, scales)


def on_scales(dataset: Dataset, scales: Scales) -> Dataset:
    """A dataset in the user's units, whose every value the scales can take, as it is fitted on them."""
    if scales.is_linear:
        return dataset
    x, y, weights = scales.fitted_x(dataset.x), scales.fitted_y(dataset.y), dataset.weights
    if scales.turn:
        y, scales = unwrapped(y, scales.turn), replace(scales, signed=bool(y.min() < 0))
    return replace(
        dataset,
        x=x,
        y=y,
        domain=(float(x[0]), float(x[-1])),
        weights=None if weights is None else scales.fitted_weights(weights, dataset.y),
        excluded=(scales.fitted_x(dataset.excluded[0]), scales.fitted_y(dataset.excluded[1])),
        scales=scales,
        read=(dataset.x, dataset.y),
    )
