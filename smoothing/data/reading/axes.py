"""Guess which columns to plot."""

from __future__ import annotations

import re

import numpy as np

from smoothing.data.reading.deferred import pd

_ROW_NAME = re.compile(
    r"(row.?(names?|num\w*)?|index|idx|id|no\.?|nr\.?|n|#|obs|record|sample|scan|point|unnamed.*|column 1)",
    re.IGNORECASE,
)
_TIME_NAME = re.compile(r"(t|x|times?|elapsed|seconds|year|zeit|temps|tiempo)(\b|_)", re.IGNORECASE)
_CALENDAR_NAME = re.compile(
    r"(year|yr|yy(yy)?|month|mo|mm|day|dy|dd|doy|quarter|qtr|hour|hh|hr|minute|mn|decimal.?(date|year)?)",
    re.IGNORECASE,
)
_TIME_PREFIXES = ("time", "elapsed", "date", "datum", "fecha", "unix", "epoch")


def guess_axes(frame: pd.DataFrame) -> tuple[str | None, str]:
    numbers = [name for name in frame if frame[name].dtype.kind in "fi"]
    if not numbers:
        raise ValueError("No column holds numbers to use as y.")
    times = [name for name in frame if frame[name].dtype.kind in "Mm" and _varies(frame[name])]
    varying = [name for name in numbers if _varies(frame[name])] or numbers
    measured = [name for name in varying if not _numbers_rows(name, frame[name])] or varying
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

    def drawbacks(name: str) -> tuple[bool, ...]:
        return (
            bool(_CALENDAR_NAME.fullmatch(without_unit(name))) or name.lower().startswith(_TIME_PREFIXES),
            frame[name].count() < fullest / 2,
            not times and position[name] < position[x],
        )

    return x, min(rest, key=drawbacks)


def without_unit(name: str) -> str:
    return name.partition(" (")[0]


def _abscissa(frame: pd.DataFrame, names: list[str]) -> str:
    def ordered(name: str) -> bool:
        column = frame[name].dropna()
        return column.is_monotonic_increasing or column.is_monotonic_decreasing

    first = names[0]
    if ordered(first) and frame[first].nunique() < len(frame) / 4:
        # A year or a group, repeated: a finer ordered column beside it is the real axis.
        return next((name for name in names[1:-1] if ordered(name) and frame[name].is_unique), first)
    if ordered(first):
        return first
    return next((name for name in names if _TIME_NAME.match(name) and ordered(name)), first)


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
