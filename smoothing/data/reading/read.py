"""`read_table`: check the options, and run the stages in turn."""

import mmap
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from typing import IO

import numpy as np

from smoothing.data.reading import limits
from smoothing.data.reading.archives import (
    ZIP,
    decompress,
    files_in_zip,
    member_and_sheet,
    read_member,
)
from smoothing.data.reading.arranging import arrange
from smoothing.data.reading.block import Block
from smoothing.data.reading.bulk import read_bulk
from smoothing.data.reading.chunks import Content, last_line_end
from smoothing.data.reading.column import Cells
from smoothing.data.reading.decoding import decode, top_of
from smoothing.data.reading.formats import choose_table, is_npz, read_structured
from smoothing.data.reading.grid import Grid
from smoothing.data.reading.layout import Layout, lay_out
from smoothing.data.reading.sentinels import blank_out, find_sentinels
from smoothing.data.reading.separator import SEPARATOR_NAMES, choose_separator
from smoothing.data.reading.splitting import split_lines
from smoothing.data.reading.surplus import refuse_split_numbers
from smoothing.data.reading.table import COLUMNS, ROWS, Dialect, Findings, Table
from smoothing.data.reading.times import DATE_ORDERS
from smoothing.data.reading.typed import build_frame
from smoothing.data.reading.units import part_units
from smoothing.data.reading.workbook import is_workbook, read_sheet
from smoothing.errors import InputError

Source = str | os.PathLike[str] | bytes | bytearray | memoryview | IO[bytes] | IO[str]
Columns = Mapping[str, Cells]
_TOP_CHARACTERS = 100_000
_TOP_LINES = (100, 1000)  # the second for a long preamble
_FOOT_LINES = 1000
# The page and the command put their own names for the options in place of these: see `uploads.reworded`.
ADVICE = (
    "If the file holds a table, say where and how with `cells`, `series_in`, `header_row` or `separator`."
)


def read_table(
    source: Source,
    sheet: str | int | None = None,
    *,
    separator: str | None = None,
    decimal: str | None = None,
    header_row: int | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
    missing: Iterable[float] = (),
    cells: str | None = None,
    series_in: str | None = None,
    swap_axes: bool = False,
) -> Table:
    """Read the table in a file. An option left at None is worked out from the file.

    The file is text, a workbook, JSON, JCAMP-DX, `.npy`, `.npz` or `.mat`, and may be in a gzip or a zip.
    If it holds no table of numbers, an `InputError` names the cause.

    Parameters
    ----------
    source : path, bytes or file
        Use `io.StringIO` for pasted text.
    sheet : str or int, optional
        A workbook's sheet, a zip's file or one of several tables, by name or by position from 0.
    separator : str, optional
        One character. " " is any run of spaces and tabs, and "" means one column.
    decimal : str, optional
        "." or ",".
    header_row : int, optional
        The line with the column names, counted from 1, or 0 if there is none.
    date_order : str, optional
        "dmy", "mdy" or "ymd".
    encoding : str, optional
        A Python codec's name.
    missing : iterable of float
        Numbers that stand for no value, such as -9999.
    cells : str, optional
        The table's block, as in a spreadsheet: "J3:N13", or "J3:N" to run to the last row.
    series_in : str, optional
        "rows" or "columns".
    swap_axes : bool
        Whether `guess_axes` gives its two columns the other way round.

    Returns
    -------
    Table
        Its `frame` is a DataFrame, and its `notes` say what was assumed or left out.

    Examples
    --------
    >>> table = smoothing.read_table(b"time;level\\n0;1,5\\n1;2,5\\n2;2,0\\n")
    >>> table.frame["level"].tolist()
    [1.5, 2.5, 2.0]
    """
    asked = Dialect(
        encoding, separator, decimal, header_row, date_order, None, cells, series_in, bool(swap_axes)
    )
    _check(asked)
    try:
        marks = [float(value) for value in ([missing] if isinstance(missing, str | int | float) else missing)]
    except (TypeError, ValueError):
        raise InputError(f"missing: expected numbers, got {missing!r}.") from None
    data: Content = decompress(_load(source))
    files = files_in_zip(bytes(data)) if data[:4] == ZIP else None
    if files is None or is_npz(files):
        table = _read_file(data, sheet, asked, marks)
    else:
        table = read_member(files, sheet, partial(_read_file, asked=asked, marks=marks))
    if swap_axes:
        table.guess_axes()  # refuses an x that cannot be y
    return table


@contextmanager
def _advising(has_cells: bool = True) -> Iterator[None]:
    """A refusal that is about no one option says which options may help."""
    try:
        yield
    except InputError as error:
        if not has_cells or re.match(r"\w+: ", str(error)):
            raise
        raise InputError(f"{error} {ADVICE}") from None


