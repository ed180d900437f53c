"""A file that holds the noise's covariance matrix."""

import numpy as np
import pandas as pd

from smoothing.data.dataset import y_columns
from smoothing.data.model import Covariance
from smoothing.data.reading import read_table
from smoothing.data.reading.table import counted


def read_covariance(name: str, content: bytes) -> Covariance:
    """A square table of numbers. It may have a header, and a first column of labels as R and pandas write."""
    try:
        frame = read_table(content).frame
    except ValueError as error:
        raise ValueError(f"The covariance in {name} cannot be read. {error}") from None
    if frame.shape[1] == len(frame) + 1 and _are_labels(frame):
        frame = frame.iloc[:, 1:]
    matrix = frame[y_columns(frame)].to_numpy(dtype=float, na_value=np.nan)
    rows, columns = matrix.shape
    if rows != columns:
        raise ValueError(
            f"The covariance in {name} must be square, "
            f"but has {counted(rows, 'row')} and {counted(columns, 'column')} of numbers."
        )
    if len(gaps := np.argwhere(~np.isfinite(matrix))):
        row, column = gaps[0] + 1
        raise ValueError(f"The covariance in {name} has no finite number in row {row:,}, column {column:,}.")
    return Covariance(name, matrix)


def _are_labels(frame: pd.DataFrame) -> bool:
    """Whether the first column holds text, or counts the rows."""
    return frame.columns[0] not in y_columns(frame) or bool((np.diff(frame.iloc[:, 0]) == 1).all())
