"""Cells to datetime64."""

import re
from collections import Counter, defaultdict

import numpy as np

from smoothing.data.reading.cells import NUMBER, TIME
from smoothing.data.reading.column import CellColumn
from smoothing.data.reading.table import Ambiguity, Findings, counted, quoted
from smoothing.data.reading.time_shapes import MONTHS, match_compact, match_time
from smoothing.data.time_axis import zone_name

DATE_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
NOT_A_TIME = np.datetime64("NaT", "us")
DAY, HOUR = np.timedelta64(1, "D"), np.timedelta64(1, "h")
_NEAR_ZERO = np.timedelta64(10, "m")
_ELAPSED_HINT = re.compile(r"elapsed|duration|run.?time|(test|step|rel\w*)[ _.]?time", re.IGNORECASE)
_MINUTES_HINT = re.compile(r"(?<![:a-z])m(m|in)?:s(s|ec)?\b", re.IGNORECASE)
_ORDER_HINTS = {"dmy": r"dd?\W?mm\W?yy", "mdy": r"mm\W?dd?\W?yy", "ymd": r"yy\W?mm\W?dd"}
_PERIOD_NAMES = {"q": "quarter", "half": "half-year", "w": "week", "m": "month", "Y": "year"}
_CENTURY_PIVOT = 69  # POSIX: 69 is 1969 and 68 is 2068
_ZONE_HOURS = {"Z": 0, "UTC": 0, "GMT": 0, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "BST": 1}
_ZONE_HOURS |= {"EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7}

Fields = dict[str, np.ndarray]


def is_clock(column: CellColumn) -> bool:
    """Whether the column holds times of day with no date."""
    matches = _time_matches(column)
    return bool(matches) and all("minus" in match.re.groupindex for match in matches)


def _time_matches(column: CellColumn) -> list[re.Match[str]]:
    return [match for shape in column.of_kind(TIME) if (match := match_time(shape))]


def parse_times(column: CellColumn, name: str, date_order: str | None, findings: Findings) -> np.ndarray:
    """The times, NaT where there is none. Clock times alone fall on 1970-01-01."""
    matches = {s: match_time(s) or match_compact(s) for s in column.of_kind(TIME, NUMBER)}
    groups = [
        (rows, _fields(match, column.cells if len(rows) == len(column) else column.cells[rows]), match)
        for shape, rows in column.rows_by_shape.items()
        if (match := matches.get(shape))
    ]
    _supply_years(groups, len(column), name, findings)
    _interpret_clocks(groups, name, findings)
    groups = _one_frequency(groups, name, findings)
    _apply_zones(groups, name, findings)

    def read(order: str) -> np.ndarray:
        times = np.full(len(column), NOT_A_TIME)
        for rows, fields, _ in groups:
            times[rows] = assemble(_in_order(fields, order))
        return times

    if any("y" in fields for _, fields, _ in groups):
        findings.note(f"Two-digit years in column {quoted(name)} are taken as 1969 to 2068.")
    unordered = [(rows, fields, match) for rows, fields, match in groups if "a" in fields]
    if not unordered:
        return read("ymd")
    rows, fields, match = unordered[0]
    orders = ["mdy", "dmy"] if match["mark"] == "/" else ["dmy", "mdy"]
    orders += ["ymd"] if "y" in fields else []
    hinted = [order for order in orders if re.search(_ORDER_HINTS[order], name, re.IGNORECASE)]
    readings = {order: read(order) for order in ([date_order] if date_order else orders)}
    failures = {order: np.isnat(times).sum() for order, times in readings.items()}
    valid = [order for order in readings if failures[order] == min(failures.values())]
    valid = [order for order in valid if order in hinted] or valid
    chosen = findings.date_order = min(valid, key=lambda order: _irregularity(readings[order]))
    others = tuple(o for o in valid if not np.array_equal(readings[o], readings[chosen], equal_nan=True))
    said = f"Dates in column {quoted(name)}, such as {column.cells[rows[0]]}, are read {DATE_ORDERS[chosen]}"
    if others:
        message = f"{said}, but could be {' or '.join(DATE_ORDERS[o] for o in others)}: set the date order."
        findings.doubt(Ambiguity("date_order", chosen, others, message))
    else:
        findings.note(f"{said}.")
    return readings[chosen]


def lone_clock(times: np.ndarray, column: CellColumn, name: str, findings: Findings) -> np.ndarray:
    """Clock times that have no date: durations if they count elapsed time, or else times on 1970-01-01."""
    written = times - np.datetime64(0, "us")
    times, passing = _roll_over(times, column)
    since = times - np.datetime64(0, "us")
    matches = _time_matches(column)
    is_of_day = any(match.groupdict().get(part) for match in matches for part in ("noon", "sign", "zone"))
    is_off_dial = ((written < 0 * HOUR) | (written > DAY)).any()
    if not is_of_day and (is_off_dial or _ELAPSED_HINT.search(name) or _starts_near_zero(since)):
        findings.note(f"Column {quoted(name)} is read as elapsed time{passing}.")
        return since
    findings.note(f"Column {quoted(name)} has clock times without a date, placed on 1970-01-01{passing}.")
    return times


def _starts_near_zero(since: np.ndarray) -> bool:
    """Within a few minutes, or within the first step if that is up to two hours."""
    known = since[~np.isnat(since)]
    step = np.median(np.diff(known)) if len(known) > 1 else 0 * HOUR
    return bool(0 * HOUR <= known.min() <= max(_NEAR_ZERO, min(step, 2 * HOUR)))


def _roll_over(times: np.ndarray, column: CellColumn) -> tuple[np.ndarray, str]:
    """A clock that falls back by over half its dial has gone round, if that puts the times in order."""
    hourless = all("H" not in match.re.groupindex for match in _time_matches(column))
    dial, event = (HOUR, "the full hour") if hourless else (DAY, "midnight")
    known = np.flatnonzero(~np.isnat(times))
    turns = (times[known] - np.datetime64(0, "us")) / dial
    steps = np.diff(turns)
    direction = 1 if (steps > 0).sum() >= (steps < 0).sum() else -1
    wraps = direction * steps < -0.5
    disorder = (direction * steps < 0) & ~wraps
    if wraps.any() and disorder.mean() < 0.1 and turns.min() >= 0 and turns.max() <= 1:
        times = times.copy()
        times[known[1:]] += direction * np.cumsum(wraps) * dial
        return times, f" and taken to pass {event} {counted(int(wraps.sum()), 'time')}"
    return times, ""


def assemble(fields: Fields) -> np.ndarray:
    """Times from arrays of their parts, NaT where the calendar has no such time."""
    get = defaultdict(lambda: np.zeros_like(next(iter(fields.values()))), fields)
    year = fields.get("Y", get["Y"] + 1970)
    month = fields.get("m", get["m"] + 1)
    month = 3 * get["q"] - 2 if "q" in fields else 6 * get["half"] - 5 if "half" in fields else month
    months = (year - 1970) * 12 + month - 1
    earliest = months.min()  # a table of the months' first days is quicker than a conversion for each row
    starts = np.arange(earliest, months.max() + 2).astype("datetime64[M]").astype("datetime64[D]")
    first, following = starts[months - earliest], starts[months - earliest + 1]
    day = first + np.asarray(fields.get("d", 1) - 1).astype("timedelta64[D]")
    valid = (year >= 1) & (month >= 1) & (month <= 12) & (first <= day) & (day < following)
    if "j" in fields:
        day = day + (fields["j"] - 1) * DAY
        valid &= day.astype("datetime64[Y]") == first.astype("datetime64[Y]")
    if "w" in fields:  # ISO week 1 is the one with 4 January
        monday = np.busday_offset(day + 3 * DAY, 0, roll="backward", weekmask="Mon")
        day = monday + (7 * (fields["w"] - 1) + fields.get("weekday", 1) - 1) * DAY
        valid &= (fields["w"] >= 1) & (fields["w"] <= 53)
    valid &= (get["S"] <= 60) & ((get["M"] < 60) | ("H" not in fields))
    valid &= (get["H"] <= 24) | ("Y" not in fields)
    seconds = (get["H"] * 60 + get["M"] - get["offset"]) * 60 + get["S"]
    microseconds = (seconds.astype(np.int64) * 1_000_000 + get["f"]) * (1 - 2 * get["minus"])
    return np.where(valid, day + microseconds.astype("timedelta64[us]"), NOT_A_TIME)


Group = tuple[np.ndarray, Fields, re.Match[str]]


def _fields(match: re.Match[str], cells: np.ndarray) -> Fields:
    """Cells of one shape have their digits in the same places, so each part is a slice."""
    codes = cells.astype(f"U{len(match.string)}", copy=False).view(np.int32).reshape(len(cells), -1)
    digits = np.ascontiguousarray((codes.astype(np.uint8) - np.uint8(ord("0"))).T)
    parts = {key: text for key, text in match.groupdict().items() if text}
    fields = {}
    for key, text in parts.items():
        if text[0] == "9":
            start, width = match.start(key), min(len(text), 6)
            value = np.zeros(len(cells), dtype=np.int32)
            for place in digits[start : start + width]:
                value = 10 * value + place
            fields[key] = value * 10 ** (6 - width) if key == "f" else value  # fractions in microseconds
    if "name" in parts:
        fields["m"] = np.full(len(cells), MONTHS.get(parts["name"].casefold(), 0))
    if "minus" in parts:
        fields["minus"] = np.ones(len(cells), dtype=int)
    if "noon" in parts:
        fields["H"] = fields["H"] % 12 + 12 * (parts["noon"].lower() == "p")
    if "sign" in parts:
        fields["offset"] = (fields["zh"] * 60 + fields.get("zm", 0)) * (1 if parts["sign"] == "+" else -1)
    elif parts.get("zone", "").upper() in _ZONE_HOURS:
        fields["offset"] = np.full(len(cells), 60 * _ZONE_HOURS[parts["zone"].upper()])
    return fields


def _supply_years(groups: list[Group], length: int, name: str, findings: Findings) -> None:
    """Days without a year, such as 5-Jan. "Jan 20" is one too if the next rows keep the month."""
    named = [(rows, fields) for rows, fields, match in groups if "name" in match.re.groupindex]
    short = [(rows, f) for rows, f in named if "Y" not in f and ("y" in f) != ("d" in f)]
    if not short or len(short) < len(groups):
        return
    month, number = np.zeros((2, length), dtype=int)
    for rows, fields in short:
        month[rows], number[rows] = fields["m"], fields.get("d", fields.get("y"))
    known = np.flatnonzero(month)
    steps = np.diff(month[known])
    runs_in_days = 2 * ((steps == 0) & (np.diff(number[known]) != 0)).sum() > len(steps)
    are_days = runs_in_days and 1 <= number[known].min() <= number.max() <= 31
    if all("y" in f for _, f in short) and not are_days:
        return
    year = np.zeros(length, dtype=int)
    year[known[1:]] = np.cumsum(steps < -6) - np.cumsum(steps > 6)
    leap_days = (month == 2) & (number == 29)
    year += 1972 - year[leap_days.argmax()] if leap_days.any() else 1970
    for rows, fields in short:
        fields.pop("y", None)
        fields.update(Y=year[rows], d=number[rows])
    findings.note(f"Column {quoted(name)} is read as days with no year, from {year[known[0]]} on.")


def _interpret_clocks(groups: list[Group], name: str, findings: Findings) -> None:
    """12:30 alone is hours and minutes, unless the column's name says mm:ss."""
    if any(len(match.groupdict().get("f") or "") > 6 for *_, match in groups):
        findings.note(f"Times in column {quoted(name)} are cut to whole microseconds.")
    all_day = (fields for _, fields, match in groups if not match.groupdict().get("noon"))
    pairs = [fields for fields in all_day if fields.keys() - {"minus"} == {"H", "M"}]
    if pairs and _MINUTES_HINT.search(name):
        for fields in pairs:
            fields.update(S=fields["M"], M=fields.pop("H"))
        findings.note(f"Times in column {quoted(name)} are read as minutes:seconds.")
    elif pairs:
        findings.note(f"Times in column {quoted(name)} are read as hours:minutes.")


def _in_order(fields: Fields, order: str) -> Fields:
    fields = dict(fields)
    if "a" in fields and order == "ymd" and "y" in fields:
        fields.update(y=fields["a"], m=fields["b"], d=fields["y"])
    elif "a" in fields:
        fields.update(zip("md" if order == "mdy" else "dm", (fields["a"], fields["b"]), strict=True))
    if "y" in fields:
        fields["Y"] = fields["y"] + np.where(fields["y"] < _CENTURY_PIVOT, 2000, 1900)
    return fields


def _irregularity(times: np.ndarray) -> int:
    """The longest step over the usual one. A wrong date order leaves leaps in a regular record."""
    days = times[~np.isnat(times)].astype("datetime64[D]").astype(np.int64)
    steps = np.abs(np.diff(days))
    steps = steps[steps > 0]
    if not len(steps):
        return 0
    usual = np.median(steps)
    return round(steps.max() / usual) + int(usual > 300)  # yearly steps are the day read as a year


def _one_frequency(groups: list[Group], name: str, findings: Findings) -> list[Group]:
    """Agencies stack years, quarters and months in one column; together they are no series."""

    def period(fields: Fields) -> str | None:
        if fields.keys() & {"d", "a", "j", "M", "weekday"}:
            return None
        return next(word for key, word in _PERIOD_NAMES.items() if key in fields)

    counts: Counter[str | None] = Counter()
    for rows, fields, _ in groups:
        counts[period(fields)] += len(rows)
    commonest = max(counts, key=lambda key: counts[key], default=None)
    if commonest:
        findings.note(f"Each {commonest} in column {quoted(name)} is placed at its first day.")
    if commonest and len(counts) > 1:
        findings.note(f"Column {quoted(name)} mixes periods. Only its {commonest}s are read.")
    return [group for group in groups if period(group[1]) == commonest]


def _apply_zones(groups: list[Group], name: str, findings: Findings) -> None:
    """Keep the clock as written, unless its offset changes: then only UTC keeps the spacing."""
    offsets = {int(o) for _, fields, _ in groups for o in np.unique(fields.get("offset", []))}
    if len(offsets) > 1:
        findings.note(f"Times in column {quoted(name)} have several offsets and are given in UTC.")
        findings.zones[name] = "UTC"
    elif offsets:
        hours = offsets.pop() / 60
        findings.zones[name] = zone_name(round(60 * hours))
        findings.note(f"Times in column {quoted(name)} are kept as written, in UTC{hours:+g}.")
        for _, fields, _ in groups:
            fields.pop("offset", None)
