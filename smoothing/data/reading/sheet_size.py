"""Refuse a sheet whose cost would come from its empty cells.

calamine makes room for a sheet's whole rectangle, so one far cell could exhaust the memory.
"""

import re
import zipfile
from pathlib import PurePosixPath
from xml.etree import ElementTree

from smoothing.data.reading import limits
from smoothing.data.reading.block import column_letters, column_number
from smoothing.errors import InputError

FREE_CELLS = 500_000  # a rectangle of this size is read whatever it holds
CELLS_FOR_A_VALUE = 30

_WIDE_CELL = re.compile(rb"""\sr=["'][A-Z]{2}""")
_CELL = re.compile(rb"""\sr=["']([A-Z]{1,3})(\d{1,9})["']""")
_FILLED_CELL = re.compile(_CELL.pattern + rb"[^<>]*(?<!/)>")
_LETTERS = 26


def is_sparse(cells: int, filled: int) -> bool:
    return cells > FREE_CELLS + CELLS_FOR_A_VALUE * filled


def check_rectangle(sheet: str, height: int, width: int, filled: int) -> None:
    if is_sparse(height * width, filled):
        raise InputError(
            f'The sheet "{sheet}" reaches row {height:,} and column {column_letters(width - 1)}, but fills '
            f"only {filled:,} of those cells: too many empty cells in a sheet. Delete the stray cells far "
            "from the table, or copy the table to a new sheet."
        )
    limits.enforce(height * width, limits.MAX_SHEET_CELLS, "cells in a sheet")


def check_xml(archive: zipfile.ZipFile, sheet: str) -> None:
    """The same for a sheet of an xlsx file, before calamine sees it."""
    for path in _paths(archive, sheet):
        xml = archive.read(path)
        last = _CELL.findall(xml, max(0, xml.rfind(b"sheetData>") - 50_000))
        # Rows ascend, so the usual sheet is cleared without a look at each cell.
        if last and not _WIDE_CELL.search(xml):
            most = int(last[-1][1]) * _LETTERS
            if most <= limits.MAX_SHEET_CELLS and not is_sparse(most, xml.count(b"</c>")):
                continue
        columns, height, filled = set(), 0, 0
        for cell in _FILLED_CELL.finditer(xml):
            columns.add(cell[1].decode())
            height, filled = max(height, int(cell[2])), filled + 1
        check_rectangle(sheet, height, max(map(column_number, columns), default=0), filled)


def _paths(archive: zipfile.ZipFile, sheet: str) -> list[str]:
    """The sheet's own file, or those of all the sheets if the workbook does not tell which it is."""
    paths = [path for path in archive.namelist() if path.startswith("xl/worksheets/")]
    try:
        book, links = (
            ElementTree.fromstring(archive.read(f"xl/{part}"))
            for part in ("workbook.xml", "_rels/workbook.xml.rels")
        )
    except (LookupError, ElementTree.ParseError):
        return paths
    entries = (entry for entry in book.iterfind(".//{*}sheet") if entry.get("name") == sheet)
    ids = {value for entry in entries for key, value in entry.items() if key.endswith("}id")}
    names = {PurePosixPath(link.get("Target", "")).name for link in links if link.get("Id") in ids}
    return [path for path in archive.namelist() if PurePosixPath(path).name in names] or paths
