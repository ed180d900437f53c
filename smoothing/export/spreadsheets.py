"""Tables as files that a spreadsheet opens, with no live formulas."""

from __future__ import annotations

import csv
import io
from collections.abc import Sequence
from typing import Any

from smoothing.data.reading.deferred import pd
from smoothing.errors import InputError
from smoothing.export.xlsx import workbook_bytes
from smoothing.solver.runtime.progress import counted

TABLE_FORMATS = ("csv", "xlsx")
FORMULA_STARTS = ("=", "+", "-", "@")
CELLS_AT_ONCE = 100_000  # as pandas itself writes them


def table_bytes(frame: pd.DataFrame, kind: str, doubts: Sequence[str] = ()) -> bytes:
    """Only a workbook has a place for the reader's `doubts`."""
    if kind not in TABLE_FORMATS:
        raise InputError(f"A table's format must be one of {', '.join(TABLE_FORMATS)}, got {kind!r}")
    return _csv(frame) if kind == "csv" else workbook_bytes({"Results": frame}, doubts)


def _inert(text: str) -> str:
    """A leading apostrophe is the spreadsheets' own mark for text."""
    return "'" + text if text.lstrip().startswith(FORMULA_STARTS) else text


def _csv(frame: pd.DataFrame) -> bytes:
    header = io.StringIO()
    names = [_inert(name) for name in frame.columns]
    # Where the separator is a semicolon or a tab, an unquoted name would be split into new cells.
    splits = any(set(name) & set(";\t\r") for name in names)
    quoting: Any = csv.QUOTE_ALL if splits else csv.QUOTE_MINIMAL
    csv.writer(header, quoting=quoting, lineterminator="\n").writerow(names)
    texts = {
        name: frame[name].map(_inert, "ignore") for name, dtype in frame.dtypes.items() if dtype.kind == "O"
    }
    frame, rows = frame.assign(**texts), max(1, CELLS_AT_ONCE // len(names))
    text = header.getvalue() + "".join(
        frame.iloc[start : start + rows].to_csv(index=False, header=False, lineterminator="\n")
        for start in counted("Writing the table", range(0, len(frame), rows))
    )
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")  # Excel needs the mark to see UTF-8
