"""Groups of the caller's rows, each of which the solver sees as one row: its mean."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from smoothing.solver.inputs.arrays import Array, Indices, frozen
from smoothing.solver.inputs.observations import Observations


def equal_rows(*columns: np.ndarray) -> Indices:
    """A label for each row, from 0 up, that rows share if they are equal in every column."""
    keys = [key for column in columns for key in column.reshape(len(column), -1).T]
    order = np.lexsort(keys[::-1])
    is_new = np.any([key[order][1:] != key[order][:-1] for key in keys], axis=0)
    labels = np.zeros(len(order), dtype=np.intp)
    labels[order[1:]] = np.cumsum(is_new)
    return labels


@dataclass(frozen=True, eq=False, kw_only=True)
class Means(Observations):
    """`groups` gives the mean that each row of `source` went into, and `shares` its part in that mean."""

    source: Observations
    groups: Indices
    shares: Array
    note: str

    @classmethod
    def of_ties(cls, source: Observations, *regressors: Array) -> Observations:
        """One row for each x. It counts as one reading, however many it is the mean of."""
        groups = equal_rows(source.x, *regressors) if source.n else np.empty(0, dtype=np.intp)
        if (count := int(groups.max(initial=-1)) + 1) == source.n:
            return source
        x = np.empty((count, *source.x.shape[1:]), source.x.dtype)
        x[groups] = source.x
        note = f"Rows at the same x were averaged: {source.n:,} rows gave {count:,} means."
        return cls.of(source, groups, x, np.bincount(groups), note)

    @classmethod
    def of_neighbours(
        cls, source: Observations, groups: Indices, divisors: Any = 1, note: str = ""
    ) -> "Means":
        """Each mean stands at the mean of its rows' x, which are numbers on a line."""
        own = np.ones(source.n) if source.weights is None else source.weights
        first = np.empty(groups.max() + 1)
        first[groups] = source.x  # so that a large offset in x costs no digits, and ties stay exact
        x = first + np.bincount(groups, own * (source.x - first[groups])) / np.bincount(groups, own)
        return cls.of(source, groups, x, divisors, note)

    @classmethod
    def of(cls, source: Observations, groups: Indices, x: Array, divisors: Any, note: str) -> "Means":
        """A mean's weight is the total of its rows' weights, over its divisor."""
        own = np.ones(source.n) if source.weights is None else source.weights
        totals = np.bincount(groups, own)
        shares, weights = own / totals[groups], totals / divisors
        return cls(
            frozen(x),
            frozen(np.bincount(groups, shares * source.y).astype(float)),
            frozen(weights / weights.mean()) if np.ptp(weights) else None,
            source.clock,
            source.rows,
            source.used,
            y_unit=source.y_unit,
            source=source,
            groups=groups,
            shares=shares,
            note=note,
        )

    @property
    def given(self) -> Observations:
        return self.source.given

    @property
    def notes(self) -> tuple[str, ...]:
        return *self.source.notes, self.note

    def average(self, rows: np.ndarray) -> Array:
        """The means of a column, or of several, with an entry for each row of `source`."""
        columns = rows.reshape(len(rows), -1).T
        means = [np.bincount(self.groups, column * self.shares, self.n) for column in columns]
        return np.array(means, dtype=float).T.reshape(self.n, *rows.shape[1:])

    def spreads(self) -> Array:
        """For means of neighbours, each one's mean square about a line, with y in units of its range."""
        rows, groups, scale = self.source, self.groups, np.ptp(self.source.y) or 1.0
        slopes = np.gradient(self.y / scale, self.x - self.x[0])
        residuals = (rows.y - self.y[groups]) / scale - slopes[groups] * (rows.x - self.x[groups])
        return self.average(residuals**2 if rows.weights is None else residuals**2 * rows.weights)

    def keep(self, column: np.ndarray) -> np.ndarray:
        return self.average(self.source.keep(column))

    def per_input_row(self, values: Array) -> Array:
        return self.source.per_input_row(values[self.groups])

    def shared_among_rows(self, values: Array) -> Array:
        return self.source.shared_among_rows(values[self.groups] * self.shares)
