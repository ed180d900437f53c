"""A curve that keeps a shape between the data too: one derivative keeps one sign.

Between close stops the curve is the polynomial that joins their states. A polynomial has one sign if its
Bernstein coefficients have, and those are linear in the two states. The filter gives the states' posterior as
a Markov chain, so the fit is that chain's likeliest path under those inequalities.
"""

from dataclasses import dataclass, replace
from functools import cache, cached_property
from math import comb, factorial, perm, pi
from typing import TYPE_CHECKING, Any

import numpy as np

from smoothing.errors import InputError
from smoothing.solver.engines.filter.draws import state_chain
from smoothing.solver.engines.filter.engine import Filter
from smoothing.solver.engines.filter.inequalities import likeliest_path
from smoothing.solver.engines.filter.pins import NO_PINS, Pins, solve_pinned
from smoothing.solver.engines.filter.posterior import FilterPosterior
from smoothing.solver.engines.filter.system import System
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.model.covariances import INTEGRAL
from smoothing.solver.model.profiles import Flexibility
from smoothing.solver.model.shapes import Shape

if TYPE_CHECKING:
    from scipy.interpolate import PPoly

STOPS_PER_DF, FEWEST_PER_DF, MANY_STOPS = 32, 2, 20_000  # 32 put ten stops in a smoothing width
EVEN_STOPS = 100
MARGIN = 1e-11  # of y's range: the derivative stays so far from zero, so that no rounding turns its sign
LEAST_STIFFNESS = 1e-4  # of the s that halves the fastest wave which evenly spaced rows can show
RIGID = -40.0  # the log of the flexibility at which a stretch cannot bend


@dataclass(frozen=True, eq=False)
class ShapedPosterior:
    """The mean is `spline`, in t from the first stop. Variances, draws and σ̂ are those of `free`.

    Holding the derivative at zero where the shape binds would give a band of no width there.
    """

    free: FilterPosterior
    stops: Array
    spline: "PPoly"
    held: FilterPosterior  # the linear fit that is held where the shape binds, for df and the leverages
    cost: float  # what the shape adds to RSS + s·J

    @property
    def rss(self) -> float:
        return self.free.rss

    @property
    def residual_df(self) -> float:
        return self.free.residual_df

    @property
    def df(self) -> float:
        return self.held.df

    def leverage(self) -> Array:
        return self.held.leverage()

    @cached_property
    def _node_residuals(self) -> Array:
        return self.free.system.y - self.mean(self.free.system.nodes.x, 0)

    def residuals(self) -> Array:
        return self.free.system.nodes.to_rows(self._node_residuals)

    def mean(self, x: Array, nu: int, basis: Array | None = None) -> Array:
        span, m = np.float64(self.free.system.nodes.span), self.free.system.layout.m
        t = (x - self.stops[0]) / span
        inside = np.clip(t, *self.spline.x[[0, -1]])
        values = self.spline.antiderivative()(inside) if nu == INTEGRAL else self.spline(inside, nu)
        if (beyond := t != inside).any():  # a polynomial of degree m − 1, as for any spline
            ends, distance, orders = inside[beyond], (t - inside)[beyond], range(nu + 1, m)
            terms = (self.spline(ends, k) * distance ** (k - nu) / factorial(k - nu) for k in orders)
            values[beyond] = sum(terms, values[beyond]) if nu < m else 0.0
        return values * span**-nu

    def evaluate(self, x: Array, nu: int, basis: Array | None = None) -> tuple[Array, Array]:
        return self.mean(x, nu), self.free.evaluate(x, nu)[1]

    def coefficients(self) -> tuple[Array, Array]:
        return self.free.coefficients()

    def deviations(self, x: Array, nu: int, basis: Array | None, count: int, random: Any) -> Array:
        return self.free.deviations(x, nu, basis, count, random)

    def weighted_sum(
        self, x: Array, weights: Array, integrate: bool, basis: Array | None
    ) -> tuple[float, float]:
        values = self.mean(x, INTEGRAL if integrate else 0)
        return float(weights @ values), self.free.weighted_sum(x, weights, integrate, basis)[1]

    @property
    def knots(self) -> Array:
        return self.stops


