"""A file that holds the noise's covariance matrix."""

import io
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from smoothing.data.columns import y_columns
from smoothing.data.reading import limits, read_table
from smoothing.data.reading.read import ADVICE
from smoothing.data.reading.table import counted
from smoothing.errors import InputError
from smoothing.solver.inputs.arrays import Array

BARE_FROM_BYTES = 100_000


@dataclass(frozen=True, eq=False)
class Covariance:
    """The noise's covariance, with a row and a column for each row of the table."""

    name: str
    matrix: Array


def read_covariance(name: str, content: bytes) -> Covariance:
    """A square table of numbers. It may have a header, and a first column of labels as R and pandas write."""
    matrix = _bare_numbers(content)
    if matrix is None:
        matrix = _table(name, content)
    if len(matrix) == matrix.shape[1] + 1 and _counts(matrix[0]):
        matrix = matrix[1:]
    if matrix.shape[1] == len(matrix) + 1 and _counts(matrix[:, 0]):
        matrix = matrix[:, 1:]
    rows, columns = matrix.shape
    if rows != columns:
        raise InputError(
            f"The covariance in {name} must be square, "
            f"but has {counted(rows, 'row')} and {counted(columns, 'column')} of numbers."
        )
    if len(gaps := np.argwhere(~np.isfinite(matrix))):
        row, column = gaps[0] + 1
        raise InputError(f"The covariance in {name} has no finite number in row {row:,}, column {column:,}.")
    return Covariance(name, matrix)


def _bare_numbers(content: bytes) -> Array | None:
    """The general reader keeps a string for every cell, which is too much for millions of them."""
    if len(content) < BARE_FROM_BYTES or len(content) > limits.MAX_BYTES:
        return None
    for delimiter in (",", None):
        with suppress(ValueError):
            return np.loadtxt(io.BytesIO(content), delimiter=delimiter, ndmin=2)
    return None


def _table(name: str, content: bytes) -> Array:
    try:
        frame = read_table(content, series_in="columns").frame
    except InputError as error:
        cause = str(error).removesuffix(f" {ADVICE}")  # a covariance has no reading options
        raise InputError(f"The covariance in {name} cannot be read. {cause}") from None
    return frame[y_columns(frame)].to_numpy(dtype=float, na_value=np.nan)


def _counts(values: Array) -> bool:
    """Whether these only number the rows or the columns."""
    return len(values) > 1 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())
