"""Restore a sheet's durations and fine times.

calamine rounds to the millisecond, wraps a negative clock time, and dates one that passes 24 hours in 1900.
"""

import io
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from functools import cache
from typing import Any

import python_calamine as calamine

Rows = list[list[Any]]
_STYLES = b"xl/styles.xml"
_DAY_ZERO = datetime(1899, 12, 31)
_LONGEST = timedelta(days=41)  # a clock has up to three digits for the hour
_DAY = 86_400


def restore_times(rows: Rows, data: bytes, sheet: str) -> None:
    serials = cache(lambda: _serial_numbers(data, sheet))
    for j, column in enumerate(zip(*rows, strict=True)):
        types = set(map(type, column))
        is_clock = bool(types & {time, timedelta})
        if is_clock or datetime in types:
            # Whole seconds stay whole: a series that was filled down drifts by microseconds.
            is_fine = any(getattr(v, "microsecond", 0) or getattr(v, "microseconds", 0) for v in column)
            if is_clock or is_fine:
                _restore_column(rows, j, serials, is_clock, is_fine)


def clock_text(duration: timedelta) -> str:
    minutes, seconds = divmod(abs(duration), timedelta(minutes=1))
    sign = "-" if duration < timedelta(0) else ""
    return f"{sign}{minutes // 60:02}:{minutes % 60:02}:{seconds.total_seconds():09.6f}"


def _restore_column(rows: Rows, j: int, serials: Callable[[], Rows], is_clock: bool, is_fine: bool) -> None:
    for i, row in enumerate(rows):
        value = row[j]
        if not isinstance(value, date | time | timedelta):
            continue
        serial = serials()[i][j] if serials() else None
        if type(value) is date:
            value = datetime.combine(value, time())
        if not isinstance(serial, float | int):
            if is_clock and isinstance(value, datetime) and abs(value - _DAY_ZERO) < _LONGEST:
                row[j] = value - _DAY_ZERO
        elif is_clock and abs(serial) < _LONGEST.days:
            row[j] = timedelta(seconds=round(serial * _DAY, 6 if is_fine else 3))
        elif is_fine and isinstance(value, datetime):
            past_midnight = (value - datetime.combine(value, time())).total_seconds()
            lost = (serial % 1 * _DAY - past_midnight + _DAY / 2) % _DAY - _DAY / 2
            row[j] = value + timedelta(seconds=round(lost, 5))  # 15 digits of a date reach 10 µs


def _serial_numbers(data: bytes, sheet: str) -> Rows:
    """An xlsx sheet's cells as stored. Only the styles make them times, so hide that part by its name."""
    if _STYLES not in data:
        return []
    book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data.replace(_STYLES, _STYLES[:-1] + b"_")))
    return book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
