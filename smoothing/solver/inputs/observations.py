"""The caller's rows, checked once at the door."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from smoothing.errors import InputError
from smoothing.solver.inputs.arrays import (
    Array,
    Indices,
    as_floats,
    check_column,
    frozen,
    split_mask,
    unit_of,
)
from smoothing.solver.inputs.time_stamps import Clock


@dataclass(frozen=True, eq=False)
class Observations:
    """The usable rows in input order. `used` gives their places among all `rows`, if some were left out."""

    x: Array
    y: Array
    weights: Array | None
    clock: Clock
    rows: int
    used: Indices | None
    y_unit: Any = field(default=None, kw_only=True)

    @staticmethod
    def positions(x: Any) -> tuple[Array, Clock]:
        clock = Clock.of(x)
        sites = check_column("x", clock.numbers("x", x))
        if sites.size and float(np.fmax.reduce(sites)) - float(np.fmin.reduce(sites)) == np.inf:
            raise InputError("The range of x is beyond floating point: give x in another unit.")
        return sites, clock

    @staticmethod
    def any_sites(name: str, x: Any, clock: Clock) -> np.ndarray:
        """A `Kernel`'s sites, which need not be numbers unless they have a unit or a mask."""
        data, mask = split_mask(x)
        if unit_of(x) is not None or (mask is not None and mask.any()):
            return clock.numbers(name, x)
        return np.array(data)

    @classmethod
    def of_sites(
        cls, x: Array, missing: Any, y: Any, weights: Any, clock: Clock, name: str = "y"
    ) -> "Observations":
        """Check y and the weights against sites of any kind, of which `missing` marks the unusable."""
        rows, y_unit = len(x), unit_of(y)
        y = check_column(name, as_floats(name, y), rows)
        missing = missing | np.isnan(y)
        if weights is not None:
            weights = check_column("weights", as_floats("weights", weights), rows)
            if (weights < 0).any():
                row = int((weights < 0).argmax())
                raise InputError(
                    f"weights must not be negative, got {weights[row]} in row {row} (counting from 0)"
                )
            missing |= ~(weights > 0)
        used = np.flatnonzero(~missing) if np.count_nonzero(missing) else None

        def keep(column: Array) -> Array:
            return frozen(column.copy() if used is None else column[used])

        if weights is not None and (weights := keep(weights)).size:
            weights = weights / weights.max()  # first, so that the mean cannot overflow
            weights = frozen(weights / weights.mean())
        return cls(keep(x), keep(y), weights, clock, rows, used, y_unit=y_unit)

    @property
    def n(self) -> int:
        return len(self.y)

    @property
    def given(self) -> "Observations":
        """The caller's own rows, which differ from these once rows are averaged."""
        return self

    @property
    def notes(self) -> tuple[str, ...]:
        if self.used is None:
            return ()
        cause = "a missing value" if self.weights is None else "a missing value or a weight of zero"
        return (f"{self.rows - self.n:,} of {self.rows:,} rows were left out for {cause}.",)

    def keep(self, column: np.ndarray) -> np.ndarray:
        """The usable rows of a column that has one entry for each input row."""
        return column if self.used is None else column[self.used]

    def per_input_row(self, values: Array) -> Array:
        """The inverse of `keep`, with NaN in the rows that were left out."""
        if self.used is not None:
            values, known = np.full((self.rows, *values.shape[1:]), np.nan), values
            values[self.used] = known
        return frozen(values)

    def shared_among_rows(self, values: Array) -> Array:
        """`per_input_row` for amounts that add up, such as leverages."""
        return self.per_input_row(values)
