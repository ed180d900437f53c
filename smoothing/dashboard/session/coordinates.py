"""A place on the x axis as the visitor types it, and as plot coordinates (see `Dataset.to_axis`)."""

import math
import re
import warnings
from collections.abc import Iterable

import numpy as np

from smoothing.data.reading.deferred import pd
from smoothing.data.selection import Selection, select
from smoothing.data.time_axis import column_zone, minutes_ahead
from smoothing.data.typed_lists import list_items
from smoothing.data.uploads import Upload
from smoothing.errors import InputError

EPOCH = np.datetime64("1970-01-01", "us")


def has_dates(upload: Upload, column: str | None) -> bool:
    return column is not None and upload.frame[column].dtype.kind == "M"


def axis_zone(upload: Upload | None, column: str | None) -> str | None:
    return None if upload is None else column_zone(upload.frame, column)


def extent(upload: Upload, x: str | None, y: str) -> tuple[float, float]:
    """The first and last x of the whole table."""
    dataset = select(upload.name, upload.frame, Selection(x, y))
    low, high = dataset.to_axis(np.array(dataset.domain))
    return float(low), float(high)


def written(coordinate: float, dates: bool) -> str:
    if not dates or abs(coordinate) > 1e15:  # beyond any calendar
        return f"{coordinate:.15g}"
    return str(pd.Timestamp(EPOCH + np.timedelta64(round(coordinate * 1e3), "us"))).removesuffix(" 00:00:00")


def written_list(places: Iterable[float], dates: bool) -> str:
    return "; ".join(written(place, dates) for place in places)


def parsed_list(text: str, dates: bool, zone: str | None = None) -> list[float]:
    """Distinct places in ascending order."""
    return sorted({parsed(part, dates, zone) for part in list_items(text, dates)})


def parsed_numbers(text: str) -> list[float]:
    return [parsed(part, dates=False) for part in list_items(text)]


def parsed(text: str, dates: bool, zone: str | None = None) -> float:
    """Dates go year first, which cannot be misread. One with an offset is moved to the axis's `zone`."""
    plain = text.strip().replace("−", "-")
    try:
        if not dates:
            value = float(plain)
        else:
            with warnings.catch_warnings(action="ignore"):  # numpy warns as it converts an offset to UTC
                value = float((np.datetime64(plain, "us") - EPOCH) / np.timedelta64(1, "ms"))
            if re.search(r"[T ]\d.*[-+Z]", plain):
                value += 60_000 * minutes_ahead(zone)
    except (ValueError, OverflowError):
        value = math.nan
    if not math.isfinite(value) or (dates and not re.match(r"\d{4}(-|$)", plain)):
        example = "a date such as 2020-01-31 or 2020-01-31 13:00" if dates else "a number such as 2.5"
        raise InputError(f"Expected {example}, got “{text[:40]}”.")
    return value
