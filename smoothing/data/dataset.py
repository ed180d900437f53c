"""The points that are fitted, with their axes, units and labels."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from smoothing.data.angles import nearest_turn
from smoothing.data.examples import Example
from smoothing.data.formats import superscript
from smoothing.data.names import Names, name_and_unit
from smoothing.data.provenance import Provenance
from smoothing.data.scales import Scales
from smoothing.data.time_axis import TIME_UNITS, TimeAxis
from smoothing.data.units import per, shortened, with_unit
from smoothing.solver.inputs.arrays import Array, Indices

TAG_LETTERS = 11
ANY_LENGTH = 10_000
TICKS_IN_SPAN = 1000
ANGLE_UNITS = {"degrees": "deg", "radians": "rad"}


@dataclass(frozen=True, eq=False)
class Dataset:
    """Complete rows in ascending x, with what is needed to label them.

    Times are numbers in `time.unit`, so that a fit's derivatives are per that unit. x, y, the weights
    and all lengths are on the fit's `scales`.
    """

    name: str
    x: Array
    y: Array
    domain: tuple[float, float]
    x_label: str = "x"
    y_label: str = "y"
    truth: Example | None = None
    notes: tuple[str, ...] = ()
    weights: Array | None = None
    rows: Indices | None = None  # each point's row in the frame
    excluded: tuple[Array, Array] = field(default_factory=lambda: (np.empty(0), np.empty(0)))
    time: TimeAxis | None = None
    covariates: Mapping[str, Array] = field(default_factory=dict)  # columns with an unpenalised coefficient
    table_rows: int | None = None
    scales: Scales = field(default_factory=Scales)
    read: tuple[Array, Array] | None = None  # x and y before the scales, to their last digit
    longest_gap: float | None = None  # the curve is left blank across a longer one
    names: Names = field(default_factory=Names)  # the labels have taken them in
    provenance: Provenance = field(default_factory=Provenance)

    def named(self, names: Names) -> Dataset:
        """The same points under the user's names. Times keep the unit that they are counted in."""
        if names == self.names:
            return self
        given = replace(self, names=names)
        x_label, y_label = self.x_label, self.y_label
        if names.x_name or names.x_unit is not None:
            x_label = with_unit(*given.x_parts)
        if names.y_name or names.y_unit is not None:
            y_label = with_unit(*given.y_parts)
        return replace(given, x_label=x_label, y_label=y_label)

    @property
    def x_parts(self) -> tuple[str, str]:
        """The name and the unit that make up `x_label`."""
        if self.time:
            return self.names.x_name or self.x_label, ""
        return name_and_unit(self.x_label, self.names.x_name, self.names.x_unit)

    @property
    def y_parts(self) -> tuple[str, str]:
        name, unit = name_and_unit(self.y_label, self.names.y_name, self.names.y_unit)
        return name, unit or (ANGLE_UNITS.get(self.scales.y, "") if self.names.y_unit is None else "")

    @property
    def x_unit(self) -> str:
        """Empty if it is not known. A column that is called "year" is its own unit."""
        name, unit = self.x_parts
        return self.time.unit if self.time else unit or (name.lower() if name.lower() in TIME_UNITS else "")

    @property
    def y_unit(self) -> str:
        return self.y_parts[1]

    def derivative_unit(self, nu: int) -> str:
        """On the fit's scales, where a logarithm has no unit. Empty if it is not known."""
        above = "" if self.scales.log_y else self.y_unit
        if self.scales.log_x:
            return per(above, "decade", nu) if above else ""
        return per(above, self.x_unit, nu) if self.x_unit else ""

    def to_axis(self, x: Array) -> Array:
        """Plot coordinates, which no choice of unit changes: ms since 1970, or a duration's `axis_unit`."""
        return self._unscaled(x) if self.time is None else self.time.to_axis(x)

    def from_axis(self, coordinates: Array) -> Array:
        return self.scales.fitted_x(coordinates) if self.time is None else self.time.from_axis(coordinates)

    def axis_range(self, padding: float) -> tuple[float, float]:
        """The domain in plot coordinates, with this share of it added at each end."""
        low, high = self.to_axis(np.array(self.domain) + padding * np.ptp(self.domain) * np.array([-1, 1]))
        return float(low), float(high)

    def _unscaled(self, x: Array) -> Array:
        if not self.scales.log_x or self.read is None:
            return x
        row = np.minimum(np.searchsorted(self.x, x), self.x.size - 1)
        return np.where(self.x[row] == x, self.read[0][row], np.power(10.0, x))

    @property
    def y_as_read(self) -> Array:
        return self.y if self.read is None else self.read[1]

    def y_from_axis(self, y: Array, x: Array) -> Array:
        """A user's y on the fit's scale. An angle goes on the turn that the data are on at the fit's `x`."""
        if turn := self.scales.turn:
            return nearest_turn(y, np.interp(x, self.x, self.y), turn)
        return self.scales.fitted_y(y)

    @cached_property
    def gaps(self) -> Array:
        """The two ends, as rows, of each gap that is left blank."""
        if self.longest_gap is None:
            return np.empty((0, 2))
        rounding = 1e-9 * self.longest_gap + 4 * np.spacing(np.abs(self.x[[0, -1]]).max())
        at = np.flatnonzero(np.diff(self.x) > self.longest_gap + rounding)
        return np.column_stack([self.x[at], self.x[at + 1]])

    def is_blank(self, x: Array) -> np.ndarray:
        return np.searchsorted(self.gaps[:, 0], x) > np.searchsorted(self.gaps[:, 1], x, "right")

    def blanked(self, x: Array, values: Array) -> Array:
        """`values`, whose last axis runs along x, with NaN in the gaps."""
        return np.where(self.is_blank(x), np.nan, values) if len(self.gaps) else values

    @property
    def length_unit(self) -> str:
        """That of a length along x, in the plural, if it is known."""
        if self.time:
            return f"{self.time.unit}s"
        return "decades" if self.scales.log_x else self.x_parts[1]

    @property
    def one_length_unit(self) -> str:
        """`length_unit` in the singular."""
        return "decade" if self.scales.log_x else self.x_unit

    def with_length_unit(self, name: str) -> str:
        return with_unit(name, self.length_unit)

    def residual_label(self, plain: str) -> str:
        return self.scales.y_name("(y / fit)") if self.scales.log_y else plain

    @property
    def has_dates(self) -> bool:
        return self.time is not None and self.time.origin is not None

    def shown(self, x: Array) -> np.ndarray:
        """x as the user knows it: dates where the file had dates."""
        return self._unscaled(x) if self.time is None else self.time.shown(x)

    def rounded(self, x: Array) -> np.ndarray:
        """`shown(x)` for an estimate: dates go to the nearest day, minute or second, as the span allows."""
        if not self.has_dates:
            return self.shown(x)
        span = np.ptp(self.shown(np.array(self.domain)))
        for unit in ("D", "m", "s"):
            tick = np.timedelta64(1, unit)
            if span > TICKS_IN_SPAN * tick:
                return (self.shown(x) + tick.astype("m8[us]") // 2).astype(f"M8[{unit}]")
        return self.shown(x)

    @property
    def zone(self) -> str | None:
        return None if self.time is None else self.time.zone

    def with_zone(self, text: str) -> str:
        """A heading for dates, or a date, with their zone if it is known."""
        return f"{text} ({self.zone})" if self.zone and not text.endswith(f"({self.zone})") else text

    @property
    def shown_label(self) -> str:
        """The name of `shown(x)`."""
        if self.time is None or self.has_dates:
            return self.with_zone(self.x_label)
        return f"{self.x_label} ({self.time.unit}s)"

    @property
    def axis_label(self) -> str:
        """The name of `to_axis(x)`."""
        if self.time is None or self.has_dates:
            return self.shown_label
        return self.time.duration_label(self.x_label)

    def derivative_label(self, nu: int, longest: int = 10) -> str:
        """The user's name for it, or its formula after any name that the scales give it. Then its unit."""
        if name := self.names.derivative(nu):
            return with_unit(name, self.derivative_unit(nu))
        return self._after_name(nu, self.derivative_formula(nu, longest))

    def derivative_heading(self, nu: int) -> str:
        """In a table. Programs read these, so they hold the columns' whole headings until names are given."""
        if self.names != Names():
            return self.derivative_label(nu, ANY_LENGTH)
        formula = self._formula(nu, self.y_label, "t" if self.time else self.x_label)
        return self._after_name(nu, with_unit(formula, per("", self.time.unit, nu) if self.time else ""))

    def _after_name(self, nu: int, formula: str) -> str:
        return ", ".join(filter(None, [self.scales.derivative_name(nu), formula]))

    def derivative_formula(self, nu: int, longest: int = 10) -> str:
        """The derivative in the columns' own names, or in y and x if those take over `longest` letters."""
        unit = self.derivative_unit(nu)
        # Where the derivative has no unit, y's stays with its name.
        y = self.y_parts[0] if unit or self.scales.log_y else self.y_label
        names = y, "t" if self.time else self.x_parts[0]
        if len("".join(names)) > longest:
            names = "y", "t" if self.time else "x"
        return with_unit(self._formula(nu, *names), unit)

    def derivative_tag(self, nu: int) -> str:
        """For a short axis: the formula in y and x, over its unit. A long unit takes both lines."""
        formula, unit = self._formula(nu, "y", "t" if self.time else "x"), self.derivative_unit(nu)
        if len(unit) > TAG_LETTERS - 2:
            above, mark, under = unit.rpartition("/" if "/" in unit else " ")
            return "\n".join(shortened(line.strip(), TAG_LETTERS) for line in (above, mark + under))
        return f"{formula}\n({unit})" if unit else formula

    def _formula(self, nu: int, y_name: str, x_name: str) -> str:
        power = superscript(nu) if nu > 1 else ""
        names = self.scales.y_name(y_name), self.scales.x_name(x_name)
        y, x = (name if len(name) == 1 else f"({name})" for name in names)
        return f"d{power}{y}/d{x}{power}"