def _read_file(data: Content, sheet: str | int | None, asked: Dialect, marks: list[float]) -> Table:
    findings = Findings()
    sheets: tuple[str, ...] = ()
    columns: Columns
    if tables := read_structured(data, asked, findings):
        if asked.cells is not None or asked.series_in == ROWS:
            option = "series_in" if asked.cells is None else "cells"
            raise InputError(
                f"{option}: this is for text and workbooks, and the file states its own columns."
            )
        name = choose_table(tables, sheet, findings)
        columns, sheets = tables[name], tuple(tables) if len(tables) > 1 else ()
        dialect = replace(asked, separator=None, header_row=None, sheet=name if sheets else None)
    elif is_workbook(data[:4]):
        grid, name, sheets = read_sheet(bytes(data), sheet, asked.decimal or ".")
        if len(sheets) > 1:
            findings.note(f'Read the sheet "{name}", one of {len(sheets)}.')
        with _advising():
            layout, dialect = arrange(part_units(grid), asked, findings)
        columns, dialect = layout.columns, replace(dialect, encoding=None, separator=None, sheet=name)
    else:
        columns, dialect = _read_text(data, asked, findings, sheet)
        dialect, sheets = replace(dialect, sheet=findings.table), findings.tables
    with _advising(has_cells=not tables):
        frame = build_frame(columns, dialect, findings)
    blank_out(frame, marks, findings)
    sentinels = find_sentinels(frame, findings)
    dialect = replace(dialect, decimal=findings.decimal, date_order=findings.date_order)
    return Table(frame, tuple(findings.notes), dialect, tuple(findings.ambiguities), sentinels, sheets)


def read_cells(data: bytes, asked: Dialect) -> tuple[Grid, bool, tuple[str, ...]]:
    """The cells among which `cells` marks a block, whether they are all of them, and the sheets.

    A file that states its own columns has none. It need not hold a table.
    """
    data, sheet, sheets = decompress(data), asked.sheet, tuple[str, ...]()
    files = files_in_zip(data) if data[:4] == ZIP else None
    if files and not is_npz(files):
        name, sheet = member_and_sheet(files, sheet)
        data, sheets = decompress(files[name or next(iter(files))]()), tuple(sorted(files))
    if read_structured(data, asked, Findings()):
        return Grid([]), True, sheets
    if is_workbook(data[:4]):
        try:
            grid, _, own = read_sheet(data, sheet, asked.decimal or ".")
        except InputError:
            grid, _, own = read_sheet(data, 0, asked.decimal or ".")
        return grid, True, sheets or own
    is_whole = len(data) <= 2 * _TOP_CHARACTERS or asked.cells is not None
    text, asked = _decoded(data if is_whole else top_of(data, 2 * _TOP_CHARACTERS), asked, Findings())
    lines = text.split("\n")
    return split_lines(lines, _separator(lines, asked, Findings())), is_whole, sheets


def _check(asked: Dialect) -> None:
    separator, row = asked.separator, asked.header_row
    if separator is not None and not (isinstance(separator, str) and re.fullmatch(r'[^\d"\r\n]?', separator)):
        raise InputError(f"separator: expected one character such as ',' or ';', got {separator!r}.")
    if asked.decimal not in (None, ".", ","):
        raise InputError(f"decimal: expected '.' or ',', got {asked.decimal!r}.")
    if row is not None and (not isinstance(row, int | np.integer) or row < 0):
        raise InputError(f"header_row: expected a line number from 1, or 0 for no header, got {row!r}.")
    if asked.date_order not in (None, *DATE_ORDERS):
        raise InputError(f"date_order: expected 'dmy', 'mdy' or 'ymd', got {asked.date_order!r}.")
    if asked.series_in not in (None, ROWS, COLUMNS):
        raise InputError(f"series_in: expected 'rows' or 'columns', got {asked.series_in!r}.")
    if asked.cells is not None:
        Block.parse(asked.cells)


def _load(source: Source) -> Content:
    if isinstance(source, str | os.PathLike):
        try:
            with open(source, "rb") as file:
                size = os.fstat(file.fileno()).st_size
                limits.enforce(size, limits.MAX_BYTES, "bytes")
                if size > limits.CHUNK_BYTES:
                    with suppress(OSError):  # not every file system can map a file
                        return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
                return limits.read_all(file)
        except OSError as error:
            raise InputError(
                f"The file {os.fspath(source)[:200]!r} cannot be opened: {error.strerror}."
            ) from None
    if isinstance(source, bytes | bytearray | memoryview):
        limits.enforce(len(source), limits.MAX_BYTES, "bytes")
        return bytes(source)
    if not hasattr(source, "read"):
        raise InputError(f"source: expected a path, bytes or an open file, got {type(source).__name__}.")
    return limits.read_all(source)


def _read_text(
    data: Content, asked: Dialect, findings: Findings, table: str | int | None = None
) -> tuple[Columns, Dialect]:
    is_unmarked = table is None and asked.cells is None and asked.series_in != ROWS
    large = is_unmarked and len(data) > 2 * _TOP_CHARACTERS
    if large and (fast := _read_undecoded(data, asked, findings)):
        return fast
    text, asked = _decoded(bytes(data), asked, findings)
    if large:
        utf8 = text.encode(errors="replace")
        head, tail = (part.decode().split("\n") for part in _ends(utf8))
        if fast := _read_large(head[:-1], tail, utf8, False, asked, findings):
            return fast
    return _read_lines(text, asked, findings, table)


