"""Array types, and checks of the numbers that callers pass in."""

from numbers import Integral, Real
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from smoothing.errors import InputError

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
A = TypeVar("A", bound=np.ndarray)
LARGEST_EXPONENT = 290  # of a float, with room for the figures that it multiplies


def frozen(array: A) -> A:
    array.flags.writeable = False
    return array


def is_plain(values: Any) -> bool:
    """Whether it is the commonest input, an array of floats with no unit or mask."""
    return type(values) is np.ndarray and values.dtype.char == "d" and values.dtype.isnative


def unit_of(values: Any) -> Any:
    """The unit of a quantity of pint or astropy, or of a column of an astropy table. Otherwise None."""
    if type(values) is np.ndarray:
        return None
    if hasattr(type(values), "m_as"):
        return values.units
    return getattr(values, "unit", None) if hasattr(type(values), "to") else None


def lists_quantities(values: Any) -> bool:
    kinds = set(map(type, values)) if isinstance(values, list | tuple) else ()
    return any(hasattr(kind, "m_as") or (hasattr(kind, "to") and hasattr(kind, "unit")) for kind in kinds)


def _can_be_masked(kind: type) -> bool:
    return issubclass(kind, np.ma.MaskedArray) or hasattr(kind, "unmasked")


def split_mask(values: Any) -> tuple[Any, np.ndarray | None]:
    """The values under a mask of NumPy's or astropy's, and that mask. `np.asarray` would drop it."""
    if isinstance(values, list | tuple) and any(map(_can_be_masked, set(map(type, values)))):
        parts = [split_mask(item) for item in values]
        masks = [np.zeros(np.shape(data), bool) if mask is None else mask for data, mask in parts]
        # A masked scalar is a float, whatever its neighbours are.
        filler = next((item for item in values if item is not np.ma.masked), np.nan)
        items = (
            filler if item is np.ma.masked else part[0] for item, part in zip(values, parts, strict=True)
        )
        return list(items), np.array(masks)
    if np.ma.isMaskedArray(values):
        return np.ma.getdata(values), np.ma.getmaskarray(values)
    if _can_be_masked(type(values)):
        return values.unmasked, np.asarray(values.mask)
    return values, None


def as_floats(name: str, values: Any) -> Array:
    """`values` as floats of the same shape, in their own unit, with NaN for whatever is marked as missing."""
    if is_plain(values):
        return values
    try:
        if lists_quantities(values):
            raise TypeError("a list of quantities, whose units may differ. Make it one array with one unit")
        values, mask = split_mask(values.magnitude if hasattr(type(values), "m_as") else values)
        if getattr(getattr(values, "dtype", None), "na_value", None) is not None:
            values = values.to_numpy(dtype=float, na_value=np.nan)  # a pandas column with its own NA
        array = np.asarray(values)
        if array.dtype.kind in "cMm":
            raise TypeError(f"values of type {array.dtype}")
        if mask is None:
            return array.astype(float, copy=False)
        floats = np.full(array.shape, np.nan)
        floats[~mask] = array[~mask]
        return floats
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold real numbers: {error}") from None


def times_square(values: Any, unit: float) -> Any:
    """A figure of the scaled y, such as V, in the units of y²."""
    with np.errstate(over="ignore", under="ignore"):
        result = values * unit * unit
    known = np.isfinite(values)
    before, after = (np.max(np.abs(part), where=known, initial=0.0) for part in (values, result))
    if after == np.inf or after < np.finfo(float).tiny <= before * before:
        raise InputError(
            f"y varies by about {unit:.0e}, so figures in the units of y², such as V, are beyond "
            "floating point: give y in another unit."
        )
    return result


def check_size(name: str, values: Array) -> None:
    """Refuse values whose squares are needed, if floating point cannot hold those."""
    size = np.abs(values).max(initial=0.0)
    if size and 2 * abs(np.log10(size)) > LARGEST_EXPONENT:
        raise InputError(f"“{name}” is of size {size:.0e}, too extreme to fit: give it in another unit.")


def check_span(span: float, nu: int, squared: bool) -> None:
    """Refuse a derivative of order `nu`, or its square, whose unit floating point cannot hold."""
    if nu * (1 + squared) * abs(np.log10(span)) > LARGEST_EXPONENT:
        raise InputError(
            f"x spans {span:.0e}, so derivatives of order {nu} are beyond floating point: "
            "give x in another unit."
        )


def check_column(name: str, values: Array, rows: int | None = None) -> Array:
    """A one-dimensional array with no infinite entry, as long as x if `rows` is given."""
    if values.ndim == 2 and values.shape[1] == 1:
        values = values[:, 0]
    if values.ndim != 1:
        raise InputError(f"{name} must be one-dimensional, got shape {values.shape}")
    if rows is not None and len(values) != rows:
        raise InputError(f"x and {name} must have the same length, got {rows} and {len(values)}")
    if np.count_nonzero(infinite := np.isinf(values)):
        row = int(infinite.argmax())
        raise InputError(f"{name} must be finite or NaN, got {values[row]} in row {row} (counting from 0)")
    return values


def whole_number(name: str, value: Any, low: int, high: float = np.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        limits = f"from {low} up" if high == np.inf else f"from {low} to {high}"
        raise InputError(f"{name} must be a whole number {limits}, got {value!r}")
    return int(value)


def real_number(name: str, value: Any, expected: str = "a finite number", holds: Any = np.isfinite) -> float:
    """`value` as a float, if it is a number for which `holds` is true."""
    if isinstance(value, bool) or not isinstance(value, Real) or not holds(float(value)):
        raise InputError(f"{name} must be {expected}, got {value!r}")
    return float(value)


def check_sigma(sigma: Any) -> float:
    return real_number("sigma", sigma, "a finite number from 0 up", lambda value: 0 <= value < np.inf)
