"""Tables in JSON: lists of records or of rows, objects of columns, and a record on each line."""

import json
import re
from collections.abc import Iterator
from typing import Any

from smoothing.data.reading import limits, sheet_size
from smoothing.data.reading.arrays import Tables
from smoothing.data.reading.cells import NUMBER, kinds_of, text_of_number
from smoothing.data.reading.header import unique_names
from smoothing.errors import InputError

JSON = re.compile(rb'(\xef\xbb\xbf)?\s*((\[\s*)?\{\s*"|\[\s*\[|\[\s*-?\d[-+\d.eE]*\s*,)')
_DEEPEST = 8


def read_json(text: str, decimal: str) -> Tables:
    """Each table is named by the keys that lead to it."""
    found = list(_tables(_parse(text), "", 0))
    if not found:
        raise InputError("The JSON holds no list of records, rows or numbers. Export the table as CSV.")
    tables: Tables = {}
    for title, (_, columns) in zip(
        unique_names([path or "records" for path, _ in found]), found, strict=True
    ):
        limits.enforce(len(columns), limits.MAX_COLUMNS, "columns")
        limits.enforce(max(map(len, columns.values())), limits.MAX_ROWS, "rows")
        names = unique_names([_cell(name, decimal) for name in columns])
        cells = ([_cell(value, decimal) for value in column] for column in columns.values())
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
        names = children.pop("columns") if _is_flat(node.get("columns")) else None
        if names and isinstance(rows := node.get("data"), list) and (columns := _of_rows(rows, names)):
            yield path, columns
            return
        by_length: dict[int, dict[str, list[Any]]] = {}
        for key, item in node.items():
            if _is_flat(item) and len(item) > 1:
                by_length.setdefault(len(item), {})[key] = children.pop(key, item)
        yield from ((path, columns) for columns in by_length.values())
        if columns := _of_keyed(node):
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
        return _of_records([dict(_fields(row, "", 0)) for row in rows])
    if not all(map(_is_flat, rows)):
        return {}
    if names is None and all(isinstance(cell, str) and kinds_of([cell]) != NUMBER for cell in rows[0]):
        names, rows = rows[0], rows[1:]
    given = [str(name) for name in names or ()]
    titles = unique_names(given + [""] * (max(map(len, rows), default=0) - len(given)))
    return _of_records([dict(zip(titles, row, strict=False)) for row in rows])


def _of_keyed(node: dict[str, Any]) -> dict[str, list[Any]]:
    """Records under their dates or numbers, or columns of such values, as pandas writes by default."""

    def is_keyed(item: Any) -> bool:
        return isinstance(item, dict) and len(item) > 1 and all(key[:1].isdigit() for key in item)

    if is_keyed(node):
        rows = (item if isinstance(item, dict) else {"value": item} for item in node.values())
        keyed = _of_records([dict(_fields(row, "", 0)) for row in rows])
        return keyed and {"index": list(node)} | keyed
    if not node or not all(is_keyed(item) and _is_flat(list(item.values())) for item in node.values()):
        return {}
    records: dict[str, dict[str, Any]] = {}
    for name, column in node.items():
        for key, value in column.items():
            records.setdefault(key, {"index": key})[name] = value
    return _of_records(list(records.values()))


def _of_records(records: list[dict[str, Any]]) -> dict[str, list[Any]]:
    names = dict.fromkeys(name for record in records for name in record)
    if sheet_size.is_sparse(len(names) * len(records), sum(map(len, records))):
        raise InputError("The JSON's records share too few keys to make a table.")
    return {name: [record.get(name) for record in records] for name in names}


def _fields(record: dict[str, Any], prefix: str, depth: int) -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict) and depth < _DEEPEST:
            yield from _fields(value, f"{prefix}{key}.", depth + 1)
        elif not isinstance(value, dict | list):
            yield prefix + key, value


def _cell(value: Any, decimal: str) -> str:
    if isinstance(value, float):
        return text_of_number(value, decimal)
    return "" if value is None else str(value).encode(errors="replace").decode().replace("\0", "").strip()
