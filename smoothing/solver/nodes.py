"""The rows in ascending order, as the filter walks them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from smoothing.solver.arrays import Array, Indices


@dataclass(frozen=True, eq=False)
class Nodes:
    """Sorted positions, in x's units. A node is a data row, or a stop on the way that holds no data.

    `order` lists the rows by position, and `places` gives their nodes if there are stops.
    """

    x: Array
    span: float
    order: Indices
    places: Indices | None = None

    @classmethod
    def sort(cls, x: Array, span: float) -> "Nodes":
        order = np.arange(len(x)) if (x[1:] >= x[:-1]).all() else np.argsort(x)
        return cls(x[order], span, order)

    def with_stops(self, stops: Array) -> "Nodes":
        """Add nodes without data at the sorted `stops`, each after any node at the same position."""
        at = np.searchsorted(self.x, stops, side="right")
        places = np.arange(len(self.x)) if self.places is None else self.places
        return Nodes(
            np.insert(self.x, at, stops), self.span, self.order, places + np.searchsorted(at, places, "right")
        )

    @cached_property
    def gaps(self) -> Array:
        """The step in t into each node, and out of the last. Taken from x, where near ties are exact."""
        gaps = np.zeros(len(self.x) + 1)
        np.subtract(self.x[1:], self.x[:-1], out=gaps[1:-1])
        gaps /= self.span
        return gaps

    def from_rows(self, column: Array, fill: float = 0.0) -> Array:
        """A column, or several, moved from input order to the nodes."""
        ordered = column.take(self.order, axis=0)
        if self.places is None:
            return ordered
        placed = np.full((len(self.x), *column.shape[1:]), fill)
        placed[self.places] = ordered
        return placed

    def to_rows(self, column: Array) -> Array:
        rows = np.empty(len(self.order))
        rows[self.order] = column if self.places is None else column[self.places]
        return rows
