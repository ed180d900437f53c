"""What was measured, as tables: with every digit for programs, and with the supported ones for people."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from smoothing.analysis.analysis import Analysis
from smoothing.analysis.measure_options import Measures
from smoothing.analysis.measures import PEAK_COLUMNS, Measured
from smoothing.analysis.range_measures import fitted_ends
from smoothing.data.reading.deferred import pd
from smoothing.errors import InputError
from smoothing.export.spreadsheets import table_bytes
from smoothing.export.tables import Columns, named_frame, results_table
from smoothing.export.xlsx import workbook_bytes
from smoothing.solver.inputs.arrays import Array

TextTable = tuple[str, list[str], list[list[str]]]  # its title, headings and rows


def _column(rows: tuple, name: str, kind: type = float) -> Array:
    return np.array([getattr(row, name) for row in rows], dtype=kind)


def _place(analysis: Analysis, rows: tuple) -> Columns:
    dataset, x = analysis.dataset, _column(rows, "x")
    unit = f" ({dataset.time.unit}s)" if dataset.time else ""
    error = dataset.scales.shown_x_error(x, _column(rows, "x_stderr"))
    return [(dataset.shown_label, dataset.shown(x)), (f"{dataset.x_label} stderr{unit}", error)]


def _places(analysis: Analysis, rows: tuple, **names: str) -> Columns:
    dataset = analysis.dataset
    return [
        (f"{dataset.shown_label} {word}", dataset.shown(_column(rows, name))) for name, word in names.items()
    ]


def measures_table(analysis: Analysis) -> pd.DataFrame:
    """The area and the mean slope over the range."""
    dataset, between, rows = analysis.dataset, analysis.measures.between, analysis.measured.over_range
    if not between:
        raise InputError("No range has been given to measure over.")
    start, stop = np.repeat(dataset.shown(fitted_ends(dataset, between))[:, None], len(rows), axis=1)
    return named_frame(
        [
            ("measure", _column(rows, "label", object)),
            (f"from {dataset.shown_label}", start),
            (f"to {dataset.shown_label}", stop),
            *((name, _column(rows, name)) for name in ("value", "stderr")),
            ("unit", _column(rows, "unit", object)),
        ]
    )


def crossings_table(analysis: Analysis) -> pd.DataFrame:
    rows = analysis.measured.crossings
    return named_frame(
        [
            ("direction", _column(rows, "kind", object)),
            (f"level of {analysis.measured.crossed_by}", _column(rows, "value")),
            *_place(analysis, rows),
            *_places(analysis, rows, x_low="95% low", x_high="95% high"),
        ]
    )


def peaks_table(analysis: Analysis) -> pd.DataFrame:
    """The most prominent first. The last two columns are the ends of each area."""
    rows, units = analysis.measured.peaks, analysis.measured.units
    columns = _place(analysis, rows)
    for name, label in list(PEAK_COLUMNS.items())[1:]:
        columns.append((f"{label.lower()} ({units[name]})", _column(rows, name)))
        columns.append((f"{name} stderr", _column(rows, f"{name}_stderr")))
    return named_frame(columns + _places(analysis, rows, left="left", right="right"))


def asked_tables(asked: Measures) -> dict[str, Callable[[Analysis], pd.DataFrame]]:
    """By the titles of their sheets."""
    tables = (
        ("Range", asked.between, measures_table),
        ("Crossings", asked.crossings, crossings_table),
        ("Peaks", asked.peak_table, peaks_table),
    )
    return {title: make for title, wanted, make in tables if wanted}


def results_bytes(analysis: Analysis, kind: str, grid: int | None = None) -> bytes:
    """The table of results. A workbook has a further sheet for each kind of measure."""
    frame = results_table(analysis, grid)
    if kind != "xlsx":
        return table_bytes(frame, kind)
    sheets = {title: make(analysis) for title, make in asked_tables(analysis.measures).items()}
    return workbook_bytes({"Results": frame, **sheets})


def text_tables(measured: Measured) -> list[TextTable]:
    asked, tables = measured.request, list[TextTable]()
    if asked.between:
        rows = [[each.label, each.text, each.unit] for each in measured.over_range]
        tables.append((f"From {measured.range_text}", ["Measure", "Value ± s.e.", "Unit"], rows))
    if asked.crossings:
        rows = [
            [each.kind.capitalize(), f"{each.value:.10g}", *measured.crossing_texts(each)]
            for each in measured.crossings
        ]
        headings = ["Direction", "Level", measured.dataset.with_zone("At"), "95% interval"]
        tables.append((f"Crossings by {measured.crossed_by}", headings, rows))
    if asked.peak_table:
        rows = [list(measured.peak_texts(peak).values()) for peak in measured.peaks]
        units = measured.units
        headings = [label + f" ({units[name]})" * bool(units[name]) for name, label in PEAK_COLUMNS.items()]
        tables.append(("Peaks, by prominence", headings, rows))
    return tables
