"""The fast path: learn the layout from a large file's top, and let pandas' C parser read the rest."""

import re

import numpy as np

from smoothing.data.reading.cells import MISSING, NUMBER, TIME, kinds_of
from smoothing.data.reading.chunks import Content, parse_chunks
from smoothing.data.reading.column import CellColumn, Cells, has_shape
from smoothing.data.reading.deferred import pd
from smoothing.data.reading.layout import Layout
from smoothing.data.reading.markers import may_hold_markers
from smoothing.data.reading.numbers import decimal_votes, mixes_whole_numbers
from smoothing.data.reading.respelling import dotted_months
from smoothing.data.reading.runs import stated_lengths
from smoothing.data.reading.splitting import ONE_COLUMN, SPACES
from smoothing.data.reading.table import Dialect, Findings

_PLAIN = re.compile(r"[-+]?(9*[.,]?9*)([eE][-+]?9+)?")
_STAMP_SLACK = 5  # room for a later stamp that is longer
_LONGEST_COUNT = 5  # longer whole numbers may be dates, or too long for a float


def read_bulk(
    utf8: Content,
    ascii_only: bool,
    top: Layout,
    top_lines: list[str],
    footer: int,
    asked: Dialect,
    findings: Findings,
) -> dict[str, Cells] | None:
    """The whole file's columns, or None if a line above the `footer` lines departs from the top's form."""
    first = top.rows[0]
    is_unbroken = top.rows == list(range(first, len(top_lines)))
    is_whole_width = top.positions == list(range(len(top.columns)))
    if not (is_unbroken and is_whole_width) or len(top.rows) < len(top_lines) / 2:
        return None
    columns = [CellColumn(cells) for cells in top.columns.values()]
    marks = {mark for column in columns for mark in decimal_votes(column)[0]}
    decimal = asked.decimal or (marks.pop() if len(marks) == 1 else None)
    separator = {SPACES: r"\s+", ONE_COLUMN: "\x1f"}.get(asked.separator or "", asked.separator)
    if decimal == separator:
        decimal = None
    if not marks and not decimal and asked.separator != ";" and not any(map(_may_be_grouped, columns)):
        decimal = "."
    plain = [
        _is_plain(column, decimal) and not dotted_months(name, cells)
        for column, (name, cells) in zip(columns, top.columns.items(), strict=True)
    ]
    if not plain[0] and not columns[0].kinds[TIME] + columns[0].kinds[NUMBER]:
        return None
    gaps = {"", "NA", "NaN", "nan"}
    for column in columns:
        written = column.of_kind(MISSING).items()
        gaps.update(column.cells[rows[0]] for shape, rows in written if "inf" not in shape.lower())
    trailing = bool(asked.separator and asked.separator != SPACES and top_lines[-1].endswith(asked.separator))
    stamps = {j: shape for j, column in enumerate(columns) if (shape := _time_shape(column))}
    texts = {
        j: f"S{len(stamps[j]) + _STAMP_SLACK}" if j in stamps else "O"
        for j in range(len(plain))
        if not plain[j]
    }
    parsed = parse_chunks(
        utf8,
        (first, footer),
        ascii_only,
        sep=separator,
        decimal=decimal or ".",
        dtype=texts,
        keep_default_na=False,
        na_values={j: sorted(gaps) for j, is_plain in enumerate(plain) if is_plain},
    )
    if parsed and trailing and len(parsed) == len(plain) + 1 and (parsed[-1] == "").all():
        parsed.pop()
    if not parsed or len(parsed) != len(plain):
        return None
    result: dict[str, Cells] = {}
    for position, name in enumerate(top.columns):
        values, must_be_full = parsed[position], not position or asked.separator == SPACES
        if position in stamps:
            values = values.astype(texts[position], copy=False)
            if has_shape(values, stamps[position]):
                result[name] = CellColumn(values.astype(f"S{len(stamps[position])}"))
            elif np.char.str_len(values).max() == values.itemsize:  # a cell was cut short
                return None
            else:
                result[name] = [cell.decode().strip() for cell in values.tolist()]
        elif not plain[position]:
            result[name] = list(map(str.strip, np.where(pd.isna(values), "", values).tolist()))
        elif values.dtype.kind not in "fi" or (must_be_full and np.isnan(values).any()):
            return None
        else:
            result[name] = values
    key = next(iter(result.values()))
    if isinstance(key, list) and not set(kinds_of(key)) <= {NUMBER, TIME}:
        return None
    if isinstance(key, np.ndarray) and may_hold_markers(key, parsed[-1]):
        return None
    if len(result) == 1 and stated_lengths(top_lines[:first], len(key)):
        return None
    findings.decimal = decimal or "."
    return result


def _time_shape(column: CellColumn) -> str | None:
    """The one shape of a column of time stamps, which can then be read as bytes."""
    shapes = list(column.rows_by_shape)
    alike = len(shapes) == 1 and column.kinds[TIME]
    return shapes[0] if alike and ":" in shapes[0] else None


def _may_be_grouped(column: CellColumn) -> bool:
    shapes = "".join(column.of_kind(NUMBER))
    return "," in shapes or ("." in shapes and mixes_whole_numbers(column))


def _is_plain(column: CellColumn, decimal: str | None) -> bool:
    shapes = column.of_kind(NUMBER)
    if column.kinds[NUMBER] < len(column) / 2 or not all(map(_PLAIN.fullmatch, shapes)):
        return False
    marks = {mark for shape in shapes for mark in ".," if mark in shape}
    if marks:
        return marks == {decimal}
    return len(shapes) > 1 or len(next(iter(shapes))) <= _LONGEST_COUNT
