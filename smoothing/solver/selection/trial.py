"""One model fitted to the rows or to their means, and the scores by which it is compared with others."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import log

import numpy as np

from smoothing.solver.estimation import likelihood
from smoothing.solver.estimation.plan import Plan
from smoothing.solver.model.noise import AR1, INDEPENDENT
from smoothing.solver.model.support import Methods
from smoothing.solver.selection.candidates import ADAPTIVE, CORRELATED, PARTS, ROBUST, VARYING, Parts


def with_parts(plan: Plan, parts: Parts) -> Plan:
    methods = Methods(robust=ROBUST in parts, adaptive=ADAPTIVE in parts, varying_noise=VARYING in parts)
    noise = AR1() if CORRELATED in parts else INDEPENDENT
    return replace(plan, methods=methods, noise=noise, estimates_rho=noise.is_estimated)


@dataclass(frozen=True, eq=False)
class Trial:
    """`plan` has everything estimated but λ. It is for means of `plan.block` of the `rows`."""

    parts: Parts
    plan: Plan
    rows: Plan

    @cached_property
    def best(self) -> likelihood.Best:
        return likelihood.best(self.plan)

    @property
    def rho(self) -> float:
        return getattr(self.plan.noise, "rho", 0.0)

    @property
    def score(self) -> float:
        """The restricted deviance, with each part's cost and margin. Comparable at one order and block."""
        margins = sum(PARTS[part].margin for part in self.parts)
        return self.best.deviance + sum(self.plan.costs.values()) + margins

    @cached_property
    def order_score(self) -> float:
        """`score`, comparable among orders: each free derivative gets a prior of the fit's own size."""
        problem, line, posterior = self.best.problem, self.plan.line, self.best.solve()
        variance = max(posterior.rss / posterior.residual_df, problem.chooser.rounding**2)
        flat = None if self.plan.basis is None else np.zeros((2, len(self.plan.basis.names)))
        priors = 0.0
        for nu in range(1, self.plan.m):
            mean, spread = posterior.evaluate(line.x[[0, -1]], nu, flat)
            sizes = np.hypot(mean, np.sqrt(spread * variance))
            priors += float(np.log(sizes).sum()) + 2 * (log(problem.unit) + nu * log(line.span))
        return self.score + priors if np.isfinite(priors) else np.inf

    @cached_property
    def gcv_score(self) -> float:
        """n·log V, with a varying λ's own df counted, and the scale of the noise's model taken out."""
        problem, profile = self.best.problem, self.plan.flexibility
        scan = problem.chooser.exact_scan(np.array([self.best.s]))
        residual_df = max(float(scan.residual_df[0]) - (profile.df if profile else 0.0), 1e-9)
        rss = max(float(scan.rss[0]), problem.chooser.rounding**2)
        weights = 0.0 if problem.data.weights is None else float(np.log(problem.data.weights).sum())
        gcv = problem.n * log(rss / residual_df**2 * (1 - self.rho**2))
        return gcv - weights + self.plan.costs.get(ROBUST, 0.0)