def _decoded(data: bytes, asked: Dialect, findings: Findings) -> tuple[str, Dialect]:
    text, encoding = decode(data, asked.encoding, findings)
    if declared := re.match(r'"?sep=([^\d"\n])"?\n', text):  # Excel's own way to name the separator
        text = text[declared.end() - 1 :]
        asked = replace(asked, separator=declared[1]) if asked.separator is None else asked
    return text.rstrip("\n") if text.endswith("\n\n") else text, replace(asked, encoding=encoding)


def _ends(data: Content) -> tuple[bytes, bytes]:
    """Whole lines from the top, and from the foot without the last line's end."""
    stop, end = data.rfind(b"\n", 0, _TOP_CHARACTERS) + 1, last_line_end(data)
    start = data.find(b"\n", max(stop, end - _TOP_CHARACTERS), end) + 1
    return data[:stop], data[start:end] if start else b""


def _read_undecoded(data: Content, asked: Dialect, findings: Findings) -> tuple[Columns, Dialect] | None:
    """Rows of ASCII go to the parser as they are, and only the two ends are decoded."""
    (head, tail), trial = _ends(data), Findings()
    try:
        text, asked = _decoded(head + tail, asked, trial)
    except ValueError:
        return None
    if b"\0" in head + tail or text.count("\n") != (head + tail).count(b"\n"):
        return None
    lines, seam = text.split("\n"), head.count(b"\n")
    if fast := _read_large(lines[:seam], lines[seam:], data, True, asked, trial):
        findings.adopt(trial)
    return fast


def _read_lines(
    text: str, asked: Dialect, findings: Findings, table: str | int | None
) -> tuple[Columns, Dialect]:
    limits.enforce(text.count("\n"), limits.MAX_ROWS, "rows")
    lines = text.split("\n")
    separator = _separator(lines, asked, findings)
    grid = split_lines(lines, separator)
    with _advising():
        layout, dialect = arrange(grid, asked, findings, table)
        if asked.header_row is None and asked.cells is None and asked.series_in != ROWS:
            refuse_split_numbers(grid, lines, layout.rows, separator)
    return layout.columns, replace(dialect, separator=separator)


def _read_large(
    head: list[str], tail: list[str], utf8: Content, ascii_only: bool, asked: Dialect, findings: Findings
) -> tuple[Columns, Dialect] | None:
    for count in _TOP_LINES if len(head) >= 10 else ():
        lines, trial = head[:count], Findings()
        try:
            separator = _separator(lines, asked, trial)
            grid = split_lines(lines, separator)
            top = lay_out(grid, asked.header_row, Findings())
            if asked.header_row is None:
                refuse_split_numbers(grid, lines, top.rows, separator)
        except ValueError:  # the table may begin further down
            continue
        if grid.notes:  # lines were mended, which pandas would not do
            return None
        could_turn = len(utf8) * len(head) < limits.MAX_COLUMNS * _TOP_CHARACTERS  # by its number of lines
        arranged = Findings()
        layout, _ = arrange(grid, asked if could_turn else replace(asked, series_in=COLUMNS), arranged)
        if layout != top or arranged.ambiguities:
            return None
        dialect = replace(asked, separator=separator, header_row=top.header_row)
        ends = split_lines(lines + tail[-_FOOT_LINES:], separator)
        footer = _footer_length(ends, len(lines), top, asked.header_row)
        if columns := read_bulk(utf8, ascii_only, top, lines, footer, dialect, trial):
            if footer:
                total = top.rows[0] + len(next(iter(columns.values()))) + footer
                grid = replace(ends, seam=len(lines), unseen=total - len(ends.rows))
            lay_out(grid, asked.header_row, trial)  # for its notes, now that the lines can be numbered
            findings.adopt(trial)
            return columns, dialect
    return None


def _footer_length(ends: Grid, seam: int, top: Layout, header_row: int | None) -> int:
    """The lines below the table, if its top runs on unbroken into the foot, which starts at row `seam`."""
    try:
        both = lay_out(ends, header_row, Findings())
    except ValueError:
        return 0
    last = both.rows[-1]
    is_same = both.rows == list(range(top.rows[0], last + 1)) and list(both.columns) == list(top.columns)
    return len(ends.rows) - 1 - last if is_same and last >= seam and not ends.notes else 0


def _separator(lines: list[str], asked: Dialect, findings: Findings) -> str:
    if asked.separator is not None:
        return asked.separator
    separator = choose_separator(lines, findings)
    if separator not in (",", ""):
        findings.note(f"Columns are separated by {SEPARATOR_NAMES[separator]}.")
    return separator
