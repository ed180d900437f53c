"""The rows in ascending order, as the filter walks them."""

from dataclasses import dataclass

import numpy as np

from smoothing.errors import InputError
from smoothing.solver.inputs.arrays import Array, Indices
from smoothing.solver.inputs.lazy import cached_property
from smoothing.solver.inputs.sorting import ascending

LONGEST_STEP = 0.5  # times 1/rate: keeps a series short and each step's matrix near the identity
MOST_STOPS = 1_000_000  # over the square of L's order, which sets what each costs
STOPS_FOR_A_ROW = 8  # as many as a cycle needs that is read twice in each period
SAME_X = 1e-14  # of the span
SAME_PHASE = 1e-11  # of the period: closer phases would cost the criteria their digits (see ties.py)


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
    def sort(cls, x: Array, span: float | None = None) -> "Nodes":
        values, order = ascending(x)
        if span is None:
            span = float(values[-1] - values[0]) if len(values) else 0.0
        return cls(values, span, order)

    @classmethod
    def wrap(cls, x: Array, period: float) -> "Nodes":
        """One period, with a stop at each end. Its seam lies in the widest gap."""
        phases = cls.sort(x % period, period)
        gaps = np.diff(phases.x, append=phases.x[0] + period)
        after = (int(gaps.argmax()) + 1) % len(x)
        positions = np.concatenate([phases.x[after:], phases.x[:after] + period])
        # Phases that differ only by the rounding of x, whole periods apart, are one phase.
        rounding = 4 * np.finfo(float).eps * np.abs(x).max() + SAME_PHASE * period
        is_new = np.diff(positions, prepend=-np.inf) > rounding
        positions = positions[is_new][np.cumsum(is_new) - 1]
        seam = positions[0] - gaps.max() / 2
        return cls(positions, period, np.roll(phases.order, -after)).with_stops(
            np.array([seam, seam + period])
        )

    def in_steps(self, longest: float, m: int = 1) -> "Nodes":
        """With enough stops that no step in t is above `longest`, for an L of order `m`."""
        if longest == np.inf or not (wide := np.flatnonzero(self.gaps[1:-1] > longest)).size:
            return self
        pieces = np.ceil(self.gaps[1:-1][wide] / longest)
        if pieces.sum() - len(wide) > (most := MOST_STOPS / m**2 + STOPS_FOR_A_ROW * len(self.order)):
            extent = self.x[-1] - self.x[0]
            raise InputError(
                f"L changes too fast for x that spans {extent:.3g}: its time constants, and its "
                f"periods over 2π, must be above about {extent / most / LONGEST_STEP:.2g} in x's units."
            )
        pieces = pieces.astype(np.intp)
        gap = np.repeat(np.arange(len(wide)), pieces - 1)
        fractions = (np.arange(len(gap)) - np.searchsorted(gap, gap) + 1) / pieces[gap]
        return self.with_stops(self.x[wide][gap] + fractions * np.diff(self.x)[wide][gap])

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

    @property
    def rows_x(self) -> Array:
        return self.x if self.places is None else self.x[self.places]

    @cached_property
    def row_gaps(self) -> Array:
        """The steps in t between the data rows."""
        return self.gaps[1:-1] if self.places is None else np.diff(self.rows_x) / self.span

    @cached_property
    def distinct(self) -> int:
        return int(np.count_nonzero(self.row_gaps)) + 1 if self.span else min(len(self.order), 1)

    def blocks(self, size: int) -> Indices:
        """For each row, in input order, its block of about `size` neighbouring x. Ties stay together.

        So do x that differ only by rounding, since no slope can be taken between their blocks.
        """
        ranks = np.concatenate([[0], np.cumsum(self.row_gaps > SAME_X)])
        labels, count = np.empty(len(ranks), dtype=np.intp), int(ranks[-1]) + 1
        labels[self.order] = ranks * max(1, min(self.distinct // size, count)) // count
        return labels

    @cached_property
    def median_gap(self) -> float:
        return float(np.median(self.row_gaps))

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
