"""A workbook's sheets as grids of cells."""

import datetime
import io
import zipfile
import zlib
from collections.abc import Callable

import python_calamine as calamine

from smoothing.data.reading import limits, sheet_size
from smoothing.data.reading.archives import ZIP, sheet_named
from smoothing.data.reading.beside import without_details
from smoothing.data.reading.body import find_body
from smoothing.data.reading.cells import TEXT, text_of_number
from smoothing.data.reading.decoding import narrow_digits
from smoothing.data.reading.grid import Grid
from smoothing.data.reading.sheet_times import clock_text, restore_times
from smoothing.errors import InputError

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_PLAINLY_DATA = 200  # a sheet with this many values ends the search


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP, _OLD_EXCEL))


def read_sheet(data: bytes, sheet: str | int | None, decimal: str) -> tuple[Grid, str, tuple[str, ...]]:
    """The sheet asked for, or else the likeliest to hold the data; its name; and all the names."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(ZIP) else None
        if archive:
            unpacked = sum(entry.file_size for entry in archive.infolist())
            limits.enforce(unpacked, limits.MAX_UNPACKED_BYTES, "bytes when unpacked")
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [entry for entry in book.sheets_metadata if entry.typ == calamine.SheetTypeEnum.WorkSheet]
        names = tuple(entry.name for entry in sheets)

        def load(name: str) -> Grid:
            if archive:
                sheet_size.check_xml(archive, name)
            return _grid(book.get_sheet_by_name(name), data, decimal)

        if sheet is not None:
            name = sheet_named(sheet, tuple(book.sheet_names) if isinstance(sheet, int) else names)
            return load(name), name, names
        shown = [entry.name for entry in sheets if entry.visible == calamine.SheetVisibleEnum.Visible]
        found = _likeliest(shown, load) or _likeliest([name for name in names if name not in shown], load)
    except (calamine.CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError) as error:
        raise InputError(
            f"The file is an archive, a document or a damaged or locked workbook ({error}). Save it as CSV."
        ) from None
    if not found:
        raise InputError("No sheet of the workbook has rows of numbers.")
    return *found, names


def _likeliest(names: list[str], load: Callable[[str], Grid]) -> tuple[Grid, str] | None:
    """The first sheet with a table, unless it is small and a later one has over twice its values."""
    best, most = None, 0.0
    for name in names:
        try:
            grid = load(name)
        except ValueError:
            if best is None:
                raise
            continue
        cleared, _ = without_details(grid)
        if body := find_body(cleared):
            is_labelled = cleared.kinds[body.rows[0]].lstrip().startswith(TEXT)
            is_minor = len(body.rows) < 3 or (is_labelled and len(body.value_columns) == 1)
            values = len(body.rows) * len(body.value_columns) / (8 if is_minor else 1)
            if values > 2 * most:
                best, most = (grid, name), values
        if most >= _PLAINLY_DATA:
            break
    return best


def _grid(sheet: calamine.CalamineSheet, data: bytes, decimal: str) -> Grid:
    height, width = (last + 1 for last in sheet.end or (0, 0))
    limits.enforce(width, limits.MAX_COLUMNS, "columns")
    if sheet_size.is_sparse(height * width, 0):  # the other formats are only checked here
        filled = sum(len(row) - row.count("") for row in sheet.iter_rows())
        sheet_size.check_rectangle(sheet.name, height, width, filled)
    rows = sheet.to_python(skip_empty_area=False) if sheet.end else []
    restore_times(rows, data, sheet.name)
    return Grid([[_text(value, decimal) for value in row] for row in rows])


def _text(value: object, decimal: str) -> str:
    if isinstance(value, float):
        return text_of_number(value, decimal)
    if isinstance(value, datetime.timedelta):
        return clock_text(value)
    return narrow_digits(str(value)).replace("\0", "").strip()
