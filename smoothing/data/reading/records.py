"""Tables in JSON: lists of records or of rows, objects of columns, and a record on each line."""

import json
import math
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice, zip_longest
from typing import Any

import numpy as np

from smoothing.data.reading import limits, sheet_size
from smoothing.data.reading.arrays import Tables
from smoothing.data.reading.calendar import UNIX_NAMES
from smoothing.data.reading.cells import NUMBER, TIME, kinds_of, text_of_number
from smoothing.data.reading.column import Cells
from smoothing.data.reading.deferred import pd
from smoothing.data.reading.header import unique_names, uniquely_named
from smoothing.data.reading.json_size import enforce_json_limits
from smoothing.data.reading.table import Findings, quoted
from smoothing.errors import InputError

JSON = re.compile(rb'(\xef\xbb\xbf)?\s*((\[\s*)?\{\s*"|\[\s*\[|\[\s*-?\d[-+\d.eE]*\s*,)')
_DEEPEST = 8
_KEYS_JUDGED = 100
_INDEX = "index"
_TIME_NAME = re.compile(r".*(date|time|datum|stamp).*|t|day|when|.*_at", re.IGNORECASE)
_TICKS = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}  # in a second
_TICK_NAMES = {"s": "seconds", "ms": "milliseconds", "us": "microseconds", "ns": "nanoseconds"}
_DATED_SECONDS = (10**8, 10**10)  # from 1970: over 3 years, and within about 300
_ISO_DURATION = re.compile(r"P\d+DT\d+H\d+M[\d.]+S")


def read_json(text: str, decimal: str, findings: Findings) -> Tables:
    """Each table is named by the keys that lead to it."""
    enforce_json_limits(text)
    found = uniquely_named([(path or "records", columns) for path, columns in _tables(_parse(text), "", 0)])
    if not found:
        raise InputError("The JSON holds no list of records, rows or numbers. Export the table as CSV.")
    tables: Tables = {}
    for title, columns in found.items():
        limits.enforce(len(columns), limits.MAX_COLUMNS, "columns")
        limits.enforce(max(map(len, columns.values())), limits.MAX_ROWS, "rows")
        names = unique_names([_cell(name, decimal) for name in columns])
        cells = (_cells(*named, decimal, findings) for named in zip(names, columns.values(), strict=True))
        tables[_cell(title, decimal)] = dict(zip(names, cells, strict=True))
    return tables


def _parse(text: str) -> Any:
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            return [json.loads(line) for line in text.split("\n") if line.strip()]
    except (ValueError, RecursionError) as error:
        raise InputError(f"The file is JSON that is damaged or cut short ({error}).") from None


def _tables(node: Any, path: str, depth: int) -> Iterator[tuple[str, dict[str, list[Any]]]]:
    children: dict[str, Any] = {}
    if isinstance(node, list) and len(node) > 1 and (columns := _of_rows(node, None)):
        yield path, columns
    if isinstance(node, list) and len(node) <= limits.MAX_COLUMNS:
        children = {str(n): item for n, item in enumerate(node, 1) if isinstance(item, dict | list)}
        children = {key: item for key, item in children.items() if not _is_flat(item)}
    elif isinstance(node, dict):
        children = dict(node)
        if columns := _of_split(node):
            yield path, columns
            return
        if "data" in node and isinstance(node.get("schema"), dict):
            del children["schema"]  # it lists the fields, and is no table of its own
        by_length: dict[int, dict[str, list[Any]]] = {}
        for key, item in node.items():
            if _is_flat(item) and len(item) > 1:
                by_length.setdefault(len(item), {})[key] = children.pop(key, item)
        yield from ((path, columns) for columns in by_length.values())
        if columns := _of_keyed(node, is_top=not depth):
            yield path, columns
            return
    for key, child in children.items() if depth < _DEEPEST else ():
        yield from _tables(child, f"{path}.{key}" if path else key, depth + 1)


def _is_flat(node: Any) -> bool:
    return isinstance(node, list) and not any(isinstance(item, dict | list) for item in node)


def _of_rows(rows: list[Any], names: list[Any] | None) -> dict[str, list[Any]]:
    if _is_flat(rows):
        return {"": rows} if rows else {}
    if all(isinstance(row, dict) for row in rows):
        return _of_records(rows)
    if not all(map(_is_flat, rows)):
        return {}
    if names is None and all(isinstance(cell, str) and kinds_of([cell]) != NUMBER for cell in rows[0]):
        names, rows = rows[0], rows[1:]
    given = [str(name) for name in names or ()]
    titles = unique_names(given + [""] * (max(map(len, rows), default=0) - len(given)))
    _refuse_sparse(len(titles) * len(rows), sum(map(len, rows)))
    return dict(zip(titles, map(list, zip_longest(*rows)), strict=False))


