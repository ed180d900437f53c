"""From the flags for measuring to a request, and from its answers to JSON and lines of text."""

from argparse import Namespace
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from smoothing.analysis.comparison import Compared
from smoothing.analysis.measure_options import MEASURES, OFF, Measures
from smoothing.analysis.measures import Measured
from smoothing.analysis.range_measures import fitted_ends
from smoothing.commands.inputs import coordinate
from smoothing.data.dataset import Dataset
from smoothing.data.time_axis import minutes_ahead
from smoothing.errors import InputError
from smoothing.export.measure_tables import text_tables

TABLE_NEEDS = {"measures": "between", "crossings": "crossings"}
ROWS_LISTED = 50


def given_flags(options: Namespace) -> list[str]:
    flags = [option.flag for option in MEASURES.values() if getattr(options, option.argument) is not None]
    return flags + ["--peak-table"] * options.peak_table


def check(options: Namespace) -> None:
    """A flag that would be ignored is an error."""
    for flag, is_given, needed, is_there in (
        ("--crossing-order", options.crossing_order is not None, "--crossings", options.crossings),
        (
            "--peak-direction",
            options.peak_direction not in (None, "auto"),
            "--baseline",
            options.baseline not in (None, OFF),
        ),
        (
            "--baseline-width",
            options.baseline_width is not None,
            "--baseline",
            options.baseline not in (None, OFF),
        ),
        ("--least-prominence", options.least_prominence is not None, "--peak-table", _lists_peaks(options)),
    ):
        if is_given and not is_there:
            raise InputError(f"{flag} has no effect without {needed}.")
    if (name := TABLE_NEEDS.get(options.table)) and not getattr(options, name):
        raise InputError(f"--table {options.table} needs {MEASURES[name].flag}.")
    if not 0 <= (options.least_prominence or 0) < 1:
        raise InputError(f"--least-prominence must be from 0 to below 1, got {options.least_prominence:g}.")


def _lists_peaks(options: Namespace) -> bool:
    return options.peak_table or options.table == "peaks"


def request(options: Namespace, dataset: Dataset) -> Measures:
    given = {name: getattr(options, option.argument) for name, option in MEASURES.items()}
    words, flag = given["between"] or (), MEASURES["between"].flag
    given["between"] = tuple(coordinate(flag, word, dataset.has_dates, dataset.zone) for word in words)
    given["crossings"] = tuple(given["crossings"] or ())
    values = {name: value for name, value in given.items() if value is not None}
    return Measures(**values, peak_table=_lists_peaks(options))


def exact_place(dataset: Dataset, x: float) -> float | str:
    """For JSON. A date has its zone, if that is known."""
    shown = dataset.shown(np.array(x))
    if not dataset.has_dates:
        return float(shown)
    zone = (dataset.zone.removeprefix("UTC") if minutes_ahead(dataset.zone) else "Z") if dataset.zone else ""
    return str(shown.astype("M8[ms]")).removesuffix(".000") + zone


def _placed(dataset: Dataset, row: Any, places: Sequence[str]) -> dict[str, Any]:
    values = row._asdict() | {name: exact_place(dataset, getattr(row, name)) for name in places}
    return values | {"x_stderr": float(dataset.scales.shown_x_error(row.x, row.x_stderr))}


def figures(measured: Measured) -> dict[str, Any]:
    """A key for each thing that was asked for."""
    asked, dataset, result = measured.request, measured.dataset, dict[str, Any]()
    if baseline := measured.baseline:
        result["baseline"] = {"use": asked.baseline, "width": baseline.width, "n": baseline.n}
    if asked.between:
        result["between"] = [exact_place(dataset, x) for x in fitted_ends(dataset, asked.between)]
        for each in measured.over_range:
            result[each.name] = {name: getattr(each, name) for name in ("label", "value", "stderr", "unit")}
        result["range_notes"] = measured.range_notes
    if asked.crossings:
        result["crossing_order"] = asked.crossing_order
        result["crossings"] = [
            _placed(dataset, each, ("x", "x_low", "x_high")) for each in measured.crossings
        ]
    if asked.peak_table:
        result["peak_table"] = [_placed(dataset, peak, ("x", "left", "right")) for peak in measured.peaks]
        result["peak_units"] = measured.units
    return result


def lines(measured: Measured) -> Iterator[str]:
    if baseline := measured.baseline:
        width = f"{baseline.width:.4g} {measured.dataset.length_unit}".strip()
        yield f"Baseline, {measured.request.baseline}: width = {width}, through {baseline.n:,} rows"
    for title, headings, rows in text_tables(measured):
        yield f"{title}:" + " none stands out from the band." * (not rows)
        yield from _aligned(headings, rows)
    peak_notes = measured.peak_notes if measured.request.peak_table else ()
    yield from (f"Note: {note}" for note in (*measured.range_notes, *peak_notes))


def series_lines(compared: Compared) -> Iterator[str]:
    if columns := [column for column in compared.measure_columns if column.texts is not None]:
        rows = [
            [name, *((column.texts or {}).get(name, "") for column in columns)] for name in compared.measured
        ]
        yield "Measured:"
        yield from _aligned(["series", *(column.heading for column in columns)], rows)
    notes = dict.fromkeys(note for each in compared.measured.values() for note in each.range_notes)
    yield from (f"Note: {note}" for note in notes)


def _aligned(headings: list[str], rows: list[list[str]]) -> Iterator[str]:
    listed = [headings, *rows[:ROWS_LISTED]] if rows else []
    widths = [max(map(len, column)) for column in zip(*listed, strict=True)]
    yield from ("  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in listed)
    if len(rows) > ROWS_LISTED:
        yield f"  … and {len(rows) - ROWS_LISTED:,} more, which --json and a workbook list."
