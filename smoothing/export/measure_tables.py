"""What was measured, as tables for programs: with every digit."""

from __future__ import annotations

from functools import partial

from smoothing.analysis.analysis import Analysis
from smoothing.analysis.measure_options import TABLES
from smoothing.analysis.measure_tables import MAKERS
from smoothing.analysis.table import Table
from smoothing.data.dataset import Dataset
from smoothing.data.reading.deferred import pd
from smoothing.export.spreadsheets import table_bytes
from smoothing.export.tables import Columns, named_frame, results_table
from smoothing.export.xlsx import workbook_bytes


def table_columns(table: Table, dataset: Dataset) -> Columns:
    return [(column.heading, column.shown(dataset)) for column in table.columns if column.heading]


def measure_table(name: str, analysis: Analysis) -> pd.DataFrame:
    return named_frame(table_columns(MAKERS[name](analysis.measured), analysis.dataset))


measures_table, crossings_table, peaks_table, features_table = (
    partial(measure_table, name) for name in ("range", "crossings", "peaks", "features")
)


def results_bytes(analysis: Analysis, kind: str, grid: int | None = None) -> bytes:
    """The table of results. A workbook has a further sheet for each measure."""
    frame = results_table(analysis, grid)
    if kind != "xlsx":
        return table_bytes(frame, kind)
    sheets = {TABLES[name].sheet: measure_table(name, analysis) for name in analysis.measures.asked}
    return workbook_bytes({"Results": frame, **sheets}, analysis.dataset.provenance.doubts)
