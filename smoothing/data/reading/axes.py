"""Guess which columns to plot."""

from __future__ import annotations

import re
from itertools import permutations

import numpy as np

from smoothing.data.reading.deferred import pd
from smoothing.errors import InputError

_ROW_NAME = re.compile(
    r"(row.?(names?|num\w*)?|index|idx|id|no\.?|nr\.?|n|#|obs|record|sample|scan|unnamed.*|column 1"
    r"|(data.?)?(point|pt)s?|(cycle|frame|sample|scan|record|rec|reading|line|point).?(#|n[or]?\.?|num\w*|index)"
    r"|frame|(counter|cntr|scan)(_?\d+)?)",
    re.IGNORECASE,
)
_TIME_NAME = re.compile(r"(t|x|times?|elapsed|seconds|year|zeit|temps|tiempo)(\b|_)", re.IGNORECASE)
_CALENDAR_NAME = re.compile(
    r"(year|yr|yy(yy)?|month|mo|mm|day|dy|dd|doy|quarter|qtr|hour|hh|hr|minute|mn|decimal.?(date|year)?"
    r"|jahr|monat|tag|stunde|quartal|année|mois|jour|año|mes|día)",
    re.IGNORECASE,
)
_ELAPSED_NAME = re.compile(r"(test|step|total|run|rel\w*|elapsed)[ _.]?time", re.IGNORECASE)
_BOOKKEEPING_NAME = re.compile(
    r"(step|cycle|segment|loop)[ _.]?(index|id|no\.?|number)|sub.?frame|flags?|status|set.?point"
    r"|(plot|rec(ord)?|scan|sample)[ _.]?(no\.?|nr\.?|number)"
    r"|(nano|micro|milli)[ _.]?sec(ond)?s?|[nmu]?secs?|seconds|ndx|idx|chk|check.?sum|crc|diag",
    re.IGNORECASE,
)
_ERROR_NAME = re.compile(
    r"(.*[ _])?(err(or)?|unc(ertainty)?|sd|std|sigma|se|w|weights)|[duσ]_?y", re.IGNORECASE
)
_LABEL_NAME = re.compile(r"(well|plate|station|subject|site)([ _.]?(id|no\.?|number))?", re.IGNORECASE)
_AXIS_NAME = re.compile(
    r"(wave.?(length|number)|lambda|energy|freq(uency)?|depth|distance|position|age|day|week|hour)s?(\b|_)",
    re.IGNORECASE,
)
_MONITOR_NAME = re.compile(r"i_?[0o]|monitor|ref(erence)?|dark|blank|background", re.IGNORECASE)
_EXTREME = re.compile(r"min(imum)?|max(imum)?|(?<![a-z])(low(er|est)?|high(est)?|upper)", re.IGNORECASE)
_CENTRE = re.compile(r"avg|ave(rage)?|mean|median", re.IGNORECASE)
_ROWS_JUDGED, _COLUMNS_JUDGED = 2000, 8
_MOST_LEVELS = 20
_TIME_PREFIXES = ("time", "elapsed", "date", "datum", "fecha", "unix", "epoch")


