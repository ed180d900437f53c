"""A curve-fitting problem, prepared once and then fitted at any λ."""

from typing import Any

import numpy as np

from smoothing.solver.arrays import Array, whole_number
from smoothing.solver.chain import Chain
from smoothing.solver.nodes import Nodes
from smoothing.solver.observations import Observations
from smoothing.solver.problem import Problem
from smoothing.solver.process import Process
from smoothing.solver.result import Fit
from smoothing.solver.track import Track

HIGHEST_ORDER = 6


class Smoother(Problem):
    def __init__(self, x: Any, y: Any, m: int = 2, *, weights: Any = None) -> None:
        self.m = whole_number("m", m, 1, HIGHEST_ORDER)
        data = Observations.check(x, y, weights)
        nodes = Nodes.sort(data.x, float(np.ptp(data.x)) if data.n else 0.0)
        distinct = int(np.count_nonzero(nodes.gaps)) + 1 if nodes.span else min(data.n, 1)
        if distinct <= self.m:
            raise ValueError(
                " ".join(
                    [
                        f"m = {self.m} needs at least {self.m + 1} points with distinct x, got {distinct}.",
                        *data.notes,
                    ]
                )
            )

        def build(scaled_y: Array) -> Chain:
            return Chain(Track(Process((0.0,) * self.m), nodes, scaled_y, data.weights))

        super().__init__(data, build, centred=True)

    def fit(self, lam: float | str = "gcv", *, df: float | None = None, sigma: float | None = None) -> Fit:
        lam, rule = self.resolve(lam, df, sigma)
        return Fit(lam, rule, sigma, self, self.engine.solve(float(self.s(np.array(lam)))))
