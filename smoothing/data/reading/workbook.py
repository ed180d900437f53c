"""A workbook's sheets as grids of cells."""

import datetime
import io
import re
import zipfile
import zlib

import python_calamine as calamine

from smoothing.data.reading import limits
from smoothing.data.reading.body import find_body
from smoothing.data.reading.grid import Grid

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

_WIDE_CELL = re.compile(rb' r="[A-Z]{2}')
_FILLED_CELL = re.compile(rb' r="([A-Z]{1,3})(\d{1,9})"[^<>]*(?<!/)>')


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_EXCEL))


def read_sheet(data: bytes, sheet: str | int | None, decimal: str) -> tuple[Grid, str, tuple[str, ...]]:
    """The sheet asked for, or else the first with a table; its name; and all the names."""
    try:
        if data.startswith(_ZIP):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                _check_size(archive)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = tuple(book.sheet_names)
        fallback = None
        for name in names if sheet is None else [_named(sheet, names)]:
            grid = _grid(book.get_sheet_by_name(name), decimal)
            body = find_body(grid)
            if sheet is not None or (body and len(body.rows) > 2):
                return grid, name, names
            if body and not fallback:
                fallback = grid, name, names
    except (calamine.CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError) as error:
        raise ValueError(
            f"The file is an archive, a document or a damaged or locked workbook ({error})."
        ) from None
    if not fallback:
        raise ValueError("No sheet of the workbook has rows of numbers.")
    return fallback


def _check_size(archive: zipfile.ZipFile) -> None:
    """calamine makes room for a sheet's whole rectangle, so one far cell could exhaust the memory."""
    unpacked = sum(entry.file_size for entry in archive.infolist())
    limits.enforce(unpacked, limits.MAX_UNPACKED_BYTES, "bytes when unpacked")
    for name in archive.namelist():
        if not name.startswith("xl/worksheets/") or not _WIDE_CELL.search(xml := archive.read(name)):
            continue
        width = height = 0
        for cell in _FILLED_CELL.finditer(xml):
            column = sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(cell[1][::-1]))
            width, height = max(width, column), max(height, int(cell[2]))
        limits.enforce(height * width, limits.MAX_SHEET_CELLS, "cells in a sheet")


def _named(sheet: str | int, names: tuple[str, ...]) -> str:
    if isinstance(sheet, int) and 0 <= sheet < len(names):
        return names[sheet]
    if isinstance(sheet, str) and sheet in names:
        return sheet
    raise ValueError(f"sheet: expected one of {', '.join(map(repr, names))}, got {sheet!r}.")


def _grid(sheet: calamine.CalamineSheet, decimal: str) -> Grid:
    height, width = (last + 1 for last in sheet.end or (0, 0))
    limits.enforce(width, limits.MAX_COLUMNS, "columns")
    limits.enforce(height * width, limits.MAX_SHEET_CELLS, "cells in a sheet")
    rows = sheet.to_python(skip_empty_area=False) if sheet.end else []
    return Grid([[_text(value, decimal) for value in row] for row in rows])


def _text(value: object, decimal: str) -> str:
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        if text[-4:-3] == "." and "e" not in text:
            text += "0"  # 1.234 could be thousands
        return text.replace(".", decimal)
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return str(value).replace("\0", "").strip()
