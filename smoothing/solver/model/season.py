"""A season: harmonics of one period, which join the basis as unpenalised regressors."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from math import pi

import numpy as np

from smoothing.errors import InputError
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.inputs.nodes import Nodes
from smoothing.solver.inputs.observations import Observations
from smoothing.solver.model.basis import Basis

MOST_HARMONICS = 6  # all that monthly data hold.
FEWEST_CYCLES = 2
SLACK = 1.02  # calendar months differ in length
# The least variance over the rows of any mix of harmonics of amplitude 1. Over whole cycles it is ½.
SEEN_AT_ALL, SEEN_WELL = 1e-3, 0.05


@dataclass(frozen=True)
class Harmonics:
    """The first `terms` of cos θ, sin θ, cos 2θ, …, with θ = 2π (x − origin) / period."""

    period: float
    origin: float
    terms: int

    @property
    def count(self) -> int:
        return (self.terms + 1) // 2

    @property
    def frequencies(self) -> Array:
        """Of each term, in radians for each unit of x."""
        return np.multiply(np.arange(self.terms) // 2 + 1, 2 * pi / self.period, dtype=float)

    def rows(self, x: Array, nu: int = 0) -> Array:
        """Each term's derivative of order `nu`, in a column. An order of −1 gives an antiderivative."""
        angles = np.outer((x - self.origin) % self.period, self.frequencies)
        return np.cos(angles + pi / 2 * (nu - np.arange(self.terms) % 2)) * self.frequencies**nu

    @classmethod
    def visible(cls, period: float, line: Nodes, most_terms: int) -> "Harmonics":
        """As many as these x can tell apart, from each other and from their aliases."""
        x = np.unique(line.rows_x)
        gaps = np.diff(x)
        usual = np.abs(gaps / np.median(gaps) - 1) < 0.12
        step = float(gaps[usual].mean()) if usual.mean() > 0.75 else 0.0  # 0 for uneven x
        if (cycles := (line.span + float(np.median(gaps))) / period) * SLACK < FEWEST_CYCLES:
            raise InputError(
                f"A season needs at least {FEWEST_CYCLES} cycles to be told from the trend, but the data "
                f"hold {cycles:.2g}. Check the period and its unit."
            )
        if period * SLACK < 2 * step:
            raise InputError(
                f"A season needs at least 2 points in each cycle, but these even x have {period / step:.2g}, "
                "so it would pass for a slower one. Check the period and its unit."
            )
        below_nyquist = int(min(period * SLACK / (2 * step), MOST_HARMONICS)) if step else MOST_HARMONICS
        every = cls(period, float(x[0]), min(2 * below_nyquist, most_terms // 2 * 2))
        rows = every.rows(x)
        rows -= rows.mean(axis=0)
        covariance = rows.T @ rows / len(x)

        def is_seen(terms: int, least: float) -> bool:
            return bool(np.linalg.eigvalsh(covariance[:terms, :terms])[0] > least)

        for terms in range(every.terms, 0, -2):
            if is_seen(terms, SEEN_WELL):
                return replace(every, terms=terms)
            # With two rows in each of its cycles, a harmonic's sine vanishes at them all.
            if terms * step * SLACK > period and is_seen(terms - 1, SEEN_WELL):
                return replace(every, terms=terms - 1)
        if not is_seen(2, SEEN_AT_ALL):
            raise InputError("The x fall at too few phases of the season to show it. Check the period.")
        return replace(every, terms=2)


@dataclass(frozen=True, eq=False, kw_only=True)
class SeasonalBasis(Basis):
    """The harmonics follow the named terms in `values` and `rows`. With `muted` they are read as zero."""

    harmonics: Harmonics
    muted: bool = False

    @classmethod
    def joining(cls, own: Basis | None, harmonics: Harmonics, data: Observations) -> "SeasonalBasis":
        own = own or Basis((), (), np.empty((data.n, 0)), data, {})
        values = np.hstack([own.values, harmonics.rows(data.x)])
        return cls(own.names, own.functions, values, data, own.units, harmonics=harmonics)

    def rows(self, x: Array, nu: int, columns: Mapping[str, Array]) -> Array:
        waves = np.zeros((len(x), self.harmonics.terms)) if self.muted else self.harmonics.rows(x, nu)
        return np.hstack([super().rows(x, nu, columns), waves])
