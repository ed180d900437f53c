"""Whatever is found by repeated fits is found here, once, so that the fit is linear in y at each λ."""

from collections.abc import Callable, Mapping
from functools import cached_property, wraps
from typing import Any, Final, TypeVar

import numpy as np

from smoothing.errors import InputError
from smoothing.solver.choice.criteria import Criteria
from smoothing.solver.choice.problem import Problem
from smoothing.solver.choice.rules import Chooser
from smoothing.solver.engines.contract import Engine
from smoothing.solver.engines.filter.engine import Filter
from smoothing.solver.estimation import (
    adaptive,
    bandwidth,
    correlation,
    filtered_noise,
    order,
    robust,
    varying_noise,
)
from smoothing.solver.estimation.plan import Plan
from smoothing.solver.inputs.arrays import Array, Indices, frozen

T = TypeVar("T")
# Each is a short module's `estimate`. It returns the plan as it is unless the plan asks for that method.
STEPS = (
    filtered_noise.estimate,
    varying_noise.start,
    robust.estimate,
    correlation.start,
    order.estimate,
    adaptive.estimate,
)
# Each of these changes what the others find, so where two are wanted they take turns.
TURNS = (varying_noise.estimate, correlation.estimate, adaptive.estimate)
ROUNDS = 2


def estimate(plan: Plan) -> Plan:
    methods = plan.methods
    interact = methods.varying_noise or (methods.adaptive and plan.estimates_rho)
    for step in STEPS + TURNS * ROUNDS if interact else STEPS:
        plan = step(plan)
    return plan


class CurveProblem(Problem):
    """A plan with nothing left to estimate but λ. No member changes once it is built.

    `sequence` gives each row's place in the order of measuring, if the rows have been sorted since.
    `like` differs in y alone, and lends what it has worked out.
    """

    def __init__(
        self,
        plan: Plan,
        sequence: Indices | None = None,
        arguments: Mapping[str, Any] | None = None,
        unaveraged: Plan | None = None,
        adjusted: "CurveProblem | None" = None,
        like: "CurveProblem | None" = None,
        chooser: Chooser | None = None,
    ) -> None:
        engine = like.engine if like else None
        build: Callable[[Array], Engine] = engine.with_y if isinstance(engine, Filter) else plan.engine
        super().__init__(plan.weighted, build, (like.plan if like else plan).centred, chooser)
        self.plan: Final[Plan] = plan
        self.sequence: Final = sequence
        self.arguments: Final = arguments or {}  # the keywords of `smoothing.fit` that give this plan
        self.unaveraged: Final = unaveraged or plan  # before any means of neighbouring rows were taken
        self.adjusted: Final = adjusted  # with a season, the same for y less the season
        self.m, self.has_slopes = plan.m, plan.nodes is not None
        self._findings: dict[str, Any] = {}  # the cache of `remembered`

    @cached_property
    def orders(self) -> dict[int, "CurveProblem"]:
        """The same data and noise at each order that they allow."""
        return {m: CurveProblem(self.plan.with_order(m)) for m in order.possible_orders(self.plan)}

    @cached_property
    def robust_weights(self) -> Array:
        factors = self.plan.robust_factors
        return frozen(np.ones(self.n) if factors is None else factors)

    def choose(self, rule: str, sigma: float | None = None) -> float:
        """Outliers in a run predict each other, which gives V a false minimum at a curve through them all."""
        lam = super().choose(rule, sigma)
        if rule != "gcv" or self.plan.robust_factors is None:
            return lam
        trusted = self.engine.rank - int((self.robust_weights < robust.MARKED_BELOW).sum())
        if not self.engine.null_dimension < trusted < self.df_at(lam):
            return lam
        chooser = self.chooser_for(rule)
        least_s = chooser.s_for_df(trusted)
        best = chooser.least(lambda s: chooser.score(rule, 0.0, np.maximum(s, least_s)))
        return max(best, least_s) / self.n

    @property
    def notes(self) -> tuple[str, ...]:
        return *self.data.notes, *self.plan.notes

    @property
    def neighbours_show_noise(self) -> bool:
        plan = self.plan
        is_open_line = plan.nodes is not None and not plan.process.periodic
        return is_open_line and plan.noise.given is None and plan.basis is None

    def width(self, lam: float) -> float | None:
        return bandwidth.width_for_lam(self.plan, lam) if bandwidth.has_bandwidth(self.plan) else None

    def width_at(self, lam: float, x: Array) -> Array:
        if not bandwidth.has_bandwidth(self.plan):
            raise InputError("A width is not supported with a Kernel or a noise covariance matrix")
        plan, lams = self.plan, np.full(len(x), lam)
        if plan.flexibility is not None:
            lams /= plan.flexibility.at(x)
        return bandwidth.widths_for_lams(plan, lams)

    def criteria(self, lams: Any = None, sigma: float | None = None, truth: Any = None) -> Criteria:
        return Criteria.of(self, lams, sigma, truth)


def remembered(check: Callable[[CurveProblem], T]) -> Callable[[CurveProblem], T]:
    """A finding that does not depend on λ is kept, so that each new fit is advised at once."""

    @wraps(check)
    def finding(problem: CurveProblem) -> T:
        if check.__name__ not in problem._findings:
            problem._findings[check.__name__] = check(problem)
        return problem._findings[check.__name__]

    return finding
