"""Values that the curve, or one of its derivatives, must take: rows so heavy that no data can move them."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from smoothing.solver.engines.filter.posterior import FilterPosterior
from smoothing.solver.engines.filter.regression import filter_for
from smoothing.solver.engines.filter.state import Layout
from smoothing.solver.engines.filter.system import System
from smoothing.solver.inputs.arrays import Array, Indices
from smoothing.solver.inputs.nodes import Nodes

HEAVY = 1e30  # times the weight of a row, or of the penalty if that is more
NO_NOISE = 1e-30  # a pin's share of correlated noise, by which the merge divides


class Pins(NamedTuple):
    """The derivative of order `orders[i]`, in t, is `values[i]` at `x[i]`. One order above 0 may occur."""

    x: Array
    values: Array
    orders: Indices
    regressors: Array

    @classmethod
    def of(cls, x: Array, values: Array, order: int = 0, regressors: Array | None = None) -> "Pins":
        regressors = np.empty((len(x), 0)) if regressors is None else regressors
        return cls(x, values, np.full(len(x), order), regressors)

    def taken(self, rows: Indices | slice) -> "Pins":
        return Pins._make(column[rows] for column in self)

    def joined(self, other: "Pins") -> "Pins":
        return Pins._make(map(np.concatenate, zip(self, other, strict=True)))


NO_PINS = Pins.of(np.empty(0), np.empty(0))


@dataclass(frozen=True, eq=False, kw_only=True)
class PinnedSystem(System):
    """Each of the ascending `pins` is a stop. It serves a fit at one s, and gives no criteria."""

    pins: Pins
    heavy: float
    has_pins = True

    @cached_property
    def layout(self) -> Layout:
        return super().layout._replace(held=int(self.pins.orders.max(initial=0)))

    def _places(self, nodes: Nodes) -> Indices:
        """The last nodes at any x are stops."""
        x = self.pins.x
        return np.searchsorted(nodes.x, x, "right") - np.searchsorted(x, x, "right") + np.arange(len(x))

    def on(self, nodes: Nodes) -> "PinnedSystem":
        y = nodes.from_rows(self.nodes.to_rows(self.y))
        y[self._places(nodes)] = self.pins.values
        return replace(self, nodes=nodes, y=y)

    @cached_property
    def weights(self) -> Array:
        weights = super().weights.copy()
        weights[self._places(self.nodes)] = self.heavy
        return weights

    @cached_property
    def design(self) -> Array:
        layout, design, places = self.layout, super().design, self._places(self.nodes)
        design[places, : layout.value] = NO_NOISE
        if layout.held:
            design[:, -1] = 0.0
            design[places, -1] = self.pins.orders > 0
        return design

    @cached_property
    def regressors(self) -> Array:
        regressors = super().regressors.copy()
        regressors[self._places(self.nodes)] = self.pins.regressors
        return regressors

    def for_column(self, column: Array) -> System:
        pins = self.pins._replace(values=column[self._places(self.nodes)])
        return super().for_column(column)._twin(pins=pins)


def solve_pinned(system: System, s: float, pins: Pins, stops: Array | None = None) -> FilterPosterior:
    """The posterior given the pins, besides any that `system` has. Its df counts the data rows alone."""
    nodes = system.nodes if stops is None else system.nodes.with_stops(stops)
    if system.layout.periodic:
        pins = pins._replace(x=nodes.x[0] + (pins.x - nodes.x[0]) % nodes.span)
    nodes = nodes.with_stops(np.sort(pins.x)).in_steps(system.process.longest_step, system.process.m)
    if isinstance(system, PinnedSystem):
        pins = system.pins.joined(pins)
    pinned = PinnedSystem(
        **{field.name: getattr(system, field.name) for field in fields(System)},
        pins=pins.taken(np.argsort(pins.x, kind="stable")),
        heavy=HEAVY * max(s, 1.0),
    )
    posterior = filter_for(pinned.on(nodes)).solve(s)
    return replace(posterior, df=float(posterior.leverage().sum()))
