"""Numbers with a unit, as astropy and pint give them. Neither library is imported."""

from typing import Any

from smoothing.errors import InputError
from smoothing.solver.inputs.arrays import Array, as_floats, unit_of


def in_unit(name: str, values: Any, unit: Any) -> Array:
    """`values` as floats in `unit`, which is None for plain numbers. Plain numbers are in it already."""
    numbers, own = as_floats(name, values), unit_of(values)
    if own is None:
        return numbers
    try:
        target = "" if unit is None else unit
        if hasattr(values, "m_as"):
            return as_floats(name, type(values)(numbers, own).m_as(target))
        return numbers if own == target else as_floats(name, own.to(target, numbers))
    except (AttributeError, TypeError, ValueError):
        expected = "plain numbers" if unit is None else f"in a unit that converts to {unit}"
        raise InputError(f"{name} must be {expected}, like the data of the fit, got the unit {own}") from None
