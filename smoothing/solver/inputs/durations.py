"""Lengths of time in words, such as "1 year" or "12 hours"."""

import re

from smoothing.errors import InputError

DAY = 86_400.0
SECONDS_IN_UNIT = {
    "second": 1.0,
    "minute": 60.0,
    "hour": 3600.0,
    "day": DAY,
    "week": 7 * DAY,
    "month": 365.25 * DAY / 12,
    "year": 365.25 * DAY,
}
CYCLES = ("hour", "day", "week", "year")  # the units that things repeat after
_SHORT = {"s": "second", "sec": "second", "min": "minute", "h": "hour", "d": "day", "y": "year", "yr": "year"}


def duration(name: str, text: str, unit: str | None) -> float:
    """`text` as a count of `unit`s. A `unit` of None says that x is not a time."""
    match = re.fullmatch(r"(\d+\.?\d*|\.\d+|an?\s|one\s)?\s*([a-z]+?)s?", text.strip().lower())
    word = _SHORT.get(match[2], match[2]) if match else ""
    if match is None or word not in SECONDS_IN_UNIT:
        wanted = "a number, or a time such as “1 year” or “12 hours”" if unit else "a number"
        raise InputError(f"{name} must be {wanted}, got “{text.strip()[:40]}”.")
    if unit is None:
        raise InputError(f"{name} is a time, but x holds plain numbers: give it in the units of x.")
    count = 1.0 if not match[1] or match[1][0].isalpha() else float(match[1])
    if not count:
        raise InputError(f"{name} must be above zero.")
    return count * SECONDS_IN_UNIT[word] / SECONDS_IN_UNIT[unit]


def cycle_name(length: float, unit: str | None) -> str | None:
    """The one of CYCLES that is `length` `unit`s long, if any."""
    seconds = length * SECONDS_IN_UNIT[unit] if unit else 0.0
    return next((name for name in CYCLES if abs(seconds / SECONDS_IN_UNIT[name] - 1) < 1e-6), None)