def _of_split(node: dict[str, Any]) -> dict[str, list[Any]]:
    """The names, the index and the rows, each in a list of its own."""
    rows, names, index = node.get("data"), node.get("columns"), node.get(_INDEX)
    if not isinstance(rows, list):
        return {}
    if isinstance(names, list) and names and not any(isinstance(name, dict) for name in names):
        columns = _of_rows(rows, [" ".join(map(str, name)) if _is_flat(name) else name for name in names])
    elif node.keys() == {"name", _INDEX, "data"} and _is_flat(rows):
        columns = {"value" if node["name"] is None else str(node["name"]): rows}
    else:
        return {}
    if not columns or not isinstance(index, list) or len(index) != len(rows):
        return columns
    return _indexed(list(_of_rows(index, []).values()), columns)


def _indexed(levels: list[list[Any]], columns: dict[str, list[Any]]) -> dict[str, list[Any]]:
    names = unique_names([*columns, *[_INDEX] * len(levels)])[len(columns) :]
    return dict(zip(names, levels, strict=True)) | columns


def _key_rank(keys: Iterable[str]) -> int:
    """How much keys look like an index: 2 for numbers or dates, 1 if they begin with a digit, or else 0."""
    top = list(islice(keys, _KEYS_JUDGED))
    if len(top) < 2 or not all(re.match(r"[-+]?\.?\d", key) for key in top):
        return 0
    return 2 if set(kinds_of([_cell(key, ".") for key in top])) <= {NUMBER, TIME} else 1


def _of_keyed(node: dict[str, Any], is_top: bool) -> dict[str, list[Any]]:
    """Records under their index, or columns of indexed values. If the keys do not tell, rows are the more."""
    outer = _key_rank(node)
    items = list(node.values())
    if items and all(isinstance(item, dict) and _is_flat(list(item.values())) for item in items):
        inner = min(map(_key_rank, items[:_KEYS_JUDGED]))
        is_frame = is_top and all(item.keys() == items[0].keys() for item in items)
        if not (outer or inner or is_frame):
            return {}
        if (inner, len(items[0])) >= (outer, len(items)):
            index = list(dict.fromkeys(key for item in items for key in item))
            _refuse_sparse(len(index) * len(items), sum(map(len, items)))
            columns = {name: [item.get(key) for key in index] for name, item in node.items()}
            return _indexed([index], columns) if len(index) > 1 else {}
    elif not outer:
        return {}
    rows = (item if isinstance(item, dict) else {"value": item} for item in items)
    columns = _of_records(rows)
    return columns and _indexed([list(node)], columns)


def _refuse_sparse(cells: int, filled: int) -> None:
    if sheet_size.is_sparse(cells, filled):
        raise InputError("The JSON's records share too few keys to make a table. Export the table as CSV.")


def _of_records(rows: Iterable[dict[str, Any]]) -> dict[str, list[Any]]:
    records = [dict(_fields(row, "", 0)) for row in rows]
    names = dict.fromkeys(name for record in records for name in record)
    _refuse_sparse(len(names) * len(records), sum(map(len, records)))
    return {name: [record.get(name) for record in records] for name in names}


def _fields(record: dict[str, Any], prefix: str, depth: int) -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict) and depth < _DEEPEST:
            yield from _fields(value, f"{prefix}{key}.", depth + 1)
        elif not isinstance(value, dict | list):
            yield prefix + key, value


def _cells(name: str, values: list[Any], decimal: str, findings: Findings) -> Cells:
    if (dates := _counted_dates(name, values, findings)) is not None:
        return dates
    cells = [_cell(value, decimal) for value in values]
    if any(cells) and all(map(_ISO_DURATION.fullmatch, filter(None, cells))):
        with suppress(ValueError, OverflowError):
            return pd.to_timedelta([cell or "NaT" for cell in cells]).to_numpy("m8[us]")
    return cells


def _counted_dates(name: str, values: list[Any], findings: Findings) -> np.ndarray | None:
    """JSON writes dates as counts from 1970. Their size tells them, with a name or with round times."""
    counts = []
    for value in values:
        if name == _INDEX and isinstance(value, str) and re.fullmatch(r"-?\d{1,19}", value):
            value = int(value)
        if value is not None and type(value) is not int:
            return None
        counts.append(value)
    known = {count for count in counts if count is not None}
    if not known or re.fullmatch(UNIX_NAMES, name, re.IGNORECASE):  # those get a column of dates later
        return None
    largest, step = max(map(abs, known)), math.gcd(*known)
    for unit, ticks in _TICKS.items():
        is_named = unit != "s" and (name == _INDEX or _TIME_NAME.fullmatch(name))
        is_round = len(known) > 2 and not step % (86_400 * ticks)
        is_round |= unit != "s" and len(known) > 7 and not step % (60 * ticks)
        if (is_named or is_round) and _DATED_SECONDS[0] < largest // ticks < _DATED_SECONDS[1]:
            findings.note(f"Column {quoted(name)} is read as dates, in {_TICK_NAMES[unit]} from 1970.")
            return np.array([None if count is None else count * 10**6 // ticks for count in counts], "M8[us]")
    return None


def _cell(value: Any, decimal: str) -> str:
    if isinstance(value, float):
        return text_of_number(value, decimal)
    return "" if value is None else str(value).encode(errors="replace").decode().replace("\0", "").strip()
