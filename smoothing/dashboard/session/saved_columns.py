"""A typed table, and raw bytes, as JSON values that give them back bit for bit."""

from __future__ import annotations

import base64
import re
import zlib
from typing import Any

import numpy as np

from smoothing.dashboard.session.setting_values import quoted
from smoothing.data.reading import limits
from smoothing.data.reading.deferred import pd
from smoothing.data.time_axis import AXIS_UNITS, TIME_UNITS, ZONE_PATTERN, ZONES
from smoothing.errors import InputError

MAX_CELLS = 125_000_000  # a gigabyte of numbers
TEXT = "text"
_NUMERIC_TYPES = r"bool|float(32|64)|u?int(8|16|32|64)|(datetime|timedelta)64\[(s|ms|us|ns)\]"
_KINDS = {str: "text", int: "a whole number", list: "a list", dict: "an object"}


def member(record: Any, key: str, kind: type) -> Any:
    """`record[key]`, once it is known to be there and of the JSON type `kind`."""
    if not isinstance(record, dict) or type(record.get(key)) is not kind:
        raise InputError(f"“{key}” is missing, or is not {_KINDS[kind]}.")
    return record[key]


def pack(content: bytes) -> str:
    return base64.b64encode(zlib.compress(content, level=1)).decode("ascii")


def unpack(text: str, limit: int, what: str) -> bytes:
    """The bytes that `pack` was given. No more than `limit` of them are ever made."""
    stream = zlib.decompressobj()
    try:
        content = stream.decompress(base64.b64decode(text, validate=True), limit + 1)
    except (ValueError, zlib.error):
        raise InputError(f"{what} is damaged.") from None
    if len(content) > limit:
        raise InputError(f"{what} unpacks to more than {limit:,} bytes.")
    if not stream.eof:
        raise InputError(f"{what} is cut short.")
    return content


def write_frame(frame: pd.DataFrame) -> dict[str, Any]:
    _check_size(*frame.shape)
    columns = [_write_column(name, column) for name, column in frame.items()]
    about = {key: frame.attrs[key] for key in (ZONES, AXIS_UNITS) if key in frame.attrs}
    return {"rows": len(frame), "columns": columns, **about}


def read_frame(record: Any) -> pd.DataFrame:
    rows, columns = member(record, "rows", int), member(record, "columns", list)
    _check_size(rows, len(columns))
    typed = {member(column, "name", str): _read_column(column, rows) for column in columns}
    if len(typed) < len(columns):
        raise InputError("Two columns have the same name.")
    frame = pd.DataFrame(typed)
    if ZONES in record:
        frame.attrs[ZONES] = zones = member(record, ZONES, dict)
        if not all(isinstance(zone, str) and re.fullmatch(ZONE_PATTERN, zone) for zone in zones.values()):
            raise InputError("A column has an unknown time zone.")
    if AXIS_UNITS in record:
        frame.attrs[AXIS_UNITS] = units = member(record, AXIS_UNITS, dict)
        for name, unit in units.items():
            if name not in frame or frame[name].dtype.kind != "m" or unit not in list(TIME_UNITS):
                raise InputError("A column has an unknown unit of time.")
    return frame


def _check_size(rows: int, columns: int) -> None:
    if rows < 1 or columns < 1:
        raise InputError("The table is empty.")
    limits.enforce(rows, limits.MAX_ROWS, "rows")
    limits.enforce(columns, limits.MAX_COLUMNS, "columns")
    limits.enforce(rows * columns, MAX_CELLS, "cells")


def _write_column(name: str, column: pd.Series) -> dict[str, Any]:
    if not re.fullmatch(_NUMERIC_TYPES, str(column.dtype)):
        gaps = column.isna().tolist()
        cells = [None if gap else str(cell) for cell, gap in zip(column.tolist(), gaps, strict=True)]
        return {"name": name, "type": TEXT, "values": cells}
    values = column.to_numpy().astype(column.dtype.newbyteorder("<"), copy=False)
    return {"name": name, "type": str(column.dtype), "values": pack(values.tobytes())}


def _read_column(record: Any, rows: int) -> np.ndarray:
    kind, what = member(record, "type", str), f"The column {quoted(record['name'])}"
    if kind == TEXT:
        cells = member(record, "values", list)
        if len(cells) != rows or not all(cell is None or isinstance(cell, str) for cell in cells):
            raise InputError(f"{what} does not hold {rows:,} pieces of text.")
        return np.array(cells, dtype=object)
    if not re.fullmatch(_NUMERIC_TYPES, kind):
        raise InputError(f"{what} has the unknown type {quoted(kind)}.")
    stored = np.dtype(kind).newbyteorder("<")
    content = unpack(member(record, "values", str), rows * stored.itemsize, what)
    if len(content) != rows * stored.itemsize:
        raise InputError(f"{what} does not hold {rows:,} values.")
    return np.frombuffer(content, stored).astype(kind)
