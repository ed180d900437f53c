"""The largest file that is read."""

from smoothing.errors import InputError

MAX_BYTES = 500_000_000
MAX_ROWS = 10_000_000
MAX_COLUMNS = 5_000
MAX_SHEET_CELLS = 50_000_000
MAX_UNPACKED_BYTES = 1_000_000_000


def enforce(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"The file has more than {limit:,} {what}, which is the limit.")
