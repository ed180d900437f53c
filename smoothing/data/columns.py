"""Which of a table's columns can be fitted, and their values."""

from __future__ import annotations

import numpy as np

from smoothing.data.formats import first_few
from smoothing.data.reading.deferred import pd
from smoothing.errors import InputError
from smoothing.solver.inputs.arrays import Array

ROW_NUMBER = "Row number"
NAMES_LISTED = 12


def x_columns(frame: pd.DataFrame) -> list[str]:
    return [name for name, dtype in frame.dtypes.items() if dtype.kind in "iufMm"]


def y_columns(frame: pd.DataFrame) -> list[str]:
    return [name for name, dtype in frame.dtypes.items() if dtype.kind in "iuf"]


def checked_column(frame: pd.DataFrame, name: str, usable: list[str]) -> pd.Series:
    if name not in usable:
        problem = "does not hold numbers" if name in frame.columns else "does not exist"
        raise InputError(f"The column “{name}” {problem}. Choose from: {first_few(usable, NAMES_LISTED)}.")
    return frame[name]


def numbers(frame: pd.DataFrame, name: str) -> Array:
    return checked_column(frame, name, y_columns(frame)).to_numpy(dtype=float, na_value=np.nan)
