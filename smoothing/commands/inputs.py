"""From the command line's words to a table and a selection."""

import glob
import math
import os
import re
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import pandas as pd

from smoothing.analysis.picture import Shown
from smoothing.commands.model_flags import flag_of
from smoothing.data.dataset import Dataset
from smoothing.data.names import AxisName, Names, SiteNames
from smoothing.data.reading import Table
from smoothing.data.selection import Selection, x_values
from smoothing.data.time_axis import TIME_UNITS, TimeAxis, minutes_ahead
from smoothing.data.uploads import ReadingOptions, reworded
from smoothing.errors import InputError


def expand(paths: Sequence[Path]) -> list[Path]:
    """Windows shells leave * and ? to the program. A bracket is only a bracket there."""
    files = []
    for path in paths:
        matches = [] if os.path.lexists(path) else sorted(glob.glob(str(path).replace("[", "[[]")))
        files += [Path(match) for match in matches if not os.path.isdir(match)] or [path]
    return files


def read(path: Path, options: Namespace) -> Table:
    given: dict[str, Any] = {each.name: getattr(options, each.name) for each in fields(ReadingOptions)}
    separator = "\t" if options.separator in ("tab", "\\t") else options.separator
    given.update(separator=separator, missing=tuple(options.missing))
    try:
        return ReadingOptions(**given).read(path)
    except InputError as error:
        raise InputError(reworded(str(error), flag_of)) from None


def column_name(frame: pd.DataFrame, word: str) -> str:
    """A column by its name, its name in another case or without its unit, or its position from 1."""
    names = list(frame.columns)
    if word in names:
        return word
    folded = word.casefold()
    in_other_case = [name for name in names if name.casefold() == folded]
    with_unit = [name for name in names if name.casefold().startswith((f"{folded} (", f"{folded} ["))]
    for matches in (in_other_case, with_unit):
        if len(matches) == 1:
            return str(matches[0])
    return str(names[int(word) - 1]) if word.isdecimal() and 1 <= int(word) <= len(names) else word


def weighting(frame: pd.DataFrame, options: Namespace) -> tuple[str | None, str]:
    """The column that weights the rows, and its kind."""
    if options.weights and options.uncertainties:
        raise InputError("Give --weights or --uncertainties, not both.")
    word = options.weights or options.uncertainties
    return word and column_name(frame, word), "uncertainties" if options.uncertainties else "weights"


def coordinate(flag: str, word: str, is_date: bool, zone: str | None = None) -> float:
    """A place on the x axis, in plot coordinates. A date with an offset is moved to the axis's `zone`."""
    try:
        value = pd.Timestamp(word).timestamp() * 1e3 if is_date else float(word)
        if is_date and pd.Timestamp(word).tz is not None:
            value += 60_000 * minutes_ahead(zone)
    except ValueError:
        value = math.nan
    if math.isnan(value):
        raise InputError(f"{flag} needs {'ISO dates' if is_date else 'numbers'} for this x, got {word!r}.")
    return value


def place(flag: str, word: str, time: TimeAxis | None) -> float:
    """As `coordinate`. A duration is a number in the fit's unit, a clock's h:mm:ss, or a date in 1970."""
    if time is None or time.origin is not None:
        return coordinate(flag, word, time is not None, time.zone if time else None)
    if clock := re.fullmatch(r"(-?)(\d+):(\d\d)(?::(\d\d(?:\.\d+)?))?", word):
        seconds = 3600 * float(clock[2]) + 60 * float(clock[3]) + float(clock[4] or 0)
        seconds *= -1 if clock[1] else 1
    elif re.match(r"\d{4}-", word):
        seconds = coordinate(flag, word, True) / 1e3
    else:
        seconds = coordinate(flag, word, False) * TIME_UNITS[time.unit]
    return round(seconds, 6) / TIME_UNITS[time.axis_unit]


def shown(options: Namespace, dataset: Dataset) -> Shown:
    words = options.grid_range or ()
    ends = [coordinate("--grid-range", word, dataset.has_dates, dataset.zone) for word in words]
    start, end = ends or (None, None)
    return Shown(
        options.derivative or 1,
        simultaneous=options.simultaneous,
        prediction=options.prediction,
        shade_slope=options.slope_sign,
        draws=options.draws,
        grid_from=start,
        grid_to=end,
    )


def names(options: Namespace, dataset: Dataset) -> Names:
    if options.x_unit is not None and dataset.time:
        raise InputError(f"“{dataset.x_label}” holds times, so give --time-unit in place of --x-unit.")
    before = [""] * ((options.derivative or 1) - 1)
    derivatives = (*before, options.derivative_name) if options.derivative_name else ()
    return Names(options.x_name or None, options.x_unit, options.y_name or None, options.y_unit, derivatives)


def site_names(options: Namespace) -> SiteNames:
    given = vars(options)
    return tuple(AxisName(given[f"{axis}_name"] or None, given[f"{axis}_unit"]) for axis in "xyz")


def selection(table: Table, y_word: str | None, options: Namespace, by: str | None = None) -> Selection:
    """The column `by` names the series, so it is never guessed to be x or y."""
    frame = table.frame
    guessed_x, guessed_y = table.guess_axes()
    if by is not None and by in (guessed_x, guessed_y):
        guessed_x, guessed_y = replace(table, frame=frame.drop(columns=by)).guess_axes()
    x = guessed_x if options.x is None else column_name(frame, options.x)
    y = guessed_y if y_word is None else column_name(frame, y_word)
    if x == "row" and x not in frame.columns:
        x = None
    if x == y and y_word is None and guessed_x is not None:
        y = guessed_x
    elif x == y and options.x is None:
        x = guessed_y
    if x == y:
        raise InputError(f"x and y are both “{y}”. Choose them with --x and --y.")
    x_range = None
    if options.range:
        _, time = x_values(frame, x, options.time_unit)
        low, high = (place("--range", word, time) for word in options.range)
        x_range = low, high
    regressors = tuple(column_name(frame, word) for word in options.regressors or ())
    return Selection(
        x,
        y,
        *weighting(frame, options),
        x_range=x_range,
        time_unit=options.time_unit,
        covariates=regressors,
        x_scale=options.x_scale or Selection.x_scale,
        y_scale=options.y_scale or Selection.y_scale,
        longest_gap=options.longest_gap,
    )
