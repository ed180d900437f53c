"""Join a time that is spread over several columns."""

import re
from collections.abc import Iterable

import numpy as np

from smoothing.data.reading.axes import without_unit
from smoothing.data.reading.column import CellColumn
from smoothing.data.reading.header import unique_names
from smoothing.data.reading.table import Findings, counted, quoted
from smoothing.data.reading.time_shapes import MONTHS
from smoothing.data.reading.times import NOT_A_TIME, Fields, assemble, lone_clock

Columns = dict[str, np.ndarray]
_PART_NAMES = {
    "Y": "year|yr|yyyy|yy|jahr",
    "m": "month|mon?|mm|monat|period",
    "q": "quarter|qtr|quartal|period",
    "d": "day|dy|dd|da|tag",
    "j": "doy|day.?of.?year|yday|jday|julian.?day",
    "H": "hour|hr|hh|stunde",
    "M": "minute|min|mn|mm",
    "S": "second|sec|ss",
    "hhmm": "hhmm|hrmn|time",
}
_MOST_UNDATED = 0.1  # a yearly average may follow each twelve months
_CALENDARS = ("YmdHMS", "YjHMS", "Yq")
UNIX_NAMES = r"(unix|epoch)\w*( time)?|time.?stamp\w*"
_COUNTS = {
    "a spreadsheet's day numbers": ("date|datum|fecha|date.?time", "1899-12-30", 86_400_000_000),
    "Unix seconds, in UTC": (UNIX_NAMES, "1970-01-01", 1_000_000),
    "Unix milliseconds, in UTC": (UNIX_NAMES, "1970-01-01", 1_000),
}
_COUNTED_YEARS = np.array(["1980", "2060"], "M8[us]")
_WORDS = {
    "m": MONTHS | {f"m{month:02}": month for month in range(1, 13)},
    "q": {f"q{zero}{quarter}": quarter for quarter in range(1, 5) for zero in ("", "0")},
}


def join_dates_and_clocks(columns: Columns, clocks: dict[str, CellColumn], findings: Findings) -> Columns:
    """A clock column merges into the column of whole days next to it."""
    for clock in clocks:
        names = list(columns)
        at = names.index(clock)
        nearest = sorted(names, key=lambda name: abs(names.index(name) - at))
        date = next((name for name in nearest if name not in clocks and _whole_days(columns[name])), None)
        if date is None:
            columns[clock] = lone_clock(columns[clock], clocks[clock], clock, findings)
            continue
        findings.note(f"The clock times in {quoted(clock)} were added to the dates in {quoted(date)}.")
        if clock in findings.zones:
            findings.zones[date] = findings.zones.pop(clock)
        columns[date] = columns[date] + (columns.pop(clock) - np.datetime64(0, "us"))
    return columns


def join_calendar_columns(columns: Columns, findings: Findings) -> Columns:
    """Columns named year, month, day and so on, or a date and an hour, gain a column of times in front."""
    used, dates = _from_date_and_hour(columns) or _from_parts(columns) or ([], None)
    if dates is None:
        return columns
    name = unique_names([*columns, "date"])[-1]
    findings.note(f"Column {quoted(name)} was made from {', '.join(map(quoted, used))}.")
    if lost := int(np.isnat(dates).sum()):
        findings.note(f"Column {quoted(name)} is empty in {counted(lost, 'row')} with no such date.")
    return {name: dates, **columns}


def add_counted_dates(columns: Columns, findings: Findings) -> Columns:
    """A spreadsheet's day numbers or Unix time, told by name and size, gain a column of times in front."""
    if any(values.dtype.kind in "Mm" for values in columns.values()):
        return columns
    for source, values in columns.items():
        for what, (names, origin, microseconds) in _COUNTS.items():
            if values.dtype.kind not in "fi" or not re.fullmatch(names, without_unit(source), re.IGNORECASE):
                continue
            start = np.datetime64(origin, "us")
            low, high = (_COUNTED_YEARS - start).astype(float) / microseconds
            if low < np.fmin.reduce(values) <= np.fmax.reduce(values) < high:
                name = unique_names([*columns, "date"])[-1]
                findings.note(f"Column {quoted(name)} is {quoted(source)} read as {what}.")
                if names == UNIX_NAMES:
                    findings.zones[name] = "UTC"
                return {name: start + np.round(values * float(microseconds)).astype("m8[us]"), **columns}
    return columns


def _from_parts(columns: Columns) -> tuple[list[str], np.ndarray] | None:
    used, fields = max((_parts(columns, parts) for parts in _CALENDARS), key=lambda found: len(found[0]))
    if len(fields) < 2:
        return None
    known = (fields["Y"] >= 1000) & (fields["Y"] <= 9999) & (np.min(list(fields.values()), axis=0) >= 0)
    dates = np.where(known, assemble(fields), NOT_A_TIME)
    return (used, dates) if np.isnat(dates).mean() <= _MOST_UNDATED else None


def _from_date_and_hour(columns: Columns) -> tuple[list[str], np.ndarray] | None:
    """Only where the days repeat: beside one row a day, "hour" or "time" is a measurement."""
    date = next((name for name in columns if _whole_days(columns[name])), None)
    if date is None:
        return None
    used, fields = _parts(columns, "HMS")
    if not used:
        used, fields = _parts(columns, ["hhmm"])
        if not used or fields["hhmm"].max() < 100:
            return None
        fields = dict(zip("HM", np.divmod(fields["hhmm"], 100), strict=True))
    clock = assemble(fields)
    if np.isnat(clock).any() or not 0 <= fields["H"].min() <= fields["H"].max() <= 24:
        return None
    repeats = 2 * len(np.unique(columns[date])) <= len(clock)
    return ([date, *used], columns[date] + (clock - np.datetime64(0, "us"))) if repeats else None


def _parts(columns: Columns, parts: Iterable[str]) -> tuple[list[str], Fields]:
    """The columns that hold these parts of a time, up to the first that is lacking. A gap is -1."""
    used: list[str] = []
    fields = {}
    for part in parts:
        pattern = re.compile(_PART_NAMES[part], re.IGNORECASE)
        name = next((n for n in columns if n not in used and pattern.fullmatch(without_unit(n))), None)
        if name is None:
            break
        values = columns[name]
        if values.dtype == object and part in _WORDS:
            values = np.array([_WORDS[part].get(str(cell).lower(), -1) for cell in values])
        elif values.dtype.kind not in "fi" or name.lower() == "period":
            break
        values = np.nan_to_num(values, nan=-1)
        if (values % 1).any() or not 0 <= values.max() <= 9999:
            break
        used.append(name)
        fields[part] = values.astype(np.int64)
    return used, fields


def _whole_days(values: np.ndarray) -> bool:
    return values.dtype.kind == "M" and bool(((values == values.astype("M8[D]")) | np.isnat(values)).all())
