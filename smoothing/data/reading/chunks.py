"""Run pandas' C parser over a large text in pieces, which fit the cache and share the cores."""

import io
import mmap
import os
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from smoothing.data.reading import limits
from smoothing.data.reading.deferred import pd
from smoothing.errors import InputError

Content = bytes | mmap.mmap
_CHUNK_BYTES = 1 << 20
_MOST_THREADS = 8


def _exact() -> dict[str, Any]:
    # From 3.1 on pandas always rounds correctly, and warns of the option.
    is_old = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
    return {"float_precision": "round_trip"} if is_old else {}


def parse_chunks(
    utf8: Content, margins: tuple[int, int], ascii_only: bool, **options: Any
) -> list[np.ndarray] | None:
    """The columns, less `margins` lines at top and foot. None unless each line is a row of one table."""

    def parse(span: tuple[int, int]) -> list[np.ndarray]:
        chunk = utf8[slice(*span)]
        if ascii_only and (not chunk.isascii() or b"\0" in chunk or b"\x1a" in chunk):
            raise InputError("the text needs decoding")
        frame = pd.read_csv(
            io.BytesIO(chunk), header=None, skip_blank_lines=False, low_memory=False, **_exact(), **options
        )
        if b'"' in chunk and len(frame) != chunk.count(b"\n") + (not chunk.endswith(b"\n")):
            raise InputError("a quote spans several lines")
        return [column.to_numpy() for _, column in frame.items()]

    parts, rows = [], 0
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS))
    try:
        for part in pool.map(parse, _spans(utf8, *margins)):
            parts.append(part)
            if (rows := rows + len(part[0])) > limits.MAX_ROWS:
                break
    except ValueError:
        return None
    finally:
        pool.shutdown(cancel_futures=True)
    limits.enforce(rows, limits.MAX_ROWS, "rows")
    if len(set(map(len, parts))) != 1 or any(piece.dtype == bool for part in parts for piece in part):
        return None
    return [np.concatenate(pieces) for pieces in zip(*parts, strict=True)]


def last_line_end(utf8: Content) -> int:
    tail = utf8[-100:]
    return len(utf8) - len(tail) + len(tail.rstrip(b"\r\n"))


def _spans(utf8: Content, skipped: int, footer: int) -> list[tuple[int, int]]:
    start = 0
    for _ in range(skipped):
        start = utf8.find(b"\n", start) + 1
    end = last_line_end(utf8)
    for _ in range(footer):
        end = utf8.rfind(b"\n", 0, end)
    spans = []
    while start < end:
        stop = utf8.find(b"\n", start + _CHUNK_BYTES, end) + 1 or end
        spans.append((start, stop))
        start = stop
    return spans
