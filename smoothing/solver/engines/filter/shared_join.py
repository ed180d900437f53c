"""A posterior that is read several times at the same points, once for each derivative."""

from dataclasses import dataclass, field, fields

import numpy as np

from smoothing.solver.engines.contract import Posterior
from smoothing.solver.engines.filter.posterior import FilterPosterior
from smoothing.solver.engines.filter.triangle import Triangle
from smoothing.solver.inputs.arrays import Array, Indices


@dataclass(frozen=True, eq=False)
class _SharedJoin(FilterPosterior):
    first: list[tuple[Indices, Array, tuple[Triangle, Triangle]]] = field(default_factory=list)

    def joined(self, index: Indices, after: Array, before: Array) -> tuple[Triangle, Triangle]:
        for known_index, known_after, triangles in self.first:
            if np.array_equal(index, known_index) and np.array_equal(after, known_after):
                return triangles
        triangles = super().joined(index, after, before)
        if not self.first:
            self.first.append((index, after, triangles))
        return triangles


def sharing_its_join(posterior: Posterior) -> Posterior:
    """The same posterior, which carries the filters to the first points that it is read at only once."""
    if type(posterior) is not FilterPosterior:
        return posterior
    return _SharedJoin(*(getattr(posterior, each.name) for each in fields(posterior)))
