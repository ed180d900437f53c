"""The scales on which x and y are fitted, and the way back to the user's units.

A log x counts decades. A log y is the natural one, whose slope is the relative growth rate, but beside a
log x it counts decades too, so that the slope is the exponent of a power law.
"""

from dataclasses import dataclass
from math import log, pi

import numpy as np

from smoothing.data.angles import wrapped
from smoothing.data.scale_names import X_SCALES, Y_SCALES
from smoothing.errors import InputError
from smoothing.solver.inputs.arrays import Array

TURNS = {"degrees": 360.0, "radians": 2 * pi}
MOST_DECADES = 300  # a band in a gap can pass the end of floating point


@dataclass(frozen=True)
class Scales:
    """Angles are shown from zero to a turn, or if `signed` within half a turn of zero."""

    x: str = "linear"
    y: str = "linear"
    signed: bool = False

    def __post_init__(self) -> None:
        for axis, name, names in (("x", self.x, X_SCALES), ("y", self.y, Y_SCALES)):
            if name not in names:
                raise InputError(f"The scale of {axis} must be one of {', '.join(names)}, got {name!r}")

    @property
    def log_x(self) -> bool:
        return self.x == "log"

    @property
    def log_y(self) -> bool:
        return self.y == "log"

    @property
    def is_linear(self) -> bool:
        return self.x == self.y == "linear"

    @property
    def turn(self) -> float | None:
        return TURNS.get(self.y)

    @property
    def lowest_angle(self) -> float:
        return -TURNS[self.y] / 2 if self.signed else 0.0

    @property
    def log_unit(self) -> float:
        """The natural logarithm of the base of a log y."""
        return log(10) if self.log_x else 1.0

    def x_name(self, name: str) -> str:
        """What is fitted in place of the x of this name."""
        return f"log₁₀ {name}" if self.log_x else name

    def y_name(self, name: str) -> str:
        return f"{'log₁₀' if self.log_x else 'ln'} {name}" if self.log_y else name

    def fitted_x(self, x: Array) -> Array:
        """On a log scale, what is not positive lies at −∞."""
        with np.errstate(divide="ignore"):
            return np.log10(np.maximum(x, 0.0)) if self.log_x else x

    def fitted_y(self, y: Array) -> Array:
        """As `fitted_x`. An angle stays on its own turn."""
        with np.errstate(divide="ignore"):
            return (np.log10 if self.log_x else np.log)(np.maximum(y, 0.0)) if self.log_y else y

    def continuous_y(self, values: Array) -> Array:
        """In the user's units, but with angles still unwrapped."""
        if not self.log_y:
            return values
        limit = MOST_DECADES * log(10)
        return np.exp(np.clip(np.multiply(values, self.log_unit), -limit, limit))

    def shown_y(self, values: Array) -> Array:
        return wrapped(values, self.turn, self.lowest_angle) if self.turn else self.continuous_y(values)

    def shown_band(self, values: Array, band: tuple[Array, Array]) -> tuple[Array, Array]:
        """The band of an angle goes with its curve, so it may reach past the ends of the turn."""
        shift = self.shown_y(values) - values if self.turn else 0.0
        return self.continuous_y(band[0]) + shift, self.continuous_y(band[1]) + shift

    def shown_error(self, values: Array, errors: Array) -> Array:
        """A standard error of the curve in the user's units, to first order."""
        return errors * self.log_unit * self.continuous_y(values) if self.log_y else errors

    def shown_x_error(self, x: Array | float, errors: Array | float) -> Array:
        """Likewise for a place along x."""
        return np.asarray(errors * log(10) * 10.0**x if self.log_x else errors)

    def fitted_weights(self, weights: Array, y: Array) -> Array:
        """Inverse variances of the user's y as those of the fitted one, to first order."""
        return weights * (y * self.log_unit) ** 2 if self.log_y else weights

    def derivative_name(self, nu: int) -> str:
        """What a derivative on these scales is called, if it has a name."""
        if self.turn and not self.log_x:
            return {1: "Angular rate", 2: "Angular acceleration"}.get(nu, "")
        if nu != 1 or self.is_linear:
            return ""
        if self.log_y:
            return "Log-log slope" if self.log_x else "Relative growth rate"
        return "Slope per decade"
