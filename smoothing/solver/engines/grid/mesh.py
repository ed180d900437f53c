"""A grid of tensor biquadratic B-splines, and the loops over the sites."""

from dataclasses import dataclass
from math import ceil
from typing import Any

import numpy as np
from scipy import sparse

from smoothing.solver.engines.grid import bsplines
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.runtime.compiling import compiled
from smoothing.solver.runtime.threads import spread
from smoothing.solver.runtime.tracing import Index, Integers, Memory, Recorder, Value

MARGIN = 1 / 16  # on each side: the thin plate's penalty reaches beyond the sites
FIRST_CELLS, FEWEST_CELLS = 16, 3
# The steps along the long and the short side to the B-splines that overlap one, and come after it.
NEIGHBOURS = [(i, j) for i in range(3) for j in range(-2, 3) if (i, j) >= (0, 0)]
BLOCK, SHARES = 16_384, 4


def _splines(
    site: Index, firsts: Integers, long: Memory, short: Memory, width: Index
) -> list[tuple[Index, Value]]:
    """The number and the value of each of the nine B-splines that cover a site."""
    along, across = long.read(site, 3), short.read(site, 3)
    return [(firsts[site] + width * i + j, along[i] * across[j]) for i in range(3) for j in range(3)]


def _neighbour(a: int, b: int) -> int:
    """The place in `NEIGHBOURS` of the step from the a-th of those nine to the b-th."""
    return NEIGHBOURS.index((b // 3 - a // 3, b % 3 - a % 3))


def _gather(
    code: Recorder,
    _: None,
    sites: Index,
    firsts: Integers,
    long: Memory,
    short: Memory,
    width: Index,
    weights: Memory,
    roots: Memory,
    z: Memory,
    signs: Integers,
    probes: Index,
    bands: Memory,
    targets: Memory,
) -> None:
    """Add the sites to PᵀWP by `NEIGHBOURS`, to PᵀWz, and to Pᵀ√W·u for each bit u of `signs`."""
    with code.loop(sites) as site:
        splines = _splines(site, firsts, long, short, width)
        for a, (at, value) in enumerate(splines):
            targets[at * (probes + 1)] += value * (weights[site] * z[site])
            for b in range(a, 9):
                bands[at * len(NEIGHBOURS) + _neighbour(a, b)] += weights[site] * value * splines[b][1]
        with code.loop(probes) as k:
            probe = roots[site] * (signs[site].bit(k + 1) * 2 - 1).as_float()
            for at, value in splines:
                targets[at * (probes + 1) + k + 1] += value * probe


def _quadratic_forms(
    code: Recorder,
    _: None,
    sites: Index,
    firsts: Integers,
    long: Memory,
    short: Memory,
    width: Index,
    bands: Memory,
    forms: Memory,
) -> None:
    with code.loop(sites) as site:
        splines = _splines(site, firsts, long, short, width)
        forms[site] = sum(
            value * splines[b][1] * bands[at * len(NEIGHBOURS) + _neighbour(a, b)] * (1 if a == b else 2)
            for a, (at, value) in enumerate(splines)
            for b in range(a, 9)
        )


@dataclass(frozen=True)
class Mesh:
    """Square cells over sites that are centred, with a longer side of 1. That side's axis is `long`."""

    long: int
    cells: tuple[int, int]  # along the long and the short side

    @classmethod
    def over(cls, sites: Array) -> "Mesh":
        sides = np.ptp(sites, axis=0)
        short = ceil(FIRST_CELLS * (sides.min() + 2 * MARGIN) / (1 + 2 * MARGIN) - 1e-9)
        return cls(int(sides.argmax()), (FIRST_CELLS, max(short, FEWEST_CELLS)))

    def finer(self) -> "Mesh":
        return Mesh(self.long, (2 * self.cells[0], 2 * self.cells[1]))

    @property
    def spacing(self) -> float:
        return (1 + 2 * MARGIN) / self.cells[0]

    @property
    def shape(self) -> tuple[int, int]:
        return self.cells[0] + 2, self.cells[1] + 2

    @property
    def size(self) -> int:
        return self.shape[0] * self.shape[1]

    @property
    def offsets(self) -> list[int]:
        return [i * self.shape[1] + j for i, j in NEIGHBOURS]

    def planes(self) -> Array:
        """The coefficients of 1 and of the two coordinates, as columns."""
        centres = [(np.arange(count) - (count - 1) / 2) * self.spacing for count in self.shape]
        long, short = (part.ravel() for part in np.meshgrid(*centres, indexing="ij"))
        return np.column_stack([np.ones(self.size), *((short, long) if self.long else (long, short))])

    def penalty(self) -> Any:
        """∫∫ f_aa² + 2·f_ab² + f_bb², as a sparse matrix."""
        terms = (
            factor * sparse.kron(bsplines.gram(self.cells[0], 2 - k), bsplines.gram(self.cells[1], k), "csr")
            for k, factor in enumerate((1, 2, 1))
        )
        return sum(terms) / self.spacing**2

    def _local(self, sites: Array, nu: tuple[int, int] = (0, 0)) -> tuple[Any, Array, Array, int]:
        (i, long), (j, short) = (
            bsplines.local(sites[:, axis] / self.spacing + cells / 2, cells, nu[axis])
            for axis, cells in zip((self.long, 1 - self.long), self.cells, strict=True)
        )
        return i * self.shape[1] + j, long / self.spacing ** sum(nu), short, self.shape[1]

    def gather(
        self, sites: Array, weights: Array, z: Array, signs: np.ndarray, probes: int
    ) -> tuple[Any, Array]:
        """PᵀWP, and the right-hand sides: that of z first, and then those of the random vectors."""

        def gather_share(share: int) -> tuple[Array, Array]:
            sums = np.zeros((self.size, len(NEIGHBOURS))), np.zeros((self.size, 1 + probes))
            for part in _blocks(sites)[share::SHARES]:
                rows = weights[part], np.sqrt(weights[part]), z[part], signs[part]
                compiled(_gather)((len(rows[0]), *self._local(sites[part]), *rows, probes, *sums))
            return sums

        shares = spread(gather_share, range(SHARES), len(sites) // SHARES)
        bands, targets = (np.sum(parts, axis=0) for parts in zip(*shares, strict=True))
        lower = sparse.dia_array((bands.T, np.negative(self.offsets)), (self.size, self.size))
        return (lower + lower.T - sparse.diags_array(bands[:, 0])).tocsr(), targets

    def values(self, coefficients: Array, sites: Array, nu: tuple[int, int] = (0, 0)) -> Array:
        values = np.zeros(len(sites))
        for part in _blocks(sites):
            first, long, short, width = self._local(sites[part], nu)
            for i, j in np.ndindex(3, 3):
                values[part] += coefficients[i * width + j :].take(first) * long[:, i] * short[:, j]
        return values

    def variances(self, covariances: Array, sites: Array) -> Array:
        """From each coefficient's covariance with its `NEIGHBOURS`."""
        forms, bands = np.empty(len(sites)), np.ascontiguousarray(covariances)
        for part in _blocks(sites):
            compiled(_quadratic_forms)((len(forms[part]), *self._local(sites[part]), bands, forms[part]))
        return forms


def _blocks(sites: Array) -> list[slice]:
    return [slice(start, start + BLOCK) for start in range(0, max(len(sites), 1), BLOCK)]
