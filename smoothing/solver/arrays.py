"""Array types, and checks of the numbers that callers pass in."""

from numbers import Integral, Real
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
A = TypeVar("A", bound=np.ndarray)


def frozen(array: A) -> A:
    array.flags.writeable = False
    return array


def as_floats(name: str, values: Any) -> Array:
    """`values` as floats of the same shape, with NaN for whatever is marked as missing."""
    if np.ma.isMaskedArray(values):
        values = np.ma.filled(values.astype(float), np.nan)
    try:
        if getattr(getattr(values, "dtype", None), "na_value", None) is not None:
            values = values.to_numpy(dtype=float, na_value=np.nan)  # a pandas column with its own NA
        array = np.asarray(values)
        if array.dtype.kind in "cMm":
            raise TypeError(f"values of type {array.dtype}")
        return array.astype(float, copy=False)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must hold real numbers: {error}") from None


def check_column(name: str, values: Array, rows: int | None = None) -> Array:
    """A one-dimensional array with no infinite entry, as long as x if `rows` is given."""
    if values.ndim == 2 and values.shape[1] == 1:
        values = values[:, 0]
    if values.ndim != 1:
        raise ValueError(f"{name} must be one-dimensional, got shape {values.shape}")
    if rows is not None and len(values) != rows:
        raise ValueError(f"x and {name} must have the same length, got {rows} and {len(values)}")
    if (infinite := np.isinf(values)).any():
        row = int(infinite.argmax())
        raise ValueError(f"{name} must be finite or NaN, got {values[row]} in row {row} (counting from 0)")
    return values


def whole_number(name: str, value: Any, low: int, high: float = np.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        limits = f"from {low} up" if high == np.inf else f"from {low} to {high}"
        raise ValueError(f"{name} must be a whole number {limits}, got {value!r}")
    return int(value)


def real_number(name: str, value: Any, expected: str = "a finite number", holds: Any = np.isfinite) -> float:
    """`value` as a float, if it is a number for which `holds` is true."""
    if isinstance(value, bool) or not isinstance(value, Real) or not holds(float(value)):
        raise ValueError(f"{name} must be {expected}, got {value!r}")
    return float(value)


def check_sigma(sigma: Any) -> float:
    return real_number("sigma", sigma, "a finite number from 0 up", lambda value: 0 <= value < np.inf)
