"""A weighted sum of independent curves, such as the difference of two series."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from smoothing.errors import InputError
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.posterior.curve import Curve, Measurement
from smoothing.solver.posterior.gaps import unbridged_gaps


class Term(NamedTuple):
    """`shift` is the curve's own x at the sum's zero: series of time stamps each count from their first."""

    weight: float
    curve: Curve
    shift: float = 0.0


@dataclass(frozen=True, eq=False)
class Combination(Curve):
    """With no terms it is zero."""

    terms: tuple[Term, ...]
    sites: Array
    period: float | None = None
    scale: float = 0.0

    @classmethod
    def of(cls, *terms: Term) -> "Combination":
        """Its sites are those at which every term has data."""
        own = [curve.sites - shift for _, curve, shift in terms]
        sites = np.unique(np.concatenate(own))
        sites = sites[(max(x[0] for x in own) <= sites) & (sites <= min(x[-1] for x in own))]
        for _, curve, shift in terms:
            for start, stop in unbridged_gaps(curve) - shift:
                sites = sites[(sites <= start) | (stop <= sites)]
        if len(sites) < 2:
            raise InputError("The two curves have no range of x in common.")
        periods = {term.curve.period for term in terms}
        scale = np.hypot.reduce([weight * curve.scale for weight, curve, _ in terms])
        return cls(terms, sites, periods.pop() if len(periods) == 1 else None, float(scale))

    @property
    def df(self) -> float:
        return max((term.curve.df for term in self.terms), default=0.0)

    @property
    def size(self) -> float:
        return sum(abs(weight) * curve.size for weight, curve, _ in self.terms)

    @property
    def steps(self) -> Array:
        return np.concatenate([[], *(curve.steps - shift for _, curve, shift in self.terms)])

    def without_steps(self) -> Curve:
        return replace(self, terms=tuple(t._replace(curve=t.curve.without_steps()) for t in self.terms))

    def mean(self, x: Array, nu: int) -> Array:
        return sum((weight * curve.mean(x + shift, nu) for weight, curve, shift in self.terms), x * 0.0)

    def with_error(self, x: Array, nu: int) -> tuple[Array, Array]:
        mean, error = np.zeros((2, len(x)))
        for weight, curve, shift in self.terms:
            own, own_error = curve.with_error(x + shift, nu)
            mean, error = mean + weight * own, np.hypot(error, weight * own_error)
        return mean, error

    def deviations(self, x: Array, nu: int, count: int, seed: int = 0) -> Array:
        total, seeds = np.zeros((count, len(x))), np.random.SeedSequence(seed).generate_state(len(self.terms))
        for (weight, curve, shift), own_seed in zip(self.terms, seeds.tolist(), strict=True):
            total += weight * curve.deviations(x + shift, nu, count, own_seed)
        return total

    def weighted_sum(self, x: Array, weights: Array, integrate: bool) -> Measurement:
        total = Measurement(0.0, 0.0)
        for weight, curve, shift in self.terms:
            total = total.less(curve.weighted_sum(x + shift, -weight * weights, integrate))
        return total


def less(curve: Curve, under: Curve | None) -> Curve:
    """The curve less its baseline, over all of the curve's own range."""
    if under is None:
        return curve
    return Combination((Term(1.0, curve), Term(-1.0, under)), curve.sites, curve.period, curve.scale)
