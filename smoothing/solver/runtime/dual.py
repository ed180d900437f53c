"""Numbers that carry their derivative with respect to log s through any arithmetic."""

from typing import Any

# A constant, a NumPy array, a traced value or a dual of those: the recurrence runs on all of them.
Number = Any
Row = list[Number]


def is_constant(number: Number, constant: int) -> bool:
    """Whether `number` is a structural 0 or 1, known before any data are seen."""
    return isinstance(number, int) and number == constant


class Dual:
    __slots__ = ("slope", "value")
    __array_ufunc__ = None  # so that `array * dual` comes here

    def __init__(self, value: Number, slope: Number) -> None:
        self.value, self.slope = value, slope

    def __add__(self, other: Number) -> "Dual":
        if isinstance(other, Dual):
            return Dual(self.value + other.value, self.slope + other.slope)
        return Dual(self.value + other, self.slope)

    def __sub__(self, other: Number) -> "Dual":
        if isinstance(other, Dual):
            return Dual(self.value - other.value, self.slope - other.slope)
        return Dual(self.value - other, self.slope)

    def __rsub__(self, other: Number) -> "Dual":
        return Dual(other - self.value, -self.slope)

    def __mul__(self, other: Number) -> Number:
        if isinstance(other, Dual):
            return Dual(self.value * other.value, self.slope * other.value + self.value * other.slope)
        return 0 if is_constant(other, 0) else Dual(self.value * other, self.slope * other)

    def __rtruediv__(self, other: Number) -> "Dual":
        inverse = 1 / self.value
        # In this order, because the square of the inverse can overflow.
        return Dual(inverse, -(self.slope * inverse) * inverse) * other

    __radd__ = __add__
    __rmul__ = __mul__


def parts(number: Number) -> tuple[Number, Number]:
    """The value and slope of a dual or of a plain number."""
    return (number.value, number.slope) if isinstance(number, Dual) else (number, 0)
