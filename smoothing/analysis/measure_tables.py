"""Each measure as one table, in the user's units."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from smoothing.analysis.measures import Measured
from smoothing.analysis.range_measures import area_unit, fitted_ends, slope_unit, x_unit_or_name
from smoothing.analysis.table import (
    PLACE,
    WORD,
    Column,
    Table,
    estimates,
    exact_text,
    rounded_text,
    shown_place,
    written_place,
)
from smoothing.data.dataset import Dataset
from smoothing.data.formats import supported
from smoothing.data.scales import Scales
from smoothing.data.units import with_unit
from smoothing.solver.inputs.arrays import Array

EVEN_PLACES = 5  # read until some are named
PEAK_SIZES = {"prominence": "Prominence", "height": "Height", "width": "Width at half height", "area": "Area"}
ERROR = {"error_key": "stderr", "error_heading": "stderr"}


def _each(rows: Sequence[Any], name: str) -> list[Any]:
    return [getattr(row, name) for row in rows]


def _curve(measured: Measured, names: Sequence[str]) -> list[Column]:
    """Which curve each row is of, where there is more than one."""
    return [Column("curve", "curve", names, WORD)] * measured.has_season


def _place(dataset: Dataset, rows: Sequence[Any]) -> list[Column]:
    """x and its standard error."""
    x, unit = _each(rows, "x"), f" ({dataset.time.unit}s)" if dataset.time else ""
    errors = dataset.scales.shown_x_error(np.array(x), np.array(_each(rows, "x_stderr"))).tolist()

    def write(row: int) -> str:
        return written_place(dataset, x[row], rows[row].x_stderr)

    return [
        Column("x", dataset.shown_label, x, PLACE, dataset.with_zone("At"), write),
        Column("x_stderr", f"{dataset.x_label} stderr{unit}", errors),
    ]


def _interval(dataset: Dataset, rows: Sequence[Any]) -> list[Column]:
    def write(row: int) -> str:
        return " to ".join(written_place(dataset, x, rows[row].x_stderr) for x in rows[row][2:4])

    return [
        Column("x_low", f"{dataset.shown_label} 95% low", _each(rows, "x_low"), PLACE, "95% interval", write),
        Column("x_high", f"{dataset.shown_label} 95% high", _each(rows, "x_high"), PLACE),
    ]


def _count(key: str, heading: str, count: int) -> Column:
    return Column(key, heading, [count], label=heading)


def _quantities(rows: Sequence[Any], *between: Column) -> list[Column]:
    return [
        Column("name", "", _each(rows, "name"), WORD),
        Column("label", "measure", _each(rows, "label"), WORD, "Measure"),
        *between,
        *estimates("value", "value", [(row.value, row.stderr) for row in rows], "Value ± s.e.", **ERROR),
        Column("unit", "unit", _each(rows, "unit"), WORD, "Unit", lambda row: rows[row].unit),
    ]


def over_range(measured: Measured) -> Table:
    dataset, rows, notes = measured.dataset, measured.over_range, measured.range_notes
    ends = fitted_ends(dataset, measured.request.between) if rows else np.zeros(2)
    limits = (
        Column("", f"{word} {dataset.shown_label}", [end] * len(rows), PLACE)
        for word, end in zip(("from", "to"), ends, strict=True)
    )
    columns = _quantities(rows, *limits) + _curve(measured, _each(rows, "curve"))
    title = f"From {measured.range_text}" if rows else "Range"
    table, cells = Table(title, columns, rows, named_by="name", facts={"range_notes": notes}, notes=notes), []
    for k, row in enumerate(rows):
        cells.append(table["value"].cell(k, row.name, f"{row.label.lower()} ({row.unit})"))
        cells.append(table["stderr"].cell(k, f"{row.name}_stderr", f"{row.label.lower()} stderr"))
    return table.summarised(*cells)


def rates(measured: Measured) -> Table:
    """On a log y they are relative rates."""
    dataset, of, rows = measured.dataset, measured.of(1), measured.rates
    x, unit = _each(rows, "x"), slope_unit(dataset)
    at = Column(
        "x", dataset.shown_label, x, PLACE, dataset.with_zone("At"), lambda k: rounded_text(dataset, x[k])
    )
    columns = [*_quantities(rows), at, *_curve(measured, _each(rows, "curve"))]
    names, cells = _each(rows, "name"), []
    none = dict.fromkeys(("fastest_rise", "fastest_fall"))
    table = Table(
        f"Fastest rise and fall{of}{measured.less_baseline}",
        columns,
        rows,
        named_by="name",
        facts=none,
        if_empty="No rise or fall stands out from the band.",
    )
    for key in none:
        k, name = names.index(key) if key in names else None, measured.rate_name(key).lower()
        cells += [
            table["value"].cell(k, key, f"{name} ({unit})"),
            table["stderr"].cell(k, f"{key}_stderr", f"{name} stderr"),
            replace(at.cell(k, f"{key}_x", f"{name} at {dataset.shown_label}"), label="at"),
        ]
    return table.summarised(*cells)


def crossings(measured: Measured) -> Table:
    dataset, request, rows, by = measured.dataset, measured.request, measured.crossings, measured.crossed_by
    notes, nu = measured.crossing_notes, request.crossing_order
    columns = [
        Column("kind", "direction", _each(rows, "kind"), WORD, "Direction"),
        Column("value", f"level of {by}", _each(rows, "value"), label="Level"),
        Column("value_stderr", "", _each(rows, "value_stderr")),
        *_place(dataset, rows),
        *_interval(dataset, rows),
        *_curve(measured, [measured.curve_name(nu)] * len(rows)),
    ]
    facts = {"crossing_order": nu, "crossing_notes": notes}
    none = "" if notes else "No crossing stands out from the band."
    title = f"Crossings by {by}{measured.of(nu) * (measured.curve_name(nu) == 'fit')}"
    table = Table(title, columns, rows, "crossings", facts=facts, notes=notes, if_empty=none)
    levels, cells, whose = dict.fromkeys(request.crossings), [], measured.whose(nu)
    for count, level in enumerate(levels, start=1):
        own = [k for k, row in enumerate(rows) if row.value == level]
        key, name = "crossing" + (f"_{count}" if len(levels) > 1 else ""), f"crossing of {level:.10g}"
        first = own[0] if own else None
        at = replace(table["x"], write=lambda k: f"{table['x'].text(k)} ({table['x_low'].text(k)})")
        cells += [
            at.cell(first, f"{key}_x", f"{whose}first {name}"),
            replace(table["x_low"], label="").cell(first, f"{key}_low", f"{whose}{name} 95% low"),
            table["x_high"].cell(first, f"{key}_high", f"{whose}{name} 95% high"),
            _count(f"{key}_count", f"{whose}crossings of {level:.10g}", len(own)),
        ]
    return table.summarised(*cells)


def peaks(measured: Measured) -> Table:
    """The most prominent first. `left` and `right` are the ends of each area. On a log x it is along that."""
    dataset, rows, whose = measured.dataset, measured.peaks, measured.whose(0)
    y, x = dataset.y_unit or dataset.y_label, x_unit_or_name(dataset)
    along = "decade" if dataset.scales.log_x else x
    units = {"x": (dataset.zone or "") if dataset.has_dates else x, "prominence": y, "height": y}
    units |= {"width": along, "area": area_unit(dataset, along)}
    at, error = _place(dataset, rows)
    if not dataset.has_dates:
        at = replace(at, write=lambda k: supported(*shown_place(dataset, rows[k].x, rows[k].x_stderr)))
    columns = [replace(at, label="At", unit=units["x"]), error]
    for name, label in PEAK_SIZES.items():
        pairs = [(getattr(row, name), getattr(row, f"{name}_stderr")) for row in rows]
        columns += estimates(name, f"{label.lower()} ({units[name]})", pairs, label, units[name])
    columns += [
        Column(end, f"{dataset.shown_label} {end}", _each(rows, end), PLACE) for end in ("left", "right")
    ]
    table = Table(
        f"Peaks{measured.of(0)}, by prominence",
        columns + _curve(measured, [measured.curve_name(0)] * len(rows)),
        rows,
        "peak_table",
        facts={"peak_units": units},
        notes=measured.peak_notes,
        if_empty="No peak stands out from the band.",
    )
    cells = [_count("peak_count", f"{whose}peaks", len(rows)), at.cell(0, "peak_x", f"{whose}main peak at")]
    for name in ("height", "area"):
        heading = f"{whose}main peak's {name}"
        cells.append(table[name].cell(0, f"peak_{name}", f"{heading} ({units[name]})"))
        cells.append(table[f"{name}_stderr"].cell(0, f"peak_{name}_stderr", f"{heading} stderr"))
    return table.summarised(*cells)


def features(measured: Measured) -> Table:
    """Peaks and troughs with their heights, and inflection points with their slopes on the fit's scales."""
    dataset, scales, rows = measured.dataset, measured.dataset.scales, measured.features
    is_turn = [row.kind in ("peak", "trough") for row in rows]
    pairs = [
        (scales.shown_y(np.array(row.value)), scales.shown_error(*np.array(row[-2:]))) if turn else row[-2:]
        for row, turn in zip(rows, is_turn, strict=True)
    ]
    value, error = estimates("value", "height or slope", pairs, "", error_heading="height or slope stderr")
    at, x_error = _place(dataset, rows)
    columns = [Column("kind", "feature", _each(rows, "kind"), WORD, "Feature"), at, *_interval(dataset, rows)]
    columns += [x_error, value, error, *_curve(measured, [measured.curve_name(0)] * len(rows))]
    sizes = {True: with_unit("Height", dataset.y_unit)}
    if measured.request.inflections:
        sizes[False] = with_unit(scales.derivative_name(1) or "Slope", dataset.derivative_unit(1))
    for kind, label in sizes.items():
        own = [size if turn == kind else None for size, turn in zip(value.values, is_turn, strict=True)]
        columns.append(Column("", "", own, label=f"{label} ± s.e.", write=value.write))
    note = "These are of the curve itself, before the baseline is subtracted."
    notes = (note,) if measured.less_baseline else ()
    table = Table(f"Peaks and inflection points{measured.of(0)}", columns, rows, "features", notes=notes)
    first, whose = is_turn.index(True) if any(is_turn) else None, measured.whose(0)
    return table.summarised(
        _count("turning_point_count", f"{whose}turning points", sum(is_turn)),
        at.cell(first, "turning_point_x", f"{whose}first turning point at"),
    )


