"""From the flags for measuring to a request, and from its answers to JSON and lines of text."""

from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from smoothing.analysis.comparison import SeriesComparison
from smoothing.analysis.measure_options import DRAWN, MEASURES, OFF, TABLES, Measures
from smoothing.analysis.measure_tables import MAKERS, asked_tables
from smoothing.analysis.measures import Measured
from smoothing.analysis.range_measures import fitted_ends
from smoothing.commands.inputs import place
from smoothing.data.dataset import Dataset
from smoothing.data.time_axis import minutes_ahead
from smoothing.errors import InputError

TABLE_NEEDS = {"measures": "between", "crossings": "crossings", "values": "read_at"}
ROWS_LISTED = 50


def given_flags(options: Namespace) -> list[str]:
    flags = [option.flag for option in MEASURES.values() if getattr(options, option.argument) is not None]
    return [*flags, "--peak-table"] if options.peak_table else flags


def check(options: Namespace) -> None:
    """A flag that would be ignored is an error."""
    has_baseline = options.baseline not in (None, OFF)
    for flag, is_given, needed, is_there in (
        ("--crossing-order", options.crossing_order is not None, "--crossings", options.crossings),
        ("--peak-direction", options.peak_direction not in (None, "auto"), "--baseline", has_baseline),
        ("--baseline-width", options.baseline_width is not None, "--baseline", has_baseline),
        ("--measure-on", options.measure_on not in (None, DRAWN), "--season", options.season),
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
    for name in ("between", "read_at"):
        given[name] = tuple(place(MEASURES[name].flag, word, dataset.time) for word in given[name] or ())
    given["crossings"] = tuple(given["crossings"] or ())
    values = {name: value for name, value in given.items() if value is not None}
    if options.read_at:
        values |= {"derivative": options.derivative or 1, "simultaneous": options.simultaneous}
    return Measures(**values, peak_table=_lists_peaks(options))


def exact_place(dataset: Dataset, x: float) -> float | str:
    """For JSON. A date has its zone, if that is known."""
    shown = dataset.shown(np.array(x))
    if not dataset.has_dates:
        return float(shown)
    zone = (dataset.zone.removeprefix("UTC") if minutes_ahead(dataset.zone) else "Z") if dataset.zone else ""
    return str(shown.astype("M8[ms]")).removesuffix(".000") + zone


def figures(measured: Measured) -> dict[str, Any]:
    """Keys for each thing that was asked for."""
    asked, dataset, result = measured.request, measured.dataset, dict[str, Any]()
    if baseline := measured.baseline:
        result["baseline"] = {"use": asked.baseline, "width": baseline.width, "n": baseline.n}
    if asked.between:
        result["between"] = [exact_place(dataset, x) for x in fitted_ends(dataset, asked.between)]
    for name in asked.asked:
        if TABLES[name].asked_by:
            result |= MAKERS[name](measured).records(partial(exact_place, dataset))
    return result


def lines(measured: Measured) -> Iterator[str]:
    if baseline := measured.baseline:
        width = f"{baseline.width:.4g} {measured.dataset.length_unit}".strip()
        yield f"Baseline, {measured.request.baseline}: width = {width}, through {baseline.n:,} rows"
    for table in asked_tables(measured).values():
        none = " none stands out from the band." if table.if_empty and not table else ""
        yield f"{table.title}:{none}"
        yield from _aligned(table.labels(), table.texts())
        yield from (f"Note: {note}" for note in table.notes)


def series_lines(compared: SeriesComparison) -> Iterator[str]:
    columns = [column for column in compared.measure_columns if column.label]
    cells = [compared.cells[column.key] for column in columns]
    rows = [
        [name, *(own[name].text(0) if name in own else "" for own in cells)] for name in compared.measured
    ]
    yield "Measured:"
    yield from _aligned(["series", *(column.label for column in columns)], rows)
    told: dict[str, list[str]] = {}
    for name in compared.measured:
        for note in compared.measure_notes(name):
            told.setdefault(note, []).append(name)
    for note, names in list(told.items())[:ROWS_LISTED]:
        others = f" and {len(names) - 1:,} more" if len(names) > 1 else ""
        yield f"Note: {note}" if len(names) == len(rows) else f"Note on {names[0]}{others}: {note}"


def _aligned(headings: list[str], rows: list[list[str]]) -> Iterator[str]:
    listed = [headings, *rows[:ROWS_LISTED]] if rows else []
    widths = [max(map(len, column)) for column in zip(*listed, strict=True)]
    yield from ("  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in listed)
    if len(rows) > ROWS_LISTED:
        yield f"  … and {len(rows) - ROWS_LISTED:,} more, which --json and a workbook list."
