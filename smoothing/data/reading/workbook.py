"""A workbook's sheets as grids of cells."""

import datetime
import io
import zipfile
import zlib

import python_calamine as calamine

from smoothing.data.reading import limits, sheet_size
from smoothing.data.reading.body import find_body
from smoothing.data.reading.grid import Grid

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_EXCEL))


def read_sheet(data: bytes, sheet: str | int | None, decimal: str) -> tuple[Grid, str, tuple[str, ...]]:
    """The sheet asked for, or else the first with a table; its name; and all the names."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(_ZIP) else None
        if archive:
            unpacked = sum(entry.file_size for entry in archive.infolist())
            limits.enforce(unpacked, limits.MAX_UNPACKED_BYTES, "bytes when unpacked")
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = tuple(book.sheet_names)
        fallback = None
        for name in names if sheet is None else [_named(sheet, names)]:
            if archive:
                sheet_size.check_xml(archive, name)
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


def _named(sheet: str | int, names: tuple[str, ...]) -> str:
    if isinstance(sheet, int) and 0 <= sheet < len(names):
        return names[sheet]
    if isinstance(sheet, str) and sheet in names:
        return sheet
    raise ValueError(f"sheet: expected one of {', '.join(map(repr, names))}, got {sheet!r}.")


def _grid(sheet: calamine.CalamineSheet, decimal: str) -> Grid:
    height, width = (last + 1 for last in sheet.end or (0, 0))
    limits.enforce(width, limits.MAX_COLUMNS, "columns")
    if sheet_size.is_sparse(height * width, 0):  # the other formats are only checked here
        filled = sum(len(row) - row.count("") for row in sheet.iter_rows())
        sheet_size.check_rectangle(sheet.name, height, width, filled)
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
