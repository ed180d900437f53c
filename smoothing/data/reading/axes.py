"""Guess which columns to plot."""

from __future__ import annotations

import re

import numpy as np

from smoothing.data.reading.deferred import pd
from smoothing.errors import InputError

_ROW_NAME = re.compile(
    r"(row.?(names?|num\w*)?|index|idx|id|no\.?|nr\.?|n|#|obs|record|sample|scan|unnamed.*|column 1"
    r"|(data.?)?(point|pt)s?|(frame|sample|scan|record|rec|reading|line|point).?(#|no\.?|nr\.?|num\w*|index)|frame)",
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
    r"(step|cycle|segment|loop)[ _.]?(index|id|no\.?|number)|sub.?frame|flags?|status|set.?point",
    re.IGNORECASE,
)
_ERROR_NAME = re.compile(
    r"(.*[ _])?(err(or)?|unc(ertainty)?|sd|std|sigma|se|w|weights)|[duσ]_?y", re.IGNORECASE
)
_LABEL_NAME = re.compile(r"(well|plate|station|subject|site)([ _.]?(id|no\.?|number))?", re.IGNORECASE)
_ROWS_JUDGED = 2000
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

    def drawbacks(name: str) -> tuple[bool, ...]:
        bare = without_unit(name)
        return (
            bool(
                _CALENDAR_NAME.fullmatch(bare)
                or _ELAPSED_NAME.match(bare)
                or _BOOKKEEPING_NAME.fullmatch(bare)
            )
            or name.lower().startswith(_TIME_PREFIXES),
            frame[name].count() < fullest / 2,
            not times and position[name] < position[x],
            bool(_ERROR_NAME.fullmatch(bare)),
            _is_held_steady(sample[name]) or _follows(sample[x], sample[name], name),
        )

    flawless = next((name for name in rest if not any(drawbacks(name))), None)
    return x, flawless or min(rest, key=drawbacks)


def without_unit(name: str) -> str:
    return name.partition(" (")[0].partition(" [")[0]


def _is_held_steady(column: pd.Series) -> bool:
    """A setting such as an incubator's temperature: it flickers among a few close values."""
    values = np.sort(column.dropna().to_numpy(float))
    middle = values[len(values) // 10 : len(values) - len(values) // 10]
    if len(middle) < 5 or len(np.unique(middle)) > min(6, len(middle) / 2):
        return False
    return float(middle[-1]) - float(middle[0]) < 0.02 * abs(float(middle[0]))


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
    def ordered(name: str) -> bool:
        column = frame[name].dropna()
        return column.is_monotonic_increasing or column.is_monotonic_decreasing

    def rises_within(name: str, group: str) -> bool:
        head = frame.iloc[:_ROWS_JUDGED]
        return bool((head[name].diff()[head[group].diff() == 0] > 0).all())

    first = names[0]
    if ordered(first) and frame[first].nunique() <= len(frame) / 4:
        # A year or a group, repeated: the real axis is a finer ordered column, or one that starts again.
        finer = next((name for name in names[1:-1] if ordered(name) and frame[name].is_unique), None)
        return finer or next((name for name in names[1:-1] if rises_within(name, first)), first)
    if ordered(first):
        return first
    clocks = [name for name in names if _TIME_NAME.match(name)]
    clocks += [name for name in frame if _is_frame_count(name, frame[name])]
    return next((name for name in clocks if ordered(name)), first)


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
