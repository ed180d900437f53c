"""Whatever is found by repeated fits is found here, once, so that the fit is linear in y at each λ."""

from collections.abc import Callable
from functools import cached_property, reduce
from typing import Any

import numpy as np

from smoothing.solver.choice.criteria import Criteria
from smoothing.solver.choice.problem import Problem
from smoothing.solver.curve import bandwidth, correlation, order, robust
from smoothing.solver.curve.plan import Plan
from smoothing.solver.inputs.arrays import Array, Indices, frozen

# Each is a short module's `settle`. It returns the plan as it is unless the plan asks for that method.
STEPS: tuple[Callable[[Plan], Plan], ...] = (robust.settle, correlation.settle, order.settle)


def settle(plan: Plan) -> Plan:
    return reduce(lambda plan, step: step(plan), STEPS, plan)


class Settled(Problem):
    """A plan with nothing left to find but λ.

    `sequence` gives each row's place in the order of measuring, if the rows have been sorted since.
    """

    def __init__(self, plan: Plan, sequence: Indices | None = None) -> None:
        super().__init__(plan.weighted, plan.engine, plan.centred)
        self.plan, self.sequence = plan, sequence
        self.m, self.has_slopes = plan.m, plan.nodes is not None
        self.findings: dict[str, Any] = {}  # of the advice, which do not depend on λ

    @cached_property
    def orders(self) -> dict[int, "Settled"]:
        """The same data and noise at each order that they allow."""
        return {m: Settled(self.plan.with_order(m)) for m in order.possible_orders(self.plan)}

    @cached_property
    def robust_weights(self) -> Array:
        factors = self.plan.robust_factors
        return frozen(np.ones(self.n) if factors is None else factors)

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

    def criteria(self, lams: Any = None, sigma: float | None = None, truth: Any = None) -> Criteria:
        return Criteria.of(self, lams, sigma, truth)
