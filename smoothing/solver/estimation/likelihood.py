"""The restricted likelihood of a plan at its best λ, by which plans of one order can be compared."""

from math import log
from typing import NamedTuple

import numpy as np

from smoothing.solver.choice.problem import Problem
from smoothing.solver.engines.contract import Posterior
from smoothing.solver.estimation.plan import Plan


class Best(NamedTuple):
    """`deviance` is −2 log of the restricted likelihood, up to a constant. `s` is n·λ, and finite."""

    deviance: float
    s: float
    df: float
    problem: Problem

    def solve(self) -> Posterior:
        return self.problem.engine.solve(self.s)


def best(plan: Plan) -> Best:
    problem = plan.problem()
    chooser, contrasts = problem.chooser, problem.n - problem.engine.null_dimension
    lam = problem.choose("reml")
    s = np.array([problem.one_s(float(np.clip(lam, *problem.lam_range)) if lam in (0, np.inf) else lam)])
    scan = chooser.ladder.scan(s)
    variance = max(float(scan.rss[0] + scan.penalty[0]) / contrasts, chooser.rounding**2)
    deviance = contrasts * (log(variance) + 2 * log(problem.unit)) + float(scan.log_determinant[0])
    return Best(deviance, float(s[0]), float(scan.df[0]), problem)
