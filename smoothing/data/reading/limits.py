"""The largest file that is read."""

import io
from typing import IO

from smoothing.errors import InputError

CHUNK_BYTES = 1 << 20
MAX_BYTES = 500_000_000
MAX_ROWS = 10_000_000
MAX_COLUMNS = 5_000
MAX_SHEET_CELLS = 50_000_000
MAX_UNPACKED_BYTES = 1_000_000_000


def enforce(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"The file has more than {limit:,} {what}, which is the limit. Use a smaller file.")


def read_all(file: IO[bytes] | IO[str], what: str = "bytes") -> bytes:
    """The file's content. Reading stops as soon as it passes `MAX_BYTES`."""
    content = io.BytesIO()
    while chunk := file.read(CHUNK_BYTES):
        content.write(chunk.encode(errors="replace") if isinstance(chunk, str) else chunk)
        enforce(content.tell(), MAX_BYTES, what)
    return content.getvalue()
