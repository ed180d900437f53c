"""The caller's table, array or long column, cut into named series."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from smoothing.errors import InputError
from smoothing.solver.inputs.arrays import Indices


def columns_of(name: str, table: Any, rows: int) -> dict[Hashable, Any]:
    """A table's columns by their names, or a 2-D array's by their numbers."""
    if isinstance(table, Mapping) or hasattr(table, "columns"):
        names = list(table.keys() if isinstance(table, Mapping) else table.columns)
        if len(set(names)) < len(names):
            raise InputError(f"The columns of {name} need different names")
        return {column: table[column] for column in names}
    array = table if hasattr(table, "shape") else np.asarray(table)
    if array.ndim != 2 or rows not in array.shape:
        raise InputError(
            f"{name} must be a table, or a 2-D array with a row for each of the {rows:,} x, got shape "
            f"{array.shape}. For one long column, give `by`."
        )
    return dict(enumerate(array.T if len(array) == rows else array))


def rows_by_label(labels: Any, rows: int) -> tuple[dict[Hashable, Indices], int]:
    """The rows of each label, in order of first appearance, and the count of rows without one."""
    if np.shape(labels) != (rows,):
        raise InputError(
            f"by must name the series of each of the {rows:,} rows, got shape {np.shape(labels)}"
        )
    found: dict[Hashable, list[int]] = {}
    for row, label in enumerate(labels.tolist() if hasattr(labels, "tolist") else labels):
        is_itself = label == label  # NaN, NaT and pandas's NA are not
        if label is not None and (is_itself is True or is_itself is np.True_):
            found.setdefault(label, []).append(row)
    return {label: np.array(own) for label, own in found.items()}, rows - sum(map(len, found.values()))


def take(values: Any, rows: Indices) -> Any:
    """Those rows of a column, or of each column of a basis. A function stays as it is."""
    if values is None or callable(values):
        return values
    if hasattr(values, "iloc"):
        return values.iloc[rows]
    if isinstance(values, Mapping):
        return {name: take(term, rows) for name, term in values.items()}
    if isinstance(values, list | tuple) and any(callable(term) or np.ndim(term) for term in values[:1]):
        return [take(term, rows) for term in values]
    return values[rows] if hasattr(values, "shape") else [values[row] for row in rows]