def _read(measured: Measured, x: Array, nu: int, key: str, name: str) -> list[Column]:
    """The derivative of order `nu` at x, with its error and its band if it has them."""
    curve, under, simultaneous = measured.curve(nu), measured.subtracted, measured.request.simultaneous
    scales, name = Scales() if nu else measured.dataset.scales, name + (" − baseline" if under else "")
    if not x.size:
        return estimates(key, name, [], name, error_heading=f"{name} stderr")
    floor = under(x, nu) if under else 0.0
    values = curve(x, nu) - floor
    shown = scales.shown_y(values).tolist()
    if not curve.has_band(nu):
        return [Column(key, name, shown, label=name, write=lambda k: f"{shown[k]:.5g}")]
    errors = scales.shown_error(values, curve.stderr(x, nu))
    low, high = curve.band(x, nu, 0.95, simultaneous)
    edges = scales.shown_band(values, (low - floor, high - floor))
    band = "95% simultaneous" if simultaneous else "95%"

    def write(row: int) -> str:
        return " to ".join(supported(edge[row], errors[row], with_error=False) for edge in edges)

    pairs = list(zip(shown, errors, strict=True))
    return [
        *estimates(key, name, pairs, f"{name} ± s.e.", error_heading=f"{name} stderr"),
        Column(f"{key}_low", f"{name} {band} low", edges[0].tolist(), label=f"{band} band", write=write),
        Column(f"{key}_high", f"{name} {band} high", edges[1].tolist()),
    ]


