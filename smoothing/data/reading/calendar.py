"""Join a time that is spread over several columns."""

import re

import numpy as np

from smoothing.data.reading.header import unique_names
from smoothing.data.reading.table import Findings, quoted
from smoothing.data.reading.time_shapes import MONTHS
from smoothing.data.reading.times import assemble, roll_over_midnight

Columns = dict[str, np.ndarray]
_PART_NAMES = {
    "Y": "year|yr|yyyy|yy|jahr",
    "m": "month|mon?|mm|monat",
    "d": "day|dy|dd|da|tag",
    "H": "hour|hr|hh",
    "M": "minute|min|mn|mm",
    "S": "second|sec|ss",
}


def join_dates_and_clocks(columns: Columns, clocks: list[str], findings: Findings) -> Columns:
    """A clock column merges into the column of whole days next to it."""
    for clock in clocks:
        names = list(columns)
        at = names.index(clock)
        nearest = sorted(names, key=lambda name: abs(names.index(name) - at))
        date = next((name for name in nearest if name not in clocks and _whole_days(columns[name])), None)
        if date is None:
            columns[clock] = roll_over_midnight(columns[clock], clock, findings)
            continue
        findings.notes.append(
            f"The clock times in {quoted(clock)} were added to the dates in {quoted(date)}."
        )
        columns[date] = columns[date] + (columns.pop(clock) - np.datetime64(0, "us"))
    return columns


def join_calendar_columns(columns: Columns, findings: Findings) -> Columns:
    """Columns named year, month, day and so on gain a column of dates in front."""
    used: list[str] = []
    fields = {}
    for part, pattern in _PART_NAMES.items():
        name = next(
            (n for n in columns if n not in used and re.fullmatch(rf"({pattern})( \(.*\))?", n, re.I)), None
        )
        if name is None:
            break
        values = columns[name]
        if part == "m" and values.dtype == object:
            values = np.array([MONTHS.get(str(cell).lower(), 0) for cell in values])
        if values.dtype.kind != "i":
            break
        used.append(name)
        fields[part] = values
    if len(fields) < 2 or not ((fields["Y"] >= 1000) & (fields["Y"] <= 9999)).all():
        return columns
    dates = assemble(fields)
    if np.isnat(dates).any():
        return columns
    name = unique_names([*columns, "date"])[-1]
    findings.notes.append(f"Column {quoted(name)} was made from {', '.join(map(quoted, used))}.")
    return {name: dates, **columns}


def _whole_days(values: np.ndarray) -> bool:
    return values.dtype.kind == "M" and bool(
        ((values == values.astype("datetime64[D]")) | np.isnat(values)).all()
    )
