"""Saved work: one JSON file with the visitor's table and settings. docs/sharing.md gives the format.

The table is stored as it was read, so that no later reader can change its numbers. The file is
stored as well, so that it can still be read in another way.
"""

import json
import re
from contextlib import suppress
from dataclasses import asdict, dataclass, is_dataclass
from typing import Any, get_args, get_origin, get_type_hints

import numpy as np

from smoothing.dashboard.session.saved_columns import member, pack, read_frame, unpack, write_frame
from smoothing.dashboard.session.setting_values import Values, from_plain, parse_json, quoted, to_plain
from smoothing.data.covariance import Covariance
from smoothing.data.reading import Ambiguity, Dialect, Sentinel, Table, limits
from smoothing.data.uploads import ReadingOptions, Upload
from smoothing.errors import InputError
from smoothing.solver.model.support import MOST_SITES

FORMAT = "smoothing-lab-work"
VERSION = 1
_MARK = re.compile(rb'"format"\s*:\s*"%b"' % FORMAT.encode())
_OPENING = re.compile(rb"(\xef\xbb\xbf)?\s*\{")


@dataclass(frozen=True, eq=False)
class Work:
    """All that a page holds: the visitor's file and covariance matrix, if any, and the settings."""

    upload: Upload | None
    values: Values
    covariance: Covariance | None = None


def is_saved_work(content: bytes) -> bool:
    """Whether a file claims to be saved work, whatever its name, and even if it is damaged."""
    return bool(_OPENING.match(content) and _MARK.search(content))


def write_work(work: Work) -> bytes:
    record = {
        "format": FORMAT,
        "version": VERSION,
        "settings": to_plain(work.values),
        "data": None if work.upload is None else _write_upload(work.upload),
        "covariance": work.covariance and _write_covariance(work.covariance),
    }
    content = json.dumps(record, indent=1, allow_nan=False).encode() + b"\n"
    if len(content) > limits.MAX_BYTES:
        raise InputError(
            f"It would exceed {limits.MAX_BYTES:,} bytes, too large to open again. Use a smaller table."
        )
    return content


def read_work(content: bytes) -> Work:
    """Raises ValueError, naming the cause, unless every part of the file is sound."""
    limits.enforce(len(content), limits.MAX_BYTES, "bytes")
    try:
        record = parse_json(content)
    except ValueError as error:
        raise InputError(f"It is damaged or cut short ({error}).") from None
    if not isinstance(record, dict) or record.get("format") != FORMAT:
        raise InputError("It is not work saved by Smoothing Lab.")
    version = member(record, "version", int)
    if version > VERSION:
        raise InputError(f"It was saved in format {quoted(version)}, which needs a newer Smoothing Lab.")
    if version < 1:
        raise InputError(f"It is damaged: there is no format version {quoted(version)}.")
    settings = member(record, "settings", dict)
    try:
        values = {name: from_plain(name, plain) for name, plain in settings.items()}
    except InputError as error:
        raise InputError(f"It is damaged, or from a newer Smoothing Lab: {error}.") from None
    upload = None if record.get("data") is None else _read_upload(record["data"])
    covariance = None if record.get("covariance") is None else _read_covariance(record["covariance"])
    return Work(upload, values, covariance)


def _write_covariance(covariance: Covariance) -> dict[str, Any]:
    matrix = covariance.matrix.astype("<f8")
    return {"name": covariance.name, "rows": len(matrix), "values": pack(matrix.tobytes())}


def _read_covariance(record: Any) -> Covariance:
    rows = member(record, "rows", int)
    limits.enforce(rows, MOST_SITES, "rows of a covariance")
    size = 8 * max(rows, 0) ** 2
    content = unpack(member(record, "values", str), size, "The covariance")
    if not size or len(content) != size:
        raise InputError(f"The covariance is not {rows:,} by {rows:,}.")
    return Covariance(
        member(record, "name", str), np.frombuffer(content, "<f8").reshape(rows, rows).astype(float)
    )


def _write_upload(upload: Upload) -> dict[str, Any]:
    table = upload.table
    reading = {
        "options": asdict(upload.options),
        "dialect": asdict(table.dialect),
        "notes": table.notes,
        "ambiguities": [asdict(ambiguity) for ambiguity in table.ambiguities],
        "sentinels": [asdict(sentinel) for sentinel in table.sentinels],
        "sheets": table.sheets,
    }
    return {
        "name": upload.name,
        **to_plain(reading),
        **write_frame(table.frame),
        "file": pack(upload.content),
    }


def _read_upload(record: Any) -> Upload:
    def part(key: str, hint: Any) -> Any:
        return _typed(hint, record.get(key), key)

    name = member(record, "name", str)
    table = Table(
        read_frame(record),
        part("notes", tuple[str, ...]),
        part("dialect", Dialect),
        part("ambiguities", tuple[Ambiguity, ...]),
        part("sentinels", tuple[Sentinel, ...]),
        part("sheets", tuple[str, ...]),
    )
    if any(ambiguity.option not in asdict(ReadingOptions()) for ambiguity in table.ambiguities):
        raise InputError("“ambiguities” names an unknown reading option.")
    content = unpack(member(record, "file", str), limits.MAX_BYTES, "The original file")
    return Upload(name, content, part("options", ReadingOptions), table)


def _typed(hint: Any, plain: Any, key: str) -> Any:
    """`plain` as the type `hint`: a dataclass, a tuple, a number, text, or one of those or None."""
    kinds = get_args(hint) or (hint,)
    if get_origin(hint) is tuple:
        if isinstance(plain, list):
            return tuple(_typed(kinds[0], item, key) for item in plain)
    elif isinstance(hint, type) and is_dataclass(hint):
        hints = get_type_hints(hint)
        if isinstance(plain, dict):
            with suppress(TypeError, KeyError):  # a field is missing, or unknown
                return hint(**{name: _typed(hints[name], item, name) for name, item in plain.items()})
    elif type(plain) in kinds:
        return plain
    elif hint is float and (type(plain) is int or plain in ("inf", "-inf")):
        with suppress(OverflowError):
            return float(plain)
    raise InputError(f"“{key}” is missing or damaged.")
