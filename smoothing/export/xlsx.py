"""A table as a workbook, made without touching the disk.

XlsxWriter either spools cells to temporary files, or keeps gigabytes of them for a long table. So it
writes the workbook and the header, and the rows are compressed into its sheet a block at a time.
"""

from __future__ import annotations

import io
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from html import escape
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np

from smoothing.data.reading.deferred import pd
from smoothing.errors import InputError
from smoothing.solver.runtime.progress import counted

MOST_ROWS = 1_048_575  # a sheet's limit, less the header
FIRST_DATE = datetime(1900, 3, 1)  # spreadsheets have no earlier dates, or get them wrong
DAY_ZERO = np.datetime64("1899-12-30")
SHEET = "xl/worksheets/sheet{}.xml"
BLOCK_CELLS, CELL_BYTES = 50_000, 80
NOT_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def _date_format(column: pd.Series) -> str | None:
    """None for anything but dates that a spreadsheet can show, which have no zone and no microseconds."""
    if column.dtype.kind != "M" or column.dt.tz is not None or column.min() < FIRST_DATE:
        return None
    times = np.unique(column.dropna())
    if (np.diff(times) < np.timedelta64(1, "ms")).any():
        return None
    return "yyyy-mm-dd hh:mm:ss" + (".000" if (times != times.astype("M8[s]")).any() else "")


def _cells(column: pd.Series, date_style: int | None) -> list[str]:
    """Each cell's XML after its address."""
    style = f' s="{date_style}"' if date_style else ""
    if date_style:
        numbers = (column.to_numpy().astype("M8[us]") - DAY_ZERO) / np.timedelta64(1, "D")
    elif column.dtype.kind in "biuf":
        numbers = column.to_numpy(float)
    else:
        texts = (NOT_XML.sub(lambda m: f"_x{ord(m[0]):04X}_", str(text)) for text in column.astype(str))
        return [
            f' t="inlineStr"><is><t xml:space="preserve">{escape(text)}</t></is></c>' if known else "/>"
            for text, known in zip(texts, column.notna(), strict=True)
        ]
    return [f"{style}><v>{value!r}</v></c>" if math.isfinite(value) else "/>" for value in numbers.tolist()]


def _rows(frame: pd.DataFrame, letters: list[str], date_styles: list[int | None]) -> Iterator[bytes]:
    cells = "".join(f'<c r="{name}{{0}}"{{{j}}}' for j, name in enumerate(letters, 1))
    row = '<row r="{0}">' + cells + "</row>"
    step = max(1, BLOCK_CELLS // len(letters))
    for start in counted("Writing the table", range(0, len(frame), step)):
        columns = [_cells(frame.iloc[start : start + step, j], style) for j, style in enumerate(date_styles)]
        yield "".join(map(row.format, range(start + 2, start + 2 + step), *columns)).encode()


def _add_sheet(book: Any, title: str, frame: pd.DataFrame) -> list[Any]:
    """With its header alone. Returns each column's date style, or None."""
    if len(frame) > MOST_ROWS:
        raise InputError(f"An xlsx sheet holds {MOST_ROWS:,} rows, and there are {len(frame):,}. Use CSV.")
    sheet, bold, styles = book.add_worksheet(title), book.add_format({"bold": True}), []
    sheet.freeze_panes(1, 0)
    for j, (name, column) in enumerate(frame.items()):
        styles.append(book.add_format({"num_format": code}) if (code := _date_format(column)) else None)
        sheet.write_string(0, j, name, bold)
        least = 27 if column.dtype.kind == "M" else 20  # a date that does not fit shows as ###
        sheet.set_column(j, j, min(max(len(name) + 2, least), 50), styles[-1])
    return styles


def workbook_bytes(tables: Mapping[str, pd.DataFrame], doubts: Sequence[str] = ()) -> bytes:
    """A sheet for each table, under its title, and one for the reader's `doubts`, if there are any."""
    from xlsxwriter import Workbook
    from xlsxwriter.utility import xl_col_to_name

    if doubts:
        tables = {**tables, "Doubts": pd.DataFrame({"Open doubts about the file": doubts}, dtype=object)}
    shell, output = io.BytesIO(), io.BytesIO()
    with Workbook(shell, {"in_memory": True}) as book:
        sheets = {
            SHEET.format(number): (frame, _add_sheet(book, title, frame))
            for number, (title, frame) in enumerate(tables.items(), start=1)
        }
    with ZipFile(shell) as parts, ZipFile(output, "w", ZIP_DEFLATED, compresslevel=3) as whole:
        for name in parts.namelist():
            if name not in sheets:
                whole.writestr(name, parts.read(name))
        for name, (frame, styles) in sheets.items():
            letters = [xl_col_to_name(j) for j in range(len(styles))]
            head, end, tail = parts.read(name).decode().partition("</sheetData>")
            head = re.sub(r'(?<=<dimension ref=")[^"]*', f"A1:{letters[-1]}{len(frame) + 1}", head)
            with whole.open(name, "w", force_zip64=frame.size * CELL_BYTES > 2**31) as part:
                part.write(head.encode())
                part.writelines(_rows(frame, letters, [style and style.xf_index for style in styles]))
                part.write((end + tail).encode())
    return output.getvalue()