def values(measured: Measured) -> Table:
    dataset, chosen, nu = measured.dataset, measured.request.read_at, measured.request.derivative
    even = np.linspace(dataset.x[0], dataset.x[-1], EVEN_PLACES)
    spread = dataset.to_axis(dataset.x[np.searchsorted(dataset.x, even)])  # the data's own x are rounder
    asked = np.array(chosen) if chosen else np.unique(spread)
    every = dataset.from_axis(asked)
    inside = (spread[0] <= asked) & (asked <= spread[-1]) & ~dataset.is_blank(every)
    x, texts = every[inside], [exact_text(dataset, at) for at in every]
    of_trend, own = measured.whose(0), "Fit" + (" with its season" if measured.has_season else "")
    names = {
        "value": "Trend" if of_trend else own,
        "derivative": dataset.derivative_label(nu) + measured.of(nu),
    }
    label = dataset.axis_label
    columns = [
        Column("x", dataset.shown_label, x.tolist(), PLACE, label, lambda k: exact_text(dataset, x[k])),
        *_read(measured, x, 0, "value", names["value"]),
        *_read(measured, x, nu, "derivative", names["derivative"]),
    ]
    outside = "; ".join(text for text, is_read in zip(texts, inside, strict=True) if not is_read)
    notes = (f"No value is given outside the data or in a blank gap: {outside}.",) if outside else ()
    facts: dict[str, Any] = {"derivative_order": nu, "value_notes": notes}
    if measured.has_season:
        facts |= {"value_curve": measured.curve_name(0), "derivative_curve": measured.curve_name(nu)}
    table, cells = Table("Values", columns, x.tolist(), "values", facts=facts, notes=notes, if_empty=""), []
    for k, text in enumerate(texts):
        row, number = int(inside[:k].sum()) if inside[k] else None, f"_{k + 1}" if len(texts) > 1 else ""
        cells += [
            column.cell(row, column.key + number, f"{column.heading} at {text}")
            for column in columns
            if column.key.removesuffix("_stderr") in names
        ]
    return table.summarised(*cells)


MAKERS: dict[str, Callable[[Measured], Table]] = {
    "range": over_range,
    "crossings": crossings,
    "peaks": peaks,
    "values": values,
    "features": features,
    "rates": rates,
}


def asked_tables(measured: Measured) -> dict[str, Table]:
    return {name: MAKERS[name](measured) for name in measured.request.asked}
