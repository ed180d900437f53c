"""What the names of a table's columns say about a surface: its coordinates, and the value to map."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from smoothing.data.columns import numbers, y_columns
from smoothing.data.reading.deferred import pd
from smoothing.errors import InputError

LONGITUDE, LATITUDE = r"\b(lon|long|longitude|lng)\b", r"\b(lat|latitude)\b"
COORDINATE_NAMES = (
    (LONGITUDE, LATITUDE),
    (r"\b(east|easting)\b", r"\b(north|northing)\b"),
    (r"^x\b", r"^y\b"),
)
HEIGHT = r"\b(elev|elevation|alt|altitude)\b"
LABEL = r"\b(id|station|site|code|flag|quality|qc|year|month|day|weights?)\b"
UNCERTAINTY = r"se|sd|std|stderr|stdev|err|error|sigma|unc|uncertainty"


def is_named(pattern: str, name: str) -> bool:
    return bool(re.search(pattern, name.lower().replace("_", " ")))


def are_longitude_and_latitude(x: str, y: str) -> bool:
    return is_named(LONGITUDE, x) and is_named(LATITUDE, y)


def check_longitude_first(names: Sequence[object]) -> None:
    """Swapped degrees are often still in range, and would be fitted as some other part of the world."""
    if len(names) == 2 and are_longitude_and_latitude(str(names[1]), str(names[0])):
        raise InputError(f"True distance needs longitude first: swap “{names[0]}” and “{names[1]}”.")


def guess_site_columns(frame: pd.DataFrame) -> tuple[str, str, str]:
    """The coordinates and the first other column. Links and saved work that name none rely on this."""
    names = _candidates(frame)
    x, y = names[:2]
    for patterns in COORDINATE_NAMES:
        found = [next((name for name in names if is_named(pattern, name)), "") for pattern in patterns]
        if all(found) and found[0] != found[1]:
            x, y = found
            break
    return x, y, next(name for name in names if name not in (x, y))


def likeliest_value(frame: pd.DataFrame) -> str:
    """What was measured at the sites.

    A column with its uncertainty beside it comes first. A site's height is mapped only for want of a
    measurement, and a label, an uncertainty or a constant only for want of anything else.
    """
    coordinates = guess_site_columns(frame)[:2]
    others = [name for name in _candidates(frame) if name not in coordinates]
    stems = {name: re.sub(r"\(.*?\)|\[.*?\]|[\W_]", "", name.lower()) for name in others}
    bare = {
        name: {re.sub(pattern, "", stem) for pattern in (f"^({UNCERTAINTY})", f"({UNCERTAINTY})$")} - {stem}
        for name, stem in stems.items()
    }
    known, with_uncertainty = {"", *stems.values()}, set().union(*bare.values()) - {""}

    def rank(name: str) -> tuple[bool, ...]:
        values = numbers(frame, name)
        idle = not np.fmin.reduce(values) < np.fmax.reduce(values)
        aside = idle or is_named(LABEL, name) or bool(bare[name] & known)
        return aside, stems[name] not in with_uncertainty, is_named(HEIGHT, name)

    return min(others, key=rank)


def _candidates(frame: pd.DataFrame) -> list[str]:
    names = y_columns(frame)
    if len(names) < 3:
        raise InputError(f"A surface needs three columns of numbers, and this table has {len(names)}.")
    has_row_numbers = len(names) > 3 and (np.diff(numbers(frame, names[0])) == 1).all()
    return names[1:] if has_row_numbers else names
