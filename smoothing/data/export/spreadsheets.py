"""Tables as files that a spreadsheet opens, with no live formulas."""

from __future__ import annotations

import csv
import io
import math
from datetime import datetime

from smoothing.data.deferred import pd

TABLE_FORMATS = ("csv", "xlsx")
XLSX_ROWS = 1_048_575  # a sheet's limit, less the header
XLSX_FIRST_DATE = datetime(1900, 3, 1)  # spreadsheets have no earlier dates, or get them wrong
FORMULA_STARTS = ("=", "+", "-", "@")


def table_bytes(frame: pd.DataFrame, kind: str) -> bytes:
    if kind not in TABLE_FORMATS:
        raise ValueError(f"A table's format must be one of {', '.join(TABLE_FORMATS)}, got {kind!r}")
    return _csv(frame) if kind == "csv" else _xlsx(frame)


def _inert(text: str) -> str:
    """A leading apostrophe is the spreadsheets' own mark for text."""
    return "'" + text if text.lstrip().startswith(FORMULA_STARTS) else text


def _csv(frame: pd.DataFrame) -> bytes:
    header = io.StringIO()
    names = [_inert(name) for name in frame.columns]
    # Where the separator is a semicolon or a tab, an unquoted name would be split into new cells.
    splits = any(set(name) & set(";\t\r") for name in names)
    csv.writer(header, quoting=csv.QUOTE_ALL if splits else csv.QUOTE_MINIMAL, lineterminator="\n").writerow(
        names
    )
    texts = {name: frame[name].map(_inert) for name, dtype in frame.dtypes.items() if dtype.kind == "O"}
    text = header.getvalue() + frame.assign(**texts).to_csv(index=False, header=False, lineterminator="\n")
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")  # Excel needs the mark to see UTF-8


def _xlsx(frame: pd.DataFrame) -> bytes:
    from xlsxwriter import Workbook

    if len(frame) > XLSX_ROWS:
        raise ValueError(f"An xlsx sheet holds {XLSX_ROWS:,} rows, and there are {len(frame):,}. Use CSV.")
    output = io.BytesIO()
    with Workbook(output, {"constant_memory": True}) as book:
        sheet = book.add_worksheet("Results")
        bold, stamp = book.add_format({"bold": True}), book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})
        sheet.freeze_panes(1, 0)
        columns = []
        for j, (name, column) in enumerate(frame.items()):
            sheet.write_string(0, j, name, bold)
            sheet.set_column(j, j, min(max(len(name) + 2, 20), 50))
            is_early = column.dtype.kind == "M" and column.min() < XLSX_FIRST_DATE
            columns.append((column.astype(str) if is_early else column).tolist())
        for i, row in enumerate(zip(*columns, strict=True), start=1):
            for j, cell in enumerate(row):
                if isinstance(cell, str):
                    sheet.write_string(i, j, cell)
                elif isinstance(cell, pd.Timestamp):
                    sheet.write_datetime(i, j, cell, stamp)
                elif cell is not pd.NaT and math.isfinite(cell):
                    sheet.write_number(i, j, cell)
    return output.getvalue()