def guess_axes(frame: pd.DataFrame) -> tuple[str | None, str]:
    numbers = [name for name in frame if frame[name].dtype.kind in "fi"]
    if not numbers:
        raise InputError("No column holds numbers to use as y.")
    times = [name for name in frame if frame[name].dtype.kind in "Mm" and _varies(frame[name])]
    varying = [name for name in numbers if _varies(frame[name])] or numbers
    measured = [name for name in varying if not _numbers_rows(name, frame[name])] or varying
    if len(readings := [name for name in measured if not _LABEL_NAME.fullmatch(name)]) > 1:
        measured = readings
    if times:
        x = max(times, key=lambda name: frame[name].count())
    elif len(varying) == 1:
        # A steady signal against its time is still a pair of columns.
        later = numbers[numbers.index(varying[0]) + 1 :]
        rising = frame[varying[0]].is_monotonic_increasing
        return (varying[0], later[0]) if later and rising else (None, varying[0])
    else:
        x = _abscissa(frame, measured if len(measured) > 1 else varying)
    rest = [name for name in measured if name != x] or [name for name in numbers if name != x]
    position = {name: index for index, name in enumerate(frame)}
    fullest = max(frame[name].count() for name in rest)

    sample = frame.iloc[:: 1 + len(frame) // _ROWS_JUDGED]
    secondary = _bounds(rest) | _raw_signals(sample, rest[:_COLUMNS_JUDGED])

    def drawbacks(name: str) -> tuple[bool, ...]:
        bare = without_unit(name)
        is_clock = bool(_CALENDAR_NAME.fullmatch(bare) or _ELAPSED_NAME.match(bare))
        return (
            is_clock or bool(_BOOKKEEPING_NAME.fullmatch(bare)) or name.lower().startswith(_TIME_PREFIXES),
            frame[name].count() < fullest / 2,
            bool(_ERROR_NAME.fullmatch(bare)),
            not times and position[name] < position[x] and not _is_named(name, "y"),
            _is_held_steady(sample[name]) or _follows(sample[x], sample[name], name),
            name in secondary or bool(_MONITOR_NAME.fullmatch(bare)) or _is_stepped(sample[name]),
        )

    flawless = next((name for name in rest if not any(drawbacks(name))), None)
    return x, flawless or min(rest, key=drawbacks)


def without_unit(name: str) -> str:
    return name.partition(" (")[0].partition(" [")[0]


def _is_named(name: str, letter: str) -> bool:
    """Whether a column is called x or y, perhaps with a number, or after a label such as "Data:"."""
    return bool(re.fullmatch(rf"(.*:\s*)?{letter}_?\d?", without_unit(name), re.IGNORECASE))


def _bounds(names: list[str]) -> set[str]:
    """The minima and maxima of a quantity whose mean, or whose plain value, is there too."""

    def stem(name: str, statistic: re.Pattern[str]) -> str:
        return re.sub(r"[\W_]", "", statistic.sub("", without_unit(name))).lower()

    centres = {stem(name, _CENTRE) for name in names}
    return {name for name in names if _EXTREME.search(without_unit(name)) and stem(name, _EXTREME) in centres}


def _raw_signals(sample: pd.DataFrame, names: list[str]) -> set[str]:
    """Pairs of columns from which another was worked out: their log ratio, or their ratio to a monitor."""
    raw: set[str] = set()
    values = dict(zip(names, sample[names].dropna().to_numpy(float).T, strict=True))
    for above, below in permutations(names, 2) if len(values[names[0]]) >= 8 else ():
        with np.errstate(all="ignore"):
            ratio = values[above] / values[below]
            forms = [np.log(ratio), np.log10(ratio)]
            forms += [ratio, 100 * ratio] if _MONITOR_NAME.fullmatch(without_unit(below)) else []
            for name in set(names) - {above, below}:
                if any(np.abs(values[name] - form).max() < 0.01 * np.ptp(values[name]) for form in forms):
                    raw |= {above, below}
    return raw


def _is_held_steady(column: pd.Series) -> bool:
    """A setting such as an incubator's temperature: it flickers among a few close values."""
    values = np.sort(column.dropna().to_numpy(float))
    middle = values[len(values) // 10 : len(values) - len(values) // 10]
    if len(middle) < 5 or len(np.unique(middle)) > min(6, len(middle) / 2):
        return False
    return float(middle[-1]) - float(middle[0]) < 0.02 * abs(float(middle[0]))


def _is_stepped(column: pd.Series) -> bool:
    """A setting such as a load, or a flag: it rests on each of a few levels, and seldom comes back to one."""
    values = column.dropna().to_numpy(float)
    changes, levels = np.count_nonzero(np.diff(values)), len(np.unique(values))
    return bool(levels <= _MOST_LEVELS and changes <= min(2 * levels, len(values) / 6))


def _follows(x: pd.Series, y: pd.Series, name: str) -> bool:
    """Whether y is a straight line in x: x in another unit, or a programmed ramp."""
    both = (x.notna() & y.notna()).to_numpy()
    if both.sum() < 8:
        return False
    along = x[both].astype("int64") if x.dtype.kind in "Mm" else x[both]
    with np.errstate(all="ignore"):
        correlation = np.corrcoef(along.to_numpy(float), y[both].to_numpy(float))[0, 1]
    return bool(abs(correlation) > (0.995 if "temp" in name.lower() else 0.9999))  # a furnace lags its ramp


def _abscissa(frame: pd.DataFrame, names: list[str]) -> str:
    def rises_within(name: str, group: str) -> bool:
        head = frame.iloc[:_ROWS_JUDGED]
        return bool((head[name].diff()[head[group].diff() == 0] > 0).all())

    first = names[0]
    if _is_named(first, "y") and (x := next((name for name in names if _is_named(name, "x")), None)):
        return x
    if "index" in frame and _is_own_index(frame["index"]) and not any(map(_is_axis_name, names)):
        return first if _is_even(frame[first]) else "index"
    if is_monotonic(frame[first]) and frame[first].nunique() <= len(frame) / 4:
        # A year or a group, repeated: the real axis is a finer ordered column, or one that starts again.
        ordered = (name for name in names[1:-1] if is_monotonic(frame[name]))
        finer = next((name for name in ordered if frame[name].is_unique), None)
        return finer or next((name for name in names[1:-1] if rises_within(name, first)), first)
    if is_monotonic(frame[first]):
        is_second = len(names) == 2 and _is_axis_name(names[1]) and not _is_axis_name(first)
        return names[1] if is_second and _is_even(frame[names[1]]) and not _is_even(frame[first]) else first
    clocks = [name for name in names if _TIME_NAME.match(name)]
    clocks += [name for name in frame if _is_frame_count(name, frame[name])]
    clock = next((name for name in clocks if is_monotonic(frame[name])), None)
    return clock or _in_order(frame.iloc[:_ROWS_JUDGED], names)


def _in_order(frame: pd.DataFrame, names: list[str]) -> str:
    """The one column that is in order, throughout or within each series. Failing that, the first."""
    labels = [name for name in frame if frame[name].dtype.kind == "O" or _LABEL_NAME.fullmatch(name)]
    labels = [name for name in labels[:_COLUMNS_JUDGED] if frame[name].nunique() <= len(frame) / 3]

    def is_ordered(name: str) -> bool:
        steps = frame[name].dropna().astype(float).diff().dropna()
        onward = steps * np.sign(steps.median())
        back = onward[onward < 0]
        starts_again = len(back) < len(steps) / 4 and (back < -2 * onward.median()).all()
        if len(steps) >= 4 and onward.median() > 0 and starts_again:
            return True
        within = (frame[name].groupby(frame[label]).diff().dropna() for label in labels if label != name)
        return any(len(steps) >= 4 and ((steps > 0).all() or (steps < 0).all()) for steps in within)

    first = names[0]
    if _is_axis_name(first) or _is_even(frame[first]):
        return first
    found = [name for name in names[: 4 * _COLUMNS_JUDGED] if is_ordered(name)]
    if named := [name for name in found if _is_axis_name(name)]:
        return named[0]
    if first in found:
        return first
    if even := [name for name in found if _is_even(frame[name])]:
        return even[0]
    # A measured x, such as a strain, steps back a little now and then.
    column = frame[first].dropna().astype(float)
    wanders = column.diff().abs().sum() > 1.5 * (column.max() - column.min())
    return found[0] if len(found) == 1 and wanders else first


def is_monotonic(column: pd.Series) -> bool:
    known = column.dropna()
    return known.is_monotonic_increasing or known.is_monotonic_decreasing


def _is_axis_name(name: str) -> bool:
    return bool(_TIME_NAME.match(name) or _AXIS_NAME.match(name))


def _is_even(column: pd.Series) -> bool:
    """Whether most steps are of one size, as in a scan, which may turn or start again."""
    steps = column.iloc[:_ROWS_JUDGED].astype(float).diff().abs()
    steps = steps[steps > 0]
    return bool(((steps - steps.median()).abs() <= 0.01 * steps.median()).mean() >= 0.75)


def _is_own_index(column: pd.Series) -> bool:
    """A frame's index that holds values, such as years, and does not count its rows."""
    if column.dtype.kind not in "fi" or not column.is_monotonic_increasing or not _varies(column):
        return False
    return bool(column.iloc[0] < 0 or (_is_even(column) and column.iloc[-1] > len(column)))


def _is_frame_count(name: str, column: pd.Series) -> bool:
    """Unlike other counters, a camera's frames measure time."""
    return name.lower().startswith("frame") and column.dtype.kind in "fi" and _numbers_rows(name, column)


def _varies(column: pd.Series) -> bool:
    return bool(column.min() < column.max())


def _numbers_rows(name: str, column: pd.Series) -> bool:
    if not _ROW_NAME.fullmatch(without_unit(name)):
        return False
    values = column.to_numpy()
    if (values != np.floor(values)).any():  # some programs write 1.0, 2.0, …
        return False
    steps = np.diff(values)
    return bool((steps == 1).all() if name == "column 1" or column.dtype.kind == "f" else (steps > 0).all())