def fine_stops(free: FilterPosterior) -> Array:
    """Points that share the fit's df evenly. They are rows, unless the rows are too far apart."""
    x, shares = free.system.nodes.x, Filter(free.system).shares(free.s)[1]
    per_df = np.clip(MANY_STOPS / max(shares.sum(), 1.0), FEWEST_PER_DF, STOPS_PER_DF)
    lengths = np.where((gaps := np.diff(x)) > 0, per_df * shares + EVEN_STOPS * gaps / (x[-1] - x[0]), 0)
    position = np.concatenate([[0], np.cumsum(lengths)])
    # The rows on both sides of each whole number, less any that would leave a sliver.
    crossed = np.flatnonzero(np.diff(position // 1))
    rows = np.union1d(np.append(crossed + 1, 0), crossed[lengths[crossed] > 1])
    rows = rows[np.append(True, np.diff(position[rows]) > 0.1) & (position[rows] < position[-1] - 0.1)]
    rows = np.append(rows, len(x) - 1)
    parts = np.maximum(np.rint(np.diff(position[rows])), 1)
    marks = np.concatenate([[0], np.cumsum(parts)])
    stops = np.unique(np.interp(np.arange(marks[-1] + 1), marks, x[rows]))
    if not len(pinned := getattr(free.system, "pins", NO_PINS).x):
        return stops
    near = np.rint(np.interp(pinned, stops, np.arange(len(stops)))).astype(int)
    return np.union1d(np.delete(stops, near[(near > 0) & (near < len(stops) - 1)]), pinned)


@cache
def _bernstein(m: int, order: int) -> Array:
    """From f, f′, … at both ends of the unit interval to the coefficients of one of its derivatives."""
    degree = 2 * m - 1
    half = np.array([[comb(j, i) / perm(degree, i) for i in range(m)] for j in range(m)])
    whole = np.block([[half, 0 * half], [0 * half, half[::-1] * (-1) ** np.arange(m)]])
    return np.diff(whole, order, axis=0) * perm(degree, order)


def _spline(t: Array, coefficients: Array, start: Array) -> "PPoly":
    """The curve with these Bernstein coefficients for a derivative, and the lower ones at the start."""
    from scipy.interpolate import BPoly, PPoly

    spline = PPoly.from_bernstein_basis(BPoly(coefficients.T, t))
    for value in start[::-1]:
        spline = spline.antiderivative()
        spline.c[-1] += value
    return spline


def _held(free: FilterPosterior, stops: Array, binds: np.ndarray, order: int) -> FilterPosterior:
    """The fit that is held wherever the shape binds. To first order, the shaped fit answers y as it does."""
    system, pins = free.system, NO_PINS
    is_rigid = binds.mean(axis=1) > 0.4
    if order < system.layout.m:  # the state has this derivative
        half = (binds.shape[1] + 1) // 2
        at = np.append(binds[:, :half].any(axis=1), False) | np.append(False, binds[:, half:].any(axis=1))
        # A curve that only touches its bound, between two stops, is held once.
        around = np.pad(at, 2)
        at &= ~(around[1:-3] & ~around[:-4] & ~around[3:-1])
        pins, is_rigid = Pins.of(stops[at], np.zeros(at.sum()), order), is_rigid & at[:-1] & at[1:]
    given = system.flexibility or Flexibility(stops[[0, -1]], np.zeros(1))
    edges = np.union1d(stops, given.edges)
    logs = given.log_at(edges[:-1]) + Flexibility(stops, RIGID * is_rigid).log_at(edges[:-1])
    return solve_pinned(replace(system, flexibility=Flexibility(edges, logs)), free.s, pins, stops)


def _least_s(system: System) -> float:
    """Below it the curve is so free between the rows that rounding outweighs the data."""
    m, most = system.layout.m, float(system.multiples.max())
    return LEAST_STIFFNESS * most * system.rank ** (1.0 - 2 * m) / pi ** (2 * m)


def shaped(given: FilterPosterior, shape: Shape, zero: float) -> FilterPosterior | ShapedPosterior:
    """The likeliest curve of that shape, which is `given` if that has it. y = 0 lies at `zero`."""
    system, free = given.system, given
    if given.s < _least_s(system):
        free = Filter(system).solve(_least_s(system))
    stops = fine_stops(free)
    layout, span, m = system.layout, np.float64(system.nodes.span), system.layout.m
    t, orders = (stops - stops[0]) / span, np.arange(m)
    means, variances = free.states(stops)
    curve, bound = slice(layout.value, layout.value + m), zero if shape.order == 0 else 0.0

    powers = np.tile(np.diff(t)[:, None] ** (orders - shape.order), 2)
    rows = shape.sign * _bernstein(m, shape.order) * powers[:, None, :]

    def coefficients(states: Array) -> Array:
        return np.einsum("kij,kj->ki", rows, np.hstack([states[:-1, curve], states[1:, curve]])) - bound

    def joined(states: Array) -> "PPoly":
        kept = shape.sign * np.maximum(coefficients(states), MARGIN) + bound
        return _spline(t, kept, states[0, curve][: shape.order])

    margins = coefficients(means)
    if ((margins if free is given else coefficients(given.states(stops)[0])) >= -MARGIN).all():
        return given
    if (margins >= -MARGIN).all():
        return ShapedPosterior(given, stops, joined(means), free, 0.0)

    errors = np.sqrt(np.pad(variances, ((1, 1), (0, 0)), mode="edge"))
    errors = np.maximum.reduce([errors[:-2], errors[1:-1], errors[2:]])  # a pin has none of its own
    scaled = np.zeros((*rows.shape[:2], 2, layout.size))
    scaled[..., curve] = rows.reshape(*rows.shape[:2], 2, m)
    scaled = scaled.reshape(*rows.shape[:2], -1) * np.hstack([errors[:-1], errors[1:]])[:, None, :]
    sizes = np.linalg.norm(scaled, axis=2)
    gains, covariances = state_chain(system, free.s, stops)
    path = likeliest_path(
        gains * errors[1:, None, :] / errors[:-1, :, None],
        covariances / errors[:, None, :] / errors[:, :, None],
        scaled / sizes[..., None],
        margins / sizes,
    )
    if path is None:
        raise InputError(
            f"No {shape.label} curve could be found at this λ, where the fit nearly interpolates. "
            "Choose a larger λ, or REML."
        )
    held = _held(free, stops, path.binds, shape.order)
    return ShapedPosterior(given, stops, joined(means + path.states * errors), held, path.cost)
